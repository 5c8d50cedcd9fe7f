//! Profiles of the response, and histories at the sensors.

use super::chart::{Axis, Chart, Pen, Point, Scale, Series};
use super::{cell, grid, table};
use crate::ir::{Direction, offset_words};
use crate::probability::Summary;
use crate::report::Report;
use crate::report::answer::along;
use crate::report::estimates::{ColumnLineReport, ResponseReport};
use crate::report::simulation::Truth;
use crate::report::validation::{Trace, Traced};
use crate::report::words::{Shown, chance, significant};
use maud::{Markup, html};

/// Keeps the page small and each figure legible.
const MAX_TRACED_ESTIMATORS: usize = 3;
const MAX_LINES: usize = 6;
const MAX_TRACES: usize = 30;

struct Profile {
    name: &'static str,
    unit: Shown,
    of_stories: bool,
    estimated: fn(&ResponseReport) -> &Vec<Summary>,
    true_values: fn(&Truth) -> &Vec<f64>,
}

/// A story's value holds over its height, so it is drawn as a step.
pub fn points(values: impl Iterator<Item = f64>, of_stories: bool) -> Vec<Point> {
    let indexed = values.enumerate().map(|(index, value)| (value, index as f64));
    if of_stories {
        indexed.flat_map(|(value, index)| [(value, index + 0.5), (value, index + 1.5)]).collect()
    } else {
        indexed.collect()
    }
}

/// The medians, with the 90% interval shaded if `has_band`.
pub fn profile_series(
    label: String,
    pen: Pen,
    summaries: &[Summary],
    of_stories: bool,
    has_band: bool,
) -> Series {
    let line = |pick: fn(&Summary) -> f64| points(summaries.iter().map(pick), of_stories);
    let series = Series::line(label, pen, line(|summary| summary.p50));
    if has_band && summaries.iter().any(|summary| summary.std > 0.0) {
        series.band(line(|summary| summary.p05), line(|summary| summary.p95))
    } else {
        series
    }
}

fn responses(
    report: &Report,
    direction: Direction,
) -> impl Iterator<Item = (usize, String, &ResponseReport)> {
    report.estimates.iter().enumerate().filter_map(move |(index, (name, estimate))| {
        let label = if *name == estimate.method {
            name.clone()
        } else {
            format!("{name} ({})", estimate.method)
        };
        Some((index, label, estimate.along(direction)?))
    })
}

fn profile(report: &Report, direction: Direction, profile: &Profile) -> Markup {
    let Profile { name, unit, of_stories, estimated, true_values } = *profile;
    let estimates = responses(report, direction).map(|(index, label, response)| {
        profile_series(label, Pen::Numbered(index), estimated(response), of_stories, index == 0)
    });
    let prior = report.prior.as_ref().and_then(|prior| prior.along(direction)).map(|prior| {
        profile_series("prior".into(), Pen::Prior, estimated(prior), of_stories, true)
    });
    let first = usize::from(of_stories);
    let truth = report.truth(direction).map(|truth| {
        Series::dots(
            "truth",
            Pen::Measured,
            true_values(truth)
                .iter()
                .enumerate()
                .map(|(index, value)| (*value, (index + first) as f64)),
        )
    });
    let height = Axis::plain(if of_stories { "Story" } else { "Level" }).scale(Scale::Whole);
    let series = truth.into_iter().chain(estimates).chain(prior).collect();
    Chart::new(format!("{name}{}", along(report, direction)), Axis::new(name, unit), height, series)
        .render()
}

fn column_lines(
    report: &Report,
    direction: Direction,
    response: &ResponseReport,
) -> Option<Markup> {
    let line = |(index, line): (usize, &ColumnLineReport)| {
        profile_series(offset_words(line.offset), Pen::Numbered(index), &line.drift, true, true)
    };
    let series: Vec<Series> =
        response.column_lines.iter().enumerate().take(MAX_LINES).map(line).collect();
    let title = format!("Peak drift by column line{}", along(report, direction));
    let (drift, story) =
        (Axis::new("Peak drift", Shown::PERCENT), Axis::plain("Story").scale(Scale::Whole));
    (!series.is_empty()).then(|| Chart::new(title, drift, story, series).render())
}

