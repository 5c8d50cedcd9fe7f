//! Sequential importance sampling with resampling: algorithms 4.1 to 4.3 of Ching, Beck and Porter.
//!
//! The readings are linear in the state and the disturbance adds to it, so the one-step extended Kalman proposal of
//! algorithm 4.2 is the exact distribution of the next state given the last state and the reading. Two things follow.
//! A weight does not depend on the draw, so resampling can come first. And the Markov chain move after it, whose
//! target is that same distribution, accepts a fresh draw with certainty: every copy draws its own.

use crate::estimation::identification::{across, spans};
use crate::probability::{Stream, effective_samples, normalize_log_weights};
use crate::probability::{standard_normal, systematic_resample, uniform};
use std::f64::consts::TAU;
use std::ops::Range;

pub trait Particle: Clone {
    /// The floors' displacements, and their velocities.
    fn motion(&mut self) -> [&mut [f64]; 2];
}

/// How one half of the motion is disturbed and read at one instant.
pub struct Proposal {
    spans: Vec<Span>,
    /// The standard deviation of each story's disturbance, which moves all floors above it.
    disturbance: Vec<f64>,
    log_normaliser: f64,
}

/// The stories between two sensors. No other reading depends on their disturbances.
struct Span {
    stories: Range<usize>,
    reading: f64,
    /// The standard deviation of the reading.
    noise: f64,
    /// Of the reading less its prediction.
    variance: f64,
}

impl Span {
    fn error(&self, motion: &[f64]) -> f64 {
        self.reading - across(&self.stories, |floor| motion[floor])
    }
}

impl Proposal {
    /// `nodes` are the floors that have a sensor. `disturbance` and `noise` are variances.
    pub fn new(nodes: &[usize], readings: &[f64], disturbance: &[f64], noise: &[f64]) -> Self {
        let span = |(stories, (&reading, noise)): (Range<usize>, (&f64, &f64))| {
            let variance = noise + disturbance[stories.clone()].iter().sum::<f64>();
            Span { stories, reading, noise: noise.sqrt(), variance }
        };
        let spans: Vec<Span> = spans(nodes).zip(readings.iter().zip(noise)).map(span).collect();
        Self {
            disturbance: disturbance.iter().map(|variance| variance.sqrt()).collect(),
            log_normaliser: spans.iter().map(|span| -0.5 * libm::log(TAU * span.variance)).sum(),
            spans,
        }
    }

    /// Each reading's squared error over its variance.
    pub fn surprises<'a>(&'a self, predicted: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.spans.iter().map(|span| span.error(predicted) * span.error(predicted) / span.variance)
    }

    fn log_likelihood(&self, predicted: &[f64]) -> f64 {
        self.log_normaliser - 0.5 * self.surprises(predicted).sum::<f64>()
    }

    /// A draw from the prior, corrected toward readings that are given noise of their own, is one from the posterior.
    fn draw(&self, motion: &mut [f64], changes: &mut Vec<f64>, stream: &mut Stream) {
        changes.clear();
        changes.extend(self.disturbance.iter().map(|std| std * standard_normal(stream)));
        for span in &self.spans {
            let changes = &mut changes[span.stories.clone()];
            let error = span.error(motion) - changes.iter().sum::<f64>()
                + span.noise * standard_normal(stream);
            for (change, std) in changes.iter_mut().zip(&self.disturbance[span.stories.clone()]) {
                *change += std * std / span.variance * error;
            }
        }
        let mut moved = 0.0;
        for (value, change) in motion.iter_mut().zip(changes) {
            moved += *change;
            *value += moved;
        }
    }
}

/// One filter's particles.
pub struct Swarm<P> {
    pub particles: Vec<P>,
    /// They sum to one.
    pub weights: Vec<f64>,
    pub log_evidence: f64,
    pub resamplings: usize,
    /// The weights' coefficient of variation above which they are resampled.
    threshold: f64,
    spare: Vec<P>,
}

impl<P: Particle> Swarm<P> {
    pub fn new(particles: Vec<P>, threshold: f64) -> Self {
        let weights = vec![1.0 / particles.len() as f64; particles.len()];
        Self {
            spare: particles.clone(),
            particles,
            weights,
            log_evidence: 0.0,
            resamplings: 0,
            threshold,
        }
    }

    /// Takes the particles from their predictions to draws given the readings. Gives the effective number of them
    /// before resampling, or `None` if none can explain the readings.
    pub fn assimilate(&mut self, proposals: &[Proposal; 2], stream: &mut Stream) -> Option<f64> {
        let weigh = |(particle, &weight): (&mut P, &f64)| {
            let halves = proposals.iter().zip(particle.motion());
            libm::log(weight)
                + halves.map(|(proposal, half)| proposal.log_likelihood(half)).sum::<f64>()
        };
        let logarithms: Vec<f64> =
            self.particles.iter_mut().zip(&self.weights).map(weigh).collect();
        self.weights = normalize_log_weights(&logarithms)?;
        let best =
            (0..logarithms.len()).max_by(|&a, &b| self.weights[a].total_cmp(&self.weights[b]))?;
        self.log_evidence += logarithms[best] - libm::log(self.weights[best]);
        let (count, effective) =
            (self.particles.len(), effective_samples(self.weights.iter().copied()));
        // The weights' squared coefficient of variation is the count over the effective count, less one.
        if count as f64 / effective - 1.0 > self.threshold * self.threshold {
            for (copy, chosen) in self.spare.iter_mut().zip(systematic_resample(
                &self.weights,
                count,
                uniform(stream),
            )) {
                copy.clone_from(&self.particles[chosen]);
            }
            std::mem::swap(&mut self.particles, &mut self.spare);
            self.weights.fill(1.0 / count as f64);
            self.resamplings += 1;
        }
        let mut changes = Vec::new();
        for particle in &mut self.particles {
            proposals
                .iter()
                .zip(particle.motion())
                .for_each(|(proposal, half)| proposal.draw(half, &mut changes, stream));
        }
        Some(effective)
    }

