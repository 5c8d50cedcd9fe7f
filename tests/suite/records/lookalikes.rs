//! Files that look like columns and are not, and marks that look like others.

use super::shaking::{STEP, ground, respond};
use super::writers::block;
use super::{assert_refused, channels, show};
use crate::support::{Folder, number};
use rtle::internals::{Table, read_record};

fn series() -> Vec<f64> {
    (0..2003).map(|index| (1e4 * ground(1)(f64::from(index) * STEP)).round() / 1e4).collect()
}

#[test]
fn a_wrapped_series_is_one_channel() {
    let spaced = |across| block(&series(), across, |value| format!("{value:10.4}"));
    let touching = block(&series(), 5, |value| format!("{value:+.4}"));
    let titled = format!("Mill Road, east\nUnits: g\n2003 0.01\n{}", spaced(8));
    for file in [spaced(2), spaced(5), touching, titled.clone()] {
        let read = read_record(file.as_bytes(), 0).unwrap();
        assert_eq!((read.traces.len(), &read.traces[0].samples), (1, &series()));
        assert!(read.traces[0].warnings[0].contains("one series"));
    }
    let channel = &channels(titled, &[])[0];
    assert_eq!((number(channel, "/dt"), &channel["unit"]), (0.01, &"g".into()));
}

#[test]
fn the_floors_of_a_building_are_never_taken_for_one_series() {
    let (levels, _) = respond(ground(1));
    for order in [&[0, 1, 2, 3, 4][..], &[4, 3], &[2, 2]] {
        let row = |at: usize| {
            order.iter().map(|level| format!("{:.5} ", levels[*level][at])).collect::<String>()
        };
        let file: String = (0..2000).map(|at| row(at) + "\n").collect();
        assert_eq!(channels(file, &[]).len(), order.len());
    }
}

#[test]
fn an_unknown_layout_is_refused_as_what_it_is() {
    let wrapped = block(&series(), 8, |value| format!("{value:10.4}"));
    let integers = block(&[7.0; 40], 10, |value| format!("{value:5}"));
    assert_refused(
        format!("SOME AGENCY\n{integers}DATA\n{wrapped}"),
        &["line 7", "wrapped 8", "--skip"],
    );
    assert_refused(format!("ACCEL\n{wrapped}VELOC\n{wrapped}"), &["other blocks"]);
    let pairs: Vec<f64> =
        series().iter().zip(0..).flat_map(|(a, at)| [f64::from(at) * STEP, *a]).collect();
    assert_refused(block(&pairs, 6, |value| format!("{value:9.4}")), &["pairs of time and value"]);
    let times = block(&pairs, 2, |value| format!("{value},"));
    let times: String =
        times.lines().map(|row| row.split(',').next().unwrap().to_owned() + "\n").collect();
    assert_refused(format!("Timestamp,X,Y,Z\n{times}"), &["holds times"]);
    assert_refused("{\"x\": [1, 2, 3], \"sr\": 100}\n".repeat(30), &["JSON"]);
    assert_refused("[\n[0.0, 1.5],\n[0.1, 2.5]\n]\n", &["JSON"]);
    assert_refused(
        format!("{{'ENZ', 1614834367.5{}}}\n", ", 12".repeat(25)).repeat(9),
        &["datacast"],
    );
    assert_refused("<html>\n404\n404\n</html>\n", &["web page"]);
    assert_refused(b"KMI\x01\x14\0\0\0", &["Kinemetrics"]);
}

#[test]
fn headings_are_found_among_remarks_and_must_agree_with_them() {
    let rows = "0.00\t1.5\t2.5\n0.01\t-1.5\t-2.5\n0.02\t0\t0\n";
    let spaced = channels(format!("#  time(sec)  N-S(cm/s/s)  E-W(g)\n{rows}"), &[]);
    assert_eq!([&spaced[0]["unit"], &spaced[1]["unit"]], ["cm/s^2", "g"]);
    let remarked = channels(format!("Peak: 1.5 2.5\n{}", rows.replace('\t', " ")), &[]);
    assert_eq!(remarked[0]["name"], "");
    let tagged = format!("time\tGround (G)\tRoof (R)\n{rows}");
    assert_refused(format!("Units: cm/s2\n{tagged}"), &["Ground (G)", "cm/s^2"]);
    assert!(channels(tagged, &[])[0]["unit"].is_null());
}

