//! How a story's force follows its deformation. A new law is one file and one entry in [`LAWS`].

pub mod bilinear;
pub mod kajima;
pub mod linear;
pub mod pinching;
pub mod softening;
#[cfg(test)]
mod tests;
pub mod trilinear;

use super::copies::{self, Copies};
use super::ensemble::{Batch, integrate};
use super::{Model, Request, Response, Shaking};
use crate::lanes::Real;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static LAWS: &[&Law] =
    &[&linear::LAW, &bilinear::LAW, &trilinear::LAW, &pinching::LAW, &softening::LAW, &kajima::LAW];

/// The most numbers that a law derives from its parameters.
pub const CONSTANTS: usize = 6;
/// The most numbers that a law remembers.
pub const MEMORY: usize = 6;

pub(super) type Constants<T> = [T; CONSTANTS];
pub(super) type Memory<T> = [T; MEMORY];

/// A law, written once for one model and for many.
pub(super) trait Hysteresis {
    /// How many numbers it remembers. They are zero at rest.
    const MEMORY: usize;
    const HAS_DASHPOT: bool = false;

    /// From the initial stiffness, the story's height and the arguments of the law's signature.
    fn constants(stiffness: f64, height: f64, parameters: &[f64]) -> [f64; CONSTANTS];

    /// The force on moving to this deformation, m, from the last one.
    fn force<T: Real>(constants: &Constants<T>, memory: &mut Memory<T>, deformation: T) -> T;

    /// Brings the memory into line with constants that a filter has changed.
    #[inline(always)]
    fn retune<T: Real>(_constants: &Constants<T>, _memory: &mut Memory<T>) {}

    /// The story's dashpot, N·s/m: its value at rest, and its growth with each metre of the largest deformation so
    /// far. A law that has one keeps that deformation first in its memory.
    fn dashpot(_constants: &[f64; CONSTANTS]) -> [f64; 2] {
        [0.0; 2]
    }
}

#[derive(Debug)]
pub struct Law {
    /// Its arguments are the law's parameters, each with a value in every story.
    pub signature: Signature,
    /// How many numbers a spring remembers.
    pub memory: usize,
    /// Whether it brings its own story dashpots.
    pub has_dashpot: bool,
    pub(super) integrate: fn(&Batch, Shaking, Request) -> Result<Vec<Response>, Failure>,
    pub(super) advance_copies: fn(&mut Copies, &[f64], f64),
    pub(super) retune_copies: fn(&mut Copies),
    pub(super) constants: fn(f64, f64, &[f64]) -> [f64; CONSTANTS],
    #[cfg(test)]
    force: fn(&Constants<f64>, &mut Memory<f64>, f64) -> f64,
    dashpot: fn(&[f64; CONSTANTS]) -> [f64; 2],
}

impl Law {
    const fn of<H: Hysteresis>(signature: Signature) -> Self {
        Self {
            signature,
            memory: H::MEMORY,
            has_dashpot: H::HAS_DASHPOT,
            integrate: integrate::<H>,
            advance_copies: copies::advance::<H>,
            retune_copies: copies::retune::<H>,
            constants: H::constants,
            #[cfg(test)]
            force: H::force,
            dashpot: H::dashpot,
        }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        LAWS.iter().copied().find(|law| law.signature.name == name)
    }

    /// The position of a parameter among the signature's arguments.
    pub fn index_of(&self, parameter: &str) -> Option<usize> {
        self.signature.arguments.iter().position(|argument| argument.name == parameter)
    }

    /// One story's spring, with `parameters` in the order of the signature.
    pub fn spring(&'static self, stiffness: f64, height: f64, parameters: &[f64]) -> Spring {
        Spring { law: self, constants: (self.constants)(stiffness, height, parameters) }
    }

    /// A story's own dashpot at rest, and its growth with each metre.
    pub(super) fn dashpot_line(&self, constants: &[f64; CONSTANTS]) -> [f64; 2] {
        if self.has_dashpot { (self.dashpot)(constants) } else { [0.0; 2] }
    }
}

/// The springs of all stories: one law, with its parameters as `[parameter][story]` in the order of its signature.
#[derive(Debug, Clone)]
pub struct Springs<T> {
    pub law: &'static Law,
    pub parameters: Vec<Vec<T>>,
}

impl<T> Springs<T> {
    pub fn linear() -> Self {
        Self { law: &linear::LAW, parameters: Vec::new() }
    }

    pub fn is_linear(&self) -> bool {
        self.law.memory == 0
    }

    pub fn parameter(&self, name: &str) -> Option<&[T]> {
        Some(&self.parameters[self.law.index_of(name)?])
    }

    pub fn parameter_mut(&mut self, name: &str) -> Option<&mut Vec<T>> {
        Some(&mut self.parameters[self.law.index_of(name)?])
    }

    pub fn map<'a, U>(&'a self, mut convert: impl FnMut(&'a T) -> U) -> Springs<U> {
        let stories = |values: &'a Vec<T>| values.iter().map(&mut convert).collect();
        Springs { law: self.law, parameters: self.parameters.iter().map(stories).collect() }
    }
}

/// One story's spring. Its memory is the caller's, so that a filter can copy it and try a step again.
#[derive(Debug, Clone, Copy)]
pub struct Spring {
    law: &'static Law,
    pub(super) constants: [f64; CONSTANTS],
}

impl Spring {
    /// The force, N, on moving to this deformation, m. `memory` holds [`Law::memory`] numbers, zero at rest.
    #[cfg(test)]
    fn force(&self, memory: &mut [f64], deformation: f64) -> f64 {
        let mut whole = std::array::from_fn(|index| memory.get(index).copied().unwrap_or(0.0));
        let force = (self.law.force)(&self.constants, &mut whole, deformation);
        memory.iter_mut().zip(whole).for_each(|(value, now)| *value = now);
        force
    }

    /// The story's own dashpot, N·s/m, once it has been deformed by at most `reach`, m. Most laws have none.
    pub fn dashpot(&self, reach: f64) -> f64 {
        let [at_rest, growth] = self.law.dashpot_line(&self.constants);
        at_rest + growth * reach
    }
}

impl Model {
    pub(super) fn dashpot_at_rest(&self, story: usize) -> f64 {
        if self.springs.law.has_dashpot { self.spring(story).dashpot(0.0) } else { 0.0 }
    }

    /// The spring of the story with this index from 0.
    pub fn spring(&self, story: usize) -> Spring {
        let mut parameters = [0.0; CONSTANTS];
        for (value, stories) in parameters.iter_mut().zip(&self.springs.parameters) {
            *value = stories[story];
        }
        self.springs.law.spring(self.stiffness[story], self.heights[story], &parameters)
    }
}

/// The given constants, then zeros.
fn padded<const COUNT: usize>(values: [f64; COUNT]) -> [f64; CONSTANTS] {
    std::array::from_fn(|index| values.get(index).copied().unwrap_or(0.0))
}
