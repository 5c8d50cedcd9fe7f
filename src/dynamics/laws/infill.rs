//! A frame with brittle panels: a `clough` spring beside one that crumbles.
//!
//! The panels follow Popovics's curve with an exponent of two, F = k d / (1 + (d / dₚ)²), which peaks at dₚ. They
//! unload to the origin.

use super::clough::Clough;
use super::law::{Constants, Description, ForceLaw, Memory, Parameter, Quantity, Role};
use crate::lanes::Real;

/// The frame needs some stiffness of its own.
const MAX_SHARE: f64 = 0.99;
const OF_FRAME: usize = Clough::DESCRIPTION.parameters.len();

const PARAMETERS: [Parameter; OF_FRAME + 2] = {
    let mut all = [Parameter::optional(
        "panel_share",
        Quantity::Fraction,
        "80%",
        "The panels' share of the story's initial stiffness. It is 0 in an open story.",
    ); OF_FRAME + 2];
    all[OF_FRAME + 1] = Parameter::optional(
        "panel_drift",
        Quantity::Positive,
        "0.3%",
        "The drift ratio at which the panels carry most. At five times that, 38% of their force is left.",
    );
    let mut index = 0;
    while index < OF_FRAME {
        all[index] = Clough::DESCRIPTION.parameters[index];
        index += 1;
    }
    all
};

pub struct Infill;

impl ForceLaw for Infill {
    const DESCRIPTION: Description = Description {
        name: "infill",
        role: Role::Spring,
        doc: "A frame with masonry panels, which crack, crumble and leave a soft story. The bare frame follows \
              `clough`, and the `strength` is its own.",
        parameters: &PARAMETERS,
    };
    const CONSTANTS: usize = Clough::CONSTANTS + 2;
    const MEMORY: usize = Clough::MEMORY + 1;

    #[inline]
    fn constants(stiffness: f64, height: f64, parameters: &[f64]) -> Constants<f64> {
        let of_panels = stiffness * parameters[OF_FRAME].min(MAX_SHARE);
        let mut constants = Clough::constants(stiffness - of_panels, height, parameters);
        constants[Clough::CONSTANTS] = of_panels;
        constants[Clough::CONSTANTS + 1] = (parameters[OF_FRAME + 1] * height).recip();
        constants
    }

    #[inline(always)]
    fn force<T: Real>(constants: &Constants<T>, memory: &mut Memory<T>, deformation: T) -> T {
        let (stiffness, per_peak) =
            (constants[Clough::CONSTANTS], constants[Clough::CONSTANTS + 1]);
        memory[Clough::MEMORY].raise(deformation.abs() * per_peak);
        let reached = memory[Clough::MEMORY];
        Clough::force(constants, memory, deformation)
            + stiffness * deformation / (reached * reached + 1.0)
    }

    #[inline(always)]
    fn reconcile<T: Real>(constants: &Constants<T>, memory: &mut Memory<T>) {
        Clough::reconcile(constants, memory);
    }
}
