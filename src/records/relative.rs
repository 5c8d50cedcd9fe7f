//! Tells a floor's acceleration relative to the ground, as analysis programs write it, from what a sensor reads.
//!
//! A floor feels the ground only after a delay, so over a wide band its transfer function averages zero.
//! Subtracting the ground makes that average -1, and takes away the 1 of the longest periods.

use crate::signal::{Fft, centered};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reference {
    Absolute,
    Relative,
}

/// The samples around the ground's peak that are looked at.
const WINDOW: usize = 1 << 14;
/// Hz.
const BAND_WIDTH: f64 = 0.25;
const BANDS: usize = 100;
/// Bands with less than this share of the strongest one's power may hold only noise.
const FAINTEST: f64 = 2e-3;
const FEWEST_BANDS: usize = 16;

/// What a floor's samples look like beside the ground's at the same times; `None` if it is not clear.
pub fn reference(ground: &[f64], floor: &[f64], step: f64) -> Option<Reference> {
    let gains = gains_in_phase(ground, floor, step);
    if gains.len() < FEWEST_BANDS {
        return None;
    }
    let mean = |gains: &[f64]| gains.iter().sum::<f64>() / gains.len() as f64;
    let (lowest, overall, upper) = (gains[0], mean(&gains), mean(&gains[gains.len() / 2..]));
    // At the longest periods a reversed sensor has -1. A sound one has about 1, also on a wall, whose
    // transfer function stays near -1 between its first two modes.
    let is_near = |gain: f64| (-1.8..-0.6).contains(&gain);
    if is_near(overall) && is_near(upper) && lowest > -0.5 && !(0.9..1.3).contains(&lowest) {
        Some(Reference::Relative)
    } else {
        (overall > -0.3 && upper > -0.3 && lowest > 0.8).then_some(Reference::Absolute)
    }
}

/// The real part of the transfer function in each band in which the ground moves, the lowest first.
fn gains_in_phase(ground: &[f64], floor: &[f64], step: f64) -> Vec<f64> {
    let count = ground.len().min(floor.len());
    let ground = centered(&ground[..count]);
    let strongest = (0..count).max_by(|a, b| ground[*a].abs().total_cmp(&ground[*b].abs()));
    let first = strongest.unwrap_or(0).saturating_sub(WINDOW / 2);
    let window = first..(first + WINDOW).min(count);
    let fft = Fft::new(window.len());
    let (input, output) =
        (fft.spectrum(&ground[window.clone()]), fft.spectrum(&centered(&floor[window])));
    let mut bands = [(0.0, 0.0); BANDS];
    for (bin, (input, output)) in input.iter().zip(output).enumerate().skip(1) {
        if let Some((power, cross)) =
            bands.get_mut((fft.frequency(bin, step) / BAND_WIDTH) as usize)
        {
            *power += input.norm_sqr();
            *cross += (output * input.conj()).re;
        }
    }
    let faintest = FAINTEST * bands.iter().map(|band| band.0).fold(0.0, f64::max);
    let strong = bands.iter().filter(|(power, _)| *power > faintest);
    strong.map(|(power, cross)| cross / power).collect()
}
