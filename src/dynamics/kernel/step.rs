//! One step: down the stories for the forces, and up again for the motion.

use super::batch::Batch;
use super::story::{Scheme, Story};
use crate::dynamics::laws::ForceLaw;
use crate::dynamics::recorder::FloorMotion;
use crate::lanes::{Pack, Simd, Store};

/// Solves for the accelerations of one step.
pub trait Solver<P: Pack> {
    /// Loads the springs and leaves a partial result in each floor's acceleration. Gives the force of inertia of the
    /// whole building.
    fn accelerate<L: ForceLaw, S: Simd>(
        &mut self,
        simd: S,
        batch: &mut Batch<P>,
        ground: P::Vector<S>,
    ) -> P::Vector<S>;

    /// A floor's acceleration, from its partial result and the acceleration of the floor below.
    fn finish<S: Simd>(&self, simd: S, story: &Story<P>, below: P::Vector<S>) -> P::Vector<S>;

    /// Adds to a floor's motion that of any degrees of freedom that the solver keeps for the foundation.
    #[inline(always)]
    fn add_foundation<S: Simd>(
        &self,
        _simd: S,
        _floor: usize,
        _motion: &mut FloorMotion<P::Vector<S>>,
    ) {
    }

    /// Multiplies the velocities and the displacements of those degrees of freedom.
    fn scale_foundation(&mut self, _velocity: P, _displacement: P) {}
}

/// The solver for dashpots and implicit springs that join only neighbouring floors, whose system is tridiagonal.
pub struct Banded;

impl<P: Pack> Solver<P> for Banded {
    #[inline(always)]
    fn accelerate<L: ForceLaw, S: Simd>(
        &mut self,
        simd: S,
        batch: &mut Batch<P>,
        ground: P::Vector<S>,
    ) -> P::Vector<S> {
        let (scheme, maxwell, mass_damping) =
            (batch.scheme, batch.maxwell.as_ref(), batch.mass_damping.load(simd));
        let [mut carried, mut all_inertia, mut shear, mut acceleration] = [P::zero(simd); 4];
        let mut left = &mut batch.stories[..];
        while let Some((story, lower)) = left.split_last_mut() {
            let (below, velocity) = (Story::top_of(simd, lower), story.floor.velocity.load(simd));
            let mut inertia = story.mass.load(simd) * (ground + mass_damping * velocity);
            if scheme.is_coupled {
                inertia += story.coupling.tie.load(simd) * (velocity - story.coupling.tie_velocity);
            }
            let above = shear - inertia;
            shear = story.rayleigh_dashpot.load(simd) * (velocity - below.velocity)
                + story.force::<L, S>(simd, &below, scheme, maxwell);
            acceleration = story.pivot.load(simd).eliminate(above - shear, &mut carried);
            story.floor.acceleration = acceleration.stored();
            all_inertia += inertia;
            left = lower;
        }
        // The sum of all the floors' equations, in which only the first story's force is left.
        let base = &batch.base;
        let resisted = shear + all_inertia + base.first_link.load(simd) * acceleration;
        base.total_mass.load(simd) * ground - resisted * base.per_mass_factor.load(simd)
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, story: &Story<P>, below: P::Vector<S>) -> P::Vector<S> {
        story.pivot.load(simd).substitute(story.floor.acceleration.load(simd), below)
    }
}

impl<P: Pack> Batch<P> {
    /// Moves on by one step from the instant at which the ground has this acceleration. `L` is the springs' law.
    ///
    /// `observe` is shown that instant from the bottom up: each story's index, the story, the motion of its floor
    /// relative to the ground, and the inertia of the floors from it upward, N.
    #[inline(always)]
    pub fn step<L: ForceLaw, S: Simd>(
        &mut self,
        simd: S,
        solver: &mut impl Solver<P>,
        ground: P::Vector<S>,
        mut observe: impl FnMut(usize, &Story<P>, FloorMotion<P::Vector<S>>, P::Vector<S>),
    ) {
        if const { L::DESCRIPTION.role.is_beside_spring() } {
            unreachable!("the checker takes no damper for a spring");
        }
        let scheme @ Scheme { is_coupled, step, .. } = self.scheme;
        if is_coupled {
            self.parts.couple(simd, &mut self.stories, step);
        }
        let mut shear = solver.accelerate::<L, S>(simd, self, ground);
        let [mut acceleration, mut below] = [P::zero(simd); 2];
        for (index, story) in self.stories.iter_mut().enumerate() {
            acceleration = solver.finish(simd, story, acceleration);
            let mut motion = story.floor.advance(simd, acceleration, scheme);
            let mut drift = motion.displacement - below;
            if is_coupled {
                drift -= story.coupling.foundation_drift.load(simd);
            }
            (motion.drift, below) = (drift * story.per_height.load(simd), motion.displacement);
            solver.add_foundation(simd, index, &mut motion);
            observe(index, story, motion, shear);
            shear -= story.mass.load(simd) * (motion.acceleration + ground);
        }
    }
}
