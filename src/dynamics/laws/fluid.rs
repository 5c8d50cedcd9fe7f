//! A viscous damper with a power law: F = F₀ (v / v₀)^α, for the rate v of the story's drift.

use super::law::{Constants, Description, ForceLaw, Memory, Parameter, Quantity, Role, padded};
use crate::lanes::Real;

/// The power law is infinitely steep at rest, so it turns linear below about this share of v₀, as braces make it do.
const LINEAR_BELOW: f64 = 0.1;

pub struct Fluid;

impl ForceLaw for Fluid {
    const DESCRIPTION: Description = Description {
        name: "fluid",
        role: Role::Damper,
        doc: "Fluid dampers with a force in proportion to a power of the rate of the story's drift. Below a tenth of \
              `velocity` they are linear.",
        parameters: &[
            Parameter::required(
                "force",
                Quantity::Force,
                "1500 kN",
                "The horizontal force of all a story's dampers together, at that `velocity`.",
            ),
            Parameter::required(
                "velocity",
                Quantity::Velocity,
                "0.1 m/s",
                "A rate of drift about as high as the earthquake gives.",
            ),
            Parameter::required("exponent", Quantity::Fraction, "0.4", "The power, up to 1."),
        ],
    };
    const CONSTANTS: usize = 3;
    const MEMORY: usize = 0;
    const HAS_DASHPOT: bool = true;
    const IS_DASHPOT_LINEAR: bool = false;

    #[inline]
    fn constants(_stiffness: f64, _height: f64, parameters: &[f64]) -> Constants<f64> {
        let (force, velocity, exponent) = (parameters[0], parameters[1], parameters[2]);
        if velocity <= 0.0 {
            return padded([]);
        }
        let at_rest = force / velocity * libm::pow(LINEAR_BELOW, exponent - 1.0);
        padded([at_rest, (LINEAR_BELOW * velocity).recip(), 0.5 * (exponent - 1.0)])
    }

    #[inline(always)]
    fn force<T: Real>(_constants: &Constants<T>, _memory: &mut Memory<T>, deformation: T) -> T {
        deformation.like(0.0)
    }

    #[inline(always)]
    fn dashpot<T: Real>([at_rest, ..]: &Constants<T>, _memory: &Memory<T>) -> T {
        *at_rest
    }

    #[inline(always)]
    fn damping_force<T: Real>(
        [at_rest, per_linear, power, ..]: &Constants<T>,
        _memory: &Memory<T>,
        rate: T,
    ) -> T {
        let scaled = rate * *per_linear;
        *at_rest * rate * ((scaled * scaled + 1.0).logarithm() * *power).exponential()
    }
}
