//! The `divided_difference` method.

use super::Method;
use super::identification::{Linearisation, building};
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new(
        "divided_difference",
        "As `extended_kalman`, with first-order divided differences (DD1) over the estimate's own spread in place \
         of derivatives.",
        building::OPTIONS,
    ),
    accepts: |layout, options| building::accepts("divided_difference", layout, options),
    run: |problem, options| building::estimate(problem, options, Linearisation::DividedDifference),
};
