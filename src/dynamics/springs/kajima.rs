//! The softening law in the form that the Kajima study filters, whose parameters may take any sign.
//!
//! Porter, Beck, Ching and others, equation 5-2: k = k₀ exp(−e^γ μ^(e^ρ)) and c = δ (1 + e^λ μ) k₀.

use super::softening::Softening;
use super::{CONSTANTS, Hysteresis, Law};
use crate::schema::{Dimension, Field, Kind, Signature};

const LOGARITHM: Kind = Kind::signed(Dimension::NONE).uncertain().list();

pub static LAW: Law = Law {
    constants,
    ..Law::of::<Softening>(Signature::new(
        "kajima",
        "Secant stiffness `k exp(-e^gamma mu^(e^rho))` and a story dashpot `delta (1 + e^lambda mu) k`, where `mu` \
         is the largest drift ratio so far. Porter and others used it for the Kajima office.",
        &[
            Field::required(
                "gamma",
                LOGARITHM,
                "1.8",
                "The logarithm of how much stiffness is lost.",
            ),
            Field::required(
                "rho",
                LOGARITHM,
                "-1.6",
                "The logarithm of the power of the drift ratio.",
            ),
            Field::required(
                "delta",
                Kind::not_negative(Dimension::TIME).uncertain().list(),
                "0.0036 s",
                "The undamaged story's dashpot over its stiffness.",
            ),
            Field::required(
                "lambda",
                LOGARITHM,
                "3.9",
                "The logarithm of how fast the dashpot grows.",
            ),
        ],
    ))
};

fn constants(stiffness: f64, height: f64, parameters: &[f64]) -> [f64; CONSTANTS] {
    let [gamma, rho, lambda] = [0, 1, 3].map(|index| libm::exp(parameters[index]));
    let dashpot = parameters[2] * stiffness;
    Softening::constants(stiffness, height, &[gamma, rho, dashpot, dashpot * lambda])
}
