//! Every record format, and the checks of one channel.
#![no_main]

use rtle::internals::{StoredUnit, oddities, read_record, scan_miniseed};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = scan_miniseed(bytes);
    let Ok(file) = read_record(bytes, 0) else { return };
    for mut trace in file.traces.into_iter().take(2) {
        _ = trace.assume_unit(Some(StoredUnit::new("gal", 0.01)));
        _ = trace.assume_step(Some(0.05));
        // Filling a long gap is sound but slow.
        if trace
            .duration()
            .zip(trace.timing.step())
            .is_some_and(|(duration, step)| duration / step < 5000.0)
        {
            let samples = trace.recording().map(|record| record.acceleration).unwrap_or_default();
            assert!(samples.iter().all(|sample| sample.is_finite()));
            oddities(&trace);
        }
    }
});
