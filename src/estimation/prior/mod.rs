//! The `prior` method: the building as declared, shaken by the base record, with no updating.

mod ensemble;

pub(super) use ensemble::{Ensemble, accepts, collapse_warning, sample};

use super::{Estimate, Layout, PlanarMethod, Problem, Property};
use crate::ir::options::Prior;
use crate::outcome::Failure;

impl PlanarMethod for Prior {
    fn accepts(&self, layout: &Layout) -> Result<(), Failure> {
        accepts("prior", layout, self)
    }

    fn honours(&self, property: Property) -> bool {
        property.is_planar()
    }

    fn run(&self, problem: &Problem) -> Result<Estimate, Failure> {
        Ensemble::run(problem, self, &[])?.into_estimate(problem, "count alike, with no updating")
    }
}
