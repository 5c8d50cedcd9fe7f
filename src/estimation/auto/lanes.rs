//! Sixteen numbers that go through the same arithmetic, which the compiler turns into vector instructions.
//!
//! Single precision is ample for models that are themselves a few percent wrong, and is twice as fast.

use crate::lanes::{Simd, SimdBase, with_vectors};
use fearless_simd::f32x16;
use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const LANES: usize = 16;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);
    pub const ONE: Self = Self([1.0; LANES]);

    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Self([value; LANES])
    }

    pub fn each(value: impl Fn(usize) -> f64) -> Self {
        Self(from_fn(|lane| value(lane) as f32))
    }

    #[inline(always)]
    fn zip(mut self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |left, right| if left < right { left } else { right })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |left, right| if left > right { left } else { right })
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.zip(self, |value, _| value.abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.zip(self, |value, _| value.sqrt())
    }

    /// 1 or -1.
    #[inline(always)]
    pub fn sign(self) -> Self {
        Self::ONE.zip(self, f32::copysign)
    }

    /// `then` where this is above zero, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_positive(mut self, then: Self, otherwise: Self) -> Self {
        for lane in 0..LANES {
            let (then, otherwise) = (then.0[lane], otherwise.0[lane]);
            self.0[lane] = if self.0[lane] > 0.0 { then } else { otherwise };
        }
        self
    }

    /// The same numbers. Without this, the compiler stores a choice between a variable and a new value through a mask,
    /// which on AMD's processors takes as long as a whole spring.
    #[inline(always)]
    pub fn unmasked(self) -> Self {
        self + 0.0
    }

    #[inline(always)]
    pub fn raise(&mut self, value: Self) {
        *self = self.max(value).unmasked();
    }

    pub fn at(self, lane: usize) -> f64 {
        f64::from(self.0[lane])
    }

    /// The sum, in an order that no instruction set changes.
    #[inline(always)]
    pub fn sum(self) -> f32 {
        let eight: [f32; 8] = from_fn(|lane| self.0[lane] + self.0[lane + 8]);
        let four: [f32; 4] = from_fn(|lane| eight[lane] + eight[lane + 4]);
        (four[0] + four[2]) + (four[1] + four[3])
    }

    #[inline(always)]
    pub fn mean(self) -> f32 {
        self.sum() / LANES as f32
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }

        impl $name<f32> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.zip(Self::all(other), f32::$method)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Lanes {
    /// For a short loop, where the compiler would otherwise take one lane from each of several numbers.
    #[inline(always)]
    pub fn vector<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }
}

/// `sum += factor × values`.
pub fn add_scaled(sum: &mut [Lanes], factor: f32, values: &[Lanes]) {
    with_vectors!(simd => {
        for (sum, value) in sum.iter_mut().zip(values) {
            sum.0 = (sum.vector(simd) + value.vector(simd) * factor).to_array();
        }
    })
}

/// The sum of the `rows`, each times its factor. `WIDTH` is a multiple of four.
pub fn combine<const WIDTH: usize>(factors: &[f32], rows: &[[Lanes; WIDTH]]) -> [Lanes; WIDTH] {
    with_vectors!(simd => {
        let mut combined = [Lanes::ZERO; WIDTH];
        for (part, combined) in combined.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            for (&factor, row) in factors.iter().zip(rows) {
                for (sum, value) in sums.iter_mut().zip(&row.as_chunks::<4>().0[part]) {
                    *sum += value.vector(simd) * factor;
                }
            }
            *combined = sums.map(|sum| Lanes(sum.to_array()));
        }
        combined
    })
}

/// The sum of products, lane by lane.
pub fn dot(left: &[Lanes], right: &[Lanes]) -> Lanes {
    with_vectors!(simd => {
        let mut sum = f32x16::splat(simd, 0.0);
        for (left, right) in left.iter().zip(right) {
            sum += left.vector(simd) * right.vector(simd);
        }
        Lanes(sum.to_array())
    })
}
