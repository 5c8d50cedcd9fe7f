//! The building from the side, with its sensors and where it is damaged.

use super::chart::at;
use super::{bar, cell, grid, table};
use crate::ir::Names;
use crate::report::Report;
use crate::report::loss::{Location, Loss};
use crate::report::records::SensorReport;
use crate::report::words::{chance, money, percent, spaced};
use maud::{Markup, html};

/// From pale to dark, so that the order survives colour blindness and a grey printer.
const SHADES: [&str; 5] = ["#fff7db", "#fed98e", "#fe9929", "#cc4c02", "#662506"];
/// Unless some drift is larger; so that a harmless one never looks alarming.
const DARKEST_DRIFT: f64 = 0.02;
const MAX_BAYS: usize = 7;
const MAX_LISTED: usize = 12;
const LEFT: f64 = 46.0;
const RIGHT: f64 = 282.0;

/// The fill for a share from 0 to 1, and an ink that reads on it.
pub fn shade(share: f64) -> (&'static str, &'static str) {
    let index = ((share * SHADES.len() as f64) as usize).min(SHADES.len() - 1);
    (SHADES[index], if index < 3 { "#000" } else { "#fff" })
}

pub fn shade_key() -> Markup {
    html! {
        @for (index, fill) in SHADES.iter().enumerate() {
            li { svg viewBox="0 0 26 10" aria-hidden="true" { rect width="26" height="10" fill=(fill) {} } (20 * index) "–" (20 * index + 20) "%" }
        }
    }
}

/// One column of the drawing: for each story, the share that colours it and its label.
struct Bay {
    name: String,
    stories: Vec<Option<(f64, String)>>,
}

/// One bay for each inventory, by consequence.
fn damage_bays(loss: &Loss, stories: usize) -> Vec<Bay> {
    let mut names: Vec<&str> = Vec::new();
    for place in
        loss.likeliest.iter().filter_map(|index| loss.locations.get(*index)).chain(&loss.locations)
    {
        if names.len() < MAX_BAYS && !names.contains(&place.inventory.as_str()) {
            names.push(&place.inventory);
        }
    }
    let bay = |name: &str| {
        let story = |story: usize| {
            let here = loss
                .locations
                .iter()
                .filter(|place| place.inventory == name && place.story.min(stories) == story);
            let (damaged, units) = here.fold((0.0, 0.0), |(damaged, units), place| {
                (damaged + place.damaged * place.units as f64, units + place.units as f64)
            });
            (units > 0.0).then(|| (damaged / units, chance(damaged / units)))
        };
        Bay { name: spaced(name), stories: (1..=stories).map(story).collect() }
    };
    names.into_iter().map(bay).collect()
}

/// One bay for each direction in which stories are judged as a whole.
fn structure_bays(loss: &Loss, names: &Names, stories: usize) -> Vec<Bay> {
    let bay = |direction: &str| {
        let judged = || {
            loss.structure.iter().flat_map(|it| &it.stories).filter(|it| it.direction == direction)
        };
        let story = |story: usize| {
            let moderate: f64 = judged()
                .find(|it| it.story == story)?
                .states
                .iter()
                .skip(1)
                .map(|it| it.probability)
                .sum();
            Some((moderate, chance(moderate)))
        };
        judged().next()?;
        Some(Bay {
            name: names.along(direction).trim().into(),
            stories: (1..=stories).map(story).collect(),
        })
    };
    ["x", "y"].into_iter().filter_map(bay).collect()
}

/// One bay for each direction, shaded by drift.
fn drift_bays(report: &Report) -> Vec<Bay> {
    let responses = || report.leading().into_iter().flat_map(|(_, estimate)| estimate.directions());
    let largest = responses()
        .flat_map(|(_, response)| &response.drift)
        .map(|drift| drift.p50)
        .fold(DARKEST_DRIFT, f64::max);
    let bays = responses().map(|(direction, response)| Bay {
        name: report.names().along(direction.name()).trim().into(),
        stories: response
            .drift
            .iter()
            .map(|drift| Some((drift.p50 / largest, percent(drift.p50))))
            .collect(),
    });
    bays.collect()
}

fn sensor_mark(x: f64, y: f64, sensor: &SensorReport) -> Markup {
    let fill = if sensor.withheld || sensor.measured.is_none() { "#fff" } else { "#0072b2" };
    html! {
        g transform={ "translate(" (at(x)) " " (at(y)) ")" } {
            title { (sensor.name) }
            path d=(if sensor.measured.is_some() { "M0 0l10 -5v10z" } else { "M1 -4l8 8m0 -8l-8 8" }) fill=(fill) stroke="#0072b2" stroke-width="1.3" {}
        }
    }
}

