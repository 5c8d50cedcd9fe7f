use super::*;
use crate::probability::{Sampler, Scheme, standard_normal};

/// A spring of unit stiffness at rest, which gives its force at each deformation in turn.
fn spring(law: Law, height: f64, parameters: &[f64]) -> impl FnMut(f64) -> f64 + use<> {
    let (constants, mut memory) =
        (with_law!(law, L => L::constants(1.0, height, parameters)), [0.0; MAX_MEMORY]);
    with_law!(law, L => L::reconcile(&constants, &mut memory));
    move |deformation| with_law!(law, L => L::force(&constants, &mut memory, deformation))
}

/// The forces at each of these deformations, reached in small steps by a spring of unit stiffness and height.
fn forces(law: Law, parameters: &[f64], path: &[f64]) -> Vec<f64> {
    let (mut spring, mut last) = (spring(law, 1.0, parameters), 0.0);
    let force_at = |&target: &f64| {
        let start = std::mem::replace(&mut last, target);
        let along = |step| start + (target - start) * f64::from(step) / 4000.0;
        (1..=4000).fold(0.0, |_, step| spring(along(step)))
    };
    path.iter().map(force_at).collect()
}

#[track_caller]
fn assert_forces(found: &[f64], expected: &[f64]) {
    let close = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 2e-3);
    assert!(close, "found {found:?}, expected {expected:?}");
}

#[test]
fn a_bilinear_spring_yields_back_after_twice_its_strength() {
    let found = forces(Law::Bilinear, &[1.0, 0.1], &[0.5, 3.0, 1.0, 0.0, -3.0]);
    assert_forces(&found, &[0.5, 1.2, -0.8, -0.9, -1.2]);
}

#[test]
fn a_trilinear_spring_returns_to_the_origin_and_keeps_its_other_side() {
    let found =
        forces(Law::Trilinear, &[3.0, 0.1, 1.0 / 3.0, 0.5], &[1.0, 3.0, 15.0, 7.5, -1.0, 7.5]);
    assert_forces(&found, &[1.0, 2.0, 4.0, 2.0, -1.0, 2.0]);
}

#[test]
fn a_pinching_spring_unloads_softly_and_reloads_through_its_pinch() {
    // From a ductility of 4 it unloads at half its stiffness, to a set of 2 on each side.
    let path = [4.0, 3.0, 2.0, -4.0, -2.0, 2.0, 4.0];
    let expected = |closing| [1.0, 0.5, 0.0, -1.0, 0.0, closing, 1.0];
    assert_forces(&forces(Law::Pinching, &[1.0, 0.0, 0.0, 0.0], &path), &expected(4.0 / 6.0));
    assert_forces(&forces(Law::Pinching, &[1.0, 0.0, 0.75, 0.0], &path), &expected(1.0 / 6.0));
}

#[test]
fn a_pinching_spring_weakens_only_by_yielding() {
    let parameters = [1.0, 0.0, 0.5, 0.02];
    assert_forces(&forces(Law::Pinching, &parameters, &[0.9, -0.9, 0.9]), &[0.9, -0.9, 0.9]);
    let cycles = forces(Law::Pinching, &parameters, &[4.0, -4.0, 4.0, -4.0, 4.0]);
    assert!(
        cycles[0] < 0.96 && cycles[2] < cycles[0] - 0.05 && cycles[4] < cycles[2],
        "{cycles:?}"
    );
}

#[test]
fn a_clough_spring_with_no_extras_is_bilinear_and_kinematic() {
    let found =
        forces(Law::Clough, &[1.0, 0.1, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], &[0.5, 3.0, 1.0, -1.0]);
    assert_forces(&found, &[0.5, 1.2, -0.8, -1.0]);
}

#[test]
fn a_peak_oriented_spring_reloads_toward_its_past_peak() {
    // It unloads to zero at 2, aims at (-1, -1), unloads to zero at 0 and aims at (3, 1).
    let found =
        forces(Law::Clough, &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0], &[3.0, 0.5, -1.0, 1.5]);
    assert_forces(&found, &[1.0, -0.5, -1.0, 0.5]);
}

#[test]
fn the_drift_dependent_laws_follow_their_equations() {
    let secant = libm::exp(-5.0 * libm::pow(0.02, 0.4));
    let found = forces(Law::Softening, &[5.0, 0.4, 0.5, 50.0], &[0.02, -0.01]);
    assert_forces(&[found[0] / 0.02, found[1] / -0.01], &[secant, secant]);
    let parameters = [libm::log(5.0), libm::log(0.4), 0.5, libm::log(100.0)];
    assert_forces(&[forces(Law::Kajima, &parameters, &[0.02])[0] / 0.02], &[secant]);
    let (constants, mut memory) =
        (kajima::Kajima::constants(1.0, 2.0, &parameters), [0.0; MAX_MEMORY]);
    kajima::Kajima::force(&constants, &mut memory, 0.04);
    assert_forces(&[kajima::Kajima::damping_force(&constants, &memory, 2.0)], &[3.0]);
}

#[test]
fn no_spring_gives_back_more_work_than_it_took() {
    let sampler = Sampler { seed: 3, scheme: Scheme::MonteCarlo };
    // Gravity does give work as a story leans.
    let laws = Law::ALL.iter().filter(|law| law.description().role != Role::Gravity);
    for (law, case) in laws.flat_map(|&law| (0..20).map(move |case| (law, case))) {
        let mut stream = sampler.stream("path", case);
        let share = 0.05 * case as f64;
        let parameters = [
            1.0,
            0.01 + 0.2 * share,
            share,
            0.1 * share,
            share,
            share,
            share,
            0.01 * share,
            share,
            0.01,
        ];
        let mut spring = spring(law, 100.0, &parameters);
        let (mut state, mut work) = ((0.0, 0.0), 0.0);
        for _ in 0..30 {
            let change = (3.0 * standard_normal(&mut stream) - state.0) / 200.0;
            for _ in 0..200 {
                let force = spring(state.0 + change);
                work += 0.5 * (force + state.1) * change;
                state = (state.0 + change, force);
                assert!(work > -1e-3, "{}, case {case}: {work}", law.name());
            }
        }
    }
}

#[test]
fn panels_follow_popovics_and_unload_to_the_origin() {
    // An elastic frame of stiffness 0.2, and panels of 0.8 that peak at 2.
    let parameters = [1e3, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.8, 2.0];
    let found = forces(Law::Infill, &parameters, &[2.0, 6.0, 3.0, -6.0]);
    assert_forces(&found, &[0.4 + 0.8, 1.2 + 0.48, 0.6 + 0.24, -1.68]);
}
