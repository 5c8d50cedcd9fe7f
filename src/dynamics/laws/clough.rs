//! A spring whose loops run continuously from bilinear to peak-oriented, pinched and degrading.
//!
//! Three parts act side by side: a linear one, a small elastic-plastic one that gives way early (cracking, and
//! the friction of partitions), and the main one, which reloads toward its past peak (Clough and Johnston).

use super::bilinear::{HARDENING, STRENGTH};
use super::law::{Constants, Description, ForceLaw, Memory, Parameter, Quantity, Role, padded};
use crate::lanes::Real;

/// The share of its strength that a spring can lose, however long it is cycled.
const MAX_LOSS: f64 = 0.5;
/// The main part needs some stiffness, so hardening and early cracking stop short of the whole.
const MAX_SHARE: f64 = 0.99;

pub struct Clough;

impl ForceLaw for Clough {
    const DESCRIPTION: Description = Description {
        name: "clough",
        role: Role::Spring,
        doc: "Any loop from bilinear and kinematic, with every further argument at 0, to peak-oriented, pinched and \
              degrading. It is the law that `auto` fits in place of `bilinear`, `trilinear` and `pinching`.",
        parameters: &[
            STRENGTH,
            HARDENING,
            Parameter::optional(
                "cracking_loss",
                Quantity::Fraction,
                "20%",
                "The share of the initial stiffness that gives way before yield.",
            ),
            Parameter::optional(
                "cracking_onset",
                Quantity::Fraction,
                "20%",
                "The deformation at which it does, as a share of that at yield.",
            ),
            Parameter::optional(
                "peak_orientation",
                Quantity::Fraction,
                "70%",
                "At 0 it reloads elastically to its full strength, and at 100% it aims at its furthest point.",
            ),
            Parameter::optional(
                "pinch",
                Quantity::Fraction,
                "50%",
                "At 0 it reloads along a line, and at 100% along a parabola that starts flat.",
            ),
            Parameter::optional(
                "unloading",
                Quantity::Fraction,
                "35%",
                "Its flexibility in unloading grows by this times `sqrt(ductility) - 1`.",
            ),
            Parameter::optional(
                "deterioration",
                Quantity::Fraction,
                "0.1%",
                "The share of strength lost for each yield deformation of accumulated slip, up to half in all.",
            ),
        ],
    };
    const CONSTANTS: usize = 11;
    const MEMORY: usize = 9;

    #[inline]
    fn constants(stiffness: f64, _height: f64, parameters: &[f64]) -> Constants<f64> {
        let [
            strength,
            hardening,
            cracking,
            onset,
            peak_orientation,
            pinch,
            unloading,
            deterioration,
        ] = std::array::from_fn(|index| parameters[index]);
        let crack_stiffness = stiffness * cracking.min(MAX_SHARE);
        let cracked = stiffness - crack_stiffness;
        let linear = cracked * hardening.min(MAX_SHARE);
        let yielding = strength / (cracked + crack_stiffness * onset);
        let main_strength = (cracked - linear) * yielding;
        padded([
            yielding,
            yielding.recip(),
            (cracked - linear).recip(),
            unloading,
            linear,
            crack_stiffness,
            crack_stiffness * onset * yielding,
            main_strength,
            peak_orientation,
            pinch,
            deterioration / main_strength,
        ])
    }

    /// `forward` and `backward` are the sizes of the largest deformations each way, or else that at yield. `crossing`
    /// is the deformation at which the main force last changed sign.
    #[inline(always)]
    fn force<T: Real>(constants: &Constants<T>, memory: &mut Memory<T>, deformation: T) -> T {
        let [
            yielding,
            per_yielding,
            _,
            _,
            linear,
            crack_stiffness,
            crack_strength,
            strength,
            peak_orientation,
            pinch,
            deterioration,
            ..,
        ] = *constants;
        let [forward, backward, flexibility, stiffness, last, main, crack, crossing, lost, ..] =
            memory;
        let (zero, one) = (deformation.like(0.0), deformation.like(1.0));
        let change = deformation - *last;
        let trial = *main + change * *stiffness;
        let unloaded = *last - *main * *flexibility;
        *crossing = (trial * *main).if_above(zero, *crossing, unloaded).unmasked();

        let (sign, target) =
            (trial.if_above(zero, one, -one), trial.if_above(zero, *forward, *backward));
        let span = (target - sign * *crossing).max(yielding);
        let along = (sign * (deformation - *crossing) / span).max(zero).min(one);
        let pinch = pinch * (target * per_yielding - one).min(one);
        let lacking = (one - along) * (pinch * along + one);
        let size = trial.abs().min(strength * (one - *lost) * (one - peak_orientation * lacking));
        *lost = (*lost + deterioration * (trial.abs() - size)).min(one.like(MAX_LOSS));
        *main = sign * size;
        *crack = (*crack + crack_stiffness * change).min(crack_strength).max(-crack_strength);
        *last = deformation;
        let force = *main + *crack + linear * deformation;

        // New peaks are rare, so the costly unloading stiffness is kept between them.
        if (deformation - *forward).max(-deformation - *backward).any_above(zero) {
            (*forward, *backward) = (forward.max(deformation), backward.max(-deformation));
            Self::reconcile(constants, memory);
        }
        force
    }

    #[inline(always)]
    fn reconcile<T: Real>(
        [yielding, per_yielding, initial_flexibility, unloading, ..]: &Constants<T>,
        [forward, backward, flexibility, stiffness, ..]: &mut Memory<T>,
    ) {
        (*forward, *backward) = (forward.max(*yielding), backward.max(*yielding));
        let ductility = forward.max(*backward) * *per_yielding;
        *flexibility = *initial_flexibility * (*unloading * (ductility.sqrt() - 1.0) + 1.0);
        *stiffness = ductility.like(1.0) / *flexibility;
    }
}
