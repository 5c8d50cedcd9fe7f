//! StationXML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = rtle::records::Inventory::read(bytes);
});
