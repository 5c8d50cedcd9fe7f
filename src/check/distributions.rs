//! The distributions, and `each`.

use super::evaluate::{Scope, mismatch};
use super::{Checker, codes, suggest};
use crate::probability::{Distribution, Uncertain};
use crate::schema::{Bounds, Dimension, Field, Fields, Kind, Name, Quantity, Series, Signature};
use crate::source::{Diagnostic, Place};
use crate::syntax::Argument;
use std::sync::Arc;

/// A distribution from its arguments by name, or what is wrong with them.
type Build = fn(&dyn Fn(&str) -> Option<f64>) -> Result<Distribution, &'static str>;

const VALUE: Kind = Kind::quantity(None, Bounds::Any).list();
const POSITIVE: Kind = Kind::quantity(None, Bounds::Positive).list();
const SPREAD: Kind = Kind::quantity(None, Bounds::NotNegative).list();
const RATIO: Kind = Kind::not_negative(Dimension::NONE).list();
const SHAPE: Kind = Kind::positive(Dimension::NONE).list();

static FAMILIES: &[(Signature, Build)] = &[
    (
        Signature::new(
            "lognormal",
            "A positive value whose logarithm is normal. Give `median` or `mean`, and `beta` or `cov`.",
            &[
                Field::optional("median", POSITIVE, "1", "The median."),
                Field::optional("mean", POSITIVE, "5%", "The mean."),
                Field::optional("beta", RATIO, "0.2", "The standard deviation of the logarithm."),
                Field::optional("cov", RATIO, "0.4", "The standard deviation over the mean."),
            ],
        ),
        lognormal,
    ),
    (
        Signature::new(
            "normal",
            "A normal value, truncated where `low` or `high` is given. Give `std` or `cov`.",
            &[
                Field::required("mean", VALUE, "100 t", "The mean before any truncation."),
                Field::optional(
                    "std",
                    SPREAD,
                    "5 t",
                    "The standard deviation before any truncation.",
                ),
                Field::optional("cov", RATIO, "0.05", "The standard deviation over the mean."),
                Field::optional("low", VALUE, "0 t", "The least value."),
                Field::optional("high", VALUE, "150 t", "The greatest value."),
            ],
        ),
        normal,
    ),
    (
        Signature::new("uniform", "Equally likely anywhere from `low` to `high`.", &[LOW, HIGH])
            .by_position(),
        |argument| ends(argument, 0.0, 1.0).map(|(low, high)| Distribution::Uniform { low, high }),
    ),
    (
        Signature::new(
            "triangular",
            "Most likely at `mode`, falling in straight lines to nothing at `low` and `high`.",
            &[LOW, Field::required("mode", VALUE, "18%", "The most likely value."), HIGH],
        ),
        triangular,
    ),
    (
        Signature::new(
            "beta",
            "A value from `low` to `high`, which are 0 and 1 unless given. Give `alpha` and `beta`, or `mean` and `std`.",
            &[
                Field::optional("alpha", SHAPE, "2", "The first shape parameter."),
                Field::optional("beta", SHAPE, "5", "The second shape parameter."),
                Field::optional("mean", VALUE, "30%", "The mean."),
                Field::optional("std", POSITIVE, "10%", "The standard deviation."),
                Field::optional("low", VALUE, "0", "The least value."),
                Field::optional("high", VALUE, "1", "The greatest value."),
            ],
        ),
        beta,
    ),
    (
        Signature::new(
            "gamma",
            "A positive value. Give `shape` and `scale`, or `mean` and `cov`.",
            &[
                Field::optional("shape", SHAPE, "4", "The shape parameter."),
                Field::optional("scale", POSITIVE, "1%", "The mean over the shape."),
                Field::optional("mean", POSITIVE, "4%", "The mean."),
                Field::optional("cov", SHAPE, "0.5", "The standard deviation over the mean."),
            ],
        ),
        gamma,
    ),
];

const LOW: Field = Field::required("low", VALUE, "15%", "The least value.");
const HIGH: Field = Field::required("high", VALUE, "20%", "The greatest value.");

static DISCRETE: Signature = Signature::new(
    "discrete",
    "One of a list of values.",
    &[
        Field::required("values", VALUE, "[2%, 5%]", "The values it can take."),
        Field::optional(
            "probabilities",
            Kind::FRACTION.list(),
            "[30%, 70%]",
            "One for each value, summing to 100%. Equal unless given.",
        ),
    ],
);

static EACH: Signature = Signature::new(
    "each",
    "Draws a distribution anew for each story or soil layer. Without it, all share one draw.",
    &[Field::required(
        "distribution",
        VALUE.uncertain(),
        "lognormal(median = 1, beta = 0.1)",
        "Written in place: it may not be a `let`.",
    )],
)
.by_position();

