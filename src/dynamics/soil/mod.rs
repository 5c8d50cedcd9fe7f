//! Shear waves that travel vertically through horizontal layers of soil.

mod curves;
mod profile;
mod response;
mod waves;

pub use curves::Curves;
pub use profile::{DampingLaw, Layer, Profile};
pub use response::{Compatible, Excitation, Field};
pub use waves::{Input, Load};
