//! What an estimator is given: each working sensor's motion, where that sensor stands.

use super::diaphragm::{Diaphragm, combine};
use super::{Channel, Motion, Observations};
use crate::ir::Direction;
use crate::signal::{add_scaled, dot};
use std::sync::Arc;

#[derive(Debug, Clone)]
pub struct Measurement {
    pub channel: Channel,
    /// m from the centre of the floor, across the direction, where the scenario states it.
    pub offset: Option<f64>,
}

/// The sensors along one direction, which share a time axis and a filter.
#[derive(Debug, Clone)]
pub struct Measurements {
    pub direction: Direction,
    /// The time of the first sample, s. Directions whose records begin together have the same.
    pub start: f64,
    /// s.
    pub step: f64,
    /// The low and high corners of the band-pass, Hz.
    pub band: (f64, f64),
    /// Lowest first. A level may have several.
    pub sensors: Vec<Measurement>,
}

impl Measurements {
    /// The levels with a sensor, lowest first.
    pub fn levels(&self) -> Vec<usize> {
        self.floors().map(|floor| floor[0].channel.level).collect()
    }

    fn floors(&self) -> impl Iterator<Item = &[Measurement]> {
        self.sensors.chunk_by(|below, above| below.channel.level == above.channel.level)
    }

    /// The sensors above the base, with at most two for a level: a rigid floor has no more to tell in one direction.
    pub fn upper_on_lines(&self) -> Vec<Measurement> {
        let reduced = |floor: &[Measurement]| {
            let offsets: Vec<Option<f64>> = floor.iter().map(|sensor| sensor.offset).collect();
            let known = || offsets.iter().flatten().copied();
            let Diaphragm { centre, rotation } = Diaphragm::new(&offsets);
            match rotation {
                Some(_) if floor.len() == 2 => floor.to_vec(),
                Some(rotation) => {
                    let at = |offset: f64| {
                        let mut weights = centre.clone();
                        add_scaled(&mut weights, offset, &rotation);
                        Measurement { channel: weighted(floor, &weights), offset: Some(offset) }
                    };
                    [known().fold(f64::MAX, f64::min), known().fold(f64::MIN, f64::max)]
                        .map(at)
                        .into()
                }
                None => {
                    let offset = known().sum::<f64>() / floor.len() as f64;
                    vec![Measurement { channel: weighted(floor, &centre), offset: Some(offset) }]
                }
            }
        };
        self.floors().filter(|floor| floor[0].channel.level > 0).flat_map(reduced).collect()
    }

    /// One motion for each level, at the centre of its floor, which is taken to be rigid in plan.
    pub fn at_centres(&self) -> Observations {
        Observations {
            step: self.step,
            band: self.band,
            channels: self.floors().map(centre).collect(),
        }
    }
}

fn centre(floor: &[Measurement]) -> Channel {
    let offsets: Vec<Option<f64>> = floor.iter().map(|sensor| sensor.offset).collect();
    weighted(floor, &Diaphragm::new(&offsets).centre)
}

fn weighted(floor: &[Measurement], weights: &[f64]) -> Channel {
    if let [lone] = floor {
        return lone.channel.clone();
    }
    let channels = || floor.iter().map(|sensor| &sensor.channel);
    let motions: Vec<&Motion> = channels().map(|channel| &*channel.motion).collect();
    let noises = channels().zip(weights).map(|(channel, weight)| Some(weight * channel.noise?));
    Channel {
        name: channels().map(|channel| channel.name.as_str()).collect::<Vec<_>>().join("+"),
        level: floor[0].channel.level,
        noise: noises.collect::<Option<Vec<f64>>>().map(|noises| dot(&noises, &noises).sqrt()),
        motion: Arc::new(combine(&motions, weights)),
    }
}
