//! A backbone that cracks and then yields, with unloading and reloading along the line to the origin.

use super::bilinear::{HARDENING, STRENGTH};
use super::{CONSTANTS, Constants, Hysteresis, Law, Memory, Real, padded};
use crate::schema::{Field, Kind, Signature};

pub static LAW: Law = Law::of::<Trilinear>(Signature::new(
    "trilinear",
    "Origin-oriented: cracks, then yields, and returns along the line from its furthest point to the origin. \
     Suits shear walls and braces.",
    &[
        STRENGTH,
        HARDENING,
        Field::optional(
            "cracking",
            Kind::FRACTION.uncertain().list(),
            "33%",
            "Story shear at cracking over `strength`.",
        ),
        Field::optional(
            "cracked",
            Kind::FRACTION.uncertain().list(),
            "30%",
            "Stiffness between cracking and yield over initial stiffness; taken as no less than `hardening`.",
        ),
    ],
));

struct Trilinear;

impl Hysteresis for Trilinear {
    const MEMORY: usize = 2;

    fn constants(stiffness: f64, _height: f64, parameters: &[f64]) -> [f64; CONSTANTS] {
        let (strength, cracking) = (parameters[0], parameters[0] * parameters[2].min(1.0));
        let third = stiffness * parameters[1];
        let second = (stiffness * parameters[3]).max(third).max(f64::MIN_POSITIVE);
        let cracks_at = cracking / stiffness;
        // Each later branch as its force at no deformation, and its slope.
        let second_intercept = cracking - second * cracks_at;
        let third_intercept =
            strength - third * cracks_at - (strength - cracking) * (third / second);
        padded([stiffness, second_intercept, second, third_intercept, third])
    }

    #[inline(always)]
    fn force<T: Real>(
        [stiffness, second_intercept, second, third_intercept, third, ..]: &Constants<T>,
        [forward, backward, ..]: &mut Memory<T>,
        deformation: T,
    ) -> T {
        *forward = forward.max(deformation);
        *backward = backward.max(-deformation);
        let reach = deformation.if_above(deformation.like(0.0), *forward, *backward);
        let backbone = (*second_intercept + *second * reach).min(*third_intercept + *third * reach);
        stiffness.min(backbone / reach.max(reach.like(f64::MIN_POSITIVE))) * deformation
    }
}
