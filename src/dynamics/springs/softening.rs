//! Stiffness that falls and damping that grows with the largest drift ratio so far, μ.
//!
//! Porter, Beck, Ching and others, appendix A, equation 45: k = k₀ exp(−γ μ^ρ) and c = δ + λ μ.

use super::{CONSTANTS, Constants, Hysteresis, Law, Memory, Real, padded};
use crate::schema::{Dimension, Field, Kind, Signature};

const DASHPOT: Kind = Kind::not_negative(Dimension::VISCOSITY).uncertain().list();

pub static LAW: Law = Law::of::<Softening>(Signature::new(
    "softening",
    "Secant stiffness `k exp(-gamma mu^rho)` and a story dashpot `dashpot + dashpot_growth mu`, where `mu` is the \
     largest drift ratio so far. Porter and others fitted it to the Van Nuys hotel.",
    &[
        Field::required(
            "gamma",
            Kind::not_negative(Dimension::NONE).uncertain().list(),
            "5",
            "How much stiffness is lost.",
        ),
        Field::required(
            "rho",
            Kind::positive(Dimension::NONE).uncertain().list(),
            "0.4",
            "The power of the drift ratio.",
        ),
        Field::required("dashpot", DASHPOT, "0.5 MN*s/m", "The undamaged story's dashpot."),
        Field::required(
            "dashpot_growth",
            DASHPOT,
            "50 MN*s/m",
            "What a drift ratio of one would add to it.",
        ),
    ],
));

pub(super) struct Softening;

impl Hysteresis for Softening {
    const MEMORY: usize = 2;
    const HAS_DASHPOT: bool = true;

    fn constants(stiffness: f64, height: f64, parameters: &[f64]) -> [f64; CONSTANTS] {
        padded([
            stiffness,
            height,
            parameters[0],
            parameters[1],
            parameters[2],
            parameters[3] / height,
        ])
    }

    #[inline(always)]
    fn force<T: Real>(constants: &Constants<T>, memory: &mut Memory<T>, deformation: T) -> T {
        // New peaks are rare, so the costly secant is kept.
        if deformation.abs().any_above(memory[0]) {
            memory[0] = memory[0].max(deformation.abs());
            Self::retune(constants, memory);
        }
        memory[1] * deformation
    }

    #[inline(always)]
    fn retune<T: Real>(
        [stiffness, height, gamma, rho, ..]: &Constants<T>,
        [reach, secant, ..]: &mut Memory<T>,
    ) {
        *secant = *stiffness
            * (-*gamma * (*rho * (*reach / *height).logarithm()).exponential()).exponential();
    }

    fn dashpot(constants: &[f64; CONSTANTS]) -> [f64; 2] {
        [constants[4], constants[5]]
    }
}
