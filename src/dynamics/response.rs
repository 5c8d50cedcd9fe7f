//! What is kept of a building's motion: peaks, their growth, and the histories that were asked for.

use super::Lanes;
use super::frame::Demand;
use crate::dynamics::lanes::vectorise_lanes_only;
use std::f64::consts::TAU;

/// Residual drift is read after this many first periods of free motion, at this added damping ratio.
const SETTLING_PERIODS: f64 = 2.0;
pub(super) const SETTLING_DAMPING: f64 = 0.7;

/// How many of the record's steps a model with this first circular frequency is given to come to rest.
pub(super) fn settling_samples(frequency: f64, shaking: Shaking) -> usize {
    ((SETTLING_PERIODS * TAU / (frequency * shaking.step)) as usize)
        .min(4 * shaking.acceleration.len())
}

/// The motion of the ground that drives a model, which starts at rest.
#[derive(Debug, Clone, Copy)]
pub struct Shaking<'a> {
    /// s.
    pub step: f64,
    /// m/s², taken as linear between samples.
    pub acceleration: &'a [f64],
    /// m/s. If it is empty, peak velocities are relative to the ground.
    pub velocity: &'a [f64],
}

impl Shaking<'_> {
    /// Acceleration and velocity at `part` of `parts` of the way to this sample from the one before.
    #[inline(always)]
    pub(super) fn before(&self, sample: usize, part: usize, parts: usize) -> (f64, f64) {
        let remaining = (parts - part) as f64 / parts as f64;
        let between = |series: &[f64]| {
            let end = series.get(sample).copied().unwrap_or(0.0);
            let start = series.get(sample.wrapping_sub(1)).copied().unwrap_or(0.0);
            end + (start - end) * remaining
        };
        (between(self.acceleration), between(self.velocity))
    }
}

/// What to keep besides the final peaks.
#[derive(Debug, Clone, Copy, Default)]
pub struct Request<'a> {
    /// The numbers of samples, in rising order, after which the peaks so far are kept.
    pub checkpoints: &'a [usize],
    /// The levels whose histories are kept.
    pub levels: &'a [usize],
}

/// Largest absolute values. Those of a collapsed model are the ones reached when it collapsed.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Peaks {
    pub collapsed: bool,
    /// Drift ratio, stories 1..n, without the foundation's sway and rocking.
    pub drift: Vec<f64>,
    /// Relative to the ground, m, levels 0..n.
    pub displacement: Vec<f64>,
    /// Absolute, m/s, levels 0..n.
    pub velocity: Vec<f64>,
    /// Absolute, m/s², levels 0..n.
    pub acceleration: Vec<f64>,
    /// The inertia of the floors above, N, stories 1..n.
    pub shear: Vec<f64>,
    /// Drift ratio once the building has come to rest, stories 1..n.
    pub residual_drift: Vec<f64>,
    /// One for each member of a frame.
    pub members: Vec<Demand>,
    /// Peak drift ratios of stories 1..n at each checkpoint in turn.
    pub drift_so_far: Vec<f32>,
    /// Peak accelerations of levels 0..n at each checkpoint in turn.
    pub acceleration_so_far: Vec<f32>,
}

/// Histories are `[level or story][sample]`, and empty for a level that was not asked for.
#[derive(Debug, Clone, Default)]
pub struct Response {
    pub peaks: Peaks,
    /// Relative to the ground, m, levels 0..n.
    pub displacement: Vec<Vec<f64>>,
    /// Absolute, m/s², levels 0..n.
    pub acceleration: Vec<Vec<f64>>,
    /// Drift ratio of the story below each level, stories 1..n.
    pub drift: Vec<Vec<f64>>,
}

/// One floor's motion relative to the ground, and the drift ratio of the story below.
#[derive(Debug, Clone, Copy)]
pub(super) struct Motion<const N: usize> {
    pub displacement: Lanes<N>,
    pub velocity: Lanes<N>,
    pub acceleration: Lanes<N>,
    pub drift: Lanes<N>,
}

impl<const N: usize> Motion<N> {
    pub const REST: Self = Self {
        displacement: Lanes::ZERO,
        velocity: Lanes::ZERO,
        acceleration: Lanes::ZERO,
        drift: Lanes::ZERO,
    };

    #[inline(always)]
    pub fn of_ground(acceleration: Lanes<N>, velocity: Lanes<N>) -> Self {
        Self { acceleration, velocity, ..Self::REST }
    }
}

/// One floor's peaks so far.
#[derive(Clone, Copy)]
pub(super) struct Extremes<const N: usize> {
    mass: Lanes<N>,
    /// The latest force of inertia.
    inertia: Lanes<N>,
    shear: Lanes<N>,
    motion: Motion<N>,
}

impl<const N: usize> Extremes<N> {
    /// Takes in one instant, and gives the largest drift ratio so far. The ground's motion is absolute.
    #[inline(always)]
    pub fn observe(&mut self, floor: Motion<N>, ground: &Motion<N>) -> Lanes<N> {
        let absolute = floor.acceleration + ground.acceleration;
        self.inertia = self.mass * absolute;
        raise(&mut self.motion.acceleration, absolute);
        raise(&mut self.motion.velocity, floor.velocity + ground.velocity);
        raise(&mut self.motion.displacement, floor.displacement);
        raise(&mut self.motion.drift, floor.drift);
        self.motion.drift
    }
}

#[inline(always)]
fn raise<const N: usize>(peak: &mut Lanes<N>, value: Lanes<N>) {
    *peak = value.abs().max(*peak);
}

/// Follows up to `N` models through one shaking.
pub(super) struct Recorder<'a, const N: usize> {
    request: Request<'a>,
    checkpoints_passed: usize,
    /// Levels 1..n.
    pub floors: Vec<Extremes<N>>,
    ground: Motion<N>,
    responses: Vec<Response>,
}

