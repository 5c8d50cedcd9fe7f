//! Models of buildings and soil, and their response to shaking.

mod column;
mod elements;
pub mod ensemble;
pub mod frame;
pub mod isolation;
pub mod kernel;
pub mod laws;
mod matrices;
mod model;
mod modes;
mod realize;
mod recorder;
mod response;
pub mod soil;
mod spatial;
pub mod statics;

pub use crate::ir::building::{Damping, Foundation, Peaks};
pub use column::Column;
pub use elements::Elements;
pub use laws::Law;
pub use matrices::{Rayleigh, story_matrix};
pub use model::{Bending, Model};
pub use modes::Modes;
pub use response::{Request, Response, Shaking};
pub use spatial::{Line, SpatialModel};
