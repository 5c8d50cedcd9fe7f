use super::{assert_near, assert_within, expectation, fragility, normal_cdf, run, warns};
use crate::support::{Folder, assert_close, number};

/// Ten units at their median capacity, each costing a lognormal 100 USD.
fn ten_units(assembly_fields: &str, rest: &str) -> String {
    format!(
        "demands {{ drift = [1%] }}
        assembly wall {{
          demand = drift
          {assembly_fields}
          state cracked {{
            capacity = lognormal(median = 1%, beta = 0.4)
            cost = lognormal(mean = 100 USD, cov = 0.5)
          }}
        }}
        inventory walls {{ assembly = wall, quantity = 10 }}
        run {{ samples = 40000 }}
        {rest}"
    )
}

#[test]
fn cost_moments_match_their_closed_forms_however_prices_are_drawn() {
    // The count N is binomial(10, ½): E[N] = 5, Var N = 2.5. A price has variance 2,500.
    let (of_count, price) = (2.5 * 1e4, 2500.0);
    let cases = [
        ("", of_count + 27.5 * price),
        ("unit_costs = per_unit", of_count + 5.0 * price),
        // Lognormals whose scores correlate by ρ have the covariance mean² × (1.25^ρ − 1).
        (
            "unit_costs = per_unit, cost_correlation = 50%",
            of_count + 5.0 * price + 22.5 * 1e4 * (1.25f64.sqrt() - 1.0),
        ),
    ];
    for (fields, variance) in cases {
        let report = run(&ten_units(fields, ""));
        assert_within(&report, "/cost/mean", 500.0, 0.01);
        assert_within(&report, "/cost/std", variance.sqrt(), 0.02);
    }
}

#[test]
fn the_reported_closed_form_and_sampling_error_are_right() {
    let report = run(&ten_units("", "loss { overhead = uniform(10%, 30%), budget = 0 USD }"));
    let square = (1.44 + 0.04 / 12.0) * 12_500.0 * 27.5;
    let std = (square - 600.0 * 600.0f64).sqrt();
    assert_within(&report, "/loss/costs/closed_form/mean", 600.0, 1e-6);
    assert_within(&report, "/loss/costs/closed_form/std", std, 1e-6);
    assert_within(&report, "/loss/costs/error/mean", std / 200.0, 0.03);
    assert_within(&report, "/loss/costs/overhead", 100.0, 0.015);
    assert_near(&report, "/loss/costs/exceedance/0/probability", 1.0 - 1.0 / 1024.0, 0.0007);
}

#[test]
fn variance_drivers_match_their_total_effects() {
    let report = run(&ten_units("", ""));
    let (drivers, variance) = (&report["loss"]["costs"]["drivers"], 93_750.0);
    assert_eq!([&drivers[0]["name"], &drivers[1]["name"]], ["unit costs", "capacities"]);
    assert_near(drivers, "/0/share", 27.5 * 2500.0 / variance, 0.1);
    assert_near(drivers, "/1/share", 2.5 * 12_500.0 / variance, 0.05);
}

#[test]
fn correlated_capacities_widen_the_count() {
    let fixed_price =
        |scenario: String| scenario.replace("lognormal(mean = 100 USD, cov = 0.5)", "1 USD");
    // Two units at their median both fail with probability ¼ + asin(ρ) / 2π.
    let std =
        |correlation: f64| (2.5 + 90.0 * libm::asin(correlation) / std::f64::consts::TAU).sqrt();
    let by_type = fixed_price(ten_units("correlation = 60%", ""));
    let by_inventory =
        fixed_price(ten_units("", "")).replace("quantity", "correlation = 100%, quantity");
    let by_let = fixed_price(ten_units("", "let work = lognormal(median = 1, beta = 0.4)"))
        .replacen("beta = 0.4)", "beta = 0.4) * work", 1);
    for (scenario, correlation) in [(by_type, 0.6), (by_inventory, 1.0), (by_let, 0.5)] {
        assert_within(&run(&scenario), "/cost/std", std(correlation), 0.015);
    }
}

