//! The shaking at a building's site, known only by its spectrum.

use crate::probability::Uncertain;
use crate::source::Place;

#[derive(Debug, Clone)]
pub struct Site {
    /// Latitude and longitude, degrees.
    pub position: Option<[f64; 2]>,
    /// The ShakeMap's event; `None` where the scenario states the values.
    pub event: Option<String>,
    /// The peak acceleration of the larger horizontal component, m/s².
    pub pga: Uncertain,
    /// Rising periods in s, each with that component's spectral acceleration at 5% damping, m/s².
    pub spectrum: Vec<(f64, Uncertain)>,
    /// The peak and the spectrum along y, where they are stated. Those above are then along x.
    pub along_y: Option<(Uncertain, Vec<Uncertain>)>,
    /// Present where nothing else tells how the building moved.
    pub motions: Option<Motions>,
    pub place: Place,
}

/// How the motions are made that match a site's spectrum.
#[derive(Debug, Clone)]
pub struct Motions {
    /// The name of the estimate that they give.
    pub estimate: String,
    /// In each direction.
    pub count: usize,
    /// From 5% to 95% of the Arias intensity, s.
    pub duration: Uncertain,
    /// Rising periods in s, each with the component along x over that along y.
    pub component_ratio: Vec<(f64, Uncertain)>,
    /// On the spectrum midway between two periods that are far apart.
    pub interpolation: Uncertain,
    /// On the spectrum at twice the longest period, where it is extrapolated.
    pub extrapolation: Uncertain,
}
