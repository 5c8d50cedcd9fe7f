//! The answer in plain words: how safe, where damaged, what cost, and how far to trust it.

use super::Report;
use super::estimates::ResponseReport;
use super::loss::Loss;
use super::words::{chance, count, money, percent, significant, spaced};
use crate::ir::Direction;
use crate::probability::Summary;

/// Each part is a few sentences, and empty where the scenario does not ask.
pub struct Answer {
    /// What must be known before any figure is read.
    pub notices: Vec<String>,
    pub safety: Vec<String>,
    pub damage: Vec<String>,
    pub cost: Vec<String>,
    pub trust: Vec<String>,
}

/// The warning that the notice of a simulation already gives.
pub const SIMULATED: &str = "simulated";

/// Drifts within this share of each other do not single out a story.
const TIE: f64 = 0.002;

/// A probability below this is not worth a sentence.
const NEGLIGIBLE: f64 = 0.005;

impl Answer {
    pub fn new(report: &Report) -> Self {
        let simulated = report.simulation.as_ref().map(|_| {
            "SIMULATED earthquake and readings: no real building was measured.".to_owned()
        });
        let loss = report.loss.loss.as_ref();
        Self {
            notices: simulated.into_iter().chain(report.note.clone()).collect(),
            safety: safety(report, loss),
            damage: [
                worst_story(report),
                loss.and_then(likeliest_damage),
                loss.and_then(next_inspection),
            ]
            .into_iter()
            .flatten()
            .collect(),
            cost: loss.map_or(Vec::new(), |loss| cost(report, loss)),
            trust: trust(report),
        }
    }
}

