//! Record files, and their way to one aligned set of motions.

mod observations;

pub use observations::{Channel, Motion, Observations};
