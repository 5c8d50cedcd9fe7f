//! Draws that are addressed by number. More draws in one place then leave those elsewhere alone, and a loop over
//! them vectorises.

use super::Stream;
use crate::lanes::{SimdBase, with_vectors};
use fearless_simd::u64x8;
use std::f32::consts::{FRAC_1_SQRT_2, LN_2, PI};

/// The output with this index of the SplitMix64 generator (Steele, Lea and Flood).
#[inline(always)]
pub fn keyed(seed: u64, index: u64) -> u64 {
    let value = seed.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

/// A short stream, far cheaper to start than one of the sampler's.
#[inline]
pub fn substream(seed: u64, index: u64) -> Stream {
    let high = keyed(!seed, index);
    Stream::new(u128::from(high) << 64 | u128::from(keyed(high, 0)), u128::from(seed))
}

/// So many pairs of scores are made together.
pub const PAIRS: usize = 64;

/// Two independent standard normal scores from each 64 random bits, by Box and Muller's transform.
///
/// They are good to about six decimals, and never beyond ±6.66, where one in 4 × 10¹⁰ belongs.
#[inline(always)]
pub fn score_pairs(bits: &[u64; PAIRS], scores: [&mut [f64; PAIRS]; 2]) {
    // Each loop has numbers of one width, so that its vectors are full.
    let (mut high, mut low, mut found) = ([0; PAIRS], [0; PAIRS], [[0.0; PAIRS]; 2]);
    for at in 0..PAIRS {
        (high[at], low[at]) = ((bits[at] >> 32) as u32, bits[at] as i32);
    }
    for at in 0..PAIRS {
        let share = ((high[at] >> 1) as i32 as f32 + 0.5) / (1u32 << 31) as f32;
        let radius = (-2.0 * log(share)).abs().sqrt();
        // Half a turn, and a bit for the other half.
        let angle = low[at] as f32 * (PI / (1u64 << 32) as f32);
        let (square, mut cosine, mut sine) = (angle * angle, TAYLOR[12], TAYLOR[13]);
        for term in (0..6).rev() {
            (cosine, sine) =
                (TAYLOR[2 * term] - cosine * square, TAYLOR[2 * term + 1] - sine * square);
        }
        found[0][at] = f32::from_bits((radius * cosine).to_bits() ^ high[at] << 31);
        found[1][at] = radius * angle * sine;
    }
    for at in 0..PAIRS {
        (scores[0][at], scores[1][at]) = (found[0][at].into(), found[1][at].into());
    }
}

/// 1 / n!.
const TAYLOR: [f32; 14] = {
    let (mut terms, mut index) = ([1.0; 14], 1);
    while index < terms.len() {
        terms[index] = terms[index - 1] / index as f32;
        index += 1;
    }
    terms
};

/// Of a positive number, by ln x = 2 artanh((x − 1) / (x + 1)) on its fraction between √½ and √2.
#[inline(always)]
fn log(value: f32) -> f32 {
    let doublings = value.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i32 >> 23;
    let fraction = f32::from_bits(value.to_bits().wrapping_sub((doublings << 23) as u32));
    let ratio = (fraction - 1.0) / (fraction + 1.0);
    let square = ratio * ratio;
    doublings as f32 * LN_2
        + ratio * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * (2.0 / 7.0))))
}

/// Makes `scores` hold at least `count` standard normal ones.
///
/// The bits are from eight xoshiro256+ generators (Blackman and Vigna), since AVX2 has no product of 64 bits. Their
/// weak lowest bits are rounded away.
pub fn fill_scores(seed: u64, count: usize, scores: &mut Vec<f64>) {
    scores.resize(count.next_multiple_of(2 * PAIRS), 0.0);
    with_vectors!(simd => {
        let word = |word: usize| u64x8::from_fn(simd, |lane| keyed(seed, (4 * lane + word) as u64));
        let mut state = [word(0), word(1), word(2), word(3)];
        for scores in scores.as_chunks_mut().0.as_chunks_mut::<2>().0 {
            let mut bits = [0; PAIRS];
            for bits in bits.as_chunks_mut().0 {
                let [first, second, third, fourth] = state;
                *bits = (first + fourth).to_array();
                let (third, fourth) = (third ^ first, fourth ^ second);
                state = [first ^ fourth, second ^ third, third ^ second << 17, fourth << 45 | fourth >> 19];
            }
            score_pairs(&bits, scores.each_mut());
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::probability::normal;

    #[test]
    fn a_pair_is_the_exact_transform_of_its_bits() {
        for bits in (0..20_000).map(|index| keyed(1, index)).chain([0, 1 << 31, u64::MAX]) {
            let share = ((bits >> 33) as f64 + 0.5) / f64::from(1u32 << 31);
            let radius = (-2.0 * libm::log(share)).sqrt();
            let (sine, cosine) =
                libm::sincos(f64::from(bits as i32) * std::f64::consts::PI / 4_294_967_296.0);
            let [mut first, mut second] = [[0.0; PAIRS]; 2];
            score_pairs(&[bits; PAIRS], [&mut first, &mut second]);
            let side = if bits >> 32 & 1 == 0 { 1.0 } else { -1.0 };
            for (found, exact) in
                [first[0], second[0]].into_iter().zip([side * radius * cosine, radius * sine])
            {
                // Near the centre, the rounding of the share is what limits the radius.
                assert!((found - exact).abs() < 3e-6 + 1e-7 / radius, "{bits:x}: {found}, {exact}");
            }
        }
    }

    #[test]
    fn scores_are_normal_and_independent() {
        let mut scores = Vec::new();
        fill_scores(7, 400_000, &mut scores);
        let half = |half: usize| scores.chunks(PAIRS).skip(half).step_by(2).flatten();
        for [left, right] in
            [[-3.0, 9.0], [9.0, -3.0], [-1.0, 0.0], [0.0, 1.0], [2.0, 2.0], [-2.0, -2.0]]
        {
            let below = half(0).zip(half(1)).filter(|(a, b)| **a < left && **b < right).count();
            let chance = normal::cdf(left) * normal::cdf(right);
            let error = (200_000.0 * chance * (1.0 - chance)).sqrt();
            assert!(
                (below as f64 - 200_000.0 * chance).abs() < 3.5 * error,
                "{left}, {right}: {below}"
            );
        }
    }
}
