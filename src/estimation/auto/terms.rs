//! The terms of model error: what a declaration leaves out, at one set of standard normal scores.

use crate::ir::priors::Marginal;
pub use crate::ir::priors::{Fact, Term};
use libm::{cos, exp, log};
use std::f64::consts::PI;

/// How many cosine waves over the height reshape the stiffness. Each has a score.
const COSINES: usize = 4;
/// How many scores the fitted terms take.
pub const TERM_SCORES: usize = Term::Profile as usize + COSINES;
/// The terms in which a declaration is now and then grossly wrong. They follow Student's t.
pub const HEAVY_TAILED: [Term; 6] = [
    Term::Frequency,
    Term::Strength,
    Term::Damping,
    Term::FirstStory,
    Term::TopStory,
    Term::Flexure,
];
pub const DEGREES_OF_FREEDOM: f64 = 3.0;
/// So that no fit can ask for an absurd model, a term stays within this many standard deviations or this logarithm (a
/// factor of five) of its median, whichever is further.
const MAX_SCORE: f64 = 6.0;
const MAX_SHIFT: f64 = 1.6;

#[derive(Debug, Clone, Copy)]
pub struct Terms<'a> {
    pub scores: &'a [f64],
    /// One for each [`Term`].
    pub priors: &'a [Marginal],
}

impl Terms<'_> {
    pub fn median(&self, term: Term) -> f64 {
        self.priors[term as usize].median
    }

    /// The logarithm of a fitted term over its median.
    pub fn shift(&self, term: Term) -> f64 {
        let spread = self.priors[term as usize].spread;
        let limit = (MAX_SCORE * spread).max(MAX_SHIFT);
        (spread * self.scores[term as usize]).clamp(-limit, limit)
    }

    pub fn value(&self, term: Term) -> f64 {
        self.median(term) * exp(self.shift(term))
    }

    /// The share between 0 and 1 whose odds the term is.
    pub fn share(&self, term: Term) -> f64 {
        1.0 / (1.0 + 1.0 / self.value(term))
    }

    /// The factor on stiffness at this share of the height.
    pub fn waves(&self, place: f64) -> f64 {
        let Marginal { median, spread } = self.priors[Term::Profile as usize];
        let scores = self.scores[Term::Profile as usize..TERM_SCORES].iter().zip(1..);
        let waves = scores
            .map(|(score, order)| score * cos(f64::from(order) * PI * place) / f64::from(order));
        exp(spread * waves.sum::<f64>() + log(median) * cos(PI * place))
    }

    /// The factor at this share of the height, for a term that tilts a property.
    pub fn tilt(&self, term: Term, place: f64) -> f64 {
        exp((log(self.median(term)) + self.shift(term)) * cos(PI * place))
    }
}

/// The negative logarithm of Student's density at a score with this square, but for a constant.
pub fn student_cost(square: f64) -> f64 {
    0.5 * (DEGREES_OF_FREEDOM + 1.0) * log(1.0 + square / DEGREES_OF_FREEDOM)
}
