//! One odd channel or bad packet does not cost a miniSEED file, and its StationXML is checked.

use super::shaking::BUILDING;
use super::writers::{SEED, Seed, miniseed_3, station_xml};
use super::{channels, show, unwrapped};
use crate::support::{Folder, assert_close, number};
use serde_json::Value;
use std::f64::consts::TAU;

/// Twelve records of one channel that follow on, each changed by its index.
fn run(change: impl Fn(u16, &mut Vec<u8>)) -> Vec<u8> {
    let record = |index: u16| {
        let mut bytes = Seed { ticks: 1200 * index, encoding: 11, ..SEED }.bytes();
        change(index, &mut bytes);
        bytes
    };
    (0..12).flat_map(record).collect()
}

fn coded(code: &str, seed: Seed) -> Vec<u8> {
    let mut bytes = seed.bytes();
    bytes[15..18].copy_from_slice(code.as_bytes());
    bytes
}

#[test]
fn one_bad_record_is_a_gap_with_a_warning() {
    // Its samples, its hour, its length, its encoding, its rate and its year.
    for (byte, value) in [(143, 0xff), (24, 99), (54, 20), (52, 19), (33, 50), (21, 0xe0)] {
        let listing = show(
            run(|index, bytes| bytes[byte] = if index == 5 { value } else { bytes[byte] }),
            &[],
        )
        .json();
        let channel = &listing["channels"][0];
        assert_eq!(channel["samples"], 132, "byte {byte}");
        assert_close(number(channel, "/duration"), 1.43, 1e-9);
        let warnings = format!("{}{}", listing["warnings"], channel["warnings"]);
        assert!(warnings.contains("byte 1280") || warnings.contains("were not read"), "{warnings}");
    }
    let mut spoilt = miniseed_3();
    spoilt[70] ^= 1;
    let listing = show([spoilt, miniseed_3()].concat(), &[]).json();
    assert!(
        listing["channels"][0]["samples"] == 12
            && listing["warnings"].to_string().contains("checksum")
    );
}

#[test]
fn an_odd_channel_is_left_out_and_never_stands_in_for_another() {
    let changing = |code| {
        [coded(code, SEED), coded(code, Seed { ticks: 5000, rate: [1, 1], ..SEED })].concat()
    };
    let odd = [
        changing("VKI"),
        coded("LCQ", Seed { count: 1, ..SEED }),
        coded("ACE", Seed { encoding: 19, ..SEED }),
    ];
    let file = [odd.concat(), run(|_, _| {})].concat();
    let listing = show(&file, &[]).json();
    assert_eq!(listing["channels"].as_array().unwrap().len(), 1);
    assert_eq!(listing["warnings"].to_string().matches("is left out").count(), 3);

    let check = |file: &[u8], channel: &str| {
        let sensor = format!("sensor s {{ level = 0, record = \"r\", unit = gal{channel} }}");
        Folder::new()
            .write("r", file)
            .check(&format!("{}\n{sensor}", BUILDING.lines().next().unwrap()))
    };
    check(&file, "").text();
    let lame = [changing("HNN"), file].concat();
    check(&lame, ", channel = \"HNE\"").text();
    for channel in ["", ", channel = 1", ", channel = \"hnn\""] {
        assert!(unwrapped(check(&lame, channel).fault()).contains("HNN cannot be read"));
    }
}

#[test]
fn a_multiplier_of_zero_leaves_the_rate_and_flags_are_warnings() {
    assert_eq!(channels(Seed { rate: [50, 0], ..SEED }.bytes(), &[])[0]["dt"], 0.02);
    let flagged = run(|index, bytes| bytes[38] = if index >= 10 { 0x82 } else { 0 });
    let warnings = channels(flagged, &[])[0]["warnings"].to_string();
    assert!(
        warnings.contains("clipping in 2 of its records, from 1.2 s")
            && warnings.contains("doubtful time")
    );
}

