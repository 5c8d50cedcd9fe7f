//! Tests of `auto` through the command line, against buildings that are simulated here and against real records.

use crate::support::{Folder, assert_close, data, number};
use serde_json::Value;
use std::fmt::Write;

const STEP: f64 = 0.02;
const HEIGHT: f64 = 3.0;
const MASS: f64 = 1e5;

/// What an elastic-plastic shear building did, by an integrator that shares nothing with the program's.
pub struct Shaken {
    /// Absolute, as `[sample][level]`.
    accelerations: Vec<Vec<f64>>,
    pub drift: Vec<f64>,
    residual_drift: Vec<f64>,
}

/// Forty waves from 0.3 to 8 Hz under a bell that lasts 12 s, m/s².
fn ground(time: f64) -> f64 {
    let wave = |index: i32| {
        let index = f64::from(index);
        libm::sin(1.9 * libm::exp(0.084 * index) * time + 2.4 * index * index)
    };
    let bell = libm::sin(std::f64::consts::PI * (time / 12.0).min(1.0));
    0.25 * bell * bell * (0..40).map(wave).sum::<f64>()
}

/// Each story yields at `strength`, N, and then hardens by 5%.
fn shake(stiffness: &[f64], strength: &[f64], scale: f64) -> Shaken {
    shake_with_dampers(stiffness, strength, &vec![0.0; stiffness.len()], scale)
}

/// The `dampers` are in N·s/m.
pub fn shake_with_dampers(
    stiffness: &[f64],
    strength: &[f64],
    dampers: &[f64],
    scale: f64,
) -> Shaken {
    let (stories, substeps) = (stiffness.len(), 20);
    let step = STEP / substeps as f64;
    let [mut moved, mut speed, mut plastic] = [(); 3].map(|()| vec![0.0; stories + 1]);
    let zeros = vec![0.0; stories];
    let mut shaken =
        Shaken { accelerations: Vec::new(), drift: zeros.clone(), residual_drift: zeros };
    for tick in 0..1000 * substeps {
        let mut absolute = vec![0.0; stories + 1];
        for story in 0..stories {
            let (drift, rate) = (moved[story + 1] - moved[story], speed[story + 1] - speed[story]);
            let reach = strength[story] / stiffness[story];
            plastic[story] = f64::clamp(plastic[story], drift - reach, drift + reach);
            let force = stiffness[story] * (drift - 0.95 * plastic[story] + 0.003 * rate)
                + dampers[story] * rate;
            absolute[story] += force / MASS;
            absolute[story + 1] -= force / MASS + 0.2 * speed[story + 1];
            shaken.drift[story] = shaken.drift[story].max(drift.abs() / HEIGHT);
            shaken.residual_drift[story] = drift.abs() / HEIGHT;
        }
        absolute[0] = scale * ground(tick as f64 * step);
        for level in 1..=stories {
            speed[level] += step * (absolute[level] - absolute[0]);
            moved[level] += step * speed[level];
        }
        if tick % substeps == 0 {
            shaken.accelerations.push(absolute);
        }
    }
    shaken
}

pub fn uniform(stories: usize, scale: f64) -> Shaken {
    shake(&vec![1e8; stories], &vec![1.5e6; stories], scale)
}

impl Shaken {
    pub fn folder(&self, properties: &str, levels: &[usize]) -> (Folder, String) {
        let stories = self.drift.len();
        let mut table =
            (0..=stories).fold("time".to_owned(), |head, level| format!("{head},level{level}"));
        for (sample, row) in self.accelerations.iter().enumerate() {
            write!(table, "\n{:.2}", sample as f64 * STEP).unwrap();
            row.iter().for_each(|value| write!(table, ",{value:.6e}").unwrap());
        }
        let folder = Folder::new();
        folder.write("record.csv", table);
        let building =
            format!("building b {{ height = [{stories} of 3] m, mass = 100 t, {properties} }}\n");
        (folder, building + &sensors("record.csv", levels))
    }

    fn run(&self, properties: &str, levels: &[usize]) -> Value {
        let (folder, scenario) = self.folder(properties, levels);
        folder.run(&scenario).json()
    }
}

