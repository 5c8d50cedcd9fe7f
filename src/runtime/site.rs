//! Reports the shaking at the site, and shakes a building that has no sensor.

use super::Halt;
use super::estimates::Estimated;
use super::evidence::Evidence;
use crate::estimation::Estimate;
use crate::estimation::site::Shakings;
use crate::ir::{Direction, Scenario};
use crate::loss::variables_of;
use crate::outcome::Warning;
use crate::probability::{Sampler, Summary, Uncertain, normal};
use crate::report::estimates::{EstimateReport, ResponseReport};
use crate::report::site::SiteReport;

/// Odd, so that one of them is the median.
const QUANTILES: usize = 4001;

/// Where the site is all that is known, it fills `estimated`, and the `evidence` says so.
pub fn run(
    scenario: &Scenario,
    estimated: &mut Estimated,
    evidence: &mut Evidence,
    warnings: &mut Vec<Warning>,
) -> Result<Option<SiteReport>, Halt> {
    let Some(site) = &scenario.site else { return Ok(None) };
    let sampler = scenario.run.sampler;
    let mut report = SiteReport {
        latitude: site.position.map(|it| it[0]),
        longitude: site.position.map(|it| it[1]),
        event: site.event.clone(),
        pga: summary(&site.pga, sampler),
        periods: site.spectrum.iter().map(|(period, _)| *period).collect(),
        spectrum: site.spectrum.iter().map(|(_, value)| summary(value, sampler)).collect(),
        ..SiteReport::default()
    };
    let (Some(motions), Some(building)) = (&site.motions, &scenario.building) else {
        return Ok(Some(report));
    };
    let (shakings, mut estimates) =
        (Shakings::new(site, motions, sampler), EstimateReport::new("site"));
    for direction in Direction::BOTH {
        let estimate = shakings.respond(building, direction).map_err(|it| it.at(site.place))?;
        let subject = format!("the site's motions{}", scenario.names.along(direction.name()));
        warnings.extend(estimate.warnings.iter().map(|warning| warning.about(&subject)));
        estimates.set(direction, ResponseReport::new(&estimate, Default::default()));
        estimated.leading.push((direction, estimate));
    }
    estimated.reports.insert(motions.estimate.clone(), estimates);
    let message = "No sensor is on the building, so nothing checks its model. Inspect it, or add sensors at the base and the roof.";
    evidence.doubt(Warning::new("too_few_sensors", message));
    let period = building.x.periods(&building.heights, &|_| 0.0)[0];
    let intensities: Vec<f64> =
        (0..motions.count).map(|it| shakings.log_intensity(it, period)).collect();
    (report.motions, report.variance_share) =
        (motions.count, explained(&intensities, &estimated.leading));
    Ok(Some(report))
}

/// Its percentiles are exact where it has one variable.
fn summary(value: &Uncertain, sampler: Sampler) -> Summary {
    let variables = variables_of(value);
    let score = |index: usize| normal::quantile((index as f64 + 0.5) / QUANTILES as f64);
    match variables.len() {
        0 => Summary::exact(value.median()),
        1 => Summary::of((0..QUANTILES).map(|index| value.evaluate(&|_| score(index)))),
        _ => Summary::of(value.column(&sampler.draws("site/summary", &variables, QUANTILES))),
    }
}

/// The squared correlation between each sample's largest drift and its motion's intensity, as logarithms.
fn explained(intensities: &[f64], estimates: &[(Direction, Estimate)]) -> f64 {
    let count = estimates[0].1.samples.len();
    let drift = |index: usize| {
        let drifts = estimates.iter().flat_map(|(_, it)| &it.samples[index].drift);
        libm::log(drifts.copied().fold(f64::MIN_POSITIVE, f64::max))
    };
    let pairs: Vec<[f64; 2]> =
        (0..count).map(|it| [intensities[it * intensities.len() / count], drift(it)]).collect();
    let [first, second] = [0, 1].map(|side| Summary::of(pairs.iter().map(|pair| pair[side])));
    let products = pairs.iter().map(|[one, other]| (one - first.mean) * (other - second.mean));
    let spread = first.std * second.std;
    let correlation =
        if spread > 1e-12 { products.sum::<f64>() / count as f64 / spread } else { 0.0 };
    (correlation * correlation).min(1.0)
}
