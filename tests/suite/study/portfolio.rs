//! Portfolios: the total cost, the order of inspection, and tables as people write them.

use super::{BREAKS, WALL, column, stored, study, with_wall};
use crate::support::{Folder, assert_close, number};

fn city(fields: &str, table: impl AsRef<[u8]>) -> Folder {
    let folder = with_wall(&format!("study {{ portfolio {{ table = \"city.csv\"\n{fields} }} }}"));
    folder.write("city.csv", table);
    folder
}

#[test]
fn the_total_of_a_hundred_walls_is_binomial() {
    // With a seed each, the walls' sampling errors average out: the total's is 0.16%.
    let rows: String = (1..=100).map(|row| format!("wall {row},{row}\n")).collect();
    let report =
        study(&city("correlation = 50%", format!("name,run.seed\n{rows}")), &["--json"]).json();
    let total = &report["portfolios"][0]["totals"][0];
    let mean = number(total, "/cost/mean");
    assert_close(mean, 50_000.0, 0.006);
    // A hundred fair coins have a standard deviation of 5, and 95th percentile 8 above the mean.
    assert_close(number(total, "/independent/std"), 5000.0, 0.01);
    assert_close(number(total, "/independent/p95") - mean, 8000.0, 0.13);
    // Two coins that go together have covariance 1/4 − |p − q|/2, and sampled chances differ by 0.0089 on average.
    assert_close(
        number(total, "/fully_correlated/std"),
        1e5 * f64::sqrt(0.25 - 0.0089 / 2.0),
        0.005,
    );
    // Sheppard: normal scores correlated by ρ give signs correlated by (2/π) asin ρ, here 1/3.
    assert_close(number(total, "/cost/std"), 500.0 * f64::sqrt(100.0 + 9900.0 / 3.0), 0.02);
}

#[test]
fn a_bad_building_is_reported_first_and_stops_no_other() {
    let table = "name,sway [%],occupants,street\n\
                 low,0.5,10,Elm\n=high,2,10,@Oak\nbad,2 m,10,Ash\ncrowded,1,500,Fir\nsplit,1,10,Yew, 7\n";
    let folder = city("labels = \"street\"", table);
    let fault = study(&folder, &[]).fault();
    assert!(fault.contains("city.csv:4") && fault.contains("city.csv:6"), "{fault}");
    assert_eq!(
        column(&folder, "out/inspection.csv", "building"),
        ["bad", "split", "crowded", "'=high", "low"]
    );
    assert_eq!(column(&folder, "out/inspection.csv", "street")[3], "'@Oak");
    assert_eq!(
        column(&folder, "out/runs.csv", "status"),
        ["done", "done", "failed", "done", "failed"]
    );
    let portfolio = &stored(&folder)["portfolios"][0];
    assert_eq!(number(portfolio, "/failed"), 2.0);
    assert_close(
        number(portfolio, "/totals/0/cost/mean"),
        1000.0 * BREAKS.iter().sum::<f64>(),
        0.03,
    );
    assert_close(number(portfolio, "/inspection/3/risk"), BREAKS[2], 0.02);
    assert!(folder.read("out/study.html").contains("INCOMPLETE"));
    assert!(study(&folder, &["--dry-run"]).fault().contains("city.csv:4"));

    folder.write("city.csv", table.replace("2 m", "1.5").replace("Yew, 7", "\"Yew, 7\""));
    assert!(study(&folder, &[]).text().contains("1 computed, 4 already saved"));
}

#[test]
fn a_spreadsheet_of_any_country_gives_the_same_runs() {
    let plain = city("", "name,sway,price\nA,0.5%,1250.5 USD\nB,1.25%,900 USD\n");
    let european = city("", b"Our buildings;;\r\n\r\nName;sway (%);price [USD]\r\nA;0,5;1.250,5\r\nB;1,25 %;900\r\n;;\r\n");
    [&plain, &european].into_iter().for_each(|folder| _ = study(folder, &[]).text());
    assert_eq!(plain.read("out/results.csv"), european.read("out/results.csv"));
}

#[test]
fn a_column_that_sets_nothing_is_refused_and_an_empty_cell_is_told() {
    for (table, expected) in [
        ("name,swya\nA,1%\n", "did you mean `sway`"),
        ("name,owner\nA,Ann\n", "go in `labels`"),
        ("id,sway\nA,1%\n", "headed `name`"),
        ("name,sway\n", "no row below"),
        ("name,sway\nA,1%\nA,2%\n", "city.csv:3: `A` is listed twice"),
    ] {
        let fault = city("", table).rtle(&["check", "study.rtle"]).fault();
        assert!(fault.contains(expected), "{fault}");
    }
    assert!(
        study(&city("", "name,price\nA,5 USD\nTotal,5 USD\n"), &[])
            .fault()
            .contains("a sum of the others")
    );
    let report = study(&city("", "name,sway\nA,2%\nB,\n"), &["--json"]).json();
    assert!(report["warnings"].to_string().contains("1 empty cell, the first on line 3"));
}

#[test]
fn buildings_may_have_their_own_scenarios_and_currencies() {
    let folder = Folder::new();
    folder.write("study.rtle", r#"study { portfolio { table = "city/all.csv" }, vary shaking { set = sway, values = [1, 2]% } }"#);
    folder.write("city/all.csv", "name,scenario\nA,a/main.rtle\nB,b.rtle\nC,b.rtle\nD,gone.rtle\n");
    folder
        .write("city/a/main.rtle", WALL)
        .write("city/b.rtle", WALL.replace("1000 USD", "700 EUR"));
    assert!(study(&folder, &[]).fault().contains("no scenario file `gone.rtle`"));
    let strong = &stored(&folder)["curves"][0]["points"][1]["figures"];
    assert_close(number(strong, "/total_cost.USD/mean"), 1000.0 * BREAKS[2], 0.02);
    assert_close(number(strong, "/total_cost.EUR/mean"), 1400.0 * BREAKS[2], 0.02);
    assert_close(number(strong, "/buildings_at_risk/mean"), 3.0 * BREAKS[2], 0.02);
}