#[test]
fn a_mark_between_thousands_is_settled_by_the_file_or_refused() {
    for (text, expected) in [
        ("a,b\n\"1,560\",0.4", Some(1560.0)),
        ("a;b\n1,560;0,4", Some(1.56)),
        ("a;b\n1,560;3,5 m", Some(1.56)),
        ("a;b\n1.560;0.4", Some(1.56)),
        ("a,b\n1.560,4", Some(1.56)),
        ("a,b,c\n1.560,0.4,\"1,2\"", Some(1.56)),
        ("a,b\n\"1,560\",4", None),
        ("a,b\n\"1,560\",\"1,2\"", None),
        ("a;b\n1,560;4", None),
        ("a;b\n1.560;4", None),
        ("a\tb\n1.560\t4", None),
        ("a;b\n1.560;0,4", None),
        ("a;b;c\n1,560;0,4;0.4", None),
    ] {
        let table = Table::read(text.as_bytes()).unwrap();
        let cell = table.rows[1].cell(0);
        assert_eq!(table.number(cell), expected, "{text}");
        assert_eq!(table.remedy(cell, "").contains("1.56 or 1560"), expected.is_none(), "{text}");
    }
    for text in ["id,n,blocks\nA,1,560,4", "id,n,blocks\nA,2,\nB,1,560.5,"] {
        assert!(Table::read(text.as_bytes()).unwrap_err().to_string().contains("`1,560"));
    }
    assert!(Table::read(b"id,level,n\nA,1,560,\nB,2,300,").is_ok());
    let mut listed = Table::read(b"a;b;c;d\n1,560;0.4;1,2;2,3").unwrap();
    listed.take_as_lists(&[2, 3]);
    assert_eq!(listed.number("1,560"), Some(1560.0));
}

#[test]
fn each_kind_of_table_says_what_is_ambiguous() {
    let says_so = |message: String| {
        assert!(super::unwrapped(message.clone()).contains("could be 1.56 or 1560"), "{message}");
    };
    says_so(show("t (ms);a\n0;12\n10;1.560\n20;-7\n", &[]).fault());
    let folder = Folder::new();
    folder
        .write("f.csv", "ID,Incomplete,Demand-Type,Demand-Unit,Demand-Offset,Demand-Directional,LS1-Family,LS1-Theta_0,LS1-Theta_1\nA.1,0,Peak Interstory Drift Ratio,unitless,0,1,lognormal,0.01,0.3\n")
        .write("r.csv", "ID,Incomplete,Quantity-Unit,DV-Unit,DS1-Theta_0\nA.1-Cost,0,1 EA,USD_2011,10\n")
        .write("c.csv", "ID;Units;Location;Direction;Theta_0\nA.1;ea;1;1,2;1,560\n")
        .write("d.csv", ";1-PFA-0-1\nUnits;inps2\n0;1.560\n")
        .write("p.csv", "name;b.mass (t);occupants\nA;1.560;12\n");
    let catalog = "catalog c { fragility = \"f.csv\", repair = \"r.csv\" }\n";
    let inventory = "inventory i { catalog = c, file = \"c.csv\" }\ndemands { drift = [2%] }";
    says_so(folder.check(&format!("{catalog}{inventory}")).fault());
    let felt = "assembly a { demand = acceleration\nstate s { capacity = 1 g, cost = 1 USD } }\ninventory i { assembly = a, levels = 0, quantity = 1 }";
    says_so(folder.check(&format!("demands {{ file = \"d.csv\" }}\n{felt}")).fault());
}

#[test]
fn whole_counts_are_not_taken_for_decimals_or_headings() {
    let file = "t (ms), a, b\n0, 0, 2440\n20, 584, 2733\n40, 1076, 2882\n60, 9, 1\n";
    assert_eq!(
        channels(file, &[]).iter().map(|it| number(it, "/stored_peak")).collect::<Vec<_>>(),
        [1076.0, 2882.0]
    );
    for spoilt in ["\n,0", "\nabout 0,0"] {
        assert_refused(file.replace(", ", ",").replace("\n0,0", spoilt), &["line 2"]);
    }
}

#[test]
fn a_watch_replays_a_wrapped_file_as_one_series() {
    let (levels, truth) = respond(ground(1));
    let (folder, mut scenario) = (Folder::new(), super::shaking::BUILDING.to_owned());
    for (level, samples) in levels.iter().enumerate() {
        // Its first lines are noise alone.
        let noisy: Vec<f64> = samples
            .iter()
            .zip(super::shaking::noise(level as u64, 0.01))
            .map(|(a, b)| a + b)
            .collect();
        folder.write(&format!("s{level}"), block(&noisy, 5, |value| format!("{value:10.4}")));
        scenario += &format!(
            "sensor s{level} {{ level = {level}, record = \"s{level}\", channel = 1, unit = m/s^2, dt = 0.01 s }}\n"
        );
    }
    let updates = folder.write("s.rtle", scenario).rtle(&["watch", "s.rtle", "--json"]).text();
    let drifts = updates.lines().filter_map(|line| {
        serde_json::from_str::<serde_json::Value>(line)
            .ok()?
            .pointer("/estimates/main/x/drift/0/p50")?
            .as_f64()
    });
    crate::support::assert_close(drifts.fold(0.0, f64::max), truth[0], 0.15);
}

#[test]
fn a_row_of_totals_is_no_model() {
    let folder = Folder::new();
    folder.write("r.csv", "run,drift 1\na,0.01\nb,0.02\nTotal,0.03\n");
    let message = folder.check("building b { height = [3 m], responses = \"r.csv\" }").fault();
    assert!(super::unwrapped(message).contains("line 4 looks like a sum"));
}
