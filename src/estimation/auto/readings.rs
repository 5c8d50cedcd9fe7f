//! The records in the form that the models are driven by and compared with.

use super::subject::Subject;
use crate::estimation::linear::gauges::sensor_noise;
use crate::records::{Channel, Measurement, Motion};
use crate::signal::{
    Butterworth, centered, difference, energy_window, integrate, resample, running_sums,
};
use std::sync::Arc;

/// Samples a second that linear interpolation needs to follow the motion of a building.
const FINE_RATE: f64 = 200.0;
/// The shares of the energy between which models are fitted. The start is early, since they begin at rest.
const STRONG_SHARES: std::ops::Range<f64> = 0.001..0.98;

/// Sensors nearer in plan than this share of the half width stand on one line.
pub const SAME_LINE: f64 = 0.2;

#[derive(Debug, Clone)]
pub struct Readings {
    /// The time between the entries of `ground`, `raw` and `filtered`, s.
    pub step: f64,
    /// The step of the observations, s.
    pub recorded_step: f64,
    /// For each side, the motion of the base, and its acceleration at `step`, m/s².
    pub bases: Vec<Arc<Motion>>,
    pub ground: Vec<Vec<f32>>,
    /// Side by side, and lowest first.
    pub sensors: Vec<Reading>,
}

/// The velocity of one upper sensor relative to the base, m/s.
#[derive(Debug, Clone)]
pub struct Reading {
    pub channel: Channel,
    pub side: usize,
    pub level: usize,
    /// m.
    pub offset: f64,
    /// The stories of the observer whose floors give its motion, each with its weight.
    pub stories: Vec<(usize, f32)>,
    /// The index of the next sensor down on its line; `None` where that is the base.
    pub below: Option<usize>,
    /// Integrated with no filter, so that it holds any permanent offset, and also the drift of the baseline.
    pub raw: Vec<f32>,
    /// High-passed, which removes both.
    pub filtered: Vec<f32>,
    /// The corner of that filter, Hz.
    pub low_corner: f64,
    /// The standard deviations of its noise and of the base's at the step of the observations, m/s².
    pub noise: f64,
    pub base_noise: f64,
}

impl Readings {
    /// `bases` are each side's, at the step of the observations.
    pub fn new(subject: &Subject, bases: Vec<Arc<Motion>>) -> Self {
        let recorded_step = subject.sides[0].centres.step;
        let step = recorded_step / (recorded_step * FINE_RATE - 1e-6).ceil().clamp(1.0, 8.0);
        let fine = |series: &[f64]| centered(&resample(series, recorded_step, step));
        let single = |series: &[f64]| series.iter().map(|&value| value as f32).collect();
        let (mut grounds, mut sensors) = (Vec::new(), Vec::<Reading>::new());
        for (index, (side, base)) in subject.sides.iter().zip(&bases).enumerate() {
            let (ground, low_corner) = (fine(&base.recorded), side.centres.band.0);
            let base_noise = side.centres.base().map_or(0.0, sensor_noise);
            let near =
                SAME_LINE * subject.half_widths.map_or(0.0, |it| it[side.direction as usize]);
            for Measurement { channel, offset } in &side.sensors {
                let (level, offset) = (channel.level, offset.unwrap_or(0.0));
                let mut velocity =
                    integrate(&difference(&fine(&channel.motion.recorded), &ground), step);
                remove_trend(&mut velocity);
                let raw = single(&velocity);
                Butterworth::high_pass(low_corner, step).zero_phase(&mut velocity);
                let story = |(edge, weight): (usize, f64)| {
                    (
                        (index * subject.edges() + edge) * subject.stories() + level - 1,
                        weight as f32,
                    )
                };
                let is_below = |other: &Reading| {
                    other.side == index
                        && other.level < level
                        && (other.offset - offset).abs() <= near
                };
                sensors.push(Reading {
                    channel: channel.clone(),
                    side: index,
                    level,
                    offset,
                    stories: subject
                        .weights(index, offset)
                        .into_iter()
                        .enumerate()
                        .map(story)
                        .collect(),
                    below: sensors.iter().rposition(is_below),
                    raw,
                    filtered: single(&velocity),
                    low_corner,
                    noise: sensor_noise(channel),
                    base_noise,
                });
            }
            grounds.push(single(&ground));
        }
        Self { step, recorded_step, bases, ground: grounds, sensors }
    }

    /// How many samples the observations have.
    pub fn samples(&self) -> usize {
        self.bases[0].recorded.len()
    }

    /// The times between which nearly all of the shaking lies, s.
    pub fn strong_motion(&self) -> (f64, f64) {
        let (mut first, mut last) = (self.ground[0].len() - 1, 0);
        for series in self.sensors.iter().map(|sensor| &sensor.filtered).chain(&self.ground) {
            let window = energy_window(series, STRONG_SHARES);
            (first, last) = (first.min(window.start), last.max(window.end));
        }
        (first as f64 * self.step, last as f64 * self.step)
    }

    /// The start of the stretch of this length, s, in which the sensors move most.
    pub fn strongest(&self, length: f64) -> f64 {
        let power = |index: usize| -> f64 {
            self.sensors
                .iter()
                .map(|sensor| f64::from(sensor.filtered[index] * sensor.filtered[index]))
                .sum()
        };
        let energy = running_sums((0..self.ground[0].len()).map(power));
        let within = energy.iter().zip(energy.iter().skip((length / self.step) as usize));
        let best = within
            .map(|(start, end)| end - start)
            .enumerate()
            .max_by(|left, right| left.1.total_cmp(&right.1));
        best.map_or(0.0, |(start, _)| start as f64 * self.step)
    }

    /// The value of one of the series at a time in s.
    #[inline(always)]
    pub fn at(&self, series: &[f32], time: f64) -> f32 {
        let position = time / self.step;
        let last = series.len() - 1;
        let before = (position as usize).min(last);
        let share = (position - before as f64) as f32;
        series[before] + share * (series[(before + 1).min(last)] - series[before])
    }
}

/// Subtracts the straight line of least squares.
fn remove_trend(series: &mut [f64]) {
    let count = series.len() as f64;
    let middle = 0.5 * (count - 1.0);
    let (mut mean, mut slope) = (0.0, 0.0);
    for (index, value) in series.iter().enumerate() {
        mean += value / count;
        slope += value * (index as f64 - middle);
    }
    slope /= (count * (count * count - 1.0) / 12.0).max(0.5);
    for (index, value) in series.iter_mut().enumerate() {
        *value -= mean + slope * (index as f64 - middle);
    }
}
