//! The linear solve of a shear building with Rayleigh damping, which is tridiagonal.

use super::kernel::{Freedom, Story};
use super::stepping::Pace;
use super::{Wide, gather};
use crate::dynamics::Model;
use crate::dynamics::lanes::vectorise_lanes_only;
use crate::dynamics::springs::Hysteresis;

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
    pub fn new(models: &[&Model], paces: &[&Pace], step: f64) -> Self {
        let rayleigh =
            |(model, pace): (&&Model, &&Pace)| model.damping.rayleigh(|| &pace.frequencies);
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

    /// For each floor, the share of the acceleration of the floor below that is still to be added to its own.
    pub fn carries(&self) -> Vec<Wide> {
        self.links.iter().map(|link| link.carry).collect()
    }

    /// Loads the springs and eliminates from the roof down, leaving each floor's acceleration but for its carry.
    #[inline(always)]
    pub fn eliminate<H: Hysteresis>(
        &self,
        ground: Wide,
        stories: &mut [Story],
        floors: &mut [Freedom],
    ) {
        let (mut from_above, drag) = (Wide::ZERO, self.drag);
        for story in (0..self.links.len()).rev() {
            vectorise_lanes_only();
            let (link, floor) = (&self.links[story], &floors[story]);
            let below = floors.get(story.wrapping_sub(1)).unwrap_or(&Freedom::REST);
            let (velocity, rate) = (floor.velocity, floor.velocity - below.velocity);
            let (dashpot, inertia) = (link.dashpot * rate, link.mass * (ground + drag * velocity));
            let shear = stories[story].force::<H>(floor, below) + dashpot;
            let load = from_above - (shear + inertia);
            from_above = shear + link.carry * load;
            floors[story].acceleration = load * link.compliance;
        }
    }
}
