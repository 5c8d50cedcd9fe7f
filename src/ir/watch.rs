//! The `watch` block.

#[derive(Debug, Clone)]
pub struct Watch {}
