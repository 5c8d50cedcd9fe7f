//! pelicun's files as its users have them.

use super::{assert_near, assert_within, fragility, plain, warns};
use crate::support::{Folder, Outcome, data, number};
use serde_json::Value;

fn shared_case(name: &str, settings: &[&str]) -> Option<Outcome> {
    let (shared, path) = (data("")?, data(&format!("faults/pelicun/{name}.rtle"))?);
    let mut command = Folder::new().command();
    command.current_dir(&shared).env("RTLE_DATA", &shared).arg("run").arg(path);
    command.args(["--json", "--set", "run.samples=20000"]);
    Some(Outcome::of(command.args(settings.iter().flat_map(|it| ["--set", it]))))
}

fn omitted(report: &Value) -> Vec<&str> {
    let all = report["loss"]["omitted"].as_array().into_iter().flatten();
    all.map(|it| it["name"].as_str().unwrap()).collect()
}

#[test]
fn what_pelicun_leaves_out_is_left_out_and_named() {
    let cases: [(&str, &[&str]); 7] = [
        ("plain", &[]),
        ("incomplete", &["pipe"]),
        ("no_cost_row", &["shelf"]),
        ("global_rows", &["collapse", "excessiveRID"]),
        ("unused_column", &[]),
        ("error_row", &["1 row of demands"]),
        ("marginals", &[]),
    ];
    for (name, expected) in cases {
        let Some(outcome) = shared_case(name, &[]) else { return };
        let report = outcome.json();
        assert_within(&report, "/cost/mean", 500.0, 0.025);
        assert_eq!(omitted(&report), expected, "{name}");
        assert_eq!(warns(&report, "left_out"), !expected.is_empty());
        let strict = shared_case(name, &["loss.strict=true"]).unwrap();
        assert_eq!(strict.status, Some(i32::from(!expected.is_empty())), "{name}");
    }
}

#[test]
fn what_a_demand_file_does_not_say_the_scenario_must() {
    let cases = [
        ("no_units", "demands.unit=in/s^2", "unit = in/s^2", 500.0),
        ("floors_from_one", "demands.ground_level=1", "ground_level = 1", 1000.0),
    ];
    for (name, setting, hint, cost) in cases {
        let Some(outcome) = shared_case(name, &[]) else { return };
        assert!(plain(&outcome.fault()).contains(hint));
        assert_within(&shared_case(name, &[setting]).unwrap().json(), "/cost/mean", cost, 0.025);
    }
}

#[test]
fn hazus_counts_a_whole_building_once() {
    let Some(outcome) = shared_case("hazus_story", &[]) else { return };
    let report = outcome.json();
    let places = report["loss"]["locations"].as_array().unwrap().iter();
    let total: f64 = places.map(|it| number(it, "/quantity")).sum();
    assert!((total - 3.0).abs() < 1e-9 && !warns(&report, "doubtful_loss_input"));

    // The roof's 1 g, against the high code's medians and an office's shares.
    let steps = [(0.3, 0.009), (0.6, 0.039), (1.2, 0.096), (2.4, 0.335)];
    let expected: f64 =
        steps.iter().map(|(median, more)| more * fragility(1.0, *median, 0.6)).sum();
    assert_within(
        &shared_case("hazus_nsa", &[]).unwrap().json(),
        "/cost_ratio/mean",
        expected,
        0.03,
    );
    let scenario = std::fs::read_to_string(data("faults/pelicun/hazus_nsa.rtle").unwrap()).unwrap();
    let everywhere = scenario.replace("stories = 1, ", "") + "run { samples = 20000 }";
    let report = crate::support::with_data(&everywhere, &["--json"]).unwrap().json();
    assert_within(&report, "/cost_ratio/mean", expected, 0.03);
}

#[test]
fn the_irreparable_capacity_is_drawn_once_or_for_each_story() {
    let Some(outcome) = shared_case("irreparable_tall", &[]) else { return };
    let (once, chance) = (outcome.json(), fragility(0.7, 1.0, 0.3));
    assert_near(&once, "/loss/outcomes/2/probability", chance, 0.005);
    let each =
        shared_case("irreparable_tall", &["loss.irreparable.drawn=per_story"]).unwrap().json();
    assert_near(&each, "/loss/outcomes/2/probability", 1.0 - libm::pow(1.0 - chance, 20.0), 0.01);
    assert_eq!([&once, &each].map(|it| &it["loss"]["irreparable_drawn"]), ["once", "per_story"]);
}

