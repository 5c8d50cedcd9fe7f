use super::*;
use crate::probability::{Sampler, Scheme};
use std::collections::BTreeMap;

/// Matrices by rows, and results, from `tests/peers/filterpy_kalman.py`.
fn stored() -> BTreeMap<String, Vec<f64>> {
    serde_json::from_str(include_str!("../../../../tests/peers/filterpy_kalman.json")).unwrap()
}

fn system() -> System {
    let case = stored();
    let matrix =
        |name: &str, rows| DMatrix::from_row_slice(rows, case[name].len() / rows, &case[name]);
    System {
        transition: matrix("transition", 6),
        control: case["control"].clone(),
        disturbance: matrix("disturbance", 6),
        mixing: matrix("mixing", 3),
        envelope: case["envelope"].clone(),
        observation: matrix("observation", 2),
        noise: case["noise"].clone(),
        initial: case["initial"].clone(),
    }
}

fn means(filter: &Filter, pass: Pass, readings: &Readings) -> Vec<Vec<f64>> {
    let mut means = Vec::new();
    filter.estimate(pass, readings, &mut |mean| means.push(mean.to_vec()));
    means
}

fn covariances(filter: &Filter, pass: Pass, steps: usize) -> Vec<DMatrix<f64>> {
    let mut all = vec![DMatrix::zeros(0, 0); steps];
    filter.covariances(pass, &DMatrix::identity(6, 6), steps, &mut |step, one| {
        all[step] = one.clone()
    });
    all
}

#[test]
fn filter_and_smoother_agree_with_filterpy() {
    let case = stored();
    let readings = Readings { control: case["ground"].clone(), values: case["readings"].clone() };
    let filter = Filter::new(system(), usize::MAX);
    for (pass, name) in [(Pass::Filter, "filter"), (Pass::Smoother, "smoother")] {
        let (means, covariances) =
            (means(&filter, pass, &readings), covariances(&filter, pass, 600));
        for (index, &step) in case["steps"].iter().enumerate() {
            let peer =
                |part: &str, size: usize| &case[&format!("{name}_{part}")][index * size..][..size];
            let (mean, covariance) = (&means[step as usize], &covariances[step as usize]);
            let expected = DMatrix::from_row_slice(6, 6, peer("covariances", 36));
            // Each error is measured against its own state's standard deviation.
            let deviations = expected.diagonal().map(f64::sqrt);
            let scale = &deviations * deviations.transpose();
            assert!((covariance - expected).component_div(&scale).amax() < 1e-8, "{name} {step}");
            for (state, expected) in peer("means", 6).iter().enumerate() {
                assert!((mean[state] - expected).abs() < 1e-8 * deviations[state], "{name} {step}");
            }
        }
    }
}

#[test]
fn covariances_stay_symmetric_and_positive_definite() {
    let filter = Filter::new(system(), 100_000);
    for pass in [Pass::Filter, Pass::Smoother] {
        for covariance in covariances(&filter, pass, 100_000) {
            assert!((&covariance - covariance.transpose()).amax() <= 1e-13 * covariance.amax());
            assert!(covariance.cholesky().is_some());
        }
    }
}

#[test]
fn drawn_errors_have_the_smoothers_covariance() {
    const DRAWS: u64 = 4000;
    let (filter, sampler) =
        (Filter::new(system(), 60), Sampler { seed: 1, scheme: Scheme::MonteCarlo });
    let mut found = DMatrix::zeros(6, 6);
    for index in 0..DRAWS {
        let mut run = Vec::new();
        let readings = filter
            .simulate(60, &mut sampler.stream("", index), &mut |state| run.push(state.to_vec()));
        let smoothed = means(&filter, Pass::Smoother, &readings);
        let error = DMatrix::from_fn(6, 1, |state, _| run[30][state] - smoothed[30][state]);
        found += &error * error.transpose() / DRAWS as f64;
    }
    let expected = &covariances(&filter, Pass::Smoother, 60)[30];
    let deviations = expected.diagonal().map(f64::sqrt);
    // Four standard errors of a variance from so many draws.
    assert!(
        (found - expected).component_div(&(&deviations * deviations.transpose())).amax() < 0.09
    );
}
