//! The demands of earlier events, drawn from the percentiles that their reports hold.
//!
//! A report does not say how its stories vary together, so one score serves them all.

use crate::probability::{Summary, Variable, normal};
use crate::signal::interpolate;

pub fn variable() -> Variable {
    Variable::new("earlier.response")
}

/// Raises each demand to the earlier peak, which is straight in the normal score between percentiles and beyond.
pub fn envelop(demands: &mut [f64], peak: &Summary, scores: &[f64]) {
    const FAR: f64 = 8.0;
    let (inner, outer) = (normal::quantile(0.9), normal::quantile(0.95));
    let reach = (FAR - outer) / (outer - inner);
    let points = [
        (-FAR, peak.p05 - reach * (peak.p10 - peak.p05)),
        (-outer, peak.p05),
        (-inner, peak.p10),
        (0.0, peak.p50),
        (inner, peak.p90),
        (outer, peak.p95),
        (FAR, peak.p95 + reach * (peak.p95 - peak.p90)),
    ];
    for (demand, &score) in demands.iter_mut().zip(scores) {
        *demand = demand.max(interpolate(&points, score));
    }
}

/// The largest responses are those that collapsed.
pub fn has_collapsed(probability: f64, score: f64) -> bool {
    normal::cdf(-score) < probability
}
