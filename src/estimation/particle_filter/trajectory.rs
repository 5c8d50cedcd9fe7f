//! One particle: a model, its motion, and the peaks of its past.

use super::population::Body;
use super::swarm::Particle;
use std::sync::Arc;

/// The step as a share of the longest stable one of central differences.
const STEP_SHARE: f64 = 0.8;
const MOST_SUBSTEPS: f64 = 400.0;

/// The numbers kept for each story or for the floor on top of it.
#[derive(Clone, Copy)]
pub enum Row {
    Displacement,
    Velocity,
    /// Absolute.
    Acceleration,
    /// m, without the foundation's part.
    Deformation,
    /// The spring's part of the shear.
    Force,
    /// The largest deformation so far, m.
    PeakDeformation,
    PeakAcceleration,
    PeakDisplacement,
    /// Absolute.
    PeakVelocity,
    PeakShear,
}

const ROWS: usize = Row::PeakShear as usize + 1;

pub struct Trajectory {
    pub body: Arc<Body>,
    substeps: usize,
    /// The rows, then the springs' memories.
    numbers: Vec<f64>,
    /// The foundation's sway and rotation.
    foundation: [f64; 2],
}

impl Clone for Trajectory {
    fn clone(&self) -> Self {
        Self { body: self.body.clone(), numbers: self.numbers.clone(), ..*self }
    }

    /// Resampling copies particles at nearly every instant, so it must not allocate.
    fn clone_from(&mut self, source: &Self) {
        self.body.clone_from(&source.body);
        self.numbers.clone_from(&source.numbers);
        (self.substeps, self.foundation) = (source.substeps, source.foundation);
    }
}

impl Particle for Trajectory {
    fn motion(&mut self) -> [&mut [f64]; 2] {
        let stories = self.body.stories.len();
        let (displacement, velocity) = self.numbers[..2 * stories].split_at_mut(stories);
        [displacement, velocity]
    }
}

impl Trajectory {
    /// At rest. Each spring remembers `memory` numbers, and the record's samples are `step` s apart.
    pub fn new(body: Body, memory: usize, step: f64) -> Self {
        let numbers = vec![0.0; (ROWS + memory) * body.stories.len()];
        let mut trajectory =
            Self { body: Arc::new(body), substeps: 1, numbers, foundation: [0.0; 2] };
        trajectory.choose_substeps(step);
        trajectory
    }

    pub fn take_body(&mut self, body: Body, step: f64) {
        self.body = Arc::new(body);
        self.choose_substeps(step);
    }

    /// By Gershgorin's bounds on the highest frequency and on its damping.
    fn choose_substeps(&mut self, step: f64) {
        let (mut rate, mut above) = (0.0_f64, [0.0; 2]);
        for (story, &reach) in self.body.stories.iter().zip(self.row(Row::PeakDeformation)).rev() {
            // The spring's own dashpot grows with the deformation, for which this leaves room.
            let own = [story.stiffness, story.dashpot + story.spring.dashpot(2.0 * reach)];
            let decay = (own[1] + above[1]) / story.mass + 0.5 * self.body.drag;
            rate =
                rate.max(decay + (decay * decay + 2.0 * (own[0] + above[0]) / story.mass).sqrt());
            above = own;
        }
        self.substeps = (0.5 * rate * step / STEP_SHARE).ceil().clamp(1.0, MOST_SUBSTEPS) as usize;
    }

    pub fn substeps(&self) -> usize {
        self.substeps
    }

    pub fn row(&self, row: Row) -> &[f64] {
        let stories = self.body.stories.len();
        &self.numbers[row as usize * stories..][..stories]
    }

    /// Notes the peaks of the present motion, which is the one that the readings have corrected.
    pub fn note_motion(&mut self, ground_velocity: f64) {
        let stories = self.body.stories.len();
        let followed = [
            (Row::Displacement, Row::PeakDisplacement, 0.0),
            (Row::Velocity, Row::PeakVelocity, ground_velocity),
        ];
        for (row, peaks, base) in followed {
            for story in 0..stories {
                let value = self.numbers[row as usize * stories + story] + base;
                let peak = &mut self.numbers[peaks as usize * stories + story];
                *peak = peak.max(value.abs());
            }
        }
    }

