//! Runs sixteen models at once under the base record, each tied to the upper sensors by dampers.
//!
//! The dampers keep a wrong model in step with the building (a Luenberger observer). It then yields when the
//! building did, and what is left between the two changes smoothly with the model's parameters.

use super::lanes::Lanes;
use super::readings::{Reading, Readings};
use super::spring::Spring;
use super::stick::Stick;
use super::tridiagonal::Tridiagonal;
use crate::lanes::{vectorise_lanes_only, vectorised};

/// A sensor's damper as a share of the impedance `√(k m)`, at which it would absorb a shear wave whole.
const TIE: f64 = 0.3;

/// The damper over the mass that suits models like this one, 1/s.
pub fn tie(stick: &Stick) -> f64 {
    TIE * stick.story_rate()
}

/// The times at which the models are looked at: `start + index × step`, s.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    pub start: f64,
    pub step: f64,
    pub samples: usize,
}

/// One story and the level above it. Motions are relative to the base.
#[derive(Debug, Clone, Default)]
pub struct Story {
    /// Of the level above over the level below, m.
    pub drift: Lanes,
    pub velocity: Lanes,
    /// Absolute.
    pub acceleration: Lanes,
    /// Over the mean mass of a level, m/s².
    pub shear: Lanes,
    spring: Spring,
    pub height: f32,
    per_mass: Lanes,
    stiffness: Lanes,
    /// Half a step ahead of the rest.
    leading_velocity: Lanes,
    /// The force that stiffness-proportional damping follows.
    damped: Lanes,
    viscous: Lanes,
    /// The damper to the sensor over the mass, 1/s, and that sensor's velocity.
    tie: Lanes,
    target: f32,
    /// `1 / (1 + step × (tie + mass damping) / 2)`.
    relief: Lanes,
}

#[derive(Debug, Clone)]
pub struct Observer<'a> {
    pub stories: Vec<Story>,
    /// The mass that forces are divided by, kg, to keep them well within single precision.
    pub unit_mass: f64,
    /// As in [`Stick`].
    pub soil: [Lanes; 2],
    pub readings: &'a Readings,
    pub clock: Clock,
    substeps: usize,
    taken: usize,
    column: Tridiagonal<Lanes>,
    rotation: Tridiagonal<Lanes>,
    /// The lowest spring of the overall bending, and its initial stiffness.
    hinge: (Spring, Lanes),
    /// Each story's moment in the column, and its rotation.
    bending: Vec<[Lanes; 2]>,
    mass_damping: Lanes,
    /// The share of the viscous force that outlasts a step. The dashpots act through a spring as stiff as the
    /// story (Maxwell), which the low modes do not notice and which keeps the high ones from limiting the step.
    retention: Lanes,
    tangent_damping: Lanes,
}

impl<'a> Observer<'a> {
    /// `tie` is each sensor's damper over the mass of its level, 1/s.
    pub fn new(sticks: &[Stick], readings: &'a Readings, tie: f64, clock: Clock) -> Self {
        let longest = sticks.iter().map(Stick::longest_step).fold(clock.step, f64::min);
        let substeps = (clock.step / longest).ceil() as usize;
        let step = clock.step / substeps as f64;
        let heights = sticks[0].heights;
        let unit_mass = sticks[0].mass.iter().sum::<f64>() / heights.len() as f64;
        let sticks: Vec<Stick> = sticks.iter().map(|stick| per_mass(stick, unit_mass)).collect();
        let mass_damping = Lanes::each(|lane| sticks[lane].mass_damping);
        let story = |(index, &height): (usize, &f64)| {
            let is_tied = readings.sensors.iter().any(|sensor| sensor.level == index + 1);
            let tie = Lanes::all(if is_tied { tie as f32 } else { 0.0 });
            let spring = Spring::new(|lane| {
                let Stick { stiffness, strength, hardening, hysteresis, .. } = &sticks[lane];
                (stiffness[index], strength[index], hardening[index], *hysteresis)
            });
            Story {
                spring,
                height: height as f32,
                per_mass: Lanes::each(|lane| 1.0 / sticks[lane].mass[index]),
                stiffness: Lanes::each(|lane| sticks[lane].stiffness[index]),
                tie,
                relief: Lanes::ONE / ((tie + mass_damping) * (0.5 * step) as f32 + 1.0),
                ..Story::default()
            }
        };
        let gather = |system: fn(&Stick) -> Tridiagonal<f64>| {
            Tridiagonal::gather(&sticks.iter().map(system).collect::<Vec<_>>())
        };
        Self {
            stories: heights.iter().enumerate().map(story).collect(),
            unit_mass,
            soil: [0, 1].map(|spring| Lanes::each(|lane| sticks[lane].soil[spring])),
            readings,
            clock,
            substeps,
            taken: 0,
            column: gather(|stick| stick.column_flexibility(|_| 0.0)),
            rotation: gather(|stick| stick.rotation_stiffness()),
            hinge: (
                Spring::new(|lane| {
                    let Stick { bending, hinge, hardening, hysteresis, .. } = &sticks[lane];
                    (bending[0], *hinge, hardening[0], *hysteresis)
                }),
                Lanes::each(|lane| sticks[lane].bending[0]),
            ),
            bending: vec![[Lanes::ZERO; 2]; heights.len()],
            mass_damping,
            retention: Lanes::each(|lane| 1.0 / (1.0 + step / sticks[lane].stiffness_damping)),
            tangent_damping: Lanes::each(|lane| sticks[lane].tangent_damping),
        }
    }

