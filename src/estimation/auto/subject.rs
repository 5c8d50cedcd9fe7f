//! What one run of `auto` estimates: one direction in a plane, or one or both in three dimensions.

use crate::estimation::{Problem, Task};
use crate::ir::Direction;
use crate::ir::building::{Building, Structure};
use crate::probability::Sampler;
use crate::records::{Channel, Measurement, Measurements, Observations};

/// With no plan, the furthest sensor is taken to stand at this share of the way to the edge.
const SENSOR_REACH: f64 = 0.9;
/// With no plan and no offsets across it, a building is taken to be this share as wide as it is long.
const ASPECT: f64 = 0.6;
/// A sensor nearer to the centre than this, m, sees no twist.
const MIN_OFFSET: f64 = 0.5;

pub struct Subject<'a> {
    pub building: &'a Building,
    pub sampler: Sampler,
    /// The directions that are estimated.
    pub sides: Vec<Side<'a>>,
    /// Present in three dimensions: how far the edges lie from the centre, across x and across y, m.
    pub half_widths: Option<[f64; 2]>,
    progress: &'a (dyn Fn(Direction, f64) + Sync),
}

pub struct Side<'a> {
    pub measurements: &'a Measurements,
    pub direction: Direction,
    pub structure: &'a Structure,
    pub centres: Observations,
    /// Those above the base, lowest first. In a plane each is at the centre of its floor.
    pub sensors: Vec<Measurement>,
    /// The offsets of the column lines that the models give the drifts of; none in a plane.
    pub lines: Vec<f64>,
}

impl<'a> Subject<'a> {
    /// The directions go together where either can show twist, and they were recorded together.
    pub fn all(task: &Task<'a>) -> Vec<Self> {
        let has_base = |along: &Measurements| along.levels().first() == Some(&0);
        let twists = |along: &Measurements| {
            let is_eccentric = task.building.along(along.direction).eccentricity.is_some();
            has_base(along) && (is_eccentric || furthest(along) >= MIN_OFFSET)
        };
        if let [x, y] = *task.measurements {
            let samples = |along: &Measurements| along.sensors[0].channel.motion.recorded.len();
            let are_together = has_base(x)
                && has_base(y)
                && (x.step, samples(x)) == (y.step, samples(y))
                && (x.start - y.start).abs() < 0.5 * x.step;
            if are_together && (twists(x) || twists(y)) {
                return vec![Self::new(task, &[x, y], true)];
            }
        }
        task.measurements.iter().map(|&along| Self::new(task, &[along], twists(along))).collect()
    }

    fn new(task: &Task<'a>, measurements: &[&'a Measurements], is_spatial: bool) -> Self {
        let building = task.building;
        let side = |&measurements: &&'a Measurements| {
            let (direction, centres) = (measurements.direction, measurements.at_centres());
            let centred =
                |channel: &Channel| Measurement { channel: channel.clone(), offset: None };
            let (mut sensors, mut lines) =
                (centres.upper().iter().map(centred).collect(), Vec::new());
            if is_spatial {
                sensors = measurements.upper_on_lines();
                lines.clone_from(&building.column_lines[direction as usize]);
            }
            Side {
                measurements,
                direction,
                structure: building.along(direction),
                centres,
                sensors,
                lines,
            }
        };
        let [x, y] = Direction::BOTH.map(|direction| {
            let along = measurements.iter().filter(|along| along.direction == direction);
            let reach = if building.plan.is_some() { 1.0 } else { SENSOR_REACH };
            along.fold(building.half_width(direction), |half, along| {
                half.max(furthest(along) / reach)
            })
        });
        let or_guessed = |own: f64, other: f64| if own < MIN_OFFSET { ASPECT * other } else { own };
        Self {
            building,
            sampler: task.sampler,
            sides: measurements.iter().map(side).collect(),
            half_widths: is_spatial.then(|| [or_guessed(x, y), or_guessed(y, x)]),
            progress: task.progress,
        }
    }

    pub fn stories(&self) -> usize {
        self.building.stories()
    }

    /// How many vertical lines the models' motion is kept on in each direction: the centre, or both edges.
    pub fn edges(&self) -> usize {
        1 + usize::from(self.half_widths.is_some())
    }

    /// The weight of each of a side's [`Self::edges`] in the motion at this offset.
    pub fn weights(&self, side: usize, offset: f64) -> Vec<f64> {
        let Some(half_widths) = self.half_widths else { return vec![1.0] };
        let place = offset / half_widths[self.sides[side].direction as usize];
        vec![0.5 * (1.0 - place), 0.5 * (1.0 + place)]
    }

    pub fn report_progress(&self, share: f64) {
        (self.progress)(self.sides[0].direction, share);
    }

    /// The first side, as a planar method would see it.
    pub fn problem(&self) -> Problem<'_> {
        Problem {
            heights: &self.building.heights,
            structure: self.sides[0].structure,
            observations: &self.sides[0].centres,
            sampler: self.sampler,
            progress: &|_| {},
        }
    }
}

/// The largest size of an upper sensor's offset, m.
fn furthest(measurements: &Measurements) -> f64 {
    let upper = measurements.sensors.iter().filter(|sensor| sensor.channel.level > 0);
    upper
        .filter_map(|sensor| sensor.offset)
        .fold(0.0, |furthest, offset| offset.abs().max(furthest))
}