    /// The weighted mean of some numbers of each particle.
    pub fn mean(&self, values: impl Fn(&P) -> &[f64]) -> Vec<f64> {
        let mut mean = vec![0.0; values(&self.particles[0]).len()];
        let alive = self.particles.iter().zip(&self.weights).filter(|(_, weight)| **weight > 0.0);
        for (particle, weight) in alive {
            mean.iter_mut().zip(values(particle)).for_each(|(mean, value)| *mean += weight * value);
        }
        mean
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::probability::{Sampler, Scheme};
    use nalgebra::{Matrix2, Matrix2x4, Matrix4, Vector2, Vector4};

    /// Two floors' displacements, then their velocities.
    #[derive(Clone)]
    struct Floors(Vector4<f64>);

    impl Particle for Floors {
        fn motion(&mut self) -> [&mut [f64]; 2] {
            let (displacement, velocity) = self.0.as_mut_slice().split_at_mut(2);
            [displacement, velocity]
        }
    }

    /// The errors of a swarm against the Kalman filter, which is exact here: in the means over their standard
    /// deviations, in the variances over themselves, and in the logarithm of the evidence.
    fn errors(particles: usize, seed: u64) -> [f64; 3] {
        #[rustfmt::skip]
        let transition = Matrix4::new(
            0.9, 0.05, 0.3, 0.0,
            0.05, 0.95, 0.0, 0.3,
            -0.6, 0.3, 0.8, 0.05,
            0.3, -0.3, 0.05, 0.85,
        );
        let (disturbance, noise) = ([0.2, 0.1], [0.3]);
        let mut process = Matrix4::zeros();
        for half in [0, 2] {
            process.fixed_view_mut::<2, 2>(half, half).copy_from(&Matrix2::new(0.2, 0.2, 0.2, 0.3));
        }
        let read = Matrix2x4::new(0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0);
        let mut stream = Sampler { seed, scheme: Scheme::MonteCarlo }.stream("test", 0);
        let mut swarm = Swarm::new(vec![Floors(Vector4::zeros()); particles], 0.7);
        let (mut mean, mut covariance, mut log_evidence) =
            (Vector4::zeros(), Matrix4::zeros(), 0.0);
        for instant in 0..30 {
            let phase = 0.25 * f64::from(instant);
            let reading = Vector2::new(2.0 * libm::sin(phase), libm::cos(phase));
            (mean, covariance) =
                (transition * mean, transition * covariance * transition.transpose() + process);
            let spread = read * covariance * read.transpose() + Matrix2::identity() * noise[0];
            let (error, precision) = (reading - read * mean, spread.try_inverse().unwrap());
            let gain = covariance * read.transpose() * precision;
            log_evidence -= 0.5 * error.dot(&(precision * error))
                + libm::log(TAU * spread.determinant().sqrt());
            (mean, covariance) = (mean + gain * error, covariance - gain * read * covariance);

            swarm.particles.iter_mut().for_each(|floors| floors.0 = transition * floors.0);
            let proposals =
                [0, 1].map(|half| Proposal::new(&[1], &[reading[half]], &disturbance, &noise));
            swarm.assimilate(&proposals, &mut stream).unwrap();
        }
        assert!(swarm.resamplings > 3);
        let found = swarm.mean(|floors| floors.0.as_slice());
        let mut worst = [0.0, 0.0, (swarm.log_evidence - log_evidence).abs()];
        for state in 0..4 {
            let offsets = swarm.particles.iter().map(|floors| floors.0[state] - found[state]);
            let variance: f64 =
                offsets.zip(&swarm.weights).map(|(offset, weight)| weight * offset * offset).sum();
            let exact = covariance[(state, state)];
            worst[0] = worst[0].max((found[state] - mean[state]).abs() / exact.sqrt());
            worst[1] = worst[1].max((variance / exact - 1.0).abs());
        }
        worst
    }

    #[test]
    fn it_converges_to_the_exact_posterior_of_a_linear_gaussian_model() {
        let averaged = |particles| {
            let runs = [1, 2, 3, 4].map(|seed| errors(particles, seed));
            [0, 1, 2].map(|kind| runs.iter().map(|run| run[kind]).sum::<f64>() / 4.0)
        };
        let (few, many) = (averaged(200), averaged(20_000));
        // A hundred times the particles should leave a tenth of the error.
        assert!(few.iter().zip(many).all(|(few, many)| many < few / 3.0), "{few:?} {many:?}");
        assert!(many[0] < 0.03 && many[1] < 0.04 && many[2] < 0.1, "{many:?}");
    }
}
