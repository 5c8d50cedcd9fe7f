//! Takes one batch through the record, and then lets it come to rest.

use super::stepping::StepLimits;
use crate::dynamics::kernel::{Banded, Batch, Dense, Solver, Story};
use crate::dynamics::laws::{ForceLaw, with_law};
use crate::dynamics::recorder::{FloorMotion, Ground, Recorder};
use crate::dynamics::response::SETTLING_DAMPING;
use crate::dynamics::{Damping, Model, Request, Response, Shaking};
use crate::lanes::{LANES, Lanes, Pack, Real, Simd, SimdBase, Store, with_vectors};

/// Models of one structure that take the same steps.
#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub models: &'a [&'a Model],
    pub limits: &'a [&'a StepLimits],
    /// The steps in each of the record's.
    pub substeps: usize,
    /// How many of the record's steps they are given to come to rest.
    pub settling: usize,
}

/// `None` if a model's system cannot be solved.
pub fn integrate(group: Group, shaking: Shaking, request: Request) -> Option<Vec<Response>> {
    with_vectors!(simd => at_best_width(simd, group, shaking, request))
}

/// Two registers to a number are best: one works while the other waits on a result, and they do not yet run out.
fn at_best_width<S: Simd>(
    simd: S,
    group: Group,
    shaking: Shaking,
    request: Request,
) -> Option<Vec<Response>> {
    if const { S::f64s::LEN == LANES } {
        return run::<Lanes<{ 2 * LANES }>, S>(simd, group, shaking, request);
    }
    let mut responses = Vec::new();
    for (models, limits) in group.models.chunks(LANES).zip(group.limits.chunks(LANES)) {
        responses.extend(run::<Lanes<LANES>, S>(
            simd,
            Group { models, limits, ..group },
            shaking,
            request,
        )?);
    }
    Some(responses)
}

pub fn run<P: Pack, S: Simd>(
    simd: S,
    group: Group,
    shaking: Shaking,
    request: Request,
) -> Option<Vec<Response>> {
    let (Group { models, limits, .. }, step) = (group, shaking.step / group.substeps as f64);
    let (mut batch, zero, stories) = (Batch::<P>::new(models), P::zero(simd), models[0].stories());
    batch.set_implicitness(P::of_each(limits, |limits| limits.implicitness(step)));
    batch.set_step(simd, step);
    let mut history = History {
        simd,
        batch,
        heights: &models[0].heights,
        retained: P::of_each(limits, |limits| {
            1.0 - 2.0 * SETTLING_DAMPING * limits.frequencies[0] * step
        }),
        collapse_drift: zero.gather(models, |model| model.collapse_drift),
        isolated: models[0].isolated.clone(),
        standing: zero.like(1.0),
        motions: vec![FloorMotion::rest(zero); stories],
        recorder: Recorder::new(zero, stories, models.len(), shaking.acceleration.len(), request),
    };
    let law = history.batch.law;
    if models[0].is_chain() && !matches!(models[0].damping, Damping::Modal(_)) {
        with_law!(law, L => history.shake::<L>(&mut Banded, group, shaking));
    } else {
        let mut dense = Dense::new(&mut history.batch, models)?;
        with_law!(law, L => history.shake::<L>(&mut dense, group, shaking));
    }
    let rest = history.position();
    Some(simd.vectorize(
        #[inline(always)]
        || history.recorder.finish(&rest),
    ))
}

struct History<'a, P: Pack, S: Simd> {
    simd: S,
    batch: Batch<P>,
    heights: &'a [f64],
    /// The share of the velocities that outlasts a step while the models come to rest.
    retained: P,
    collapse_drift: P::Vector<S>,
    isolated: std::ops::Range<usize>,
    /// One, or zero once a model has collapsed: its lane then rests.
    standing: P::Vector<S>,
    /// The motions of the floors at the last instant that was kept.
    motions: Vec<FloorMotion<P::Vector<S>>>,
    recorder: Recorder<'a, P::Vector<S>>,
}

impl<P: Pack, S: Simd> History<'_, P, S> {
    fn shake<L: ForceLaw>(&mut self, solver: &mut impl Solver<P>, group: Group, shaking: Shaking) {
        let (samples, parts) = (shaking.acceleration.len(), group.substeps);
        let remaining: Vec<f64> = (0..parts).rev().map(|part| part as f64 / parts as f64).collect();
        self.simd.vectorize(
            #[inline(always)]
            || {
                for sample in 0..samples + group.settling {
                    for &remaining in &remaining {
                        let (acceleration, velocity) = shaking.before(sample, remaining);
                        let ground = Ground {
                            acceleration: self.standing * acceleration,
                            velocity: self.standing * velocity,
                        };
                        let keeps = remaining == 0.0 && self.recorder.keeps_motions();
                        self.step::<L>(solver, ground, sample < samples, keeps);
                    }
                    if sample < samples {
                        self.recorder.end_sample(
                            sample,
                            shaking.acceleration[sample],
                            &self.motions,
                        );
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn step<L: ForceLaw>(
        &mut self,
        solver: &mut impl Solver<P>,
        ground: Ground<P::Vector<S>>,
        is_recorded: bool,
        keeps: bool,
    ) {
        let (simd, count) = (self.simd, self.batch.stories.len());
        let (peaks, motions) = (&mut self.recorder.floors[..count], &mut self.motions[..count]);
        let (mut worst, isolated) = (P::zero(simd), self.isolated.clone());
        self.batch.step::<L, S>(
            simd,
            solver,
            ground.acceleration,
            #[inline(always)]
            |index, _, motion, shear| {
                if is_recorded {
                    if keeps {
                        motions[index] = motion;
                    }
                    let drift = peaks[index].observe(motion.absolute(&ground), shear);
                    if !isolated.contains(&index) {
                        worst = worst.max(drift);
                    }
                }
            },
        );
        if is_recorded {
            self.recorder.observe_ground(&ground);
            if worst.any_above(self.collapse_drift) {
                self.stop_collapsed(solver);
            }
        } else {
            for Story { floor, .. } in &mut self.batch.stories {
                floor.velocity = (floor.velocity.load(simd) * self.retained.load(simd)).stored();
            }
            solver.scale_foundation(self.retained, self.retained.like(1.0));
        }
    }

    /// Where the floors are now, with only their drifts.
    fn position(&self) -> Vec<FloorMotion<P::Vector<S>>> {
        let mut below = P::default();
        let motion = |(Story { floor, .. }, height): (&Story<P>, &f64)| {
            let drift =
                (floor.displacement - std::mem::replace(&mut below, floor.displacement)) / *height;
            FloorMotion { drift: drift.load(self.simd), ..FloorMotion::rest(P::zero(self.simd)) }
        };
        self.batch.stories.iter().zip(self.heights).map(motion).collect()
    }

    /// Puts to rest the models whose drift has passed their limit.
    #[cold]
    #[inline(never)]
    fn stop_collapsed(&mut self, solver: &mut impl Solver<P>) {
        for lane in 0..P::LANES {
            if self.recorder.worst_drift(lane, &self.isolated) > self.collapse_drift.lane(lane) {
                let position = self.position();
                self.recorder.collapse(lane, &position);
                self.collapse_drift.set(lane, f64::INFINITY);
                self.standing.set(lane, 0.0);
                self.batch.stop(lane);
            }
        }
        solver.scale_foundation(self.standing.stored(), self.standing.stored());
    }
}