pub fn signatures() -> impl Iterator<Item = &'static Signature> {
    FAMILIES.iter().map(|(signature, _)| signature).chain([&DISCRETE, &EACH])
}

/// Beyond this a lognormal spans more than eight orders of magnitude.
const WIDEST_BETA: f64 = 3.0;
/// Beyond this a beta or a gamma is as good as known, and its distribution function converges too slowly.
const LARGEST_SHAPE: f64 = 1e4;

fn lognormal(argument: &dyn Fn(&str) -> Option<f64>) -> Result<Distribution, &'static str> {
    let beta = match (argument("beta"), argument("cov")) {
        (Some(beta), None) => beta,
        (None, Some(cov)) if cov <= 5.0 => libm::log1p(cov * cov).sqrt(),
        (None, Some(_)) => {
            return Err("`cov` is a ratio and at most 5: write 40% as `0.4` or `40%`");
        }
        _ => return Err("give either `beta` or `cov`, as in `lognormal(median = 1, beta = 0.2)`"),
    };
    let median = match (argument("median"), argument("mean")) {
        (Some(median), None) => median,
        (None, Some(mean)) => mean * libm::exp(-0.5 * beta * beta),
        _ => {
            return Err(
                "give either `median` or `mean`, as in `lognormal(median = 1, beta = 0.2)`",
            );
        }
    };
    if beta > WIDEST_BETA {
        return Err("`beta` is a ratio and at most 3: write 20% as `0.2` or `20%`");
    }
    Ok(Distribution::Lognormal { median, beta })
}

fn ends(
    argument: &dyn Fn(&str) -> Option<f64>,
    low: f64,
    high: f64,
) -> Result<(f64, f64), &'static str> {
    let (low, high) = (argument("low").unwrap_or(low), argument("high").unwrap_or(high));
    if low <= high { Ok((low, high)) } else { Err("the low end is above the high end: swap them") }
}

fn normal(argument: &dyn Fn(&str) -> Option<f64>) -> Result<Distribution, &'static str> {
    let (mean, (low, high)) =
        (argument("mean").unwrap_or_default(), ends(argument, f64::NEG_INFINITY, f64::INFINITY)?);
    let std = match (argument("std"), argument("cov")) {
        (Some(std), None) => std,
        (None, Some(cov)) => cov * mean.abs(),
        _ => return Err("give either `std` or `cov`, as in `normal(mean = 100 t, std = 5 t)`"),
    };
    if (low - mean).max(mean - high) > 30.0 * std {
        return Err(
            "`low` and `high` cut off the whole distribution: move them nearer to the mean",
        );
    }
    Ok(Distribution::Normal { mean, std, low, high })
}

fn triangular(argument: &dyn Fn(&str) -> Option<f64>) -> Result<Distribution, &'static str> {
    let ((low, high), mode) = (ends(argument, 0.0, 1.0)?, argument("mode").unwrap_or_default());
    if (low..=high).contains(&mode) {
        Ok(Distribution::Triangular { low, mode, high })
    } else {
        Err("put `mode` between `low` and `high`")
    }
}

fn shape(value: f64) -> Result<f64, &'static str> {
    if (0.01..=LARGEST_SHAPE).contains(&value) {
        Ok(value)
    } else {
        Err(
            "its shape must be from 0.01 to 10,000: for so narrow a spread use `normal`, for so wide a one `discrete`",
        )
    }
}

fn beta(argument: &dyn Fn(&str) -> Option<f64>) -> Result<Distribution, &'static str> {
    let (low, high) = ends(argument, 0.0, 1.0)?;
    let (alpha, beta) = match ["alpha", "beta", "mean", "std"].map(argument) {
        [Some(alpha), Some(beta), None, None] => (alpha, beta),
        [None, None, Some(mean), Some(std)] => {
            let (mean, std) = ((mean - low) / (high - low), std / (high - low));
            let total = mean * (1.0 - mean) / (std * std) - 1.0;
            if total.is_nan() || total <= 0.0 {
                return Err("no value between `low` and `high` has this mean and so large a `std`");
            }
            (mean * total, (1.0 - mean) * total)
        }
        _ => return Err("give `alpha` and `beta`, or `mean` and `std`"),
    };
    Ok(Distribution::Beta { alpha: shape(alpha)?, beta: shape(beta)?, low, high })
}

fn gamma(argument: &dyn Fn(&str) -> Option<f64>) -> Result<Distribution, &'static str> {
    match ["shape", "scale", "mean", "cov"].map(argument) {
        [Some(given), Some(scale), None, None] => {
            Ok(Distribution::Gamma { shape: shape(given)?, scale })
        }
        [None, None, Some(mean), Some(cov)] => {
            Ok(Distribution::Gamma { shape: shape(1.0 / (cov * cov))?, scale: mean * cov * cov })
        }
        _ => Err("give `shape` and `scale`, or `mean` and `cov`"),
    }
}

