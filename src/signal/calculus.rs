//! Integrals and derivatives of evenly spaced samples.

/// The running integral from 0, by the trapezoid rule.
pub fn integrate(samples: &[f64], step: f64) -> Vec<f64> {
    let mut integral = samples.to_vec();
    accumulate(integral.iter_mut(), step);
    integral
}

/// The same in place, in the iterator's order.
pub(super) fn accumulate<'a>(mut samples: impl Iterator<Item = &'a mut f64>, step: f64) {
    let Some(first) = samples.next() else { return };
    let (mut previous, mut sum) = (std::mem::take(first), 0.0);
    for sample in samples {
        sum += 0.5 * step * (previous + *sample);
        previous = std::mem::replace(sample, sum);
    }
}

/// The second derivative, by fourth-order central differences; 0 at the two ends.
pub fn differentiate_twice(samples: &[f64], step: f64) -> Vec<f64> {
    let second_difference = |values: &[f64]| {
        let mut differences = vec![0.0; values.len()];
        for (difference, near) in differences.iter_mut().skip(1).zip(values.windows(3)) {
            *difference = near[0] - 2.0 * near[1] + near[2];
        }
        differences
    };
    let second = second_difference(samples);
    let fourth = second_difference(&second);
    second
        .iter()
        .zip(fourth)
        .map(|(second, fourth)| (second - fourth / 12.0) / (step * step))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_are_exact_for_low_powers() {
        assert_eq!(integrate(&[0.0, 1.0, 2.0, 3.0], 0.5), [0.0, 0.25, 1.0, 2.25]);
        let fourth_powers = [0.0, 1.0, 16.0, 81.0, 256.0, 625.0];
        assert_eq!(differentiate_twice(&fourth_powers, 1.0)[2..4], [48.0, 108.0]);
    }
}
