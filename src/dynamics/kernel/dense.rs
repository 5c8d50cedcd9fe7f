//! The solver for models whose implicit terms couple every floor to every other: an implicit column, modal damping,
//! or a foundation with dashpots.
//!
//! The degrees of freedom are the floors' displacements on a fixed base, then the foundation's sway and rocking.

use super::STABLE;
use super::batch::Batch;
use super::step::Solver;
use super::story::{Floor, Story};
use crate::dynamics::laws::ForceLaw;
use crate::dynamics::recorder::FloorMotion;
use crate::dynamics::{Model, story_matrix};
use crate::lanes::{Pack, Simd, Store, dot};
use nalgebra::{DMatrix, DVector};

/// Matrices are row after row.
pub struct Dense<P> {
    /// Without the dashpots of springs and dampers, whose forces come from their laws.
    damping: Vec<P>,
    inverse: Vec<P>,
    /// The loads of a unit ground acceleration.
    inertia: Vec<P>,
    foundation: Vec<FoundationFreedom<P>>,
    velocities: Vec<P>,
    loads: Vec<P>,
}

/// The foundation's sway or its rocking.
struct FoundationFreedom<P> {
    stiffness: P,
    /// How far a unit of it moves each floor.
    levers: Vec<P>,
    state: Floor<P>,
    /// Its motion at the instant of the present step.
    motion: Floor<P>,
}

/// One model's part of [`Dense`].
struct System {
    damping: DMatrix<f64>,
    inverse: DMatrix<f64>,
    inertia: DVector<f64>,
    soil_springs: Vec<f64>,
    levers: Vec<Vec<f64>>,
}

impl System {
    fn new(model: &Model, implicitness: f64, step: f64) -> Option<Self> {
        let (stories, soil) = (model.stories(), model.foundation.as_ref());
        let sway = soil.and_then(|soil| soil.sway).map(|spring| (spring, vec![1.0; stories]));
        let rocking = soil.and_then(|soil| soil.rocking).map(|spring| (spring, model.elevations()));
        let (soil_springs, levers): (Vec<f64>, Vec<Vec<f64>>) =
            sway.into_iter().chain(rocking).unzip();
        let size = stories + levers.len();
        let widened = |matrix: DMatrix<f64>| matrix.resize(size, size, 0.0);
        let (whole, springs) = (model.bare_stiffness(), story_matrix(&model.stiffness));
        let mut damping = widened(model.damping.matrix(&model.mass, &whole));
        let implicitness = if levers.is_empty() { implicitness } else { STABLE };
        let mut implicit = widened((whole - &springs) * STABLE + springs * implicitness);
        let mut to_floors = DMatrix::identity(stories, size);
        for (freedom, (spring, lever)) in (stories..).zip(soil_springs.iter().zip(&levers)) {
            implicit[(freedom, freedom)] = spring * STABLE;
            damping[(freedom, freedom)] = spring * model.foundation_damping_time();
            to_floors.set_column(freedom, &DVector::from_column_slice(lever));
        }
        let weighted = to_floors.map_with_location(|floor, _, entry| entry * model.mass[floor]);
        let dashpots = &damping + widened(story_matrix(&model.dashpots(0.0)));
        let effective =
            to_floors.tr_mul(&weighted) + dashpots * (0.5 * step) + implicit * (step * step);
        let inverse = effective.cholesky()?.inverse();
        Some(Self { damping, inverse, inertia: weighted.row_sum_tr(), soil_springs, levers })
    }
}

