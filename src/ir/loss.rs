//! What can be damaged, what repair costs, and how performance is judged.

#[derive(Debug, Clone, Default)]
pub struct LossModel {}
