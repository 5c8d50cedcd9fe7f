//! Records inside zip and gzip files, in a named folder, and several at once.

use super::shaking::{Site, drifts, ground, respond};
use super::writers::{SEED, columns, esm, station_xml};
use super::{assert_refused, channels, unwrapped};
use crate::support::{Folder, number};
use std::io::Write;

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_packed_record_reads_as_the_plain_one_does() {
    let plain = esm().into_bytes();
    for packed in [gzip(&plain), zip(&[("a.asc", &plain)]), zip(&[("a.gz", &gzip(&plain))])] {
        assert_eq!(channels(packed, &[]), channels(&plain, &[]));
    }
}

#[test]
fn an_archive_that_is_broken_or_too_large_is_refused() {
    let packed = gzip(esm().as_bytes());
    assert_refused(&packed[..packed.len() - 20], &["cannot be unpacked"]);
    assert_refused(b"PK\x03\x04rest", &["cannot be unpacked"]);
    assert_refused(zip(&[("[Content_Types].xml", b""), ("xl/a.xml", b"")]), &["workbook"]);
    assert_refused(gzip(&packed), &["archive within"]);
    assert_refused(gzip(&[b'0'; 1 << 20]).repeat(257), &["limit of 256 MiB"]);
    // The size in the archive's directory is believed no more than it is checked.
    let mut large = zip(&[("a", b"1\n2\n")]);
    let entry = large.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    large[entry + 27] = 0x7f;
    assert_refused(large, &["limit of 256 MiB"]);
}

#[test]
fn a_scenario_names_a_folder_or_an_archive_once() {
    let (levels, _) = respond(ground(1));
    let site =
        Site::of(&[levels[0].clone(), Vec::new(), Vec::new(), Vec::new(), levels[4].clone()]);
    let expected = drifts(&site.run("").json());
    let [base, roof] = ["s0", "s4"].map(|name| site.folder.read(name).into_bytes());
    let inner = zip(&[("raw/s0", &base), ("raw\\s4", &gzip(&roof))]);
    let folder = Folder::new();
    folder.write("quake/s0", &base).write("quake/s4", &roof).write("other", &roof);
    folder.write("order.zip", zip(&[("station.zip", &inner), ("notes.txt", b"none")]));
    for place in ["quake", "order.zip/station.zip/raw/"] {
        let scenario = format!("{}records {{ folder = \"{place}\" }}", site.scenario);
        let report = folder.run(&scenario).json();
        assert_eq!(drifts(&report), expected);
        assert_eq!(
            report["provenance"]["inputs"][1]["path"],
            format!("{}/s0", place.trim_end_matches('/'))
        );
    }
    folder.rtle(&["run", "scenario.rtle", "--set", "s4.record=other", "--out", "out"]).text();
    folder.rtle(&["verify", "out"]).text();
    let naming = |path: &str| {
        unwrapped(
            folder
                .check(&site.scenario.replace("\"s0\"", path).replace("\"s4\"", "\"other\""))
                .fault(),
        )
    };
    assert!(naming("\"order.zip\"").contains("`/notes.txt`"));
    assert!(naming("\"order.zip/s0\"").contains("no such file"));
}

#[test]
fn several_files_are_listed_in_one_table() {
    let folder = Folder::new();
    let xml = station_xml("m/s**2", 0.0);
    let packed =
        zip(&[("r.mseed", &SEED.bytes()), ("XX.MILL.xml", xml.as_bytes()), ("../up", b"1")]);
    folder.write("in/a.csv", columns()).write("in/b.zip", packed).write("in/old/c.asc", esm());
    let listing = folder.rtle(&["record", "in", "in/old/c.asc", "--json"]).json();
    let listed = listing["channels"].as_array().unwrap().iter();
    let found: Vec<_> =
        listed.map(|it| (it["file"].as_str().unwrap(), number(it, "/stored_peak"))).collect();
    let expected = [
        ("in/a.csv", 3.0),
        ("in/a.csv", 1.5),
        ("in/b.zip/r.mseed", 300.0),
        ("in/old/c.asc", 300.0),
    ];
    assert_eq!(found, expected);
    assert_eq!(number(&listing, "/channels/2/peak"), 0.6);
    let table = folder.rtle(&["record", "in"]).text();
    assert!(
        table.contains("\nfile ") && table.contains("not read: in/old: it is a folder"),
        "{table}"
    );
    assert!(folder.rtle(&["record", "in/a.csv", "absent"]).fault().contains("absent"));
    assert!(folder.rtle(&["record", "in", "--csv", "out.csv"]).fault().contains("one file"));
}