impl<P: Pack> Dense<P> {
    /// For the `batch` of these models, at rest and with its step set. It takes over the batch's foundation.
    /// `None` if a model's system cannot be solved.
    pub fn new(batch: &mut Batch<P>, models: &[&Model]) -> Option<Self> {
        batch.parts.foundation = None;
        let system = |(lane, model): (usize, &&Model)| {
            System::new(model, batch.implicitness.lane(lane), batch.scheme.step)
        };
        let systems: Vec<System> = models.iter().enumerate().map(system).collect::<Option<_>>()?;
        let size = systems[0].inertia.len();
        let matrix = |part: fn(&System) -> &DMatrix<f64>| {
            let entry =
                |index| P::of_each(&systems, |system| part(system)[(index / size, index % size)]);
            (0..size * size).map(entry).collect()
        };
        let freedom = |index: usize| FoundationFreedom {
            stiffness: P::of_each(&systems, |system| system.soil_springs[index]),
            levers: (0..models[0].stories())
                .map(|floor| P::of_each(&systems, |system| system.levers[index][floor]))
                .collect(),
            state: Floor::default(),
            motion: Floor::default(),
        };
        Some(Self {
            damping: matrix(|system| &system.damping),
            inverse: matrix(|system| &system.inverse),
            inertia: (0..size)
                .map(|row| P::of_each(&systems, |system| system.inertia[row]))
                .collect(),
            foundation: (0..systems[0].levers.len()).map(freedom).collect(),
            velocities: vec![P::default(); size],
            loads: vec![P::default(); size],
        })
    }
}

impl<P: Pack> Solver<P> for Dense<P> {
    #[inline(always)]
    fn accelerate<L: ForceLaw, S: Simd>(
        &mut self,
        simd: S,
        batch: &mut Batch<P>,
        ground: P::Vector<S>,
    ) -> P::Vector<S> {
        let (size, floors, scheme) = (self.loads.len(), batch.stories.len(), batch.scheme);
        let (mut left, mut above) = (&mut batch.stories[..], P::zero(simd));
        while let Some((story, lower)) = left.split_last_mut() {
            let force = story.force::<L, S>(simd, &Story::top_of(simd, lower), scheme, None);
            (self.loads[lower.len()], self.velocities[lower.len()]) =
                ((above - force).stored(), story.floor.velocity);
            (left, above) = (lower, force);
        }
        for (index, freedom) in self.foundation.iter().enumerate() {
            let row = floors + index;
            let force = freedom.stiffness.load(simd) * freedom.state.displacement.load(simd);
            (self.loads[row], self.velocities[row]) = ((-force).stored(), freedom.state.velocity);
        }
        for (index, load) in self.loads.iter_mut().enumerate() {
            let (row, inertia) = (&self.damping[index * size..][..size], &self.inertia[index]);
            *load =
                (load.load(simd) - inertia.load(simd) * ground - dot(simd, row, &self.velocities))
                    .stored();
        }
        let mut inertia = batch.base.total_mass.load(simd) * ground;
        for index in 0..size {
            let acceleration = dot(simd, &self.inverse[index * size..][..size], &self.loads);
            inertia += self.inertia[index].load(simd) * acceleration;
            if let Some(story) = batch.stories.get_mut(index) {
                story.floor.acceleration = acceleration.stored();
            } else {
                let freedom = &mut self.foundation[index - floors];
                let FloorMotion { displacement, velocity, .. } =
                    freedom.state.advance(simd, acceleration, scheme);
                freedom.motion = Floor {
                    displacement: displacement.stored(),
                    velocity: velocity.stored(),
                    ..freedom.state
                };
            }
        }
        inertia
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, story: &Story<P>, _below: P::Vector<S>) -> P::Vector<S> {
        story.floor.acceleration.load(simd)
    }

    #[inline(always)]
    fn add_foundation<S: Simd>(
        &self,
        simd: S,
        floor: usize,
        motion: &mut FloorMotion<P::Vector<S>>,
    ) {
        for freedom in &self.foundation {
            let (lever, own) = (freedom.levers[floor].load(simd), freedom.motion.load(simd));
            motion.displacement += lever * own.displacement;
            motion.velocity += lever * own.velocity;
            motion.acceleration += lever * own.acceleration;
        }
    }

    fn scale_foundation(&mut self, velocity: P, displacement: P) {
        for FoundationFreedom { state, .. } in &mut self.foundation {
            (state.velocity, state.displacement) =
                (state.velocity * velocity, state.displacement * displacement);
        }
    }
}
