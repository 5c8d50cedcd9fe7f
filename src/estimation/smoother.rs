//! The `smoother` method: a linear model corrected by the whole record.

use super::Method;
use super::linear::filter::Pass;
use super::linear::reconstruction::{OPTIONS, accepts_filter, run};
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new(
        "smoother",
        "The Rauch-Tung-Striebel smoother: `kalman`, with later readings used too. It works without a base record.",
        OPTIONS,
    ),
    accepts: |layout, options| accepts_filter("smoother", layout, options),
    run: |problem, options| run(Pass::Smoother, problem, options),
};