fn self_check(report: &Report, response: &ResponseReport) -> Markup {
    let unit = report.units.displacement();
    let rows = response.self_check.iter().rev().map(|check| {
        let peaks = [check.measured, check.predicted]
            .map(|peak| cell(unit.interval(&Summary::exact(peak))));
        [cell(&check.sensor)]
            .into_iter()
            .chain(peaks)
            .chain([cell(format!("{:.0}%", 100.0 * check.miss))])
            .collect()
    });
    table(
        &["Sensor", "Peak displacement", "As the others predict it", "Miss over the whole record"],
        rows,
    )
}

fn story_table(report: &Report, direction: Direction, response: &ResponseReport) -> Markup {
    let interval = |summary: Option<&Summary>, unit: Shown| {
        cell(summary.map_or(String::new(), |summary| unit.interval(summary)))
    };
    let names = report.names();
    let rows = (0..response.drift.len()).rev().map(|story| {
        vec![
            cell(names.short(story + 1)),
            interval(response.drift.get(story), Shown::PERCENT),
            cell(
                response
                    .worst_story
                    .get(story)
                    .filter(|_| response.samples > 1)
                    .map_or(String::new(), |probability| chance(*probability)),
            ),
            interval(response.residual_drift.get(story), Shown::PERCENT),
            interval(response.acceleration.get(story + 1), Shown::GRAVITY),
        ]
    });
    table(
        &[
            &format!("{}{}", names.heading(), along(report, direction)),
            "Peak drift",
            "Is the worst",
            "Residual drift",
            "Acceleration of the floor above",
        ],
        rows,
    )
}

fn given(report: &Report) -> Markup {
    let rows = report.loss.loss.iter().flat_map(|loss| &loss.demands).map(|demand| {
        let Summary { p05, p50, p95, .. } = demand.peak;
        [cell(&demand.label)]
            .into_iter()
            .chain([p05, p50, p95].map(|value| cell(significant(value, 3))))
            .collect()
    });
    table(&["Given demand (SI)", "5th percentile", "Median", "95th percentile"], rows)
}

pub fn profiles(report: &Report) -> Markup {
    let Some((name, leading)) = report.leading() else { return given(report) };
    let units = report.units;
    let profiles = [
        Profile {
            name: "Peak drift",
            unit: Shown::PERCENT,
            of_stories: true,
            estimated: |response| &response.drift,
            true_values: |truth| &truth.drift,
        },
        Profile {
            name: "Peak acceleration",
            unit: Shown::GRAVITY,
            of_stories: false,
            estimated: |response| &response.acceleration,
            true_values: |truth| &truth.acceleration,
        },
        Profile {
            name: "Peak displacement",
            unit: units.displacement(),
            of_stories: false,
            estimated: |response| &response.displacement,
            true_values: |truth| &truth.displacement,
        },
        Profile {
            name: "Peak shear",
            unit: units.force(),
            of_stories: true,
            estimated: |response| &response.shear,
            true_values: |truth| &truth.shear,
        },
    ];
    html! {
        p {
            "Lines are medians; shading and brackets hold 90% of the probability. Damage and cost follow from " code { (name) } "."
            @if report.prior.is_some() { " The prior is the building as declared, under the base record alone." }
        }
        @for sentence in crate::report::properties::fitted_periods(report).iter().filter(|_| report.loss.loss.is_some()) { p { (sentence) } }
        @for (direction, response) in leading.directions() {
            (grid(profiles.iter().map(|quantity| profile(report, direction, quantity)).chain(column_lines(report, direction, response))))
            (story_table(report, direction, response))
            @if !response.self_check.is_empty() { (self_check(report, response)) }
            @for (_, label, response) in responses(report, direction) {
                @if let Some(approach) = &response.approach { p.faint { (label) ": " (approach) } }
            }
        }
    }
}

