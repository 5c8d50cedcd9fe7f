//! Predicts each upper sensor from the others, so that a report can show how far its models are to be trusted.
//!
//! The fitted model runs once in each lane, tied to all the sensors but one. What it misses at the neighbours of that one
//! is interpolated to it.

use super::building_prior::Trial;
use super::observer::{Observer, SampleTimes, ties};
use super::readings::{Reading, Readings};
use super::subject::Subject;
use crate::estimation::Prediction;
use crate::lanes::{Real, SINGLE_LANES};
use crate::signal::{Butterworth, add_scaled, difference, integrate, peak, rms};

/// For each side; empty for one with fewer than two upper sensors.
pub fn predict(subject: &Subject, readings: &Readings, trial: &Trial) -> Vec<Vec<Prediction>> {
    let (sensors, step) = (readings.sensors.iter().collect::<Vec<_>>(), readings.recorded_step);
    let checked: Vec<usize> = (0..sensors.len())
        .filter(|&it| subject.sides[sensors[it].side].sensors.len() > 1)
        .collect();
    let mut predictions = vec![Vec::new(); subject.sides.len()];
    for left_out in checked.chunks(SINGLE_LANES) {
        let mut ties = ties(trial, readings);
        left_out.iter().enumerate().for_each(|(lane, &sensor)| ties[sensor].set(lane, 0.0));
        let times = SampleTimes { start: 0.0, step, samples: readings.samples() };
        let observer = Observer::new(subject, std::slice::from_ref(trial), readings, &ties, times);
        let innovations = observer.innovations(&sensors, |sensor| &sensor.filtered);
        for (lane, &index) in left_out.iter().enumerate() {
            let of = |sensor: usize| {
                innovations[sensor].iter().map(|it| it.lane(lane)).collect::<Vec<_>>()
            };
            let (sensor, mut error) = (sensors[index], of(index));
            for (neighbour, weight) in neighbours(&sensors, index) {
                add_scaled(&mut error, -weight, &of(neighbour));
            }
            // Far below the first frequency a displacement is mostly integrated noise, which nothing could predict.
            let corner = sensor.low_corner.max(0.3 / trial.longest_period(subject.sides.len()));
            let mut measured = difference(
                &sensor.channel.motion.displacement,
                &readings.bases[sensor.side].displacement,
            );
            let mut error = integrate(&error, step);
            for series in [&mut measured, &mut error] {
                Butterworth::high_pass(corner, step).zero_phase(series);
            }
            let prediction = Prediction {
                sensor: sensor.channel.name.clone(),
                level: sensor.level,
                measured: peak(&measured),
                predicted: peak(&difference(&measured, &error)),
                miss: rms(&error) / rms(&measured),
            };
            predictions[sensor.side].extend(prediction.miss.is_finite().then_some(prediction));
        }
    }
    predictions
}

/// The sensors next to this one on its line, with the weights that interpolate between them. The base has no error.
fn neighbours(sensors: &[&Reading], index: usize) -> Vec<(usize, f64)> {
    let (own, above) = (sensors[index], sensors.iter().position(|it| it.below == Some(index)));
    let lowest = own.below.map_or(0, |below| sensors[below].level);
    let share = above
        .map_or(0.0, |above| (own.level - lowest) as f64 / (sensors[above].level - lowest) as f64);
    own.below
        .map(|below| (below, 1.0 - share))
        .into_iter()
        .chain(above.map(|above| (above, share)))
        .collect()
}
