//! Packets, from a SeedLink server and from a file.

use super::server::serve;
use super::*;
use crate::support::project;

/// Of one record.
const SECONDS: usize = 2;
const COUNTS: f64 = 1e6;

/// A record of 32-bit counts from the sensor on a level, which on the roof points the other way.
fn record(level: usize, index: usize) -> Vec<u8> {
    let (samples, second) = (SECONDS * RATE, (SECONDS * index) as u8);
    let words = |words: &[u16]| words.iter().flat_map(|it| it.to_be_bytes()).collect::<Vec<_>>();
    let mut bytes = format!("{index:06}D TEST 0{level}HNEXX").into_bytes();
    bytes.extend(words(&[2024, 61]));
    bytes.extend([12, 0, second, 0]);
    bytes.extend(words(&[0, samples as u16, RATE as u16, 1, 0, 1, 0, 0, 64, 48, 1000, 0]));
    bytes.extend([3, 1, 9, 0]);
    bytes.resize(64, 0);
    let gain = if level == 2 { -COUNTS } else { COUNTS };
    for sample in index * samples..(index + 1) * samples {
        bytes.extend(((gain * reading(&[MAIN_SHOCK], level, sample)) as i32).to_be_bytes());
    }
    bytes.resize(512, 0);
    bytes
}

/// 30 s of the three sensors in turn.
fn records() -> Vec<Vec<u8>> {
    (0..45).map(|index| record(index % 3, index / 3)).collect()
}

fn station(record: &str) -> Folder {
    let (folder, mut scenario, mut channels) = (Folder::new(), BUILDING.to_owned(), String::new());
    for (level, azimuth) in [90, 90, 270].into_iter().enumerate() {
        scenario += &format!(
            "sensor s{level} {{ level = {level}, record = \"{record}\", channel = \"XX.TEST.0{level}.HNE\" }}\n"
        );
        channels += &format!(
            "<Channel code='HNE' locationCode='0{level}'><Azimuth>{azimuth}</Azimuth><Response><InstrumentSensitivity>\
             <Value>{COUNTS}</Value><InputUnits><Name>m/s**2</Name></InputUnits></InstrumentSensitivity></Response></Channel>"
        );
    }
    let inventory = format!(
        "<FDSNStationXML><Network code='XX'><Station code='TEST'>{channels}</Station></Network></FDSNStationXML>"
    );
    folder.write("scenario.rtle", scenario).write("XX.TEST.xml", inventory);
    folder
}

fn served(folder: &Folder, records: Vec<Vec<u8>>, cut: usize) -> Vec<Value> {
    let address = serve(records, cut);
    updates(watch(folder, &["--json", "--out", "out", "--wait", "60", "--seedlink", &address], ""))
}

#[test]
fn a_dropped_connection_and_unruly_packets_lose_nothing() {
    let (clean, unruly) = (station("-"), station("-"));
    let expected = served(&clean, records(), usize::MAX);
    assert_eq!((expected.len(), &expected[9]["utc"]), (30, &"2024-03-01T12:00:10Z".into()));
    assert_drifts(&expected[15], MAIN_SHOCK.1, 0.01);
    assert_drifts(&report(&clean, "out/event-001"), MAIN_SHOCK.1, 0.02);
    clean.rtle(&["verify", "out/event-001/report.json"]).text();

    let mut records = records();
    records[13..21].rotate_left(1);
    records.insert(11, records[9].clone());
    let lines = served(&unruly, records, 16);
    for code in ["connection_lost", "connection_restored", "repeated_data", "late_data"] {
        assert_eq!(warned(&lines, code).len(), 1, "{code}");
    }
    assert_drifts(&lines[15], drifts(&expected[15]), 0.003);
    assert_eq!(report(&unruly, "out/event-001"), report(&clean, "out/event-001"));
}

#[test]
fn updates_and_the_report_go_on_without_a_dead_channel() {
    let folder = station("-");
    let alive = records().into_iter().enumerate().filter(|(index, _)| index % 3 != 1 || *index < 6);
    let lines = served(&folder, alive.map(|(_, record)| record).collect(), usize::MAX);
    assert!(warned(&lines, "sensor_silent").into_iter().eq(5..=30));
    // A straight line from the ground to the roof.
    assert_drifts(&lines[15], [0.0075; 2], 0.01);
    assert_drifts(&report(&folder, "out/event-001"), [0.0075; 2], 0.02);
}

#[test]
fn a_file_of_one_channel_after_another_is_played_in_time_order() {
    let folder = station("day.mseed");
    folder.write(
        "day.mseed",
        (0..45).flat_map(|index| record(index / 15, index % 15)).collect::<Vec<_>>(),
    );
    let lines = updates(watch(&folder, &["--json", "--wait", "0.01"], ""));
    assert_eq!(lines, updates(watch(&station("-"), &["--json"], records().concat())));
    assert_drifts(&lines[15], MAIN_SHOCK.1, 0.01);
}

#[test]
fn a_stream_that_the_server_lacks_is_refused() {
    let folder = station("-");
    let refusal = |channel: &str| {
        let (address, setting) =
            (serve(records(), usize::MAX), format!("s1.channel=\"{channel}\""));
        watch(&folder, &["--seedlink", &address, "--wait", "60", "--set", &setting], "").fault()
    };
    assert!(refusal("XX.ELSE..HNE").contains("refuses `STATION ELSE XX`"));
    assert!(refusal("XX.TEST.09.HNE").contains("no channel `XX.TEST.09.HNE`"));
    assert!(refusal("roof").contains("names no stream"));
}

#[test]
#[ignore = "needs a `python3` with ObsPy"]
fn obspy_reads_the_server_as_rtle_does() {
    let folder = Folder::new();
    folder.write("sent.mseed", records().concat());
    let mut peer = std::process::Command::new("python3");
    peer.arg(project("tests/peers/obspy_seedlink.py")).arg(serve(records(), 16));
    assert!(peer.arg(folder.path("sent.mseed")).status().unwrap().success());
}