fn drawing(report: &Report, title: &str, heights: &[f64], bays: &[Bay], has_key: bool) -> Markup {
    let (top, total) = (12.0, heights.iter().sum::<f64>());
    let bottom = top + (heights.len() as f64 * 36.0).clamp(70.0, 400.0);
    let y =
        |level: usize| bottom - (bottom - top) * heights.iter().take(level).sum::<f64>() / total;
    let (width, label_every) = ((RIGHT - LEFT) / bays.len() as f64, heights.len().div_ceil(25));
    let names = report.names();
    let sets =
        report.records.iter().flat_map(|records| &records.sets).filter(|set| set.soil.is_none());
    let sensors: Vec<&SensorReport> = sets.flat_map(|set| &set.sensors).collect();
    html! {
        figure {
            figcaption { (title) }
            svg viewBox={ "0 0 360 " (bottom + 62.0) } role="img" aria-label=(title) {
                text transform={ "translate(12 " ((top + bottom) / 2.0) ") rotate(-90)" } text-anchor="middle" { (names.heading()) }
                @for story in 0..heights.len() {
                    @let (upper, lower) = (y(story + 1), y(story));
                    @let middle = at((upper + lower) / 2.0 + 4.0);
                    @if story % label_every == 0 { text x=(LEFT - 7.0) y=(middle) text-anchor="end" { (names.initials(story + 1)) } }
                    @for (index, bay) in bays.iter().enumerate() {
                        @let (left, content) = (LEFT + index as f64 * width, bay.stories.get(story).and_then(Option::as_ref));
                        @let (fill, ink) = content.map_or(("#fff", "#000"), |(share, _)| shade(*share));
                        rect x=(at(left)) y=(at(upper)) width=(at(width)) height=(at(lower - upper)) fill=(fill) stroke="#57606a" stroke-width="0.6" {}
                        @if let Some((_, label)) = content.filter(|_| lower - upper >= 11.0) {
                            text x=(at(left + width / 2.0)) y=(middle) text-anchor="middle" font-size="10" fill=(ink) { (label) }
                        }
                    }
                }
                path d={ "M" (LEFT - 18.0) " " (bottom) "H" (RIGHT + 4.0) } stroke="#1b1f24" stroke-width="3" {}
                @for (index, bay) in bays.iter().enumerate() {
                    @let name: String = bay.name.chars().take(16).collect();
                    text transform={ "translate(" (at(LEFT + (index as f64 + 0.5) * width + 6.0)) " " (bottom + 14.0) ") rotate(-30)" } text-anchor="end" { (name) }
                }
                @for level in 0..=heights.len() {
                    @for (index, sensor) in sensors.iter().filter(|sensor| sensor.level == Some(level)).take(5).enumerate() {
                        (sensor_mark(RIGHT + 7.0 + 13.0 * index as f64, y(level), sensor))
                    }
                }
            }
            @if has_key { ul.legend { (shade_key()) } }
            @if !sensors.is_empty() { p.faint { "Triangles are sensors: filled if used, hollow if withheld. A cross is a faulty one." } }
        }
    }
}

fn ranked(loss: &Loss, heading: &str, ranking: &[usize]) -> Markup {
    let rows = ranking.iter().filter_map(|index| loss.locations.get(*index)).take(MAX_LISTED).map(
        |place| {
            let states = place
                .states
                .iter()
                .enumerate()
                .filter(|(_, state)| state.probability >= 0.005)
                .map(|(index, state)| {
                    format!("{} {}", loss.state(place, index), chance(state.probability))
                });
            let cost = loss
                .costs
                .as_ref()
                .map_or(String::new(), |_| money(place.cost, loss.currency.as_deref()));
            vec![
                cell(&place.label),
                bar(place.damaged, &chance(place.damaged)),
                cell(states.collect::<Vec<_>>().join(", ")),
                cell(cost),
            ]
        },
    );
    table(&[heading, "Chance that a unit is damaged", "By state", "Mean cost"], rows)
}

pub fn render(report: &Report) -> Markup {
    let loss = report.loss.loss.as_ref();
    let judged = loss.into_iter().flat_map(|loss| &loss.structure).flat_map(|it| &it.stories);
    let highest = loss
        .into_iter()
        .flat_map(|loss| &loss.locations)
        .map(|place| place.story)
        .chain(judged.map(|it| it.story))
        .max()
        .unwrap_or(0);
    let heights =
        report.building.as_ref().map_or(vec![1.0; highest], |building| building.heights.clone());
    let drawings = [
        (
            "Chance of moderate or worse structural damage",
            loss.map_or(Vec::new(), |loss| structure_bays(loss, &report.names(), heights.len())),
            true,
        ),
        (
            "Share of units that are damaged",
            loss.map_or(Vec::new(), |loss| damage_bays(loss, heights.len())),
            true,
        ),
        ("Median peak drift", drift_bays(report), false),
    ];
    let drawings =
        drawings.into_iter().filter(|(_, bays, _)| !bays.is_empty() && !heights.is_empty());
    let frames = report.frames.iter().flat_map(|frame| super::frame::figures(report, frame));
    html! {
        (grid(drawings.map(|(title, bays, has_key)| drawing(report, title, &heights, &bays, has_key)).chain(frames)))
        @if let Some(loss) = loss {
            (ranked(loss, "Members of the frame", &loss.members))
            @let (structure, rest): (Vec<usize>, Vec<usize>) = loss.likeliest.iter().partition(|it| loss.locations.get(**it).is_some_and(Location::is_structural));
            @if loss.members.is_empty() { (ranked(loss, "Structure, the most severely damaged first", &structure)) }
            (ranked(loss, "Damage, the costliest first", &rest))
        }
    }
}
