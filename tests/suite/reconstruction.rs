//! The linear methods, validation against withheld sensors, and simulated readings.

use crate::support::{Folder, assert_close, data, number, project};
use serde_json::Value;

const FIVE_STORIES: &str = "
building frame {
  height = [5 of 3.5] m, mass = 200 t, stiffness = [200, 190, 160, 130, 90] MN/m, damping = 3%, spring = linear
}
motion quake {
  process = kanai_tajimi(rms = 1 m/s^2, frequency = 2.5 Hz, peak_time = 6 s, duration = 10 s), high_pass = 0.2 Hz
}
";

fn sensors(levels: &[usize]) -> String {
    levels.iter().map(|level| format!("sensor s{level} {{ level = {level} }}\n")).collect()
}

/// Named `e0`, `e1` and so on.
fn estimators(methods: &[&str]) -> String {
    let block = |(index, method)| format!("estimator e{index} {{ method = {method} }}\n");
    methods.iter().enumerate().map(block).collect()
}

fn run(parts: &[&str]) -> Value {
    Folder::new().run(&parts.concat()).json()
}

fn numbers(report: &Value, pointer: &str) -> Vec<f64> {
    serde_json::from_value(report.pointer(pointer).unwrap().clone()).unwrap()
}

/// The greatest relative error in any story's peak drift.
fn worst_error(report: &Value, estimator: usize) -> f64 {
    let truth = numbers(report, "/simulation/x/drift");
    let error = |(story, truth): (usize, &f64)| {
        (number(report, &format!("/estimates/e{estimator}/x/drift/{story}/p50")) / truth - 1.0)
            .abs()
    };
    truth.iter().enumerate().map(error).fold(0.0, f64::max)
}

