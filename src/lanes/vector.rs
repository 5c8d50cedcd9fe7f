//! Numbers in the processor's registers.

use super::{Lanes, Real};
use fearless_simd::{Select, Simd, SimdBase, SimdFloat, SimdMask, f64x8};
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// The numbers in one part of a vector: one register of AVX-512, or two of AVX2.
pub const LANES: usize = 8;

/// Unlike [`Lanes`] it does not leave the compiler to find the vector instructions, which in a long loop it may not.
/// It offers only operations that round alike on every processor.
#[derive(Debug, Clone, Copy)]
pub struct Vector<S: Simd, const PARTS: usize = 1>([f64x8<S>; PARTS]);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self([f64x8::splat(simd, value)])
    }

    #[inline(always)]
    pub fn load(simd: S, values: &[f64; LANES]) -> Self {
        Self([f64x8::load_array_ref(simd, values)])
    }

    #[inline(always)]
    pub fn stored(self) -> Lanes<LANES> {
        Lanes(self.0[0].to_array())
    }

    /// With this in both parts.
    pub fn doubled(self) -> Vector<S, 2> {
        Vector([self.0[0]; 2])
    }
}

/// The vector whose part with this index is the expression.
macro_rules! by_parts {
    ($vector:expr, $part:ident => $value:expr) => {{
        let mut parts = $vector.0;
        for ($part, value) in parts.iter_mut().enumerate() {
            *value = $value;
        }
        Vector(parts)
    }};
}

impl<S: Simd, const PARTS: usize> Real for Vector<S, PARTS> {
    const LANES: usize = PARTS * LANES;

    #[inline(always)]
    fn like(self, value: f64) -> Self {
        Self([f64x8::splat(self.0[0].simd, value); PARTS])
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane / LANES][lane % LANES]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        self.0[lane / LANES][lane % LANES] = value;
    }

    #[inline(always)]
    fn if_above(self, limit: Self, then: Self, otherwise: Self) -> Self {
        by_parts!(self, part => self.0[part].simd_gt(limit.0[part]).select(then.0[part], otherwise.0[part]))
    }

    #[inline(always)]
    fn any_above(self, limit: Self) -> bool {
        let mut found = self.0[0].simd_gt(limit.0[0]);
        for part in 1..PARTS {
            found |= self.0[part].simd_gt(limit.0[part]);
        }
        found.any_true()
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        by_parts!(self, part => other.0[part].max(self.0[part]))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        by_parts!(self, part => other.0[part].min(self.0[part]))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        by_parts!(self, part => self.0[part].abs())
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        by_parts!(self, part => self.0[part].sqrt())
    }

    #[inline(always)]
    fn rearranged(self, add: u64, left: u32, right: u32, then: u64) -> Self {
        by_parts!(self, part => f64x8::from_bits(((self.0[part].to_bits() + add) << left >> right) + then))
    }
}

macro_rules! arithmetic {
    ($($operation:ident $method:ident)*) => {$(
        impl<S: Simd, const PARTS: usize> $operation for Vector<S, PARTS> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                by_parts!(self, part => self.0[part].$method(other.0[part]))
            }
        }

        impl<S: Simd, const PARTS: usize> $operation<f64> for Vector<S, PARTS> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.like(other))
            }
        }
    )*};
}

arithmetic!(Add add Sub sub Mul mul Div div);

impl<S: Simd, const PARTS: usize> Neg for Vector<S, PARTS> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        by_parts!(self, part => -self.0[part])
    }
}

impl<S: Simd, const PARTS: usize> AddAssign for Vector<S, PARTS> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd, const PARTS: usize> SubAssign for Vector<S, PARTS> {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
