//! Buildings that twist, or that have bearings, dampers, panels or a podium.

use crate::auto::uniform;
use crate::support::{Folder, assert_close, data, number, rows};
use serde_json::Value;

/// The error and the coverage of `auto` on the first cases of a set of the zoo, as its README defines them.
fn score(set: &str, cases: usize, building: &str) -> Option<(f64, f64)> {
    let folder = data(&format!("zoo/{set}"))?;
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let about: Value = serde_json::from_str(&read("sets.json")).unwrap();
    let truths = rows(&format!("zoo/{set}/truth.csv"))?;
    let (mut square, mut covered, mut count) = (0.0, 0.0, 0.0);
    for truths in truths.chunk_by(|left, right| left["case"] == right["case"]).take(cases) {
        let mut scenario = read(building) + "records { column_lines_y = [-18, 18] m }\n";
        for channel in about["layouts"][0].as_array().unwrap().iter().flat_map(Value::as_str) {
            let (level, place) = match channel["level".len()..].split_once('_') {
                Some((level, "west")) => (level, "direction = y, offset = -18 m,"),
                Some((level, _)) => (level, "direction = y, offset = 18 m,"),
                None => (&channel["level".len()..], ""),
            };
            let record = folder.join(format!("{}.csv", truths[0]["case"]));
            scenario += &format!(
                "sensor {channel} {{ level = {level}, {place} record = {record:?}, channel = {channel:?}, unit = m/s^2 }}\n"
            );
        }
        let report = Folder::new().run(&scenario).json();
        for truth in truths.iter().filter(|it| set != "isolated" || it["story"] != "1") {
            let line = match truth["line"].as_str() {
                "x" => "x",
                "west" => "y/column_lines/0",
                "east" => "y/column_lines/1",
                _ => continue,
            };
            let (story, drift): (usize, f64) =
                (truth["story"].parse().unwrap(), truth["drift"].parse().unwrap());
            let [low, median, high] = ["p05", "p50", "p95"].map(|it| {
                number(&report, &format!("/estimates/main/{line}/drift/{}/{it}", story - 1))
            });
            let error = libm::log(median.max(0.001) / drift.max(0.001));
            (square, count) = (square + error * error, count + 1.0);
            covered += f64::from((low..=high).contains(&drift));
        }
    }
    Some(((square / count).sqrt(), covered / count))
}

/// `benches/blind.py` scores all the cases. The limits are those that each whole set is to meet.
#[test]
fn the_first_cases_of_the_zoo_are_estimated_well() {
    let sets = [
        ("corner", 4, 0.33),
        ("damped", 3, 0.18),
        ("infill", 12, 0.36),
        ("isolated", 6, 0.15),
        ("podium", 2, 0.2),
    ];
    for (set, cases, max_error) in sets {
        let Some((error, coverage)) = score(set, cases, "described.rtle") else { return };
        assert!(
            error <= max_error && coverage >= 0.78,
            "{set}: error {error:.3}, coverage {coverage:.2}"
        );
    }
}

fn fault_case(name: &str) -> Option<Value> {
    let (root, path) = (data("")?, data(&format!("faults/models/{name}.rtle"))?);
    Some(Folder::new().rtle(&["run", path.to_str()?, "--json", "--data", root.to_str()?]).json())
}

#[test]
fn imperial_countys_first_story_drifts_more_at_its_east_end() {
    let Some(report) = fault_case("imperial_county_all_channels") else { return };
    let [west, east] = [0, 1]
        .map(|line| number(&report, &format!("/estimates/main/y/column_lines/{line}/drift/0/p50")));
    // Against the sound ground channel, the records give about 0.3% and 0.8%.
    assert!((0.001..0.004).contains(&west) && (0.005..0.009).contains(&east), "{west}, {east}");
}

