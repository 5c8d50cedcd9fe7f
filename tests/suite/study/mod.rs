//! `rtle study`.

mod placement;
mod portfolio;
mod store;

use crate::support::{Folder, Outcome, assert_close, number, project};
use serde_json::Value;

/// One wall, which costs `price` if the drift passes its capacity.
const WALL: &str = "
let sway = 1%
let price = 1000 USD
demands { drift = [1] * sway }
assembly wall {
  demand = drift
  state broken { capacity = lognormal(median = 1%, beta = 0.5), cost = price }
}
inventory walls { assembly = wall, stories = 1, quantity = 1 }
performance intact { require no walls.broken }
run { samples = 4000 }
";

/// The chance that the wall breaks at 0.5%, 1% and 2%: Φ(ln(drift / 1%) / 0.5), from tables of Φ.
const BREAKS: [f64; 3] = [0.082_83, 0.5, 0.917_17];

fn with_wall(study: &str) -> Folder {
    let folder = Folder::new();
    folder.write("study.rtle", format!("{WALL}{study}"));
    folder
}

fn study(folder: &Folder, more: &[&str]) -> Outcome {
    folder.rtle(&[&["study", "study.rtle", "--out", "out"], more].concat())
}

fn stored(folder: &Folder) -> Value {
    serde_json::from_str(&folder.read("out/study.json")).unwrap()
}

/// One column of a table, by its heading.
fn column(folder: &Folder, file: &str, heading: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_path(folder.path(file)).unwrap();
    let index = reader.headers().unwrap().iter().position(|found| found == heading).unwrap();
    reader.records().map(|row| row.unwrap()[index].to_owned()).collect()
}

#[test]
fn a_vulnerability_curve_follows_the_fragility() {
    let folder = with_wall(
        "study {
           seeds = 1..2
           vary shaking { set = sway, values = [0.5, 1, 2]% }
           vary market { set = price, values = [1000, 3000] USD }
         }",
    );
    let report = study(&folder, &["--json"]).json();
    assert_eq!((report["format"].as_u64(), report["runs"].as_u64()), (Some(1), Some(12)));
    for (index, breaks) in BREAKS.into_iter().enumerate() {
        let point = &report["curves"][0]["points"][index];
        // Half the cases cost 1,000 when the wall breaks, and half 3,000. The tolerance is three standard errors.
        let (mean, square) = (2000.0 * breaks, 5e6 * breaks);
        let std = f64::sqrt(square - mean * mean);
        assert!(
            (number(point, "/figures/cost/mean") - mean).abs() < 3.0 * std / 8000f64.sqrt(),
            "{point}"
        );
        assert_close(number(point, "/figures/cost/std"), std, 0.05);
        assert!((number(point, "/figures/performance.intact/mean") - (1.0 - breaks)).abs() < 0.017);
    }
    let top = &report["curves"][0]["points"][2];
    assert_eq!((top["label"].as_str(), number(top, "/value")), (Some("2%"), 0.02));
    assert_eq!(
        [number(top, "/figures/cost/p10"), number(top, "/figures/cost/p90")],
        [1000.0, 3000.0]
    );
    assert_eq!(
        column(&folder, "out/runs.csv", "shaking")[..5],
        ["0.005", "0.005", "0.005", "0.005", "0.01"]
    );
    assert!(folder.read("out/study.html").contains("<polyline"));
}

#[test]
fn by_keeps_curves_apart_and_further_figures_are_collected() {
    let folder = with_wall(
        r#"study {
             by = market
             figures = ["loss.simulations", "cost.nonsense"]
             vary shaking { set = sway, values = [1, 2] * 1% }
             vary market { set = price, values = ["1000 USD", "uniform(2000 USD, 4000 USD)"] }
           }"#,
    );
    let report = study(&folder, &["--json"]).json();
    assert_eq!(report["curves"][1]["group"], "uniform(2000 USD, 4000 USD)");
    for (curve, price) in [(0, 1000.0), (1, 3000.0)] {
        let mean = number(&report, &format!("/curves/{curve}/points/1/figures/cost/mean"));
        assert_close(mean, price * BREAKS[2], 0.02);
    }
    assert_eq!(number(&report, "/overall/figures/loss.simulations/mean"), 4000.0);
    assert!(report["warnings"].to_string().contains("a summary at `cost.nonsense`"));
}

#[test]
fn a_saved_run_is_the_report_of_the_same_run_made_alone() {
    let folder = with_wall("study { seeds = [7], vary shaking { set = sway, values = [0.8%] } }");
    study(&folder, &[]).text();
    let alone =
        folder.rtle(&["run", "study.rtle", "--json", "--set", "sway=0.8%", "--set", "run.seed=7"]);
    let key = &column(&folder, "out/runs.csv", "key")[0];
    assert_eq!(folder.read(&format!("out/runs/{key}.json")), alone.text());
}

#[test]
fn a_faulty_study_is_refused_before_any_run() {
    for (block, expected) in [
        ("", "has no `study` block"),
        ("study {}", "varies nothing"),
        ("study { vary a { set = swya, values = [1%] } }", "did you mean `sway`"),
        ("study { vary a { set = run.sample, values = [1] } }", "did you mean `samples`"),
        ("study { vary a { set = run.samples, values = [1, 2] m } }", "with the value `1 m`"),
        ("study { vary a { set = sway, values = [1%, 1%] } }", "listed twice"),
        ("study { vary a { set = sway } }", "needs `set` and `values`"),
        ("study { vary mean { set = sway, values = [1%] } }", "column named `mean`"),
        (
            "study { seeds = 1..2, vary a { set = run.seed, values = 3..4 } }",
            "sets `run.seed` twice",
        ),
        ("study { seeds = 1..2, by = a }", "no `vary` named `a`"),
        (
            "study { seeds = 1..9999, vary a { set = run.samples, values = 1..999 } }",
            "at most 1000000 runs",
        ),
        ("study { placement { budget = 1 } }", "simulated truth"),
    ] {
        let folder = with_wall(block);
        let fault = study(&folder, &[]).fault();
        assert!(fault.contains(expected) && fault.contains("study.rtle:"), "{block}: {fault}");
        assert!(!folder.path("out").exists());
    }
    for shard in ["0/2", "3/2", "1", "1/0", "a/b"] {
        assert_eq!(study(&with_wall(""), &["--shard", shard]).status, Some(2));
    }
}

#[test]
fn every_stored_study_still_opens() {
    let folder = Folder::new();
    let files: Vec<_> = std::fs::read_dir(project("tests/studies"))
        .unwrap()
        .map(|file| file.unwrap().path())
        .collect();
    assert!(files.len() >= 3);
    for path in files {
        let stored: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let reopened =
            folder.rtle(&["study", path.to_str().unwrap(), "--out", "out", "--json"]).json();
        for key in ["runs", "curves", "portfolios", "placement"] {
            assert_holds(&reopened[key], &stored[key]);
        }
        assert!(folder.read("out/study.html").contains("<svg"));
    }
    folder.write("later.json", r#"{"format": 99}"#);
    assert!(
        folder.rtle(&["study", "later.json", "--out", "out"]).fault().contains("later release")
    );
}

/// Later releases may add keys, but keep those that were stored.
fn assert_holds(found: &Value, stored: &Value) {
    match stored {
        Value::Object(keys) => {
            keys.iter().for_each(|(key, value)| assert_holds(&found[key], value))
        }
        Value::Array(values) => {
            values.iter().enumerate().for_each(|(index, value)| assert_holds(&found[index], value))
        }
        plain => assert_eq!(found, plain),
    }
}
