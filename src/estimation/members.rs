//! Member demands for methods that ran on a condensed model.

use super::{Estimate, Problem};

pub fn complete(_problem: &Problem, _estimate: &mut Estimate) {}
