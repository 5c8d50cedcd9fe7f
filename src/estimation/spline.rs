//! The `spline` method: interpolation over elevation, with no model.

use super::linear::basis::{self, Ends};
use super::{Estimate, Layout, Method, Problem};
use crate::outcome::Failure;
use crate::schema::{Field, Fields, Kind, Signature};

pub static METHOD: Method = Method {
    signature: Signature::new(
        "spline",
        "Interpolates between the sensors over elevation. It needs no model and gives no intervals.",
        &[
            Field::defaulted(
                "shape",
                Kind::Choice(&["cubic", "linear"]),
                "cubic",
                "A cubic spline, or straight lines between the sensors.",
            ),
            Field::defaulted(
                "ends",
                Kind::Choice(&["natural", "shear", "flexure"]),
                "natural",
                "The cubic's ends: no curvature at base and roof (`natural`), no slope at either \
                 (`shear`), or no slope at the base and no curvature at the roof (`flexure`).",
            ),
            basis::LOW_PASS,
        ],
    ),
    accepts,
    run,
};

fn accepts(layout: &Layout, options: &Fields) -> Result<(), Failure> {
    if options.choice("shape") == Some("linear") && options.is_given("ends") {
        return Err(Failure::new("straight lines have no `ends`", "remove `ends` or `shape`"));
    }
    basis::accepts("spline", layout)
}

fn run(problem: &Problem, options: &Fields) -> Result<Estimate, Failure> {
    let levels = basis::levels(problem);
    let (ends, name) = match options.choice("ends") {
        Some("shear") => (Ends::Shear, "shear"),
        Some("flexure") => (Ends::Flexure, "flexure"),
        _ => (Ends::Natural, "natural"),
    };
    let (basis, shape) = if options.choice("shape") == Some("linear") {
        (basis::linear(problem.heights, &levels), "Straight lines".into())
    } else {
        (basis::spline(problem.heights, &levels, ends), format!("A cubic spline with {name} ends"))
    };
    let approach = format!("{shape} through {} sensors.", levels.len());
    Ok(Estimate { approach: Some(approach), ..basis::fit_with(problem, &basis, options)? })
}
