use super::integrators::{Chain, Method, peak};
use super::{has_warning, record, sensor, write_records};
use crate::support::{Folder, assert_close, number, project};
use serde_json::Value;

#[test]
fn a_uniform_layer_has_its_quarter_wave_frequencies() {
    for stiffness in ["velocity = 200 m/s", "modulus = 80 MPa, density = 2 t/m^3"] {
        let report =
            Folder::new().run(&format!("soil s {{ thickness = 25 m, {stiffness} }}")).json();
        assert_close(number(&report, "/soil/s/frequencies/0"), 2.0, 1e-9);
        assert_close(number(&report, "/soil/s/frequencies/1"), 6.0, 1e-9);
    }
}

/// The column of tests/peers/pystrata_soil.py, and what pystrata found for it.
fn beside_pystrata(input: &str, curves: &str) -> (Value, Value) {
    let folder = Folder::new();
    write_records(&folder, "records.csv", &[record().iter().map(|value| 0.3 * value).collect()]);
    let soil = format!(
        "use std.soil
         soil s {{
           thickness = [4, 12, 24] m, velocity = [150, 220, 380] m/s, density = [1700, 1850, 2000] kg/m^3
           damping = [5%, 4%, 2%], base = elastic(velocity = 900 m/s), input = {input}
           {curves}
         }}\n"
    );
    let report = folder.run(&(soil + &sensor(1, "soil = s, depth = 40 m"))).json();
    let peer = std::fs::read_to_string(project("tests/peers/pystrata_soil.json")).unwrap();
    (report["soil"]["s"]["x"].clone(), serde_json::from_str::<Value>(&peer).unwrap()[input].clone())
}

#[test]
fn transfer_functions_match_pystrata() {
    for input in ["within", "outcrop"] {
        let (found, peer) = beside_pystrata(input, "");
        for point in 0..=72 {
            let amplitude = number(&found, &format!("/transfer/amplitude/{}", 4 * point));
            assert_close(amplitude, number(&peer, &format!("/transfer/{point}")), 0.001);
        }
    }
}

#[test]
fn equivalent_linear_runs_match_pystrata() {
    for input in ["within", "outcrop"] {
        let (found, peer) = beside_pystrata(
            input,
            "curves = [vucetic_dobry_0, vucetic_dobry_15, vucetic_dobry_50]",
        );
        assert_close(number(&found, "/depths/0/acceleration/p50"), number(&peer, "/surface"), 0.05);
        for (layer, property) in (0..3)
            .flat_map(|layer| ["velocity", "damping", "strain"].map(|property| (layer, property)))
        {
            let value = number(&found, &format!("/layers/{layer}/{property}/p50"));
            assert_close(value, number(&peer, &format!("/{property}/{layer}")), 0.05);
        }
    }
}

const VELOCITIES: [f64; 3] = [160.0, 240.0, 450.0];

/// Three layers of 10 m in slices of 1 m, with 4% in modes 1 and 3: records from 30 m up to the surface.
fn downhole() -> Vec<Vec<f64>> {
    let stiffness = (0..30)
        .map(|slice| 2000.0 * VELOCITIES[2 - slice / 10] * VELOCITIES[2 - slice / 10])
        .collect();
    let mass = [vec![2000.0; 29], vec![1000.0]].concat();
    Chain { mass, stiffness, rayleigh: [1.08, 0.00088], undragged: 0 }
        .shake(&record(), Method::Wilson(1.0))
}

#[test]
fn a_downhole_array_gives_its_layers_and_predicts_a_withheld_depth() {
    let (folder, records) = (Folder::new(), downhole());
    write_records(&folder, "records.csv", &records);
    let mut scenario = "soil s {
      thickness = [3 of 10] m, density = 2000 kg/m^3, damping_law = rayleigh, models = 4
      velocity = each(lognormal(median = 400 m/s, beta = 0.5)), damping = lognormal(median = 8%, beta = 0.5)
    }\n"
    .to_owned();
    for (depth, withheld) in [(30, false), (20, false), (14, true), (10, false), (0, false)] {
        scenario +=
            &sensor(31 - depth, &format!("soil = s, depth = {depth} m, withheld = {withheld}"));
    }
    let report = folder.run(&scenario).json();
    let found = |path: &str| number(&report, &format!("/soil/s/x/{path}"));
    for (layer, velocity) in VELOCITIES.into_iter().enumerate() {
        assert_close(found(&format!("layers/{layer}/velocity/p50")), velocity, 0.02);
    }
    assert_close(found("layers/1/damping/p50"), 0.04, 0.1);
    assert_close(found("sensors/2/acceleration/estimated/p50"), peak(&records[16]), 0.05);
    assert!(found("sensors/2/displacement/nrms") < 0.03);
}

#[test]
fn a_borehole_drives_a_building_as_the_assembled_chain_does() {
    let folder = Folder::new();
    // Twenty slices of 100 m² of soil at 200 m/s, with 5% at 2.5 and 12.5 Hz, under two stories.
    let assembled = Chain {
        mass: [vec![2e5; 19], vec![1e5, 3e5, 3e5]].concat(),
        stiffness: [vec![8e9; 20], vec![2e8; 2]].concat(),
        rayleigh: [1.309, 0.001061],
        undragged: 2,
    };
    let records = assembled.shake(&record(), Method::Wilson(1.0));
    write_records(&folder, "records.csv", &records);
    let roof = |foundation: &str| {
        let scenario = format!(
            "soil s {{ thickness = 20 m, velocity = 200 m/s, density = 2000 kg/m^3, damping = 5%, damping_law = rayleigh }}
             building b {{ height = [3, 3] m, mass = 300 t, stiffness = 200 MN/m, spring = linear
                           damping = rayleigh(mass = 0 s^-1, stiffness = 0.001061 s) }}
             foundation {{ {foundation} }}
             estimator main {{ method = prior(models = 1) }}\n{}{}",
            sensor(1, "soil = s, depth = 20 m"),
            sensor(23, "level = 2, withheld = true")
        );
        let report = folder.run(&scenario).json();
        assert!(has_warning(&report, "computed_base"));
        number(&report, "/estimates/main/x/withheld/0/acceleration/ratio")
    };
    assert_close(roof("soil = s, area = 100 m^2"), 1.0, 0.01);
    assert!(roof("soil = s") > 1.5);
}
