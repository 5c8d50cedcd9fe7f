//! Kinematic hardening: an elastic spring beside an elastic, perfectly plastic one.

use super::{CONSTANTS, Constants, Hysteresis, Law, Memory, Real, padded};
use crate::schema::{Dimension, Field, Kind, Signature};

pub(super) const STRENGTH: Field = Field::optional(
    "strength",
    Kind::positive(Dimension::FORCE).uncertain().list(),
    "[1750, 1680, 1550] kN",
    "Story shear at yield. Left out, it follows from the building's `yield_drift`.",
);

pub(super) const HARDENING: Field = Field::optional(
    "hardening",
    Kind::FRACTION.uncertain().list(),
    "5%",
    "Stiffness after yield over initial stiffness.",
);

pub static LAW: Law = Law::of::<Bilinear>(Signature::new(
    "bilinear",
    "Yields with kinematic hardening, and unloads at its initial stiffness. Suits steel.",
    &[STRENGTH, HARDENING],
));

struct Bilinear;

impl Hysteresis for Bilinear {
    const MEMORY: usize = 1;

    fn constants(stiffness: f64, _height: f64, parameters: &[f64]) -> [f64; CONSTANTS] {
        let (strength, hardening) = (parameters[0], parameters[1]);
        padded([stiffness, stiffness * (1.0 - hardening), strength / stiffness])
    }

    #[inline(always)]
    fn force<T: Real>(
        [stiffness, lost, yielding, ..]: &Constants<T>,
        [plastic, ..]: &mut Memory<T>,
        deformation: T,
    ) -> T {
        *plastic = plastic.max(deformation - *yielding).min(deformation + *yielding);
        *stiffness * deformation - *lost * *plastic
    }
}
