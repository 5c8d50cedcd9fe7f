//! Models of buildings and soil, and their response to shaking.

pub mod soil;
