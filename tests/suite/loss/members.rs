use super::{assert_near, fragility};
use crate::support::{Folder, number};
use serde_json::Value;

/// A known frame of two stories and one bay, shaken past yield.
fn frame(rest: &str) -> Value {
    let folder = Folder::new();
    folder.write("base.csv", super::pulse(5.0));
    let scenario = format!(
        "building shed {{ height = [3, 3] m, mass = 40 t, damping = 5% }}
        frame front {{
          bays = [6] m
          column all {{
            width = 400 mm, depth = 400 mm, cover = 50 mm, concrete = 30 MPa, steel = 420 MPa
            bars = 2500 mm^2, ties = 157 mm^2, spacing = 200 mm
          }}
          beam all {{
            width = 300 mm, depth = 550 mm, cover = 50 mm, concrete = 30 MPa, steel = 420 MPa
            top = 1500 mm^2, bottom = 1000 mm^2, ties = 157 mm^2, spacing = 200 mm
          }}
        }}
        sensor base {{ level = 0, record = \"base.csv\", unit = m/s^2 }}
        estimator main {{ method = prior(models = 1) }}
        assembly member {{
          demand = padi
          state light {{ capacity = lognormal(median = 0.08, beta = 1) }}
          state severe {{
            capacity = lognormal(median = 0.7, beta = 0.8)
            shear_capacity = lognormal(median = 0.6, beta = 0.5)
          }}
        }}
        inventory members {{ assembly = member, members = all }}
        run {{ samples = 20000 }}
        {rest}"
    );
    folder.run(&scenario).json()
}

#[test]
fn each_member_is_damaged_by_whichever_of_its_own_demands_governs() {
    let report = frame("");
    let (locations, members) = (&report["loss"]["locations"], &report["frames"][0]["members"]);
    let mut by_shear = 0;
    for (location, member) in locations.as_array().unwrap().iter().zip(members.as_array().unwrap())
    {
        assert_eq!(location["label"], member["label"]);
        let flexure = fragility(number(member, "/padi/p50"), 0.7, 0.8);
        let shear = fragility(number(member, "/shear_ratio/p50"), 0.6, 0.5);
        assert_near(location, "/states/1/probability", flexure.max(shear), 0.015);
        by_shear += usize::from(shear > flexure + 0.05);
    }
    assert!((1..6).contains(&by_shear), "shear governs {by_shear} of the six members");
    let worst = report["loss"]["members"][0].as_u64().unwrap() as usize;
    assert_eq!(locations[worst]["story"], 1);
}

#[test]
fn a_named_member_is_in_the_state_that_was_seen() {
    let report = frame("inspection left { inventory = members, member = \"1A1\", state = light }");
    let locations = report["loss"]["locations"].as_array().unwrap();
    let seen = locations.iter().find(|location| location["label"] == "column 1A1").unwrap();
    assert_near(seen, "/states/0/probability", 1.0, 0.0);
}
