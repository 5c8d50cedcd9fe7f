//! The leapfrog form of central differences: drift, kick, drift. No force outlives its step, so a correction of the
//! motion leaves none stale, and no matrix depends on the properties.

use super::{Copies, FIRST_CONSTANT, FIRST_MEMORY, Row, Rows, Whole};
use crate::dynamics::springs::{CONSTANTS, Constants, Hysteresis, MEMORY, Memory};
use crate::lanes::{Real, Simd, Vector, with_vectors};

/// The step as a share of the longest stable one.
const STEP_SHARE: f64 = 0.8;
const MOST_SUBSTEPS: f64 = 400.0;

/// A pack takes the step of its quickest building.
pub fn substeps(whole: &Rows, step: f64) -> usize {
    let rate = whole[Whole::Rate as usize].0.into_iter().fold(0.0, f64::max);
    (0.5 * rate * step / STEP_SHARE).ceil().clamp(1.0, MOST_SUBSTEPS) as usize
}

/// One story of a pack, seen as vectors.
struct View<'a, S: Simd> {
    simd: S,
    rows: &'a mut Rows,
}

impl<S: Simd> View<'_, S> {
    #[inline(always)]
    fn get(&self, row: Row) -> Vector<S> {
        Vector::load(self.simd, &self.rows[row as usize].0)
    }

    #[inline(always)]
    fn set(&mut self, row: Row, value: Vector<S>) {
        self.rows[row as usize] = value.stored();
    }

    #[inline(always)]
    fn raise(&mut self, row: Row, value: Vector<S>) {
        self.set(row, self.get(row).max(value.abs()));
    }

    #[inline(always)]
    fn spring(&self) -> (Constants<Vector<S>>, Memory<Vector<S>>) {
        let zero = Vector::splat(self.simd, 0.0);
        let (mut constants, mut memory) = ([zero; CONSTANTS], [zero; MEMORY]);
        for (constant, row) in constants.iter_mut().zip(&self.rows[FIRST_CONSTANT..]) {
            *constant = Vector::load(self.simd, &row.0);
        }
        for (memory, row) in memory.iter_mut().zip(&self.rows[FIRST_MEMORY..]) {
            *memory = Vector::load(self.simd, &row.0);
        }
        (constants, memory)
    }

    #[inline(always)]
    fn remember<H: Hysteresis>(&mut self, memory: &Memory<Vector<S>>) {
        for (row, memory) in self.rows[FIRST_MEMORY..].iter_mut().zip(&memory[..H::MEMORY]) {
            *row = memory.stored();
        }
    }
}

/// The rate is from Gershgorin's bounds on the highest frequency and on its damping.
pub fn retune<H: Hysteresis>(copies: &mut Copies) {
    with_vectors!(simd => {
        for pack in copies.packs.chunks_exact_mut(copies.heights.len() + 1) {
            let Some((whole, stories)) = pack.split_last_mut() else { return };
            let (zero, drag) = (Vector::splat(simd, 0.0), Vector::load(simd, &whole[Whole::Drag as usize].0));
            let (mut rate, mut above) = (zero, [zero; 2]);
            for rows in stories.iter_mut().rev() {
                let mut story = View { simd, rows };
                let (constants, mut memory) = story.spring();
                H::retune(&constants, &mut memory);
                story.remember::<H>(&memory);
                // The spring's own dashpot grows with the deformation, for which this leaves room.
                let grown = story.get(Row::DashpotGrowth) * story.get(Row::PeakDeformation) * 2.0;
                let own = [story.get(Row::Stiffness), story.get(Row::Dashpot) + grown];
                let decay = (own[1] + above[1]) * story.get(Row::PerMass) + drag * 0.5;
                let square = (own[0] + above[0]) * story.get(Row::PerMass) * 2.0;
                let bound = decay + (decay * decay + square).sqrt();
                rate = bound.if_above(rate, bound, rate);
                above = own;
            }
            whole[Whole::Rate as usize] = rate.stored();
        }
    })
}

