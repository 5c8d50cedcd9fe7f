use super::integrators::{Chain, Method};
use super::{has_warning, record, sensor, write_records};
use crate::support::{Folder, assert_close, data, number};
use rand_distr::{Distribution, StandardNormal};
use serde_json::Value;

const STIFFNESS: [f64; 5] = [200e6, 170e6, 180e6, 130e6, 90e6];
const SIMULATED: &str = "motion quake { record = \"records.csv\", unit = m/s^2 }\nsimulation { noise = 0.002 m/s^2, truth = median }\n";

fn five_stories(stiffness: &[f64]) -> Vec<Vec<f64>> {
    Chain {
        mass: vec![1e5; 5],
        stiffness: stiffness.to_vec(),
        rayleigh: [0.6, 0.001],
        undragged: 0,
    }
    .shake(&record(), Method::RungeKutta)
}

fn folder_with(records: &[Vec<f64>]) -> Folder {
    let folder = Folder::new();
    write_records(&folder, "records.csv", records);
    folder
}

fn sensors(levels: &[usize]) -> String {
    levels.iter().map(|level| sensor(level + 1, &format!("level = {level}"))).collect()
}

fn simulated_sensors(levels: &[usize]) -> String {
    levels.iter().map(|level| format!("sensor s{level} {{ level = {level} }}\n")).collect()
}

fn scenario(stiffness: &str, method: &str, levels: &[usize]) -> String {
    format!(
        "building b {{ height = [5 of 3] m, mass = 100 t, stiffness = {stiffness}, damping = 5%, spring = linear }}
         estimator main {{ method = {method} }}\n{}",
        sensors(levels)
    )
}

fn main_x(report: &Value, path: &str) -> f64 {
    number(report, &format!("/estimates/main/x/{path}"))
}

const ALL: [usize; 6] = [0, 1, 2, 3, 4, 5];

#[test]
fn five_stories_are_found_within_three_percent_from_sixty_percent_off() {
    let folder = folder_with(&five_stories(&STIFFNESS));
    for method in ["extended_kalman", "divided_difference", "extended_kalman(decoupled = true)"] {
        for start in
            ["[0.4, 0.4, 0.4, 0.4, 0.4]", "[1.6, 1.6, 1.6, 1.6, 1.6]", "[1.6, 0.4, 1.6, 0.4, 1.6]"]
        {
            let report = folder
                .run(&scenario(&format!("[200, 170, 180, 130, 90] MN/m * {start}"), method, &ALL))
                .json();
            for (story, stiffness) in STIFFNESS.into_iter().enumerate() {
                assert_close(main_x(&report, &format!("stiffness/{story}/p50")), stiffness, 0.03);
            }
        }
    }
}

#[test]
fn the_records_alone_give_the_modes_of_a_uniform_shear_beam() {
    let report = folder_with(&five_stories(&[150e6; 5]))
        .run(&scenario("100 MN/m", "extended_kalman", &ALL))
        .json();
    for mode in 0..2 {
        let angle = f64::from(2 * mode + 1) * std::f64::consts::PI / 11.0;
        let frequency = 2.0 * 1500_f64.sqrt() * libm::sin(0.5 * angle);
        let found = |path: &str| main_x(&report, &format!("identified/modes/{mode}/{path}"));
        assert_close(found("frequency/p50"), frequency / std::f64::consts::TAU, 0.005);
        assert_close(found("damping/p50"), 0.3 / frequency + 0.0005 * frequency, 0.1);
        assert_close(
            found("shape/1") / found("shape/4"),
            libm::sin(2.0 * angle) / libm::sin(5.0 * angle),
            0.03,
        );
    }
    assert_close(main_x(&report, "identified/damping/p50"), 0.0327, 0.1);
}

#[test]
fn a_short_record_of_a_yielding_building_gives_no_spurious_mode() {
    let report = Folder::new().run(
        "building b { height = [4, 3, 3] m, mass = 100 t, stiffness = 90 MN/m, damping = 4%, spring = pinching(strength = [900, 800, 600] kN) }
         motion quake { process = kanai_tajimi(rms = 1 m/s^2, frequency = 2 Hz, peak_time = 2 s, duration = 3 s), peak = 0.25 g }
         sensor ground { level = 0 }
         sensor roof { level = 3 }
         estimator main { method = extended_kalman }",
    );
    assert_close(main_x(&report.json(), "identified/modes/0/frequency/p50"), 2.125, 0.15);
}

#[test]
fn a_roof_sensor_alone_is_said_to_leave_stories_unresolved() {
    let folder = folder_with(&five_stories(&STIFFNESS));
    let [all, roof] = [&ALL[..], &[0, 5]]
        .map(|levels| folder.run(&scenario("150 MN/m", "extended_kalman", levels)).json());
    assert!(!has_warning(&all, "unresolved") && has_warning(&roof, "unresolved"));
    for (story, stiffness) in STIFFNESS.into_iter().enumerate() {
        let found = |key: &str| main_x(&roof, &format!("stiffness/{story}/{key}"));
        assert!((found("p50") - stiffness).abs() < 3.0 * found("std"), "story {story}");
    }
}

