//! A study in sentences and tables, which the terminal and the page both show.

use super::layout;
use super::report::{
    Annual, AnnualFigure, Curve, FailedRun, PlacementReport, Pooled, PortfolioReport, Scored,
    StudyReport, Visit,
};
use crate::probability::Summary;
use crate::report::words::{Shown, chance, count, money, percent, significant, spaced};
use indexmap::IndexMap;

pub const SIMULATED: &str = "simulated";

#[derive(Default)]
pub struct Section {
    pub heading: String,
    pub sentences: Vec<String>,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

/// How a figure is shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Form<'a> {
    Money(Option<&'a str>),
    Ratio,
    Chance,
    Acceleration,
    Plain,
}

impl<'a> Form<'a> {
    pub fn of(figure: &'a str, report: &'a StudyReport) -> Self {
        match figure.split_once('.').unwrap_or((figure, "")) {
            ("cost" | "true_cost", "") => Self::Money(report.currency.as_deref()),
            ("total_cost", currency) => Self::Money(Some(currency)),
            ("cost_ratio" | "drift" | "true_drift", "") | ("error", _) => Self::Ratio,
            ("collapse" | "performance" | "coverage", _) => Self::Chance,
            ("acceleration" | "ground_acceleration", "") => Self::Acceleration,
            _ => Self::Plain,
        }
    }

    pub fn text(self, value: f64) -> String {
        match self {
            Self::Money(currency) => money(value, currency),
            Self::Ratio => percent(value),
            Self::Chance => chance(value),
            Self::Acceleration => Shown::GRAVITY.text(value),
            Self::Plain => significant(value, 3),
        }
    }

    fn interval(self, summary: &Summary) -> String {
        format!("{} to {}", self.text(summary.p05), self.text(summary.p95))
    }
}

fn words(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| (*text).into()).collect()
}

pub fn notices(report: &StudyReport) -> Vec<String> {
    let is_simulated = report.warnings.iter().any(|warning| warning.code == SIMULATED);
    let simulated =
        is_simulated.then(|| "SIMULATED earthquakes and readings enter these figures.".into());
    let failed = (report.failed > 0).then(|| {
        format!("INCOMPLETE: {} of {} gave no result.", report.failed, count(report.runs, "run"))
    });
    simulated.into_iter().chain(failed).chain(report.note.clone()).collect()
}

pub fn case(labels: &IndexMap<String, String>) -> String {
    labels.iter().map(|(axis, label)| format!("{axis} {label}")).collect::<Vec<_>>().join(", ")
}

pub fn failure(failed: &FailedRun) -> String {
    format!("run {} ({}): {}", failed.run, case(&failed.case), failed.fault.message)
}

/// Many methods and scenarios cannot give a collapse, so none at all is not shown as a small chance of one.
fn is_shown((name, summary): &(&String, &Summary)) -> bool {
    *name != "collapse" || summary.mean > 0.0
}

pub fn overall(report: &StudyReport, pooled: &Pooled) -> Section {
    let row = |(name, summary): (&String, &Summary)| {
        let form = Form::of(name, report);
        let interval = if summary.std > 0.0 { form.interval(summary) } else { String::new() };
        vec![name.clone(), form.text(summary.mean), form.text(summary.p50), interval]
    };
    Section {
        heading: format!("Over {}", count(pooled.cases - pooled.failed, "case")),
        columns: words(&["figure", "mean", "median", "90% interval"]),
        rows: pooled.figures.iter().filter(is_shown).map(row).collect(),
        ..Section::default()
    }
}

