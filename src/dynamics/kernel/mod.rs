//! The one explicit time step, for a batch of models with one in each lane, in single or double precision.
//!
//! The scheme is central differences with the linear terms taken implicitly (operator splitting), so it needs no
//! iteration. With r the restoring forces, K the springs' initial stiffness and C the viscous damping,
//!
//! (M + ½ Δt C + θ Δt² K) aₙ = −M 1 gₙ − r(uₙ) − C vₙ₋½,  vₙ₊½ = vₙ₋½ + Δt aₙ,  uₙ₊₁ = uₙ + Δt vₙ₊½.
//!
//! θ = 0 is plain central differences, θ = 1/12 makes elastic periods exact to fourth order (Fox and Goodwin), and
//! θ ≥ 1/4 is stable for any step. A step allocates nothing.

mod batch;
mod dense;
mod diaphragms;
mod element;
mod parts;
mod step;
mod story;
#[cfg(test)]
mod tests;

pub use batch::Batch;
pub use dense::Dense;
pub use diaphragms::Diaphragms;
pub use step::{Banded, Solver};
pub use story::{Floor, Story};

/// The θ that makes periods exact to fourth order.
pub const ACCURATE: f64 = 1.0 / 12.0;
/// A θ that is stable for any step, even where a degree of freedom has no mass.
pub const STABLE: f64 = 0.3;
