//! What all methods share: the model's parts, saying what they cannot honour, and the library's figures.

use crate::auto::{error, shake_with_dampers, uniform};
use crate::support::{Folder, assert_close, number};
use serde_json::{Value, json};

const STORIES: &str = "stiffness = 100 MN/m * lognormal(median = 1, beta = 0.05)";
const DAMPING: &str = "damping = rayleigh(mass = 0.2 s^-1, stiffness = 0.003 s)";

/// The error of a method's drifts in a building whose upper stories have dampers, and whose first story yields.
fn error_with_dampers(declared: &str, levels: &[usize], method: &str) -> f64 {
    let truth = shake_with_dampers(&[1e8; 4], &[1.5e6; 4], &[0.0, 2e7, 2e7, 2e7], 1.0);
    let (folder, scenario) = truth.folder(&format!("{STORIES}, {DAMPING}, {declared}"), levels);
    error(
        &folder.run(&format!("{scenario}estimator main {{ method = {method} }}")).json(),
        &truth.drift,
    )
}

#[test]
fn every_nonlinear_method_feels_a_viscous_damper() {
    let spring = "spring = bilinear(strength = 1500 kN, hardening = 5%)";
    let damped = format!("{spring}, damper = viscous(coefficient = 20 MN*s/m), dampers = 2..4");
    for method in [
        "prior(models = 64)",
        "peak_weighting(models = 64)",
        "particle_filter(particles = 100)",
        "auto",
        "extended_kalman(model = degrading)",
        "divided_difference(model = degrading)",
    ] {
        let [with, without] =
            [&damped, spring].map(|declared| error_with_dampers(declared, &[0, 4], method));
        assert!(with < 0.2 && with < 0.5 * without, "{method}: {with:.3} against {without:.3}");
    }
}

#[test]
fn auto_honours_the_dashpots_of_the_upper_stories() {
    let truth = shake_with_dampers(&[1e8; 4], &[1e9; 4], &[0.0, 2e7, 2e7, 2e7], 1.0);
    let spring = "spring = softening(gamma = 0, rho = 1, dashpot = [0, 3 of 20] MN*s/m, dashpot_growth = 0 MN*s/m)";
    // With the base alone, nothing but the declaration tells it of them.
    let (folder, scenario) = truth.folder(&format!("{STORIES}, {DAMPING}, {spring}"), &[0]);
    let found = error(&folder.run(&scenario).json(), &truth.drift);
    assert!(found < 0.2, "{found}");
}

#[test]
fn auto_gives_up_a_softening_law_only_where_the_records_contradict_it() {
    let spring =
        "spring = softening(gamma = 0, rho = 1, dashpot = 0 MN*s/m, dashpot_growth = 0 MN*s/m)";
    let [elastic, yielding] = [1e9, 8e5].map(|strength| {
        let truth = shake_with_dampers(&[1e8; 4], &[strength; 4], &[0.0; 4], 1.0);
        let (folder, scenario) =
            truth.folder(&format!("{STORIES}, {DAMPING}, {spring}"), &[0, 2, 4]);
        folder.run(&scenario).json()["estimates"]["main"]["x"]["not_honoured"].clone()
    });
    assert_eq!((elastic, yielding), (Value::Null, json!(["spring"])));
}

/// Each property by its name in the report, with the building's fields, further blocks, and two values for `VALUE`.
const PROPERTIES: [(&str, &str, &str, [&str; 2]); 12] = [
    ("spring", "spring = bilinear(strength = VALUE kN, hardening = 10%)", "", ["600", "1500"]),
    (
        "dashpots",
        "spring = softening(gamma = 0, rho = 1, dashpot = VALUE MN*s/m, dashpot_growth = 0 MN*s/m)",
        "",
        ["0.3", "3"],
    ),
    ("dampers", "damper = viscous(coefficient = VALUE MN*s/m)", "", ["0.3", "3"]),
    (
        "nonlinear_dampers",
        "damper = yielding(strength = VALUE kN, stiffness = 50 MN/m)",
        "",
        ["50", "300"],
    ),
    ("isolation", "isolation = 1, isolator = bearings(period = VALUE s)", "", ["1", "2"]),
    ("p_delta", "p_delta = VALUE", "", ["true", "false"]),
    ("eccentricity", "plan = [20, 20] m, eccentricity = VALUE m", "", ["1", "5"]),
    ("alpha", "alpha = VALUE", "", ["4", "20"]),
    ("modal_damping", "damping = modal(VALUE%)", "", ["2", "8"]),
    ("foundation_damping", "", "foundation { rocking = 30 GN*m, damping = VALUE% }", ["2", "20"]),
    (
        "frame",
        "",
        "frame f { bays = [2 of 6 m], column all { rigidity = 110 MN*m^2, moment = VALUE kN*m }
                   beam all { rigidity = 500 MN*m^2, moment = 2000 kN*m } }",
        ["400", "900"],
    ),
    ("responses", "responses = \"VALUE.csv\"", "", ["1", "2"]),
];