fn has_warning(report: &Value, code: &str) -> bool {
    report["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
}

#[test]
fn an_exact_model_recovers_every_story_from_three_of_six_levels() {
    for seed in 1..=3 {
        let methods = estimators(&["kalman", "smoother", "mirc", "modal"]);
        let report = run(&[
            FIVE_STORIES,
            &sensors(&[0, 2, 5]),
            &methods,
            &format!("run {{ seed = {seed} }}"),
        ]);
        for (estimator, limit) in [0.05, 0.05, 0.05, 0.15].into_iter().enumerate() {
            let error = worst_error(&report, estimator);
            assert!(error < limit, "seed {seed}, e{estimator}: {error}");
        }
    }
}

#[test]
fn mirc_corrects_a_model_that_is_too_stiff() {
    let truth = "truth { stiffness = [200, 190, 160, 130, 90] MN/m / 1.4 }\n";
    let report = run(&[
        FIVE_STORIES,
        truth,
        &sensors(&[0, 2, 5]),
        &estimators(&["mirc", "mirc(calibrate = false)"]),
    ]);
    assert!(worst_error(&report, 0) < 0.06, "{}", worst_error(&report, 0));
    assert!(worst_error(&report, 1) < 0.06, "{}", worst_error(&report, 1));
    assert_close(number(&report, "/estimates/e0/x/settings/stiffness_factor"), 1.0 / 1.4, 0.01);
}

#[test]
fn every_linear_method_starts_from_heights_alone() {
    let (_, motion) = FIVE_STORIES.split_once("}\n").unwrap();
    let building = "building frame { height = [5 of 3.5] m }
        truth { mass = 200 t, stiffness = [200, 190, 160, 130, 90] MN/m, damping = 3%, spring = linear }\n";
    let methods = [
        "kalman",
        "smoother",
        "mirc",
        "modal",
        "modal(period_ratio = 3.2)",
        "spline(low_pass = auto)",
    ];
    let report = run(&[building, motion, &sensors(&[0, 2, 5]), &estimators(&methods)]);
    for estimator in 0..methods.len() {
        assert!(
            number(&report, &format!("/simulation/x/errors/e{estimator}/error")) < 0.3,
            "e{estimator}"
        );
    }
    let period = number(&report, "/estimates/e1/x/settings/first_period");
    assert_close(period, number(&report, "/simulation/x/periods/0"), 0.03);
}

#[test]
fn the_filters_need_no_base_record() {
    let report = run(&[FIVE_STORIES, &sensors(&[2, 5]), &estimators(&["kalman", "smoother"])]);
    assert!(worst_error(&report, 0) < 0.1 && worst_error(&report, 1) < 0.05);
    let ground = number(&report, "/estimates/e1/x/acceleration/0/p50");
    assert_close(ground, number(&report, "/simulation/x/acceleration/0"), 0.2);
    assert!(has_warning(&report, "no_base_record"));
}

#[test]
fn intervals_cover_buildings_that_differ_from_the_declared_one() {
    let building = FIVE_STORIES.replace("MN/m", "MN/m * each(lognormal(median = 1, beta = 0.2))");
    let coverage = (1..=12).map(|seed| {
        let report = run(&[
            &building,
            &sensors(&[0, 5]),
            &estimators(&["smoother"]),
            &format!("run {{ seed = {seed} }}"),
        ]);
        number(&report, "/simulation/x/errors/e0/coverage") / 12.0
    });
    let coverage: f64 = coverage.sum();
    assert!((0.8..0.995).contains(&coverage), "{coverage}");
}

#[test]
fn up_crossings_agree_with_sampled_trajectories_where_crossings_are_rare() {
    let process = "kanai_tajimi(rms = 1 m/s^2, peak_time = 3 s, duration = 5 s)";
    let (building, _) = FIVE_STORIES.split_once("motion").unwrap();
    let motion = format!(
        "motion quake {{ process = {process} }}\nsensor roof {{ level = 5, noise = 0.5 m/s^2 }}\n"
    );
    let method = format!("smoother(ground = {process}, process_noise = 0 g, draws = 1500)");
    let report = run(&[building, &motion, &estimators(&[&method])]);
    assert_eq!(number(&report, "/estimates/e0/x/gaussian/exceedance/0/probability"), 0.1);
    for (story, crossed) in
        numbers(&report, "/estimates/e0/x/gaussian/exceedance/0/drift").iter().enumerate()
    {
        let sampled =
            |statistic| number(&report, &format!("/estimates/e0/x/drift/{story}/{statistic}"));
        // The samples' own 90th percentile has a standard error of 0.045 standard deviations.
        assert!((crossed - sampled("p90")).abs() < 0.2 * sampled("std"), "story {story}");
    }
}

/// A building whose levels move as sines in proportion to their height, but level 1 by `factor` times that.
fn swaying(factor: f64, options: &str) -> Value {
    let row = |sample: usize| {
        let time = sample as f64 * 0.01;
        let swell = libm::sin(time * std::f64::consts::PI / 20.0);
        let (ground, sway) = (swell * libm::sin(13.0 * time), swell * libm::sin(8.0 * time));
        let levels =
            [0.0, factor, 2.0, 3.0, 4.0].map(|height| format!(",{}", ground + 0.3 * height * sway));
        format!("{time:.2}{}\n", levels.concat())
    };
    let table: String =
        std::iter::once("time,a,b,c,d,e\n".into()).chain((0..2000).map(row)).collect();
    let sensor = |level: usize| {
        let source = format!("record = \"sway.csv\", channel = {}, unit = m/s^2", level + 1);
        format!(
            "sensor s{level} {{ level = {level}, {source}, withheld = {}, trusted = true }}\n",
            level == 1
        )
    };
    let building = "building frame { height = [4 of 3] m }\n";
    let scenario = [building, &[0, 1, 2, 4].map(sensor).concat(), options].concat();
    Folder::new().write("sway.csv", table).run(&scenario).json()
}

#[test]
fn withheld_sensors_are_scored_and_each_other_one_can_be_left_out() {
    let report = swaying(2.0, "estimator main { method = spline, leave_one_out = true }");
    let check = &report["estimates"]["main"]["x"]["withheld"][0];
    for score in ["ratio", "prp", "prn", "pra"] {
        assert_close(number(check, &format!("/displacement/{score}")), 0.5, 1e-6);
    }
    // Half of a sine, whose swell has a root mean square of 0.911 from 10% to 90% of its energy.
    assert_close(number(check, "/displacement/nrms"), 0.5 * 0.911 / 2f64.sqrt(), 0.02);
    assert_close(number(check, "/stories/0/drift/ratio"), 0.5, 1e-6);
    assert!(
        check["displacement"].get("covered").is_none() && has_warning(&report, "missed_withheld")
    );

    let left_out = report["estimates"]["main"]["x"]["leave_one_out"].as_array().unwrap();
    assert_eq!(
        left_out.iter().map(|check| number(check, "/level")).collect::<Vec<_>>(),
        [2.0, 4.0]
    );
    left_out.iter().for_each(|check| assert_close(number(check, "/acceleration/pra"), 1.0, 1e-6));
}

#[test]
fn altering_a_withheld_record_changes_no_estimate() {
    let methods = [
        "spline",
        "modal",
        "kalman",
        "smoother",
        "mirc",
        "prior(models = 32)",
        "peak_weighting",
        "auto",
    ];
    let [first, second] =
        [1.0, 1.7].map(|factor| swaying(factor, &estimators(&methods))["estimates"].take());
    for name in (0..methods.len()).map(|index| format!("e{index}")) {
        let [first, second] = [&first, &second].map(|all| all[&name]["x"].as_object().unwrap());
        for (key, value) in first {
            let is_score = key == "withheld" || key == "traces";
            assert_eq!(*value != second[key], is_score, "{name}.{key}");
        }
    }
}

#[test]
fn the_plain_spline_overstates_base_shear_over_many_records() {
    let Some(folder) = data("records/fema-p695-far-field") else { return };
    let mut records: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    records.retain(|path| !path.ends_with("MetaData.txt"));
    records.sort();
    let scenario = std::fs::read_to_string(project("scenarios/base_shear.rtle")).unwrap();
    let kept =
        scenario.lines().filter(|line| !line.starts_with("expect") && !line.starts_with("motion"));
    let scenario = kept.collect::<Vec<_>>().join("\n");
    let motion = |path: &std::path::PathBuf| {
        format!("\nmotion quake {{ record = \"{}\", unit = g }}", path.display())
    };
    let reports: Vec<Value> =
        records.iter().step_by(6).map(|path| run(&[&scenario, &motion(path)])).collect();
    let mean = |name: &str| {
        let ratio = |report| number(report, &format!("/simulation/x/errors/{name}/shear_ratio/0"));
        reports.iter().map(ratio).sum::<f64>() / reports.len() as f64
    };
    assert!(mean("unfiltered") > 1.4, "{}", mean("unfiltered"));
    assert_close(mean("filtered"), 1.0, 0.15);
    assert_close(mean("corrected"), 1.0, 0.15);
}

#[test]
fn the_prior_runs_on_a_scaled_motion_with_no_sensors() {
    let scenario = FIVE_STORIES.replace("high_pass", "peak = 0.3 g, high_pass");
    let report = run(&[&scenario, &estimators(&["prior(models = 16)"])]);
    assert_close(number(&report, "/simulation/x/acceleration/0"), 0.3 * 9.80665, 1e-12);
    assert!(worst_error(&report, 0) < 0.01);
    assert!(has_warning(&report, "simulated"));
}

#[test]
fn srss_of_one_mode_is_its_spectral_displacement_times_its_participation() {
    let report = run(&[
        FIVE_STORIES,
        &estimators(&["modal(combination = srss, modes = 1)", "modal(combination = srss)"]),
    ]);
    // One oscillator of the same period and damping, under the same motion.
    let (_, motion) = FIVE_STORIES.split_once("}\n").unwrap();
    let period = number(&report, "/building/periods/0");
    let single = format!(
        "building one {{ height = 3 m, period = {period} s, damping = 3%, spring = linear }}\n"
    );
    let spectral = number(
        &run(&[&single, motion, &estimators(&["prior(models = 16)"])]),
        "/simulation/x/displacement/1",
    );
    let participation = number(&report, "/estimates/e0/x/settings/participation_1");
    assert_close(
        number(&report, "/estimates/e0/x/displacement/5/p50"),
        participation * spectral,
        0.02,
    );
    assert!(worst_error(&report, 1) < 0.2);
}

#[test]
fn a_method_refuses_at_check_what_it_cannot_work_with() {
    let cases: [(&str, &[usize], &str); 6] = [
        ("spline", &[0], "two levels"),
        ("modal(modes = 3)", &[0, 2, 5], "cannot find 3 modes"),
        ("modal(period_ratio = 2)", &[0, 5], "period ratio"),
        ("kalman", &[0], "above the base"),
        ("smoother(draws = 5)", &[5], "fewer than 20"),
        ("mirc", &[2, 5], "base record"),
    ];
    for (method, levels, cause) in cases {
        let fault = Folder::new()
            .check(&[FIVE_STORIES, &sensors(levels), &estimators(&[method])].concat())
            .fault();
        assert!(fault.contains(cause), "{fault}");
    }
}

#[test]
fn displacements_lost_in_noise_are_warned_of() {
    let warns = |noise: &str| {
        let simulation = format!("simulation {{ noise = {noise} m/s^2 }}\n");
        let report =
            run(&[FIVE_STORIES, &simulation, &sensors(&[0, 2, 5]), &estimators(&["spline"])]);
        has_warning(&report, "noisy_displacement")
    };
    assert!(warns("0.2") && !warns("0.005"));
}

#[test]
fn a_collapse_leaves_upper_sensors_nothing_to_read() {
    let weak =
        "truth { spring = bilinear(strength = 50 kN, hardening = 0%), collapse_drift = 1% }\n";
    let scenario = [FIVE_STORIES, weak, &estimators(&["prior(models = 16)"])].concat();
    assert_eq!(run(&[&scenario])["simulation"]["x"]["collapsed"], true);
    assert!(Folder::new().run(&(scenario + &sensors(&[0, 5]))).fault().contains("collapses"));
}
