use super::{assert_near, assert_within, fragility, plain};
use crate::support::{Folder, assert_close, data, number};
use serde_json::Value;
use std::path::Path;

fn catalog(library: &Path, fields: &str) -> String {
    let library = library.display();
    format!(
        "catalog p58 {{ fragility = \"{library}/fragility.csv\", repair = \"{library}/consequence_repair.csv\", {fields} }}\n"
    )
}

#[test]
fn the_reference_case_matches_pelicun_in_total_and_by_component() {
    let Some(p58) = data("p58") else { return };
    let case = p58.join("case");
    let expected: Value =
        serde_json::from_slice(&std::fs::read(case.join("expected.json")).unwrap()).unwrap();
    let scenario = format!(
        "{}inventory office {{ catalog = p58, file = \"{case}/components.csv\" }}
        demands {{ file = \"{case}/demands.csv\" }}
        run {{ samples = 20000 }}",
        catalog(&p58.join("library/fema_p58_2nd"), ""),
        case = case.display()
    );
    let folder = Folder::new();
    let report = folder.run(&scenario).json();
    let compare = |found: f64, pointer: &str| {
        assert_close(found, number(&expected, pointer), number(&expected["tolerance"], pointer));
    };
    for pointer in ["mean", "std", "p10", "p50", "p90"].map(|figure| format!("/cost/{figure}")) {
        compare(number(&report, &pointer), &pointer);
    }
    for schedule in ["serial", "parallel"] {
        let days = number(&report, &format!("/repair_time/{schedule}/mean")) / 86_400.0;
        compare(days, &format!("/time_{schedule}_mean"));
    }
    let components = report["loss"]["costs"]["by_assembly"].as_array().unwrap();
    assert_eq!(components.len(), 28);
    for component in components {
        compare(
            number(component, "/mean"),
            &format!("/by_component/{}", component["name"].as_str().unwrap()),
        );
    }
    let plainest = ["run", "scenario.rtle", "--json", "--threads", "1", "--vectors", "sse2"];
    assert_eq!(report, folder.rtle(&plainest).json());
}

#[test]
fn a_partition_from_an_inventory_block_matches_pelicun() {
    let Some(library) = data("p58/library/fema_p58_2nd") else { return };
    let scenario = |fields: &str| {
        catalog(&library, fields)
            + "inventory walls { catalog = p58, component = \"C.10.11.001a\", quantity = 400 ft, blocks = 4 }
            demands { drift = [1.2%, 0.6%, 0.3%] }
            run { samples = 100000 }"
    };
    let report = Folder::new().run(&scenario("")).json();
    assert_within(&report, "/cost/mean", 30_480.0, 0.01);
    // Sharing one draw of the price between the stories would give 14,850.
    assert_within(&report, "/cost/std", 14_010.0, 0.015);
    assert_within(&report, "/repair_time/serial/mean", 24.45 * 86_400.0, 0.01);
    let abroad = Folder::new().run(&scenario("cost_index = 1.5, exchange_rate = 2 NZD")).json();
    assert_within(&abroad, "/cost/mean", 3.0 * number(&report, "/cost/mean"), 1e-9);
    assert_eq!(abroad["loss"]["currency"], "NZD");
}

#[test]
fn hazus_prices_by_occupancy_and_replaces_a_collapsed_building() {
    let Some(library) = data("p58/library/hazus_v6.1_building") else { return };
    let scenario = catalog(&library, "occupancy = \"COM4\"")
        + "inventory frame { catalog = p58, component = \"STR.C1.L.HC\", quantity = 1 }
        demands { roof_drift = 8% }
        run { samples = 100000 }";
    let report = Folder::new().run(&scenario).json();
    let extensive = fragility(8.0, 3.0, 0.4);
    let expected =
        0.019 * (1.0 - extensive) + 0.096 * (extensive - 0.5) + 0.5 * (0.87 * 0.192 + 0.13);
    assert_within(&report, "/cost_ratio/mean", expected, 0.015);
    assert_near(&report, "/loss/outcomes/3/probability", 0.065, 0.004);
}

const FRAGILITY: &str = "ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,LS1-Family,LS1-Theta_0,LS1-Theta_1
wall,0,Peak Interstory Drift Ratio,unitless,0,1,lognormal,0.01,0.4
lamp,0,Peak Floor Acceleration,g,1,0,lognormal,0.6,0.4
vase,0,Peak Floor Acceleration,g,0,0,lognormal,0.6,0.4
tank,1,Peak Floor Acceleration,g,0,0,lognormal,,
";
const REPAIR: &str = "ID,Incomplete,Quantity-Unit,DV-Unit,DS1-Family,DS1-Theta_0,DS1-Theta_1
wall-Cost,0,10 m,USD_2011,,\"100,100|1,5\",
lamp-Cost,0,1 EA,USD_2011,,7.5,
";
const COMPONENTS: &str = "ID,Units,Location,Direction,Theta_0,Blocks,Family,Theta_1
wall,m,all,\"1,2\",20,2,,
lamp,ea,top,0,4,4,,
";
const DEMANDS: &str = ",1-PID-1-1,1-PID-1-2,1-PFA-1-1,1-PFA-1-2,1-PFA-1-3
Units,unitless,unitless,g,g,g
0,0.01,0.01,0.5,0.1,9
";

/// The small case, with each file passed through `change`.
fn small_case(change: impl Fn(&str) -> String) -> Folder {
    let folder = Folder::new();
    let files = [
        ("fragility", FRAGILITY),
        ("consequence_repair", REPAIR),
        ("components", COMPONENTS),
        ("demands", DEMANDS),
    ];
    for (name, text) in files {
        folder.write(&format!("{name}.csv"), change(text));
    }
    folder
}

fn small_scenario() -> String {
    catalog(Path::new("."), "")
        + "inventory office { catalog = p58, file = \"components.csv\" }\ndemands { file = \"demands.csv\" }"
}

#[test]
fn harmless_variations_of_the_files_change_nothing() {
    let original = small_case(str::to_owned).run(&small_scenario()).json();
    // Half the walls, and half the lamps at 1.2 × 0.5 g: the vertical column plays no part.
    assert_within(&original, "/cost/mean", 215.0, 0.02);
    let european = |text: &str| {
        let outside_quotes = |(index, part): (usize, &str)| match index % 2 {
            0 => part.replace(',', ";").replace('.', ","),
            _ => part.into(),
        };
        text.split('"').enumerate().map(outside_quotes).collect::<String>()
    };
    let changes: [&dyn Fn(&str) -> String; 6] = [
        &|text| text.replace("1-3\n", "1-3,Remark\n").replace("0.1,9", "0.1,9,first run"),
        &|text| format!("\u{feff}{}\r\n", text.replace('\n', "\r\n")),
        &|text| text.replace("Units", "units").replace(",1-P", ",P").replace("Theta_0", "theta_0"),
        &|text| text.replace("wall,m,all,\"1,2\",20", "wall , cm , 1--1 , 1--2 , 2000"),
        &|text| text.replace("wall,m,all,\"1,2\",20", "wall,cm,all,\"1,2\",\"2,000\""),
        &european,
    ];
    for change in changes {
        assert_within(
            &small_case(change).run(&small_scenario()).json(),
            "/cost/mean",
            number(&original, "/cost/mean"),
            1e-9,
        );
    }
}

#[test]
fn an_uncertain_quantity_is_never_negative() {
    let folder = small_case(|text| {
        text.replace("20,2,,", "20,2,normal,1").replace("lamp,ea,top,0,4", "lamp,ea,top,0,0")
    });
    // The mean of a normal that is cut off one standard deviation below its own.
    assert_within(&folder.run(&small_scenario()).json(), "/cost/mean", 200.0 * 1.2876, 0.03);
}

#[test]
fn in_strict_mode_every_unusable_row_is_an_error_that_names_it() {
    let cases = [
        ("lamp,ea", "lump,ea", "components.csv:3: there is no component `lump` in"),
        ("lamp,ea", "lump,ea", "did you mean `lamp`?"),
        ("lamp,ea", "tank,ea", "fragility.csv:5: `tank` is marked incomplete"),
        ("lamp,ea", "vase,ea", "there is no row `vase-Cost`"),
        ("wall,m,", "wall,ea,", "components.csv:2: `wall` is in `ea`, but must be a length"),
        ("top,0", "top,\"1,2\"", "doubles its quantity"),
        ("top,0", "\"1,1--2\",0", "components.csv:3: `lamp` has the Location"),
        (
            "top,0",
            "roof,0",
            "components.csv:3: `lamp` needs a demand that is missing: acceleration, level 2",
        ),
        ("1-PID-1-2", "1-RID-1-2", "add the column `PID-1-2`"),
        ("g,g,g", "G,g,g", "demands.csv:2: `1-PFA-1-1` has the unknown unit `G`"),
        ("unitless,g,g,g", "g,g,g,g", "`1-PID-1-2` is in `g`, but must be a plain number"),
        ("0,0.01,0.01", "0,0.01,", "demands.csv:3: `1-PID-1-2` is empty"),
        ("0,0.01,0.01", "0,-0.01,0.01", "demands.csv:3: `1-PID-1-1` is `-0.01`"),
        ("Units,unitless", "1,unitless", "has no row labelled `Units`"),
        ("lognormal,0.01,0.4", "lognormal,0.01,", "fragility.csv:2: `wall` has no LS1-Theta_1"),
        ("1-PFA-1-3", "ERROR", "has no row of demands that can be used"),
        ("1-PFA-1-2", "1-PFA-l-2", "names no demand"),
        (FRAGILITY, REPAIR, "is a repair table, not a fragility table"),
        (DEMANDS, COMPONENTS, "is a component file, not a demand sample"),
    ];
    for (from, to, expected) in cases {
        let fault = plain(
            &small_case(|text| text.replace(from, to))
                .check(&(small_scenario() + "\nloss { strict = true }"))
                .fault(),
        );
        assert!(fault.contains(expected), "{from} → {to}: {fault}");
    }
}

#[test]
fn every_complete_and_priced_row_of_the_library_can_be_used() {
    let Some(library) = data("p58/library/fema_p58_2nd") else { return };
    let read = |name: &str| std::fs::read_to_string(library.join(name)).unwrap();
    let (fragilities, repairs) = (read("fragility.csv"), read("consequence_repair.csv"));
    let line = |row: &str| {
        let (id, rest) = row.split_once(',')?;
        let priced = repairs
            .lines()
            .find(|it| it.starts_with(&format!("{id}-Cost")) && rest.starts_with('0'))?;
        Some(format!("{id},{},1,0,1\n", priced.split(',').nth(2)?))
    };
    let lines: Vec<String> = fragilities.lines().filter_map(line).collect();
    assert_eq!(lines.len(), 553);
    let folder = Folder::new();
    folder.write(
        "components.csv",
        "ID,Units,Location,Direction,Theta_0\n".to_owned() + &lines.concat(),
    );
    let headings = ",PID-1-1,PFA-0-1,PFA-1-1,PFV-0-1,EDR-1-1,LR-1-1,LBR-1-1";
    folder.write(
        "demands.csv",
        format!("{headings}\nUnits,rad,g,g,mps,rad,rad,rad\n0,9,900,900,90,9,9,9\n"),
    );
    let scenario = small_scenario().replace("\"./", &format!("\"{}/", library.display()))
        + "\nrun { samples = 20 }";
    let report = folder.run(&scenario).json();
    assert!(
        report["loss"]["locations"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| number(it, "/damaged") > 0.99)
    );
}
