//! The `prior` method: the building as declared, shaken by the base record, with no updating.

mod ensemble;

pub(super) use ensemble::{Ensemble, MODELS, accepts};

use super::{Estimate, Method, Problem};
use crate::outcome::Failure;
use crate::schema::{Fields, Signature};

pub static METHOD: Method = Method {
    signature: Signature::new(
        "prior",
        "Runs models drawn from the building as declared under the base record. The upper sensors are not used.",
        &[MODELS],
    ),
    accepts: |layout, options| accepts("prior", layout, options),
    run,
};

fn run(problem: &Problem, options: &Fields) -> Result<Estimate, Failure> {
    Ensemble::run(problem, options, &[])?.into_estimate(problem, "count alike, with no updating")
}