fn discrete(fields: &Fields) -> Result<Distribution, &'static str> {
    let values = fields.numbers("values").unwrap_or_default();
    let probabilities = fields
        .numbers("probabilities")
        .unwrap_or_else(|| vec![1.0 / values.len() as f64; values.len()]);
    let total: f64 = probabilities.iter().sum();
    if probabilities.len() != values.len() || (total - 1.0).abs() > 1e-3 {
        return Err("give one probability for each value, summing to 100%");
    }
    let mut outcomes: Vec<(f64, f64)> = values
        .into_iter()
        .zip(probabilities)
        .filter(|(_, share)| *share > 0.0)
        .map(|(value, share)| (value, share / total))
        .collect();
    outcomes.sort_by(|left, right| left.0.total_cmp(&right.0));
    Ok(Distribution::Discrete(outcomes))
}

impl Checker<'_> {
    pub(super) fn distribution(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        place: Place,
        scope: &mut Scope,
    ) -> Option<Quantity> {
        let Some(signature) = signatures().find(|signature| signature.name == name.text) else {
            return self.unknown_distribution(name);
        };
        if let (true, [Argument { value, .. }]) = (name.text == EACH.name, arguments) {
            let outer = scope.each.replace(place);
            let drawn = self.evaluate(value, scope);
            scope.each = outer;
            return drawn;
        }
        let fields = self.arguments(signature, arguments, place, scope.key());
        let mut given = Vec::new();
        for (name, entry) in &fields.entries {
            given.push((*name, fields.quantity(name)?, entry.place));
        }
        let dimension = self.shared_dimension(signature, &given)?;
        let variable = scope.next_variable();
        let draw = |distribution| match scope.each {
            Some(_) => Uncertain::Each(variable.clone(), Arc::new(distribution)),
            None => Uncertain::Draw(variable.clone(), Arc::new(distribution)),
        };
        let series = match FAMILIES.iter().find(|(family, _)| family.name == name.text) {
            Some((_, build)) => {
                let length = self.common_length(
                    &given
                        .iter()
                        .map(|(_, quantity, place)| (&quantity.series, *place))
                        .collect::<Vec<_>>(),
                )?;
                let element = |index| {
                    build(&|name| fields.quantity(name)?.series.get(index).constant()).map(draw)
                };
                let elements: Result<Vec<_>, _> = (0..length.unwrap_or(1)).map(element).collect();
                elements.map(|elements| Series::build(length, |index| elements[index].clone()))
            }
            None if name.text == DISCRETE.name => {
                discrete(&fields).map(|distribution| Series::Same(draw(distribution)))
            }
            None => return None,
        };
        match series {
            Ok(series) => Some(Quantity { series, dimension }),
            Err(remedy) => {
                let fault = Diagnostic::error(
                    codes::OUT_OF_RANGE,
                    format!("these arguments do not define a `{}` distribution", name.text),
                );
                self.fail(fault.at(place, "no such distribution").help(remedy))
            }
        }
    }

    /// The dimension of the arguments that are in the value's own unit.
    fn shared_dimension(
        &mut self,
        signature: &Signature,
        given: &[(&str, &Quantity, Place)],
    ) -> Option<Dimension> {
        let mut values = signature.arguments.iter().filter(
            |field| matches!(field.kind, Kind::Quantity(measure) if measure.dimension.is_none()),
        );
        let mut next = || {
            values
                .find_map(|field| given.iter().find(|(name, ..)| *name == field.name))
                .map(|(_, quantity, place)| (quantity.dimension, *place))
        };
        let Some(first) = next() else { return Some(Dimension::NONE) };
        match std::iter::from_fn(next).find(|other| other.0 != first.0) {
            Some(other) => self.fail(mismatch(
                &format!("the values in `{}` must have one dimension", signature.name),
                [first, other],
            )),
            None => Some(first.0),
        }
    }

    fn unknown_distribution(&mut self, name: &Name) -> Option<Quantity> {
        let remedy = match name.text.as_str() {
            "truncated_normal" | "truncnorm" => Some("give `normal` a `low` or a `high`".into()),
            "gaussian" | "gauss" => Some("did you mean `normal`?".into()),
            "sqrt" => Some("write a square root as `(x)^0.5`".into()),
            other => suggest::remedy(
                other,
                &signatures().map(|signature| signature.name).collect::<Vec<_>>(),
            ),
        };
        let fault = Diagnostic::error(
            codes::UNKNOWN_NAME,
            format!("there is no distribution named `{}`", name.text),
        );
        self.fail(fault.at(name.place, "not a distribution").help(remedy.unwrap_or_default()))
    }
}