#[test]
fn where_curves_cross_the_worse_state_wins_and_none_is_negative() {
    let report = run("demands { drift = [0.3%] }
        assembly part {
          demand = drift
          state narrow { capacity = lognormal(median = 1%, beta = 0.1) }
          state wide { capacity = lognormal(median = 1.2%, beta = 1.2) }
        }
        inventory parts { assembly = part, quantity = 500 }");
    assert_near(&report, "/loss/locations/0/states/0/probability", 0.0, 0.0);
    assert_near(&report, "/loss/locations/0/states/1/probability", fragility(0.3, 1.2, 1.2), 0.001);
}

#[test]
fn a_remainder_is_one_smaller_unit_and_other_distributions_serve_as_capacities() {
    let report = run("demands { drift = [1.25%] }
        assembly board { demand = drift, per = 64 ft^2
          state torn { capacity = uniform(1%, 2%), cost = 100 USD } }
        inventory boards { assembly = board, quantity = 160 ft^2 }
        run { samples = 40000 }");
    assert_near(&report, "/loss/locations/0/units", 3.0, 0.0);
    assert_within(&report, "/cost/mean", 62.5, 0.02);
    assert_within(&report, "/cost/std", 100.0 * (2.25 * 0.25 * 0.75f64).sqrt(), 0.02);
}

#[test]
fn an_assembly_feels_its_own_direction_and_level() {
    let scenario = |assembly: &str, inventory: &str| {
        format!(
            "demands {{ acceleration = [0.1, 0.2] g, acceleration_y = [0.4, 0.15] g }}
            assembly part {{ demand = acceleration, {assembly}
              state broken {{ capacity = lognormal(median = 0.25 g, beta = 0.6), cost = 1 USD }} }}
            inventory parts {{ assembly = part, quantity = 1000, {inventory} }}
            run {{ samples = 500 }}"
        )
    };
    let chance = |demand| fragility(demand, 0.25, 0.6);
    let cases = [
        ("", "", chance(0.4)),
        ("direction = x", "", chance(0.1)),
        ("mounted = ceiling, nondirectional_factor = 1.2", "", chance(0.24)),
        ("", "stories = 2, direction = y", chance(0.15)),
        ("", "direction = each", chance(0.1) + chance(0.4)),
    ];
    for (assembly, inventory, expected) in cases {
        assert_near(&run(&scenario(assembly, inventory)), "/cost/mean", 1000.0 * expected, 3.0);
    }
}

#[test]
fn outcomes_are_exclusive_or_simultaneous() {
    let scenario = |kind: &str| {
        format!(
            "demands {{ drift = [2%] }}
            assembly lift {{ demand = drift
              state jammed {{ capacity = 1%, outcomes = {kind}
                outcome rails {{ probability = 80%, cost = 10 USD, time = 1 day }}
                outcome cab {{ probability = 20%, cost = 100 USD }} }} }}
            inventory lifts {{ assembly = lift, quantity = 100 }}"
        )
    };
    assert_within(&run(&scenario("exclusive")), "/cost/mean", 2800.0, 0.005);
    // Given that at least one occurs, which has the probability 1 − 0.2 × 0.8.
    let report = run(&scenario("simultaneous"));
    assert_within(&report, "/cost/mean", 2800.0 / 0.84, 0.005);
    assert_within(&report, "/repair_time/serial/mean", 86_400.0 * 80.0 / 0.84, 0.005);
}

#[test]
fn an_economy_of_scale_follows_the_quantity_in_its_scope() {
    let scenario = |fields: &str| {
        format!(
            "demands {{ drift = [2%, 2%, 4%] }}
            assembly wall {{ demand = drift, per = 10 m, {fields}
              state cracked {{ capacity = 1%, cost = 100 USD, quantities = [0, 100] m, cost_factors = [1, 0.5] }}
              state lost {{ capacity = 3%, cost = 0 USD }} }}
            inventory walls {{ assembly = wall, quantity = 20 m }}
            run {{ samples = 10 }}"
        )
    };
    for (fields, factor) in
        [("", 0.8), ("economy = story", 0.9), ("economy_across_states = true", 0.7)]
    {
        assert_within(&run(&scenario(fields)), "/cost/mean", 400.0 * factor, 1e-12);
    }
}

#[test]
fn a_line_of_sight_is_repainted_if_any_unit_in_it_is_damaged() {
    let paint = "repainting rooms { inventories = walls, lines_of_sight = 5, area = 100 m^2, cost = 10 USD/m^2 }";
    let report = run(&ten_units("", paint));
    assert_eq!(report["loss"]["costs"]["by_assembly"][0]["name"], "rooms");
    assert_within(&report, "/loss/costs/by_assembly/0/mean", 5000.0 * 0.75, 0.006);
    assert_close(number(&report, "/loss/costs/by_story/0"), number(&report, "/cost/mean"), 1e-9);
}

#[test]
fn each_simulation_has_one_outcome_and_one_cost() {
    let report = run("demands { drift = [3%, 3%] }
        assembly wall { demand = drift, state lost { capacity = 1%, cost = uniform(0 USD, 400 USD) } }
        inventory walls { assembly = wall, quantity = 1 }
        loss {
          replacement_cost = 1000 USD, replacement_threshold = 60%
          collapse { capacity = lognormal(median = 5%, beta = 0.4) }
          irreparable { capacity = lognormal(median = 2%, beta = 0.3), yield_drift = 0.5%, drawn = per_story }
        }
        performance standing { require drift at most 4% }
        run { samples = 40000 }");
    let either = |chance: f64| 1.0 - (1.0 - chance) * (1.0 - chance);
    let collapse = either(fragility(3.0, 5.0, 0.4));
    let residual = |score: f64| (1.5 * libm::exp(0.2 * score)).min(3.0);
    let irreparable =
        (1.0 - collapse) * either(expectation(|it| fragility(residual(it), 2.0, 0.3)));
    let repair = 0.75 * (1.0 - collapse - irreparable);
    for (index, expected) in [repair, repair / 3.0, irreparable, collapse].into_iter().enumerate() {
        assert_near(&report, &format!("/loss/outcomes/{index}/probability"), expected, 0.01);
    }
    assert_within(&report, "/cost/mean", 300.0 * repair + 1000.0 * (1.0 - repair), 0.01);
    assert_near(&report, "/cost_ratio/p95", 1.0, 0.0);
    assert_near(&report, "/performance/standing", 1.0 - collapse, 0.01);
    let parts = ["replacement", "by_assembly/0/mean"]
        .map(|it| number(&report, &format!("/loss/costs/{it}")));
    assert_close(parts[0] + parts[1], number(&report, "/cost/mean"), 1e-9);
}

#[test]
fn repairs_above_the_replacement_cost_are_warned_of() {
    assert!(warns(
        &run(&ten_units("", "loss { replacement_cost = 600 USD }")),
        "repair_exceeds_replacement"
    ));
}

#[test]
fn editing_one_inventory_leaves_the_draws_of_another_alone() {
    let other = "assembly door { demand = drift, state stuck { capacity = uniform(0.5%, 2%), cost = uniform(1 USD, 2 USD) } }
        inventory doors { assembly = door, quantity = 7 }\n";
    let (alone, beside) = (run(&ten_units("", "")), run(&(other.to_owned() + &ten_units("", ""))));
    assert_eq!(alone["loss"]["locations"][0], beside["loss"]["locations"][1]);
}

#[test]
fn a_vulnerability_curve_keeps_its_mean_and_has_the_spread_of_total_loss() {
    let report = run("demands { drift = [1.5%] }
        assembly cladding {
          demand = drift
          vulnerability = curve(demands = [1%, 2%], fractions = [20%, 75.4%])
          cost_ratio = lognormal(mean = 100%, cov = 0.2)
        }
        inventory walls { assembly = cladding, share = 100% }
        run { samples = 40000 }");
    // Table 5-9 of Porter and others: a damage factor of 47.7% has the standard deviation 51.8%.
    assert_near(&report, "/loss/costs/closed_form/mean", 0.477, 1e-6);
    assert_near(&report, "/loss/costs/closed_form/std", 0.518, 0.0005);
    assert_near(&report, "/cost_ratio/mean", 0.477, 0.01);
    assert_near(&report, "/cost_ratio/std", 0.518, 0.005);
    assert!(report.get("cost").is_none());
}

/// A linear building under a short pulse, whose stiffness is `softness` times less than stated.
fn shaken(building_fields: &str, rest: &str) -> Folder {
    let folder = Folder::new();
    folder.write("base.csv", super::pulse(2.0));
    folder.write(
        "scenario.rtle",
        format!(
            "let softness = lognormal(median = 1, beta = 0.3)
            building shed {{ height = [3 m], mass = 100 t, stiffness = 100 MN/m / softness
              damping = 5%, spring = linear, {building_fields} }}
            sensor base {{ level = 0, record = \"base.csv\", unit = m/s^2 }}
            estimator main {{ method = prior(models = 512) }}
            {rest}"
        ),
    );
    folder
}

#[test]
fn a_let_is_one_draw_in_the_building_and_in_the_loss() {
    // The drift is nearly proportional to the softness, so a capacity that shares it is always or never reached.
    let walls = |factor: f64| {
        format!(
            "assembly wall {{ demand = drift, state cracked {{ capacity = {factor} * 0.069% * softness, cost = 1 USD }} }}
            inventory walls {{ assembly = wall, quantity = 1 }}"
        )
    };
    for (factor, expected) in [(0.85, 1.0), (1.15, 0.0)] {
        let report = shaken("", &walls(factor)).rtle(&["run", "scenario.rtle", "--json"]).json();
        assert_near(&report, "/cost/mean", expected, 0.005);
    }
}

#[test]
fn cost_grows_while_the_ground_shakes_and_collapses_are_counted() {
    let rest = "assembly wall { demand = drift, state cracked { capacity = lognormal(median = 0.07%, beta = 0.4), cost = 1 USD } }
        inventory walls { assembly = wall, quantity = 20 }
        performance standing { require drift at most 1% }";
    let report =
        shaken("collapse_drift = 0.1%", rest).rtle(&["run", "scenario.rtle", "--json"]).json();
    let growth = report["loss"]["growth"]["cost"].as_array().unwrap();
    let means: Vec<f64> = growth.iter().map(|cost| number(cost, "/mean")).collect();
    assert!(means.is_sorted() && means[9] < 0.01, "{means:?}");
    assert_close(means[20], number(&report, "/cost/mean"), 0.06);
    let collapse = 1.0 - normal_cdf(libm::log(0.1 / 0.069) / 0.3);
    assert_near(&report, "/loss/outcomes/3/probability", collapse, 0.04);
    assert_near(
        &report,
        "/performance/standing",
        1.0 - number(&report, "/loss/outcomes/3/probability"),
        1e-12,
    );
    assert!(warns(&report, "collapse_without_replacement_cost"));
    // 512 response samples bound the precision, however often each is repeated.
    assert!(
        number(&report, "/loss/costs/error/mean")
            > 0.8 * number(&report, "/cost/std") / 512f64.sqrt()
    );
}

#[test]
fn the_exported_demand_sample_gives_the_same_loss_again() {
    let walls = "assembly wall { demand = acceleration, mounted = ceiling
          state cracked { capacity = lognormal(median = 0.21 g, beta = 0.1), cost = 1 USD } }
        inventory walls { assembly = wall, quantity = 20 }";
    let folder = shaken("", walls);
    let first = folder.rtle(&["run", "scenario.rtle", "--json", "--out", "out"]).json();
    assert_eq!(folder.read("out/realizations.csv").lines().count(), 10_001);
    let again =
        folder.run(&format!("demands {{ file = \"out/pelicun_demands.csv\" }}\n{walls}")).json();
    assert_within(&again, "/cost/mean", number(&first, "/cost/mean"), 1e-4);
}
