//! The `kalman` method: a linear model corrected by the readings so far.

use super::Method;
use super::linear::filter::Pass;
use super::linear::reconstruction::{OPTIONS, accepts_filter, run};
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new(
        "kalman",
        "A Kalman filter on the building's linear model. It works without a base record.",
        OPTIONS,
    ),
    accepts: |layout, options| accepts_filter("kalman", layout, options),
    run: |problem, options| run(Pass::Filter, problem, options),
};