    /// Moves through the base accelerations `ground`, `step` s apart, by the leapfrog form of central differences.
    pub fn advance(&mut self, ground: &[f64], step: f64) {
        let part = step / self.substeps as f64;
        // Drift, kick, drift: one force for each substep, and none that a correction has made stale.
        for pair in ground.windows(2) {
            for substep in 0..self.substeps {
                let base =
                    pair[0] + (pair[1] - pair[0]) * (substep as f64 + 0.5) / self.substeps as f64;
                self.coast(0.5 * part);
                self.settle_foundation();
                self.kick(base, part);
                self.coast(0.5 * part);
            }
        }
    }

    fn coast(&mut self, time: f64) {
        let [displacement, velocity] = self.motion();
        displacement
            .iter_mut()
            .zip(velocity)
            .for_each(|(displacement, velocity)| *displacement += *velocity * time);
    }

    /// Puts the massless foundation where it balances the stories, taken as elastic since their last forces.
    fn settle_foundation(&mut self) {
        let [sway, rocking] = self.body.compliance;
        if sway == 0.0 && rocking == 0.0 {
            return;
        }
        let (displacement, deformation, force) =
            (self.row(Row::Displacement), self.row(Row::Deformation), self.row(Row::Force));
        // Each story's force if the foundation were back at rest.
        let held = |index: usize| {
            let rise =
                displacement[index] - index.checked_sub(1).map_or(0.0, |below| displacement[below]);
            force[index] + self.body.stories[index].stiffness * (rise - deformation[index])
        };
        let stories = self.body.stories.iter();
        let moment: f64 =
            stories.clone().enumerate().map(|(index, story)| held(index) * story.height).sum();
        let turning: f64 = stories.map(|story| story.stiffness * story.height * story.height).sum();
        let first = &self.body.stories[0];
        let coupling = first.stiffness * first.height;
        let (along, around) = (1.0 + sway * first.stiffness, 1.0 + rocking * turning);
        let determinant = along * around - sway * rocking * coupling * coupling;
        self.foundation = [
            sway * (held(0) * around - rocking * coupling * moment) / determinant,
            rocking * (moment * along - sway * coupling * held(0)) / determinant,
        ];
    }

    fn kick(&mut self, base: f64, time: f64) {
        let Body { stories, drag, .. } = &*self.body;
        let count = stories.len();
        let (rows, memories) = self.numbers.split_at_mut(ROWS * count);
        let at = |row: Row, story: usize| row as usize * count + story;
        let memory = memories.len() / count;
        let mut above = 0.0;
        for (index, story) in stories.iter().enumerate().rev() {
            let rise = |row: Row, base: f64| {
                rows[at(row, index)] - if index == 0 { base } else { rows[at(row, index - 1)] }
            };
            let deformation =
                rise(Row::Displacement, self.foundation[0]) - self.foundation[1] * story.height;
            let reach = rows[at(Row::PeakDeformation, index)].max(deformation.abs());
            let force = story.share
                * story.spring.force(&mut memories[index * memory..][..memory], deformation);
            let shear =
                force + (story.dashpot + story.spring.dashpot(reach)) * rise(Row::Velocity, 0.0);
            let acceleration = (above - shear) / story.mass - drag * rows[at(Row::Velocity, index)];
            above = shear;
            rows[at(Row::Velocity, index)] += (acceleration - base) * time;
            for (row, value) in [
                (Row::Acceleration, acceleration),
                (Row::Deformation, deformation),
                (Row::Force, force),
                (Row::PeakDeformation, reach),
                (
                    Row::PeakAcceleration,
                    rows[at(Row::PeakAcceleration, index)].max(acceleration.abs()),
                ),
                (Row::PeakShear, rows[at(Row::PeakShear, index)].max(shear.abs())),
            ] {
                rows[at(row, index)] = value;
            }
        }
    }
}
