//! The linear solve of a shear building with Rayleigh damping, which is tridiagonal.

use super::kernel::Freedom;
use super::stepping::Pace;
use super::{Wide, gather};
use crate::dynamics::Model;
use crate::dynamics::lanes::vectorise_lanes_only;

struct Link {
    mass: Wide,
    dashpot: Wide,
    /// The reciprocal of this floor's pivot, eliminating from the roof down.
    compliance: Wide,
    /// The share of this floor's load that goes to the floor below.
    carry: Wide,
}

pub struct Chain {
    links: Vec<Link>,
    /// Rayleigh's factor of the mass, 1/s.
    drag: Wide,
}

impl Chain {
    pub fn new(models: &[Model], paces: &[Pace], step: f64) -> Self {
        let rayleigh =
            |(model, pace): (&Model, &Pace)| model.damping.rayleigh(|| &pace.frequencies);
        let factors: Vec<_> = models.iter().zip(paces).filter_map(rayleigh).collect();
        let (drag, retardation) =
            (gather(&factors, |pair| pair.0), gather(&factors, |pair| pair.1));
        let implicitness = gather(paces, |pace| pace.implicitness(step));
        let mut from_above = Wide::ZERO;
        let link = |story: usize| {
            let mass = gather(models, |model| model.mass[story]);
            let stiffness = gather(models, |model| model.stiffness[story]);
            let dashpot =
                stiffness * retardation + gather(models, |model| model.dashpot_at_rest(story));
            let tie = dashpot * (0.5 * step) + stiffness * implicitness * (step * step);
            let own = mass * (drag * (0.5 * step) + 1.0) + from_above;
            let compliance = Wide::splat(1.0) / (own + tie);
            let carry = tie * compliance;
            from_above = own * carry;
            Link { mass, dashpot, compliance, carry }
        };
        let mut links: Vec<Link> = (0..models[0].stories()).rev().map(link).collect();
        links.reverse();
        Self { links, drag }
    }

    /// Sets the accelerations from the forces in the story springs.
    #[inline(always)]
    pub fn accelerate(&self, ground: Wide, forces: &[Wide], floors: &mut [Freedom]) {
        let count = self.links.len();
        let (forces, floors) = (&forces[..count], &mut floors[..count]);
        let mut from_above = Wide::ZERO;
        for story in (0..count).rev() {
            vectorise_lanes_only();
            let (link, velocity) = (&self.links[story], floors[story].velocity);
            let rate = if story == 0 { velocity } else { velocity - floors[story - 1].velocity };
            let shear = forces[story] + link.dashpot * rate;
            let load = from_above - (shear + link.mass * (ground + self.drag * velocity));
            floors[story].acceleration = load * link.compliance;
            from_above = shear + link.carry * load;
        }
        let mut below = Wide::ZERO;
        for (floor, link) in floors.iter_mut().zip(&self.links) {
            vectorise_lanes_only();
            below = floor.acceleration + link.carry * below;
            floor.acceleration = below;
        }
    }
}
