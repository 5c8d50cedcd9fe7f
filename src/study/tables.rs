//! A study's CSV tables, in SI. The long ones are made a few rows at a time.

use super::job::{Finished, Job, Part};
use super::placement::Ranked;
use super::report::{Curve, Visit};
use super::{Context, layout, ledger};
use crate::ir::study::{Portfolio, Study, Subject};
use crate::report::Attachment;
use crate::report::csv::{self, Cell};
use crate::report::tables::{STATISTICS, table, with_statistics};

pub const NAMES: [&str; 5] =
    ["runs.csv", "results.csv", "curves.csv", "inspection.csv", "placement.csv"];

/// Each with a comma after it.
fn axis_headings(study: &Study) -> String {
    study.axes.iter().map(|axis| format!("{},", axis.name)).collect()
}

fn axis_cells(study: &Study, case: usize) -> impl Iterator<Item = Cell> {
    study
        .variants(case)
        .map(|(_, variant)| variant.number.map_or((&variant.label).into(), Cell::from))
}

/// One run's row of `runs.csv`, and its rows of `results.csv`.
pub fn run(context: &Context, job: Job, finished: &Finished) -> [Option<Attachment>; 2] {
    let study = context.study;
    let part = match (job.part, &study.subject) {
        (Part::Building(row), Subject::Portfolio(portfolio)) => {
            Some(("building,", portfolio.buildings.variants[row].label.clone()))
        }
        (Part::Layout(levels), _) => Some(("layout,", layout::label(levels))),
        _ => None,
    };
    let headings =
        format!("run,{}{}", axis_headings(study), part.as_ref().map_or("", |(heading, _)| heading));
    let row = |rest: Vec<Cell>| -> Vec<Cell> {
        let part = part.as_ref().map(|(_, label)| label.into());
        [(job.number + 1).into()]
            .into_iter()
            .chain(axis_cells(study, job.case))
            .chain(part)
            .chain(rest)
            .collect()
    };
    let (status, message) = match &finished.result {
        Ok(digest) => ("done", digest.iter().flat_map(ledger::codes).collect::<Vec<_>>().join(" ")),
        Err(fault) => ("failed", format!("{}; {}", fault.message, fault.remedy)),
    };
    let outcome = row(vec![finished.key.as_ref().into(), status.into(), (&message).into()]);
    let figures = finished.digest().into_iter().flat_map(|digest| &digest.figures);
    let results =
        figures.map(|(name, spread)| with_statistics(row(vec![name.into()]), &spread.summary));
    [
        table(NAMES[0], &format!("{headings}key,status,message"), [outcome]),
        table(NAMES[1], &format!("{headings}figure,{STATISTICS}"), results),
    ]
}

pub fn curves(curves: &[Curve]) -> Option<Attachment> {
    let points =
        curves.iter().flat_map(|curve| curve.points.iter().map(move |point| (curve, point)));
    let rows = points.flat_map(|(curve, point)| {
        point.pooled.figures.iter().map(move |(figure, summary)| {
            let cells = vec![
                (&curve.axis).into(),
                curve.group.as_ref().into(),
                point.value.map_or((&point.label).into(), Cell::from),
                point.pooled.cases.into(),
                point.pooled.failed.into(),
                figure.into(),
            ];
            with_statistics(cells, summary)
        })
    });
    table(NAMES[2], &format!("axis,group,value,cases,failed,figure,{STATISTICS}"), rows)
}

/// `rank` counts from 1, and `row` is the building's in the portfolio.
pub fn visit(
    study: &Study,
    portfolio: &Portfolio,
    case: usize,
    rank: usize,
    (row, visit): &(usize, Visit),
) -> Option<Attachment> {
    let headings = format!(
        "{}rank,building,status,risk,level,occupants,placard,collapse,drift,story,cost,currency,warnings",
        axis_headings(study)
    );
    let cells = [
        rank.into(),
        (&visit.building).into(),
        if visit.failed { "failed" } else { "done" }.into(),
        visit.risk.into(),
        visit.level.as_ref().into(),
        visit.occupants.into(),
        visit.placard.as_ref().into(),
        visit.collapse.into(),
        visit.drift.into(),
        visit.story.into(),
        visit.cost.into(),
        visit.currency.as_ref().into(),
        (&visit.warnings).into(),
    ];
    let labels = portfolio.holdings[*row].labels.iter().map(Cell::from);
    let labels = labels.chain([visit.floor.as_ref().into(), usize::from(visit.no_sensor).into()]);
    let headings = headings.split(',').chain(portfolio.labels.iter().map(String::as_str));
    let headings = headings.chain(["story_name", "no_sensor"]);
    csv::table(NAMES[3], headings, [axis_cells(study, case).chain(cells).chain(labels).collect()])
}

pub fn layouts(ranking: &[Ranked]) -> Option<Attachment> {
    let rows = ranking.iter().enumerate().map(|(index, Ranked { scored, .. })| {
        vec![
            scored.levels.len().into(),
            (index + 1).into(),
            (&layout::label(&scored.levels)).into(),
            scored.error.into(),
            scored.standard_error.into(),
        ]
    });
    table(NAMES[4], "sensors,rank,layout,error,standard_error", rows)
}