pub fn annual(report: &StudyReport, annual: &Annual) -> Section {
    let currency = report.currency.as_deref();
    let text = |name: &str, value: f64| match name.rsplit('.').next() {
        Some("cost" | "loss" | "saving") => money(value, currency),
        _ => significant(value, 2),
    };
    let with_error = |name: &str| {
        let AnnualFigure { mean, standard_error } = annual.figures.get(name)?;
        let error = standard_error.filter(|&it| it > 0.0).map(|it| {
            format!(
                " ± {}",
                significant(it * if currency.is_none() && name == "cost" { 100.0 } else { 1.0 }, 2)
            )
        });
        Some(text(name, *mean) + &error.unwrap_or_default())
    };
    let plain = [
        ("cost", "repair cost"),
        ("downtime", "days out of use"),
        ("deaths", "deaths"),
        ("red", "red placards"),
    ];
    let parts: Vec<String> = plain
        .iter()
        .filter_map(|(name, label)| Some(format!("{label} {}", with_error(name)?)))
        .collect();
    let mut sentences = vec![format!("Expected: {}.", parts.join("; "))];
    sentences.extend(with_error("saving").map(|saving| {
        format!(
            "The sensors save {saving}, after their own cost. Without them, the building is shut for {} days from {}; with them, after any placard but green.",
            significant(annual.inspection_days, 2),
            Shown::GRAVITY.text(annual.inspected_from)
        )
    }));
    let compared = [
        ("inspections", "inspections"),
        ("needless_closures", "closures of a sound building"),
        ("missed_damage", "damaged, but left open"),
        ("missed_red", "unsafe, but left open"),
        ("downtime", "days out of use"),
        ("loss", "all costs"),
    ];
    let row = |(name, label): &(&str, &str)| {
        let cell =
            |policy: &str| Some(text(name, annual.figures.get(&format!("{policy}.{name}"))?.mean));
        Some(vec![(*label).into(), cell("without")?, cell("with")?])
    };
    let rows: Vec<Vec<String>> = compared.iter().filter_map(row).collect();
    let group = report
        .by
        .as_ref()
        .zip(annual.group.as_ref())
        .map(|(by, it)| format!(", {} {it}", spaced(by)));
    Section {
        heading: format!("In a year{}", group.unwrap_or_default()),
        sentences,
        columns: if rows.is_empty() {
            Vec::new()
        } else {
            words(&["figure", "without sensors", "with sensors"])
        },
        rows,
    }
}

/// The names of the figures that any point has, in order.
pub fn figures<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Vec<&'a String> {
    let points = curves.into_iter().flat_map(|curve| &curve.points);
    let names: indexmap::IndexSet<_> = points
        .flat_map(|point| point.pooled.figures.iter().filter(is_shown).map(|(name, _)| name))
        .collect();
    names.into_iter().collect()
}

pub fn group(report: &StudyReport, curve: &Curve) -> Option<String> {
    Some(format!("{} {}", spaced(report.by.as_ref()?), curve.group.as_ref()?))
}

pub fn curve(report: &StudyReport, curve: &Curve) -> Section {
    let names = figures([curve]);
    let has_failures = curve.points.iter().any(|point| point.pooled.failed > 0);
    let rows = curve.points.iter().map(|point| {
        let Pooled { cases, failed, figures } = &point.pooled;
        let failed = has_failures.then(|| format!("{failed} of {cases}"));
        let means = names.iter().map(|name| {
            figures
                .get(*name)
                .map_or(String::new(), |summary| Form::of(name, report).text(summary.mean))
        });
        [point.label.clone()].into_iter().chain(failed).chain(means).collect()
    });
    let leading = [curve.axis.clone()].into_iter().chain(has_failures.then(|| "failed".into()));
    let group = group(report, curve).map_or(String::new(), |group| format!(", for {group}"));
    Section {
        heading: format!("Means by {}{group}", spaced(&curve.axis)),
        columns: leading
            .chain(names.iter().map(|name| name.trim_start_matches("performance.").into()))
            .collect(),
        rows: rows.collect(),
        ..Section::default()
    }
}

