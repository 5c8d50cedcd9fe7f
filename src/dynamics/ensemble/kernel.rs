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
    pub acceleration: Wide,
}

struct Story {
    memory: Memory<LANES>,
    constants: Constants<LANES>,
    dashpot_growth: Wide,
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
    /// Reciprocal story heights, then zeros for the foundation's degrees of freedom.
    per_height: Vec<Wide>,
    collapse_drift: Wide,
    /// One, or zero once a model has collapsed: its lane then rests.
    standing: Wide,
    stories: Vec<Story>,
    solver: Solver,
    freedoms: Vec<Freedom>,
    forces: Vec<Wide>,
    motions: Vec<Motion<LANES>>,
}

impl Batch {
    pub fn new(models: &[Model], record_step: f64) -> Result<Self, Failure> {
        let paces: Vec<Pace> = models.iter().map(Pace::of).collect::<Result<_, _>>()?;
        let substeps = stepping::substeps(&paces, record_step)?;
        let (step, count) = (record_step / substeps as f64, models[0].stories());
        let banded =
            |model: &Model| model.is_chain() && !matches!(model.damping, Damping::Modal(_));
        let (solver, size) = if models.iter().all(banded) {
            (Solver::Chain(Box::new(Chain::new(models, &paces, step))), count)
        } else {
            let dense = Dense::new(models, &paces, step)?;
            let size = dense.freedoms();
            (Solver::Dense(dense), size)
        };
        let story = |story: usize| {
            let springs: Vec<_> = models.iter().map(|model| model.spring(story)).collect();
            Story {
                memory: [Wide::ZERO; MEMORY],
                constants: std::array::from_fn(|index| {
                    gather(&springs, |spring| spring.constants[index])
                }),
                dashpot_growth: gather(&springs, |spring| {
                    spring.dashpot(1.0) - spring.dashpot(0.0)
                }),
            }
        };
        let per_height = |story| {
            gather(models, |model| model.heights.get(story).map_or(0.0, |h: &f64| h.recip()))
        };
        let rest =
            Freedom { displacement: Wide::ZERO, velocity: Wide::ZERO, acceleration: Wide::ZERO };
        Ok(Self {
            models: models.len(),
            substeps,
            step,
            first_frequency: gather(&paces, |pace| pace.frequencies[0]),
            mass: (0..count).map(|level| gather(models, |model| model.mass[level])).collect(),
            per_height: (0..size).map(per_height).collect(),
            collapse_drift: gather(models, |model| model.collapse_drift),
            standing: Wide::splat(1.0),
            stories: (0..count).map(story).collect(),
            solver,
            freedoms: vec![rest; size],
            forces: vec![Wide::ZERO; count],
            motions: vec![Motion::REST; size],
        })
    }

    /// Finds the motion at this instant, and moves the state on by one step.
    #[inline(always)]
    fn advance<H: Hysteresis>(&mut self, ground: Wide) {
        self.load_springs::<H>();
        match &mut self.solver {
            Solver::Chain(chain) => chain.accelerate(ground, &self.forces, &mut self.freedoms),
            Solver::Dense(dense) => dense.accelerate(ground, &self.forces, &mut self.freedoms),
        }
        let (step, mut below) = (self.step, Wide::ZERO);
        let moving = self.freedoms.iter_mut().zip(&mut self.motions).zip(&self.per_height);
        for ((freedom, motion), &per_height) in moving {
            vectorise_lanes_only();
            let acceleration = freedom.acceleration;
            let half_gain = acceleration * (0.5 * step);
            let velocity = freedom.velocity + half_gain;
            // Numerov's correction, without which the displacement would be only second-order accurate.
            let displacement = freedom.displacement + acceleration * (ACCURATE * step * step);
            *motion = Motion {
                displacement,
                velocity,
                acceleration,
                drift: (displacement - below) * per_height,
            };
            below = displacement;
            freedom.velocity = velocity + half_gain;
            freedom.displacement += freedom.velocity * step;
        }
        if let Solver::Dense(dense) = &self.solver {
            dense.add_foundation(&mut self.motions);
        }
    }

    #[inline(always)]
    fn load_springs<H: Hysteresis>(&mut self) {
        let (mut below, mut velocity_below) = (Wide::ZERO, Wide::ZERO);
        for ((story, force), floor) in
            self.stories.iter_mut().zip(&mut self.forces).zip(&self.freedoms)
        {
            vectorise_lanes_only();
            *force = H::force(&story.constants, &mut story.memory, floor.displacement - below);
            below = floor.displacement;
            if H::HAS_DASHPOT {
                let velocity = floor.velocity + floor.acceleration * (0.5 * self.step);
                *force += story.dashpot_growth * story.memory[0] * (velocity - velocity_below);
                velocity_below = velocity;
            }
        }
    }

    /// Puts to rest the models whose `drift` has passed their limit.
    #[cold]
    fn retire(&mut self, drift: &Wide, recorder: &mut Recorder<LANES>) {
        for lane in 0..LANES {
            if drift.0[lane] > self.collapse_drift.0[lane] {
                recorder.collapse(lane, &self.motions[..self.stories.len()]);
                self.collapse_drift.0[lane] = f64::INFINITY;
                self.standing.0[lane] = 0.0;
                let memory = self.stories.iter_mut().flat_map(|story| &mut story.memory);
                let state = self.freedoms.iter_mut().flat_map(|freedom| {
                    [&mut freedom.displacement, &mut freedom.velocity, &mut freedom.acceleration]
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
    let (samples, stories, parts) =
        (shaking.acceleration.len(), batch.stories.len(), batch.substeps);
    let mut recorder = Recorder::new(&batch.mass, batch.models, samples, request);
    let slowest = batch.first_frequency.0.into_iter().fold(f64::INFINITY, f64::min);
    let settling = settling_samples(slowest, shaking);
    let retained = Wide::splat(1.0) - batch.first_frequency * (2.0 * SETTLING_DAMPING * batch.step);
    for sample in 0..samples + settling {
        for part in 1..=parts {
            let (acceleration, velocity) = shaking.before(sample, part, parts);
            let ground = batch.standing * acceleration;
            batch.advance::<H>(ground);
            if sample < samples {
                let drift = recorder.observe(ground, batch.standing * velocity, &batch.motions);
                if drift.any_above(batch.collapse_drift) {
                    batch.retire(&drift, &mut recorder);
                }
            } else {
                for freedom in &mut batch.freedoms {
                    vectorise_lanes_only();
                    freedom.velocity = freedom.velocity * retained;
                }
            }
        }
        if let Some(&ground) = shaking.acceleration.get(sample) {
            recorder.end_sample(sample, ground, &batch.motions);
        }
    }
    recorder.finish(&batch.motions[..stories])
}