#[test]
fn a_baseline_shows_which_story_a_later_earthquake_softened() {
    let folder = folder_with(&five_stories(&STIFFNESS));
    folder.write("first.rtle", scenario("150 MN/m", "extended_kalman", &ALL));
    folder.rtle(&["run", "first.rtle", "--out", "out"]).text();
    write_records(&folder, "records.csv", &five_stories(&[200e6, 170e6, 135e6, 130e6, 90e6]));
    let later = "use \"out/main_baseline.rtle\"\nestimator main { method = extended_kalman }\n";
    let report = folder.run(&(later.to_owned() + &sensors(&ALL))).json();
    for (story, ratio) in [1.0, 1.0, 0.75, 1.0, 1.0].into_iter().enumerate() {
        assert_close(main_x(&report, &format!("identified/change/{story}/ratio/p50")), ratio, 0.02);
    }
    assert!(main_x(&report, "identified/change/2/probability_of_loss") > 0.99);
}

#[test]
fn a_walk_shows_when_and_where_stiffness_was_lost() {
    // Two shakings in a row, with story 2 at half its stiffness in the second.
    let (intact, damaged) =
        (five_stories(&STIFFNESS), five_stories(&[200e6, 85e6, 180e6, 130e6, 90e6]));
    let folder = folder_with(
        &intact
            .into_iter()
            .zip(damaged)
            .map(|(first, second)| [first, second].concat())
            .collect::<Vec<_>>(),
    );
    let both = scenario("150 MN/m", "extended_kalman(model = varying)", &ALL)
        + "estimator constant { method = extended_kalman }";
    let report = folder.run(&both).json();
    let course = |story: usize, key: &str| {
        main_x(&report, &format!("identified/track/elements/{story}/{key}"))
    };
    assert_close(course(1, "loss/p50"), 0.5, 0.1);
    assert!(course(1, "time_of_least") > 20.0);
    assert!([0, 2, 3, 4].iter().all(|&story| course(story, "loss/p50") < 0.1));
    assert!(
        main_x(&report, "log_evidence") > number(&report, "/estimates/constant/x/log_evidence")
    );
}

#[test]
fn a_filter_that_diverges_is_an_error_at_its_estimator() {
    let folder = folder_with(&five_stories(&STIFFNESS));
    for stiffness in ["150 kN/m", "150 GN/m"] {
        let message = folder.run(&scenario(stiffness, "divided_difference", &[0, 5])).fault();
        assert!(message.contains("diverged") && message.contains("scenario.rtle:2"), "{message}");
    }
}

#[test]
fn records_that_no_building_could_give_are_an_error() {
    let mut records = five_stories(&STIFFNESS);
    records[5] = records[0].iter().rev().map(|value| 3.0 * value).collect();
    let trusted = scenario("150 MN/m", "divided_difference", &[0, 5])
        .replace("unit =", "trusted = true, unit =");
    let message = folder_with(&records).run(&trusted).fault();
    assert!(message.contains("diverged"), "{message}");
}

#[test]
fn what_a_method_cannot_do_is_refused_at_check() {
    let folder = folder_with(&vec![record(); 6]);
    for (method, levels, reason) in [
        ("particle_filter", &[5][..], "level 0"),
        ("particle_filter(particles = 100000, filters = 1000)", &[0, 5], "memory"),
        ("divided_difference", &[0], "above the base"),
        ("extended_kalman(decoupled = true)", &[0, 3], "roof"),
        ("extended_kalman(walk = 5%)", &[0, 5], "varying"),
    ] {
        let message = folder.check(&scenario("150 MN/m", method, levels)).fault();
        assert!(message.contains(reason), "{message}");
    }
}

/// The worst error, as a logarithm, of an estimator's median drifts against the simulated truth.
fn worst_drift_error(report: &Value, estimator: &str) -> f64 {
    let error = |story: usize| {
        let found = number(report, &format!("/estimates/{estimator}/x/drift/{story}/p50"));
        libm::log(found / number(report, &format!("/simulation/x/drift/{story}"))).abs()
    };
    (0..5).map(error).fold(0.0, f64::max)
}

