//! Stiffness that falls and damping that grows with the largest drift ratio so far, μ.
//!
//! Porter, Beck, Ching and others, appendix A, equation 45: k = k₀ exp(−γ μ^ρ) and c = δ + λ μ.

use super::{CONSTANTS, Constants, Hysteresis, Lanes, Law, Memory, padded};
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
    fn force<const N: usize>(
        constants: &Constants<N>,
        memory: &mut Memory<N>,
        deformation: Lanes<N>,
    ) -> Lanes<N> {
        // New peaks are rare, so the costly secant is kept; but a filter changes a lone spring's parameters.
        if N == 1 || deformation.abs().any_above(memory[0]) {
            soften(constants, memory, &deformation);
        }
        memory[1] * deformation
    }

    fn dashpot(constants: &[f64; CONSTANTS]) -> [f64; 2] {
        [constants[4], constants[5]]
    }
}

fn soften<const N: usize>(
    [stiffness, height, gamma, rho, ..]: &Constants<N>,
    [reach, secant, ..]: &mut Memory<N>,
    deformation: &Lanes<N>,
) {
    for lane in 0..N {
        if N > 1 && deformation.0[lane].abs() <= reach.0[lane] {
            continue;
        }
        reach.0[lane] = reach.0[lane].max(deformation.0[lane].abs());
        let power = libm::exp(rho.0[lane] * libm::log(reach.0[lane] / height.0[lane]));
        secant.0[lane] = stiffness.0[lane] * libm::exp(-gamma.0[lane] * power);
    }
}
