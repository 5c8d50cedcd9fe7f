//! A viscous damper with a power law, on an elastic brace (Maxwell's model): F = F₀ (v / v₀)^α for the damper's rate v.
//!
//! The force follows dF/dt = k (ḋ − v), which is integrated by the trapezoidal rule.

use super::law::{Constants, Description, ForceLaw, Memory, Parameter, Quantity, Role, padded};
use crate::lanes::Real;

/// Below this it is friction, which `yielding` describes.
const MIN_EXPONENT: f64 = 0.1;
/// Newton's steps start above the root of a convex function, at most twice as high, so a few are enough.
const ITERATIONS: usize = 3;
/// Keeps logarithms finite at rest.
const TINY: f64 = 1e-20;

pub struct Fluid;

impl ForceLaw for Fluid {
    const DESCRIPTION: Description = Description {
        name: "fluid",
        role: Role::Damper,
        doc: "Fluid dampers on elastic braces, with a force in proportion to a power of their rate. The building's \
              `stiffness` or `period` is that without them.",
        parameters: &[
            Parameter::required(
                "force",
                Quantity::Force,
                "1500 kN",
                "The horizontal force of all a story's dampers together, at that `velocity`.",
            ),
            Parameter::required("velocity", Quantity::Velocity, "0.1 m/s", "Any horizontal rate."),
            Parameter::required("exponent", Quantity::Fraction, "0.4", "The power, from 0.1 to 1."),
            Parameter::required(
                "stiffness",
                Quantity::Stiffness,
                "600 MN/m",
                "The horizontal stiffness of the dampers and their braces, in series with them.",
            ),
        ],
    };
    /// F₀, k / F₀, 1 / α, k v₀ / F₀, and half a step times that.
    const CONSTANTS: usize = 5;
    /// The last deformation, and F / F₀ less what half a step of flow takes from it.
    const MEMORY: usize = 2;

    #[inline]
    fn constants(_stiffness: f64, _height: f64, parameters: &[f64]) -> Constants<f64> {
        let [force, velocity, exponent, stiffness] = std::array::from_fn(|index| parameters[index]);
        let per_force = if force > 0.0 { stiffness / force } else { 0.0 };
        padded([force, per_force, exponent.max(MIN_EXPONENT).recip(), per_force * velocity, TINY])
    }

    #[inline(always)]
    fn set_step<T: Real>([_, _, _, rate, flow, ..]: &mut Constants<T>, step: f64) {
        *flow = *rate * (0.5 * step) + TINY;
    }

    /// Solves f + flow × f^power = trial, for f = F / F₀.
    #[inline(always)]
    fn force<T: Real>(
        [force, per_force, power, _, flow, ..]: &Constants<T>,
        [last, relaxed, ..]: &mut Memory<T>,
        deformation: T,
    ) -> T {
        let trial = *relaxed + *per_force * (deformation - *last);
        let (size, tiny) = (trial.abs() + TINY, trial.like(TINY));
        let mut share = size.min(((size.logarithm() - flow.logarithm()) / *power).exponential());
        for _ in 0..ITERATIONS {
            // The power is bounded below, since single precision would turn slow there.
            let exponent = (share.max(tiny).logarithm() * (*power - 1.0)).max(trial.like(-20.0));
            let secant = *flow * exponent.exponential();
            share -= (share * (secant + 1.0) - size) / (secant * *power + 1.0);
        }
        let share = trial.if_above(trial.like(0.0), share, -share);
        (*last, *relaxed) = (deformation, share + share - trial);
        *force * share
    }

    #[inline(always)]
    fn added_stiffness([force, per_force, ..]: &Constants<f64>) -> f64 {
        force * per_force
    }
}