/// Each method, and whether it has a model that a user would expect to follow the declaration.
const METHODS: [(&str, bool); 12] = [
    ("auto", true),
    ("prior", true),
    ("peak_weighting", true),
    ("particle_filter(particles = 16, filters = 1)", true),
    ("extended_kalman", true),
    ("divided_difference", true),
    ("kalman(draws = 0)", true),
    ("smoother(draws = 0)", true),
    ("mirc", true),
    ("modal(combination = srss)", true),
    ("modal", false),
    ("spline", false),
];

#[test]
fn every_method_follows_each_property_or_says_that_it_does_not() {
    let truth = uniform(3, 0.5);
    let estimator = |(index, (method, _)): (usize, &(&str, bool))| {
        format!("estimator e{index} {{ method = {method} }}\n")
    };
    let estimators: String = METHODS.iter().enumerate().map(estimator).collect();
    for (property, fields, blocks, values) in PROPERTIES {
        let [first, second] = values.map(|value| {
            let stiffness = if property == "frame" { "" } else { "stiffness = 100 MN/m," };
            let (folder, scenario) = truth.folder(&format!("{stiffness} {fields}"), &[0, 3]);
            let row = format!("{value}, {value}, {value}, 10\n");
            folder.write(
                &format!("{value}.csv"),
                format!("drift 1 [%], drift 2 [%], drift 3 [%], displacement 3 [mm]\n{row}{row}"),
            );
            // The filter's corner is fixed, since it would otherwise follow the declared period.
            folder
                .run(
                    &format!("{scenario}{blocks}\n{estimators}records {{ low_corner = 0.1 Hz }}")
                        .replace("VALUE", value),
                )
                .json()
        });
        for (index, (method, has_model)) in METHODS.into_iter().enumerate() {
            let found = |report: &Value, key: &str| {
                report["estimates"][format!("e{index}")]["x"][key].clone()
            };
            let is_listed = found(&first, "not_honoured")
                .as_array()
                .is_some_and(|all| all.contains(&json!(property)));
            let is_warned = first["warnings"].as_array().unwrap().iter().any(|warning| {
                warning["code"] == "not_honoured"
                    && warning["message"].as_str().unwrap().contains(&format!("`e{index}`"))
            });
            if is_listed {
                assert_eq!(is_warned, has_model, "{method}, {property}");
            } else {
                assert!(
                    found(&first, "drift") != found(&second, "drift"),
                    "{method} ignores {property} in silence"
                );
            }
        }
    }
}

#[test]
fn the_test_above_has_every_method_and_property() {
    let schema = Folder::new().rtle(&["schema"]).json();
    let properties: Vec<&Value> = schema["$defs"]["Property"]["oneOf"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| &it["const"])
        .collect();
    assert_eq!(json!(properties), json!(PROPERTIES.map(|(name, ..)| name)));
    let explained = Folder::new().rtle(&["explain", "estimator.method"]).text();
    let takes = explained.split("akes").nth(1).unwrap().split('.').next().unwrap();
    let methods: Vec<&str> = takes.split('`').skip(1).step_by(2).collect();
    assert!(
        methods.len() > 10
            && methods
                .iter()
                .all(|name| METHODS.iter().any(|(method, _)| method.starts_with(name))),
        "{explained}"
    );
}

#[test]
fn a_scenario_replaces_the_priors_of_auto() {
    let (folder, scenario) = uniform(3, 0.5).folder("period = 0.5 s, spring = linear", &[0]);
    let run = |arguments: &str| {
        folder.run(&format!("{scenario}estimator main {{ method = auto({arguments}) }}"))
    };
    let report = run("frequency_error = lognormal(median = 2, beta = 0.05)").json();
    assert_close(number(&report, "/estimates/main/x/settings/period"), 0.25, 0.01);
    // Three times the flexibility in the first story, under much the same shears.
    let [even, soft] = ["1", "1 / 3"].map(|factor| {
        let report = run(&format!(
            "first_story = {factor}, column_ratio = 0.001, flexure = 0.001, rocking = 0.001"
        ))
        .json();
        let [first, second] =
            [0, 1].map(|story| number(&report, &format!("/estimates/main/x/drift/{story}/p50")));
        first / second
    });
    assert_close(soft / even, 3.0, 0.15);
    assert!(run("frequency_error = 1").fault().contains("needs a spread from 0.01 to 0.5"));
    assert!(
        run("flexure = lognormal(median = 1, beta = 3) * lognormal(median = 1, beta = 2)")
            .fault()
            .contains("needs a spread from 0 to 3")
    );
}

#[test]
fn a_frame_replaces_the_figures_of_its_concrete() {
    let member = |figures: &str| {
        let section = "width = 40 cm, depth = 40 cm, concrete = 25 MPa, steel = 420 MPa, ties = 100 mm^2, spacing = 20 cm";
        let scenario = format!(
            "building b {{ height = 3 m, mass = 30 t }}
             frame f {{ bays = 6 m, {figures}
               column all {{ {section}, bars = 1800 mm^2 }}
               beam all {{ {section}, top = 900 mm^2, bottom = 900 mm^2 }} }}"
        );
        number(&Folder::new().run(&scenario).json(), "/frames/0/members/0/plastic_rotation")
    };
    // The library's hinge is half as long as the section is deep.
    assert_close(member("hinge_length = 1"), 2.0 * member(""), 1e-9);
    assert!(member("crushing_strain = 0.2%") < member(""));
}
