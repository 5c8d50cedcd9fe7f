//! One story and the floor on top of it, in each lane.

use super::element::{Element, Rate};
use crate::dynamics::laws::ForceLaw;
use crate::dynamics::recorder::FloorMotion;
use crate::lanes::{Pack, Pivot, Real, Simd, Store};

/// A degree of freedom, relative to the ground. The velocity is half a step behind the displacement.
#[derive(Debug, Clone, Copy, Default)]
pub struct Floor<T> {
    pub displacement: T,
    pub velocity: T,
    /// The acceleration in the last step. Within a step it holds the solver's partial result.
    pub(super) acceleration: T,
}

impl<P: Pack> Floor<P> {
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> Floor<P::Vector<S>> {
        Floor {
            displacement: self.displacement.load(simd),
            velocity: self.velocity.load(simd),
            acceleration: self.acceleration.load(simd),
        }
    }

    pub(super) fn stop(&mut self, lane: usize) {
        for value in [&mut self.displacement, &mut self.velocity, &mut self.acceleration] {
            value.set(lane, 0.0);
        }
    }

    /// Gives the motion at this instant, without its drift, and moves on by one step.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(
        &mut self,
        simd: S,
        acceleration: P::Vector<S>,
        scheme: Scheme,
    ) -> FloorMotion<P::Vector<S>> {
        let Floor { displacement, velocity, .. } = self.load(simd);
        let next = velocity + acceleration * scheme.step;
        self.velocity = next.stored();
        self.displacement = (displacement + next * scheme.step).stored();
        self.acceleration = acceleration.stored();
        FloorMotion {
            displacement: displacement + acceleration * scheme.numerov,
            velocity: velocity + acceleration * (0.5 * scheme.step),
            acceleration,
            drift: P::zero(simd),
        }
    }
}

impl<T: Real> Floor<T> {
    /// How fast the story between this floor and the one `below` deforms.
    #[inline(always)]
    pub(super) fn rate_over(&self, below: &Self, step: f64) -> Rate<T> {
        let behind = self.velocity - below.velocity;
        Rate { behind, predicted: behind + (self.acceleration - below.acceleration) * (0.5 * step) }
    }
}

/// What is the same in every lane and story during a step.
#[derive(Debug, Clone, Copy, Default)]
pub struct Scheme {
    /// s.
    pub step: f64,
    /// The factor on the acceleration that makes a reported displacement fourth-order accurate (Numerov), s².
    pub numerov: f64,
    /// Whether anything but springs and Rayleigh damping acts, so that [`Story::coupling`] is in use.
    pub is_coupled: bool,
}

/// See [`crate::dynamics::Model::tangent_damping`].
#[derive(Debug, Clone, Copy, Default)]
pub struct Maxwell<P> {
    pub tangent_share: P,
    /// The dashpot over the spring, s.
    pub relaxation_time: P,
    /// The share of the viscous force that outlasts a step.
    pub retention: P,
}

#[derive(Debug, Clone, Default)]
pub struct Story<P> {
    pub floor: Floor<P>,
    /// kg.
    pub mass: P,
    /// The spring's initial stiffness, N/m.
    pub stiffness: P,
    /// What the elements beside it add to that, if anything.
    pub(super) added_stiffness: P,
    /// The height, m, and its reciprocal.
    pub(super) height: P,
    pub(super) per_height: P,
    /// Rayleigh's dashpot beside the spring, N·s/m.
    pub(super) rayleigh_dashpot: P,
    /// The dashpots of the spring's law and of the dampers together, N·s/m, when the step was last set.
    pub dashpot: P,
    pub(super) pivot: Pivot<P>,
    pub(super) spring: Element<P>,
    pub coupling: Coupling<P>,
}

/// What passes between a story and the parts that are not its spring. Lengths are in m, and forces in N.
#[derive(Debug, Clone, Default)]
pub struct Coupling<P> {
    /// The part of the story's drift that is the foundation's sway and rocking.
    pub foundation_drift: P,
    /// The rest of the drift.
    pub(super) drift: P,
    /// The spring's part of that, without overall bending.
    pub(super) deformation: P,
    pub(super) spring_force: P,
    pub(super) column_shear: P,
    pub(super) damper_force: P,
    /// The force in the dashpot of the spring's law.
    spring_damping: P,
    /// The restoring force of the spring and the column together.
    pub shear: P,
    /// The force in Maxwell's dashpot, and the restoring force that it follows.
    viscous: P,
    damped: P,
    /// A dashpot, N·s/m, from the floor to a point that moves at a given velocity, m/s. An observer ties its models
    /// to the sensors with it.
    pub(super) tie: P,
    pub tie_velocity: f64,
}

impl<P: Pack> Story<P> {
    /// The floor on top of these stories, or else the base.
    #[inline(always)]
    pub(super) fn top_of<S: Simd>(simd: S, stories: &[Self]) -> Floor<P::Vector<S>> {
        match stories.last() {
            Some(story) => story.floor.load(simd),
            None => Floor::<P>::default().load(simd),
        }
    }

    /// In a coupled model, the force of all but the inherent damping in the last step, N.
    #[inline(always)]
    pub fn resistance<S: Simd>(&self, simd: S) -> P::Vector<S> {
        self.coupling.shear.load(simd)
            + self.coupling.damper_force.load(simd)
            + self.coupling.spring_damping.load(simd)
    }

    /// Deforms the spring, and gives the story's force but for that of `rayleigh_dashpot`.
    #[inline(always)]
    pub(super) fn force<L: ForceLaw, S: Simd>(
        &mut self,
        simd: S,
        below: &Floor<P::Vector<S>>,
        scheme: Scheme,
        maxwell: Option<&Maxwell<P>>,
    ) -> P::Vector<S> {
        let (floor, coupling) = (self.floor.load(simd), &mut self.coupling);
        let deformation = match scheme.is_coupled {
            true => coupling.deformation.load(simd),
            false => floor.displacement - below.displacement,
        };
        let in_spring = self.spring.force::<L, S>(simd, deformation);
        let mut force = in_spring;
        if scheme.is_coupled {
            let in_column = coupling.column_shear.load(simd);
            force += in_column;
            (coupling.spring_force, coupling.shear) = (in_spring.stored(), force.stored());
            force += coupling.damper_force.load(simd);
            if let Some(Maxwell { tangent_share, retention, .. }) = maxwell {
                let elastic = self.stiffness.load(simd) * deformation;
                let damped = elastic + tangent_share.load(simd) * (in_spring - elastic) + in_column;
                let viscous = retention.load(simd)
                    * (coupling.viscous.load(simd) + (damped - coupling.damped.load(simd)));
                (coupling.viscous, coupling.damped) = (viscous.stored(), damped.stored());
                force += viscous;
            }
        }
        if L::HAS_DASHPOT {
            let damping =
                self.spring.damping_force::<L, S>(simd, floor.rate_over(below, scheme.step));
            if scheme.is_coupled {
                coupling.spring_damping = damping.stored();
            }
            force += damping;
        }
        force
    }
}

impl<P: Pack> Coupling<P> {
    /// The numbers that a later step depends on.
    #[inline(always)]
    pub(super) fn state(&mut self) -> [&mut P; 6] {
        let Self { drift, deformation, spring_force, shear, viscous, damped, .. } = self;
        [drift, deformation, spring_force, shear, viscous, damped]
    }
}
