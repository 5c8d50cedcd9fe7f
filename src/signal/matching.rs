//! Shapes a ground motion until its response spectrum passes through a few points.

use super::{Fft, peak, response_spectrum};

const DAMPING: f64 = 0.05;
const ROUNDS: usize = 4;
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
    let knots: Vec<f64> =
        [SHORTEST].iter().chain(target.periods).map(|&it| libm::log(it)).collect();
    let log_periods: Vec<f64> =
        (1..amplitudes.len()).map(|bin| -libm::log(fft.frequency(bin, step))).collect();
    let (mut gains, mut motion) = (vec![0.0; knots.len()], seed.to_vec());
    for _ in 0..ROUNDS {
        let found = response_spectrum(&motion, step, target.periods, DAMPING);
        let ratios = target.spectrum.iter().zip(found).map(|(wanted, found)| wanted / found);
        for (gain, ratio) in
            gains.iter_mut().zip([target.peak / peak(&motion)].into_iter().chain(ratios))
        {
            *gain += libm::log(ratio);
        }
        let tilt = libm::log(MAX_TILT);
        gains[0] = gains[1] + (gains[0] - gains[1]).clamp(-tilt, tilt);
        let mut shaped = amplitudes.clone();
        shaped[0] = Default::default();
        for (amplitude, &at) in shaped[1..].iter_mut().zip(&log_periods) {
            *amplitude *= libm::exp(gain_at(&knots, &gains, at));
        }
        motion = fft.samples(&shaped);
        motion.truncate(seed.len());
    }
    motion
}

/// All three are logarithms.
fn gain_at(knots: &[f64], gains: &[f64], period: f64) -> f64 {
    /// The powers of the period by which the gain falls beyond the longest one.
    const FALL: f64 = 3.0;
    match knots.partition_point(|&knot| knot < period) {
        0 => gains[0],
        next if next == knots.len() => gains[next - 1] - FALL * (period - knots[next - 1]),
        next => {
            let share = (period - knots[next - 1]) / (knots[next] - knots[next - 1]);
            gains[next - 1] + share * (gains[next] - gains[next - 1])
        }
    }
}
