//! When `rtle watch` takes shaking to begin and to end.

use crate::schema::units::GRAVITY;

/// Times are in whole seconds of signal.
#[derive(Debug, Clone, Copy)]
pub struct Watch {
    /// m/s².
    pub trigger: f64,
    pub before: i64,
    pub quiet: i64,
    pub longest: i64,
    pub latency: i64,
}

impl Default for Watch {
    fn default() -> Self {
        Self { trigger: 0.005 * GRAVITY, before: 30, quiet: 20, longest: 300, latency: 10 }
    }
}
