//! Checks a quantity's dimension, shape and range against its field.

use super::{Checker, codes};
use crate::probability::Uncertain;
use crate::schema::{Bounds, Dimension, Field, Measure, Quantity, Series};
use crate::source::Diagnostic;
use crate::syntax::{Expression, Form};

/// Sizes in SI beyond which a value is a slip, and its square or product could overflow.
const LARGEST: f64 = 1e18;
const SMALLEST: f64 = 1e-18;

/// A fraction's distribution may pass 100% beyond this score, which one draw in 4,000 does.
const NEGLIGIBLE_TAIL: f64 = 3.5;

impl Checker<'_> {
    pub(super) fn measures_up(
        &mut self,
        quantity: &Quantity,
        measure: Measure,
        field: &Field,
        written: &Expression,
    ) -> bool {
        let fault = wrong_dimension(quantity.dimension, measure, field, written)
            .or_else(|| wrong_shape(quantity, measure, field, written))
            .or_else(|| {
                let values = quantity.series.written();
                let mut distinct = values
                    .iter()
                    .enumerate()
                    .filter(|(index, value)| *index == 0 || values[index - 1] != **value);
                distinct.find_map(|(index, value)| {
                    let fault = out_of_bounds(value, measure.bounds, field, written)?;
                    Some(if values.len() > 1 {
                        Diagnostic {
                            message: format!("{} (value {} of the list)", fault.message, index + 1),
                            ..fault
                        }
                    } else {
                        fault
                    })
                })
            });
        fault.map(|fault| self.report(fault)).is_none()
    }
}

fn wrong_dimension(
    found: Dimension,
    measure: Measure,
    field: &Field,
    written: &Expression,
) -> Option<Diagnostic> {
    let expected = measure.dimension.filter(|expected| !expected.matches(found))?;
    let (name, (wanted, _), (given, _)) = (field.name, expected.describe(), found.describe());
    if found == Dimension::NONE {
        let fault = Diagnostic::error(
            codes::MISSING_UNIT,
            format!("`{name}` is {wanted}, and needs a unit"),
        );
        return Some(fault.at(written.place, "this has no unit").help(field.advice()));
    }
    let remedy = match (expected, found) {
        (Dimension::MASS, Dimension::FORCE) => {
            "a force is a `weight`; `lb` and `kip` are forces, `lbm`, `kg` and `t` masses".into()
        }
        (Dimension::FORCE, Dimension::MASS) => {
            "`t` and `kg` are masses; their weights are `tf` and `kgf`".into()
        }
        (Dimension::MASS, Dimension::ACCELERATION) => {
            "`g` is standard gravity, not a gram; write `kg` or `t`".into()
        }
        _ => field.advice(),
    };
    Some(
        Diagnostic::error(codes::WRONG_UNIT, format!("`{name}` is {wanted}, not {given}"))
            .at(written.place, format!("this is {given}"))
            .help(remedy),
    )
}

fn wrong_shape(
    quantity: &Quantity,
    measure: Measure,
    field: &Field,
    written: &Expression,
) -> Option<Diagnostic> {
    let values = quantity.series.written();
    let (message, label) = if !measure.list && matches!(quantity.series, Series::List(_)) {
        ("takes a single value", "this is a list")
    } else if !measure.uncertain && values.iter().any(|value| value.constant().is_none()) {
        ("must be known exactly", "this is uncertain")
    } else if !measure.list && values.iter().any(Uncertain::has_each) {
        ("takes a single value", "`each` makes one for every story")
    } else {
        return None;
    };
    Some(
        Diagnostic::error(codes::WRONG_KIND, format!("`{}` {message}", field.name))
            .at(written.place, label)
            .help(field.advice()),
    )
}

fn out_of_bounds(
    value: &Uncertain,
    bounds: Bounds,
    field: &Field,
    written: &Expression,
) -> Option<Diagnostic> {
    let (name, median, (least, greatest)) = (field.name, value.median(), value.support());
    let out_of_range = |message: String, label: &str, remedy| {
        Some(Diagnostic::error(codes::OUT_OF_RANGE, message).at(written.place, label).help(remedy))
    };
    let is_too_low = |number: f64| match bounds {
        Bounds::Any => false,
        Bounds::Positive => number <= 0.0,
        Bounds::NotNegative | Bounds::Fraction => number < 0.0,
    };
    let rule = if bounds == Bounds::Positive { "must be above zero" } else { "cannot be negative" };
    if is_too_low(median) {
        return out_of_range(
            format!("`{name}` {rule}"),
            if median == 0.0 { "this is zero" } else { "this is negative" },
            field.advice(),
        );
    }
    if bounds == Bounds::Fraction && median > 1.0 {
        let remedy = match &written.form {
            Form::Number(digits, None) if median <= 100.0 => format!("did you mean `{digits}%`?"),
            _ => format!("a bare number is not a percentage; {}", field.advice()),
        };
        return out_of_range(
            format!("`{name}` cannot be more than 100%"),
            &format!("this is {:.0}%", median * 100.0),
            remedy,
        );
    }
    let impossible = |message: String, label: &str, remedy: &str| {
        Some(
            Diagnostic::error(codes::IMPOSSIBLE_DRAW, message)
                .at(written.place, label)
                .help(remedy),
        )
    };
    if is_too_low(least) {
        let label = if least == 0.0 { "this can be zero" } else { "this can go negative" };
        return impossible(
            format!("`{name}` {rule}, but its distribution allows it"),
            label,
            "use `lognormal`, or give `normal` a `low` to truncate it",
        );
    }
    if bounds == Bounds::Fraction && value.reach(NEGLIGIBLE_TAIL).1 > 1.0 {
        return impossible(
            format!("`{name}` cannot be more than 100%, but its distribution can"),
            "this can pass 100%",
            "narrow it, or use `beta`, `uniform` or `triangular`",
        );
    }
    if !(median.abs() <= LARGEST && least.is_finite() && greatest.is_finite())
        || (bounds == Bounds::Positive && median < SMALLEST)
    {
        return out_of_range(
            format!("`{name}` is beyond any physical size"),
            "absurdly large or small",
            format!("check its exponent, its unit and any divisor; {}", field.advice()),
        );
    }
    None
}