#[test]
fn a_measured_level_is_known_at_least_as_well_as_one_that_is_not() {
    let Some(report) = fault_case("measured_roof") else { return };
    let width = |level: usize| {
        let at =
            |it: &str| number(&report, &format!("/estimates/main/x/displacement/{level}/{it}"));
        at("p95") / at("p05")
    };
    assert!(width(21) <= width(18), "{} against {}", width(21), width(18));
}

#[test]
fn no_story_is_singled_out_where_the_sensors_cannot_tell() {
    let Some(report) = fault_case("false_story") else { return };
    assert!(
        (0..6)
            .all(|story| number(&report, &format!("/estimates/main/x/worst_story/{story}")) < 0.8)
    );
}

const PARTITIONS: &str = "assembly wall { demand = drift, state cracked { capacity = lognormal(median = 0.4%, beta = 0.3), cost = 1 USD } }\n";

#[test]
fn unmeasured_torsion_widens_the_edges() {
    let (folder, scenario) =
        uniform(3, 0.4).folder("period = 0.45 s, plan = [40, 20] m", &[0, 1, 2, 3]);
    let report = folder.run(&scenario).json();
    let found =
        |line: &str, it: &str| number(&report, &format!("/estimates/main/x{line}/drift/1/{it}"));
    assert_eq!(number(&report, "/estimates/main/x/column_lines/1/offset"), 10.0);
    for edge in ["/column_lines/0", "/column_lines/1"] {
        assert!(
            found(edge, "p95") > 1.2 * found("", "p95")
                && found(edge, "p05") < 0.8 * found("", "p05")
        );
    }
}

#[test]
fn an_inventory_feels_the_drift_of_its_own_line() {
    let building = "stiffness = 100 MN/m, spring = linear, plan = [24, 24] m, eccentricity = 4 m";
    let (folder, scenario) = uniform(3, 0.4).folder(building, &[0]);
    let inventory = |name: &str, lines: &str| {
        format!(
            "inventory {name} {{ assembly = wall, stories = 1, quantity = 100000, direction = x{lines} }}\n"
        )
    };
    let inventories = [
        ("soft", ", lines = -12 m"),
        ("stiff", ", lines = 12 m"),
        ("both", ", lines = [-12, 12] m"),
        ("spread", ""),
    ];
    let inventories = inventories.map(|(name, lines)| inventory(name, lines)).concat();
    let report = folder.run(&format!("{scenario}{PARTITIONS}{inventories}estimator main {{ method = prior }}\nrun {{ samples = 4000 }}")).json();
    let damaged = |index: usize| number(&report, &format!("/loss/locations/{index}/damaged"));
    let drift = |line: usize| {
        number(&report, &format!("/estimates/main/x/column_lines/{line}/drift/0/p50"))
    };
    // A floor turns about its centre of rigidity.
    assert!(drift(0) > 2.0 * drift(1));
    assert!(damaged(0) > damaged(4) && damaged(4) > damaged(1));
    assert_close(damaged(2), damaged(0), 0.02);
    assert_eq!(report["loss"]["locations"][3]["label"], "both, story 1, x at +12 m");
}

#[test]
fn bearings_are_judged_against_their_capacity_and_never_as_a_story() {
    let placard = |displacement: f64, isolator: &str| {
        let scenario = format!(
            "building b {{ height = [1, 4, 4] m, system = steel_moment_frame, year = 2005, isolation = 1{isolator} }}
             demands {{ drift = [{displacement}, 0.001, 0.001], residual_drift = [0.03, 0, 0] }}
             {PARTITIONS}inventory walls {{ assembly = wall, quantity = 100 }}"
        );
        let report = Folder::new().run(&scenario).json();
        assert!(number(&report, "/cost/p95") < 1.0, "the layer holds no partitions");
        let placard = &report["loss"]["placard"];
        (
            placard["color"].as_str().unwrap().to_owned(),
            placard["reasons"][0].as_str().unwrap().to_owned(),
        )
    };
    let stated = ", isolator = bearings(capacity = 40 cm)";
    let colors = [(0.15, ""), (0.3, ""), (0.7, ""), (0.3, stated), (0.45, stated)]
        .map(|(moved, isolator)| placard(moved, isolator).0);
    assert_eq!(colors, ["green", "yellow", "red", "green", "red"]);
    let reason = placard(0.45, stated).1;
    assert!(
        reason.starts_with("The bearings moved about 45 cm")
            && reason.contains("the limit is 40 cm"),
        "{reason}"
    );
}

