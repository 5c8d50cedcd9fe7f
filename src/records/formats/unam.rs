//! Mexico's standard acceleration file, ASA 2.0: a column for each channel.

use super::lines::{Entries, Lines, first_word};
use super::{TextFormat, has_lines, unknown_unit};
use crate::outcome::Failure;
use crate::records::clock::DAY;
use crate::records::{Orientation, Start, Timing, Trace, acceleration_unit};

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "UNAM ASA",
    detect: |head| has_lines(head, &["archivo estandar de aceleracion"]),
    read,
};

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    // The comments above this line are free text, which may hold bare numbers.
    let titles = lines.clone().position(|line| line.trim().starts_with("DATOS DE ACELERACION"));
    let header = lines.entries_of(titles.unwrap_or(0))?;
    lines.entries()?;
    // Channels 1 to 6 and 7 to 12 each have a line, with a slash before each value.
    let each = |label: &str| -> Vec<&str> {
        let values = header.values(label).flat_map(|line| line.split('/'));
        values.map(str::trim).filter(|value| !value.is_empty()).collect()
    };
    let (components, steps) = (each("orientacion"), each("intervalo de muestreo"));
    let counts = each("num. total de muestras").into_iter();
    let counts: Vec<usize> =
        counts.map(|count| lines.promised(count.parse().ok())).collect::<Result<_, _>>()?;
    if counts.is_empty() || [components.len(), steps.len()] != [counts.len(); 2] {
        return Err(lines.fault("the header lacks a direction, a step or a count for some channel"));
    }
    let unit = first_word(header.value("unidades de los datos"));
    let unit = acceleration_unit(unit)
        .ok_or_else(|| unknown_unit(header.line_of("unidades de los datos"), unit))?;
    let mut shared = Trace {
        station: header.value("clave de la estacion").into(),
        unit: Some(unit),
        ..Trace::default()
    };
    shared.set_start(header.value("hora de la primera muestra"), start(&header));
    let columns =
        lines.columns(counts.len(), counts.iter().max().copied(), &mut shared.warnings)?;
    let trace = |(index, mut samples): (usize, Vec<f64>)| {
        samples.truncate(counts[index]);
        Trace {
            component: components[index].into(),
            // West is written O, for oeste.
            orientation: Orientation::from_label(&components[index].replace('O', "W")),
            timing: steps[index].parse().map_or(Timing::Unknown, Timing::every),
            samples,
            ..shared.clone()
        }
    };
    Ok(columns.into_iter().enumerate().map(trace).collect())
}

/// The only date is the earthquake's, and midnight may fall between it and the first sample.
fn start(header: &Entries) -> Option<Start> {
    let at = |label: &str| {
        Start::written(&format!("{} {}", header.value("fecha del sismo"), header.value(label)))
    };
    let first = at("hora de la primera muestra")?;
    let days = at("hora epicentro").map_or(0.0, |origin| (origin.since(first) / DAY).round());
    Some(first.later(days * DAY))
}
