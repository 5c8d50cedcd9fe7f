//! The time loop. It allocates nothing, and is compiled for each spring law and instruction set.

use super::chain::Chain;
use super::dense::Dense;
use super::stepping::{self, ACCURATE, Pace};
use super::{LANES, Wide, gather};
use crate::dynamics::lanes::vectorise_lanes_only;
use crate::dynamics::response::{Motion, Recorder, SETTLING_DAMPING, settling_samples};
use crate::dynamics::springs::{Constants, Hysteresis, MEMORY, Memory};
use crate::dynamics::{Damping, Model, Request, Response, Shaking};
use crate::outcome::Failure;
use multiversion::multiversion;

/// The velocity is half a step behind the displacement.
#[derive(Clone, Copy)]
pub struct Freedom {
    pub displacement: Wide,
    pub velocity: Wide,
    /// As the solver leaves it.
    pub acceleration: Wide,
    /// The velocity extrapolated to the displacement's time, kept only for springs with dashpots.
    predicted: Wide,
}

impl Freedom {
    pub const REST: Self = Self {
        displacement: Wide::ZERO,
        velocity: Wide::ZERO,
        acceleration: Wide::ZERO,
        predicted: Wide::ZERO,
    };

    /// Gives the motion at this instant, without its drift, and moves on by one step.
    #[inline(always)]
    fn advance<H: Hysteresis>(&mut self, acceleration: Wide, step: f64) -> Motion<LANES> {
        let half_gain = acceleration * (0.5 * step);
        let velocity = self.velocity + half_gain;
        // Numerov's correction, without which the displacement would be only second-order accurate.
        let displacement = self.displacement + acceleration * (ACCURATE * step * step);
        self.velocity = velocity + half_gain;
        self.displacement += self.velocity * step;
        if H::HAS_DASHPOT {
            self.predicted = self.velocity + half_gain;
        }
        Motion { displacement, velocity, acceleration, drift: Wide::ZERO }
    }
}

pub struct Story {
    memory: Memory<LANES>,
    constants: Constants<LANES>,
    dashpot_growth: Wide,
    per_height: Wide,
    carry: Wide,
}

impl Story {
    /// The force in its spring, and in what its dashpot has gained since rest.
    #[inline(always)]
    pub fn force<H: Hysteresis>(&mut self, floor: &Freedom, below: &Freedom) -> Wide {
        let force =
            H::force(&self.constants, &mut self.memory, floor.displacement - below.displacement);
        if H::HAS_DASHPOT {
            force + self.dashpot_growth * self.memory[0] * (floor.predicted - below.predicted)
        } else {
            force
        }
    }
}

enum Solver {
    Chain(Box<Chain>),
    Dense(Dense),
}

/// Up to [`LANES`] models and their state.
pub struct Batch {
    models: usize,
    substeps: usize,
    step: f64,
    first_frequency: Wide,
    mass: Vec<Wide>,
    collapse_drift: Wide,
    /// One, or zero once a model has collapsed: its lane then rests.
    standing: Wide,
    stories: Vec<Story>,
    solver: Solver,
    /// The floors', then the foundation's.
    freedoms: Vec<Freedom>,
    /// The same, at the last instant that was kept.
    motions: Vec<Motion<LANES>>,
}

impl Batch {
    pub fn new(models: &[&Model], paces: &[&Pace], record_step: f64) -> Result<Self, Failure> {
        let substeps = stepping::substeps(paces, record_step)?;
        let (step, count) = (record_step / substeps as f64, models[0].stories());
        let banded =
            |model: &&Model| model.is_chain() && !matches!(model.damping, Damping::Modal(_));
        let (size, carries, solver) = if models.iter().all(banded) {
            let chain = Box::new(Chain::new(models, paces, step));
            (count, chain.carries(), Solver::Chain(chain))
        } else {
            let dense = Dense::new(models, paces, step)?;
            (dense.freedoms(), vec![Wide::ZERO; count], Solver::Dense(dense))
        };
        let story = |(story, carry): (usize, Wide)| {
            let springs: Vec<_> = models.iter().map(|model| model.spring(story)).collect();
            Story {
                memory: [Wide::ZERO; MEMORY],
                constants: std::array::from_fn(|index| {
                    gather(&springs, |spring| spring.constants[index])
                }),
                dashpot_growth: gather(&springs, |spring| {
                    spring.dashpot(1.0) - spring.dashpot(0.0)
                }),
                per_height: gather(models, |model| model.heights[story].recip()),
                carry,
            }
        };
        Ok(Self {
            models: models.len(),
            substeps,
            step,
            first_frequency: gather(paces, |pace| pace.frequencies[0]),
            mass: (0..count).map(|level| gather(models, |model| model.mass[level])).collect(),
            collapse_drift: gather(models, |model| model.collapse_drift),
            standing: Wide::splat(1.0),
            stories: carries.into_iter().enumerate().map(story).collect(),
            solver,
            freedoms: vec![Freedom::REST; size],
            motions: vec![Motion::REST; size],
        })
    }