fn sensors(record: &str, levels: &[usize]) -> String {
    let sensor = |level| {
        format!(
            "sensor s{level} {{ level = {level}, record = \"{record}\", channel = \"level{level}\", unit = m/s^2 }}\n"
        )
    };
    levels.iter().map(sensor).collect()
}

const DECLARED: &str = "stiffness = 100 MN/m * lognormal(median = 1, beta = 0.2), \
     spring = bilinear(strength = 1500 kN * each(lognormal(median = 1, beta = 0.25)), hardening = 5%)";

fn figure(report: &Value, kind: &str, index: usize, statistic: &str) -> f64 {
    number(report, &format!("/estimates/main/x/{kind}/{index}/{statistic}"))
}

/// The root mean square of the logarithmic errors of the median drifts.
pub fn error(report: &Value, truth: &[f64]) -> f64 {
    let errors = truth
        .iter()
        .enumerate()
        .map(|(story, truth)| libm::log(figure(report, "drift", story, "p50") / truth));
    (errors.map(|error| error * error).sum::<f64>() / truth.len() as f64).sqrt()
}

fn covered(report: &Value, kind: &str, truth: &[f64]) -> usize {
    let interval = |story| figure(report, kind, story, "p05")..=figure(report, kind, story, "p95");
    truth.iter().enumerate().filter(|&(story, truth)| interval(story).contains(truth)).count()
}

fn width(report: &Value, story: usize) -> f64 {
    libm::log(figure(report, "drift", story, "p95") / figure(report, "drift", story, "p05")) / 3.29
}

fn warning<'a>(report: &'a Value, code: &str) -> Option<&'a str> {
    report["warnings"].as_array()?.iter().find(|warning| warning["code"] == code)?["message"]
        .as_str()
}

#[test]
fn a_weak_story_between_two_sensors_is_found() {
    let shaken = shake(&[1e8; 6], &[2e6, 2e6, 0.8e6, 1.5e6, 1.5e6, 1.5e6], 1.5);
    assert!(shaken.drift[2] > 2.0 * shaken.drift[1], "{:?}", shaken.drift);
    let report = shaken.run(DECLARED, &[0, 4, 6]);
    assert!(number(&report, "/estimates/main/x/worst_story/2") > 0.8);
    assert!(error(&report, &shaken.drift) < 0.2, "{}", error(&report, &shaken.drift));
    let left = |statistic| figure(&report, "residual_drift", 2, statistic);
    assert!(left("p95") > shaken.residual_drift[2] && left("p95") > 3.0 * left("p05"));
}

#[test]
fn a_measured_story_and_level_repeat_their_sensors() {
    let shaken = uniform(4, 0.5);
    let report = shaken.run(DECLARED, &[0, 1, 4]);
    assert_close(figure(&report, "drift", 0, "p50"), shaken.drift[0], 0.03);
    assert!(width(&report, 0) > 0.01 && width(&report, 0) < width(&report, 2));
    let roof = shaken.accelerations.iter().fold(0.0, |peak, row| row[4].abs().max(peak));
    assert_close(figure(&report, "acceleration", 4, "p50"), roof, 0.02);
    assert_eq!(warning(&report, "model_disagrees"), None);
}

#[test]
fn a_period_wrong_by_a_factor_of_two_is_corrected_and_reported() {
    let shaken = uniform(5, 0.5);
    // A uniform shear building has ω = 2 √(k / m) sin(π / (4n + 2)), here 9.00 rad/s.
    for declared in ["25", "400"] {
        let report = shaken.run(&DECLARED.replace("100 MN", &format!("{declared} MN")), &[0, 5]);
        assert_close(number(&report, "/estimates/main/x/settings/period"), 0.698, 0.04);
        assert!(error(&report, &shaken.drift) < 0.12);
        assert!(warning(&report, "model_disagrees").unwrap().contains("first period"));
    }
}