fn calibrated(record: Vec<u8>, xml: String) -> Value {
    let folder = Folder::new();
    folder.write("r", record).write("XX.MILL.xml", xml);
    folder.rtle(&["record", "r", "--json"]).json()["channels"][0].take()
}

/// Stages of 2.5 V for each `input` and 200 counts a volt, and perhaps an overall figure, all at 2 Hz.
fn response(overall: Option<(f64, &str)>, input: &str, zeros: usize) -> String {
    let units = |from: &str, to: &str| {
        format!(
            "<InputUnits><Name>{from}</Name></InputUnits><OutputUnits><Name>{to}</Name></OutputUnits>"
        )
    };
    let gain = |value: f64| format!("<Value>{value}</Value><Frequency>2</Frequency>");
    let overall = overall.map(|(value, unit)| {
        format!(
            "<InstrumentSensitivity>{}{}</InstrumentSensitivity>",
            gain(value),
            units(unit, "count")
        )
    });
    format!(
        "<FDSNStationXML><Network code=\"XX\"><Station code=\"MILL\"><Channel code=\"HNE\"><Response>{}\
         <Stage><PolesZeros>{}{}</PolesZeros><StageGain>{}</StageGain></Stage>\
         <Stage><Coefficients>{}</Coefficients><StageGain>{}</StageGain></Stage></Response></Channel></Station></Network></FDSNStationXML>",
        overall.unwrap_or_default(),
        units(input, "V"),
        "<Zero><Real>0</Real><Imaginary>0</Imaginary></Zero>".repeat(zeros),
        gain(2.5),
        units("V", "COUNTS"),
        gain(200.0)
    )
}

#[test]
fn the_stages_stand_in_for_the_overall_sensitivity_and_check_it() {
    let turn = 2.0 * TAU;
    for (overall, input, zeros, peak, warns) in [
        (None, "m/s**2", 0, 0.6, false),
        (Some((501.0, "m/s**2")), "m/s**2", 0, 300.0 / 501.0, false),
        (Some((1000.0, "m/s**2")), "m/s**2", 0, 0.3, true),
        (Some((500.0, "M/S")), "m/s**2", 0, 0.6, true),
        (Some((500.0 * turn * turn, "m")), "m/s**2", 0, 0.6, false),
        (Some((500.0, "mm")), "mm", 2, 0.6e-3 * turn * turn, false),
    ] {
        let channel = calibrated(SEED.bytes(), response(overall, input, zeros));
        assert_close(number(&channel, "/peak"), peak, 1e-9);
        assert_eq!(channel["warnings"].to_string().contains("stages"), warns, "{overall:?}");
    }
    // A seismometer, whatever its code.
    assert!(calibrated(SEED.bytes(), response(Some((500.0, "m/s")), "m/s", 2))["peak"].is_null());
}

#[test]
fn a_change_of_gain_a_dip_and_samples_that_are_scaled_already_are_noticed() {
    let xml = station_xml("m/s**2", 0.0);
    let changed =
        calibrated(run(|_, _| {}), xml.replace("2020-01-01T00:00:00", "2021-03-04T05:06:08"));
    assert!(
        changed["peak"].is_null() && changed["warnings"].to_string().contains("changes 1.0 s into")
    );
    let ended =
        calibrated(run(|_, _| {}), xml.replace("3000-01-01T00:00:00", "2021-03-04T05:06:08"));
    assert!(ended["warnings"].to_string().contains("ends before"));
    let tilted = calibrated(SEED.bytes(), station_xml("m/s**2", 35.0));
    assert!(
        tilted["warnings"].to_string().contains("dips 35°, so it mixes vertical motion with 82%")
    );
    let mut floats = Seed { encoding: 4, count: 32, ..SEED }.bytes();
    floats.splice(128.., (0..32_u8).flat_map(|at| (f32::from(at % 5) * 0.3).to_be_bytes()));
    let scaled = calibrated(floats, xml);
    assert!(scaled["peak"].is_null() && scaled["warnings"].to_string().contains("scaled already"));
}