pub fn advance<H: Hysteresis>(copies: &mut Copies, ground: &[f64], ground_velocity: f64) {
    let Copies { heights, step, packs, has_foundation, .. } = copies;
    with_vectors!(simd => {
        for pack in packs.chunks_exact_mut(heights.len() + 1) {
            let Some((whole, stories)) = pack.split_last_mut() else { return };
            for rows in stories.iter_mut() {
                let mut story = View { simd, rows };
                story.raise(Row::PeakDisplacement, story.get(Row::Displacement));
                story.raise(Row::PeakVelocity, story.get(Row::Velocity) + ground_velocity);
            }
            let parts = substeps(whole, *step);
            let (share, drag) = (1.0 / parts as f64, Vector::load(simd, &whole[Whole::Drag as usize].0));
            for pair in ground.windows(2) {
                for part in 0..parts {
                    let base = pair[0] + (pair[1] - pair[0]) * (part as f64 + 0.5) * share;
                    let time = *step * share;
                    let foundation = match has_foundation {
                        true => Some(settled_foundation(simd, stories, heights, whole, 0.5 * time)),
                        false => None,
                    };
                    leap::<H, _>(simd, stories, heights, (foundation, drag), [base, time]);
                }
            }
        }
    })
}

/// The displacement of the floor on top of these stories, or of the base, after coasting this long; and its velocity.
#[inline(always)]
fn coasted<S: Simd>(simd: S, stories: &[Rows], time: f64) -> [Vector<S>; 2] {
    let Some(rows) = stories.last() else { return [Vector::splat(simd, 0.0); 2] };
    let velocity = Vector::load(simd, &rows[Row::Velocity as usize].0);
    [Vector::load(simd, &rows[Row::Displacement as usize].0) + velocity * time, velocity]
}

/// One step of this `time`, in the middle of which the base has this acceleration, sway and rotation.
#[inline(always)]
fn leap<H: Hysteresis, S: Simd>(
    simd: S,
    stories: &mut [Rows],
    heights: &[f64],
    (foundation, drag): (Option<[Vector<S>; 2]>, Vector<S>),
    [base, time]: [f64; 2],
) {
    let ([mut displacement, mut velocity], mut above) =
        (coasted(simd, stories, 0.5 * time), drag.like(0.0));
    for index in (0..stories.len()).rev() {
        let below = coasted(simd, &stories[..index], 0.5 * time);
        let mut story = View { simd, rows: &mut stories[index] };
        let mut deformation = displacement - below[0];
        if let Some([sway, rotation]) = foundation {
            deformation -=
                rotation * heights[index] + if index == 0 { sway } else { sway.like(0.0) };
        }
        story.raise(Row::PeakDeformation, deformation);
        let (constants, mut memory) = story.spring();
        let force = H::force(&constants, &mut memory, deformation) * story.get(Row::Share);
        story.remember::<H>(&memory);
        if foundation.is_some() {
            story.set(Row::Deformation, deformation);
            story.set(Row::Force, force);
        }
        let mut dashpot = story.get(Row::Dashpot);
        if H::HAS_DASHPOT {
            dashpot += story.get(Row::DashpotGrowth) * story.get(Row::PeakDeformation);
        }
        let shear = force + dashpot * (velocity - below[1]);
        let acceleration = (above - shear) * story.get(Row::PerMass) - drag * velocity;
        velocity += (acceleration - base) * time;
        story.set(Row::Velocity, velocity);
        story.set(Row::Displacement, displacement + velocity * (0.5 * time));
        story.set(Row::Acceleration, acceleration);
        story.raise(Row::PeakAcceleration, acceleration);
        story.raise(Row::PeakShear, shear);
        ([displacement, velocity], above) = (below, shear);
    }
}

/// The sway and the rotation at which the massless foundation balances the stories once they have coasted this long,
/// taken as elastic since their last forces.
#[inline(always)]
fn settled_foundation<S: Simd>(
    simd: S,
    stories: &mut [Rows],
    heights: &[f64],
    whole: &Rows,
    time: f64,
) -> [Vector<S>; 2] {
    let sway = Vector::load(simd, &whole[Whole::Sway as usize].0);
    let rocking = Vector::load(simd, &whole[Whole::Rocking as usize].0);
    let [mut moment, mut turning, mut held, mut stiffness] = [sway.like(0.0); 4];
    for (index, &height) in heights.iter().enumerate().rev() {
        let rise =
            coasted(simd, &stories[..=index], time)[0] - coasted(simd, &stories[..index], time)[0];
        let story = View { simd, rows: &mut stories[index] };
        stiffness = story.get(Row::Stiffness);
        // The story's force if the foundation were back at rest.
        held = story.get(Row::Force) + stiffness * (rise - story.get(Row::Deformation));
        moment += held * height;
        turning += stiffness * (height * height);
    }
    let coupling = stiffness * heights[0];
    let (along, around) = (sway * stiffness + 1.0, rocking * turning + 1.0);
    let determinant = along * around - sway * rocking * coupling * coupling;
    [
        sway * (held * around - rocking * coupling * moment) / determinant,
        rocking * (moment * along - sway * coupling * held) / determinant,
    ]
}
