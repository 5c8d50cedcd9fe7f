//! The linear solve where a column, modal damping or a foundation couples every floor to every other.
//!
//! The degrees of freedom are the floors' displacements on a fixed base, then the foundation's sway and rocking.

use super::kernel::{Freedom, Solver, Story, floor_of};
use super::stepping::{Pace, STABLE};
use super::unsound;
use crate::dynamics::recorder::Motion;
use crate::dynamics::springs::Hysteresis;
use crate::dynamics::{Model, story_matrix};
use crate::lanes::Real;
use crate::outcome::Failure;
use nalgebra::{DMatrix, DVector};

/// Matrices are row after row, and empty where they are zero.
pub struct Dense<T> {
    stiffness: Vec<T>,
    damping: Vec<T>,
    inverse: Vec<T>,
    /// The loads of a unit ground acceleration.
    inertia: Vec<T>,
    /// For each of the foundation's degrees of freedom, how far it moves each floor.
    levers: Vec<Vec<T>>,
    total_mass: T,
    /// The displacements, the velocities and the loads.
    columns: [Vec<T>; 3],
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

impl<T: Real> Dense<T> {
    pub fn new(zero: T, models: &[&Model], paces: &[&Pace], step: f64) -> Result<Self, Failure> {
        let system = |(model, pace): (&&Model, &&Pace)| System::new(model, pace, step);
        let systems: Vec<System> =
            models.iter().zip(paces).map(system).collect::<Result<_, _>>()?;
        let size = systems[0].inertia.len();
        let matrix = |part: fn(&System) -> &DMatrix<f64>| {
            if systems.iter().all(|system| part(system).iter().all(|entry| *entry == 0.0)) {
                return Vec::new();
            }
            let entry =
                |index| zero.gather(&systems, |system| part(system)[(index / size, index % size)]);
            (0..size * size).map(entry).collect()
        };
        let lever = |freedom: usize| {
            let at = |floor: usize| zero.gather(&systems, |system| system.levers[freedom][floor]);
            (0..models[0].stories()).map(at).collect()
        };
        Ok(Self {
            stiffness: matrix(|system| &system.stiffness),
            damping: matrix(|system| &system.damping),
            inverse: matrix(|system| &system.inverse),
            inertia: (0..size)
                .map(|row| zero.gather(&systems, |system| system.inertia[row]))
                .collect(),
            levers: (0..systems[0].levers.len()).map(lever).collect(),
            total_mass: zero.gather(models, |model| model.mass.iter().sum()),
            columns: [(); 3].map(|()| vec![zero; size]),
        })
    }

    /// How many degrees of freedom the foundation has.
    pub fn bases(&self) -> usize {
        self.levers.len()
    }
}

impl<T: Real> Solver<T> for Dense<T> {
    #[inline(always)]
    fn accelerate<H: Hysteresis>(
        &mut self,
        ground: T,
        stories: &mut [Story<T>],
        foundation: &mut [Freedom<T>],
    ) -> T {
        let zero = ground.like(0.0);
        let [displacements, velocities, loads] = &mut self.columns;
        let (size, floors, mut from_above) = (loads.len(), stories.len(), zero);
        for row in (0..size).rev() {
            let (freedom, force) = match stories.split_at_mut(row.min(floors)) {
                (lower, [story, ..]) => {
                    let force = story.force::<H>(&floor_of(lower, zero));
                    (&story.floor, force)
                }
                _ => (&foundation[row - floors], zero),
            };
            (displacements[row], velocities[row]) = (freedom.displacement, freedom.velocity);
            loads[row] = from_above - force - self.inertia[row] * ground;
            from_above = force;
        }
        for (matrix, column) in [(&self.stiffness, displacements), (&self.damping, velocities)] {
            for (load, row) in loads.iter_mut().zip(matrix.chunks_exact(size)) {
                *load -= dot(row, column);
            }
        }
        let mut inertia = self.total_mass * ground;
        for (index, row) in self.inverse.chunks_exact(size).enumerate() {
            let freedom = match stories.get_mut(index) {
                Some(story) => &mut story.floor,
                None => &mut foundation[index - floors],
            };
            freedom.acceleration = dot(row, loads);
            inertia += self.inertia[index] * freedom.acceleration;
        }
        inertia
    }

    #[inline(always)]
    fn finish(&self, _floor: usize, own: T, _below: T) -> T {
        own
    }

    #[inline(always)]
    fn add_foundation(&self, floor: usize, bases: &[Motion<T>], motion: &mut Motion<T>) {
        for (base, levers) in bases.iter().zip(&self.levers) {
            motion.displacement += levers[floor] * base.displacement;
            motion.velocity += levers[floor] * base.velocity;
            motion.acceleration += levers[floor] * base.acceleration;
        }
    }
}

#[inline(always)]
fn dot<T: Real>(row: &[T], column: &[T]) -> T {
    let mut sum = row[0] * column[0];
    for (entry, value) in row.iter().zip(column).skip(1) {
        sum += *entry * *value;
    }
    sum
}
