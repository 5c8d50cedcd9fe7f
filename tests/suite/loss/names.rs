//! Floors, bearings and components, as people call them.

use crate::support::{Folder, Outcome, P58, data};

#[test]
fn every_output_names_floors_bearings_and_components() {
    let Some(shared) = data("") else { return };
    let folder = Folder::new();
    folder.write(
        "parts.csv",
        "ID,Units,Location,Direction,Theta_0\nD.30.31.011b,ea,1,0,1\nC.10.11.001a,m,2,1,90\n",
    );
    let building = "building hall {
          height = [2 of 4] m, system = concrete_frame, year = 1960
          floors = [\"Ground\", \"<b>7\", \"Roof\"]
        }
        records { azimuth = 90 deg }
        inventory parts { catalog = p58, file = \"parts.csv\" }
        demands { drift = [0.2%, 1.2%], drift_y = 0.1%, acceleration = 0.5 g }";
    let mut command = folder.write("hall.rtle", [P58, building].concat()).command();
    command.env("RTLE_DATA", shared).args(["run", "hall.rtle", "--out", "out"]);
    let summary = super::plain(&Outcome::of(&mut command).text());
    for words in ["Floor <b>7 drifted about 1.2% east-west", "Chiller (D.30.31.011b), Ground floor"]
    {
        assert!(summary.contains(words), "{summary}");
    }
    assert!(!summary.contains("story") && !summary.contains("along x"), "{summary}");
    let page = folder.read("out/report.html");
    assert!(
        page.contains("Wall Partition (C.10.11.001a), floor &lt;b&gt;7, east-west")
            && !page.contains("<b>7")
    );
    assert!(page.contains("ds1 (Screw pop-out"));
    assert!(
        folder.read("out/damage.csv").contains("<b>7,east-west,\"Wall Partition, Type: Gypsum")
    );
}

#[test]
fn the_catalog_is_searched_by_words() {
    let Some(library) = data("p58/library/fema_p58_2nd") else { return };
    let search =
        |words: &str| Folder::new().rtle(&["catalog", library.to_str().unwrap(), words]).text();
    let found = search("unanchored CHILLERS");
    assert!(
        found.starts_with("D.30.31.011a  Peak Floor Acceleration from 0.2 g")
            && found.ends_with("4 components.\n"),
        "{found}"
    );
    assert!(search("D.30.31.013a").contains("INCOMPLETE"));
    assert!(search("zeppelin").starts_with("0 components."));
    assert!(
        Folder::new().rtle(&["catalog", "absent.csv"]).fault().contains("cannot read `absent.csv`")
    );
}
