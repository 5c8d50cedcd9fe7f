use super::*;
use crate::probability::{Sampler, Scheme, standard_normal};

/// The forces at each of these deformations, reached in small steps by a spring of unit stiffness and height.
fn forces(law: &'static Law, parameters: &[f64], path: &[f64]) -> Vec<f64> {
    let spring = law.spring(1.0, 1.0, parameters);
    let (mut memory, mut last) = (vec![0.0; law.memory], 0.0);
    let reach = |&target: &f64| {
        let start = std::mem::replace(&mut last, target);
        let along = |step| start + (target - start) * f64::from(step) / 4000.0;
        (1..=4000).fold(0.0, |_, step| spring.force(&mut memory, along(step)))
    };
    path.iter().map(reach).collect()
}

#[track_caller]
fn assert_forces(found: &[f64], expected: &[f64]) {
    let close = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 2e-3);
    assert!(close, "found {found:?}, expected {expected:?}");
}

#[test]
fn a_bilinear_spring_yields_back_after_twice_its_strength() {
    let found = forces(&bilinear::LAW, &[1.0, 0.1], &[0.5, 3.0, 1.0, 0.0, -3.0]);
    assert_forces(&found, &[0.5, 1.2, -0.8, -0.9, -1.2]);
}

#[test]
fn a_trilinear_spring_returns_to_the_origin_and_keeps_its_other_side() {
    let found =
        forces(&trilinear::LAW, &[3.0, 0.1, 1.0 / 3.0, 0.5], &[1.0, 3.0, 15.0, 7.5, -1.0, 7.5]);
    assert_forces(&found, &[1.0, 2.0, 4.0, 2.0, -1.0, 2.0]);
}

#[test]
fn a_pinching_spring_unloads_softly_and_reloads_through_its_pinch() {
    // From a ductility of 4 it unloads at half its stiffness, to a set of 2 on each side.
    let path = [4.0, 3.0, 2.0, -4.0, -2.0, 2.0, 4.0];
    let expected = |closing| [1.0, 0.5, 0.0, -1.0, 0.0, closing, 1.0];
    assert_forces(&forces(&pinching::LAW, &[1.0, 0.0, 0.0, 0.0], &path), &expected(4.0 / 6.0));
    assert_forces(&forces(&pinching::LAW, &[1.0, 0.0, 0.75, 0.0], &path), &expected(1.0 / 6.0));
}

#[test]
fn a_pinching_spring_weakens_only_by_yielding() {
    let parameters = [1.0, 0.0, 0.5, 0.02];
    assert_forces(&forces(&pinching::LAW, &parameters, &[0.9, -0.9, 0.9]), &[0.9, -0.9, 0.9]);
    let cycles = forces(&pinching::LAW, &parameters, &[4.0, -4.0, 4.0, -4.0, 4.0]);
    assert!(
        cycles[0] < 0.96 && cycles[2] < cycles[0] - 0.05 && cycles[4] < cycles[2],
        "{cycles:?}"
    );
}

#[test]
fn the_drift_dependent_laws_follow_their_equations() {
    let secant = libm::exp(-5.0 * libm::pow(0.02, 0.4));
    let found = forces(&softening::LAW, &[5.0, 0.4, 0.5, 50.0], &[0.02, -0.01]);
    assert_forces(&[found[0] / 0.02, found[1] / -0.01], &[secant, secant]);
    let parameters = [libm::log(5.0), libm::log(0.4), 0.5, libm::log(100.0)];
    assert_forces(&[forces(&kajima::LAW, &parameters, &[0.02])[0] / 0.02], &[secant]);
    assert_forces(&[kajima::LAW.spring(1.0, 2.0, &parameters).dashpot(0.04)], &[1.5]);
}

#[test]
fn no_spring_gives_back_more_work_than_it_took() {
    let sampler = Sampler { seed: 3, scheme: Scheme::MonteCarlo };
    for (law, case) in LAWS.iter().flat_map(|law| (0..20).map(move |case| (law, case))) {
        let mut stream = sampler.stream("path", case);
        let share = 0.05 * case as f64;
        let spring = law.spring(1.0, 100.0, &[1.0, 0.01 + 0.2 * share, share, 0.1 * share]);
        let (mut memory, mut state, mut work) = ([0.0; MEMORY], (0.0, 0.0), 0.0);
        for _ in 0..30 {
            let change = (3.0 * standard_normal(&mut stream) - state.0) / 200.0;
            for _ in 0..200 {
                let force = spring.force(&mut memory, state.0 + change);
                work += 0.5 * (force + state.1) * change;
                state = (state.0 + change, force);
                assert!(work > -1e-3, "{}, case {case}: {work}", law.signature.name);
            }
        }
    }
}
