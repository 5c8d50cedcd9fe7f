//! Follows models through a shaking, and keeps what was asked for.

use super::{Request, Response};
use crate::lanes::Real;

/// One floor's motion relative to the ground, and the drift ratio of the story below.
#[derive(Debug, Clone, Copy)]
pub struct FloorMotion<T> {
    pub displacement: T,
    pub velocity: T,
    pub acceleration: T,
    pub drift: T,
}

impl<T: Real> FloorMotion<T> {
    #[inline(always)]
    pub fn rest(zero: T) -> Self {
        Self { displacement: zero, velocity: zero, acceleration: zero, drift: zero }
    }

    /// With the velocity and acceleration of the `ground` added.
    #[inline(always)]
    pub(super) fn absolute(self, ground: &Ground<T>) -> Self {
        Self {
            velocity: self.velocity + ground.velocity,
            acceleration: self.acceleration + ground.acceleration,
            ..self
        }
    }
}

/// The ground's motion at one instant, which is none under a model that has collapsed.
#[derive(Clone, Copy)]
pub(super) struct Ground<T> {
    pub acceleration: T,
    pub velocity: T,
}

/// The largest sizes so far of one level's motion, and of the shear in the story below.
#[derive(Clone, Copy)]
pub(super) struct Extremes<T> {
    motion: FloorMotion<T>,
    shear: T,
}

impl<T: Real> Extremes<T> {
    /// Takes in one instant, with absolute velocity and acceleration. Gives the largest drift ratio so far.
    #[inline(always)]
    pub fn observe(&mut self, floor: FloorMotion<T>, shear: T) -> T {
        raise(&mut self.motion.displacement, floor.displacement);
        raise(&mut self.motion.velocity, floor.velocity);
        raise(&mut self.motion.acceleration, floor.acceleration);
        raise(&mut self.motion.drift, floor.drift);
        raise(&mut self.shear, shear);
        self.motion.drift
    }
}

#[inline(always)]
fn raise<T: Real>(peak: &mut T, value: T) {
    *peak = value.abs().max(*peak);
}

/// Follows a model in each lane through one shaking.
pub(super) struct Recorder<'a, T> {
    request: Request<'a>,
    checkpoints_passed: usize,
    /// Levels 1..n.
    pub floors: Vec<Extremes<T>>,
    ground: FloorMotion<T>,
    /// One in the lanes of models that have collapsed.
    fallen: T,
    /// At each checkpoint, the peak drifts of the stories, and the peak accelerations of the levels, lane by lane.
    so_far: [Vec<f32>; 2],
    /// The displacement under each sensor.
    sensed: Vec<Vec<T>>,
    responses: Vec<Response>,
}

impl<'a, T: Real> Recorder<'a, T> {
    /// Only the first `models` lanes are reported.
    pub fn new(
        zero: T,
        stories: usize,
        models: usize,
        samples: usize,
        request: Request<'a>,
    ) -> Self {
        let series =
            |level| Vec::with_capacity(samples * usize::from(request.levels.contains(&level)));
        let histories = |first: usize| match request.levels {
            [] => Vec::new(),
            _ => (first..=stories).map(series).collect(),
        };
        let response = |_| Response {
            displacement: histories(0),
            acceleration: histories(0),
            drift: histories(1),
            ..Response::default()
        };
        Self {
            request,
            checkpoints_passed: 0,
            floors: vec![Extremes { motion: FloorMotion::rest(zero), shear: zero }; stories],
            ground: FloorMotion::rest(zero),
            fallen: zero,
            so_far: [stories, stories + 1]
                .map(|count| Vec::with_capacity(count * request.checkpoints.len() * T::LANES)),
            sensed: request
                .sensors
                .iter()
                .flat_map(|(levels, band)| levels.iter().map(|_| band.room_for(samples)))
                .collect(),
            responses: (0..models).map(response).collect(),
        }
    }

    #[inline(always)]
    pub fn observe_ground(&mut self, ground: &Ground<T>) {
        raise(&mut self.ground.velocity, ground.velocity);
        raise(&mut self.ground.acceleration, ground.acceleration);
    }

    /// Takes in a whole instant, and gives each model's largest drift ratio so far. `mass` is at levels 1..n.
    pub fn observe(&mut self, floors: &[FloorMotion<T>], mass: &[f64], ground: &Ground<T>) -> T {
        let [mut shear, mut worst] = [ground.velocity.like(0.0); 2];
        for ((peaks, floor), &mass) in self.floors.iter_mut().zip(floors).zip(mass).rev() {
            let floor = floor.absolute(ground);
            shear += floor.acceleration * mass;
            worst = worst.max(peaks.observe(floor, shear));
        }
        self.observe_ground(ground);
        worst
    }

    pub fn worst_drift(&self, lane: usize, isolated: &std::ops::Range<usize>) -> f64 {
        let stories = self.floors.iter().enumerate().filter(|(story, _)| !isolated.contains(story));
        stories.map(|(_, floor)| floor.motion.drift.lane(lane)).fold(0.0, f64::max)
    }

