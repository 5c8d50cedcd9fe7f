//! What is written once, for one number and for a vector of them.

use super::elementary;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

pub trait Real:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + SubAssign
{
    const LANES: usize;

    /// A number of this kind with `value` in every lane.
    fn like(self, value: f64) -> Self;

    fn lane(&self, lane: usize) -> f64;

    fn set(&mut self, lane: usize, value: f64);

    /// A number of this kind with one value from each item; spare lanes repeat the last.
    #[inline(always)]
    fn gather<T>(mut self, items: &[T], value: impl Fn(&T) -> f64) -> Self {
        for lane in 0..Self::LANES {
            self.set(lane, value(&items[lane.min(items.len() - 1)]));
        }
        self
    }

    /// Lane by lane, `then` where `self > limit`, and `otherwise` elsewhere or where either is NaN.
    fn if_above(self, limit: Self, then: Self, otherwise: Self) -> Self;

    fn any_above(self, limit: Self) -> bool;

    /// What it gives of a NaN depends on the kind of processor.
    fn max(self, other: Self) -> Self;

    /// As [`Self::max`].
    fn min(self, other: Self) -> Self;

    fn abs(self) -> Self;

    fn sqrt(self) -> Self;

    /// The number whose bits are `((bits + add) << left >> right) + then`, with wrapping sums.
    fn rearranged(self, add: u64, left: u32, right: u32, then: u64) -> Self;

    #[inline(always)]
    fn exponential(self) -> Self {
        elementary::exp(self)
    }

    #[inline(always)]
    fn logarithm(self) -> Self {
        elementary::log(self)
    }
}

impl Real for f64 {
    const LANES: usize = 1;

    #[inline(always)]
    fn set(&mut self, _lane: usize, value: f64) {
        *self = value;
    }

    #[inline(always)]
    fn like(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn lane(&self, _lane: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn if_above(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self > limit { then } else { otherwise }
    }

    #[inline(always)]
    fn any_above(self, limit: Self) -> bool {
        self > limit
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        other.if_above(self, other, self)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.if_above(other, other, self)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }

    #[inline(always)]
    fn rearranged(self, add: u64, left: u32, right: u32, then: u64) -> Self {
        f64::from_bits((self.to_bits().wrapping_add(add) << left >> right).wrapping_add(then))
    }
}
