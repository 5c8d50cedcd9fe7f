//! `rtle new --records`, levels by their labels, and records that are relative to the ground.

use super::archives::zip;
use super::shaking::{BUILDING, STEP, Site, assert_drifts, drifts, ground, respond};
use super::writers::{SEED, cosmos, csmip_v2, station_xml};
use super::{has_warning, unwrapped};
use crate::support::{Folder, assert_close, data, number};

/// The draft's sensors, comments and all, each on one line.
fn drafted(folder: &Folder, records: &str) -> String {
    folder.rtle(&["new", "site/b", "--records", records]).text();
    folder.rtle(&["fmt", "--check", "site/b.rtle"]).text();
    unwrapped(folder.read("site/b.rtle").replace(",\n", "\n")).replace(',', "")
}

fn fill_in(folder: &Folder, path: &str, fields: &str) {
    folder.write(path, folder.read(path).replace("{}", &format!("{{ {fields} }}")));
}

#[test]
fn a_draft_places_what_the_headers_place_and_says_what_it_leaves_out() {
    let channel =
        |number: usize, words: &str| csmip_v2(&format!("Chan {number}: {words}"), 12, "cm/sec2");
    let building = [
        "Up  Location: Basement",
        "80 Deg  Location: Basement",
        "170 Deg  Location: 3rd Floor: West Wall",
        "260 Deg  Location: Roof",
        "80 Deg  Location: Stair \"B\" landing",
        "80 Deg  Location: Free Field",
    ];
    let building: String =
        building.iter().zip(1..).map(|(words, number)| channel(number, words)).collect();
    let later = channel(9, "80 Deg  Location: Roof").replace("05:06", "09:06");
    let other = cosmos("acceleration", "g", 0.0, &[]);
    let files = [("a.v2", &building), ("b.v2", &building), ("c.v2", &later), ("d.v1", &other)];
    let folder = Folder::new();
    folder.write("quake.zip", zip(&files.map(|(name, text)| (name, text.as_bytes()))));
    let draft = drafted(&folder, "quake.zip");
    for expected in [
        "station 12345 which start at 2021-03-04T13:06:07.5Z",
        "folder = \"../quake.zip\" azimuth = 80 deg",
        "4 or more stories",
        "basement_x { level = 0 direction = x record = \"a.v2\" channel = \"chan 2\" }",
        "negative offset sensor floor3_west_y { level = 3 direction = y",
        "roof_x { level = \"roof\" direction = x",
        "nothing tells its level. # sensor unplaced_x { level = ?",
        "\"chan 1\": vertical",
        "\"chan 6\": outside the building",
        "b.v2 channel \"chan 2\": a second file",
        "c.v2: of another time",
        "d.v1: of another station",
    ] {
        assert!(draft.contains(expected), "{expected}\n{draft}");
    }
    let check = || folder.rtle(&["check", "site/b.rtle"]);
    assert!(check().fault().contains("`height`"));
    fill_in(&folder, "site/b.rtle", "height = [3 of 3 m]");
    assert!(unwrapped(check().stderr).contains("on one level, but their files say"));
    folder.write("site/b.rtle", folder.read("site/b.rtle").replace("[3 of 3 m]", "[4 of 3 m]"));
    let sound = check();
    assert_eq!((sound.status, sound.stderr.as_str()), (Some(0), ""));
}

#[test]
fn a_draft_from_headings_gives_the_true_drifts() {
    let (levels, truth) = respond(ground(1));
    let row =
        |at: usize| levels.iter().map(|level| format!(",{:.6}", level[at])).collect::<String>();
    let rows: String =
        (0..3000).map(|at| format!("{:.2}{}\n", at as f64 * STEP, row(at))).collect();
    let folder = Folder::new();
    folder.write(
        "raw/all.csv",
        format!("Units: m/s2\ntime,ground,2nd floor,third floor,floor 4,roof\n{rows}"),
    );
    assert_eq!(drafted(&folder, "raw").matches("nothing tells its direction").count(), 5);
    fill_in(&folder, "site/b.rtle", "height = [4 of 3 m]");
    assert_drifts(
        &folder.rtle(&["run", "site/b.rtle", "--json", "--set", "main.method=spline"]).json(),
        truth,
        0.03,
    );
}

