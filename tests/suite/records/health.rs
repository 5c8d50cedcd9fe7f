//! Faults put into the records of a building whose true drifts are known.

use super::shaking::{COUNT, STEP, Site, assert_drifts, drifts, ground, noise, respond};
use super::{findings, has_warning, unwrapped};
use rtle::internals::peak;

type Fault = fn(&mut Vec<f64>);

fn scale(samples: &mut [f64], factor: f64) {
    samples.iter_mut().for_each(|sample| *sample *= factor);
}

fn clip(samples: &mut [f64]) {
    let limit = 0.5 * peak(samples);
    samples.iter_mut().for_each(|sample| *sample = sample.clamp(-limit, limit));
}

fn add(samples: &mut [f64], size: f64) {
    samples.iter_mut().for_each(|sample| *sample += size);
}

#[test]
fn healthy_records_raise_no_alarm() {
    let steady =
        |frequency: f64| move |time: f64| libm::sin(std::f64::consts::TAU * frequency * time);
    let white = noise(9, 1.0);
    let mut motions: Vec<Box<dyn Fn(f64) -> f64>> = vec![
        Box::new(steady(1.35)),
        Box::new(steady(2.5)),
        Box::new(move |time| if (2.0..2.5).contains(&time) { steady(1.0)(time) } else { 0.0 }),
        Box::new(move |time| white[(time / STEP + 0.5) as usize % COUNT]),
    ];
    motions.extend((10..14).map(|seed| Box::new(ground(seed)) as Box<dyn Fn(f64) -> f64>));
    for (case, motion) in motions.iter().enumerate() {
        let (mut levels, _) = respond(motion);
        assert_eq!(findings(&Site::of(&levels).run("").json()), [""; 0], "case {case}");
        levels[1..4].fill(Vec::new());
        assert_eq!(findings(&Site::of(&levels).run("").json()), [""; 0], "case {case}, roof only");
    }
}

#[test]
fn a_fault_that_can_be_undone_is_corrected() {
    let (levels, truth) = respond(ground(1));
    let faults: [(&str, Fault); 5] = [
        ("reversed", |samples| scale(samples, -1.0)),
        ("scale", |samples| scale(samples, 1.0 / 9.80665)),
        ("scale", |samples| scale(samples, 100.0)),
        ("spikes", |samples| [400, 1100, 1101].into_iter().for_each(|at| samples[at] += 15.0)),
        ("baseline", |samples| add(&mut samples[1230..], 0.1)),
    ];
    for ((code, fault), level) in
        faults.into_iter().flat_map(|fault| [0, 2, 4].map(|level| (fault, level)))
    {
        let mut faulty = levels.clone();
        fault(&mut faulty[level]);
        let report = Site::of(&faulty).run("").json();
        assert_eq!(findings(&report), [format!("s{level} sensor_{code} corrected")]);
        assert!(has_warning(&report, &format!("sensor_{code}")));
        // The time of a shift can only be estimated.
        assert_drifts(&report, truth, if code == "baseline" { 0.15 } else { 0.03 });
    }
}

#[test]
fn any_other_faulty_sensor_is_left_out() {
    let (levels, _) = respond(ground(1));
    let faults: [(&str, Fault); 10] = [
        ("dead", |samples| samples.fill(0.3)),
        ("dead", |samples| *samples = noise(1, 0.01)),
        ("dead", |samples| samples[1100..].fill(0.0)),
        ("clipped", |samples| clip(samples)),
        ("gap", |samples| samples[1100..1150].fill(0.0)),
        ("short", |samples| samples.truncate(1100)),
        ("glitch", |samples| add(&mut samples[2000..2030], 1.0)),
        ("time_shift", |samples| samples.rotate_right(25)),
        ("time_shift", |samples| samples.rotate_left(150)),
        ("scale", |samples| scale(samples, 0.5)),
    ];
    let mut without = levels.clone();
    without[2].clear();
    let expected = drifts(&Site::of(&without).run("").json());
    for (code, fault) in faults {
        let mut faulty = levels.clone();
        fault(&mut faulty[2]);
        let report = Site::of(&faulty).run("").json();
        assert_eq!(findings(&report), [format!("s2 sensor_{code} left_out")]);
        assert_eq!(drifts(&report), expected);
    }
}

#[test]
fn a_sensor_that_moves_like_another_level_is_left_out() {
    let (levels, _) = respond(ground(1));
    let noisy = |level: usize| {
        levels[level].iter().zip(noise(3, 0.01)).map(|(a, b)| a + b).collect::<Vec<f64>>()
    };
    for (level, samples) in [(1, noisy(4)), (3, noisy(0)), (3, levels[2].clone())] {
        let mut faulty = levels.clone();
        faulty[level] = samples;
        assert_eq!(
            findings(&Site::of(&faulty).run("").json()),
            [format!("s{level} sensor_misplaced left_out")]
        );
    }
    let mut swapped = levels.clone();
    swapped.swap(1, 3);
    let found = findings(&Site::of(&swapped).run("").json());
    assert!(
        ["s1", "s3"].iter().all(|name| found.iter().any(|finding| finding.starts_with(name))),
        "{found:?}"
    );
}

#[test]
fn the_base_is_corrected_kept_or_the_reason_to_stop() {
    let (levels, truth) = respond(ground(1));
    let with = |fault: Fault| {
        let mut faulty = levels.clone();
        fault(&mut faulty[0]);
        Site::of(&faulty).run("")
    };
    let shifted = with(|samples| samples.rotate_right(50)).json();
    assert_eq!(findings(&shifted), ["s0 sensor_time_shift corrected"]);
    assert_drifts(&shifted, truth, 0.1);
    let clipped = with(|samples| clip(samples)).json();
    assert_eq!(findings(&clipped), ["s0 sensor_clipped kept"]);
    assert!(has_warning(&clipped, "low_corner_raised"));
    assert!(
        unwrapped(with(|samples| samples.fill(0.0)).fault()).contains("`s0`, at the base, is dead")
    );
}

#[test]
fn a_scale_that_no_third_sensor_can_settle_stops_the_run() {
    let (mut levels, _) = respond(ground(1));
    levels[1..4].fill(Vec::new());
    scale(&mut levels[4], 1.0 / 9.80665);
    let mut site = Site::of(&levels);
    assert!(unwrapped(site.run("").fault()).contains("wrong scale"));
    site.scenario = site.scenario.replace("level = 0", "level = 0, trusted = true");
    assert_eq!(findings(&site.run("").json()), ["s4 sensor_scale corrected"]);
}

#[test]
fn a_unit_that_every_sensor_has_wrong_shows_in_their_size() {
    let (mut levels, _) = respond(ground(1));
    levels.iter_mut().for_each(|level| scale(level, 100.0));
    assert!(unwrapped(Site::of(&levels).run("").fault()).contains("no earthquake gives"));
}

#[test]
fn a_trusted_sensor_is_reported_but_left_alone() {
    let (mut levels, truth) = respond(ground(1));
    scale(&mut levels[2], -1.0);
    let mut site = Site::of(&levels);
    site.scenario = site.scenario.replace("level = 2", "level = 2, trusted = true");
    let report = site.run("").json();
    assert!(findings(&report).contains(&"s2 sensor_reversed kept".into()));
    assert!(drifts(&report)[1] > 2.0 * truth[1]);
}
