//! The stand-in, while the shaking lasts, for the estimators that take too long to run every second.
//!
//! Of many simulated cases, those whose sensors peaked most like the real ones are picked. Least squares over
//! them gives a linear map from the sensors to every story, which is applied to the real signals. Its errors on
//! the same cases, each kept whole, correct its bias and give the intervals.

mod cases;

use crate::dynamics::Model;
use crate::estimation::linear::{self, basis, story_shears};
use crate::estimation::{Estimate, Histories, Layout, PlanarMethod, Problem, Property, Sample};
use crate::ir::building::Structure;
use crate::outcome::Failure;
use crate::probability::{Sampler, Summary};
use crate::signal::peak;
use cases::Case;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

pub const NAME: &str = "learned_interpolation";
/// The cases' histories grow with their number.
pub const MAX_SENSORS: usize = 32;
const NEIGHBOURS: usize = 64;
/// The share of each feature's power that is taken for error, which pulls the map toward straight lines.
/// Real accelerations hold higher modes and local rattle that no model has.
const CHORD_ERROR: f64 = 1e-3;
const ACCELERATION_ERROR: f64 = 0.05;

/// The features are the drift ratio of each chord between neighbouring sensors, then each sensor's acceleration.
pub struct Arrangement {
    /// The declared building at its medians.
    model: Model,
    pub levels: Vec<usize>,
}

pub struct Interpolation {
    pub layout: Arrangement,
    cases: Vec<Case>,
    /// The spread of each element of the cases' signatures.
    spreads: Vec<Summary>,
}

/// From all the features to the drifts, and from the sensors' accelerations to every level's.
struct Map {
    drift: DMatrix<f64>,
    acceleration: DMatrix<f64>,
}

/// The logarithm of the size of a response, then that of each feature's peak against it.
fn signature(features: &[Vec<f64>]) -> Vec<f64> {
    let logarithms: Vec<f64> = features.iter().map(|it| libm::log(peak(it).max(1e-12))).collect();
    // The chords come first; a lone sensor has none.
    let chords = &logarithms[..(features.len() / 2).max(1)];
    let size = chords.iter().sum::<f64>() / chords.len() as f64;
    std::iter::once(size).chain(logarithms.iter().map(|logarithm| logarithm - size)).collect()
}

impl Arrangement {
    /// The drift ratio between two levels, each with its displacement.
    fn chord(&self, (low, below): (usize, &[f64]), (high, above): (usize, &[f64])) -> Vec<f64> {
        let rise: f64 = self.model.heights[low..high].iter().sum();
        below.iter().zip(above).map(|(below, above)| (above - below) / rise).collect()
    }

    /// The features, from each sensor's displacement and acceleration.
    fn features(&self, sensors: &[(&[f64], &[f64])]) -> Vec<Vec<f64>> {
        let end = |index: usize| (self.levels[index], sensors[index].0);
        let chords = (1..sensors.len()).map(|index| self.chord(end(index - 1), end(index)));
        chords.chain(sensors.iter().map(|(_, acceleration)| acceleration.to_vec())).collect()
    }

    /// The map of least squares for these moments. It corrects straight lines, so it honours every sensor.
    fn map(&self, moments: &DMatrix<f64>) -> Map {
        let (sensors, stories) = (self.levels.len(), self.model.stories());
        let (chords, features) = (sensors - 1, 2 * sensors - 1);
        let chord_of =
            |story| self.levels.partition_point(|&level| level <= story).min(chords).max(1) - 1;
        let straight = DMatrix::from_fn(stories, features, |story, feature| {
            f64::from(feature < chords && feature == chord_of(story))
        });
        let level = match sensors {
            1 => DMatrix::repeat(stories + 1, 1, 1.0),
            _ => basis::linear(&self.model.heights, &self.levels),
        };
        let fitted = |straight: DMatrix<f64>, first_target: usize, first: usize| {
            let count = features - first;
            let own = moments.view((first, first), (count, count));
            let missed = moments.view((first_target, first), straight.shape()) - &straight * own;
            let error = DVector::from_fn(count, |index, _| {
                own[(index, index)]
                    * if first + index < chords { CHORD_ERROR } else { ACCELERATION_ERROR }
            });
            match (own + DMatrix::from_diagonal(&error)).cholesky() {
                Some(factor) => straight + factor.solve(&missed.transpose()).transpose(),
                None => straight,
            }
        };
        Map {
            drift: fitted(straight, features, 0),
            acceleration: fitted(level, features + stories, chords),
        }
    }

    fn histories(&self, map: &Map, features: &[Vec<f64>]) -> Histories {
        let heights = &self.model.heights;
        let below = |level: usize, story: usize| if story < level { heights[story] } else { 0.0 };
        let to_levels = DMatrix::from_fn(heights.len() + 1, heights.len(), below) * &map.drift;
        let acceleration = basis::apply(&map.acceleration, &features[self.levels.len() - 1..]);
        let shear = story_shears(&self.model.mass, &acceleration);
        Histories { displacement: basis::apply(&to_levels, features), acceleration, shear }
    }
}

