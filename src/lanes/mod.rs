//! The same arithmetic on several models at once, in the processor's vectors.
//!
//! No operation mixes lanes or fuses a product with a sum, so every instruction set gives the same bits.

mod dispatch;
mod elementary;
mod plain;
mod real;
mod vector;

pub(crate) use dispatch::with_vectors;
pub use dispatch::{Instructions, vectorised};
pub use fearless_simd::{Simd, SimdBase};
pub use plain::{Lanes, vectorise_lanes_only};
pub use real::Real;
pub use vector::{LANES, Vector};
