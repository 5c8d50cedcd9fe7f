//! The shaking at the site.

use super::words::Shown;
use crate::probability::Summary;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Accelerations are of the larger horizontal component, or along x where the scenario states both, m/s².
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SiteReport {
    /// Degrees north.
    pub latitude: Option<f64>,
    /// Degrees east.
    pub longitude: Option<f64>,
    /// The ShakeMap's event; absent where the scenario states the values.
    pub event: Option<String>,
    pub pga: Summary,
    /// s.
    pub periods: Vec<f64>,
    /// At each period, for 5% damping.
    pub spectrum: Vec<Summary>,
    /// The synthetic motions in each direction; 0 where sensors or given demands tell the response.
    pub motions: usize,
    /// The share of the variance of the largest drift's logarithm that comes from the doubt in the spectrum.
    pub variance_share: f64,
}

impl SiteReport {
    /// What must be known before any figure is read.
    pub fn notice(&self) -> Option<String> {
        let text =
            "NO SENSOR: the response is that of synthetic motions that match the site's spectrum.";
        (self.motions > 0).then(|| text.into())
    }

    pub fn sentence(&self) -> String {
        let source = match &self.event {
            Some(event) if event.is_empty() => "by the ShakeMap".into(),
            Some(event) => format!("by the ShakeMap of {event}"),
            None => "as stated".into(),
        };
        format!("The ground's peak is {}, {source}.", Shown::GRAVITY.interval(&self.pga))
    }
}
