//! Sensor placement.

use super::{column, study};
use crate::support::{Folder, assert_close, number, project};
use serde_json::{Value, json};

/// Story 3 is far softer than declared, and takes nearly all the drift.
const FRAME: &str = "
building frame { height = [4 of 3] m, mass = 100 t, stiffness = 200 MN/m, damping = 5%, spring = linear }
truth { stiffness = [200, 200, 15, 200] MN/m }
motion quake {
  process = kanai_tajimi(rms = 1 m/s^2, frequency = 2 Hz, peak_time = 2 s, duration = 4 s)
  dt = 0.02 s, length = 12 s, high_pass = 0.4 Hz, peak = 0.15 g
}
simulation { noise = 0.0001 m/s^2 }
sensor ground { level = 0 }
sensor roof { level = 4 }
estimator main { method = spline }
assembly wall { demand = drift, state broken { capacity = lognormal(median = 1%, beta = 0.5), cost = 1000 USD } }
inventory walls { assembly = wall, stories = 1..4, quantity = 10 }
run { samples = 200 }
";

fn place(fields: &str) -> (Folder, Value) {
    let folder = Folder::new();
    folder.write(
        "study.rtle",
        format!("{FRAME}study {{ seeds = 1..3, placement {{ keep = roof, {fields} }} }}"),
    );
    let placement = study(&folder, &["--json"]).json()["placement"].take();
    (folder, placement)
}

#[test]
fn sensors_go_to_both_ends_of_a_soft_story() {
    let (folder, placement) = place("budget = 3");
    let error = |sensors: usize| number(&placement, &format!("/steps/{sensors}/error"));
    assert_eq!(
        (&placement["kept"], &placement["steps"][2]["levels"]),
        (&json!([0, 4]), &json!([2, 3]))
    );
    assert!(
        error(3) < 0.05 * error(0),
        "with every level measured little error is left: {placement}"
    );
    assert_close(number(&placement, "/steps/2/gain"), error(1) - error(2), 1e-12);
    assert_eq!(column(&folder, "out/placement.csv", "layout").len(), 8);

    // The same layout written out by hand, and run seed by seed.
    folder.write("hand.rtle", format!("{FRAME}sensor a {{ level = 2 }}\nsensor b {{ level = 3 }}"));
    let square = |seed| {
        let report = folder.rtle(&["run", "hand.rtle", "--json", "--seed", seed]).json();
        let error = number(&report, "/simulation/x/errors/main/error");
        error * error
    };
    assert_close(error(2), (["1", "2", "3"].map(square).iter().sum::<f64>() / 3.0).sqrt(), 0.01);
}

#[test]
fn beyond_the_limit_of_layouts_the_best_are_extended() {
    let (folder, placement) = place("budget = 2, layouts = 1");
    let [one, two] = [1, 2].map(|sensors| &placement["steps"][sensors]);
    assert_eq!((&two["exhaustive"], &two["layouts"]), (&json!(false), &json!(2)));
    assert!(two["levels"].as_array().unwrap().contains(&one["levels"][0]));

    let merged = folder.read("out/study.json");
    std::fs::remove_dir_all(folder.path("out")).unwrap();
    ["2/2", "1/2"].into_iter().for_each(|shard| _ = study(&folder, &["--shard", shard]).text());
    assert!(study(&folder, &[]).text().contains("6 computed, 12 already saved"));
    assert_eq!(folder.read("out/study.json"), merged);
}

#[test]
fn the_error_in_cost_vanishes_once_every_level_is_measured() {
    let (_, placement) = place("budget = 3, error = cost");
    let [none, all] = [0, 3].map(|sensors| number(&placement, &format!("/steps/{sensors}/error")));
    assert!(none > 1000.0 && all < 0.05 * none, "{placement}");
}

#[test]
fn the_shipped_placement_gains_from_each_sensor() {
    let folder = Folder::new();
    folder.write("study.rtle", std::fs::read(project("scenarios/sensor_placement.rtle")).unwrap());
    let report = study(&folder, &["--json"]).json();
    let gain = |sensors: usize| number(&report, &format!("/placement/steps/{sensors}/gain"));
    assert!((1..=3).all(|sensors| gain(sensors) > 0.0), "{report}");
    assert!(
        number(&report, "/placement/steps/2/error") <= number(&report, "/placement/declared/error")
    );
}
