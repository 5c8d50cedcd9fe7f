//! How far a building bends and rocks as a whole, which takes it by degrees from a frame to a cantilever wall.

use super::candidate::{Candidate, design_shears, relative_height};
use super::explanation::Kind;
use super::terms::{Term, Terms};
use crate::dynamics::laws::Parameter;
use crate::dynamics::{Bending, Law, Model};
use crate::signal::dot;

/// Keeps the strength of a frame's hinge finite.
const MIN_WALL: f64 = 1e-3;
/// A frame bends by this share of what a wall does.
const FRAME_FLEXURE: f64 = 0.03;
/// Beyond this a building would be a rigid block on springs.
const MAX_ROCKING: f64 = 2.0;

/// Flexure and rocking are strain energies in the first mode, over that of the stories' shear.
pub struct OverallBending {
    flexure: f64,
    rocking: f64,
    /// 0 for a frame and 1 for a wall.
    pub wall: f64,
}

/// The flexure and the rocking that the building's height and period suggest.
fn suggested(candidate: &Candidate, terms: &Terms) -> (f64, f64) {
    let height: f64 = candidate.model.heights.iter().sum();
    let (tall, stiff) = (
        height / terms.median(Term::BendingHeight),
        height / candidate.period() / terms.median(Term::BendingSpeed),
    );
    (tall * tall + stiff * stiff, stiff * stiff)
}

/// Whether a building like this one is more a wall than a frame, unless the records say otherwise.
pub fn is_wall(candidate: &Candidate, terms: &Terms) -> bool {
    OverallBending::new(candidate, terms, Kind::Regular, 1.0).wall > 0.5
}

impl OverallBending {
    /// `factor` multiplies the flexure.
    pub fn new(candidate: &Candidate, terms: &Terms, kind: Kind, factor: f64) -> Self {
        let (flexure, rocking) = suggested(candidate, terms);
        let of_wall = terms.median(Term::WallFlexure);
        let median = match kind {
            Kind::Wall => of_wall,
            Kind::Frame => FRAME_FLEXURE * of_wall,
            _ => (terms.median(Term::Flexure) * flexure).min(of_wall),
        };
        let flexure = (factor * median * libm::exp(terms.shift(Term::Flexure))).min(2.0 * of_wall);
        let wall = flexure * flexure / (flexure * flexure + 0.25 * of_wall * of_wall);
        let rocking = (terms.value(Term::Rocking) * rocking).min(MAX_ROCKING)
            + terms.median(Term::WallHingeShare) * wall * flexure;
        Self { flexure, rocking, wall }
    }

    /// The share of the first mode's strain energy that is in the stories' shear.
    pub fn in_stories(&self) -> f64 {
        1.0 / (1.0 + self.flexure + self.rocking)
    }

    /// `stiffening` is that of a basement or a podium, by story.
    pub fn add_to(&self, model: &mut Model, terms: &Terms, stiffening: &[f64]) {
        let (heights, shear) = (&model.heights, design_shears(&model.mass));
        let drifts: Vec<f64> = shear
            .iter()
            .zip(&model.stiffness)
            .map(|(shear, stiffness)| shear / stiffness)
            .collect();
        let energy = dot(&shear, &drifts);
        let taper = |story| {
            (1.0 - terms.median(Term::RigidityTaper) * relative_height(story, heights.len()))
                * stiffening.get(story).unwrap_or(&1.0)
        };
        let mut bending =
            Bending { stiffness: (0..heights.len()).map(taper).collect(), hinge: None };
        let scale = dot(&bending.drifts(heights, &shear), &shear) / (self.flexure * energy);
        bending.stiffness.iter_mut().for_each(|stiffness| *stiffness *= scale);
        let (foot, overturning) = (&mut bending.stiffness[0], dot(&shear, heights));
        *foot = 1.0 / (1.0 / *foot + self.rocking * energy / (overturning * overturning));
        model.bending = Some(bending);
    }

    /// A wall whose stories have a strength yields at its foot, at about half the load that they would bear. The
    /// hinge has the shape of the first story's loops, as far as the `clough` law has the same parameters.
    pub fn add_hinge(&self, candidate: &mut Candidate, terms: &Terms) {
        let Some(base_shear) = candidate.strength().map(|strength| strength[0]) else { return };
        let Model { heights, springs, bending, .. } = &mut candidate.model;
        let first_story = |parameter: &Parameter| {
            springs.parameter(parameter.name).map_or(0.0, |values| values[0])
        };
        let mut hinge: Vec<f64> =
            Law::Clough.description().parameters.iter().map(first_story).collect();
        // The loads of a straight first mode act at two thirds of the height.
        let arm = 2.0 / 3.0 * heights.iter().sum::<f64>();
        hinge[0] =
            terms.median(Term::WallHingeStrength) * base_shear * arm / (self.wall + MIN_WALL);
        if let Some(bending) = bending {
            bending.hinge = Some(hinge);
        }
        candidate.strength_mut().iter_mut().for_each(|strength| {
            *strength *= 1.0 + terms.median(Term::WallOverstrength) * self.wall
        });
    }
}
