//! How far a building bends and rocks as a whole, which takes it by degrees from a frame to a cantilever wall.

use super::doubts::{Doubt, Doubts};
use super::stick::{Stick, bending_drifts, design_shears, place};
use crate::signal::dot;

/// The height at which a frame's columns let it bend as much as its stories shear, m.
const BENDING_HEIGHT: f64 = 130.0;
/// The height over the period at which walls bend, and soil rocks, as much as the stories shear, m/s.
const BENDING_SPEED: f64 = 200.0;
/// The flexure of a slender wall. At half of it, a building is half a wall.
const WALL_FLEXURE: f64 = 8.0;
/// The share of a wall's flexure that comes from the hinge at its foot.
const IN_HINGE: f64 = 0.2;

/// Flexure and rocking are strain energies in the first mode, over that of the stories' shear.
pub struct Bending {
    flexure: f64,
    rocking: f64,
    /// 0 for a frame and 1 for a wall.
    pub wall: f64,
}

/// The flexure and the rocking that the building's height and period suggest.
fn suggested(stick: &Stick) -> (f64, f64) {
    let height: f64 = stick.heights.iter().sum();
    let (tall, stiff) = (height / BENDING_HEIGHT, height / stick.period() / BENDING_SPEED);
    (tall * tall + stiff * stiff, stiff * stiff)
}

/// The score of [`Doubt::Flexure`] that makes a building like this one a wall.
pub fn wall_score(stick: &Stick, doubts: &Doubts) -> f64 {
    doubts.score(Doubt::Flexure, WALL_FLEXURE / suggested(stick).0)
}

impl Bending {
    pub fn new(stick: &Stick, doubts: &Doubts) -> Self {
        let (flexure, rocking) = suggested(stick);
        let flexure = (doubts.value(Doubt::Flexure) * flexure).min(2.0 * WALL_FLEXURE);
        let wall = flexure * flexure / (flexure * flexure + 0.25 * WALL_FLEXURE * WALL_FLEXURE);
        let rocking = (doubts.value(Doubt::Rocking) * rocking).min(2.0) + IN_HINGE * wall * flexure;
        Self { flexure, rocking, wall }
    }

    /// The share of the first mode's strain energy that is in the stories' shear.
    pub fn in_stories(&self) -> f64 {
        1.0 / (1.0 + self.flexure + self.rocking)
    }

    pub fn add_to(&self, stick: &mut Stick) {
        let (heights, shear) = (stick.heights, design_shears(&stick.mass));
        let drifts: Vec<f64> = shear
            .iter()
            .zip(&stick.stiffness)
            .map(|(shear, stiffness)| shear / stiffness)
            .collect();
        let energy = dot(&shear, &drifts);
        let taper: Vec<f64> =
            (0..heights.len()).map(|story| 1.0 - 0.6 * place(story, heights.len())).collect();
        let scale = dot(&bending_drifts(heights, &taper, &shear), &shear) / (self.flexure * energy);
        stick.bending = taper.iter().map(|taper| taper * scale).collect();
        let overturning = dot(&shear, heights);
        stick.bending[0] =
            1.0 / (1.0 / stick.bending[0] + self.rocking * energy / (overturning * overturning));
    }

    /// A wall yields at its foot, at about half the load that its stories would bear.
    pub fn hinge(&self, stick: &mut Stick) {
        let arm = 2.0 / 3.0 * stick.heights.iter().sum::<f64>();
        stick.hinge = 0.7 * stick.strength[0] * arm / (self.wall + 1e-3);
        stick.strength.iter_mut().for_each(|strength| *strength *= 1.0 + 0.5 * self.wall);
    }
}
