//! A metallic or friction damper, or the lead core of a bearing: elastic and then perfectly plastic.

use super::law::{Constants, Description, ForceLaw, Memory, Parameter, Quantity, Role, padded};
use crate::lanes::Real;

pub struct Yielding;

impl ForceLaw for Yielding {
    const DESCRIPTION: Description = Description {
        name: "yielding",
        role: Role::Damper,
        doc: "Buckling-restrained braces, yielding plates or friction dampers: elastic up to their strength, and then \
              perfectly plastic. The building's `stiffness` or `period` is that without them.",
        parameters: &[
            Parameter::required(
                "strength",
                Quantity::Force,
                "800 kN",
                "The horizontal force at which all a story's dampers together yield or slip.",
            ),
            Parameter::required(
                "stiffness",
                Quantity::Stiffness,
                "150 MN/m",
                "Their horizontal stiffness until then, with their braces.",
            ),
        ],
    };
    const CONSTANTS: usize = 2;
    const MEMORY: usize = 1;

    #[inline]
    fn constants(_stiffness: f64, _height: f64, parameters: &[f64]) -> Constants<f64> {
        let (strength, stiffness) = (parameters[0], parameters[1]);
        padded([stiffness, if stiffness > 0.0 { strength / stiffness } else { 0.0 }])
    }

    #[inline(always)]
    fn force<T: Real>(
        [stiffness, yielding, ..]: &Constants<T>,
        [plastic, ..]: &mut Memory<T>,
        deformation: T,
    ) -> T {
        *plastic = plastic.max(deformation - *yielding).min(deformation + *yielding);
        *stiffness * (deformation - *plastic)
    }

    #[inline(always)]
    fn added_stiffness(constants: &Constants<f64>) -> f64 {
        constants[0]
    }
}
