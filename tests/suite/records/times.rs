//! Time is never discarded: clocks that drift, several columns of time, other units and other spellings.

use super::shaking::{COUNT, STEP, Site, assert_drifts, ground, respond};
use super::writers::{SEED, Seed, esm};
use super::{channels, has_warning, show};
use crate::support::{assert_close, number};
use rtle::internals::read_record;
use std::f64::consts::TAU;

/// Of 3 Hz.
fn wave(time: f64) -> f64 {
    libm::sin(3.0 * TAU * time)
}

/// The largest error of a file's first channel, against `size` times the wave, away from its ends and gaps.
fn error(file: &[u8], size: f64) -> f64 {
    let mut trace = read_record(file, 0).unwrap().traces.remove(0);
    trace.assume_unit(Some(rtle::internals::StoredUnit::new("m/s^2", 1.0))).unwrap();
    let record = trace.recording().unwrap();
    let is_clear =
        |at: &usize| record.gaps.iter().all(|gap| at + 40 < gap.start || *at > gap.end + 40);
    let error = |at: usize| (record.acceleration[at] / size - wave(at as f64 * record.step)).abs();
    (40..record.acceleration.len() - 40).filter(is_clear).map(error).fold(0.0, f64::max)
}

fn table(heading: &str, rows: usize, row: impl Fn(f64) -> String) -> String {
    format!("{heading}\n{}", (0..rows).map(|index| row(index as f64) + "\n").collect::<String>())
}

#[test]
fn a_column_of_times_that_wander_is_followed() {
    // Off an even step by a third of a step at most, and by several steps; then with rows missing too.
    for (stray, missing) in [(0.003, 0.0), (0.04, 0.0), (0.04, 30.0)] {
        let file = table("time,a", 3000, |row| {
            let slot = if row > 1700.0 { row + missing } else { row };
            let time = 0.01 * slot + stray * libm::sin(TAU * slot / 2999.0);
            format!("{time:.5},{:.6}", wave(time))
        });
        assert!(error(file.as_bytes(), 1.0) < 0.01, "{stray}");
    }
}

#[test]
fn delays_that_add_up_are_followed_row_by_row() {
    let delay = |row: f64| 0.0015 * libm::sin(row * row / 7.0) + 0.03 * libm::sin(row / 60.0);
    let file = table("time,a", 2000, |row| {
        let time = 0.01 * row + delay(row) / 2.0;
        format!("{time:.6},{:.6}", wave(time))
    });
    assert!(error(file.as_bytes(), 1.0) < 0.03);
}

#[test]
fn rounded_or_jittering_stamps_of_an_even_clock_leave_the_samples_alone() {
    let jitters =
        |row: f64| format!("{:.4},{}", 0.01 * row + 0.002 * libm::sin(row * row), row % 7.0);
    let rounds = |row: f64| format!("{:.3},{}", row / 128.0, row % 7.0);
    for file in [table("time,a (m/s2)", 3000, jitters), table("time,a (m/s2)", 3000, rounds)] {
        let trace = &read_record(file.as_bytes(), 0).unwrap().traces[0];
        assert_eq!(trace.recording().unwrap().acceleration, trace.samples);
    }
}

#[test]
fn a_wandering_clock_makes_no_drift() {
    let (levels, truth) = respond(ground(1));
    let late = (0..COUNT - 20).map(|row| {
        let time = STEP * row as f64 + 0.04 * libm::sin(row as f64 / 700.0).abs();
        let (slot, share) = ((time / STEP) as usize, (time / STEP).fract());
        (time, levels[4][slot] + share * (levels[4][slot + 1] - levels[4][slot]))
    });
    let report = Site::of(&levels[..4]).with_rows("s4", "level = 4", late).run("").json();
    assert_drifts(&report, truth, 0.06);
    assert!(has_warning(&report, "record_file"));
}

/// Records of 32 samples that state 100 Hz, from a recorder whose true rate is another. `jitter` is in s.
fn packets(rate: f64, lost: &[u32], jitter: f64) -> Vec<u8> {
    let record = |index: u32| {
        let time = |sample: u32| f64::from(32 * index + sample) / rate;
        let ticks = (1e4 * (time(0) + jitter * libm::sin(f64::from(index * index)))).round() as u32;
        let mut bytes = Seed { count: 32, ticks: (ticks % 10_000) as u16, ..SEED }.bytes();
        bytes[26] += (ticks / 10_000) as u8;
        let counts = (0..32).flat_map(|sample| ((1e6 * wave(time(sample))) as i32).to_be_bytes());
        bytes.splice(128.., counts);
        bytes
    };
    (0..150).filter(|index| !lost.contains(index)).flat_map(record).collect()
}

#[test]
fn the_starts_of_packets_correct_their_stated_rate() {
    for (rate, lost) in [(100.3, &[][..]), (99.9, &[]), (101.8, &[]), (100.3, &[70, 71])] {
        assert!(error(&packets(rate, lost, 0.0), 1e6) < 0.005, "{rate}");
        let channel = &channels(packets(rate, lost, 0.0), &[])[0];
        assert_eq!(channel["samples"], 32 * (150 - lost.len()));
        assert!(channel["warnings"].to_string().contains("stray"));
    }
    // Starts that only jitter are no clock to follow.
    assert!(
        !channels(packets(100.0, &[], 0.002), &[])[0]["warnings"].to_string().contains("stray")
    );
}

