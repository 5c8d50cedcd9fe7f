//! What every law provides: a description for the language, and its forces for one model or for many.

use crate::lanes::Real;

/// The most parameters that a law takes.
pub const MAX_PARAMETERS: usize = 10;
/// The most numbers that a law derives from its parameters.
pub const MAX_CONSTANTS: usize = 13;
/// The most numbers that a law remembers.
pub const MAX_MEMORY: usize = 10;

pub type Constants<T> = [T; MAX_CONSTANTS];
pub type Memory<T> = [T; MAX_MEMORY];

/// An element's force is [`Self::force`] of its deformation plus [`Self::damping_force`] of its rate.
pub trait ForceLaw {
    const DESCRIPTION: Description;
    /// How many constants it uses.
    const CONSTANTS: usize;
    /// How many numbers it remembers. At rest they are zero, and then [`Self::reconcile`] is called.
    const MEMORY: usize;
    /// Whether its force depends on the rate of deformation.
    const HAS_DASHPOT: bool = false;

    /// From the story's initial stiffness, N/m, its height, m, and the parameters in the order of the description.
    fn constants(stiffness: f64, height: f64, parameters: &[f64]) -> Constants<f64>;

    /// The force, N, on moving to this deformation, m, from the last one.
    fn force<T: Real>(constants: &Constants<T>, memory: &mut Memory<T>, deformation: T) -> T;

    /// Brings the memory into line with the constants, at the start and whenever a filter changes them.
    #[inline(always)]
    fn reconcile<T: Real>(_constants: &Constants<T>, _memory: &mut Memory<T>) {}

    /// Tells a damper whose force relaxes with time how long the next steps are, s.
    #[inline(always)]
    fn set_step<T: Real>(_constants: &mut Constants<T>, _step: f64) {}

    /// The initial stiffness, N/m, that an element beside the spring adds to its story.
    #[inline(always)]
    fn added_stiffness(_constants: &Constants<f64>) -> f64 {
        0.0
    }

    /// The slope of the force against the rate, N·s/m. Integrators take this much implicitly, and linear methods take
    /// its value at rest.
    #[inline(always)]
    fn dashpot<T: Real>(constants: &Constants<T>, _memory: &Memory<T>) -> T {
        constants[0].like(0.0)
    }

    /// The force, N, from this rate of deformation, m/s.
    #[inline(always)]
    fn damping_force<T: Real>(constants: &Constants<T>, memory: &Memory<T>, rate: T) -> T {
        Self::dashpot(constants, memory) * rate
    }
}

/// How a scenario writes a law, and what the manual says of it.
#[derive(Debug, Clone, Copy)]
pub struct Description {
    pub name: &'static str,
    pub role: Role,
    pub doc: &'static str,
    pub parameters: &'static [Parameter],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A story's spring, which every method that follows springs runs as it is written.
    Spring,
    /// A story's spring whose loops are one of the shapes that `clough` can come close to. Its first two parameters
    /// are strength and hardening. `auto` takes those, and leaves the shape to the records.
    YieldingSpring,
    /// A device beside the spring.
    Damper,
    /// It acts beside the spring too, but follows from the building and is never written.
    Gravity,
}

impl Role {
    pub const fn is_beside_spring(self) -> bool {
        matches!(self, Self::Damper | Self::Gravity)
    }
}

/// An argument of a law, with a value in every story.
#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub name: &'static str,
    pub quantity: Quantity,
    /// One that is not required has a default in the standard library, under its name.
    pub is_required: bool,
    pub example: &'static str,
    pub doc: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantity {
    /// N.
    Force,
    /// N/m.
    Stiffness,
    /// m/s.
    Velocity,
    /// N·s/m.
    Dashpot,
    /// A dashpot over a stiffness, s.
    DampingTime,
    Fraction,
    Positive,
    NotNegative,
    Signed,
}

impl Parameter {
    pub const fn required(
        name: &'static str,
        quantity: Quantity,
        example: &'static str,
        doc: &'static str,
    ) -> Self {
        Self { name, quantity, is_required: true, example, doc }
    }

    pub const fn optional(
        name: &'static str,
        quantity: Quantity,
        example: &'static str,
        doc: &'static str,
    ) -> Self {
        Self { is_required: false, ..Self::required(name, quantity, example, doc) }
    }
}

/// The given constants, then zeros.
#[inline(always)]
pub fn padded<const COUNT: usize>(values: [f64; COUNT]) -> Constants<f64> {
    let mut constants = [0.0; MAX_CONSTANTS];
    constants[..COUNT].copy_from_slice(&values);
    constants
}
