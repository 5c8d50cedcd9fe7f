//! The fine print of the language, read back through the periods of a building.

use crate::support::{Folder, assert_close, number};
use std::f64::consts::TAU;

/// The value of a plain expression: the mass that gives one story of unit stiffness its period.
fn value_of(preamble: &str, expression: &str) -> f64 {
    let scenario = format!(
        "{preamble}\nbuilding b {{ height = [3] m, stiffness = 1 N/m, mass = 1 kg * ({expression}) }}"
    );
    let period = number(&Folder::new().run(&scenario).json(), "/building/periods/0");
    (period / TAU) * (period / TAU)
}

#[test]
fn arithmetic_and_units_follow_the_fine_print() {
    let cases = [
        ("-2^2 + 5", 1.0),
        ("2^3^2", 512.0),
        ("2^-1", 0.5),
        ("8 / 2 / 2 - 1 - 0.5", 0.5),
        ("3 m^2 / 1 m^2", 3.0),
        ("(3 m)^2 / 1 m^2", 9.0),
        ("6 m/s / 2 m * 1 s", 3.0),
        ("50% * 1_000", 500.0),
        ("1 ft / 1 in", 12.0),
        ("1 g / 1 gal", 980.665),
        ("1 kip / 1 kN", 4.448_221_615_260_5),
        ("1 ksi / 1 MPa", 6.894_757_293_168),
        ("1 kip*s^2/in / 1 t", 175.126_835_246),
        ("6.283185307179586 rad/s / 1 Hz", 1.0),
        ("88 USD/ft^2 * 1 ft^2 / 8 USD", 11.0),
        ("9 m/s² / (4 m/s^2 −\u{a0}1 m/s^2)", 3.0),
        ("lognormal(mean = 2, cov = 0.75)", 1.6),
        ("triangular(low = 0, mode = 0, high = 1)", 1.0 - std::f64::consts::FRAC_1_SQRT_2),
        ("gamma(shape = 1, scale = 1)", std::f64::consts::LN_2),
        ("beta(mean = 3, std = 0.5, low = 2, high = 4)", 3.0),
        ("normal(mean = 0, std = 1, low = 0)", 0.674_489_750_196),
        ("discrete(values = [7, 2], probabilities = [60%, 40%])", 7.0),
    ];
    for (expression, expected) in cases {
        assert_close(value_of("", expression), expected, 1e-9);
    }
}

#[test]
fn no_word_is_reserved_and_order_does_not_matter() {
    let preamble = "let m = s * let\nlet s = use + of # a comment\nlet let = 2, let use = 1\nlet of = (\n  1 + # inside\n  1\n)";
    assert_close(value_of(preamble, "m"), 6.0, 1e-9);
}

