//! The linear solve where a column, modal damping or a foundation couples every floor to every other.
//!
//! The degrees of freedom are the floors' displacements on a fixed base, then the foundation's sway and rocking.

use super::kernel::{Freedom, Story};
use super::stepping::{Pace, STABLE};
use super::{Wide, gather, unsound};
use crate::dynamics::lanes::vectorise_lanes_only;
use crate::dynamics::springs::Hysteresis;
use crate::dynamics::{Model, story_matrix};
use crate::outcome::Failure;
use nalgebra::{DMatrix, DVector};

/// Matrices are row after row, and empty where they are zero.
pub struct Dense {
    stiffness: Vec<Wide>,
    damping: Vec<Wide>,
    inverse: Vec<Wide>,
    /// The loads of a unit ground acceleration.
    inertia: Vec<Wide>,
    /// For each of the foundation's degrees of freedom, how far it moves each floor.
    pub levers: Vec<Vec<Wide>>,
    loads: Vec<Wide>,
}

/// One model's part of [`Dense`].
struct System {
    stiffness: DMatrix<f64>,
    damping: DMatrix<f64>,
    inverse: DMatrix<f64>,
    inertia: DVector<f64>,
    levers: Vec<Vec<f64>>,
}

impl System {
    fn new(model: &Model, pace: &Pace, step: f64) -> Result<Self, Failure> {
        let stories = model.stories();
        let soil = model.foundation.as_ref();
        let sway = soil.and_then(|soil| soil.sway).map(|spring| (spring, vec![1.0; stories]));
        let rocking = soil.and_then(|soil| soil.rocking).map(|spring| (spring, model.elevations()));
        let (soil_springs, levers): (Vec<f64>, Vec<Vec<f64>>) =
            sway.into_iter().chain(rocking).unzip();
        let size = stories + levers.len();
        let widened = |matrix: DMatrix<f64>| matrix.resize(size, size, 0.0);
        let (mut stiffness, mut damping) =
            (widened(model.column_stiffness()), widened(model.fixed_base_damping()));
        let mut to_floors = DMatrix::identity(stories, size);
        for (freedom, (spring, lever)) in (stories..).zip(soil_springs.iter().zip(&levers)) {
            stiffness[(freedom, freedom)] = *spring;
            damping[(freedom, freedom)] = spring * model.foundation_retardation();
            to_floors.set_column(freedom, &DVector::from_column_slice(lever));
        }
        let weighted = to_floors.map_with_location(|floor, _, entry| entry * model.mass[floor]);
        let implicitness = if levers.is_empty() { pace.implicitness(step) } else { STABLE };
        let springs = widened(story_matrix(&model.stiffness)) * implicitness;
        let effective = to_floors.tr_mul(&weighted)
            + &damping * (0.5 * step)
            + (springs + &stiffness * STABLE) * (step * step);
        let inverse = effective.cholesky().ok_or_else(unsound)?.inverse();
        Ok(Self { stiffness, damping, inverse, inertia: weighted.row_sum_tr(), levers })
    }
}

impl Dense {
    pub fn new(models: &[&Model], paces: &[&Pace], step: f64) -> Result<Self, Failure> {
        let system = |(model, pace): (&&Model, &&Pace)| System::new(model, pace, step);
        let systems: Vec<System> =
            models.iter().zip(paces).map(system).collect::<Result<_, _>>()?;
        let size = systems[0].inertia.len();
        let matrix = |part: fn(&System) -> &DMatrix<f64>| {
            if systems.iter().all(|system| part(system).iter().all(|entry| *entry == 0.0)) {
                return Vec::new();
            }
            let entry =
                |index| gather(&systems, |system| part(system)[(index / size, index % size)]);
            (0..size * size).map(entry).collect()
        };
        let lever = |freedom: usize| {
            let at = |floor: usize| gather(&systems, |system| system.levers[freedom][floor]);
            (0..models[0].stories()).map(at).collect()
        };
        Ok(Self {
            stiffness: matrix(|system| &system.stiffness),
            damping: matrix(|system| &system.damping),
            inverse: matrix(|system| &system.inverse),
            inertia: (0..size).map(|row| gather(&systems, |system| system.inertia[row])).collect(),
            levers: (0..systems[0].levers.len()).map(lever).collect(),
            loads: vec![Wide::ZERO; size],
        })
    }

    pub fn freedoms(&self) -> usize {
        self.loads.len()
    }

    /// Loads the springs and sets the accelerations.
    #[inline(always)]
    pub fn accelerate<H: Hysteresis>(
        &mut self,
        ground: Wide,
        stories: &mut [Story],
        freedoms: &mut [Freedom],
    ) {
        let (size, mut from_above) = (self.loads.len(), Wide::ZERO);
        for row in (0..size).rev() {
            vectorise_lanes_only();
            let below = freedoms.get(row.wrapping_sub(1)).unwrap_or(&Freedom::REST);
            let force = match stories.get_mut(row) {
                Some(story) => story.force::<H>(&freedoms[row], below),
                None => Wide::ZERO,
            };
            self.loads[row] = from_above - force - self.inertia[row] * ground;
            from_above = force;
        }
        self.solve(freedoms);
    }

    #[inline(always)]
    fn solve(&mut self, freedoms: &mut [Freedom]) {
        let size = self.loads.len();
        for (load, row) in self.loads.iter_mut().zip(self.stiffness.chunks_exact(size)) {
            *load -= dot(row, freedoms.iter().map(|freedom| &freedom.displacement));
        }
        for (load, row) in self.loads.iter_mut().zip(self.damping.chunks_exact(size)) {
            *load -= dot(row, freedoms.iter().map(|freedom| &freedom.velocity));
        }
        for (freedom, row) in freedoms.iter_mut().zip(self.inverse.chunks_exact(size)) {
            freedom.acceleration = dot(row, self.loads.iter());
        }
    }
}

#[inline(always)]
fn dot<'a>(row: &[Wide], column: impl Iterator<Item = &'a Wide>) -> Wide {
    let mut sum = Wide::ZERO;
    for (entry, value) in row.iter().zip(column) {
        vectorise_lanes_only();
        sum += *entry * *value;
    }
    sum
}