impl<'a, const N: usize> Recorder<'a, N> {
    /// `mass` is at levels 1..n; only the first `models` lanes are reported.
    pub fn new(mass: &[Lanes<N>], models: usize, samples: usize, request: Request<'a>) -> Self {
        let stories = mass.len();
        let series =
            |level| Vec::with_capacity(samples * usize::from(request.levels.contains(&level)));
        let histories = |first: usize| match request.levels {
            [] => Vec::new(),
            _ => (first..=stories).map(series).collect(),
        };
        let so_far = |count| Vec::with_capacity(count * request.checkpoints.len());
        let response = |_| Response {
            peaks: Peaks {
                drift_so_far: so_far(stories),
                acceleration_so_far: so_far(stories + 1),
                ..Peaks::default()
            },
            displacement: histories(0),
            acceleration: histories(0),
            drift: histories(1),
        };
        let floor = |&mass| Extremes {
            mass,
            inertia: Lanes::ZERO,
            shear: Lanes::ZERO,
            motion: Motion::REST,
        };
        Self {
            request,
            checkpoints_passed: 0,
            floors: mass.iter().map(floor).collect(),
            ground: Motion::REST,
            responses: (0..models).map(response).collect(),
        }
    }

    /// Ends an instant that each of the `floors` has observed.
    #[inline(always)]
    pub fn end_instant(&mut self, ground: &Motion<N>) {
        raise(&mut self.ground.acceleration, ground.acceleration);
        raise(&mut self.ground.velocity, ground.velocity);
        let mut shear = Lanes::ZERO;
        for floor in self.floors.iter_mut().rev() {
            vectorise_lanes_only();
            shear += floor.inertia;
            raise(&mut floor.shear, shear);
        }
    }

    /// Takes in a whole instant, and gives each model's largest drift ratio so far.
    pub fn observe(&mut self, floors: &[Motion<N>], ground: &Motion<N>) -> Lanes<N> {
        let drifts =
            self.floors.iter_mut().zip(floors).map(|(peaks, floor)| peaks.observe(*floor, ground));
        let worst = drifts.fold(Lanes::ZERO, Lanes::max);
        self.end_instant(ground);
        worst
    }

    /// Ends the sample with this index, at which the ground has this acceleration.
    #[inline(always)]
    pub fn end_sample(&mut self, sample: usize, ground: f64, floors: &[Motion<N>]) {
        if !self.request.levels.is_empty() {
            self.extend_histories(ground, floors);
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
    fn extend_histories(&mut self, ground: f64, floors: &[Motion<N>]) {
        for (lane, response) in self.responses.iter_mut().enumerate() {
            let collapsed = response.peaks.collapsed;
            let extend = |series: &mut Vec<f64>, value: Lanes<N>| {
                series.push(series.last().copied().filter(|_| collapsed).unwrap_or(value.0[lane]));
            };
            for &level in self.request.levels {
                let floor = level.checked_sub(1).map_or(&Motion::REST, |story| &floors[story]);
                let relative = if collapsed { 0.0 } else { floor.acceleration.0[lane] };
                response.acceleration[level].push(ground + relative);
                extend(&mut response.displacement[level], floor.displacement);
                if level > 0 {
                    extend(&mut response.drift[level - 1], floor.drift);
                }
            }
        }
    }

    fn pass_checkpoint(&mut self) {
        self.checkpoints_passed += 1;
        for (lane, Response { peaks, .. }) in self.responses.iter_mut().enumerate() {
            let floors = self.floors.iter().map(|floor| &floor.motion);
            peaks.drift_so_far.extend(floors.clone().map(|floor| floor.drift.0[lane] as f32));
            let levels = std::iter::once(&self.ground).chain(floors);
            peaks.acceleration_so_far.extend(levels.map(|level| level.acceleration.0[lane] as f32));
        }
    }

    /// Marks a model as collapsed in this position. Its lane must be at rest in all that is observed afterwards.
    pub fn collapse(&mut self, lane: usize, floors: &[Motion<N>]) {
        if let Some(Response { peaks, .. }) = self.responses.get_mut(lane) {
            peaks.collapsed = true;
            peaks.residual_drift = floors.iter().map(|floor| floor.drift.0[lane].abs()).collect();
        }
    }

    /// `rest` is the position that the models have settled in.
    pub fn finish(mut self, rest: &[Motion<N>]) -> Vec<Response> {
        for (lane, Response { peaks, .. }) in self.responses.iter_mut().enumerate() {
            let levels = |part: fn(&Motion<N>) -> &Lanes<N>| {
                let floors = self.floors.iter().map(|floor| &floor.motion);
                std::iter::once(&self.ground)
                    .chain(floors)
                    .map(|level| part(level).0[lane])
                    .collect()
            };
            peaks.displacement = levels(|level| &level.displacement);
            peaks.velocity = levels(|level| &level.velocity);
            peaks.acceleration = levels(|level| &level.acceleration);
            peaks.drift = self.floors.iter().map(|floor| floor.motion.drift.0[lane]).collect();
            peaks.shear = self.floors.iter().map(|floor| floor.shear.0[lane]).collect();
            if !peaks.collapsed {
                peaks.residual_drift = rest.iter().map(|floor| floor.drift.0[lane].abs()).collect();
            }
        }
        self.responses
    }
}

impl Peaks {
    /// False if the arithmetic overflowed. A running peak passes over NaN, but the final position keeps it.
    pub(super) fn is_finite(&self) -> bool {
        let all = [&self.drift, &self.acceleration, &self.shear, &self.residual_drift];
        all.into_iter().flatten().all(|value| value.is_finite())
    }
}
