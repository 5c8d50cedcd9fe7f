//! Identification of buildings and soil, the particle filter, and foundations.

mod buildings;
mod integrators;
mod soil;

use crate::support::Folder;
use std::f64::consts::{PI, TAU};

const STEP: f64 = 0.01;

/// Sines from 0.6 to 8.7 Hz under a bell, m/s²: the record of tests/peers/pystrata_soil.py.
fn record() -> Vec<f64> {
    let at = |time: f64| {
        let wave = |k: f64| libm::sin(TAU * 0.6 * libm::pow(1.17, k) * time + k * k);
        0.35 * libm::pow(libm::sin(PI * time / 20.0), 4.0)
            * (0..18).map(f64::from).map(wave).sum::<f64>()
    };
    (0..2000).map(|sample| at(STEP * f64::from(sample))).collect()
}

/// Writes records as the channels 1, 2, ... of a file.
fn write_records(folder: &Folder, name: &str, records: &[Vec<f64>]) {
    let names: Vec<String> = (1..=records.len()).map(|channel| format!("c{channel}")).collect();
    let row = |sample: usize| {
        let values: Vec<String> =
            records.iter().map(|record| format!("{:.7e}", record[sample])).collect();
        format!("{:.2},{}\n", STEP * sample as f64, values.join(","))
    };
    folder.write(
        name,
        format!("time,{}\n{}", names.join(","), (0..records[0].len()).map(row).collect::<String>()),
    );
}

fn sensor(channel: usize, position: &str) -> String {
    format!(
        "sensor s{channel} {{ {position}, record = \"records.csv\", channel = {channel}, unit = m/s^2 }}\n"
    )
}

fn has_warning(report: &serde_json::Value, code: &str) -> bool {
    report["warnings"]
        .as_array()
        .is_some_and(|warnings| warnings.iter().any(|warning| warning["code"] == code))
}
