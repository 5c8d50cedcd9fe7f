//! Models of one structure side by side: their properties and their state.

use super::ACCURATE;
use super::parts::Parts;
use super::story::{Maxwell, Scheme, Story};
use crate::dynamics::laws::{ForceLaw, Law};
use crate::dynamics::{Model, Rayleigh};
use crate::lanes::{Pack, Pivot, Real, Simd, Store};

#[derive(Debug, Clone)]
pub struct Batch<P> {
    /// Bottom first.
    pub stories: Vec<Story<P>>,
    /// The springs' law.
    pub law: Law,
    pub(super) parts: Parts<P>,
    pub(super) scheme: Scheme,
    /// Rayleigh's factor of the mass, 1/s.
    pub(super) mass_damping: P,
    pub(super) maxwell: Option<Maxwell<P>>,
    /// θ, the share of the springs' stiffness that is taken implicitly.
    pub(super) implicitness: P,
    pub(super) base: BaseShear<P>,
}

/// What gives the base shear without a further pass over the stories.
#[derive(Debug, Clone, Default)]
pub struct BaseShear<P> {
    /// kg.
    pub total_mass: P,
    /// What the first story's force gains within a step, for each unit of the first floor's acceleration.
    pub first_link: P,
    /// One over the factor by which damping adds to the masses within a step.
    pub per_mass_factor: P,
}

impl<P: Pack> Batch<P> {
    /// At rest, with θ = 0. The models have the same laws and parts, and lanes to spare repeat the last.
    /// Call [`Self::set_step`] next.
    pub fn new(models: &[&Model]) -> Self {
        let first = models[0];
        let is_coupled =
            !first.is_chain() || !first.dampers.is_empty() || first.tangent_damping.is_some();
        let story = |&height: &f64| Story {
            height: P::default().like(height),
            per_height: P::default().like(height.recip()),
            ..Story::default()
        };
        let mut batch = Self {
            stories: first.heights.iter().map(story).collect(),
            law: first.springs.law,
            parts: Parts::default(),
            scheme: Scheme { is_coupled, ..Scheme::default() },
            mass_damping: P::default(),
            maxwell: None,
            implicitness: P::default(),
            base: BaseShear::default(),
        };
        batch.set_properties(models);
        batch
    }

    /// Changes the properties and keeps the motion. Modal damping is left to [`super::Dense`].
    #[inline(always)]
    pub fn set_properties(&mut self, models: &[&Model]) {
        let rayleigh: Vec<Rayleigh> =
            models.iter().map(|model| model.rayleigh().unwrap_or_default()).collect();
        let mut stiffness_damping = P::of_each(&rayleigh, |rayleigh| rayleigh.stiffness);
        self.mass_damping = P::of_each(&rayleigh, |rayleigh| rayleigh.mass);
        self.maxwell = models[0].tangent_damping.map(|_| Maxwell {
            tangent_share: P::of_each(models, |model| model.tangent_damping.unwrap_or(0.0)),
            relaxation_time: std::mem::take(&mut stiffness_damping),
            retention: P::default(),
        });
        for (index, story) in self.stories.iter_mut().enumerate() {
            story.mass = P::of_each(models, |model| model.mass[index]);
            story.stiffness = P::of_each(models, |model| model.stiffness[index]);
            if !models[0].dampers.is_empty() {
                story.added_stiffness =
                    P::of_each(models, |model| model.added_stiffness(index).max(0.0));
            }
            story.rayleigh_dashpot = story.stiffness * stiffness_damping;
            story.spring.set(models, index, |model| &model.springs);
        }
        self.parts.set(models);
    }

    /// Takes this share θ of the springs' initial stiffness implicitly, from the next [`Self::set_step`]. The
    /// displacements that are reported then have Numerov's correction.
    pub fn set_implicitness(&mut self, implicitness: P) {
        self.implicitness = implicitness;
    }

    /// Joins the floor on top of this story to a moving point, by a dashpot of this `rate`, 1/s, times its mass.
    pub fn tie(&mut self, story: usize, rate: P) {
        let story = &mut self.stories[story];
        story.coupling.tie = story.mass * rate;
        self.scheme.is_coupled = true;
    }