#[test]
fn a_let_is_seen_by_the_files_that_use_its_own_and_by_no_others() {
    let folder = Folder::new();
    folder
        .write("parts/heights.rtle", "use \"../base.rtle\"\nlet heights = [first, 2 of 3 m]")
        .write("base.rtle", "let first = 5 m");
    let report = folder
        .run("use \"parts\\heights.rtle\"\nuse \"base.rtle\"\nbuilding b { height = heights }")
        .json();
    assert_eq!(report["building"]["heights"], serde_json::json!([5.0, 3.0, 3.0]));
    let paths: Vec<_> = report["provenance"]["inputs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|input| input["path"].as_str().unwrap())
        .collect();
    assert_eq!(paths, ["scenario.rtle", "parts/heights.rtle", "base.rtle"]);

    folder.write("base.rtle", "let first = outer");
    let fault = folder.check("let outer = 4 m\nuse \"base.rtle\"").fault();
    assert!(fault.contains("base.rtle:1:13") && fault.contains("does not `use`"), "{fault}");
    folder.write("base.rtle", "use \"./scenario.rtle\"");
    assert!(
        folder
            .check("use \"base.rtle\"")
            .fault()
            .contains("scenario.rtle → base.rtle → scenario.rtle")
    );
}

/// The spread of the cost of two stories that are each repaired if their drift passes its median.
fn cost_spread(preamble: &str, drift: &str) -> f64 {
    let scenario = format!(
        "{preamble}
        demands {{ drift = {drift} }}
        assembly a {{ demand = drift, state broken {{ capacity = 1%, cost = 1 USD }} }}
        inventory i {{ assembly = a, stories = 1..2, quantity = 1 }}"
    );
    number(&Folder::new().run(&scenario).json(), "/cost/std")
}

#[test]
fn a_written_distribution_is_one_draw_unless_it_stands_in_each() {
    const DRIFT: &str = "uniform(0.5%, 1.5%)";
    let (together, apart) = (1.0, std::f64::consts::FRAC_1_SQRT_2);
    assert_close(cost_spread("", &format!("[2 of {DRIFT}]")), together, 0.02);
    assert_close(cost_spread(&format!("let d = {DRIFT}"), "[d, d]"), together, 0.02);
    assert_close(cost_spread("", &format!("[{DRIFT}, {DRIFT}]")), apart, 0.02);
    assert_close(cost_spread("", &format!("[1, 1] * each({DRIFT})")), apart, 0.02);
}

#[test]
fn a_setting_changes_a_field_a_nested_field_or_a_let() {
    let folder = Folder::new();
    folder.write("s.rtle", "let scale = 1\nbuilding hotel { height = [3] m, period = 1 s * scale\n y { period = 2 s } }");
    let with = |setting: &str| folder.rtle(&["run", "s.rtle", "--json", "--set", setting]);
    for setting in [
        "hotel.period=0.5 s",
        "building.period = 500 ms",
        "building.hotel.period=scale * 0.5 s",
        "scale=0.5",
    ] {
        assert_close(number(&with(setting).json(), "/building/periods/0"), 0.5, 1e-9);
    }
    assert_close(number(&with("hotel.y.period=3 s").json(), "/building/periods_y/0"), 3.0, 1e-9);
    assert_eq!(with("run.title=Two words").json()["title"], "Two words");
    assert!(with("hotl.period=1 s").fault().contains("did you mean `hotel`?"));
    assert!(with("hotel.period=1").fault().contains("--set:1:14"));
    assert_eq!(with("nonsense").status, Some(2));
}

#[test]
fn a_scenario_reads_the_same_however_it_was_saved() {
    let text = "# Gebäude\nrun { title = “Hôtel” }\nbuilding b {\n\theight = [3,\n 4] m\n}\n";
    let utf16 = |text: &str| {
        [0xfeff]
            .into_iter()
            .chain(text.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    let windows = encoding_rs::WINDOWS_1252.encode(text).0.to_vec();
    let saved = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&text.replace('\n', "\r\n")),
        windows,
    ];
    let expected = Folder::new().run(text).json();
    for bytes in saved {
        let report = Folder::new().write("s.rtle", bytes).rtle(&["run", "s.rtle", "--json"]).json();
        assert_eq!(
            (&report["title"], &report["building"]),
            (&"Hôtel".into(), &expected["building"])
        );
    }
}

#[test]
fn input_beyond_a_limit_is_refused() {
    let doubling: String =
        (1..60).map(|step| format!("let a{step} = a{} * a{}\n", step - 1, step - 1)).collect();
    let chain: String =
        (0..5000).map(|step| format!("let a{step} = a{} + 1\n", step + 1)).collect();
    let long_lists: String =
        (0..5000).map(|step| format!("let a{step} = [10000 of 1] * 2\n")).collect();
    let scenarios = [
        "let a = [4000000000 of 3 m]".into(),
        format!("let a = {}", "(".repeat(200_000)),
        "x {".repeat(200_000),
        format!("let a = 1{}", " + 1".repeat(200_000)),
        format!("let a = {}1", "-".repeat(200_000)),
        format!("let a0 = uniform(0, 1)\n{doubling}"),
        chain + "let a5000 = 1",
        long_lists,
        "run { samples = 1e15 }".into(),
        "inventory i { stories = 1..4000000000 }".into(),
    ];
    for scenario in scenarios {
        let fault = Folder::new().check(&scenario).fault();
        assert!(
            fault.contains("error[limit]") && fault.len() < 100_000,
            "{}",
            &fault[..fault.len().min(600)]
        );
    }
    let folder = Folder::new();
    for depth in 0..40 {
        folder.write(&format!("{depth}.rtle"), format!("use \"{}.rtle\"", depth + 1));
    }
    assert!(folder.rtle(&["check", "0.rtle"]).fault().contains("error[limit]"));
    assert!(folder.rtle(&["check", "/dev/zero"]).fault().contains("cannot read"));
}

#[test]
fn a_scenario_cannot_steer_the_terminal() {
    let folder = Folder::new();
    let summary = folder
        .write("s.rtle", "run { title = \"a\u{1b}[2Jb\u{202e}\" }\nbuilding b { height = [3] m }")
        .rtle(&["run", "s.rtle"])
        .text();
    let fault = folder.check("use \"\u{1b}]0;x\u{7}\"").fault();
    assert!(
        summary.starts_with("a?[2Jb???\n") && !fault.contains(['\u{1b}', '\u{7}']),
        "{summary}{fault}"
    );
}