    /// Shows this instant to the recorder, if any, and moves on by one step. Gives the largest drifts so far.
    #[inline(always)]
    fn advance<H: Hysteresis>(
        &mut self,
        ground: &Motion<LANES>,
        mut recorder: Option<&mut Recorder<LANES>>,
        keeps: bool,
    ) -> Wide {
        let (stories, step) = (&mut self.stories[..], self.step);
        let levers: &[Vec<Wide>] = match &mut self.solver {
            Solver::Chain(chain) => {
                chain.eliminate::<H>(ground.acceleration, stories, &mut self.freedoms);
                &[]
            }
            Solver::Dense(dense) => {
                dense.accelerate::<H>(ground.acceleration, stories, &mut self.freedoms);
                &dense.levers
            }
        };
        let (floors, foundation) = self.freedoms.split_at_mut(stories.len());
        let (motions, bases) = self.motions.split_at_mut(stories.len());
        for (index, freedom) in foundation.iter_mut().enumerate() {
            vectorise_lanes_only();
            bases[index] = freedom.advance::<H>(freedom.acceleration, step);
        }
        let (mut acceleration, mut below, mut worst) = (Wide::ZERO, Wide::ZERO, Wide::ZERO);
        for (index, floor) in floors.iter_mut().enumerate() {
            vectorise_lanes_only();
            let (carry, per_height) = (stories[index].carry, stories[index].per_height);
            acceleration = floor.acceleration + carry * acceleration;
            let mut motion = floor.advance::<H>(acceleration, step);
            motion.drift = (motion.displacement
                - std::mem::replace(&mut below, motion.displacement))
                * per_height;
            for (base, levers) in levers.iter().enumerate() {
                vectorise_lanes_only();
                motion.displacement += levers[index] * bases[base].displacement;
                motion.velocity += levers[index] * bases[base].velocity;
                motion.acceleration += levers[index] * bases[base].acceleration;
            }
            if let Some(recorder) = &mut recorder {
                worst = worst.max(recorder.floors[index].observe(motion, ground));
            }
            if keeps {
                motions[index] = motion;
            }
        }
        if let Some(recorder) = recorder {
            recorder.end_instant(ground);
        }
        worst
    }

    /// Where the floors are now, with only their drifts.
    fn position(&self) -> Vec<Motion<LANES>> {
        let mut below = Wide::ZERO;
        let motion = |(story, floor): (&Story, &Freedom)| {
            let deformation =
                floor.displacement - std::mem::replace(&mut below, floor.displacement);
            Motion { drift: deformation * story.per_height, ..Motion::REST }
        };
        self.stories.iter().zip(&self.freedoms).map(motion).collect()
    }

    /// Puts to rest the models whose `drift` has passed their limit.
    #[cold]
    fn retire(&mut self, drift: &Wide, recorder: &mut Recorder<LANES>) {
        for lane in 0..LANES {
            if drift.0[lane] > self.collapse_drift.0[lane] {
                recorder.collapse(lane, &self.position());
                self.collapse_drift.0[lane] = f64::INFINITY;
                self.standing.0[lane] = 0.0;
                let memory = self.stories.iter_mut().flat_map(|story| &mut story.memory);
                let state = self.freedoms.iter_mut().flat_map(|freedom| {
                    [&mut freedom.displacement, &mut freedom.velocity, &mut freedom.predicted]
                });
                memory.chain(state).for_each(|value| value.0[lane] = 0.0);
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
pub fn integrate<H: Hysteresis>(
    mut batch: Batch,
    shaking: Shaking,
    request: Request,
) -> Vec<Response> {
    let (samples, parts) = (shaking.acceleration.len(), batch.substeps);
    let mut recorder = Recorder::new(&batch.mass, batch.models, samples, request);
    let slowest = batch.first_frequency.0.into_iter().fold(f64::INFINITY, f64::min);
    let retained = Wide::splat(1.0) - batch.first_frequency * (2.0 * SETTLING_DAMPING * batch.step);
    for sample in 0..samples + settling_samples(slowest, shaking) {
        let is_settling = sample >= samples;
        for part in 1..=parts {
            let (acceleration, velocity) = shaking.before(sample, part, parts);
            let ground =
                Motion::of_ground(batch.standing * acceleration, batch.standing * velocity);
            let keeps = part == parts && !request.levels.is_empty();
            let drift = batch.advance::<H>(&ground, (!is_settling).then_some(&mut recorder), keeps);
            if drift.any_above(batch.collapse_drift) {
                batch.retire(&drift, &mut recorder);
            }
            let settling = if is_settling { &mut batch.freedoms[..] } else { &mut [] };
            for freedom in settling {
                vectorise_lanes_only();
                freedom.velocity = freedom.velocity * retained;
            }
        }
        if !is_settling {
            recorder.end_sample(sample, shaking.acceleration[sample], &batch.motions);
        }
    }
    recorder.finish(&batch.position())
}
