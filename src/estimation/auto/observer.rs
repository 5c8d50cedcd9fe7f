//! Runs sixteen models at once under the base record, each tied to the upper sensors by dampers.
//!
//! The dampers keep a wrong model in step with the building (a Luenberger observer). It then yields when the
//! building did, and what is left between the two changes smoothly with the model's parameters.

use super::building_prior::Trial;
use super::readings::{Reading, Readings};
use super::subject::Subject;
use crate::dynamics::kernel::{Banded, Batch, Diaphragms};
use crate::dynamics::laws::{ForceLaw, with_law};
use crate::ir::Direction;
use crate::lanes::{Pack, Real, Singles, Store, with_vectors};

/// A sensor's damper as a share of the impedance `√(k m)`, at which it would absorb a shear wave whole.
const TIE: f64 = 0.3;

/// In a plane, a sensor just above the bearings holds its floor, so that errors in their law do not shake the structure.
const DECK_TIE: f64 = 3.0;

/// For each sensor, the damper over the mass that suits models like this one, 1/s.
pub fn ties(trial: &Trial, readings: &Readings) -> Vec<Singles> {
    let tie = |sensor: &Reading| {
        let lines = trial.side(sensor.side).iter().zip(&sensor.stories);
        let rate: f64 =
            lines.map(|(line, &(_, weight))| line.story_rate() * f64::from(weight)).sum();
        let is_deck =
            sensor.stories.len() == 1 && sensor.level == trial.lines[0].model.isolated.end;
        Singles::splat((if is_deck { DECK_TIE } else { TIE } * rate) as f32)
    };
    readings.sensors.iter().map(tie).collect()
}

/// The times at which the models are looked at: `start + index × step`, s.
#[derive(Debug, Clone, Copy)]
pub struct SampleTimes {
    pub start: f64,
    pub step: f64,
    pub samples: usize,
}

/// One story and the level above it, at the present sample. Motions are relative to the base.
#[derive(Debug, Clone, Default)]
pub struct StoryMotion {
    /// The displacement of the level above from the level below, m.
    pub drift: Singles,
    /// The part of that which is the foundation's sway and rocking.
    pub foundation_drift: Singles,
    pub velocity: Singles,
    /// Unlike the other motions, it is absolute.
    pub acceleration: Singles,
    /// N, without inherent damping.
    pub shear: Singles,
}

#[derive(Debug, Clone)]
pub struct Observer<'a> {
    /// Each side's in turn, and within a side each of its [`Subject::edges`], bottom first.
    pub stories: Vec<StoryMotion>,
    pub readings: &'a Readings,
    pub times: SampleTimes,
    models: Models,
    substeps: usize,
    steps_taken: usize,
}

#[derive(Debug, Clone)]
enum Models {
    Planar(Box<Batch<Singles>>),
    /// With the direction and the lever of each edge.
    Spatial(Box<Diaphragms<Singles>>, Vec<(Direction, f64)>),
}

impl<'a> Observer<'a> {
    /// `ties` are the sensors' dampers over the mass of their levels, 1/s.
    pub fn new(
        subject: &Subject,
        trials: &[Trial],
        readings: &'a Readings,
        ties: &[Singles],
        times: SampleTimes,
    ) -> Self {
        let longest = trials.iter().map(Trial::longest_step).fold(times.step, f64::min);
        let (tied, spatial) =
            (readings.sensors.iter().zip(ties), trials.iter().map(Trial::spatial));
        let models = match spatial.collect::<Option<Vec<_>>>().zip(subject.half_widths) {
            Some((models, half_widths)) => {
                let mut diaphragms = Diaphragms::new(&models);
                for (sensor, &tie) in tied {
                    let direction = subject.sides[sensor.side].direction;
                    diaphragms.tie(
                        sensor.level - 1,
                        direction,
                        models[0].lever(direction, sensor.offset),
                        tie,
                    );
                }
                let edges = subject.sides.iter().flat_map(|side| {
                    let half_width = half_widths[side.direction as usize];
                    [-half_width, half_width]
                        .map(|it| (side.direction, models[0].lever(side.direction, it)))
                });
                Models::Spatial(Box::new(diaphragms), edges.collect())
            }
            None => {
                let mut batch =
                    Batch::new(&trials.iter().map(|it| &it.lines[0].model).collect::<Vec<_>>());
                tied.for_each(|(sensor, &tie)| batch.tie(sensor.level - 1, tie));
                Models::Planar(Box::new(batch))
            }
        };
        let stories = subject.sides.len() * subject.edges() * subject.stories();
        Self {
            stories: vec![StoryMotion::default(); stories],
            readings,
            times,
            models,
            substeps: (times.step / longest).ceil() as usize,
            steps_taken: 0,
        }
    }

