//! Draws that are addressed by number, so that more damage in one place leaves the draws elsewhere alone.

use crate::probability::Stream;

/// The output with this index of the SplitMix64 generator (Steele, Lea and Flood).
#[inline]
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