fn history(report: &Report, direction: Direction, trace: &Trace) -> Markup {
    let timed = |trace: &Trace, values: &[f64]| {
        values
            .iter()
            .enumerate()
            .map(|(index, value)| (trace.start + index as f64 * trace.step, *value))
            .collect::<Vec<_>>()
    };
    let estimates = responses(report, direction)
        .take(if trace.withheld { MAX_TRACED_ESTIMATORS } else { 1 })
        .filter_map(|(index, label, response)| {
            let own =
                response.validation.traces.iter().find(|other| {
                    other.sensor == trace.sensor && other.quantity == trace.quantity
                })?;
            Some(Series::line(label, Pen::Numbered(index), timed(own, &own.estimated)))
        });
    let series = estimates
        .chain([Series::line("measured", Pen::Measured, timed(trace, &trace.measured))])
        .collect();
    let axis = match trace.quantity {
        Traced::Displacement => Axis::new("Displ.", report.units.displacement()),
        Traced::Acceleration => Axis::new("Accel.", Shown::GRAVITY),
    };
    let title = format!(
        "{}, level {}{}{}",
        trace.sensor,
        trace.level,
        along(report, direction),
        if trace.withheld { " — WITHHELD" } else { "" }
    );
    Chart::new(title, Axis::new("Time", Shown::SECOND).scale(Scale::Fitted), axis, series)
        .low()
        .render()
}

fn scores(report: &Report, direction: Direction) -> Markup {
    let rows = responses(report, direction).flat_map(|(_, label, response)| {
        let checks = response.checks();
        let summary = |kind: &str| {
            let of_kind: Vec<_> = checks
                .iter()
                .filter(|(_, _, quantity, _)| quantity.starts_with(kind))
                .map(|(.., check)| *check)
                .collect();
            let (least, most) = (
                of_kind.iter().map(|check| check.ratio).min_by(f64::total_cmp)?,
                of_kind.iter().map(|check| check.ratio).max_by(f64::total_cmp)?,
            );
            let nrms = of_kind
                .iter()
                .filter_map(|check| Some(check.scores.as_ref()?.nrms))
                .max_by(f64::total_cmp);
            let covered: Vec<bool> = of_kind.iter().filter_map(|check| check.covered).collect();
            let inside = if covered.is_empty() {
                "no interval".into()
            } else {
                format!("{} of {}", covered.iter().filter(|inside| **inside).count(), covered.len())
            };
            let ratios = if of_kind.len() > 1 {
                format!("{least:.2} to {most:.2}")
            } else {
                format!("{least:.2}")
            };
            Some(vec![
                cell(&label),
                cell(kind),
                cell(ratios),
                cell(inside),
                cell(nrms.map_or(String::new(), |nrms| significant(nrms, 2))),
            ])
        };
        ["drift", "displacement", "acceleration"]
            .into_iter()
            .filter_map(summary)
            .collect::<Vec<_>>()
    });
    table(
        &[
            &format!("Against unseen sensors{}", along(report, direction)),
            "Peak",
            "Estimated over measured",
            "Inside the interval",
            "Worst NRMS",
        ],
        rows,
    )
}

pub fn histories(report: &Report) -> Markup {
    let traced = |direction| {
        responses(report, direction)
            .map(|(.., response)| &response.validation.traces)
            .find(|traces| !traces.is_empty())
    };
    let parts: Vec<(Direction, &Vec<Trace>)> = Direction::BOTH
        .into_iter()
        .filter_map(|direction| Some((direction, traced(direction)?)))
        .collect();
    html! {
        @if !parts.is_empty() { p { "Displacements are relative to the base. Only a withheld sensor tests a method: it has seen the others." } }
        @for (direction, traces) in parts {
            (scores(report, direction))
            (grid(traces.iter().rev().take(MAX_TRACES).map(|trace| history(report, direction, trace))))
        }
    }
}