#[test]
fn no_method_takes_bearings_for_a_collapsed_story() {
    let methods = [
        "auto",
        "prior(models = 16)",
        "peak_weighting(models = 64)",
        "particle_filter(particles = 32)",
    ];
    let estimators = methods
        .iter()
        .enumerate()
        .map(|(index, it)| format!("estimator e{index} {{ method = {it} }}\n"));
    let scenario = "building b { height = [0.5, 3 of 4] m, period = 0.5 s, isolation = 1, isolator = bearings(period = 2.5 s, strength = 4%) }
        motion quake { process = kanai_tajimi(rms = 1 m/s^2, peak_time = 4 s, duration = 12 s), high_pass = 0.2 Hz, peak = 0.7 g }
        sensor base { level = 0 }\nsensor deck { level = 1 }\nsensor roof { level = 4 }\n";
    let report = Folder::new().run(&(scenario.to_owned() + &estimators.collect::<String>())).json();
    for (index, method) in methods.iter().enumerate() {
        let found = |path: &str| number(&report, &format!("/estimates/e{index}/x/{path}"));
        assert!(found("drift/0/p50") > 0.1, "{method}");
        assert_eq!([found("collapse"), found("worst_story/0")], [0.0; 2], "{method}");
    }
}

#[test]
fn bearings_may_be_given_as_the_spring_of_their_story() {
    // 400 t on 2.527 MN/m have a period of 2.5 s. The damping of the initial stiffness beyond the rubber's is 2.26% at that.
    let spring = "stiffness = [25.27, 3 of 200] MN/m, spring = bilinear(strength = [250, 3 of 2000] kN, hardening = 10%)";
    let drift = |more: &str| {
        let (folder, scenario) = uniform(4, 1.0)
            .folder(&format!("{spring}, damping = rayleigh(stiffness = 0.002 s){more}"), &[0]);
        let report = folder
            .run(&format!("{scenario}estimator main {{ method = prior(models = 1) }}"))
            .json();
        number(&report, "/estimates/main/x/drift/0/p50")
    };
    assert_close(drift(", isolation = 1, isolator = bearings(damping = 2.26%)"), drift(""), 0.02);
}

#[test]
fn a_declared_basement_keeps_atwoods_lowest_story_small() {
    let Some(record) = data("records/atwood-anchorage-2018/processed/atwood-ew.csv") else {
        return;
    };
    let sensor = |(level, channel): (usize, &str)| {
        format!(
            "sensor {channel} {{ level = {level}, record = {record:?}, channel = {channel:?}, unit = m/s^2 }}\n"
        )
    };
    let sensors = [(0, "basement"), (8, "floor8"), (21, "roof")].map(sensor).concat();
    let building =
        "building b { height = [21 of 4.06] m, system = steel_moment_frame, basement = 1 }\n";
    let report = Folder::new().run(&(building.to_owned() + &sensors)).json();
    // The sensors that are left out here measured 0.21 cm and 1.50 cm.
    for (story, measured) in [0.0021, 0.015].into_iter().enumerate() {
        let moved =
            |it: &str| 4.06 * number(&report, &format!("/estimates/main/x/drift/{story}/{it}"));
        assert!(
            (moved("p05")..moved("p95")).contains(&measured) && moved("p50") < 2.0 * measured,
            "{}",
            moved("p50")
        );
    }
}