impl Interpolation {
    /// Simulates the training cases for sensors on these levels, whose high-pass has this corner, Hz.
    pub fn learn(
        heights: &[f64],
        structure: &Structure,
        levels: Vec<usize>,
        low_corner: f64,
        sampler: Sampler,
    ) -> Result<Self, Failure> {
        let layout = Arrangement { model: structure.median(heights), levels };
        let cases = cases::simulate(&layout, structure, low_corner, sampler)?;
        if cases.len() <= NEIGHBOURS {
            return Err(Failure::new(
                "models of the building collapse even in weak shaking",
                "check the units of its mass, stiffness and strength",
            ));
        }
        let spread = |index: usize| Summary::of(cases.iter().map(|case| case.signature[index]));
        let spreads = (0..cases[0].signature.len()).map(spread).collect();
        Ok(Self { layout, cases, spreads })
    }

    /// The cases most like these features, with weights that fade to nothing so that none enters with a jump.
    fn neighbours(&self, features: &[Vec<f64>]) -> Vec<(&Case, f64)> {
        let mut own = signature(features);
        own[0] = own[0].clamp(self.spreads[0].p05, self.spreads[0].p95);
        // The size says how far the building has yielded, and so counts for more than any one ratio.
        let stress =
            |index: usize| if index == 0 { (own.len() as f64 / 3.0).max(1.0) } else { 1.0 };
        let distance = |case: &Case| -> f64 {
            let term = |index: usize| {
                let apart =
                    (case.signature[index] - own[index]) / self.spreads[index].std.max(0.05);
                stress(index) * apart * apart
            };
            (0..own.len()).map(term).sum()
        };
        let mut nearest: Vec<_> = self.cases.iter().map(|case| (case, distance(case))).collect();
        nearest.sort_by(|left, right| left.1.total_cmp(&right.1));
        let edge = nearest[NEIGHBOURS].1 + 1e-9;
        nearest.truncate(NEIGHBOURS);
        let total: f64 = nearest.iter().map(|(_, distance)| edge - distance).sum();
        nearest.into_iter().map(|(case, distance)| (case, (edge - distance) / total)).collect()
    }
}

impl PlanarMethod for Interpolation {
    fn accepts(&self, layout: &Layout) -> Result<(), Failure> {
        if layout.levels == self.layout.levels {
            return Ok(());
        }
        Err(Failure::new("the interpolation was learned for other sensors", "learn it for these"))
    }

    /// Its cases are shear buildings as declared.
    fn honours(&self, property: Property) -> bool {
        property.is_planar() && !matches!(property, Property::Frame | Property::Responses)
    }

    fn run(&self, problem: &Problem) -> Result<Estimate, Failure> {
        let (layout, observations) = (&self.layout, problem.observations);
        let motions = || observations.channels.iter().map(|channel| &channel.motion);
        let sensors: Vec<_> =
            motions().map(|it| (&it.displacement[..], &it.acceleration[..])).collect();
        let features = layout.features(&sensors);
        let neighbours = self.neighbours(&features);
        let map =
            layout.map(&neighbours.iter().map(|(case, weight)| &case.moments * *weight).sum());

        let velocities: Vec<_> = motions().map(|motion| &motion.velocity).collect();
        let base_velocity = basis::apply(&map.acceleration.rows(0, 1).into_owned(), &velocities);
        let peaks = |features: &[Vec<f64>], base_velocity| {
            let histories = layout.histories(&map, features);
            linear::peaks(&histories, &layout.model, observations.step, base_velocity)
        };
        let found = peaks(&features, Some(&base_velocity[0][..]));
        let sample = |&(case, weight): &(&Case, f64)| {
            let sample = corrected(&found, case, &peaks(&case.features, None));
            Sample { weight, collapsed: problem.structure.collapses_at(&sample.drift), ..sample }
        };
        let approach = format!(
            "Interpolated between {} levels as the {NEIGHBOURS} likeliest of {} simulated cases suggest, with \
             intervals from the errors on them.",
            layout.levels.len(),
            self.cases.len()
        );
        let samples = neighbours.par_iter().map(sample).collect();
        Ok(Estimate { samples, approach: Some(approach), ..Estimate::default() })
    }
}

/// What the truth would be if the map erred as it did on this case, where it gave `mapped`.
fn corrected(found: &Sample, Case { truth, .. }: &Case, mapped: &Sample) -> Sample {
    let scaled = |found: &[f64], truth: &[f64], mapped: &[f64]| {
        let ratios =
            truth.iter().zip(mapped).map(|(truth, &it)| if it > 0.0 { truth / it } else { 1.0 });
        found.iter().zip(ratios).map(|(found, ratio)| found * ratio).collect()
    };
    // Residual drift is scaled down for training cases with stronger shaking than the record.
    let residual_scale = |story: usize| (found.drift[story] / mapped.drift[story]).min(1.0);
    let residuals: Vec<f64> =
        (0..found.drift.len()).map(|it| found.drift[it] * residual_scale(it)).collect();
    Sample {
        drift: scaled(&found.drift, &truth.drift, &mapped.drift),
        displacement: scaled(&found.displacement, &truth.displacement, &mapped.displacement),
        acceleration: scaled(&found.acceleration, &truth.acceleration, &mapped.acceleration),
        velocity: scaled(&found.velocity, &truth.acceleration, &mapped.acceleration),
        shear: scaled(&found.shear, &truth.shear, &mapped.shear),
        residual_drift: scaled(&residuals, &truth.residual_drift, &mapped.drift),
        ..Sample::default()
    }
}
