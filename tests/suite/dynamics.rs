//! Buildings and frames, and the methods that only run them.

use crate::support::{Folder, assert_close, data, number, project};
use serde_json::Value;
use std::f64::consts::{PI, TAU};

/// A folder with `quake.csv`: a sweep at the base, and the roof of a one-story building of period 0.5 s under it.
fn shaken() -> Folder {
    let (frequency, step) = (TAU / 0.5, 0.0005);
    let (mut text, mut displacement, mut velocity) = ("time,base,roof\n".to_owned(), 0.0, 0.0);
    for tick in 0..24_000 {
        let time = f64::from(tick) * step;
        let envelope = libm::sin(PI * (time / 8.0).min(1.0));
        let base = 2.0 * envelope * envelope * libm::sin(TAU * time * (0.8 + 0.2 * time));
        let roof = -frequency * (frequency * displacement + 0.1 * velocity);
        if tick % 40 == 0 {
            text += &format!("{time:.2},{base:.6},{roof:.6}\n");
        }
        velocity += (roof - base) * step;
        displacement += velocity * step;
    }
    let folder = Folder::new();
    folder.write("quake.csv", text);
    folder
}

const BASE: &str =
    "sensor base { level = 0, record = \"quake.csv\", channel = \"base\", unit = m/s^2 }\n";
const ROOF: &str =
    "sensor roof { level = 1, record = \"quake.csv\", channel = \"roof\", unit = m/s^2 }\n";

fn run(building: &str, sensors: &[&str], method: &str) -> Value {
    shaken()
        .run(&format!("{building}\n{}estimator main {{ method = {method} }}", sensors.concat()))
        .json()
}

fn list<'a>(report: &'a Value, pointer: &str) -> &'a [Value] {
    report
        .pointer(pointer)
        .and_then(Value::as_array)
        .unwrap_or_else(|| panic!("no list at {pointer}"))
}

fn texts<'a>(report: &'a Value, pointer: &str, key: &str) -> Vec<&'a str> {
    list(report, pointer).iter().map(|item| item[key].as_str().unwrap()).collect()
}

