//! Models of buildings and soil, and their response to shaking.

mod column;
mod lanes;
mod model;
mod modes;
pub mod soil;
pub mod springs;

pub use column::Column;
pub use lanes::Lanes;
pub use model::{Damping, Foundation, Model, story_matrix};
pub use modes::Modes;
pub use springs::Springs;
