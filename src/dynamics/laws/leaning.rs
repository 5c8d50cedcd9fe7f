//! The P-delta effect, as a leaning column: F = −P d / h.

use super::law::{Constants, Description, ForceLaw, Memory, Parameter, Quantity, Role, padded};
use crate::lanes::Real;

/// The push grows no further past this drift ratio, so that a model that has fallen does not overflow.
const MAX_DRIFT: f64 = 0.2;

pub struct Leaning;

impl ForceLaw for Leaning {
    const DESCRIPTION: Description = Description {
        name: "leaning",
        role: Role::Gravity,
        doc: "The weight above a story, acting through its drift.",
        parameters: &[Parameter::required("load", Quantity::Force, "20 MN", "That weight.")],
    };
    const CONSTANTS: usize = 2;
    const MEMORY: usize = 0;

    #[inline]
    fn constants(_stiffness: f64, height: f64, parameters: &[f64]) -> Constants<f64> {
        padded([-parameters[0] / height, MAX_DRIFT * height])
    }

    #[inline(always)]
    fn force<T: Real>(
        [stiffness, limit, ..]: &Constants<T>,
        _memory: &mut Memory<T>,
        deformation: T,
    ) -> T {
        *stiffness * deformation.min(*limit).max(-*limit)
    }

    #[inline(always)]
    fn added_stiffness(constants: &Constants<f64>) -> f64 {
        constants[0]
    }
}
