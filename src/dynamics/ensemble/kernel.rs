//! The time loop. It allocates nothing, and is compiled for each spring law and instruction set.

use super::Batch;
use super::chain::Chain;
use super::dense::Dense;
use super::stepping::ACCURATE;
use crate::dynamics::recorder::{Ground, Motion, Recorder};
use crate::dynamics::response::SETTLING_DAMPING;
use crate::dynamics::springs::{Constants, Hysteresis, MEMORY, Memory};
use crate::dynamics::{Damping, Model, Request, Response, Shaking};
use crate::lanes::{LANES, Real, Simd, SimdBase, Vector, with_vectors};
use crate::outcome::Failure;

/// The velocity is half a step behind the displacement.
#[derive(Clone, Copy)]
pub struct Freedom<T> {
    pub displacement: T,
    pub velocity: T,
    /// As the solver leaves it.
    pub acceleration: T,
    /// The velocity extrapolated to the displacement's time, kept only for springs with dashpots.
    predicted: T,
}

impl<T: Real> Freedom<T> {
    #[inline(always)]
    fn rest(zero: T) -> Self {
        Self { displacement: zero, velocity: zero, acceleration: zero, predicted: zero }
    }

    fn stop(&mut self, lane: usize) {
        for value in [&mut self.displacement, &mut self.velocity, &mut self.predicted] {
            value.set(lane, 0.0);
        }
    }

    /// Gives the motion at this instant, without its drift, and moves on by one step.
    #[inline(always)]
    fn advance<H: Hysteresis>(&mut self, acceleration: T, step: f64) -> Motion<T> {
        let half_gain = acceleration * (0.5 * step);
        let velocity = self.velocity + half_gain;
        // Numerov's correction, without which the displacement would be only second-order accurate.
        let displacement = self.displacement + acceleration * (ACCURATE * step * step);
        self.velocity += acceleration * step;
        self.displacement += self.velocity * step;
        if H::HAS_DASHPOT {
            self.predicted = self.velocity + half_gain;
        }
        Motion { displacement, velocity, acceleration, drift: displacement.like(0.0) }
    }
}

/// A story and the floor on top of it.
pub struct Story<T> {
    pub floor: Freedom<T>,
    pub mass: T,
    per_height: T,
    memory: Memory<T>,
    constants: Constants<T>,
    dashpot_growth: T,
}

impl<T: Real> Story<T> {
    fn new(zero: T, models: &[&Model], index: usize) -> Self {
        let springs: Vec<_> = models.iter().map(|model| model.spring(index)).collect();
        Self {
            floor: Freedom::rest(zero),
            mass: zero.gather(models, |model| model.mass[index]),
            per_height: zero.gather(models, |model| model.heights[index].recip()),
            memory: [zero; MEMORY],
            constants: std::array::from_fn(|index| {
                zero.gather(&springs, |spring| spring.constants[index])
            }),
            dashpot_growth: zero.gather(&springs, |spring| {
                models[0].springs.law.dashpot_line(&spring.constants)[1]
            }),
        }
    }

    /// The force in its spring, and in what its dashpot has gained since rest.
    #[inline(always)]
    pub fn force<H: Hysteresis>(&mut self, below: &Freedom<T>) -> T {
        let deformation = self.floor.displacement - below.displacement;
        let force = H::force(&self.constants, &mut self.memory, deformation);
        if H::HAS_DASHPOT {
            force + self.dashpot_growth * self.memory[0] * (self.floor.predicted - below.predicted)
        } else {
            force
        }
    }
}

/// The floor on top of these stories, or else the base.
#[inline(always)]
pub fn floor_of<T: Real>(stories: &[Story<T>], zero: T) -> Freedom<T> {
    match stories.last() {
        Some(story) => story.floor,
        None => Freedom::rest(zero),
    }
}

/// Finds the accelerations of one step.
pub trait Solver<T: Real> {
    /// Loads the springs and sets the accelerations, which for the floors are yet to be finished. Gives the force of
    /// inertia of the whole building.
    fn accelerate<H: Hysteresis>(
        &mut self,
        ground: T,
        stories: &mut [Story<T>],
        foundation: &mut [Freedom<T>],
    ) -> T;

    /// A floor's acceleration, from the one that it was left with and the finished one of the floor below.
    fn finish(&self, floor: usize, own: T, below: T) -> T;

