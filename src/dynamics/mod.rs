//! Models of buildings and soil, and their response to shaking.

mod column;
pub mod copies;
pub mod ensemble;
pub mod frame;
mod model;
mod modes;
mod recorder;
mod response;
pub mod soil;
pub mod springs;

pub use column::Column;
pub use model::{Damping, Foundation, Model, story_matrix};
pub use modes::Modes;
pub use response::{Peaks, Request, Response, Shaking};
pub use springs::Springs;
