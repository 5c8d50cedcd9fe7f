//! From raw channels to one aligned set, and the faults of `sensor` blocks.

use super::shaking::{BUILDING, STEP, Site, assert_drifts, drifts, ground, noise, respond};
use super::writers::{SEED, columns, csmip_v2, station_xml};
use super::{findings, has_warning, unwrapped};
use crate::support::{Folder, assert_close, number};

fn timed(samples: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    samples.iter().enumerate().map(|(index, value)| (index as f64 * STEP, *value))
}

fn mixed(first: &[f64], second: &[f64], weights: [f64; 2]) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| weights[0] * a + weights[1] * b).collect()
}

#[test]
fn records_with_other_starts_rates_lengths_and_a_gap_give_the_true_drifts() {
    let (levels, truth) = respond(ground(1));
    // A hum at 49 Hz would fold to 1 Hz at the slowest sensor's rate.
    let hum = |(time, value): (f64, f64)| {
        (time, value + 0.5 * libm::sin(98.0 * std::f64::consts::PI * time))
    };
    let site = Site::new()
        .with("s0", "level = 0", &levels[0])
        .with_rows("s1", "level = 1", timed(&levels[1]).skip(151).step_by(2))
        .with_rows("s2", "level = 2, trusted = true", timed(&levels[2]).map(hum).take(2700))
        .with_rows(
            "s3",
            "level = 3",
            timed(&levels[3]).filter(|(time, _)| !(24.0..24.05).contains(time)),
        )
        .with_rows(
            "s4",
            "level = 4, shift = -2 s",
            timed(&levels[4]).map(|(time, value)| (time + 2.0, value)),
        );
    let report = site.run("").json();
    assert_drifts(&report, truth, 0.03);
    assert_eq!(number(&report, "/records/sets/0/dt"), 0.02);
    assert_eq!(findings(&report), ["s3 sensor_gap corrected"]);
}

#[test]
fn a_withheld_record_changes_nothing_that_estimators_see() {
    let (mut levels, _) = respond(ground(2));
    let hidden = std::mem::take(&mut levels[2]);
    let alone = Site::of(&levels).run("records { trim = true }").json();
    let odd: [Vec<(f64, f64)>; 3] = [
        timed(&hidden).skip(300).step_by(4).take(500).collect(),
        timed(&hidden).map(|(time, value)| (time, -100.0 * value)).collect(),
        timed(&levels[4]).collect(),
    ];
    for rows in odd {
        let site = Site::of(&levels).with_rows("w", "level = 2, withheld = true", rows.into_iter());
        let report = site.run("records { trim = true }").json();
        assert_eq!(drifts(&report), drifts(&alone));
        assert!(findings(&report).iter().all(|finding| finding.starts_with("w ")));
    }
}

#[test]
fn azimuths_reverse_and_rotate_a_sensor() {
    let ((east, truth), (north, _)) = (respond(ground(3)), respond(ground(4)));
    let (sine, cosine) = libm::sincos(30_f64.to_radians());
    let site = Site::new()
        .with("a", "level = 0, azimuth = 120 deg", &mixed(&east[0], &north[0], [cosine, -sine]))
        .with(
            "b",
            "level = 0, direction = y, azimuth = 30 deg",
            &mixed(&east[0], &north[0], [sine, cosine]),
        )
        .with("c", "level = 1, azimuth = 270 deg", &mixed(&east[1], &north[1], [-1.0, 0.0]))
        .with("d", "level = 4, direction = y", &north[4]);
    let report = site.run("records { azimuth = 90 deg }").json();
    assert_close(drifts(&report)[0], truth[0], 0.01);
    assert!(findings(&report).is_empty());
    let across = site
        .with("e", "level = 2, azimuth = 10 deg", &north[2])
        .run("records { azimuth = 90 deg }");
    assert!(unwrapped(across.fault()).contains("sensor `e` points to 10°, and x to 90°"));
}

#[test]
fn parallel_sensors_give_the_centre_the_twist_and_each_column_line() {
    let (levels, truth) = respond(ground(5));
    // The floor turns by 0.01 rad for each metre that it sways.
    let at = |offset: f64| mixed(&levels[1], &levels[0], [1.0 + 0.01 * offset, -0.01 * offset]);
    let site = Site::new()
        .with("a", "level = 0, offset = -5 m", &levels[0])
        .with("b", "level = 0, offset = 20 m", &levels[0])
        .with("c", "level = 1, offset = -5 m", &at(-5.0))
        .with("d", "level = 1, offset = 20 m", &at(20.0));
    let report = site.run("records { column_lines_x = [30 m] }").json();
    let torsion = &report["records"]["sets"][0]["torsion"][0];
    assert_close(drifts(&report)[0], truth[0], 0.01);
    assert_close(number(torsion, "/twist"), 0.01 * 3.0 * truth[0], 0.01);
    for (line, factor) in [0.95, 1.2, 1.3].into_iter().enumerate() {
        assert_close(
            number(torsion, &format!("/column_lines/{line}/drift")),
            factor * truth[0],
            0.01,
        );
    }
}

#[test]
fn trimming_keeps_the_peaks_or_says_that_it_may_not() {
    let (levels, truth) = respond(ground(6));
    let site = Site::of(
        &levels.iter().map(|level| [&[0.0; 1500], &level[..]].concat()).collect::<Vec<_>>(),
    );
    let trimmed = site.run("records { trim = true }").json();
    assert_drifts(&trimmed, truth, 0.02);
    assert!((10.0..16.0).contains(&number(&trimmed, "/records/sets/0/trimmed")));
    assert!(has_warning(&site.run("records { to = 25 s }").json(), "shaking_trimmed"));
    assert!(unwrapped(site.run("records { from = 50 s }").fault()).contains("leave nothing"));
}

