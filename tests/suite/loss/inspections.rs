use super::{assert_near, assert_within, binomial, expectation, fragility, plain, run, warns};
use crate::support::Folder;

/// Two stories of 30 walls, whose drifts share one uncertain factor.
fn walls(rest: &str) -> String {
    format!(
        "let shaking = lognormal(median = 1, beta = 0.4)
        demands {{ drift = [0.8%, 0.5%] * shaking }}
        assembly wall {{
          demand = drift
          state cracked {{ capacity = lognormal(median = 1%, beta = 0.5), cost = 1 USD }}
          state crushed {{ capacity = lognormal(median = 2%, beta = 0.5), cost = 1 USD }}
        }}
        inventory walls {{ assembly = wall, quantity = 30 }}
        run {{ samples = 20000 }}
        {rest}"
    )
}

fn cracked(drift: f64, score: f64) -> f64 {
    fragility(drift * libm::exp(0.4 * score), 1.0, 0.5)
}

fn posterior(likelihood: impl Fn(f64) -> f64, value: impl Fn(f64) -> f64) -> f64 {
    expectation(|score| likelihood(score) * value(score)) / expectation(&likelihood)
}

#[test]
fn a_count_moves_demands_other_stories_performance_and_cost_as_quadrature_says() {
    for miss in [0.0, 0.2] {
        let report = run(&walls(&format!(
            "inspection walk {{ inventory = walls, story = 1, inspected = 20, found = 13, state = cracked, miss = {miss} }}
            performance calm {{ require drift at most 1.3% }}"
        )));
        let likelihood = |score| binomial(20, 13, (1.0 - miss) * cracked(0.8, score));
        let overlooked = |chance: f64| miss * chance / (1.0 - (1.0 - miss) * chance);
        let first = posterior(likelihood, |it| {
            13.0 + 7.0 * overlooked(cracked(0.8, it)) + 10.0 * cracked(0.8, it)
        });
        let second = posterior(likelihood, |score| 30.0 * cracked(0.5, score));
        assert_within(&report, "/loss/costs/by_story/0", first, 0.005);
        assert_within(&report, "/loss/costs/by_story/1", second, 0.015);
        let drift = posterior(likelihood, |score| 0.005 * libm::exp(0.4 * score));
        assert_within(&report, "/loss/inspections/demands/1/after/mean", drift, 0.005);
        let calm = posterior(likelihood, |score| f64::from(0.8 * libm::exp(0.4 * score) < 1.3));
        assert_near(&report, "/performance/calm", calm, 0.02);
        assert!(
            !warns(&report, "surprising_inspection") && !warns(&report, "few_effective_samples")
        );
    }
}

#[test]
fn units_picked_from_several_stories_are_allotted_among_them() {
    let report = run(&walls(
        "inspection walk { inventory = walls, inspected = 2, found = 2, state = cracked }",
    ));
    // Both units on the first story, one on each, or both on the second.
    let ways = |score| {
        let (first, second) = (cracked(0.8, score), cracked(0.5, score));
        [29.0 * first * first, 60.0 * first * second, 29.0 * second * second]
    };
    let damaged_upstairs = |score| {
        (0..3)
            .map(|it| ways(score)[it] * (it as f64 + (30.0 - it as f64) * cracked(0.5, score)))
            .sum()
    };
    let expected = expectation(damaged_upstairs) / expectation(|score| ways(score).iter().sum());
    assert_within(&report, "/loss/costs/by_story/1", expected, 0.015);
}

#[test]
fn units_that_were_all_seen_are_known() {
    let report = run(&walls(
        "inspection all { inventory = walls, story = 1, inspected = 30, found = 12, state = cracked }
        inspection worst { inventory = walls, story = 1, inspected = 30, found = 3, state = crushed, same_units = all }",
    ));
    assert_near(&report, "/loss/locations/0/states/0/probability", 0.3, 1e-9);
    assert_near(&report, "/loss/locations/0/states/1/probability", 0.1, 1e-9);
}

#[test]
fn surprising_findings_warn_and_impossible_ones_are_refused() {
    let look = |found: u32| {
        format!(
            "inspection walk {{ inventory = walls, story = 2, inspected = 30, found = {found}, state = crushed }}"
        )
    };
    let report = run(&walls(&look(30)));
    assert!(warns(&report, "surprising_inspection") && warns(&report, "few_effective_samples"));
    let still = Folder::new().run(&walls(&look(1)).replace("0.5%]", "0%]")).fault();
    assert!(
        plain(&still).contains("no possible response could give the findings of `walk`"),
        "{still}"
    );
}

#[test]
fn a_look_is_worth_what_it_would_save_in_the_decision() {
    let scenario = "demands { drift = [1%, 0.3%] }
        assembly column { demand = drift, state failed { capacity = lognormal(median = 2%, beta = 0.5) } }
        inventory columns { assembly = column, quantity = 4, inspection_cost = 10 USD }
        performance safe { require no columns.failed }
        decision {
          performance = safe
          action occupy { if_met = 0 USD, if_not_met = 1000 USD }
          action evacuate { if_met = 200 USD, if_not_met = 200 USD }
        }
        inspection_plan { units = 3 }
        run { samples = 40000 }";
    let chance = fragility(1.0, 2.0, 0.5);
    // Finding nothing in three columns leaves the fourth, and makes it best to occupy.
    let saving = binomial(3, 0, chance) * (200.0 - 1000.0 * chance);
    let plan = &run(scenario)["loss"]["plan"];
    assert_eq!(plan["looks"][0]["label"], "columns, story 1");
    assert_near(plan, "/looks/0/gain", saving, 6.0);
    assert_near(plan, "/looks/1/gain", 0.0, 1e-9);
}

#[test]
fn with_no_decision_a_look_is_worth_the_fall_in_the_spread_of_cost() {
    let scenario = "demands { drift = [0.5%, 1%] }
        assembly wall { demand = drift, state cracked { capacity = lognormal(median = 1%, beta = 0.5), cost = 1 USD } }
        inventory walls { assembly = wall, quantity = 10 }
        inspection_plan { units = 8 }
        run { samples = 40000 }";
    let below = 10.0 * binomial(2, 1, fragility(0.5, 1.0, 0.5)) / 2.0;
    let plan = &run(scenario)["loss"]["plan"];
    assert_eq!(plan["looks"][0]["label"], "walls, story 2");
    assert_within(plan, "/looks/0/gain", (2.5 + below).sqrt() - (0.5 + below).sqrt(), 0.03);
}
