//! Column files as people save them.

use super::show;
use super::writers::{VALUES, columns};
use crate::support::{Folder, assert_close, number};
use rtle::internals::{Layout, Row};

/// The step and the samples in m/s² of each channel.
#[track_caller]
fn read(bytes: &[u8]) -> Vec<(f64, Vec<f64>)> {
    let file = rtle::internals::read_record(bytes, 0)
        .unwrap_or_else(|failure| panic!("{failure}\n{}", String::from_utf8_lossy(bytes)));
    let recordings = file.traces.iter().map(|trace| {
        trace
            .recording()
            .unwrap_or_else(|failure| panic!("{failure}\n{}", String::from_utf8_lossy(bytes)))
    });
    recordings.map(|record| (record.step, record.acceleration)).collect()
}

/// The same numbers under another heading, with each row written from its time and its two values.
fn rewritten(heading: &str, row: impl Fn(f64, f64, f64) -> String) -> String {
    let rows = VALUES
        .iter()
        .zip(0..)
        .map(|(value, index)| row(f64::from(index) / 50.0, value / 100.0, value / 200.0) + "\n");
    format!("{heading}\n{}", rows.collect::<String>())
}

#[test]
fn every_way_of_saving_gives_the_same_samples() {
    let plain = columns();
    let commas = |separator: &str| plain.replace(',', separator).replace('.', ",");
    let variants = [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace('\n', "\r").to_uppercase(),
        plain.replace(',', "\t"),
        plain.replace(',', " , ").replace('\n', ",\n\n"),
        plain.replace(',', "   "),
        plain.replace('-', "−"),
        commas(";"),
        commas("\t"),
        commas("  "),
        format!("sep=;\n2021 trial, Mill Road;;\n;;\n{}", commas(";")),
        format!("# {plain}# done\nEnd of data\n"),
        format!("{plain}0.24,1"),
        rewritten("time,a,b\ns,m/s2,m/s/s", |t, a, b| {
            format!("\"{t}\",\"{a}\",\"{b}\"").replace('.', ",")
        }),
        rewritten("Units: m/s^2", |t, a, b| format!("{t:e} {a:E} {b:E}").replace('E', "D")),
        rewritten("dt = 20 ms\nacc_m/s2,roof_m/s2", |_, a, b| format!("{a},{b}")),
        rewritten(",a [m/s2],t [ms],v [m/s],b [m/s2],state", |t, a, b| {
            format!("{:.0},{a},{:.0},7,{b},ok", t * 50.0, t * 1e3)
        }),
        rewritten("stamp,a (m/s2),b (m/s2)", |t, a, b| {
            format!("2021-03-04T05:06:{:06.3}+09:00,{a},{b}", 7.0 + t)
        }),
        rewritten("date time a(m/s2) b(m/s2)", |t, a, b| {
            format!("04/03/2021 05:06:{t:05.2} {a} {b}")
        }),
        rewritten("epoch,a (m/s2),b (m/s2)", |t, a, b| {
            format!("{:.2},{a},{b}", 1_614_834_367.0 + t)
        }),
        rewritten("Zeit;a (m/s2);b (m/s2)", |t, a, b| match t {
            ..0.1 => format!("23:59:{:.2};{a};{b}", 59.9 + t),
            _ => format!("00:00:{:05.2};{a};{b}", t - 0.1),
        }),
    ];
    let wide = plain.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy = plain.chars().map(|character| character as u8).collect();
    let expected =
        [100.0, 200.0].map(|divisor| (0.02, VALUES.map(|value| value / divisor).to_vec()));
    for variant in variants.map(String::into_bytes).into_iter().chain([
        plain.clone().into_bytes(),
        wide,
        legacy,
    ]) {
        assert_eq!(read(&variant), expected, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn rounded_times_give_the_step_that_was_meant() {
    for (rate, digits) in [(128.0, 3), (60.0, 2), (200.0, 2)] {
        let rows: String = (0..4000)
            .map(|row| format!("{:.digits$} {}\n", f64::from(row) / rate, row % 7))
            .collect();
        assert_eq!(read(format!("t a(g)\n{rows}").as_bytes())[0].0, 1.0 / rate);
    }
}

#[test]
fn missing_rows_are_a_gap() {
    let (step, samples) = read(columns().replace("0.06,-3,-1.5\n", "").as_bytes()).remove(0);
    assert_eq!((step, samples.len()), (0.02, 12));
    assert_close(samples[3], -1.05, 1e-12);
}

#[test]
fn bare_numbers_above_the_samples_are_no_samples() {
    let samples =
        VALUES.repeat(3).iter().map(|value| format!("{}\n", value / 1000.0)).collect::<String>();
    for header in ["A title\n36 0.01", "36\n0.01", "980.665\n0.01"] {
        let listing = show(format!("{header}\n{samples}"), &["--unit", "g"]).json();
        let [count, step, peak] = ["samples", "dt", "stored_peak"]
            .map(|key| number(&listing, &format!("/channels/0/{key}")));
        assert_eq!([count, step, peak], [36.0, 0.01, 0.3], "{header}");
    }
    assert!(show(format!("1994\n17\n{samples}"), &[]).fault().contains("`--skip`"));
    assert_eq!(
        show(format!("1994\n17\n{samples}"), &["--skip", "2"]).json()["channels"][0]["samples"],
        36
    );
    assert!(show(format!("40 0.01\n{samples}"), &[]).fault().contains("promises 40"));
}

#[test]
fn a_bad_cell_is_refused_by_its_line() {
    for (good, bad, line) in [
        ("0.04,-1.2", "0.04,NaN", 4),
        ("0.04,-1.2", "0.04,", 4),
        ("0.04,-1.2,", "0.04,", 4),
        ("0.04,-1.2", "0.04,-1,2", 4),
        ("0.04,-1.2", "0.02,-1.2", 4),
        ("0.04,-1.2,-0.6", "time,a,b", 4),
        ("0.00,0", "0.00,#N/A", 2),
        ("0.00,0,0", "x0.00,0.0,0.0", 2),
        ("0.025\n", "NaN", 13),
    ] {
        let message = show(columns().replace(good, bad), &[]).fault();
        assert!(message.contains(&format!("line {line}")), "{bad}: {message}");
    }
}

#[test]
fn what_could_be_read_two_ways_is_refused() {
    assert!(show("1,25\n2,50\n3,75\n", &[]).fault().contains("decimal comma"));
    assert!(show("t,a\n0.1 s,1\n0.2 s,2\n", &[]).fault().contains("holds a unit"));
    let unstated = show("level_g\n0.1\n0.2\n0.4\n", &[]).json()["channels"][0].take();
    assert!(unstated["peak"].is_null() && unstated["dt"].is_null());
}

#[test]
fn an_empty_column_is_said_not_to_be_counted() {
    let listing = show(rewritten("t,a,b,c", |t, a, b| format!("{t},{a},,{b}")), &[]).json();
    assert_eq!(listing["channels"][1]["name"], "c");
    assert!(listing["warnings"][0].as_str().unwrap().contains("column 3"));
}

#[test]
fn a_layout_from_three_rows_reads_the_rest() {
    let text = columns();
    let layout = Layout::detect(&text.lines().zip(1..).take(4).collect::<Vec<_>>()).unwrap();
    let mut row = Row::default();
    assert!(layout.read_row("0.06,-3,-1.5", 5, &mut row).unwrap());
    assert_eq!((row.time.unwrap().seconds, row.values), (0.06, vec![Some(-3.0), Some(-1.5)]));
}

#[test]
fn an_export_reads_back_and_never_replaces_the_record() {
    let folder = Folder::new();
    folder
        .write("in.csv", columns())
        .rtle(&["record", "in.csv", "--csv", "out.csv", "--spectra", "sa.csv"])
        .text();
    let listing = folder.rtle(&["record", "out.csv", "--json"]).json();
    assert_eq!(listing["channels"][1]["name"], "Höhe 2");
    assert_close(number(&listing, "/channels/1/peak"), 1.5, 1e-6);
    assert!(folder.read("sa.csv").lines().last().unwrap().starts_with("10,"));
    assert!(
        folder.rtle(&["record", "in.csv", "--csv", "./in.csv"]).fault().contains("record itself")
    );
}
