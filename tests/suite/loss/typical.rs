//! The inventory and the value that one line gives a building.

use super::{assert_within, fragility, plain, run, warns};
use crate::support::{Folder, Outcome, P58, assert_close, data, number, project, rows, with_data};
use serde_json::Value;

const SQUARE_FOOT: f64 = 0.3048 * 0.3048;
const TOWER: &str = "building tower { height = [20 of 4] m, plan = [50, 30] m, system = steel_moment_frame, year = 1980, occupancy = office }
demands { drift = 0.8%, acceleration = 0.4 g }
run { samples = 1024 }\n";
const SHOP: &str = "building shop { height = 4 m, plan = [20, 10] m, system = wood, year = 2000, occupancy = retail }\n";

/// Of the places of an inventory, in SI.
fn quantity(report: &Value, inventory: &str) -> f64 {
    let places = report["loss"]["locations"].as_array().unwrap().iter();
    places.filter(|it| it["inventory"] == inventory).map(|it| number(it, "/quantity")).sum()
}

#[test]
fn the_hazus_path_matches_pelicun() {
    let cases: Value =
        serde_json::from_slice(&std::fs::read(project("tests/peers/pelicun_hazus.json")).unwrap())
            .unwrap();
    for case in cases.as_array().unwrap() {
        let report =
            run(&format!("{}\nrun {{ samples = 100000 }}", case["scenario"].as_str().unwrap()));
        assert_within(&report, "/cost_ratio/mean", number(case, "/cost_ratio"), 0.025);
    }
}

#[test]
fn every_occupancy_has_the_value_and_the_shares_of_hazus() {
    let Some(values) = rows("archetypes/hazus/occupancies.csv") else { return };
    let shares = rows("p58/library/hazus_v5.1_story/consequence_repair.csv").unwrap();
    let classes = "office COM4,residential RES3C,hotel RES4,school EDU1,hospital COM6,retail COM1,warehouse COM2,laboratory IND5";
    for (name, class) in classes.split(',').filter_map(|it| it.split_once(' ')) {
        let scenario = SHOP.replace("retail", name)
            + "demands { drift = 1.5%, acceleration = 0.9 g }\nrun { samples = 40000 }";
        let mean = |system: &str, demand: f64, medians: [f64; 4], beta: f64| {
            let row = shares
                .iter()
                .find(|it| it["ID"] == format!("{system}.{}-Cost", &class[..4]))
                .unwrap();
            let reached =
                |state: usize| medians.get(state).map_or(0.0, |&it| fragility(demand, it, beta));
            let share =
                |state: usize| row[&format!("DS{}-Theta_0", state + 1)].parse::<f64>().unwrap();
            (0..4).map(|state| share(state) * (reached(state) - reached(state + 1))).sum::<f64>()
        };
        let ratio = mean("STR", 1.5, [0.4, 1.2, 4.0, 10.0], 0.4)
            + mean("NSD", 1.5, [0.4, 0.8, 2.5, 5.0], 0.5)
            + mean("NSA", 0.9, [0.3, 0.6, 1.2, 2.4], 0.6);
        let rate: f64 =
            values.iter().find(|it| it["occupancy"] == class).unwrap()["usd_2018_per_ft2"]
                .parse()
                .unwrap();
        let report = run(&scenario);
        assert_within(&report, "/cost_ratio/mean", ratio, 0.01);
        assert_within(&report, "/cost/mean", ratio * rate * 200.0 / SQUARE_FOOT, 0.012);
    }
}

#[test]
fn prices_state_their_year_and_follow_the_index() {
    let (report, dearer) = (run(TOWER), run(&format!("{TOWER}loss {{ cost_index = 1.5 }}")));
    assert_within(&dearer, "/cost/mean", 1.5 * number(&report, "/cost/mean"), 1e-9);
    assert_eq!(dearer["loss"]["prices"], serde_json::json!({ "year": 2018, "index": 1.5 }));
    let own = run(&format!("{TOWER}loss {{ replacement_cost = 1000000 EUR }}"));
    assert_within(&own, "/cost/mean", 1e6 * number(&report, "/cost_ratio/mean"), 1e-9);
    assert!(own["loss"]["prices"].is_null());
    let abroad = run(&format!("{TOWER}recovery {{ lost_income = 100 EUR/day }}"));
    assert!(abroad["cost"].is_null() && warns(&abroad, "doubtful_loss_input"));
}

#[test]
fn the_placard_is_that_of_the_system_and_a_collapse_is_counted_once() {
    let scenario = SHOP.replace("wood", "unreinforced_masonry")
        + "demands { drift = 3.5%, acceleration = 0.5 g }\n";
    let report = run(&scenario);
    assert_within(&report, "/loss/outcomes/3/probability", 0.5 * 0.15, 0.06);
    let bare = run(&scenario.replace(", occupancy = retail", ""));
    assert_eq!(
        report["loss"]["structure"]["stories"][0]["states"][1],
        bare["loss"]["structure"]["stories"][0]["states"][1]
    );
    assert_eq!(report["loss"]["placard"]["color"], bare["loss"]["placard"]["color"]);
}

#[test]
fn stating_the_best_fact_narrows_the_cost() {
    let report = run(TOWER);
    assert_eq!(report["loss"]["typical"]["facts"][0]["name"], "typical_anchorage");
    let known = run(&format!("{TOWER}typical {{ anchored = true }}"));
    assert!(number(&known, "/cost/std") < 0.8 * number(&report, "/cost/std"));
    assert_within(&known, "/cost/mean", number(&report, "/cost/mean"), 0.02);
}

