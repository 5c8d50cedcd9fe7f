//! Properties of buildings and soil, identified from records.

/// What an estimator learned of the building itself.
#[derive(Debug, Clone, Default)]
pub struct Identified {}
