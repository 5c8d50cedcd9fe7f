use super::{assert_near, binomial, fragility, run};

const WALLS: &str = "demands { drift = [0.8%] }
    assembly wall {
      demand = drift
      state cracked { capacity = lognormal(median = 1%, beta = 0.3) }
      state crushed { capacity = lognormal(median = 2%, beta = 0.4) }
    }
    inventory walls { assembly = wall, quantity = 20 }
    run { samples = 20000 }\n";

#[test]
fn a_fuzzy_probability_matches_the_sum_over_counts() {
    let report = run(&format!(
        "use std.fema356\n{WALLS}
        performance usable {{
          require walls.cracked at most distributed
          require no walls.crushed
          require drift at most 1%
        }}
        performance crisp {{ require walls.cracked at most 20% }}"
    ));
    let (cracked, crushed) = (fragility(0.8, 1.0, 0.3), fragility(0.8, 2.0, 0.4));
    let none_crushed = binomial(20, 0, crushed);
    let membership = |count: u32| ((0.3 - f64::from(count) / 20.0) / 0.2).clamp(0.0, 1.0);
    let given_none = |count| binomial(20, count, (cracked - crushed) / (1.0 - crushed));
    let expected = none_crushed * (0..=20).map(|it| given_none(it) * membership(it)).sum::<f64>();
    assert_near(&report, "/performance/usable", expected, 0.01);
    assert_near(
        &report,
        "/performance/crisp",
        (0..=4).map(|it| binomial(20, it, cracked)).sum(),
        0.015,
    );
    assert_near(&report, "/loss/levels/0/criteria/1/probability", none_crushed, 0.015);
    assert_eq!(report["loss"]["levels"][0]["governing"], "walls.cracked at most distributed");
}

#[test]
fn given_demands_are_listed_even_with_no_inventory() {
    let report = run("demands { drift = [1%, uniform(1%, 3%)] }");
    assert_eq!(report["loss"]["demands"][1]["label"], "drift, story 2, x");
    assert_near(&report, "/loss/demands/1/peak/p90", 0.028, 1e-4);
}

#[test]
fn the_printed_rule_can_score_less_damage_worse() {
    for (rule, damage, expected) in
        [("printed", 20, 0.5), ("printed", 40, 1.0), ("monotone", 20, 1.0), ("monotone", 55, 0.5)]
    {
        let report = run(&format!(
            "use std.fema356
            inventory walls {{ share = 10%, damage_factor = {damage}% }}
            performance level {{ require walls.lost at most many }}
            loss {{ fuzzy_rule = {rule} }}
            run {{ samples = 1 }}"
        ));
        assert_near(&report, "/performance/level", expected, 1e-9);
    }
}

#[test]
fn the_library_levels_bind_to_any_inventory_and_lead_to_a_placard_and_a_decision() {
    let report = run(&format!(
        "use std.placard\n{WALLS}
        subsystem structure {{ light = walls.cracked, severe = walls.crushed }}
        decision {{
          performance = life_safety
          action occupy {{ if_met = 0 USD, if_not_met = 1000 USD }}
          action evacuate {{ if_met = 100 USD, if_not_met = 100 USD }}
        }}"
    ));
    let safe = binomial(20, 0, fragility(0.8, 2.0, 0.4));
    assert_near(&report, "/performance/life_safety", safe, 0.015);
    let loss = &report["loss"];
    assert!(
        loss["levels"][2]["unchecked"]
            .as_array()
            .unwrap()
            .contains(&"glazing.severe at most some".into())
    );
    assert_eq!([&loss["placard"]["color"], &loss["decision"]["best"]], ["yellow", "evacuate"]);
    assert!(loss["placard"]["caution"].as_str().unwrap().contains("does not replace"));
    assert_near(loss, "/decision/value_of_perfect_information", 100.0 * safe, 1.5);
}
