//! The few figures that a study keeps of each run's report.

use super::hazard::Consequences;
use super::spread::Spread;
use crate::ir::Direction;
use crate::outcome::Warning;
use crate::probability::Summary;
use crate::report::Report;
use crate::report::estimates::ResponseReport;
use crate::report::placard::Placard;
use indexmap::IndexMap;
use serde::Deserialize;
use serde_json::Value;

pub type Figures = IndexMap<String, Spread>;

pub struct Digest {
    pub figures: Figures,
    pub currency: Option<String>,
    pub placard: Option<Placard>,
    /// The first performance level declared.
    pub first_level: Option<String>,
    /// The story of `drift`, from 1.
    pub story: Option<usize>,
    /// Such as `floor 20`, where that story has a label.
    pub floor: Option<String>,
    /// Whether a site's motions stood in for sensors.
    pub is_plain: bool,
    /// The site's latitude and longitude, and the share of the cost's variance that its shaking gives.
    pub shaking: Option<([f64; 2], f64)>,
    /// The name of the first estimator.
    pub estimator: String,
    pub warnings: Vec<Warning>,
    pub consequences: Consequences,
    /// The same given the true response, where the study has found them.
    pub truth: Option<Consequences>,
}

impl Digest {
    /// `saved` is the report as it is stored, which `paths` point into.
    pub fn new(report: &Report, saved: &Value, paths: &[String]) -> Self {
        let loss = report.loss.loss.as_ref();
        let drift = largest(report, |response| &response.drift);
        let acceleration = largest(report, |response| &response.acceleration);
        let summaries = [("drift", drift), ("acceleration", acceleration)];
        let summaries =
            summaries.into_iter().filter_map(|(name, found)| Some((name.into(), found?.1.into())));
        let exact = numbers(report, saved)
            .into_iter()
            .map(|(name, value)| (name, Summary::exact(value).into()));
        let asked = paths.iter().filter_map(|path| Some((path.clone(), at(saved, path)?.into())));
        let mut warnings = report.warnings.clone();
        if let Some(first) = report.defaults.first() {
            let message = format!(
                "defaults stand in for values that the scenario leaves out, such as `{}`",
                first.field
            );
            warnings.push(Warning::new("defaults", message));
        }
        if let Some(level) = loss.and_then(|loss| loss.levels.iter().find(|it| it.caveat.is_some()))
        {
            let lacking = loss.map(|loss| loss.unchecked.join(", ")).filter(|it| !it.is_empty());
            let message = format!(
                "the chance of a level such as `{}` is {}{}",
                level.name,
                level.caveat.as_deref().unwrap_or_default(),
                lacking.map_or(String::new(), |it| format!("; not checked: {it}"))
            );
            warnings.push(Warning::new("unchecked_level", message));
        }
        Self {
            figures: costs(report).chain(summaries).chain(exact).chain(asked).collect(),
            currency: loss.and_then(|loss| loss.currency.clone()),
            placard: loss.and_then(|loss| loss.placard.clone()),
            first_level: loss.and_then(|loss| loss.levels.first()).map(|level| level.name.clone()),
            story: drift.map(|(index, _)| index + 1),
            floor: drift.and_then(|(index, _)| {
                let names = report.names();
                names.floor(index + 1).map(|_| names.story(index + 1))
            }),
            is_plain: report.site.as_ref().is_some_and(|site| site.motions > 0),
            shaking: shaking(report),
            estimator: report.leading().map(|(name, _)| name.clone()).unwrap_or_default(),
            warnings,
            consequences: Consequences::of(&report.loss),
            truth: Consequences::deserialize(&saved["true_loss"]).ok(),
        }
    }

    pub fn mean(&self, figure: &str) -> Option<f64> {
        Some(self.figures.get(figure)?.summary.mean)
    }
}

/// The shaking gives a share of the response's variance, and the response a share of the cost's.
fn shaking(report: &Report) -> Option<([f64; 2], f64)> {
    let site = report.site.as_ref().filter(|site| site.variance_share > 0.0)?;
    let drivers = &report.loss.loss.as_ref()?.costs.as_ref()?.drivers;
    let response = drivers.iter().find(|it| it.name == crate::loss::Input::Estimates.name())?;
    Some(([site.latitude?, site.longitude?], site.variance_share * response.share))
}