    /// Adds to a floor's motion what the foundation's sway and rocking give it.
    fn add_foundation(&self, floor: usize, bases: &[Motion<T>], motion: &mut Motion<T>);
}

struct State<T> {
    substeps: usize,
    settling: usize,
    step: f64,
    first_frequency: T,
    collapse_drift: T,
    /// One, or zero once a model has collapsed: its lane then rests.
    standing: T,
    stories: Vec<Story<T>>,
    foundation: Vec<Freedom<T>>,
    /// Of the floors at the last instant that was kept, and of the foundation.
    motions: [Vec<Motion<T>>; 2],
}

pub fn integrate<H: Hysteresis>(
    batch: &Batch,
    shaking: Shaking,
    request: Request,
) -> Result<Vec<Response>, Failure> {
    with_vectors!(simd => at_best_width::<H, _>(simd, batch, shaking, request))
}

/// Two registers to a number are best: one works while the other waits on a result, and they do not yet run out.
fn at_best_width<H: Hysteresis, S: Simd>(
    simd: S,
    batch: &Batch,
    shaking: Shaking,
    request: Request,
) -> Result<Vec<Response>, Failure> {
    let zero = Vector::splat(simd, 0.0);
    if const { S::f64s::LEN == LANES } {
        return run::<H, _>(simd, zero.doubled(), batch, shaking, request);
    }
    let mut responses = Vec::new();
    for (models, paces) in batch.models.chunks(LANES).zip(batch.paces.chunks(LANES)) {
        responses.extend(run::<H, _>(
            simd,
            zero,
            &Batch { models, paces, ..*batch },
            shaking,
            request,
        )?);
    }
    Ok(responses)
}

pub(super) fn run<H: Hysteresis, T: Real>(
    simd: impl Simd,
    zero: T,
    batch: &Batch,
    shaking: Shaking,
    request: Request,
) -> Result<Vec<Response>, Failure> {
    let (&Batch { models, paces, .. }, mut state) = (batch, State::new(zero, batch, shaking.step));
    let mut recorder =
        Recorder::new(zero, state.stories.len(), models.len(), shaking.acceleration.len(), request);
    if models.iter().all(|model| model.is_chain() && !matches!(model.damping, Damping::Modal(_))) {
        let mut chain = Chain::new(zero, models, paces, state.step);
        simd.vectorize(
            #[inline(always)]
            || state.shake::<H>(&mut chain, shaking, &mut recorder),
        );
    } else {
        let mut dense = Dense::new(zero, models, paces, state.step)?;
        state.foundation = vec![Freedom::rest(zero); dense.bases()];
        state.motions[1] = vec![Motion::rest(zero); dense.bases()];
        simd.vectorize(
            #[inline(always)]
            || state.shake::<H>(&mut dense, shaking, &mut recorder),
        );
    }
    Ok(finish(simd, recorder, &state.position()))
}

/// Apart from [`run`], so that it is not compiled again for each law.
#[inline(never)]
fn finish<T: Real>(simd: impl Simd, recorder: Recorder<T>, rest: &[Motion<T>]) -> Vec<Response> {
    simd.vectorize(
        #[inline(always)]
        || recorder.finish(rest),
    )
}

impl<T: Real> State<T> {
    /// At rest on a fixed base.
    fn new(
        zero: T,
        &Batch { models, paces, substeps, settling }: &Batch,
        record_step: f64,
    ) -> Self {
        let count = models[0].stories();
        Self {
            substeps,
            settling,
            step: record_step / substeps as f64,
            first_frequency: zero.gather(paces, |pace| pace.frequencies[0]),
            collapse_drift: zero.gather(models, |model| model.collapse_drift),
            standing: zero.like(1.0),
            stories: (0..count).map(|index| Story::new(zero, models, index)).collect(),
            foundation: Vec::new(),
            motions: [vec![Motion::rest(zero); count], Vec::new()],
        }
    }