#[test]
fn each_channel_keeps_its_own_column_of_time() {
    let steps = |file: String| -> Vec<[f64; 2]> {
        let figures = |it| ["/dt", "/samples"].map(|key| number(it, key));
        channels(file, &[]).iter().map(figures).collect()
    };
    let [slow, fast] = [50.0, 100.0].map(|rate| move |row: f64| (row / rate, wave(row / 17.0)));
    let before =
        |row: f64| format!("{},{},{},{}", slow(row).0, slow(row).1, fast(row).0, fast(row).1);
    let after =
        |row: f64| format!("{},{},{},{}", slow(row).1, slow(row).0, fast(row).1, fast(row).0);
    let expected = [[0.02, 80.0], [0.01, 80.0]];
    assert_eq!(steps(table("t,a,t,b", 80, before)), expected);
    assert_eq!(steps(table("", 80, before)), expected);
    assert_eq!(steps(table("a,time a,b,time b", 80, after)), expected);
    let ends =
        |row| if row < 40.0 { before(row) } else { format!(",,{},{}", fast(row).0, fast(row).1) };
    assert_eq!(steps(table("t,a,t,b", 80, ends)), [[0.02, 40.0], [0.01, 80.0]]);
    let untimed = table("t,a,t,b", 80, before).replace(",0.3,", ",,");
    assert!(show(untimed, &[]).fault().contains("line 32"));
}

#[test]
fn a_floor_called_second_is_no_time() {
    let file =
        table("time,second,roof", 60, |row| format!("{},{},1", row / 50.0, wave(row / 50.0)));
    assert_eq!(channels(file, &[])[0]["name"], "second");
}

#[test]
fn the_unit_of_time_is_read_from_a_heading_or_from_1970_and_otherwise_asked_for() {
    let step = |heading: &str, first: u64, tick: u64, options: &[&str]| {
        let row = |row: f64| format!("{},{}", first + tick * row as u64, wave(row / 50.0));
        channels(table(&format!("{heading},a"), 60, row), options)[0]["dt"].as_f64()
    };
    let epoch = 1_614_834_367_000;
    for (heading, first, tick) in [
        ("millis", 500, 20),
        ("elapsed_us", 7, 20_000),
        ("SampleTimeFine", 1_500_000_000, 20_000),
        ("timestamp", epoch, 20),
        ("t", 1000 * epoch, 20_000),
        ("time", 1_000_000 * epoch, 20_000_000),
        ("Sampling rate: 50 Hz\ntime", 0, 20_000),
    ] {
        assert_eq!(step(heading, first, tick, &[]), Some(0.02), "{heading}");
    }
    assert_eq!(step("time", 500, 20, &[]), None);
    assert_eq!(step("time", 500, 20, &["--dt", "0.02"]), Some(0.02));
}

#[test]
fn times_in_doubt_keep_their_gaps_once_the_step_is_given() {
    let row =
        |row: f64| format!("{},{}", 20.0 * if row < 30.0 { row } else { row + 5.0 }, row % 3.0);
    let channel = &channels(table("time,a", 60, row), &["--dt", "0.02"])[0];
    assert_close(number(channel, "/duration"), 64.0 * 0.02, 1e-9);
}

#[test]
fn a_stamp_of_whole_seconds_is_joined_to_its_milliseconds() {
    // They restart with each second, or count on from when the logger was switched on.
    for milliseconds in [|time: f64| time % 1000.0, |time: f64| time + 81_234.0] {
        let file = table("Timestamp,Milliseconds,a", 150, |row| {
            let time = 7500.0 + 20.0 * row;
            let second = (time / 1000.0).floor();
            format!("2021-03-04T05:06:{second:02}Z,{},{}", milliseconds(time), row % 3.0)
        });
        let found = channels(file, &[]);
        assert_eq!((found.len(), number(&found[0], "/dt")), (1, 0.02));
        assert_eq!(found[0]["start"], "2021-03-04T05:06:07.5Z");
    }
}

#[test]
fn a_date_is_read_in_any_spelling_or_said_not_to_be() {
    let with = |date: &str| channels(esm().replace("20210304_050607.500", date), &[]).remove(0);
    for date in ["2021/03/04 05:06:07.500000", "2021-03-04T05:06:07.5Z", "2021.3.4 5:6:7,5"] {
        assert_eq!(with(date)["start"], "2021-03-04T05:06:07.5Z", "{date}");
    }
    for date in ["04/03/2021 05:06:07", "2021-03-04", "2021-03-04 05:06:07 +03"] {
        let channel = with(date);
        assert!(channel["start"].is_null() && channel["warnings"].to_string().contains(date));
    }
    let stamped = |stamp: fn(f64) -> String| {
        show(table("time,a", 20, |row| format!("{},{}", stamp(7.5 + row / 50.0), row % 3.0)), &[])
            .json()
    };
    let spellings: [fn(f64) -> String; 3] = [
        |second| format!("20210304T0506{second:05.2}Z"),
        |second| format!("2021/03/04-13:06:{second:05.2} GMT+8"),
        |second| format!("2021-03-04 05:06:07:{:03.0} UTC", 1000.0 * (second - 7.0)),
    ];
    for stamp in spellings {
        assert_eq!(stamped(stamp)["channels"][0]["start"], "2021-03-04T05:06:07.5Z");
    }
    let unread = stamped(|second| format!("Thursday at {second}"));
    assert!(unread["warnings"].to_string().contains("not understood"));
}
