//! What a reviewer needs: warnings, sensors, defaults, inputs, and the command that makes the result again.

use super::{cell, section, table};
use crate::report::records::RecordSet;
use crate::report::words::{Shown, significant};
use crate::report::{Provenance, Report};
use maud::{Markup, html};

fn code(text: &str) -> Markup {
    html! { code { (text) } }
}

/// One word for a POSIX shell.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty()
        && word
            .chars()
            .all(|character| character.is_alphanumeric() || "._-/=%".contains(character));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn command(provenance: &Provenance) -> String {
    let scenario = provenance.inputs.first().map_or("", |input| &input.path);
    let settings: String =
        provenance.settings.iter().map(|setting| format!(" --set {}", quoted(setting))).collect();
    format!("rtle run {} --seed {}{settings} --out rerun", quoted(scenario), provenance.seed)
}

fn sensors(report: &Report, set: &RecordSet) -> Markup {
    let (length, displacement) = (report.units.length(), report.units.displacement());
    let rows = set.sensors.iter().rev().map(|sensor| {
        let place = sensor
            .level
            .map(|level| format!("level {level}"))
            .or(sensor.depth.map(|depth| format!("{} down", length.text(depth))));
        let source = sensor.source.as_ref().map_or("simulated".into(), |source| {
            format!("{}, channel {}", source.file, source.channel)
        });
        let peaks = sensor.measured.as_ref().map_or("left out".into(), |peaks| {
            format!(
                "{}, {}",
                Shown::GRAVITY.text(peaks.acceleration),
                displacement.text(peaks.displacement)
            )
        });
        let findings = sensor
            .findings
            .iter()
            .map(|finding| format!("{} ({})", finding.evidence, finding.action.replace('_', " ")));
        let remarks: Vec<String> = sensor
            .withheld
            .then(|| "withheld".into())
            .into_iter()
            .chain(findings)
            .chain(sensor.notes.iter().cloned())
            .collect();
        vec![
            cell(&sensor.name),
            cell(place.unwrap_or_default()),
            cell(source),
            cell(peaks),
            cell(remarks.join("; ")),
        ]
    });
    let torsion = set.torsion.iter().map(|torsion| {
        let lines = torsion.column_lines.iter().map(|line| {
            format!("{} at {}", Shown::PERCENT.text(line.drift), length.text(line.offset))
        });
        vec![
            cell(format!("{} to {}", torsion.lower, torsion.upper)),
            cell(format!("{} mrad", significant(1e3 * torsion.twist, 2))),
            cell(lines.collect::<Vec<_>>().join(", ")),
        ]
    });
    html! {
        h3 { (set.soil.as_ref().map_or("Building".into(), |soil| format!("Soil {soil}"))) ", along " (set.direction) }
        p.faint {
            (significant(set.samples as f64 * set.dt, 3)) " s at " (significant(1.0 / set.dt, 3)) " samples a second, band-passed from "
            (significant(set.low_corner, 2)) " to " (significant(set.high_corner, 2)) " Hz with zero phase."
        }
        (table(&["Sensor", "Where", "Record", "Peak acceleration and relative displacement", "Remarks"], rows))
        (table(&["Levels", "Twist", "Drift along each column line"], torsion))
    }
}

pub fn render(report: &Report) -> Markup {
    let provenance = &report.provenance;
    let expectations = report.expectations.iter().map(|expected| {
        let range =
            format!("{} to {}", significant(expected.low, 4), significant(expected.high, 4));
        vec![
            code(&expected.figure),
            cell(range),
            cell(expected.value.map_or("absent".into(), |value| significant(value, 4))),
            cell(if expected.met { "yes" } else { "NO" }),
        ]
    });
    html! {
        #warnings { (section("Warnings", html! { @for warning in &report.warnings { p.notice { (warning.message) } } })) }
        (section("Sensors", html! { @for set in report.records.iter().flat_map(|records| &records.sets) { (sensors(report, set)) } }))
        (section("Defaults taken", table(&["Left out", "Taken as"], report.defaults.iter().map(|taken| vec![code(&taken.field), code(&taken.value)]))))
        (section("Expectations", table(&["Figure", "Range (SI)", "Value", "Met"], expectations)))
        h2 { "Inputs" }
        (table(&["File", "SHA-256"], provenance.inputs.iter().map(|input| vec![code(&input.path), code(&input.sha256)])))
        p { "Made by rtle " (provenance.version) ". In the scenario's folder, this makes the same report byte for byte:" }
        pre { (command(provenance)) }
        p.faint { "Add " code { "--data DIR" } " where the records lie elsewhere. " code { "rtle verify report.json" } " reruns it and compares." }
    }
}
