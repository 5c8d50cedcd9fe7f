//! With no record of the base: the first period from the spectrum, and a ground motion to go with each period.

use super::candidate::Candidate;
use super::scan::{SHIFT_SPACING, SHIFTS, prior_cost, shift};
use crate::dynamics::{Damping, Model};
use crate::estimation::Problem;
use crate::estimation::linear::ground_motion;
use crate::probability::{normalize_log_weights, systematic_resample};
use crate::records::Motion;
use crate::signal::{Complex, Fft};
use libm::{exp, log};
use std::f64::consts::TAU;

/// How many independent readings the spectrum is worth. Few, since a ground motion has peaks of its own.
const EFFECTIVE_OBSERVATIONS: f64 = 12.0;
/// The spectrum is read at this many frequencies, spaced as the shifts are.
const POINTS: usize = 2 * SHIFTS;
/// Yielding and the width of each reading blunt a peak, as this much more damping would.
const ADDED_DAMPING: f64 = 0.03;
/// How many of the points lie below the typical first frequency: a factor of four.
const POINTS_BELOW: f64 = 20.0;
/// A real building has no frequency at which a floor stands still, so its squared gain has this floor.
const MIN_GAIN: f64 = 0.02;
/// The points in an octave, and the mean square of the noise in a logarithmic spectrum.
const OCTAVE: usize = 10;
const SPECTRUM_NOISE: f64 = 0.01;

/// `count` equally likely logarithms of the first frequency over that of `typical`.
pub fn shifts(problem: &Problem, typical: &Candidate, slopes: &[f64], count: usize) -> Vec<f64> {
    let modes = equivalent(problem, typical).modes();
    let observations = problem.observations;
    let first = modes.frequencies[0];
    let frequencies =
        (0..POINTS).map(|point| first * exp((point as f64 - POINTS_BELOW) * SHIFT_SPACING));
    let frequencies: Vec<f64> = frequencies
        .filter(|circular| (observations.band.0..observations.band.1).contains(&(circular / TAU)))
        .collect();
    let damping = typical.damping() + ADDED_DAMPING;
    let mut costs: Vec<f64> = (0..SHIFTS).map(|point| prior_cost(shift(point), slopes)).collect();
    for channel in &observations.channels {
        let spectrum = log_spectrum(&channel.motion.recorded, observations.step, &frequencies);
        for (point, cost) in costs.iter_mut().enumerate() {
            let gain = |circular: f64| {
                let mode = |(mode, natural): (usize, &f64)| {
                    let ratio = circular / (natural * exp(shift(point)));
                    let share = modes.shapes[(channel.level - 1, mode)] * modes.participation[mode];
                    Complex::new(share * ratio * ratio, 0.0)
                        / Complex::new(1.0 - ratio * ratio, 2.0 * damping * ratio)
                };
                (modes.frequencies.iter().enumerate().map(mode).sum::<Complex>() + 1.0).norm_sqr()
            };
            let ground: Vec<f64> = spectrum
                .iter()
                .zip(&frequencies)
                .map(|(power, &circular)| power - log(gain(circular) + MIN_GAIN))
                .collect();
            *cost += 0.5 * EFFECTIVE_OBSERVATIONS * log(roughness(&ground))
                / (observations.channels.len() as f64).sqrt();
        }
    }
    let weights = normalize_log_weights(&costs.iter().map(|cost| -cost).collect::<Vec<_>>());
    weights.map_or(vec![0.0; count], |weights| {
        systematic_resample(&weights, count, 0.5).into_iter().map(shift).collect()
    })
}

/// The logarithm of the mean power about each circular frequency.
fn log_spectrum(series: &[f64], step: f64, frequencies: &[f64]) -> Vec<f64> {
    let fft = Fft::new(2 * series.len());
    let bins = fft.spectrum(series);
    let bin = |circular: f64| {
        ((circular / (TAU * fft.frequency(1, step))).round() as usize).min(bins.len() - 1)
    };
    let power = |circular: &f64| {
        let near = &bins[bin(circular * exp(-SHIFT_SPACING))..=bin(circular * exp(SHIFT_SPACING))];
        log(near.iter().map(Complex::norm_sqr).sum::<f64>() / near.len() as f64)
    };
    frequencies.iter().map(power).collect()
}

/// The mean square of a spectrum about its own running mean over two octaves, with a floor for its noise.
fn roughness(spectrum: &[f64]) -> f64 {
    let departure = |point: usize| {
        let half_width = OCTAVE.min(point).min(spectrum.len() - 1 - point);
        spectrum[point]
            - spectrum[point - half_width..=point + half_width].iter().sum::<f64>()
                / (2 * half_width + 1) as f64
    };
    let size = crate::signal::rms(&(0..spectrum.len()).map(departure).collect::<Vec<_>>());
    size * size + SPECTRUM_NOISE
}

/// The declared building, made linear with the frequency and damping of `candidate`.
fn equivalent(problem: &Problem, candidate: &Candidate) -> Model {
    let mut model = problem.structure.median(problem.heights);
    let ratio = candidate.frequency * model.periods()[0] / TAU;
    model.scale_stiffness(ratio * ratio);
    model.damping = Damping::Ratio(candidate.damping());
    model
}

/// The motion of the base that best explains the sensors, if the building is like `candidate`.
pub fn base(problem: &Problem, candidate: &Candidate) -> Motion {
    let observations = problem.observations;
    let ground = ground_motion(&equivalent(problem, candidate), observations);
    Motion::from_acceleration(&ground, observations.step, observations.band)
}