pub fn portfolio(portfolio: &PortfolioReport) -> Section {
    let mut sentences = Vec::new();
    for total in &portfolio.totals {
        let form = Form::Money(Some(&total.currency));
        sentences.push(format!(
            "Repairing {} costs {} on average. The 90% interval is {} with a correlation of {:.0}% between \
             buildings{}, and {} if their costs all go together.",
            count(total.buildings, "building"),
            form.text(total.cost.mean),
            form.interval(&total.cost),
            100.0 * portfolio.correlation,
            if portfolio.correlated_shaking { " beyond that of their shaking" } else { "" },
            form.interval(&total.fully_correlated),
        ));
    }
    for (number, why) in
        [(portfolio.failed, "no result"), (portfolio.unpriced, "no cost in any currency")]
    {
        sentences
            .extend((number > 0).then(|| {
                format!("The total leaves out {} with {why}.", count(number, "building"))
            }));
    }
    sentences.extend((portfolio.no_sensor > 0).then(|| {
        let plain = count(portfolio.no_sensor, "building");
        format!("The figures of {plain} with no sensor are those of synthetic motions that match the site.")
    }));
    let visits = &portfolio.inspection;
    let levels: indexmap::IndexSet<String> =
        visits.iter().filter_map(|visit| visit.level.as_deref()).map(spaced).collect();
    let weighted =
        if visits.iter().any(|visit| visit.occupants.is_some()) { ", times occupants" } else { "" };
    sentences.push(match levels.into_iter().collect::<Vec<_>>().join(" or ").as_str() {
        "" => "With no performance level to rank by, inspect in order of collapse and drift.".into(),
        level => format!("Inspect in this order: by the risk of missing \"{level}\"{weighted}, and what is unknown first."),
    });
    sentences.extend(portfolio.caution.clone());
    let columns = words(&[
        "rank",
        "building",
        "risk",
        "occupants",
        "placard",
        "drift",
        "story",
        "mean cost",
        "sensors",
        "warnings",
    ]);
    let heading = if portfolio.case.is_empty() {
        "Portfolio".into()
    } else {
        format!("Portfolio at {}", case(&portfolio.case))
    };
    Section { heading, sentences, columns, rows: visits.iter().zip(1..).map(visit).collect() }
        .without_empty_columns()
}

fn visit((visit, rank): (&Visit, usize)) -> Vec<String> {
    let risk = visit.risk.map_or(if visit.failed { "no result" } else { "unknown" }.into(), chance);
    let warnings =
        visit.warnings.split(' ').filter(|code| *code != SIMULATED).collect::<Vec<_>>().join(" ");
    let cells = [
        visit.occupants.map(|people| people.to_string()),
        visit.placard.clone(),
        visit.drift.map(percent),
        visit.floor.clone().or(visit.story.map(|story| story.to_string())),
        visit.cost.map(|cost| money(cost, visit.currency.as_deref())),
        visit.no_sensor.then(|| "none".into()),
        Some(warnings),
    ];
    [rank.to_string(), visit.building.clone(), risk]
        .into_iter()
        .chain(cells.map(Option::unwrap_or_default))
        .collect()
}

pub fn error_form<'a>(report: &'a StudyReport, placement: &PlacementReport) -> Form<'a> {
    if placement.objective == "cost" {
        Form::Money(report.currency.as_deref())
    } else {
        Form::Ratio
    }
}

pub fn placement(report: &StudyReport, placement: &PlacementReport) -> Section {
    let form = error_form(report, placement);
    let within = |value: f64, error: Option<f64>| {
        form.text(value) + &error.map_or(String::new(), |error| format!(" ± {}", form.text(error)))
    };
    let error = |scored: &Scored| within(scored.error, scored.standard_error);
    let what = if placement.objective == "cost" {
        "the mean repair cost"
    } else {
        "the stories' peak drifts"
    };
    let mut sentences = vec![format!(
        "The error is that of the {} method in {what}: the root mean square over {}, ± its standard error. Levels with a \
         sensor in every layout: {}.",
        placement.method,
        count(placement.cases, "simulated case"),
        layout::label(&placement.kept),
    )];
    sentences.extend(placement.declared.as_ref().map(|declared| {
        format!(
            "The scenario's own layout, {}, gives {}.",
            layout::label(&declared.levels),
            error(declared)
        )
    }));
    if let Some(step) = placement.steps.iter().find(|step| !step.exhaustive) {
        sentences.push(format!(
            "From {} on, not every layout was tried.",
            count(step.sensors, "sensor")
        ));
    }
    if placement.steps.is_empty() {
        sentences.push(
            "No layout within the budget gave a result: raise it, or choose another method.".into(),
        );
    }
    let rows = placement.steps.iter().map(|step| {
        vec![
            step.sensors.to_string(),
            layout::label(&step.best.levels),
            error(&step.best),
            step.gain.map_or(String::new(), |gain| within(gain, step.gain_standard_error)),
            step.ties
                .iter()
                .take(3)
                .map(|tie| layout::label(&tie.levels))
                .collect::<Vec<_>>()
                .join("; "),
        ]
    });
    let columns = words(&["sensors", "best levels", "error", "gain", "as good"]);
    Section { heading: "Sensor placement".into(), sentences, columns, rows: rows.collect() }
        .without_empty_columns()
}

impl Section {
    fn without_empty_columns(mut self) -> Self {
        for column in (0..self.columns.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.columns.remove(column);
                self.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        self
    }
}
