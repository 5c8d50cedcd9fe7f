//! The decoding and the tables that catalogs and demand files go through.
#![no_main]

use rtle::internals::Table;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mut table) = Table::read(bytes) else { return };
    table.take_as_lists(&[1]);
    let cells = table.rows.iter().flat_map(|row| &row.cells);
    for cell in cells {
        assert!(table.number(cell).is_none_or(f64::is_finite));
        table.remedy(cell, "");
    }
});