#[test]
fn records_that_no_model_explains_widen_the_intervals_and_name_the_sensor() {
    let mut shaken = uniform(5, 0.5);
    let sound = shaken.run(DECLARED, &[0, 3, 5]);
    // The same motion a second late, as from a recorder with a wrong clock that the analyst vouches for.
    for sample in (50..shaken.accelerations.len()).rev() {
        shaken.accelerations[sample][3] = shaken.accelerations[sample - 50][3];
    }
    let (folder, scenario) = shaken.folder(DECLARED, &[0, 3, 5]);
    let report = folder.run(&scenario.replace("level = 3,", "level = 3, trusted = true,")).json();
    assert!(warning(&report, "model_disagrees").unwrap().contains("sensor `s3`"));
    assert!(width(&report, 1) > 2.0 * width(&sound, 1));
}

#[test]
fn any_one_sensor_gives_an_estimate_that_says_what_it_lacks() {
    let shaken = uniform(5, 0.5);
    for (level, code) in [(0, "not_updated"), (5, "no_base_record")] {
        let report = shaken.run(DECLARED, &[level]);
        assert!(warning(&report, code).is_some());
        assert!(covered(&report, "drift", &shaken.drift) >= 4);
        assert!((0.1..0.6).contains(&width(&report, 2)));
    }
}

#[test]
fn one_story_and_sixty_are_estimated_from_their_heights_and_a_period() {
    let hut = uniform(1, 1.0);
    assert!(error(&hut.run("period = 0.2 s", &[0, 1]), &hut.drift) < 0.03);
    let tapered: Vec<f64> = (0..60).map(|story| 8e8 * (1.0 - 0.011 * f64::from(story))).collect();
    let tower = shake(&tapered, &[1e8; 60], 1.0);
    let report = tower.run("period = lognormal(median = 3 s, beta = 0.2)", &[0, 20, 40, 60]);
    assert!(error(&report, &tower.drift) < 0.25, "{}", error(&report, &tower.drift));
    assert!(covered(&report, "drift", &tower.drift) >= 48);
}

#[test]
fn weak_shaking_is_estimated_as_well_as_strong() {
    let shaken = uniform(5, 0.002);
    assert!(error(&shaken.run(DECLARED, &[0, 5]), &shaken.drift) < 0.1);
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let (folder, scenario) = uniform(3, 1.5).folder(DECLARED, &[0, 3]);
    folder.write("scenario.rtle", scenario);
    let run =
        |threads| folder.rtle(&["run", "scenario.rtle", "--json", "--threads", threads]).text();
    assert_eq!(run("1"), run("3"));
}

#[test]
fn it_halves_the_splines_error_on_twins_made_by_opensees() {
    let Some(twins) = data("twins/hotel") else { return };
    let read = |name: &str| std::fs::read_to_string(twins.join(name)).unwrap();
    let (building, truths) = (read("building.rtle"), read("truth.csv"));
    let (mut errors, mut inside) = ([0.0; 2], 0);
    for case in ["01", "02", "03", "04", "05", "06"] {
        let rows = truths.lines().filter(|row| row.starts_with(case));
        let truth: Vec<f64> =
            rows.map(|row| row.split(',').nth(2).unwrap().parse().unwrap()).collect();
        let sensors = sensors(&twins.join(format!("{case}.csv")).display().to_string(), &[0, 7]);
        let run = |method| {
            Folder::new()
                .run(&format!("{building}{sensors}estimator main {{ method = {method} }}"))
                .json()
        };
        let reports = ["auto", "spline"].map(run);
        errors.iter_mut().zip(&reports).for_each(|(sum, report)| *sum += error(report, &truth));
        inside += covered(&reports[0], "drift", &truth);
    }
    assert!(errors[0] < 0.42 * errors[1], "{errors:?}");
    assert!(inside >= 34, "{inside} of 42");
}

