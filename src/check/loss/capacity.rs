//! From a capacity as written to a fragility curve.

use super::Builder;
use crate::check::codes;
use crate::ir::loss::{Capacity, Curve, is_named};
use crate::loss::variables_of;
use crate::probability::{Distribution, Operator, Sampler, Scheme, Uncertain};
use crate::schema::Fields;

impl Builder<'_, '_> {
    pub(super) fn capacity(&mut self, fields: &Fields, field: &str) -> Option<Capacity> {
        let Some((shared, own)) = split(&fields.uncertain(field)?) else {
            return self.fault(
                codes::WRONG_KIND,
                "an uncertain `let` can only multiply or divide a capacity that is drawn for each unit",
                (fields.place_of(field), "mixes the two in another way"),
                "write it like `lognormal(median = 1%, beta = 0.3) * workmanship`",
            );
        };
        Some(Capacity {
            curve: curve_of(&own),
            factor: shared.constant().is_none().then_some(shared),
        })
    }

    /// From the arguments of `curve`.
    pub(super) fn curve(&mut self, arguments: &Fields) -> Option<Capacity> {
        let demands = arguments.numbers("demands")?;
        let fractions = self.checker.expand(arguments, "fractions", demands.len(), "demands")?;
        let points = demands.into_iter().zip(fractions.iter().map(Uncertain::median)).collect();
        let curve = through_points(points).or_else(|| {
            let remedy = "list rising demands, with fractions that never fall";
            self.fault(
                codes::OUT_OF_RANGE,
                "this curve turns back",
                (arguments.place, "not in order"),
                remedy,
            )
        })?;
        Some(Capacity { curve, factor: None })
    }
}

/// Starts from no damage at no demand; `None` if the points are out of order.
pub fn through_points(mut points: Vec<(f64, f64)>) -> Option<Curve> {
    let (first, last) = (*points.first()?, *points.last()?);
    let ordered = points.is_sorted_by(|low, high| low.0 < high.0 && low.1 <= high.1);
    if first.0 > 0.0 {
        points.insert(0, (0.0, 0.0));
    }
    (ordered && first.0 >= 0.0 && first.1 >= 0.0 && last.1 <= 1.0).then_some(Curve::Points(points))
}

/// The demand at which half the units reach the state; infinite if they never do.
pub fn median(capacity: &Capacity) -> f64 {
    let own = match &capacity.curve {
        Curve::Lognormal { log_median, .. } => libm::exp(*log_median),
        Curve::Points(points) if points.last().is_none_or(|last| last.1 < 0.5) => f64::INFINITY,
        Curve::Points(points) => {
            let inverse: Vec<(f64, f64)> =
                points.iter().map(|&(demand, share)| (share, demand)).collect();
            crate::signal::interpolate(&inverse, 0.5)
        }
    };
    own * capacity.factor.as_ref().map_or(1.0, Uncertain::median)
}

/// A product of what the whole building shares and what each unit draws; `None` if it is no product.
fn split(value: &Uncertain) -> Option<(Uncertain, Uncertain)> {
    let variables = variables_of(value);
    match value {
        _ if !variables.iter().any(is_named) => Some((1.0.into(), value.clone())),
        _ if variables.iter().all(is_named) => Some((value.clone(), 1.0.into())),
        Uncertain::Binary(operator @ (Operator::Multiply | Operator::Divide), left, right) => {
            let (left, right) = (split(left)?, split(right)?);
            Some((left.0.combine(*operator, right.0), left.1.combine(*operator, right.1)))
        }
        _ => None,
    }
}

/// Exact for a product of lognormals; any other is tabulated, to within about 0.1% in probability for one
/// distribution and 0.5% for several.
pub fn curve_of(own: &Uncertain) -> Curve {
    const POINTS: usize = 2048;
    if let Some((log_median, variance)) = lognormal(own) {
        return Curve::Lognormal { log_median, beta: variance.sqrt() };
    }
    let variables = variables_of(own);
    let count = if variables.len() == 1 { POINTS } else { 16 * POINTS };
    let sampler = Sampler { seed: 0, scheme: Scheme::LatinHypercube };
    let mut values = own.column(&sampler.draws("capacity", &variables, count));
    values.sort_unstable_by(f64::total_cmp);
    let point = |index: usize| {
        (values[index * (count - 1) / (POINTS - 1)], index as f64 / (POINTS - 1) as f64)
    };
    Curve::Points((0..POINTS).map(point).collect())
}

/// The mean and variance of the logarithm.
fn lognormal(value: &Uncertain) -> Option<(f64, f64)> {
    match value {
        Uncertain::Constant(value) => (*value > 0.0).then(|| (libm::log(*value), 0.0)),
        Uncertain::Draw(_, distribution) => match **distribution {
            Distribution::Lognormal { median, beta } => Some((libm::log(median), beta * beta)),
            _ => None,
        },
        Uncertain::Binary(operator @ (Operator::Multiply | Operator::Divide), left, right) => {
            let (left, right) = (lognormal(left)?, lognormal(right)?);
            let sign = if *operator == Operator::Multiply { 1.0 } else { -1.0 };
            Some((left.0 + sign * right.0, left.1 + right.1))
        }
        _ => None,
    }
}
