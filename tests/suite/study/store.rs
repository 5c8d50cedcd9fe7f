//! Saved runs: resuming, rerunning what changed, and shards.

use super::{WALL, column, study, with_wall};
use crate::support::Folder;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Every file under a folder, hidden ones too.
fn contents(folder: &Path) -> BTreeMap<PathBuf, String> {
    let files = [folder.to_owned(), folder.join("runs")]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let files = files.map(|file| file.unwrap().path()).filter(|path| path.is_file());
    files
        .map(|path| {
            (path.strip_prefix(folder).unwrap().into(), std::fs::read_to_string(path).unwrap())
        })
        .collect()
}

#[track_caller]
fn assert_computes(folder: &Folder, expected: &str) {
    let text = study(folder, &[]).text().replace('\n', " ");
    assert!(text.contains(expected), "{text}");
}

#[test]
fn a_changed_input_reruns_only_what_it_touches() {
    let block = "let sways = [1, 2]%\nstudy { vary shaking { set = sway, values = sways } }";
    let folder = with_wall(block);
    assert!(
        study(&folder, &["--dry-run"]).text().contains("2 to compute")
            && !folder.path("out").exists()
    );
    assert_computes(&folder, "2 computed, 0 already saved");
    assert_computes(&folder, "0 computed, 2 already saved");

    // A comment, the layout, a value that every run replaces, and one more value.
    let edited = format!("# Reviewed.\n{WALL}{block}")
        .replace("sway = 1%", "sway   = 3%")
        .replace("[1, 2]", "[0.5, 1, 2]");
    folder.write("study.rtle", &edited);
    assert_computes(&folder, "1 computed, 2 already saved");
    for (before, after) in [
        ("1000 USD", "1001 USD"),
        ("beta = 0.5", "beta = 0.6"),
        ("no walls.broken", "drift at most 1%"),
    ] {
        folder.write("study.rtle", edited.replace(before, after));
        assert_computes(&folder, "3 computed, 0 already saved");
    }
}

#[test]
fn a_suite_of_records_reruns_only_the_changed_record() {
    let record = |peak: f64| -> String {
        let row = |index: i32| {
            let time = f64::from(index) * 0.02;
            format!(
                "{time:.2},{:.5}\n",
                peak * libm::sin(9.0 * time) * libm::exp(-(time - 5.0) * (time - 5.0))
            )
        };
        "time,base\n".to_owned() + &(0..500).map(row).collect::<String>()
    };
    let folder = Folder::new();
    folder.write("suite/a.csv", record(1.0)).write("suite/b.csv", record(2.0));
    folder.write("suite/list.csv", "name,quake.record\nweak,a.csv\nstrong,b.csv\n").write(
        "study.rtle",
        r#"building box { height = [3] m, mass = 1 t, period = 0.5 s, damping = 5%, spring = linear }
           motion quake { record = "suite/a.csv", unit = m/s^2 }
           estimator main { method = prior(models = 8) }
           study { vary record { table = "suite/list.csv" }, vary size { set = quake.scale, values = [1, 3] } }"#,
    );
    assert_computes(&folder, "4 computed");
    let drifts = |folder: &Folder| -> Vec<f64> {
        let rows = column(folder, "out/results.csv", "figure").into_iter().zip(column(
            folder,
            "out/results.csv",
            "mean",
        ));
        rows.filter(|(figure, _)| figure == "drift")
            .map(|(_, mean)| mean.parse().unwrap())
            .collect()
    };
    // The building is linear, so its drift is in proportion to the shaking.
    let assert_ratios = |drifts: Vec<f64>, ratios: [f64; 4]| {
        (0..4).for_each(|run| {
            crate::support::assert_close(drifts[run] / drifts[0], ratios[run], 0.005)
        });
    };
    assert_ratios(drifts(&folder), [1.0, 3.0, 2.0, 6.0]);
    folder.write("suite/b.csv", record(1.5));
    assert_computes(&folder, "2 computed, 2 already saved");
    assert_ratios(drifts(&folder), [1.0, 3.0, 1.5, 4.5]);
}

#[test]
fn merged_shards_equal_a_single_run_even_after_a_kill() {
    let rows: String = (1..=40)
        .map(|row| format!("b{row},{}%\n", if row == 9 { -1.0 } else { f64::from(row) / 20.0 }))
        .collect();
    let block = r#"study { seeds = 1..2, portfolio { table = "city.csv", correlation = 30% } }"#;
    let [single, sharded] = [with_wall(block), with_wall(block)];
    [&single, &sharded]
        .into_iter()
        .for_each(|folder| _ = folder.write("city.csv", format!("name,sway\n{rows}")));
    study(&single, &["--threads", "1"]).fault();

    let mut shard = sharded.command();
    shard.args(["study", "study.rtle", "--out", "out", "--shard", "2/3", "--threads", "1"]);
    let mut killed = shard.stdout(std::process::Stdio::null()).spawn().unwrap();
    let saved = || -> Vec<PathBuf> {
        let files = std::fs::read_dir(sharded.path("out/runs")).into_iter().flatten().flatten();
        files.map(|file| file.path()).filter(|path| path.extension().is_some()).collect()
    };
    while saved().len() < 2 && killed.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    killed.kill().unwrap();
    killed.wait().unwrap();
    // What a kill and a power cut may leave at worst.
    sharded.write("out/runs/.rtle-abcdef", "{\"format\": 1, \"ti");
    std::fs::write(&saved()[0], "").unwrap();

    for shard in ["3/3", "1/3", "2/3"] {
        study(&sharded, &["--shard", shard, "--threads", "3"]).text();
    }
    assert!(!sharded.path("out/study.json").exists());
    // From another folder, and by a full path.
    let [scenario, out] =
        ["study.rtle", "out"].map(|name| sharded.path(name).to_str().unwrap().to_owned());
    let merged = Folder::new().rtle(&["study", &scenario, "--out", &out]);
    assert!(merged.stdout.contains("0 computed, 78 already saved, 2 failed"), "{merged:?}");
    assert!(contents(&single.path("out")) == contents(&sharded.path("out")));
}

#[test]
fn no_table_is_left_from_an_earlier_study() {
    let folder = with_wall("study { vary shaking { set = sway, values = [1%] } }");
    study(&folder, &[]).text();
    assert!(folder.path("out/curves.csv").exists());
    folder.write("study.rtle", format!("{WALL}study {{ seeds = 1..2 }}"));
    study(&folder, &[]).text();
    assert!(!folder.path("out/curves.csv").exists());
}
