//! StationXML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = rtle::internals::Inventory::read(bytes);
});
