//! One soil column.

use super::Attachment;
use super::identification::{Resolution, Track};
use super::validation::Check;
use crate::probability::Summary;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One soil column.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SoilReport {
    /// The first frequencies on a rigid base, Hz, at median properties: the identified ones where sensors give them
    /// (the geometric mean of two directions), or else the declared ones at small strain.
    pub frequencies: Vec<f64>,
    /// The same at the declared properties.
    pub declared_frequencies: Vec<f64>,
    /// m, from the surface down.
    pub thickness: Vec<f64>,
    /// The declared median velocities, m/s.
    pub declared_velocity: Vec<f64>,
    /// Of the declared median column, from its bottom, or from the outcrop of an elastic base.
    pub transfer: Transfer,
    /// The response along x, where a sensor drives it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<SoilResponse>,
    /// The same along y.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y: Option<SoilResponse>,
    #[serde(skip)]
    pub attachments: Vec<Attachment>,
}

/// The surface's motion over the input's.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Transfer {
    /// Hz, evenly spaced in their logarithm.
    pub frequency: Vec<f64>,
    /// At each frequency.
    pub amplitude: Vec<f64>,
}

/// A column under the record of its deepest sensor that is not withheld.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SoilResponse {
    /// Where the properties come from.
    pub method: SoilMethod,
    /// The name of the sensor that drives the column.
    pub input: String,
    /// Its depth, m.
    pub input_depth: f64,
    /// The first frequency on a rigid base with the properties in `layers`, Hz.
    pub frequency: Summary,
    /// From the surface down.
    pub layers: Vec<SoilLayer>,
    /// At every boundary, sensor and depth asked for, from the surface down.
    pub depths: Vec<SoilDepth>,
    /// The column's motion against each other sensor, from the surface down. Only a withheld one is a test.
    pub sensors: Vec<BuriedCheck>,
    /// With the median of the properties in `layers`.
    pub transfer: Transfer,
    /// The passes of the filter, or the iterations on the curves; 0 for linear soil as declared.
    pub iterations: usize,
    /// Present where `method` is `identified`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub identification: Option<SoilIdentification>,
}

/// Where a column's properties come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SoilMethod {
    /// As declared.
    Linear,
    /// From the curves, at the strains of this record.
    EquivalentLinear,
    /// From the sensors.
    Identified,
}

/// One layer in this earthquake.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SoilLayer {
    /// Of shear waves, m/s: the thickness over the travel time.
    pub velocity: Summary,
    /// The damping ratio, averaged over the thickness.
    pub damping: Summary,
    /// The peak shear strain, in the part of the layer where it is largest.
    pub strain: Summary,
}

/// The peak motion at one depth.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SoilDepth {
    /// m.
    pub depth: f64,
    /// Absolute, m/s².
    pub acceleration: Summary,
    /// Relative to the input's depth, m.
    pub displacement: Summary,
}

/// The column's motion against a sensor's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct BuriedCheck {
    /// The sensor's name.
    pub sensor: String,
    /// m.
    pub depth: f64,
    /// Whether it was kept from the identification.
    pub withheld: bool,
    /// Absolute, m/s².
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub acceleration: Option<Check>,
    /// Relative to the input's sensor, m. Absent where that is on an outcrop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub displacement: Option<Check>,
}

/// How well a column was identified.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct SoilIdentification {
    /// The error of the column's velocities under the input alone, over the size of the recorded ones.
    pub misfit: f64,
    /// The natural logarithm of the probability density of the readings under the model.
    pub log_evidence: f64,
    /// What the sensors cannot tell.
    pub resolution: Resolution,
    /// Each layer's velocity, m/s, through the record, where the soil has a `walk`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub track: Option<Track>,
}
