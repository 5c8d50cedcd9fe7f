//! The linear solve of a shear building with Rayleigh damping, which is tridiagonal.

use super::kernel::{Freedom, Solver, Story, floor_of};
use super::stepping::Pace;
use crate::dynamics::Model;
use crate::dynamics::recorder::Motion;
use crate::dynamics::springs::Hysteresis;
use crate::lanes::Real;

struct Link<T> {
    dashpot: T,
    /// The reciprocal of this floor's pivot, eliminating from the roof down.
    compliance: T,
    /// The share of this floor's load that goes to the floor below.
    carry: T,
}

pub struct Chain<T> {
    links: Vec<Link<T>>,
    /// Rayleigh's factor of the mass, 1/s.
    drag: T,
    /// What the first story's force gains within a step, for each unit of the first floor's acceleration.
    first_tie: T,
    /// One over the factor by which drag adds to the masses within a step.
    relief: T,
    total_mass: T,
}

impl<T: Real> Chain<T> {
    pub fn new(zero: T, models: &[&Model], paces: &[&Pace], step: f64) -> Self {
        let rayleigh =
            |(model, pace): (&&Model, &&Pace)| model.damping.rayleigh(|| &pace.frequencies);
        let factors: Vec<_> = models.iter().zip(paces).filter_map(rayleigh).collect();
        let (drag, retardation) =
            (zero.gather(&factors, |pair| pair.0), zero.gather(&factors, |pair| pair.1));
        let implicitness = zero.gather(paces, |pace| pace.implicitness(step));
        let burden = drag * (0.5 * step) + 1.0;
        let (mut from_above, mut tie) = (zero, zero);
        let link = |story: usize| {
            let mass = zero.gather(models, |model| model.mass[story]);
            let stiffness = zero.gather(models, |model| model.stiffness[story]);
            let dashpot =
                stiffness * retardation + zero.gather(models, |model| model.dashpot_at_rest(story));
            tie = dashpot * (0.5 * step) + stiffness * implicitness * (step * step);
            let own = mass * burden + from_above;
            let compliance = zero.like(1.0) / (own + tie);
            let carry = tie * compliance;
            from_above = own * carry;
            Link { dashpot, compliance, carry }
        };
        let mut links: Vec<Link<T>> = (0..models[0].stories()).rev().map(link).collect();
        links.reverse();
        let total_mass = zero.gather(models, |model| model.mass.iter().sum());
        Self { links, drag, first_tie: tie, relief: zero.like(1.0) / burden, total_mass }
    }
}

impl<T: Real> Solver<T> for Chain<T> {
    /// Eliminates from the roof down, which leaves each floor's acceleration but for what the floor below adds.
    #[inline(always)]
    fn accelerate<H: Hysteresis>(
        &mut self,
        ground: T,
        stories: &mut [Story<T>],
        _foundation: &mut [Freedom<T>],
    ) -> T {
        let zero = ground.like(0.0);
        let (mut carried, mut resisted, drag) = (zero, zero, self.drag);
        let (mut shear, mut acceleration, mut left) = (zero, zero, stories);
        for link in self.links.iter().rev() {
            let Some((story, lower)) = left.split_last_mut() else { break };
            let below = floor_of(lower, zero);
            let velocity = story.floor.velocity;
            let inertia = story.mass * (ground + drag * velocity);
            let above = shear - inertia;
            shear = link.dashpot * (velocity - below.velocity) + story.force::<H>(&below);
            // What the floor above carries down comes last, so that the stories hardly wait for each other.
            let load = (above - shear) + carried;
            carried = link.carry * load;
            acceleration = load * link.compliance;
            story.floor.acceleration = acceleration;
            resisted += inertia;
            left = lower;
        }
        // The sum of all the floors' equations, in which only the first story's force is left.
        self.total_mass * ground - (shear + resisted + self.first_tie * acceleration) * self.relief
    }

    #[inline(always)]
    fn finish(&self, floor: usize, own: T, below: T) -> T {
        own + self.links[floor].carry * below
    }

    #[inline(always)]
    fn add_foundation(&self, _floor: usize, _bases: &[Motion<T>], _motion: &mut Motion<T>) {}
}
