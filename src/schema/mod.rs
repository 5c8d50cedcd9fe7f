//! How blocks, fields and calls are described, and the checked values they yield.
//!
//! These descriptions drive checking, suggestions, completion and the reference manual.

mod dimension;
mod field;
pub mod units;
mod value;

pub use dimension::Dimension;
pub use field::{BlockKind, Bounds, Field, Kind, Measure, Naming, Presence, Signature};
pub use units::Unit;
pub use value::{Entry, Fields, Name, Quantity, Series, Value};