fn listed(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

fn safety(report: &Report, loss: Option<&Loss>) -> Vec<String> {
    let mut sentences = Vec::new();
    if let Some(placard) = loss.and_then(|loss| loss.placard.as_ref()) {
        sentences.push(format!(
            "Suggested placard: {} (probability {}).",
            placard.color.to_uppercase(),
            chance(placard.probability)
        ));
        sentences.push(placard.caution.clone());
    }
    match loss.map_or([].as_slice(), |loss| &loss.levels) {
        [] if report.estimates.is_empty() && loss.is_none() && report.building.is_some() => {
            sentences.push("Not judged: the building has no sensor and no motion, so no response was estimated.".into());
        }
        [] if report.estimates.is_empty() && loss.is_none() => {}
        [] => sentences.push("Not judged: the scenario declares no performance level.".into()),
        levels => sentences.push(format!(
            "Chance of meeting: {}.",
            listed(levels.iter().map(|level| format!(
                "{} {}",
                spaced(&level.name),
                chance(level.probability)
            )))
        )),
    }
    let of_models = report
        .leading()
        .into_iter()
        .flat_map(|(_, estimate)| estimate.directions())
        .map(|(_, response)| response.collapse);
    let of_loss = loss
        .into_iter()
        .flat_map(|loss| &loss.outcomes)
        .filter(|outcome| outcome.name == "collapse")
        .map(|outcome| outcome.probability);
    let collapse = of_models.chain(of_loss).fold(0.0, f64::max);
    if collapse > 0.0 {
        sentences.push(format!("Chance of collapse: {}.", chance(collapse)));
    }
    if let Some(decision) = loss.and_then(|loss| loss.decision.as_ref()) {
        sentences
            .push(format!("The action of least expected cost is to {}.", spaced(&decision.best)));
    }
    sentences
}

/// " along x", where the report has two directions.
pub fn along(report: &Report, direction: Direction) -> String {
    let has_two = report.leading().is_some_and(|(_, estimate)| estimate.directions().count() > 1);
    if has_two { format!(" along {}", direction.name()) } else { String::new() }
}

fn worst_story(report: &Report) -> Option<String> {
    let (_, estimate) = report.leading()?;
    let stories = estimate.directions().flat_map(|(direction, response)| {
        response
            .drift
            .iter()
            .enumerate()
            .map(move |(index, drift)| (direction, response, index, drift))
    });
    let (direction, response, index, drift) =
        stories.max_by(|left, right| left.3.p50.total_cmp(&right.3.p50))?;
    let is_as_large = |other: &&Summary| other.p50 >= drift.p50 * (1.0 - TIE);
    if let alike @ 2.. = response.drift.iter().filter(is_as_large).count() {
        return Some(format!(
            "{alike} stories share the largest drift, {}{}.",
            percent(drift.p50),
            along(report, direction)
        ));
    }
    let sureness = match response
        .worst_story
        .get(index)
        .filter(|_| drift.std > 0.0 && response.drift.len() > 1)
    {
        Some(probability) => format!(" ({} likely the worst)", chance(*probability)),
        None => String::new(),
    };
    Some(format!(
        "Story {} drifted most, by {}{}{sureness}.",
        index + 1,
        percent(drift.p50),
        along(report, direction)
    ))
}

/// The first few of a ranking of locations that have a chance of damage.
fn damaged(loss: &Loss, ranking: &[usize]) -> Option<String> {
    const MOST_NAMED: usize = 3;
    let places = ranking
        .iter()
        .filter_map(|index| loss.locations.get(*index))
        .filter(|place| place.damaged >= NEGLIGIBLE);
    let named: Vec<String> = places
        .take(MOST_NAMED)
        .map(|place| format!("{} ({})", place.label, chance(place.damaged)))
        .collect();
    (!named.is_empty()).then(|| named.join("; "))
}

fn likeliest_damage(loss: &Loss) -> Option<String> {
    let Some(places) = damaged(loss, &loss.likeliest) else {
        return (!loss.locations.is_empty())
            .then(|| "No part of the inventory has a 1% chance of damage.".into());
    };
    let members = damaged(loss, &loss.members).filter(|members| *members != places);
    Some(format!(
        "Likeliest damage: {places}.{}",
        members.map_or(String::new(), |members| format!(" Of the frame: {members}."))
    ))
}

fn next_inspection(loss: &Loss) -> Option<String> {
    let look = loss.plan.as_ref()?.looks.first()?;
    Some(format!("Inspect next: {}, {}.", look.label, count(look.units, "unit")))
}

fn cost(report: &Report, loss: &Loss) -> Vec<String> {
    let (currency, mut sentences) = (loss.currency.as_deref(), Vec::new());
    let Some(total) = report.loss.cost.or(report.loss.cost_ratio) else { return sentences };
    let amount = |value| money(value, currency);
    let of_what = if currency.is_none() { " of the replacement cost" } else { "" };
    let low = currency.map_or(percent(total.p05), |_| significant(total.p05, 3));
    let interval = if total.std > 0.0 {
        format!("; 90% likely {low} to {}", amount(total.p95))
    } else {
        ", with nothing uncertain".into()
    };
    sentences.push(format!("About {}{of_what}{interval}.", amount(total.p50)));
    let ratio = report
        .loss
        .cost_ratio
        .filter(|_| currency.is_some())
        .map_or(String::new(), |ratio| format!(", or {} of replacement", percent(ratio.mean)));
    let prior = loss.prior.as_ref().and_then(|prior| prior.cost).map_or(String::new(), |prior| {
        format!("; {} from the base record alone", amount(prior.mean))
    });
    sentences.push(format!("Mean {}{ratio}{prior}.", amount(total.mean)));
    for exceedance in loss.costs.iter().flat_map(|costs| &costs.exceedance) {
        sentences.push(format!(
            "Chance of passing the {} of {}: {}.",
            exceedance.name,
            amount(exceedance.amount),
            chance(exceedance.probability)
        ));
    }
    let replaced: f64 = loss
        .outcomes
        .iter()
        .filter(|outcome| outcome.name != "repair")
        .map(|outcome| outcome.probability)
        .sum();
    if replaced >= NEGLIGIBLE {
        sentences.push(format!("Chance that it must be replaced: {}.", chance(replaced)));
    }
    if let Some(time) = &report.loss.repair_time {
        sentences.push(format!(
            "Labour: about {} worker-days.",
            significant(time.serial.p50 / 86_400.0, 2)
        ));
    }
    sentences
}

fn trust(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    if let Some((name, estimate)) = report.leading() {
        for (direction, response) in estimate.directions() {
            let checks = [against_truth(report, name, direction), against_withheld(response)];
            sentences.push(basis(report, &estimate.method, direction, response));
            sentences.extend(checks.into_iter().flatten());
        }
    }
    sentences.extend(
        report
            .loss
            .loss
            .as_ref()
            .and_then(|loss| sampling_error(loss, report.loss.cost.or(report.loss.cost_ratio))),
    );
    if !report.defaults.is_empty() {
        let fields = report
            .defaults
            .iter()
            .map(|taken| spaced(taken.field.rsplit('.').next().unwrap_or_default()));
        sentences.push(format!(
            "Defaults were taken for: {}.",
            listed(fields.collect::<indexmap::IndexSet<_>>())
        ));
    }
    if !report.expectations.is_empty() {
        let met = report.expectations.iter().filter(|expectation| expectation.met).count();
        sentences
            .push(format!("{met} of {} met.", count(report.expectations.len(), "expectation")));
    }
    sentences
}

fn basis(report: &Report, method: &str, direction: Direction, response: &ResponseReport) -> String {
    let set = report
        .records
        .iter()
        .flat_map(|records| &records.sets)
        .find(|set| set.soil.is_none() && set.direction == direction.name());
    let sensors = set.map_or(String::new(), |set| {
        let seen = set
            .sensors
            .iter()
            .filter(|sensor| !sensor.withheld && sensor.measured.is_some())
            .count();
        let source = if seen == 0 { "the soil's motion".into() } else { count(seen, "sensor") };
        format!(
            " on {source}, filtered {} to {} Hz",
            significant(set.low_corner, 2),
            significant(set.high_corner, 2)
        )
    });
    let samples = match response.effective_samples {
        Some(effective) => format!(
            "; {} effective samples",
            significant(effective, if effective < 100.0 { 2 } else { 3 })
        ),
        None if response.samples == 1 => "; it gives no error bars".into(),
        None => String::new(),
    };
    format!("Method {method}{}{sensors}{samples}.", along(report, direction))
}

fn against_truth(report: &Report, estimator: &str, direction: Direction) -> Option<String> {
    let errors = report.truth(direction)?.errors.get(estimator)?;
    let stories = errors.drift_ratio.len();
    let covered = errors.coverage.map_or(String::new(), |share| {
        format!(", {:.0} of {stories} inside their intervals", share * stories as f64)
    });
    Some(format!("Drifts are typically {:.0}% off the truth{covered}.", 100.0 * errors.error))
}

fn against_withheld(response: &ResponseReport) -> Option<String> {
    let checks: Vec<_> = response.checks().into_iter().map(|(.., check)| check).collect();
    let worst = checks.iter().map(|check| (check.ratio - 1.0).abs()).max_by(f64::total_cmp)?;
    let covered: Vec<bool> = checks.iter().filter_map(|check| check.covered).collect();
    let inside = if covered.is_empty() {
        String::new()
    } else {
        format!(", {} inside their intervals", covered.iter().filter(|covered| **covered).count())
    };
    Some(format!(
        "{} of unseen sensors: at most {:.0}% off{inside}.",
        count(checks.len(), "peak"),
        100.0 * worst
    ))
}

fn sampling_error(loss: &Loss, cost: Option<Summary>) -> Option<String> {
    let of_cost = loss
        .costs
        .as_ref()
        .zip(cost.filter(|cost| cost.mean > 0.0 && cost.std > 0.0))
        .map(|(costs, cost)| {
            format!("±{:.1}% of the mean cost", f64::max(100.0 * costs.error.mean / cost.mean, 0.1))
        });
    let of_levels = loss
        .levels
        .iter()
        .map(|level| level.error)
        .max_by(f64::total_cmp)
        .map(|error| format!("±{:.1} points on chances", f64::max(100.0 * error, 0.1)));
    let errors = listed(of_cost.into_iter().chain(of_levels));
    (!errors.is_empty()).then(|| format!("Sampling error: {errors}."))
}
