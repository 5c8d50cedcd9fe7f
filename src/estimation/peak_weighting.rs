//! The `peak_weighting` method: the simplified particle filter of Porter, Beck, Ching and others (section 3.3).
//!
//! Each model is weighted by Π φ(ln(o / ô) / β) over the upper sensors, where o is the recorded peak displacement
//! relative to the base and ô the model's, filtered as the record was.

use super::prior::{self, Ensemble};
use super::{Estimate, Layout, PlanarMethod, Problem, Property};
use crate::ir::options::PeakWeighting;
use crate::outcome::{Failure, Warning};
use crate::probability::{effective_samples, normalize_log_weights};
use crate::records::Channel;

impl PlanarMethod for PeakWeighting {
    fn accepts(&self, layout: &Layout) -> Result<(), Failure> {
        prior::accepts("peak_weighting", layout, &self.prior)?;
        if layout.levels.len() < 2 {
            return Err(Failure::new(
                "`peak_weighting` needs a sensor above the base to weight the models by",
                "add one, or use `prior`",
            ));
        }
        let tabled =
            layout.structure.responses.as_ref().map_or(layout.levels, |table| &table.levels);
        match layout.levels[1..].iter().find(|level| !tabled.contains(level)) {
            None => Ok(()),
            Some(level) => Err(Failure::new(
                format!(
                    "the table of `responses` has no displacement for the sensor at level {level}"
                ),
                format!(
                    "add a column such as `displacement {level} [mm]`, with each model's peak relative to the base"
                ),
            )),
        }
    }

    fn honours(&self, property: Property) -> bool {
        property.is_planar()
    }

    fn run(&self, problem: &Problem) -> Result<Estimate, Failure> {
        let error = self.error;
        let (base, upper) = (&problem.observations.channels[0], problem.observations.upper());
        let levels: Vec<usize> = upper.iter().map(|channel| channel.level).collect();
        let recorded: Vec<f64> = upper.iter().map(|channel| relative_peak(channel, base)).collect();
        let mut ensemble = Ensemble::run(problem, &self.prior, &levels)?;

        let misses = |readings: &Vec<f64>| -> Vec<f64> {
            readings
                .iter()
                .zip(&recorded)
                .map(|(model, recorded)| libm::log(model / recorded))
                .collect()
        };
        let misses: Vec<Vec<f64>> = ensemble.readings.iter().map(misses).collect();
        let likelihood = |misses: &Vec<f64>| {
            misses.iter().map(|miss| -0.5 * (miss / error) * (miss / error)).sum()
        };
        let weights = normalize_log_weights(&misses.iter().map(likelihood).collect::<Vec<f64>>()).ok_or_else(|| {
        Failure::new(
            "no model can be compared with the records, since a sensor or every model shows no displacement",
            "check that each upper sensor has a record of its own, and not the base's",
        )
    })?;
        ensemble
            .samples
            .iter_mut()
            .zip(&weights)
            .for_each(|(sample, weight)| sample.weight = *weight);

        let what = "were weighted by their peak displacements at the upper sensors";
        let mut estimate = ensemble.into_estimate(problem, what)?;
        let effective = effective_samples(weights.iter().copied());
        estimate.effective_samples = Some(effective);
        let best = misses.iter().zip(&weights).max_by(|a, b| a.1.total_cmp(b.1));
        estimate.warnings.extend(best.and_then(|(misses, _)| disagreement(upper, misses, error)));
        estimate.warnings.extend(few_samples(effective, weights.len()));
        Ok(estimate)
    }
}

/// With fewer effective samples than this, the 5th and 95th percentiles are those of single models.
const FEW_SAMPLES: f64 = 20.0;
/// A best model that misses a sensor by more standard deviations than this is not the building.
const FAR: f64 = 3.0;

fn relative_peak(channel: &Channel, base: &Channel) -> f64 {
    let pairs = channel.motion.displacement.iter().zip(&base.motion.displacement);
    pairs.map(|(level, base)| (level - base).abs()).fold(0.0, f64::max)
}

fn disagreement(upper: &[Channel], misses: &[f64], error: f64) -> Option<Warning> {
    let (channel, miss) =
        upper.iter().zip(misses).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let message = format!(
        "the declared building disagrees with the records: its best model has {:.2} times the peak displacement \
         that sensor `{}` shows; widen its uncertainty, or use `auto`",
        libm::exp(*miss),
        channel.name
    );
    (miss.abs() > FAR * error).then(|| Warning::new("model_disagrees", message))
}

fn few_samples(effective: f64, models: usize) -> Option<Warning> {
    let message = if models == 1 {
        "there is one model, so the sensors change nothing; declare what is uncertain, or use `auto`".into()
    } else {
        format!(
            "only {effective:.1} of the {models} models effectively carry weight, so the intervals are too narrow; \
             run more models, or use `auto`"
        )
    };
    (effective < FEW_SAMPLES).then(|| Warning::new("few_effective_samples", message))
}
