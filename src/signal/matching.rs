//! Shapes a ground motion until its response spectrum passes through a few points.

use super::{Fft, interpolate, peak, response_spectrum};

const DAMPING: f64 = 0.05;
/// The rounds go on past the least number only while the spectrum or the peak is further off than this share.
const ROUNDS: std::ops::Range<usize> = 4..12;
const TOLERANCE: f64 = 0.1;
const PEAK_TOLERANCE: f64 = 0.2;
/// The power of the period by which the gain falls beyond the longest one.
const FALL: f64 = 3.0;
/// The period, s, whose content is raised or lowered to meet the peak acceleration.
const SHORTEST: f64 = 0.08;
/// Where longer waves alone pass the peak, no lack of short ones can meet it; so their gain stays within this factor
/// of its neighbour's.
const MAX_TILT: f64 = 8.0;

/// What a motion should have, in the unit of its samples.
pub struct Target<'a> {
    pub peak: f64,
    /// Rising, s, and above [`SHORTEST`].
    pub periods: &'a [f64],
    /// The pseudo-acceleration at each, for 5% damping.
    pub spectrum: &'a [f64],
}

/// The seed's Fourier amplitudes are scaled by the ratio of the target to the spectrum, again and again (Gasparini and
/// Vanmarcke). The gain is straight between the periods on logarithmic axes, so the spectrum keeps the seed's own peaks
/// and troughs there. Beyond the longest period it falls off, as real ground's does.
pub fn match_spectrum(seed: &[f64], step: f64, target: &Target) -> Vec<f64> {
    let fft = Fft::new(seed.len());
    let amplitudes = fft.spectrum(seed);
    let log_periods: Vec<f64> =
        (1..amplitudes.len()).map(|bin| -libm::log(fft.frequency(bin, step))).collect();
    // The logarithms of a period and of its gain.
    let mut gains: Vec<(f64, f64)> =
        [SHORTEST].iter().chain(target.periods).map(|&it| (libm::log(it), 0.0)).collect();
    let (longest, mut motion) = (gains[gains.len() - 1].0, seed.to_vec());
    let mut is_tilted = false;
    for round in 0..ROUNDS.end {
        let found = response_spectrum(&motion, step, target.periods, DAMPING);
        let is_near = |found: f64, wanted: f64, tolerance| (found / wanted - 1.0).abs() < tolerance;
        if round >= ROUNDS.start
            && found
                .iter()
                .zip(target.spectrum)
                .all(|(&found, &wanted)| is_near(found, wanted, TOLERANCE))
            && (is_tilted || is_near(peak(&motion), target.peak, PEAK_TOLERANCE))
        {
            break;
        }
        let ratios = target.spectrum.iter().zip(found).map(|(wanted, found)| wanted / found);
        for (gain, ratio) in
            gains.iter_mut().zip([target.peak / peak(&motion)].into_iter().chain(ratios))
        {
            gain.1 += libm::log(ratio);
        }
        let tilt = libm::log(MAX_TILT);
        is_tilted = (gains[0].1 - gains[1].1).abs() > tilt;
        gains[0].1 = gains[1].1 + (gains[0].1 - gains[1].1).clamp(-tilt, tilt);
        let mut shaped = amplitudes.clone();
        shaped[0] = Default::default();
        for (amplitude, &at) in shaped[1..].iter_mut().zip(&log_periods) {
            *amplitude *= libm::exp(interpolate(&gains, at) - FALL * (at - longest).max(0.0));
        }
        motion = fft.samples(&shaped);
        motion.truncate(seed.len());
    }
    motion
}