    /// Moves on to the next sample. The first call reaches the start.
    #[inline(never)]
    pub fn advance(&mut self) {
        match &self.models {
            Models::Planar(batch) => with_law!(batch.law, L => self.advance_planar::<L>()),
            Models::Spatial(..) => self.advance_spatial(),
        }
    }

    fn advance_planar<L: ForceLaw>(&mut self) {
        let (readings, step) = (self.readings, self.times.step / self.substeps as f64);
        let Models::Planar(batch) = &mut self.models else { return };
        with_vectors!(simd => {
            // A spring's dashpot may grow, and the step is stable only if all of it is implicit.
            if self.steps_taken == 0 || L::HAS_DASHPOT {
                batch.set_step(simd, step);
            }
            for left in (0..if self.steps_taken == 0 { 1 } else { self.substeps }).rev() {
                let time = self.times.start + self.steps_taken as f64 * step;
                for sensor in &readings.sensors {
                    batch.stories[sensor.level - 1].coupling.tie_velocity = readings.at(&sensor.filtered, time).into();
                }
                let ground = Singles::splat(readings.at(&readings.ground[0], time)).load(simd);
                let (mut displacement, kept) = (ground.like(0.0), &mut self.stories[..]);
                batch.step::<L, _>(simd, &mut Banded, ground, #[inline(always)] |index, story, motion, _| {
                    if left == 0 {
                        kept[index] = StoryMotion {
                            drift: (motion.displacement - displacement).stored(),
                            foundation_drift: story.coupling.foundation_drift,
                            velocity: motion.velocity.stored(),
                            acceleration: (motion.acceleration + ground).stored(),
                            shear: story.resistance(simd).stored(),
                        };
                        displacement = motion.displacement;
                    }
                });
                self.steps_taken += 1;
            }
        })
    }

    fn advance_spatial(&mut self) {
        let (readings, step) = (self.readings, self.times.step / self.substeps as f64);
        let Models::Spatial(models, edges) = &mut self.models else { return };
        with_vectors!(simd => {
            if self.steps_taken == 0 || models.lines.iter().any(|line| line.batch.law.has_dashpot()) {
                models.set_step(simd, step);
            }
            let mut ground = [0.0; 2];
            for _ in 0..if self.steps_taken == 0 { 1 } else { self.substeps } {
                let time = self.times.start + self.steps_taken as f64 * step;
                for (index, sensor) in readings.sensors.iter().enumerate() {
                    models.ties[index].velocity = readings.at(&sensor.filtered, time).into();
                }
                for (side, series) in readings.ground.iter().enumerate() {
                    ground[edges[2 * side].0 as usize] = readings.at(series, time).into();
                }
                models.step(simd, ground);
                self.steps_taken += 1;
            }
            let stories = self.stories.len() / edges.len();
            for (edge, &(direction, lever)) in edges.iter().enumerate() {
                let (mut below, lines) = (Singles::zero(simd), &models.lines[edge / 2 * 2..][..2]);
                for index in 0..stories {
                    let motion = models.motion(simd, index, direction, lever);
                    let mut shear = Singles::zero(simd);
                    for line in lines {
                        shear += line.batch.stories[index].resistance(simd) * line.share.load(simd);
                    }
                    self.stories[edge * stories + index] = StoryMotion {
                        drift: (motion.displacement - below).stored(),
                        foundation_drift: lines[edge % 2].batch.stories[index].coupling.foundation_drift,
                        velocity: motion.velocity.stored(),
                        acceleration: (motion.acceleration + ground[direction as usize]).stored(),
                        shear: shear.stored(),
                    };
                    below = motion.displacement;
                }
            }
        })
    }

    /// The models' value of one of a floor's motions, where this sensor stands.
    #[inline(always)]
    pub fn at(&self, sensor: &Reading, motion: impl Fn(&StoryMotion) -> Singles) -> Singles {
        let mut sum = Singles::ZERO;
        for &(story, weight) in &sensor.stories {
            sum += motion(&self.stories[story]) * Singles::splat(weight);
        }
        sum
    }

    /// This series of each of these sensors less the models' velocity, as `[sensor][sample]`.
    pub fn innovations(
        mut self,
        sensors: &[&Reading],
        of: fn(&Reading) -> &[f32],
    ) -> Vec<Vec<Singles>> {
        let (readings, times) = (self.readings, self.times);
        let mut series = vec![vec![Singles::ZERO; times.samples]; sensors.len()];
        for sample in 0..times.samples {
            self.advance();
            let time = times.start + sample as f64 * times.step;
            for (series, sensor) in series.iter_mut().zip(sensors) {
                let measured = Singles::splat(readings.at(of(sensor), time));
                series[sample] = measured - self.at(sensor, |story| story.velocity);
            }
        }
        series
    }
}
