//! The scenario parser and checker. What follows a form feed is the data file `data.csv`.
#![no_main]

use rtle::internals::{Depth, Request, check};
use std::collections::BTreeMap;
use std::path::PathBuf;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let parts = bytes.splitn(2, |byte| *byte == 0x0c).map(<[u8]>::to_vec);
    let files: BTreeMap<PathBuf, Vec<u8>> =
        ["main.rtle", "data.csv"].map(PathBuf::from).into_iter().zip(parts).collect();
    let checked = check(
        &Request { scenario: "main.rtle".into(), ..Request::default() },
        &files,
        Depth::Runnable,
    );
    assert!(checked.scenario.is_some() || !checked.diagnostics.is_empty());
});
