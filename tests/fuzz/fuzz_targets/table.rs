//! The decoding and the tables that catalogs and demand files go through.
#![no_main]

use rtle::internals::Table;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(table) = Table::read(bytes) else { return };
    let cells = table.rows.iter().flat_map(|row| &row.cells);
    assert!(cells.filter_map(|cell| table.number(cell)).all(f64::is_finite));
});
