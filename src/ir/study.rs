//! The `study` block.

#[derive(Debug, Clone)]
pub struct Study {}