    /// Runs through the record, and then lets the models settle.
    #[inline(always)]
    fn shake<H: Hysteresis>(
        &mut self,
        solver: &mut impl Solver<T>,
        shaking: Shaking,
        recorder: &mut Recorder<T>,
    ) {
        let (samples, parts) = (shaking.acceleration.len(), self.substeps);
        let remaining: Vec<f64> = (0..parts).rev().map(|part| part as f64 / parts as f64).collect();
        let retained = self.first_frequency * (-2.0 * SETTLING_DAMPING * self.step) + 1.0;
        for sample in 0..samples + self.settling {
            for &remaining in &remaining {
                let (acceleration, velocity) = shaking.before(sample, remaining);
                let ground = Ground {
                    acceleration: self.standing * acceleration,
                    velocity: self.standing * velocity,
                };
                let inertia = solver.accelerate::<H>(
                    ground.acceleration,
                    &mut self.stories,
                    &mut self.foundation,
                );
                if sample >= samples {
                    self.settle::<H>(solver, retained);
                    continue;
                }
                let keeps = remaining == 0.0 && recorder.keeps_motions();
                let drift = self.advance::<H>(solver, (&ground, inertia), recorder, keeps);
                if drift.any_above(self.collapse_drift) {
                    self.retire(recorder);
                }
            }
            if sample < samples {
                recorder.end_sample(sample, shaking.acceleration[sample], &self.motions[0]);
            }
        }
    }

    /// Shows this instant to the recorder, and moves on by one step. Gives the largest drifts so far.
    #[inline(always)]
    fn advance<H: Hysteresis>(
        &mut self,
        solver: &impl Solver<T>,
        (ground, mut shear): (&Ground<T>, T),
        recorder: &mut Recorder<T>,
        keeps: bool,
    ) -> T {
        let (step, [motions, bases]) = (self.step, &mut self.motions);
        for (freedom, base) in self.foundation.iter_mut().zip(bases.iter_mut()) {
            *base = freedom.advance::<H>(freedom.acceleration, step);
        }
        recorder.observe_ground(ground);
        let [mut acceleration, mut below, mut worst] = [shear.like(0.0); 3];
        for (index, (story, peaks)) in self.stories.iter_mut().zip(&mut recorder.floors).enumerate()
        {
            acceleration = solver.finish(index, story.floor.acceleration, acceleration);
            let mut motion = story.floor.advance::<H>(acceleration, step);
            motion.drift = (motion.displacement - below) * story.per_height;
            below = motion.displacement;
            solver.add_foundation(index, bases, &mut motion);
            if keeps {
                motions[index] = motion;
            }
            let motion = motion.absolute(ground);
            worst = worst.max(peaks.observe(motion, shear));
            shear -= story.mass * motion.acceleration;
        }
        worst
    }

    /// Moves on by one step, and keeps only this share of the velocities.
    #[inline(always)]
    fn settle<H: Hysteresis>(&mut self, solver: &impl Solver<T>, retained: T) {
        let mut acceleration = retained.like(0.0);
        for (index, Story { floor, .. }) in self.stories.iter_mut().enumerate() {
            acceleration = solver.finish(index, floor.acceleration, acceleration);
            floor.advance::<H>(acceleration, self.step);
            floor.velocity = floor.velocity * retained;
        }
        for base in &mut self.foundation {
            base.advance::<H>(base.acceleration, self.step);
            base.velocity = base.velocity * retained;
        }
    }

    /// Where the floors are now, with only their drifts.
    fn position(&self) -> Vec<Motion<T>> {
        let zero = self.standing.like(0.0);
        let mut below = zero;
        let motion = |Story { floor, per_height, .. }: &Story<T>| {
            let deformation =
                floor.displacement - std::mem::replace(&mut below, floor.displacement);
            Motion { drift: deformation * *per_height, ..Motion::rest(zero) }
        };
        self.stories.iter().map(motion).collect()
    }

    /// Puts to rest the models whose drift has passed their limit.
    #[cold]
    fn retire(&mut self, recorder: &mut Recorder<T>) {
        for lane in 0..T::LANES {
            if recorder.worst_drift(lane) > self.collapse_drift.lane(lane) {
                recorder.collapse(lane, &self.position());
                self.collapse_drift.set(lane, f64::INFINITY);
                self.standing.set(lane, 0.0);
                for story in &mut self.stories {
                    story.memory.iter_mut().for_each(|value| value.set(lane, 0.0));
                    story.floor.stop(lane);
                }
                self.foundation.iter_mut().for_each(|base| base.stop(lane));
            }
        }
    }
}
