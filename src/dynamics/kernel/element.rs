//! One spring or damper in each lane.

use crate::dynamics::laws::{
    Constants, ForceLaw, Law, MAX_CONSTANTS, MAX_MEMORY, Memory, with_law,
};
use crate::dynamics::{Elements, Model};
use crate::lanes::{Pack, Simd, Store};

#[derive(Debug, Clone, Default)]
pub struct Element<P> {
    memory: Memory<P>,
    constants: Constants<P>,
    /// The dashpot that the solver takes implicitly, N·s/m.
    dashpot: P,
}

type Loaded<T> = (Constants<T>, Memory<T>);

/// How fast an element deforms, m/s.
#[derive(Clone, Copy)]
pub struct Rate<T> {
    /// Half a step ago.
    pub behind: T,
    /// Extrapolated to the present.
    pub predicted: T,
}

impl<P: Pack> Element<P> {
    /// Takes the constants of one story of these models, and keeps its memory.
    pub fn set(&mut self, models: &[&Model], story: usize, elements: impl Fn(&Model) -> &Elements) {
        with_law!(elements(models[0]).law, L => self.set_constants::<L>(|lane| {
            let model = models[lane.min(models.len() - 1)];
            elements(model).constants::<L>(story, model.stiffness[story], model.heights[story])
        }));
    }

    #[inline(always)]
    pub fn set_constants<L: ForceLaw>(&mut self, of_lane: impl Fn(usize) -> Constants<f64>) {
        for lane in 0..P::LANES {
            for (index, &value) in of_lane(lane)[..L::CONSTANTS].iter().enumerate() {
                self.constants[index].set(lane, value);
            }
        }
        L::reconcile(&self.constants, &mut self.memory);
    }

    /// Puts one lane back at rest.
    pub fn stop(&mut self, law: Law, lane: usize) {
        self.memory.iter_mut().for_each(|value| value.set(lane, 0.0));
        with_law!(law, L => L::reconcile(&self.constants, &mut self.memory));
    }

    #[inline(always)]
    fn load<L: ForceLaw, S: Simd>(&self, simd: S) -> Loaded<P::Vector<S>> {
        let zero = P::zero(simd);
        let (mut constants, mut memory) = ([zero; MAX_CONSTANTS], [zero; MAX_MEMORY]);
        for (index, loaded) in constants[..L::CONSTANTS].iter_mut().enumerate() {
            *loaded = self.constants[index].load(simd);
        }
        for (index, loaded) in memory[..L::MEMORY].iter_mut().enumerate() {
            *loaded = self.memory[index].load(simd);
        }
        (constants, memory)
    }

    /// The force, N, on moving to this deformation, m, without the part from its rate.
    #[inline(always)]
    pub fn force<L: ForceLaw, S: Simd>(
        &mut self,
        simd: S,
        deformation: P::Vector<S>,
    ) -> P::Vector<S> {
        let (constants, mut memory) = self.load::<L, S>(simd);
        let force = L::force(&constants, &mut memory, deformation);
        for (index, value) in memory[..L::MEMORY].iter().enumerate() {
            self.memory[index] = value.stored();
        }
        force
    }

    /// The part from its rate, less what the solver will add for the present half step.
    #[inline(always)]
    pub fn damping_force<L: ForceLaw, S: Simd>(
        &self,
        simd: S,
        rate: Rate<P::Vector<S>>,
    ) -> P::Vector<S> {
        let (constants, memory) = self.load::<L, S>(simd);
        L::damping_force(&constants, &memory, rate.predicted)
            + self.dashpot.load(simd) * (rate.behind - rate.predicted)
    }

    #[inline(always)]
    pub fn set_step(&mut self, law: Law, step: f64) {
        with_law!(law, L => L::set_step(&mut self.constants, step));
    }

    /// Makes its present dashpot the one that is taken implicitly, and gives it.
    #[inline(always)]
    pub fn linearise(&mut self, law: Law) -> P {
        self.dashpot = with_law!(law, L => L::dashpot(&self.constants, &self.memory));
        self.dashpot
    }

    /// Calls `copy` on each number that the law uses, and its twin in `original`.
    #[inline(always)]
    pub fn inherit<L: ForceLaw>(&mut self, original: &Self, copy: &impl Fn(&mut P, &P)) {
        for index in 0..L::CONSTANTS {
            copy(&mut self.constants[index], &original.constants[index]);
        }
        for index in 0..L::MEMORY {
            copy(&mut self.memory[index], &original.memory[index]);
        }
    }
}
