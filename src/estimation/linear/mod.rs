//! What the linear reconstruction methods share.

pub mod basis;
mod peaks;

pub use peaks::{peaks, story_shears};