fn responses(report: &Report) -> impl Iterator<Item = &ResponseReport> {
    report
        .leading()
        .into_iter()
        .flat_map(|(_, estimate)| estimate.directions())
        .map(|(_, response)| response)
}

/// The story or level with the largest median in either direction, by its index.
fn largest(
    report: &Report,
    peaks: fn(&ResponseReport) -> &Vec<Summary>,
) -> Option<(usize, Summary)> {
    let all = responses(report).flat_map(|response| peaks(response).iter().copied().enumerate());
    all.max_by(|left, right| left.1.p50.total_cmp(&right.1.p50))
}

fn costs(report: &Report) -> impl Iterator<Item = (String, Spread)> {
    let (cost, ratio) = (report.loss.cost, report.loss.cost_ratio);
    let cdf = report
        .loss
        .loss
        .as_ref()
        .and_then(|loss| loss.costs.as_ref())
        .map_or(&[][..], |costs| &costs.cdf);
    let charted = cost.or(ratio).unwrap_or_default();
    let spread = move |summary: Summary| {
        // The ratio has the cost's shape unless the replacement cost is itself uncertain.
        let scale = if charted.mean > 0.0 { summary.mean / charted.mean } else { 1.0 };
        let is_alike = (summary.std - scale * charted.std).abs() <= 1e-6 * summary.std;
        Spread::with_cdf(summary, cdf.iter().filter(|_| is_alike).map(|point| scale * point[0]))
    };
    let named = [("cost", cost), ("cost_ratio", ratio)].into_iter();
    named.filter_map(move |(name, summary)| Some((name.into(), spread(summary?))))
}

fn numbers(report: &Report, saved: &Value) -> Vec<(String, f64)> {
    let greatest = |values: &mut dyn Iterator<Item = f64>| values.reduce(f64::max);
    let truths: Vec<_> =
        Direction::BOTH.into_iter().filter_map(|direction| report.truth(direction)).collect();
    let outcomes = report.loss.loss.iter().flat_map(|loss| &loss.outcomes);
    let collapses =
        outcomes.filter(|outcome| outcome.name == "collapse").map(|outcome| outcome.probability);
    let ground = responses(report).filter_map(|response| Some(response.acceleration.first()?.p50));
    let single = [
        (
            "collapse",
            greatest(&mut collapses.chain(responses(report).map(|response| response.collapse))),
        ),
        ("ground_acceleration", greatest(&mut { ground })),
        ("true_drift", greatest(&mut truths.iter().flat_map(|truth| truth.drift.iter().copied()))),
        ("true_cost", saved["true_cost"].as_f64()),
        ("functional_days", report.loss.recovery.as_ref().map(|it| it.functional_days.mean)),
    ];
    let levels = report.loss.loss.iter().flat_map(|loss| &loss.levels);
    let mut numbers: Vec<(String, f64)> =
        levels.map(|level| (format!("performance.{}", level.name), level.probability)).collect();
    numbers.extend(single.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
    for name in report.estimates.keys() {
        let errors: Vec<_> = truths.iter().filter_map(|truth| truth.errors.get(name)).collect();
        let mean = |values: Vec<f64>| {
            (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
        };
        let square = mean(errors.iter().map(|errors| errors.error * errors.error).collect());
        let coverage = mean(errors.iter().filter_map(|errors| errors.coverage).collect());
        numbers.extend(square.map(|square| (format!("error.{name}"), square.sqrt())));
        numbers.extend(coverage.map(|coverage| (format!("coverage.{name}"), coverage)));
    }
    numbers
}

/// The number or the summary at a path.
fn at(saved: &Value, path: &str) -> Option<Summary> {
    match crate::report::figure::find(saved, path) {
        Ok(number) => Some(Summary::exact(number)),
        Err((reached, "")) => Summary::deserialize(reached).ok(),
        Err(_) => None,
    }
}