const FRAGILITY: &str = "ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,LS1-Family,LS1-Theta_0,LS1-Theta_1
B.10.41.999,1,Peak Interstory Drift Ratio,rad,0,1,,,
C.30.99,1,Peak Interstory Drift Ratio,rad,0,1,,,
C.10.1,0,Peak Interstory Drift Ratio,%,0,1,uniform,0,0.4
C.10.2,0,Peak Interstory Drift Ratio,%,0,1,normal_std,0.12,0.02
C.10.3,0,Peak Ground Acceleration,g,0,1,,0.1,
collapse,0,Peak Spectral Acceleration|1.0,g,0,1,lognormal,1,0.5
";
const REPAIR: &str = "ID,Incomplete,Quantity-Unit,DV-Unit,DS1-Family,DS1-Theta_0,DS1-Theta_1
C.10.1-Cost,0,1 EA,USD_2011,,100,
C.10.2-Cost,0,1 EA,USD_2011,,100,
C.10.3-Cost,0,1 EA,USD_2011,uniform,100,300
replacement-Cost,0,1 EA,USD_2011,,5000,
";
const FUNCTIONS: &str = "-,DV-Unit,Demand-Directional,Demand-Offset,Demand-Type,Demand-Unit,LossFunction-Theta_0,LossFunction-Theta_1,LossFunction-Family
C.10.4-Cost,USD_2011,1,0,Peak Floor Acceleration,g,\"0,100,1000|0,0.2,0.6\",0.3,lognormal
C.10.4-Time,worker_day,1,0,Peak Floor Acceleration,g,\"0,10|0,1\",,
";

fn case(lines: &str) -> Value {
    let folder = Folder::new();
    folder
        .write("fragility.csv", FRAGILITY)
        .write("repair.csv", REPAIR)
        .write("functions.csv", FUNCTIONS);
    folder.write(
        "components.csv",
        format!("ID,Units,Location,Direction,Theta_0,Family,Theta_1\n{lines}"),
    );
    folder.write(
        "demands.csv",
        ",PID-1-1,PID-1-2,PFA-0-1,SA_1.0-0-1\nUnits,rad,rad,g,g\n0,0.001,0.001,0.3,0.5\n",
    );
    let scenario = "building shop { height = 3 m, system = wood, year = 2000 }
        catalog own { fragility = \"fragility.csv\", repair = \"repair.csv\", additions = \"functions.csv\" }
        inventory parts { catalog = own, file = \"components.csv\" }
        demands { file = \"demands.csv\" }
        run { samples = 40000 }";
    folder.run(scenario).json()
}

#[test]
fn an_omitted_component_keeps_the_placard_from_green_if_it_may_be_structural() {
    for (id, color) in
        [("C.30.99", "green"), ("B.10.41.999", "undetermined"), ("brace", "undetermined")]
    {
        let report = case(&format!("C.10.1,ea,1,1,1\n{id},ea,1,1,1"));
        assert_eq!(
            (omitted(&report), &report["loss"]["placard"]["color"]),
            (vec![id], &color.into())
        );
    }
}

#[test]
fn the_uniform_and_normal_std_families_and_location_0_match_their_closed_forms() {
    assert_within(&case("C.10.1,ea,1,1,1"), "/cost/mean", 25.0, 0.04);
    assert_within(&case("C.10.2,ea,1,1,1"), "/cost/mean", 15.866, 0.05);
    let report = case("C.10.3,ea,0,1,2,uniform,6");
    assert_within(&report, "/cost/mean", 4.0 * 200.0, 0.01);
    assert_eq!(report["loss"]["locations"][0]["label"], "C.10.3, whole building, x");
    assert_within(&case("C.10.3,ea,0,1,10,normal_std,2"), "/cost/std", 710.6, 0.02);
}

#[test]
fn a_loss_function_gives_its_curve_and_its_scatter() {
    let report = case("C.10.4,ea,1,1,2");
    assert_within(&report, "/cost/p50", 2.0 * 325.0, 0.005);
    assert_within(&report, "/cost/p90", 2.0 * 325.0 * libm::exp(0.3 * 1.2816), 0.005);
    assert_within(&report, "/repair_time/serial/mean", 6.0 * 86_400.0, 1e-6);
}

#[test]
fn pelicuns_own_rows_give_the_collapse_and_the_replacement() {
    let (report, chance) = (case("C.10.3,ea,1,1,1\ncollapse,ea,0,1,1"), fragility(0.5, 1.0, 0.5));
    assert_within(&report, "/cost/mean", 5000.0 * chance + 200.0 * (1.0 - chance), 0.01);
}