#[test]
fn rocking_and_sway_are_taken_out_of_the_drift() {
    // The foundation gives about as much of the roof's motion as the stories do.
    let building = "building b { height = [5 of 3] m, mass = 100 t, stiffness = 150 MN/m, damping = 4%, spring = linear }
      foundation { rocking = lognormal(median = 8 GN*m, beta = 0.05), sway = 400 MN/m, free_field = true, damping = 4% }
      estimator joint { method = extended_kalman }
      estimator decoupled { method = extended_kalman(decoupled = true) }
      estimator particles { method = particle_filter(particles = 40, filters = 2) }\n";
    let report = folder_with(&[record()])
        .run(&[building, SIMULATED, &simulated_sensors(&ALL)].concat())
        .json();
    for estimator in ["joint", "decoupled", "particles"] {
        assert!(worst_drift_error(&report, estimator) < 0.15, "{estimator}");
    }
    assert_close(number(&report, "/estimates/joint/x/stiffness/2/p50"), 150e6, 0.1);
}

#[test]
fn the_particle_filter_follows_a_yielding_building_from_its_heights_alone() {
    let building = "building b { height = [5 of 3] m }
      truth { mass = 100 t, stiffness = [200, 180, 160, 130, 90] MN/m, damping = 3%
              spring = bilinear(strength = [1900, 1800, 1500, 1200, 700] kN, hardening = 20%) }
      estimator main { method = particle_filter(particles = 60, filters = 10) }
      estimator few { method = particle_filter(particles = 4, filters = 1) }
      estimator declared { method = prior(models = 64) }\n";
    let report = folder_with(&[record()])
        .run(&[building, SIMULATED, &simulated_sensors(&[0, 2, 5])].concat())
        .json();
    assert!(
        worst_drift_error(&report, "main") < 0.25_f64.min(worst_drift_error(&report, "declared"))
    );
    assert!(main_x(&report, "effective_samples") >= 8.0);
    let collapsed = report["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|warning| warning["code"] == "few_effective_samples");
    assert_eq!(
        collapsed
            .map(|warning| warning["message"].as_str().unwrap().contains("`few`"))
            .collect::<Vec<_>>(),
        [true]
    );
}

/// The errors of each story's stiffness in the test of Liu and others, each sample of the floors' records being
/// multiplied by one plus `noise` times a standard normal score.
fn twenty_story_errors(noise: f64, method: &str) -> Option<Vec<f64>> {
    let taft =
        std::fs::read_to_string(data("records/classic-motions/RSN15_KERN_TAF021.AT2")?).unwrap();
    let samples = taft.lines().skip(4).flat_map(str::split_whitespace);
    let mut ground: Vec<f64> =
        samples.map(|sample| 9.80665 * sample.parse::<f64>().unwrap()).collect();
    ground.resize(6000, 0.0);
    let stiffness = [&[60e6, 45e6, 36.4e6, 35e6][..], &[34e6; 15], &[20.7e6]].concat();
    let mass = [&[284.7e3, 268.4e3, 224.5e3][..], &[208.1e3; 16], &[130.6e3]].concat();
    let tower = Chain { mass, stiffness, rayleigh: [0.2, 0.0125], undragged: 0 };
    let mut records = tower.shake(&ground, Method::RungeKutta);
    let mut stream = rand_pcg::Pcg64Dxsm::new(1, 1);
    for sample in records[1..].iter_mut().flatten() {
        let score: f64 = StandardNormal.sample(&mut stream);
        *sample *= 1.0 + noise * score;
    }
    let scenario = format!(
        "building b {{ height = [20 of 4] m, mass = [284.7, 268.4, 224.5, 16 of 208.1, 130.6] t, stiffness = 20 MN/m, damping = 5% }}
         estimator main {{ method = {method} }}\n{}",
        sensors(&[0, 1, 2, 6, 7, 12, 13, 18, 19, 20])
    );
    let report = folder_with(&records).run(&scenario).json();
    let error = |(story, truth): (usize, &f64)| {
        (main_x(&report, &format!("stiffness/{story}/p50")) / truth - 1.0).abs()
    };
    Some(tower.stiffness.iter().enumerate().map(error).collect())
}

#[test]
fn twenty_stories_are_found_as_well_as_in_the_paper() {
    // The paper's worst story is 7.44% off, by the decoupled form. The joint filter falls short of that, at 8.8%.
    for (method, worst) in
        [("divided_difference(decoupled = true)", 0.0744), ("extended_kalman", 0.09)]
    {
        let Some(errors) = twenty_story_errors(0.0, method) else { return };
        println!("{method}: {errors:.3?}");
        assert!(errors.iter().all(|&error| error <= worst), "{method}: {errors:.3?}");
        assert!(
            errors.iter().filter(|&&error| error < 0.03).count() > 10,
            "{method}: {errors:.3?}"
        );
    }
}

#[test]
fn with_ten_percent_noise_they_still_are() {
    let Some(errors) = twenty_story_errors(0.1, "extended_kalman") else { return };
    println!("{errors:.3?}");
    // The paper has its top two stories 32.5% and 15.8% off, and the others within 7.5%.
    assert!(
        errors[19] < 0.325 && errors[18] < 0.158 && errors[..18].iter().all(|&error| error < 0.075),
        "{errors:.3?}"
    );
}
