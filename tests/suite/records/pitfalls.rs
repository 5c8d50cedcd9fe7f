//! The faults that readers of each format are known to have had.

use super::writers::*;
use super::{assert_refused, channels, show};
use crate::support::{Folder, assert_close, number};
use serde_json::Value;

const G: f64 = 9.80665;

/// The only channel of a file.
#[track_caller]
fn channel(contents: impl AsRef<[u8]>) -> Value {
    let [channel] = channels(contents, &[]).try_into().unwrap();
    channel
}

#[track_caller]
fn assert_reads(channel: &Value, step: f64, peak: f64) {
    assert_eq!(channel["samples"], 12);
    assert_close(number(channel, "/dt"), step, 1e-12);
    assert_close(number(channel, "/peak"), peak, 1e-6);
}

#[test]
fn uneven_pairs_are_interpolated_and_said_to_be() {
    let film = channel(csmip_film());
    assert_reads(&film, 0.005, 0.3 * G);
    assert!(film["warnings"][0].as_str().unwrap().contains("uneven"));
    let folder = Folder::new();
    folder.write("film", csmip_film()).rtle(&["record", "film", "--csv", "even.csv"]).text();
    let value = |row: usize| {
        folder
            .read("even.csv")
            .lines()
            .nth(row + 1)
            .unwrap()
            .split(',')
            .nth(1)
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    // 0.005 s lies a sixth of the way from 0.04 g to -0.12 g.
    assert_close(value(1) - value(0), (0.04 - 0.16 / 6.0) * G, 1e-5);
}

#[test]
fn an_smc_file_with_no_rate_holds_pairs() {
    assert_reads(&channel(smc(None)), 0.01, 3.0);
}

#[test]
fn numbers_that_touch_are_cut_apart() {
    assert!(smc(Some(200.0)).contains("0-120.00000-300"));
    assert_reads(&channel(smc(Some(200.0))), 0.005, 3.0);
    for fourth_line in ["NPTS=  12, DT= .0100 SEC,", "12    0.0100    NPTS, DT"] {
        assert!(peer(fourth_line).contains("E-1-3.0"));
        assert_reads(&channel(peer(fourth_line)), 0.01, 0.3 * G);
    }
}

#[test]
fn too_few_samples_are_refused_with_both_counts_the_line_and_the_format() {
    assert_refused(peer("NPTS= 15, DT= .01"), &["promises 15", "12 follow", "line 7", "PEER AT2"]);
    for count in [13, 40] {
        assert_refused(
            csmip_v2("Chan 1: Up", count, "cm/sec2"),
            &[&format!("promises {count}"), "12 follow", "CSMIP V2"],
        );
    }
    assert_refused(&sac(6, 0.01, 90.0)[..660], &["promises 12", "7 follow"]);
    assert_refused(Seed { count: 40, ..SEED }.bytes(), &["byte 0", "promises 40"]);
}

#[test]
fn a_header_that_promises_billions_is_refused_before_reading() {
    assert_refused(peer("NPTS= 4000000000, DT= .01"), &["limit"]);
    let mut huge = sac(6, 0.01, 90.0);
    huge[316..320].copy_from_slice(&i32::MAX.to_le_bytes());
    assert_refused(huge, &["limit"]);
}

#[test]
fn the_count_and_step_are_those_of_the_data_present() {
    assert_reads(&channel(csmip_v2("Chan 1: Up", 12, "cm/sec2")), 0.02, 3.0);
    assert_reads(&channel(cosmos("acceleration", "cm/sec2", 0.0, &[])), 0.005, 3.0);
    assert_reads(&channel(geonet()), 0.02, 0.3);
    assert_reads(&channel(esm()), 0.005, 3.0);
}

#[test]
fn channel_12_is_not_channel_2() {
    let file = csmip_v2("Chan  2: 90 Deg", 12, "cm/sec2") + &csmip_v2("Chan 12: 180 Deg", 12, "g");
    let twelfth = show(&file, &["--channel", "CHAN 12"]).json()["channels"][0].take();
    assert_eq!((&twelfth["number"], number(&twelfth, "/azimuth")), (&2.into(), 180.0));
    assert_reads(&twelfth, 0.02, 300.0 * G);
}

#[test]
fn velocity_and_displacement_are_no_channels() {
    let blocks = [("velocity", "cm/sec"), ("acceleration", "g"), ("displacement", "cm")];
    let file: String =
        blocks.iter().map(|(quantity, unit)| cosmos(quantity, unit, 0.0, &[])).collect();
    assert_reads(&channel(file), 0.005, 300.0 * G);
    assert_refused(
        peer("NPTS= 12, DT= .01").replace("ACCELERATION", "DISPLACEMENT"),
        &["displacement"],
    );
    assert_refused(
        smc(Some(200.0)).replace("2 CORRECTED ACCELEROGRAM", "3 VELOCITY"),
        &["VELOCITY"],
    );
    assert_refused(esm().replace("ACCELERATION", "VELOCITY"), &["VELOCITY"]);
}

#[test]
fn an_unknown_unit_is_refused() {
    assert_refused(csmip_v2("Chan 1: Up", 12, "volts"), &["line 46", "no unit"]);
    assert_refused(cosmos("acceleration", "furlongs", 0.0, &[]), &["furlongs"]);
}

#[test]
fn a_direction_is_resolved_or_left_as_its_label() {
    let with = |angles| channel(cosmos("acceleration", "g", 0.0, angles));
    assert_eq!(number(&with(&[(21, 300.0), (55, 90.0)]), "/azimuth"), 30.0);
    let unresolved = with(&[(54, 2000.0)]);
    assert!(unresolved["azimuth"].is_null() && unresolved["component"] == "Other");
    assert_eq!(number(&channel(geonet()), "/azimuth"), 196.0);
}

#[test]
fn counts_are_scaled_once_and_their_offset_removed() {
    assert_reads(&channel(knet()), 1.0 / 12.0, 0.75);
    assert_reads(
        &channel(cosmos("raw accel.", "counts", 2e6, &[])),
        0.005,
        300.0 * 2e-6 / 1.25 * G,
    );
}

#[test]
fn start_times_are_in_utc() {
    assert_eq!(channel(knet())["start"], "2021-03-04T05:06:07Z");
    assert_eq!(channel(csmip_film())["start"], "2021-03-04T13:06:07.5Z");
    assert_eq!(channel(esm())["start"], "2021-03-04T05:06:07.5Z");
    assert_eq!(channel(cosmos("acceleration", "g", 0.0, &[]))["start"], "2021-03-04T05:06:07.5Z");
}

fn calibrated(unit: &str, dip: f64) -> Value {
    let folder = Folder::new();
    folder.write("a/r.mseed", SEED.bytes()).write("a/XX.MILL.xml", station_xml(unit, dip));
    folder.rtle(&["record", "a/r.mseed", "--json"]).json()["channels"][0].take()
}

#[test]
fn station_xml_gives_the_epoch_and_the_unit_of_the_record() {
    assert_reads(&calibrated("M/S**2", 0.0), 0.01, 0.6);
    assert_reads(&calibrated("nm/s**2", 0.0), 0.01, 0.6e-9);
    assert!(calibrated("m/s", 0.0)["peak"].is_null());
}

#[test]
fn sac_and_station_xml_measure_tilt_from_different_axes() {
    for (from_up, dip, vertical) in [(0.0, -90.0, true), (90.0, 0.0, false)] {
        assert_eq!(channel(sac(6, 0.01, from_up))["vertical"], vertical);
        assert_eq!(calibrated("m/s**2", dip)["vertical"], vertical);
    }
}

#[test]
fn sac_steps_strings_and_footers() {
    let rounded = channel(sac(6, 0.040_000_003, 90.0));
    assert_eq!((number(&rounded, "/dt"), &rounded["station"]), (0.04, &"MIL".into()));
    assert!(rounded["peak"].is_null());
    assert_reads(&show(sac(7, 0.01, 90.0), &["--unit", "gal"]).json()["channels"][0], 0.004, 3.0);
}

#[test]
fn miniseed_is_joined_across_logs_blanks_repeats_and_a_cut_end() {
    let at = |ticks| Seed { ticks, ..SEED }.bytes();
    let (empty, log) = (Seed { count: 0, ..SEED }.bytes(), Seed { encoding: 0, ..SEED }.bytes());
    let file =
        [log, at(1200), empty, at(0), vec![0; 512], at(0), at(2400), at(3600)[..200].to_vec()]
            .concat();
    let listing = show(&file, &[]).json();
    assert_eq!(listing["channels"][0]["samples"], 36);
    assert_close(number(&listing, "/channels/0/duration"), 0.35, 1e-9);
    let warnings = listing["warnings"].to_string();
    assert!(warnings.contains("cut off") && warnings.contains("512 bytes"), "{warnings}");
}

#[test]
fn a_gap_is_never_closed_up() {
    let gapped = channel([SEED.bytes(), Seed { ticks: 1700, ..SEED }.bytes()].concat());
    assert_close(number(&gapped, "/duration"), 0.28, 1e-9);
    assert!(gapped["warnings"].to_string().contains("gap"));
}

#[test]
fn the_miniseed_rate_follows_the_whole_rule() {
    for (rate, exact_rate, step) in
        [([-10, -2], None, 20.0), ([400, -2], None, 0.005), ([0, 0], Some(50.0), 0.02)]
    {
        assert_close(
            number(&channel(Seed { rate, exact_rate, ..SEED }.bytes()), "/dt"),
            step,
            1e-12,
        );
    }
}

#[test]
fn a_fraction_of_10000_carries_and_a_pending_correction_applies() {
    let mut bytes = Seed { ticks: 10_000, ..SEED }.bytes();
    bytes[43] = 50;
    assert_eq!(channel(&bytes)["start"], "2021-03-04T05:06:08.005Z");
    bytes[36] = 2;
    assert_eq!(channel(&bytes)["start"], "2021-03-04T05:06:08Z");
}

#[test]
fn every_encoding_in_either_byte_order_gives_the_same_samples() {
    let seeds = [3, 10, 11].into_iter().flat_map(|encoding| {
        [false, true].map(|little_endian| Seed { encoding, little_endian, ..SEED }.bytes())
    });
    for bytes in seeds.chain([miniseed_3()]) {
        assert_eq!(rtle::internals::read_record(&bytes, 0).unwrap().traces[0].samples, VALUES);
    }
}

#[test]
fn corrupt_miniseed_is_refused() {
    let (mut steim, mut third) = (Seed { encoding: 11, ..SEED }.bytes(), miniseed_3());
    steim[143] ^= 1;
    third[70] ^= 1;
    assert_refused(steim, &["last sample"]);
    assert_refused(third, &["checksum"]);
    assert_refused(Seed { encoding: 19, ..SEED }.bytes(), &["encoding 19"]);
}

#[test]
fn what_is_no_record_is_named_for_what_it_is() {
    assert_refused(b"\xd0\xcf\x11\xe0rest", &["workbook"]);
    assert_refused(station_xml("m/s**2", 0.0), &["StationXML"]);
    assert_refused("", &["no rows of numbers"]);
    assert!(Folder::new().rtle(&["record", "."]).fault().contains("no file in it"));
    #[cfg(unix)]
    assert!(Folder::new().rtle(&["record", "/dev/zero"]).fault().contains("regular file"));
}

#[test]
fn deeply_nested_xml_is_refused() {
    let failure =
        rtle::internals::Inventory::read("<a b='/>'>".repeat(100_000).as_bytes()).err().unwrap();
    assert!(failure.message.contains("nested"));
}