#[test]
fn periods_match_those_recomputed_from_the_papers() {
    let kajima =
        "height = [2 of 3.6, 5 of 3.55] m, weight = [5700, 5600, 5400, 5500, 5200, 5900, 7800] kN
        stiffness = [7300, 4400, 3800, 3200, 2800, 2300, 1600] MN/m";
    let twenty = "height = 4 m, mass = [284.7, 268.4, 224.5, 16 of 208.1, 130.6] t
        stiffness = [60000, 45000, 36400, 35000, 15 of 34000, 20700] kN/m";
    for (fields, periods) in [(kajima, [0.3847, 0.1452, 0.0904]), (twenty, [6.063, 2.036, 1.238])] {
        let report = Folder::new().run(&format!("building b {{ {fields} }}")).json();
        for (mode, period) in periods.into_iter().enumerate() {
            assert_close(number(&report, &format!("/building/periods/{mode}")), period, 1e-3);
        }
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_vector_instructions() {
    let every_method = std::fs::read_to_string(project("tests/every_method.rtle")).unwrap();
    let spring = every_method.lines().find(|line| line.contains("pinching")).unwrap();
    let (building, _) = every_method.split_once("\nestimator").unwrap();
    let ensembles = "
        estimator main { method = peak_weighting(models = 37) }
        estimator particles { method = particle_filter(particles = 21, filters = 2) }";
    let variants = [
        "spring = linear",
        "spring = bilinear(strength = 600 kN), alpha = 4",
        "spring = trilinear(strength = 600 kN)",
        "spring = softening(gamma = 5, rho = 0.4, dashpot = 0.5 MN*s/m, dashpot_growth = 50 MN*s/m)",
        "spring = kajima(gamma = 1.8, rho = -1.6, delta = 0.0036 s, lambda = 3.9)",
    ];
    let variants = variants.map(|fields| building.replace(spring, fields) + ensembles);
    let on_soil = format!("{building}\nfoundation {{ rocking = 50 GN*m }}{ensembles}");
    let folder = Folder::new();
    for scenario in variants.iter().chain([&on_soil, &every_method]) {
        folder.write("scenario.rtle", scenario);
        let [narrow, middle, wide] = ["sse2", "avx2", "avx512"]
            .map(|set| folder.rtle(&["run", "scenario.rtle", "--json", "--vectors", set]).text());
        assert!(narrow == middle && narrow == wide, "{scenario}");
    }
}

#[test]
fn a_height_is_enough_and_every_default_is_listed() {
    let report = run("building b { height = 3.5 m, stories = 200 }", &[BASE], "prior(models = 3)");
    assert_eq!(list(&report, "/estimates/main/x/drift").len(), 200);
    let expected = [
        "profile",
        "period",
        "mass",
        "spring",
        "spring.hardening",
        "yield_drift",
        "damping",
        "collapse_drift",
    ];
    assert_eq!(texts(&report, "/defaults", "field"), expected.map(|field| format!("b.{field}")));
}

#[test]
fn a_direction_replaces_what_both_share() {
    let building = "building b { height = [3 of 3 m], mass = 100 t, stiffness = 50 MN/m, y { period = 0.9 s, alpha = 3 } }";
    let report = Folder::new().run(building).json();
    // A uniform chain of n masses has ω₁ = 2 √(k/m) sin(π / (4n + 2)).
    assert_close(
        number(&report, "/building/periods/0"),
        PI / (500f64.sqrt() * libm::sin(PI / 14.0)),
        1e-9,
    );
    assert_close(number(&report, "/building/periods_y/0"), 0.9, 1e-9);
}

#[test]
fn a_building_with_no_spring_is_not_assumed_elastic() {
    let residual = |spring: &str| {
        let report = run(
            &format!("building b {{ height = 3 m, period = 0.5 s, {spring} }}"),
            &[BASE],
            "prior(models = 32)",
        );
        number(&report, "/estimates/main/x/residual_drift/0/mean")
    };
    assert!(residual("") > 20.0 * residual("spring = linear"));
}

#[test]
fn collapse_has_a_probability_and_a_warning() {
    let building = "building b { height = 3 m, period = 0.5 s, damping = 5%, collapse_drift = 0.9%
        spring = bilinear(hardening = 0%), yield_drift = lognormal(median = 0.3%, beta = 1) }";
    let report = run(building, &[BASE], "prior(models = 64)");
    let collapse = number(&report, "/estimates/main/x/collapse");
    assert!(collapse > 0.05 && collapse < 0.95, "{collapse}");
    assert!(texts(&report, "/warnings", "code").contains(&"collapse"));
}

#[test]
fn peak_weighting_finds_the_recorded_drift_and_says_when_it_cannot() {
    let building = |period: &str| {
        format!("building b {{ height = 3 m, period = {period}, damping = 5%, spring = linear }}")
    };
    let drift = |report: &Value, figure: &str| {
        number(report, &format!("/estimates/main/x/drift/0/{figure}"))
    };
    let truth = drift(&run(&building("0.5 s"), &[BASE], "prior"), "p50");
    let vague = building("lognormal(median = 0.35 s, beta = 0.4)");
    let prior = run(&vague, &[BASE, ROOF], "prior(models = 256)");
    let weighted = run(&vague, &[BASE, ROOF], "peak_weighting(models = 256, error = 0.1)");
    assert!(drift(&prior, "p50") < 0.7 * truth);
    assert_close(drift(&weighted, "p50"), truth, 0.06);
    assert!(drift(&weighted, "std") < 0.12 * truth);
    assert_eq!(texts(&weighted, "/warnings", "code"), [""; 0]);
    let wrong =
        run(&building("uniform(0.1 s, 0.2 s)"), &[BASE, ROOF], "peak_weighting(models = 32)");
    assert_eq!(texts(&wrong, "/warnings", "code"), ["model_disagrees", "few_effective_samples"]);
}

#[test]
fn rows_of_a_table_are_weighted_by_the_sensors() {
    let folder = shaken();
    let scenario = format!(
        "building b {{ height = 3 m, responses = \"runs.csv\" }}\n{BASE}{ROOF}estimator main {{ method = peak_weighting }}"
    );
    let recorded = run("building b { height = 3 m }", &[BASE, ROOF], "spline");
    let millimetres = 1e3 * number(&recorded, "/estimates/main/x/displacement/1/p50");
    let one_sigma_off = millimetres * libm::exp(0.15);
    folder.write(
        "runs.csv",
        format!("Run,Drift_1 (%),displacement 1 [mm]\na,1,{millimetres}\nb,-2,{one_sigma_off}\n"),
    );
    let second = libm::exp(-0.5) / (1.0 + libm::exp(-0.5));
    assert_close(
        number(&folder.run(&scenario).json(), "/estimates/main/x/drift/0/mean"),
        0.01 + 0.01 * second,
        2e-3,
    );
    for (table, complaint) in [
        ("drift 1,displacement 1\n0.01,30\n", "lacks a unit"),
        ("drift 1,displacement 1 [mm]\n1.2,30\n", "drift ratio of 1.2"),
        ("drift 1,drift 2,displacement 1 [mm]\n0.01,0.01,30\n", "matches no story"),
        ("drift 1,displacement 1 [mm]\n0.01,\n", "line 2"),
        ("drift 1\n0.01\n", "no displacement"),
    ] {
        let fault = folder.write("runs.csv", table).check(&scenario).fault();
        assert!(fault.contains(complaint), "{fault}");
    }
}

#[test]
fn every_method_gives_a_frames_members_their_demands() {
    let frame = "building b { height = 3 m, mass = 112 t, damping = 5% }
        frame f { bays = 6 m, gravity_share = 10%, stiffness_factor = 1, strength_factor = 1, hardening = 3%
          column both { rigidity = 21 MN*m^2, moment = 150 kN*m, shear_strength = 400 kN }
          beam roof { rigidity = 2000 MN*m^2, moment = 900 kN*m } }";
    for (method, is_whole) in
        [("prior", true), ("peak_weighting", true), ("spline", false), ("auto", false)]
    {
        let report = run(frame, &[BASE, ROOF], method);
        let approach = report["estimates"]["main"]["x"]["approach"].as_str().unwrap();
        assert_eq!(approach.contains("condensed"), !is_whole, "{approach}");
        assert_eq!(
            texts(&report, "/frames/0/members", "label"),
            ["column 1A1", "column 1A2", "beam 2A1"]
        );
        // Under a stiff beam a column's chord rotation is the drift, and it yields at ML/6EI.
        let beyond_yield =
            number(&report, "/estimates/main/x/drift/0/p50") - 150e3 * 3.0 / (6.0 * 21e6);
        assert_close(number(&report, "/frames/0/members/0/padi/p50"), beyond_yield / 0.03, 0.03);
    }
}

/// Each case of this kind in `tests/peers`, with rtle's report on the same model.
fn beside_opensees(kind: &str) -> Vec<(Value, Value)> {
    let Some(root) = data("") else { return Vec::new() };
    let file = if kind == "devices" { "devices" } else { "models" };
    let text =
        std::fs::read_to_string(project(&format!("tests/peers/opensees_{file}.json"))).unwrap();
    let peer: Value = serde_json::from_str(&text).unwrap();
    let compare = |case: &Value| {
        let lines: Vec<&str> =
            list(case, "/scenario").iter().map(|line| line.as_str().unwrap()).collect();
        let arguments = ["run", "case.rtle", "--json", "--data", root.to_str().unwrap()];
        (case.clone(), Folder::new().write("case.rtle", lines.join("\n")).rtle(&arguments).json())
    };
    peer[kind].as_array().unwrap().iter().map(compare).collect()
}

fn numbers(value: &Value, pointer: &str) -> Vec<f64> {
    list(value, pointer).iter().map(|item| item.as_f64().unwrap()).collect()
}

fn assert_peaks(case: &Value, report: &Value, quantity: &str, first: usize, tolerance: f64) {
    for (index, expected) in (first..).zip(numbers(case, &format!("/{quantity}"))) {
        assert_close(
            number(report, &format!("/estimates/main/x/{quantity}/{index}/p50")),
            expected,
            tolerance,
        );
    }
}

#[test]
fn bilinear_drifts_are_within_2_percent_of_opensees() {
    for (case, report) in beside_opensees("shear_buildings") {
        assert_peaks(&case, &report, "drift", 0, 0.02);
    }
}

#[test]
fn bearings_dampers_and_p_delta_are_within_2_percent_of_opensees() {
    for (case, report) in beside_opensees("devices") {
        assert_peaks(&case, &report, "drift", 0, 0.02);
    }
}

#[test]
fn a_frames_history_and_pushover_are_within_5_percent_of_opensees() {
    for (case, report) in beside_opensees("frames") {
        assert_peaks(&case, &report, "drift", 0, 0.05);
        assert_peaks(&case, &report, "displacement", 1, 0.05);
        for (member, expected) in numbers(&case, "/padi").into_iter().enumerate() {
            assert!(
                (number(&report, &format!("/frames/0/members/{member}/padi/p50")) - expected).abs()
                    < 0.03
            );
        }
        let [roofs, shears] = ["roof_displacement", "base_shear"]
            .map(|key| numbers(&report, &format!("/frames/0/pushover/{key}")));
        for point in list(&case, "/pushover") {
            let roof = number(point, "/0");
            let after = roofs.iter().position(|reached| *reached >= roof).unwrap();
            let share = (roofs[after] - roof) / (roofs[after] - roofs[after - 1]);
            assert_close(
                shears[after] + share * (shears[after - 1] - shears[after]),
                number(point, "/1"),
                0.05,
            );
        }
    }
}