    /// Factors the system for this step, s, with the dashpots as they are now.
    #[inline(always)]
    pub fn set_step<S: Simd>(&mut self, simd: S, step: f64) {
        let (zero, implicitness) = (P::zero(simd), self.implicitness.load(simd));
        self.scheme.step = step;
        self.scheme.numerov =
            if implicitness.any_above(zero) { ACCURATE * step * step } else { 0.0 };
        if let Some(Maxwell { relaxation_time, retention, .. }) = &mut self.maxwell {
            *retention = *relaxation_time / (*relaxation_time + step);
        }
        let has_dashpots = self.law.has_dashpot() || !self.parts.dampers.is_empty();
        if has_dashpots {
            self.linearise_dashpots();
        }
        let mass_factor = self.mass_damping.load(simd) * (0.5 * step) + 1.0;
        let [mut condensed, mut link, mut total_mass] = [zero; 3];
        for story in self.stories.iter_mut().rev() {
            let (mass, mut dashpot) = (story.mass.load(simd), story.rayleigh_dashpot.load(simd));
            let mut own = mass * mass_factor;
            if has_dashpots {
                dashpot += story.dashpot.load(simd);
            }
            if self.scheme.is_coupled {
                own += story.coupling.tie.load(simd) * (0.5 * step);
            }
            link =
                dashpot * (0.5 * step) + story.stiffness.load(simd) * implicitness * (step * step);
            story.pivot = Pivot::new(own, link, &mut condensed).stored();
            total_mass += mass;
        }
        self.base = BaseShear {
            total_mass: total_mass.stored(),
            first_link: link.stored(),
            per_mass_factor: (zero.like(1.0) / mass_factor).stored(),
        };
    }

    #[inline(never)]
    fn linearise_dashpots(&mut self) {
        for (index, story) in self.stories.iter_mut().enumerate() {
            story.dashpot = story.spring.linearise(self.law);
            for (law, dampers) in &mut self.parts.dampers {
                dampers[index].set_step(*law, self.scheme.step);
                story.dashpot += dampers[index].linearise(*law);
            }
        }
    }

    /// Gershgorin's bound on the highest frequency of the springs and the elements beside them, rad/s.
    #[inline(always)]
    pub fn highest_frequency<S: Simd>(&self, simd: S) -> P::Vector<S> {
        let [mut square, mut above] = [P::zero(simd); 2];
        for story in self.stories.iter().rev() {
            let stiffness = story.stiffness.load(simd) + story.added_stiffness.load(simd);
            square = square.max((stiffness + above) * 2.0 / story.mass.load(simd));
            above = stiffness;
        }
        square.sqrt()
    }

    /// Moves the floors at their present velocities for this time, s. Half a step of it leads from displacements and
    /// velocities at one instant to the staggered ones that a step needs, and minus half a step leads back.
    #[inline(always)]
    pub fn coast<S: Simd>(&mut self, simd: S, time: f64) {
        for Story { floor, .. } in &mut self.stories {
            floor.displacement =
                (floor.displacement.load(simd) + floor.velocity.load(simd) * time).stored();
        }
    }

    /// Puts one lane back at rest.
    pub fn stop(&mut self, lane: usize) {
        for story in &mut self.stories {
            story.floor.stop(lane);
            story.spring.stop(self.law, lane);
            story.coupling.state().into_iter().for_each(|value| value.set(lane, 0.0));
        }
        self.parts.stop(lane);
    }

    /// Calls `copy` on each number of the properties and the state, and its twin in `original`, so that a particle
    /// filter can copy lanes. Both are shear buildings with the springs `L`. Call [`Self::set_step`] afterwards.
    #[inline(always)]
    pub fn inherit<L: ForceLaw>(&mut self, original: &mut Self, copy: &impl Fn(&mut P, &P)) {
        copy(&mut self.mass_damping, &original.mass_damping);
        for (index, own) in self.stories.iter_mut().enumerate() {
            let original = &original.stories[index];
            copy(&mut own.floor.displacement, &original.floor.displacement);
            copy(&mut own.floor.velocity, &original.floor.velocity);
            if L::HAS_DASHPOT || self.scheme.is_coupled {
                copy(&mut own.floor.acceleration, &original.floor.acceleration);
            }
            copy(&mut own.mass, &original.mass);
            copy(&mut own.stiffness, &original.stiffness);
            copy(&mut own.rayleigh_dashpot, &original.rayleigh_dashpot);
            own.spring.inherit::<L>(&original.spring, copy);
        }
        if self.scheme.is_coupled {
            for (own, original) in self.stories.iter_mut().zip(&mut original.stories) {
                copy(&mut own.added_stiffness, &original.added_stiffness);
                for (own, original) in
                    own.coupling.state().into_iter().zip(original.coupling.state())
                {
                    copy(own, original);
                }
            }
            self.parts.inherit(&original.parts, copy);
        }
    }
}