#[test]
fn a_part_whose_demand_is_unknown_is_named_beside_the_cost() {
    let folder = Folder::new();
    let summary = folder
        .write("shop.rtle", format!("{SHOP}demands {{ drift = 1% }}"))
        .rtle(&["run", "shop.rtle"])
        .text();
    assert!(
        plain(&summary).contains("Left out: services (where the acceleration is not known)."),
        "{summary}"
    );
}

#[test]
fn an_inventory_replaces_one_part() {
    let own = "assembly wall { demand = drift, subsystem = partitions, state cracked { capacity = 0.1%, cost = 1000 USD } }
        inventory walls { assembly = wall, quantity = 1, replaces = finishes }";
    let (report, mixed) = (run(TOWER), run(&format!("{TOWER}{own}")));
    assert_eq!([quantity(&mixed, "finishes"), quantity(&mixed, "walls")], [0.0, 20.0]);
    let services = |report: &Value| {
        let parts = report["loss"]["costs"]["by_assembly"].as_array().unwrap();
        parts.iter().find(|it| it["name"] == "typical_services").unwrap()["mean"].clone()
    };
    assert_eq!(services(&mixed), services(&report));
    let fault =
        Folder::new().check(&format!("{TOWER}{}", own.replace("= finishes", "= finish"))).fault();
    assert!(fault.contains("did you mean `finishes`?"), "{fault}");
    let fault = Folder::new().check("demands { drift = [1%] }\ntypical {}").fault();
    assert!(fault.contains("needs a `building` with a `plan`"), "{fault}");
}

#[test]
fn the_written_inventory_gives_the_same_figures() {
    for catalog in ["", P58] {
        let Some(shared) = (if catalog.is_empty() { Some(project("")) } else { data("") }) else {
            continue;
        };
        let (folder, scenario) = (Folder::new(), TOWER.replace("20 of", "3 of") + catalog);
        let rtle = |arguments: &[&str]| {
            Outcome::of(folder.command().env("RTLE_DATA", &shared).args(arguments))
        };
        folder
            .write("implied.rtle", &scenario)
            .write("parts.rtle", rtle(&["inventory", "implied.rtle"]).text());
        rtle(&["fmt", "--check", "parts.rtle"]).text();
        folder.write("written.rtle", format!("use \"parts.rtle\"\n{scenario}"));
        let [implied, written] =
            ["implied.rtle", "written.rtle"].map(|it| rtle(&["run", it, "--json"]).json());
        for key in ["cost", "cost_ratio", "recovery", "casualties"] {
            assert!(!implied[key].is_null() && implied[key] == written[key], "{key}");
        }
        assert!(written["loss"]["typical"].is_null());
    }
}

#[test]
fn a_catalog_gives_the_normative_quantities() {
    let scenario = format!("{TOWER}{P58}typical {{ anchored = false, without = tiled_walls }}");
    let Some(outcome) = with_data(&scenario, &["--json"]) else { return };
    let report = outcome.json();
    // FEMA P-58's amounts for twenty office floors of 1,500 m².
    let area = 20.0 * 1500.0 / SQUARE_FOOT;
    let amounts = [
        ("partitions", 0.1 * area * 0.3048),
        ("sprinkler_pipes", 0.2 * area * 0.3048),
        ("sprinkler_drops", 0.009 * area),
        ("ceilings", 30_000.0),
        ("glazing_x", 0.3 / 0.645 * 2.0 * 50.0 * 80.0),
        ("elevators", 9.0),
        ("chillers", 2.0),
        ("stairs", 40.0),
        ("tiled_walls", 0.0),
    ];
    for (inventory, amount) in amounts {
        assert_close(quantity(&report, inventory), amount, 1e-3);
    }
    let places = report["loss"]["locations"].as_array().unwrap().iter();
    let chillers: Vec<_> = places.filter(|it| it["inventory"] == "chillers").collect();
    assert!(
        chillers.len() == 1
            && chillers[0]["story"] == 21
            && chillers[0]["assembly"] == "D.30.31.011c"
    );
    assert_eq!(report["loss"]["prices"]["year"], 2011);
    let drawn = with_data(&format!("{TOWER}{P58}"), &["--json"]).unwrap().json();
    assert_eq!(["chillers", "anchored_chillers"].map(|it| quantity(&drawn, it)), [2.0, 2.0]);
}

#[test]
fn every_typical_component_has_a_price_and_a_recovery() {
    let buildings = [
        "office",
        "residential",
        "hotel",
        "school",
        "hospital",
        "retail",
        "warehouse",
        "laboratory",
    ];
    for (index, occupancy) in buildings.into_iter().enumerate() {
        let (system, year) =
            [("wood", 1930), ("concrete_wall", 2010), ("precast", 1970)][index % 3];
        let scenario = format!(
            "building some {{ height = [{} of 4] m, plan = [{}, 30] m, system = {system}, year = {year}, occupancy = {occupancy} }}
            demands {{ drift = 1%, acceleration = 0.6 g }}
            recovery {{ tables = \"recovery/tables\" }}
            loss {{ strict = true }}
            run {{ samples = 64 }}\n{P58}",
            1 + index % 4,
            20 + 20 * index
        );
        let Some(outcome) = with_data(&scenario, &["--json"]) else { return };
        let report = outcome.json();
        assert!(
            (0.02..0.6).contains(&number(&report, "/cost_ratio/mean")),
            "{occupancy}: {}",
            report["cost_ratio"]
        );
        assert!(number(&report, "/recovery/functional_days/p50") > 30.0, "{occupancy}");
    }
}

#[test]
fn an_isolation_layer_holds_nothing() {
    let report = run(&TOWER.replace("year = 1980", "year = 1980, isolation = 1"));
    assert!(report["loss"]["locations"].as_array().unwrap().iter().all(|it| it["story"] != 1));
    assert_close(quantity(&report, "services"), 0.479, 1e-9);
}