#[test]
fn the_roof_alone_shows_the_failed_ground_story_of_imperial_county() {
    let Some(record) = data("records/icsb-imperial-valley-1979/processed/icsb-ew.csv") else {
        return;
    };
    let record = record.display();
    let scenario = format!(
        "building b {{ height = [174, 4 of 162, 158] in, period = lognormal(median = 1 s, beta = 0.2) }}
         sensor ground {{ level = 0, record = \"{record}\", channel = \"ground\", unit = m/s^2 }}
         sensor roof {{ level = 6, record = \"{record}\", channel = \"roof\", unit = m/s^2 }}"
    );
    let report = Folder::new().run(&scenario).json();
    // The sensor on floor 2 measured 2.0%; a straight line to the roof gives 0.94%.
    assert_eq!(covered(&report, "drift", &[0.02]), 1);
    assert!(error(&report, &[0.02]) < 0.45);
}

#[test]
fn a_tower_of_forty_stories_is_followed_on_a_record_that_starts_and_ends_in_motion() {
    // Its first period is 6 s. The record starts on a trigger at 1.5 s, and ends 8 s after the ground is still.
    let mut truth = shake(&[7.3e7; 40], &[1e9; 40], 1.0);
    truth.accelerations.drain(..75);
    let building = "period = lognormal(median = 5.5 s, beta = 0.2), system = steel_moment_frame";
    let report = truth.run(building, &[0, 13, 27, 40]);
    assert!(error(&report, &truth.drift) < 0.15, "{}", error(&report, &truth.drift));
    assert!(covered(&report, "drift", &truth.drift) >= 32);
    assert_close(number(&report, "/estimates/main/x/settings/period"), 6.0, 0.1);
    // It is elastic, so what it still sways is no residual drift.
    for (story, peak) in truth.drift.iter().enumerate() {
        assert!(figure(&report, "residual_drift", story, "p50") < 0.1 * peak);
    }
    assert!(
        report["warnings"]
            .as_array()
            .unwrap()
            .iter()
            .all(|it| !it["code"].as_str().unwrap().starts_with("sensor_"))
    );
}

#[test]
fn the_periods_lengthen_while_a_building_yields_and_recover_after() {
    let report = shake(&[1e8; 4], &[1e6; 4], 1.0).run(DECLARED, &[0, 2, 4]);
    let period = |time: &str| number(&report, &format!("/estimates/main/x/periods/{time}"));
    // A uniform chain has ω = 2 √(k / m) sin(π / (4n + 2)).
    let elastic =
        std::f64::consts::PI / (1e8 / MASS).sqrt() / libm::sin(std::f64::consts::PI / 18.0);
    assert_close(period("before"), elastic, 0.08);
    assert_close(period("after"), elastic, 0.08);
    assert!(period("during") > 1.15 * elastic);
}

#[test]
fn each_sensor_is_predicted_from_the_others_and_a_wrong_gain_shows() {
    let (folder, scenario) = uniform(6, 0.5).folder(DECLARED, &[0, 2, 4, 6]);
    let misses = |scenario: &str| -> Vec<f64> {
        let report = folder.run(scenario).json();
        (0..3)
            .map(|sensor| number(&report, &format!("/estimates/main/x/self_check/{sensor}/miss")))
            .collect()
    };
    assert!(misses(&scenario).iter().all(|&miss| miss < 0.1));
    assert!(
        misses(&scenario.replace("level = 4,", "level = 4, scale = 1.3, trusted = true,"))[1] > 0.2
    );
    assert!(folder.run(&scenario).text().contains("Each sensor's peak"));
}

#[test]
fn a_fit_that_fails_falls_back_on_straight_lines_and_says_so() {
    let truth = uniform(4, 0.3);
    let report = truth.run("period = 5 s", &[0, 4]);
    assert!(warning(&report, "poor_fit").is_some());
    assert_eq!(report["estimates"]["main"]["x"]["explanations"][0]["name"], "interpolation");
    assert_eq!(covered(&report, "drift", &truth.drift), 4);
    assert!(error(&report, &truth.drift) < 0.6);
}

#[test]
fn the_linear_methods_warn_of_a_period_that_is_far_off() {
    let truth = uniform(3, 0.3);
    for method in ["kalman", "smoother", "mirc"] {
        let warned = |period: &str| {
            let (folder, scenario) = truth.folder(&format!("period = {period}"), &[0, 3]);
            let report =
                folder.run(&format!("{scenario}estimator main {{ method = {method} }}")).json();
            warning(&report, "model_disagrees")
                .is_some_and(|it| it.contains("the records show about 0.4"))
        };
        assert_eq!([warned("0.45 s"), warned("3 s")], [false, true], "{method}");
    }
}
