//! The files for `--out`: every simulation's loss, and the demands for pelicun.

use super::costs::item_names;
use crate::ir::Direction;
use crate::ir::loss::{Channel, Measure};
use crate::loss::{Engine, Simulated, Tally, channel_value};
use crate::report::Attachment;
use crate::report::csv::{Cell, Writer};
use crate::schema::units::{DAY, GRAVITY};

/// A wide table stops after the simulations that fill so many cells.
const MAX_CELLS: usize = 2_000_000;

/// A row of some leading cells, and then figures.
fn append<const LEADING: usize>(
    writer: &mut Writer,
    leading: [Cell; LEADING],
    figures: impl IntoIterator<Item = f64>,
) {
    writer.row(leading.into_iter().chain(figures.into_iter().map(Cell::Short)));
}

pub fn realizations(engine: &Engine, tally: &Tally) -> Vec<Attachment> {
    let model = engine.model;
    let (priced, timed) = (model.accounting.priced, model.has_repair_times());
    let columns = [("cost", priced), ("serial_days", timed), ("parallel_days", timed)];
    let figures = columns.iter().filter(|(_, wanted)| *wanted).map(|(name, _)| *name);
    let levels = model.levels.iter().map(|level| level.name.as_str());
    let mut writer =
        Writer::with_headings(["simulation", "outcome"].into_iter().chain(figures).chain(levels));
    for (index, total) in tally.totals.iter().enumerate() {
        let values = [total.cost, total.serial_time / DAY, total.parallel_time / DAY]
            .into_iter()
            .zip(columns);
        let values = values.filter(|(_, (_, wanted))| *wanted).map(|(value, _)| value);
        append(
            &mut writer,
            [(index + 1).into(), total.outcome.name().into()],
            values.chain(tally.levels.iter().map(|level| level.degrees[index])),
        );
    }
    let mut files = vec![writer.attachment("realizations.csv")];
    files.extend(priced.then(|| breakdown(engine)));
    files
}

/// The cost before overhead, three times over: by assembly, by inventory and by story.
fn breakdown(engine: &Engine) -> Attachment {
    let model = engine.model;
    let mut paints: Vec<&str> = item_names(model).skip(model.assemblies.len()).collect();
    paints.dedup();
    let paint = |index: usize| {
        paints.iter().position(|it| *it == model.repaintings[index].name).unwrap_or(0)
    };
    let (assemblies, inventories) = (model.assemblies.len(), model.inventories.len());
    let mut names: Vec<String> =
        model.assemblies.iter().map(|it| format!("assembly {}", it.name)).collect();
    names.extend(paints.iter().map(|name| format!("repainting {name}")));
    names.extend(model.inventories.iter().map(|it| format!("inventory {}", it.name)));
    names.extend((1..=model.top_story()).map(|story| format!("story {story}")));
    let digest = |simulated: &Simulated| {
        let mut costs = simulated.costs_by(
            assemblies + paints.len(),
            |it| model.groups[it].assembly,
            |it| assemblies + paint(it),
        );
        costs.extend(
            simulated
                .costs_by(inventories + 1, |it| model.groups[it].inventory, |_| inventories)
                .into_iter()
                .take(inventories),
        );
        costs.extend(simulated.costs_by(
            model.top_story(),
            |it| model.groups[it].story - 1,
            |it| model.repaintings[it].story - 1,
        ));
        costs
    };
    let mut writer =
        Writer::with_headings(["simulation"].into_iter().chain(names.iter().map(String::as_str)));
    let mut number: usize = 0;
    engine.first(MAX_CELLS / names.len()).run(digest, |costs| {
        for at in 0..costs[0].len() {
            number += 1;
            append(&mut writer, [number.into()], costs.iter().map(|column| column[at]));
        }
    });
    writer.attachment("realization_costs.csv")
}

/// Equally likely rows, as the simulations picked them; `None` where the demands were given.
pub fn demand_sample(engine: &Engine) -> Option<Attachment> {
    let response = &engine.response;
    let stories = response
        .estimates
        .iter()
        .flatten()
        .flat_map(|it| &it.samples)
        .map(|it| it.drift.len())
        .max()?;
    let measures = [
        (Measure::Acceleration, "g", GRAVITY, 0..=stories),
        (Measure::Velocity, "mps", 1.0, 0..=stories),
        (Measure::Drift, "unitless", 1.0, 1..=stories),
        (Measure::ResidualDrift, "unitless", 1.0, 1..=stories),
        (Measure::RoofDrift, "unitless", 1.0, 1..=1),
    ];
    let rows = &engine.picks.samples[..engine.count.min(MAX_CELLS / (8 * stories + 6))];
    let (mut headings, mut units) = (vec![String::new()], vec![Cell::from("Units")]);
    let mut columns = Vec::new();
    for (measure, unit, factor, locations) in measures {
        for (location, direction) in
            locations.flat_map(|location| Direction::BOTH.map(|it| (location, it)))
        {
            let channel = Channel::new(measure.clone(), location, direction);
            let value =
                |&pick| channel_value(response.sample(&channel, pick)?, &channel, response.height);
            let column: Option<Vec<f64>> = rows
                .iter()
                .map(|pick| Some(value(pick).filter(|it| it.is_finite())? / factor))
                .collect();
            if let Some(column) = column {
                headings.push(format!(
                    "1-{}-{location}-{}",
                    measure.code(),
                    direction as usize + 1
                ));
                units.push(unit.into());
                columns.push(column);
            }
        }
    }
    let mut writer = Writer::with_headings(headings);
    writer.row(units);
    for row in 0..rows.len() {
        append(&mut writer, [row.into()], columns.iter().map(|column| column[row]));
    }
    Some(writer.attachment("pelicun_demands.csv"))
}