#[test]
fn a_draft_finds_a_station_xml_of_any_name_and_marks_what_a_name_suggests() {
    let folder = Folder::new();
    folder
        .write("raw/roof.mseed", SEED.bytes())
        .write("raw/inventory.xml", station_xml("m/s**2", 0.0));
    let draft = drafted(&folder, "raw");
    assert!(
        draft.contains("response = \"inventory.xml\"") && draft.contains("from the file's name"),
        "{draft}"
    );
    folder.write("empty/notes.txt", "none");
    assert!(
        folder.rtle(&["new", "c", "--records", "empty"]).fault().contains("no file is a record")
    );
    assert!(!folder.path("c.rtle").exists());
}

#[test]
fn atwood_goes_from_its_raw_files_to_an_answer_in_both_directions() {
    let Some(records) = data("records/atwood-anchorage-2018") else { return };
    let folder = Folder::new();
    let said = folder.rtle(&["new", "atwood", "--records", records.to_str().unwrap()]).text();
    assert!(said.contains("29 sensors drafted;"), "{said}");
    fill_in(&folder, "atwood.rtle", "height = [21 of 4.06 m]");
    let report =
        folder.rtle(&["run", "atwood.rtle", "--json", "--set", "main.method=spline"]).json();
    // Story displacements in cm from a separate processing of the records, along the west side for y.
    for (direction, story, expected, tolerance) in
        [("x", 1, 1.50, 0.02), ("x", 20, 2.25, 0.02), ("y", 13, 0.80, 0.1)]
    {
        let drift = number(&report, &format!("/estimates/main/{direction}/drift/{story}/p50"));
        assert_close(406.0 * drift, expected, tolerance);
    }
}

#[test]
fn a_level_may_be_named_by_its_label() {
    let (levels, _) = respond(ground(1));
    let with = |labels: [&str; 3]| {
        let placed = labels.iter().zip([0, 2, 4]);
        let mut site = placed.fold(Site::new(), |site, (label, level)| {
            site.with(&format!("s{level}"), &format!("level = {label}"), &levels[level])
        });
        site.scenario =
            site.scenario.replace("mass", "floors = [\"G\", \"M\", \"1\", \"2\", \"Top\"], mass");
        site.run("")
    };
    let expected = drifts(&with(["0", "2", "4"]).json());
    assert_eq!(drifts(&with(["\"base\"", "\"1\"", "\"Roof\""]).json()), expected);
    assert!(unwrapped(with(["0", "2", "\"rof\""]).fault()).contains("`level = \"roof\"`"));
}

#[test]
fn relative_accelerations_are_noticed_and_can_be_declared() {
    let (levels, truth) = respond(ground(2));
    let less_ground =
        |level: &Vec<f64>| level.iter().zip(&levels[0]).map(|(own, base)| own - base).collect();
    let relative: Vec<Vec<f64>> = levels.iter().map(less_ground).collect();
    let site = |floors: &[Vec<f64>], fields: &str| {
        (1..5).fold(Site::of(&levels[..1]), |site, level| {
            site.with(&format!("s{level}"), &format!("level = {level}, {fields}"), &floors[level])
        })
    };
    let warns = |site: Site| site.folder.check(&site.scenario).stderr.contains("sensor_relative");
    let declared = site(&relative, "relative = true").run("").json();
    assert_drifts(&declared, truth, 0.03);
    assert!(!has_warning(&declared, "sensor_relative"));
    assert!(warns(site(&relative, "")) && warns(site(&levels, "relative = true")));
    for fields in ["", "scale = -1", "scale = 0.1"] {
        assert!(!warns(site(&levels, fields)), "{fields}");
    }
    assert!(!warns(site(&relative, "relative = false")));
    let alone = Site::new().with("s4", "level = 4, relative = true", &relative[4]);
    assert!(
        alone.scenario.starts_with(BUILDING)
            && unwrapped(alone.run("").fault()).contains("no record of the base")
    );
}
