//! The `extended_kalman` method.

use super::Method;
use super::identification::{Linearisation, building};
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new(
        "extended_kalman",
        "Identifies each story's stiffness and damping together with the motion, by an extended Kalman filter that \
         goes through the record until they settle.",
        building::OPTIONS,
    ),
    accepts: |layout, options| building::accepts("extended_kalman", layout, options),
    run: |problem, options| building::estimate(problem, options, Linearisation::Tangent),
};