    /// Moves on to the clock's next sample; the first call reaches its start.
    pub fn advance(&mut self) {
        advance(self);
    }

    /// The raw velocity of each of these sensors less the models', as `[sensor][sample]`.
    pub fn innovations(mut self, sensors: &[&Reading]) -> Vec<Vec<Lanes>> {
        let (readings, clock) = (self.readings, self.clock);
        let mut series = vec![vec![Lanes::ZERO; clock.samples]; sensors.len()];
        for sample in 0..clock.samples {
            self.advance();
            let time = clock.start + sample as f64 * clock.step;
            for (series, sensor) in series.iter_mut().zip(sensors) {
                let measured = Lanes::all(readings.at(&sensor.raw, time));
                series[sample] = measured - self.stories[sensor.level - 1].velocity;
            }
        }
        series
    }

    /// Moves the floors, and gathers what drives the column's moments and the stories' rotations.
    #[inline(always)]
    fn displace(&mut self, step: f32) {
        let (mut velocity_below, mut ratio_below) = (Lanes::ZERO, Lanes::ZERO);
        for (story, [moment, rotation]) in self.stories.iter_mut().zip(&mut self.bending) {
            vectorise_lanes_only();
            story.drift += (story.leading_velocity - velocity_below) * step;
            velocity_below = story.leading_velocity;
            let ratio = story.drift * (1.0 / story.height);
            *moment = ratio - ratio_below;
            ratio_below = ratio;
            // One iteration on the initial stiffness a step: what it leaves, the next step takes up.
            let spring = &story.spring;
            *rotation = (spring.force + story.stiffness * (story.drift - spring.deformation))
                * story.height;
        }
        let (hinge, stiffness) = &mut self.hinge;
        self.bending[0][1] += *stiffness * hinge.deformation - hinge.force;
        Tridiagonal::solve([&self.column, &self.rotation], &mut self.bending);
        hinge.deform(self.bending[0][1]);
        for (story, &[_, rotation]) in self.stories.iter_mut().zip(&self.bending) {
            vectorise_lanes_only();
            story.spring.deform(story.drift - rotation * story.height);
        }
    }

    /// Finds the forces from the roof down, and steps the velocities by central differences.
    #[inline(always)]
    fn accelerate(&mut self, step: f32, ground: f32) {
        let (mut moment_above, mut force_above) = (Lanes::ZERO, Lanes::ZERO);
        for index in (0..self.stories.len()).rev() {
            let (story, moment) = (&mut self.stories[index], self.bending[index][0]);
            let in_column = (moment - moment_above) * (1.0 / story.height);
            moment_above = moment;
            story.shear = story.spring.force + in_column;
            let elastic = story.stiffness * story.spring.deformation;
            let damped =
                elastic + self.tangent_damping * (story.spring.force - elastic) + in_column;
            story.viscous = self.retention * (story.viscous + damped - story.damped);
            story.damped = damped;
            let force = story.shear + story.viscous;
            let before = story.leading_velocity;
            let pull = story.tie * (Lanes::all(story.target) - before) - self.mass_damping * before;
            let relative = ((force_above - force) * story.per_mass + pull - ground) * story.relief;
            force_above = force;
            story.velocity = before + relative * (0.5 * step);
            story.leading_velocity = before + relative * step;
            story.acceleration = relative + ground;
        }
    }
}

fn advance(observer: &mut Observer) {
    vectorised(
        #[inline(always)]
        move || {
            let (readings, step) =
                (observer.readings, observer.clock.step / observer.substeps as f64);
            for _ in 0..if observer.taken == 0 { 1 } else { observer.substeps } {
                let time = observer.clock.start + observer.taken as f64 * step;
                for sensor in &readings.sensors {
                    observer.stories[sensor.level - 1].target = readings.at(&sensor.steady, time);
                }
                observer.displace(step as f32);
                observer.accelerate(step as f32, readings.at(&readings.ground, time));
                observer.taken += 1;
            }
            observer.hinge.0.soften();
            for story in &mut observer.stories {
                vectorise_lanes_only();
                story.spring.soften();
            }
        },
    )
}

fn per_mass<'a>(stick: &Stick<'a>, mass: f64) -> Stick<'a> {
    let scaled = |values: &[f64]| values.iter().map(|value| value / mass).collect();
    Stick {
        mass: scaled(&stick.mass),
        stiffness: scaled(&stick.stiffness),
        strength: scaled(&stick.strength),
        bending: scaled(&stick.bending),
        hinge: stick.hinge / mass,
        soil: stick.soil.map(|flexibility| flexibility * mass),
        ..stick.clone()
    }
}