#[test]
fn the_low_corner_follows_the_period_the_noise_and_the_scenario() {
    let (levels, truth) = respond(ground(7));
    let corner = |report: &serde_json::Value| number(report, "/records/sets/0/low_corner");
    let mut site = Site::of(&levels);
    assert_eq!(corner(&site.run("").json()), 0.1);
    site.scenario = site.scenario.replace("stiffness = 60 MN/m", "period = 8 s");
    assert_eq!(corner(&site.run("").json()), 0.042);

    let weak: Vec<Vec<f64>> = levels
        .iter()
        .zip(1..)
        .map(|(level, seed)| mixed(level, &noise(seed, 0.005), [0.02, 1.0]))
        .collect();
    let (raised, fixed) = (
        Site::of(&weak).run("").json(),
        Site::of(&weak).run("records { low_corner = 0.1 Hz }").json(),
    );
    assert_eq!(findings(&raised), [""; 0]);
    assert!(has_warning(&raised, "low_corner_raised"), "{:?} against {truth:?}", drifts(&raised));
    assert_drifts(&raised, truth.map(|drift| 0.02 * drift), 0.2);
    assert!(corner(&fixed) == 0.1 && drifts(&fixed)[3] > 1.5 * 0.02 * truth[3]);
}

#[test]
fn records_of_different_times_are_refused_unless_told() {
    let (levels, _) = respond(ground(8));
    let site = Site::new().with("s0", "level = 0", &levels[0]);
    let site = site.with_rows(
        "s4",
        "level = 4",
        timed(&levels[4]).map(|(time, value)| (time + 3600.0, value)),
    );
    assert!(unwrapped(site.run("").fault()).contains("no time in common"));
    assert!(findings(&site.run("records { align = first_sample }").json()).is_empty());
}

#[test]
fn a_faulty_sensor_block_names_what_settles_it() {
    let folder = Folder::new();
    let building =
        csmip_v2("Chan 1: 90 Deg", 12, "cm/sec2") + &csmip_v2("Chan 2: Up", 12, "cm/sec2");
    folder
        .write("c.csv", columns())
        .write("bare.txt", "0.1\n0.3\n".repeat(8))
        .write("b.v2", building);
    folder.write("r.mseed", SEED.bytes()).write("speed.xml", station_xml("m/s", 0.0));
    for (fields, expected) in [
        (r#"level = 5, record = "c.csv", channel = 1"#, "above the roof"),
        (r#"level = 4"#, "needs a `record`"),
        (r#"level = 4, record = "c.csv""#, "no `channel` is given"),
        (r#"level = 4, record = "c.csv", channel = "grond""#, "did you mean `ground`"),
        (r#"level = 4, record = "c.csv", channel = 3"#, "no channel 3"),
        (r#"level = 4, record = "c.csv", channel = "HÖHE 2", unit = g"#, "`unit` says otherwise"),
        (r#"level = 4, record = "c.csv", channel = 1, dt = 0.01 s"#, "`dt` says 0.01 s"),
        (r#"level = 4, record = "bare.txt", dt = 0.01 s"#, "give `unit`"),
        (r#"level = 4, record = "bare.txt", unit = g"#, "give `dt`"),
        (r#"level = 4, record = "b.v2", channel = 2"#, "vertical"),
        (r#"level = 4, record = "r.mseed""#, "`response`"),
        (r#"level = 4, record = "r.mseed", response = "speed.xml""#, "no acceleration"),
    ] {
        let scenario = format!(
            "{BUILDING}sensor base {{ level = 0, record = \"b.v2\", channel = 1 }}\nsensor s {{ {fields} }}"
        );
        let message = unwrapped(folder.check(&scenario).fault());
        assert!(message.contains(expected), "{fields}: {message}");
    }
}

#[test]
fn station_xml_beside_a_miniseed_file_is_used_and_listed() {
    let folder = Folder::new();
    folder
        .write("data/r.mseed", SEED.bytes())
        .write("data/XX.MILL.xml", station_xml("m/s**2", 0.0));
    let sensors = "sensor a { level = 0, record = \"data/r.mseed\" }\nsensor b { level = 4, record = \"data/r.mseed\" }";
    let report =
        folder.run(&format!("{BUILDING}{sensors}\nrecords {{ high_corner = 49 Hz }}")).json();
    assert!(report["provenance"]["inputs"].to_string().contains("data/XX.MILL.xml"));
    assert!(
        (0.4..0.7).contains(&number(&report, "/records/sets/0/sensors/0/measured/acceleration"))
    );
}

#[test]
fn a_building_shares_the_time_axis_of_the_soil_that_drives_it() {
    let (levels, _) = respond(ground(9));
    let site = Site::new().with("deep", "soil = rock, depth = 2 m", &levels[0]).with_rows(
        "roof",
        "level = 4",
        timed(&levels[4]).skip(100).step_by(2),
    );
    let soil =
        "soil rock { thickness = [2 m], velocity = 2000 m/s, density = 2000 kg/m^3, damping = 2% }";
    let report = site.run(&format!("{soil}\nfoundation {{ soil = rock }}")).json();
    for set in report["records"]["sets"].as_array().unwrap() {
        assert_eq!([number(set, "/dt"), number(set, "/samples")], [0.02, 1450.0]);
    }
    // So stiff a column passes the motion on unchanged.
    let on_rock =
        Site::new().with("s0", "level = 0", &levels[0]).with("s4", "level = 4", &levels[4]);
    assert_drifts(&report, drifts(&on_rock.run("").json()), 0.02);
}
