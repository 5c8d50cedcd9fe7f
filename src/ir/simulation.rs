//! A ground motion and a true building, which simulated sensors read.

#[derive(Debug, Clone)]
pub struct Simulation {}
