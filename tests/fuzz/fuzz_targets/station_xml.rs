//! StationXML, and what it makes of the channel `XX.A..HNE`.
#![no_main]

use rtle::internals::{Inventory, read_record};

const RECORD: &[u8] =
    b"TIMESERIES XX_A__HNE, 3 samples, 1 sps, 2021-03-04T05:06:07, SLIST, INTEGER, Counts\n1 2 3\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(inventory) = Inventory::read(bytes) else { return };
    let mut trace = read_record(RECORD, 0).unwrap().traces.remove(0);
    if inventory.calibrate(&mut trace).is_ok() {
        let samples = trace.recording().unwrap().acceleration;
        assert!(samples.iter().all(|sample| sample.is_normal()));
    }
});
