use super::Diaphragms;
use crate::dynamics::{Damping, Elements, Law, Line, Model, SpatialModel};
use crate::ir::Direction;
use crate::lanes::{Pack, Real, Singles, with_vectors};
use std::f64::consts::{PI, TAU};

/// The building and the sweeps are those of tests/peers/opensees_devices.py.
#[test]
fn a_twisting_building_that_yields_is_within_1_percent_of_opensees() {
    let peer: serde_json::Value =
        serde_json::from_str(include_str!("../../../tests/peers/opensees_devices.json")).unwrap();
    let list =
        |key: &str| -> Vec<f64> { serde_json::from_value(peer["twisting"][key].clone()).unwrap() };
    let planar = Model {
        springs: Elements { law: Law::Bilinear, parameters: vec![list("strength"), vec![0.05; 4]] },
        damping: Damping::Rayleigh { mass: 0.3, stiffness: 0.002 },
        ..Model::shear(&[3.0; 4], &[2e5; 4], &list("stiffness"), 0.0)
    };
    let lines: Vec<(usize, f64, f64)> =
        serde_json::from_value(peer["twisting"]["lines"].clone()).unwrap();
    let line = |&(axis, offset, share): &(usize, f64, f64)| Line {
        direction: Direction::BOTH[axis],
        offset,
        share,
        model: &planar,
    };
    let model =
        SpatialModel { mass: &planar.mass, radius: 12.0, lines: lines.iter().map(line).collect() };
    let edges =
        [(Direction::X, -10.0), (Direction::X, 10.0), (Direction::Y, -18.0), (Direction::Y, 18.0)];

    let (mut diaphragms, mut peaks, step) =
        (Diaphragms::<Singles>::new(std::slice::from_ref(&model)), [0.0; 16], 0.001);
    with_vectors!(simd => {
        diaphragms.set_step(simd, step);
        for time in (0..=10_000).map(|index| f64::from(index) * step) {
            let sweep = |peak: f64, rate: f64| peak * libm::sin(PI * time / 10.0) * libm::sin(TAU * libm::expm1(rate * time));
            diaphragms.step(simd, [sweep(4.0, 0.3), sweep(6.0, 0.25)]);
            for (peaks, (direction, offset)) in peaks.chunks_mut(4).zip(edges) {
                let mut below = Singles::zero(simd);
                for (floor, peak) in peaks.iter_mut().enumerate() {
                    let moved = diaphragms.motion(simd, floor, direction, model.lever(direction, offset)).displacement;
                    peak.raise((moved - std::mem::replace(&mut below, moved)).lane(0).abs());
                }
            }
        }
    });
    for (found, expected) in peaks.iter().zip(list("peaks")) {
        assert!((found / expected - 1.0).abs() < 0.01, "{peaks:?}");
    }
}
