//! Seeded mutations of sound inputs, which must be read or refused but never cause a panic.

use super::agencies;
use super::archives::{gzip, zip};
use super::shaking::BUILDING;
use super::writers::{columns, one_of_each, station_xml};
use rtle::internals::{Depth, Request, check};
use rtle::internals::{Inventory, oddities, read_record};
use rtle::internals::{Sampler, Scheme, Stream, uniform};
use std::collections::BTreeMap;
use std::path::PathBuf;

fn mutations(sound: &[u8], count: u64) -> impl Iterator<Item = Vec<u8>> {
    const PIECES: [&[u8]; 16] = [
        b"\n",
        b",",
        b";",
        b" ",
        b"\"",
        b"-",
        b"0",
        b"99999999999",
        b"1e308",
        b"NaN",
        b"\xff\xff\xff\x7f",
        b"\0\0\0\0",
        "²".as_bytes(),
        b"(",
        b"[",
        b"}",
    ];
    let below = |stream: &mut Stream, bound: usize| (uniform(stream) * bound as f64) as usize;
    (0..count).map(move |index| {
        let stream = &mut Sampler { seed: 3, scheme: Scheme::MonteCarlo }.stream("mutation", index);
        let mut bytes = sound.to_vec();
        for _ in 0..=below(stream, 3) {
            let (at, piece) = (below(stream, bytes.len()), PIECES[below(stream, PIECES.len())]);
            let removed =
                [0, piece.len(), piece.len(), below(stream, 100), bytes.len()][below(stream, 5)];
            bytes.splice(at..(at + removed).min(bytes.len()), piece.iter().copied());
        }
        bytes
    })
}

#[test]
fn a_mutated_record_is_refused_or_gives_finite_samples() {
    let mut refused = 0;
    let packed = [gzip(columns().as_bytes()), zip(&[("a", columns().as_bytes())])];
    for sound in one_of_each().into_iter().chain(agencies::one_of_each()).chain(packed) {
        for bytes in mutations(&sound, 400) {
            let Ok(file) = read_record(&bytes, 0).inspect_err(|_| refused += 1) else { continue };
            for trace in file.traces.iter().filter(|trace| trace.duration() < Some(100.0)) {
                oddities(trace);
                assert!(trace.samples.iter().all(|sample| sample.is_finite()));
                assert!(
                    trace
                        .recording()
                        .iter()
                        .flat_map(|record| &record.acceleration)
                        .all(|sample| sample.is_finite())
                );
            }
        }
    }
    assert!(
        (1900..9700).contains(&refused),
        "{refused} of 11600: the mutations must reach both outcomes"
    );
}

#[test]
fn a_file_cut_anywhere_never_gives_other_samples() {
    for sound in one_of_each().into_iter().filter(|sound| *sound != columns().as_bytes()) {
        let whole = read_record(&sound, 0).unwrap();
        for end in (0..sound.len()).step_by(3) {
            let Some(cut) =
                read_record(&sound[..end], 0).ok().filter(|cut| cut.format == whole.format)
            else {
                continue;
            };
            // Only the very last number can lose digits unseen.
            let samples = &cut.traces[0].samples;
            assert!(
                whole.traces[0].samples.starts_with(&samples[..samples.len() - 1]),
                "{} cut at {end}",
                whole.format
            );
        }
    }
}

#[test]
fn mutated_station_xml_is_read_or_refused() {
    let read = mutations(station_xml("m/s**2", 0.0).as_bytes(), 500)
        .filter(|bytes| Inventory::read(bytes).is_ok())
        .count();
    assert!((1..500).contains(&read));
}

#[test]
fn a_mutated_scenario_is_accepted_or_has_an_error() {
    let sensors = "let gain = 2 * 50%\nsensor a { level = 0, record = \"r.csv\", channel = 1, scale = gain }\n\
        sensor b { level = 4, record = \"r.csv\", channel = \"ground\", offset = -3 m }\nrecords { low_corner = 0.2 Hz }\n";
    let request = Request { scenario: "s.rtle".into(), ..Request::default() };
    let mut accepted = 0;
    for bytes in mutations(format!("{BUILDING}{sensors}").as_bytes(), 1000) {
        let files = BTreeMap::from([
            (PathBuf::from("s.rtle"), bytes),
            ("r.csv".into(), columns().into_bytes()),
        ]);
        let checked = check(&request, &files, Depth::Runnable);
        assert!(checked.scenario.is_some() || !checked.diagnostics.is_empty());
        accepted += usize::from(checked.scenario.is_some());
    }
    assert!((1..1000).contains(&accepted));
}
