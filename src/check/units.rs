//! Reads compound units such as `kip*s^2/in`.

use super::{Checker, codes, suggest};
use crate::schema::units::{CURRENCIES, UNITS};
use crate::schema::{Name, Unit};
use crate::source::Diagnostic;

/// Spellings from other programs and from papers, with what to write instead.
const OTHER_SPELLINGS: &[(&str, &str)] = &[
    ("sec", "`s`"),
    ("secs", "`s`"),
    ("hr", "`h`"),
    ("feet", "`ft`"),
    ("inches", "`in`"),
    ("meter", "`m`"),
    ("meters", "`m`"),
    ("sf", "`ft^2`"),
    ("sqft", "`ft^2`"),
    ("lf", "`ft`"),
    ("knm", "`kN*m`"),
    ("k", "`kip`, or the number in full"),
    ("ton", "`t` for a tonne, `tf` for its weight, or `kip` for half a short ton"),
    ("tons", "`t` for a tonne, `tf` for its weight, or `kip` for half a short ton"),
    ("percent", "`%`"),
    ("pct", "`%`"),
    ("dollars", "`USD`"),
    ("yen", "`JPY`"),
    ("ea", "a count with no unit"),
    ("each", "a count with no unit"),
];

fn remedy_for(symbol: &str) -> String {
    let lower = symbol.to_lowercase();
    let stem = symbol.trim_end_matches(|last: char| last.is_ascii_digit());
    let symbols: Vec<&str> =
        UNITS.iter().map(|unit| unit.0).chain(CURRENCIES.iter().copied()).collect();
    let by_name = UNITS
        .iter()
        .find(|unit| unit.1 == lower || Some(unit.1) == lower.strip_suffix('s'))
        .map(|unit| unit.0);
    let by_case = symbols
        .iter()
        .copied()
        .find(|known| known.to_lowercase() == lower || Some(*known) == symbol.strip_suffix('s'));
    if let Some((_, instead)) = OTHER_SPELLINGS.iter().find(|(spelling, _)| *spelling == lower) {
        format!("write {instead}")
    } else if stem != symbol && Unit::named(stem).is_some() {
        format!("write a power with `^`: `{stem}^{}`", &symbol[stem.len()..])
    } else if let Some(meant) = by_case.or(by_name).or_else(|| suggest::nearest(symbol, &symbols)) {
        format!("did you mean `{meant}`?")
    } else {
        "`rtle explain units` lists them".into()
    }
}

impl Checker<'_> {
    pub(super) fn unit(&mut self, written: &Name) -> Option<Unit> {
        if written.text == "rad/s" {
            return Some(Unit::RADIAN_PER_SECOND);
        }
        let (mut unit, mut divides) = (Unit::ONE, false);
        for factor in written.text.split_inclusive(['*', '/']) {
            let bare = factor.trim_end_matches(['*', '/']);
            let (symbol, power) = bare.split_once('^').unwrap_or((bare, "1"));
            let Some(named) = Unit::named(symbol) else {
                return self.unknown_unit(symbol, written);
            };
            let power = power.parse::<f64>().unwrap_or(f64::NAN) * if divides { -1.0 } else { 1.0 };
            let Some(dimension) = unit.dimension.times(named.dimension, power) else {
                let fault = Diagnostic::error(
                    codes::WRONG_UNIT,
                    format!("`{}` is not a sensible unit", written.text),
                );
                return self.fail(
                    fault
                        .at(written.place, "here")
                        .help("powers are small whole numbers, and currencies never convert"),
                );
            };
            let size = libm::pow(named.factor, power.abs());
            unit = Unit {
                factor: if power < 0.0 { unit.factor / size } else { unit.factor * size },
                dimension,
            };
            divides = factor.ends_with('/');
        }
        Some(unit)
    }

    fn unknown_unit(&mut self, symbol: &str, written: &Name) -> Option<Unit> {
        let remedy = match self.binding(symbol, written.place.file) {
            Some(_) => format!(
                "to multiply or divide by the `let` named `{symbol}`, write `*` or `/` with spaces around it"
            ),
            None => remedy_for(symbol),
        };
        self.fail(
            Diagnostic::error(codes::UNKNOWN_UNIT, format!("`{symbol}` is not a unit"))
                .at(written.place, "unknown unit")
                .help(remedy),
        )
    }
}