    /// Whether [`Self::end_sample`] looks at the floors.
    #[inline(always)]
    pub fn keeps_motions(&self) -> bool {
        !self.request.levels.is_empty() || !self.sensed.is_empty()
    }

    /// Ends the sample with this index, at which the ground has this acceleration.
    #[inline(always)]
    pub fn end_sample(&mut self, sample: usize, ground: f64, floors: &[FloorMotion<T>]) {
        if !self.request.levels.is_empty() {
            self.extend_histories(ground, floors);
        }
        let levels = self.request.sensors.map_or(&[][..], |sensors| sensors.0);
        for (sensor, series) in self.sensed.iter_mut().enumerate() {
            let now = floors[levels[sensor] - 1].displacement;
            series.push(self.fallen.if_above(
                now.like(0.0),
                series.last().copied().unwrap_or(now),
                now,
            ));
        }
        while self
            .request
            .checkpoints
            .get(self.checkpoints_passed)
            .is_some_and(|&end| end <= sample + 1)
        {
            self.pass_checkpoint();
        }
    }

    /// A collapsed model stays where it fell, and moves with the ground.
    fn extend_histories(&mut self, ground: f64, floors: &[FloorMotion<T>]) {
        let rest = FloorMotion::rest(self.ground.drift);
        for (lane, response) in self.responses.iter_mut().enumerate() {
            let collapsed = response.peaks.collapsed;
            let extend = |series: &mut Vec<f64>, value: &T| {
                series
                    .push(series.last().copied().filter(|_| collapsed).unwrap_or(value.lane(lane)));
            };
            for &level in self.request.levels {
                let floor = level.checked_sub(1).map_or(&rest, |story| &floors[story]);
                let relative = if collapsed { 0.0 } else { floor.acceleration.lane(lane) };
                response.acceleration[level].push(ground + relative);
                extend(&mut response.displacement[level], &floor.displacement);
                if level > 0 {
                    extend(&mut response.drift[level - 1], &floor.drift);
                }
            }
        }
    }

    fn pass_checkpoint(&mut self) {
        self.checkpoints_passed += 1;
        let [drift, acceleration] = &mut self.so_far;
        let keep = |all: &mut Vec<f32>, peak: &T| {
            all.extend((0..T::LANES).map(|lane| peak.lane(lane) as f32))
        };
        keep(acceleration, &self.ground.acceleration);
        for floor in &self.floors {
            keep(drift, &floor.motion.drift);
            keep(acceleration, &floor.motion.acceleration);
        }
    }

    /// Marks a model as collapsed in this position. Its lane must be at rest in all that is observed afterwards.
    pub fn collapse(&mut self, lane: usize, floors: &[FloorMotion<T>]) {
        self.fallen.set(lane, 1.0);
        if let Some(Response { peaks, .. }) = self.responses.get_mut(lane) {
            peaks.collapsed = true;
            peaks.residual_drift =
                floors.iter().map(|floor| floor.drift.lane(lane).abs()).collect();
        }
    }

    /// `rest` is the position that the models have settled in.
    #[inline(always)]
    pub fn finish(mut self, rest: &[FloorMotion<T>]) -> Vec<Response> {
        let mut readings = Vec::new();
        if let Some((_, band)) = self.request.sensors {
            for series in &mut self.sensed {
                readings.push(band.recorded_peak(series));
            }
        }
        self.into_responses(rest, &readings)
    }

    #[inline(never)]
    fn into_responses(mut self, rest: &[FloorMotion<T>], sensed: &[T]) -> Vec<Response> {
        for (lane, Response { peaks, readings, .. }) in self.responses.iter_mut().enumerate() {
            *readings = sensed.iter().map(|peak| peak.lane(lane)).collect();
            [peaks.drift_so_far, peaks.acceleration_so_far] = self
                .so_far
                .each_ref()
                .map(|all| all.chunks_exact(T::LANES).map(|lanes| lanes[lane]).collect());
            let levels = |part: fn(&FloorMotion<T>) -> &T| {
                let floors = self.floors.iter().map(|floor| &floor.motion);
                std::iter::once(&self.ground)
                    .chain(floors)
                    .map(|level| part(level).lane(lane))
                    .collect()
            };
            peaks.displacement = levels(|level| &level.displacement);
            peaks.velocity = levels(|level| &level.velocity);
            peaks.acceleration = levels(|level| &level.acceleration);
            peaks.drift = self.floors.iter().map(|floor| floor.motion.drift.lane(lane)).collect();
            peaks.shear = self.floors.iter().map(|floor| floor.shear.lane(lane)).collect();
            if !peaks.collapsed {
                peaks.residual_drift =
                    rest.iter().map(|floor| floor.drift.lane(lane).abs()).collect();
            }
        }
        self.responses
    }
}
