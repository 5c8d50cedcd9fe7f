//! A plane frame as the analyst knows it.

pub use crate::dynamics::frame::{Member, MemberKind};

use crate::dynamics::frame::{Footing, Geometry, Quality};
use crate::probability::Uncertain;

#[derive(Debug, Clone)]
pub struct Frame {
    pub name: String,
    pub geometry: Geometry,
    /// Stories 1..n.
    pub quality: Vec<Quality<Uncertain>>,
    /// One for each column line.
    pub footings: Vec<Footing<Uncertain>>,
}

impl Frame {
    /// In the order of a sample's `padi` and `shear_ratio`.
    pub fn members(&self) -> &[Member] {
        &self.geometry.members
    }
}
