//! What estimators see of an event so far: the sensors that can be trusted, over the time that they cover.

use super::{Timeline, motion};
use crate::ir::Direction;
use crate::records::diaphragm::{Diaphragm, combine};
use crate::records::{Channel, Motion, Observations};
use crate::signal::{centered, resample_from, rms};
use rayon::prelude::*;

/// A straight line over a longer gap than this loses enough velocity to pass for drift, s.
const LONGEST_BRIDGE: f64 = 0.045;
/// A sensor with under this share of the strongest one's motion is not feeling the building.
const DEAF: f64 = 0.01;
/// Waves reach every floor within so many seconds of the onset.
const TRAVEL: i64 = 3;

/// An event's times so far.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub from: i64,
    /// The start of the second that triggered.
    pub onset: i64,
    pub until: i64,
}

/// The part of the timeline that is used in one direction.
#[derive(Debug, Clone, PartialEq)]
pub struct Selection {
    /// Lowest first.
    pub tracks: Vec<usize>,
    pub from: f64,
    /// The tracks that have lost some of the shaking.
    pub broken: Vec<usize>,
}

/// `trigger` is the acceleration that counts as shaking, m/s².
pub fn select(timeline: &Timeline, direction: Direction, span: Span, trigger: f64) -> Selection {
    let (from, until) = (span.from as f64, span.until as f64);
    let all =
        (0..timeline.tracks.len()).filter(|&at| timeline.tracks[at].sensor.direction == direction);
    let examined: Vec<(usize, f64, f64)> = all
        .map(|index| {
            let (track, samples) = (&timeline.tracks[index], timeline.samples(index, from, until));
            let sound_from = match sound_from(&samples, track.step, trigger) {
                0 => from,
                slots => track.time(track.slot(from) + slots as i64),
            };
            let present: Vec<f64> = samples.into_iter().filter(|it| !it.is_nan()).collect();
            (index, sound_from, rms(&centered(&present)))
        })
        .collect();
    let strongest = examined.iter().map(|(.., size)| *size).fold(0.0, f64::max);
    let is_deaf = |size: f64| size < DEAF * strongest && span.until > span.onset + TRAVEL;
    let (alive, dead): (Vec<_>, Vec<_>) =
        examined.iter().partition(|(_, sound, size)| *sound <= until - 0.5 && !is_deaf(*size));
    let (whole, interrupted): (Vec<_>, Vec<_>) =
        alive.iter().partition(|(_, sound, _)| *sound <= span.onset as f64);

    // Doing without a sensor is better than starting afresh in mid-swing, unless too little would be left.
    let levels = |tracks: &[(usize, f64, f64)]| {
        let level = |it: &(usize, f64, f64)| timeline.tracks[it.0].level;
        tracks.first().zip(tracks.last()).map(|(low, high)| (level(low), level(low) < level(high)))
    };
    let used = if levels(&whole) == levels(&alive) { &whole } else { &alive };
    Selection {
        tracks: used.iter().map(|(index, ..)| *index).collect(),
        from: used.iter().map(|(_, sound, _)| *sound).fold(from, f64::max),
        broken: dead.iter().chain(&interrupted).map(|(index, ..)| *index).collect(),
    }
}

/// The index after the last gap that cannot be bridged, or the last second for which a shaking sensor stuck.
fn sound_from(samples: &[f64], step: f64, trigger: f64) -> usize {
    let second = (1.0 / step) as usize;
    let (mut start, mut sound) = (0, 0);
    for run in samples.chunk_by(|left, right| left == right || left.is_nan() && right.is_nan()) {
        let is_lost = if run[0].is_nan() {
            run.len() > 1 && (run.len() + 1) as f64 * step > LONGEST_BRIDGE
        } else {
            let before = || rms(&centered(&samples[start - second.min(start)..start]));
            run.len() >= second && before() > trigger
        };
        start += run.len();
        sound = if is_lost { start } else { sound };
    }
    sound
}

/// Straight lines across gaps; the first and last readings stand for any missing at the ends.
fn bridge(samples: &mut [f64]) {
    let mut start = 0;
    while let Some(skipped) = samples[start..].iter().position(|sample| sample.is_nan()) {
        start += skipped;
        let length = samples[start..].iter().take_while(|sample| sample.is_nan()).count();
        let (before, after) = (samples[..start].last(), samples.get(start + length));
        let [from, to] = [before.or(after), after.or(before)].map(|it| it.map_or(0.0, |it| *it));
        for (index, sample) in samples[start..start + length].iter_mut().enumerate() {
            *sample = from + (to - from) * (index + 1) as f64 / (length + 1) as f64;
        }
        start += length;
    }
}

impl Selection {
    /// The motions up to `until`, one for each floor. They are filtered whole, and then cut to begin at `since`.
    pub fn observe(
        &self,
        timeline: &Timeline,
        (since, until): (f64, f64),
        step: f64,
        band: (f64, f64),
    ) -> Option<Observations> {
        let lowest = &timeline.tracks[*self.tracks.first()?];
        let first = lowest.time(lowest.slot(self.from));
        let count = ((until - first) / step + 1e-3) as usize;
        let skipped = ((since - first) / step) as usize;
        if count < skipped + 4 {
            return None;
        }
        let motion = |&index: &usize| {
            let track = &timeline.tracks[index];
            let mut samples = timeline.samples(index, self.from, until);
            bridge(&mut samples);
            let lag = first - track.time(track.slot(self.from));
            let aligned = resample_from(&centered(&samples), track.step, step, lag, count);
            let mut motion = motion::so_far(&aligned, step, band);
            let Motion { recorded, acceleration, velocity, displacement } = &mut motion;
            for series in [recorded, acceleration, velocity, displacement] {
                series.drain(..skipped);
            }
            (track, motion)
        };
        let motions: Vec<_> = self.tracks.par_iter().map(motion).collect();
        let floors = motions.chunk_by(|left, right| left.0.level == right.0.level);
        let channels = floors.map(|floor| {
            let offsets: Vec<_> = floor.iter().map(|(track, _)| track.sensor.offset).collect();
            let motions: Vec<_> = floor.iter().map(|(_, motion)| motion).collect();
            let (track, _) = floor[0];
            Channel {
                name: track.sensor.name.clone(),
                level: track.level,
                noise: track.sensor.noise,
                motion: combine(&motions, &Diaphragm::new(&offsets).centre),
            }
        });
        Some(Observations { step, band, channels: channels.collect() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_gaps_are_bridged_and_long_ones_are_not() {
        let mut samples = [f64::NAN, 1.0, f64::NAN, f64::NAN, 4.0, f64::NAN];
        assert_eq!([0.01, 0.02].map(|step| sound_from(&samples, step, 0.05)), [0, 4]);
        bridge(&mut samples);
        assert_eq!(samples, [1.0, 1.0, 2.0, 3.0, 4.0, 4.0]);
    }

    #[test]
    fn a_sensor_is_stuck_only_if_it_was_shaking() {
        let stopping = |size: f64| [[size, -size].repeat(5), vec![0.0; 10], vec![size]].concat();
        assert_eq!([1.0, 0.01].map(|size| sound_from(&stopping(size), 0.1, 0.05)), [20, 0]);
    }
}
