//! The units of pelicun's tables. Their names are case-sensitive: `G` is not `g`.

use super::sheet::Fault;
use crate::schema::units::{FOOT, GRAVITY, INCH};
use crate::schema::{Dimension, Unit};
use crate::source::text::{Decimal, excerpt};

const UNITS: &[(&[&str], f64, Dimension)] = &[
    (&["ea", "EA", "unitless", "rad"], 1.0, Dimension::NONE),
    (&["%"], 0.01, Dimension::NONE),
    (&["m"], 1.0, Dimension::LENGTH),
    (&["cm"], 0.01, Dimension::LENGTH),
    (&["mm"], 0.001, Dimension::LENGTH),
    (&["in", "inch"], INCH, Dimension::LENGTH),
    (&["ft", "LF"], FOOT, Dimension::LENGTH),
    (&["m2", "m^2", "m²"], 1.0, Dimension::AREA),
    (&["cm2"], 1e-4, Dimension::AREA),
    (&["mm2"], 1e-6, Dimension::AREA),
    (&["in2", "inch2"], INCH * INCH, Dimension::AREA),
    (&["ft2", "SF", "ft^2", "ft²"], FOOT * FOOT, Dimension::AREA),
    (&["m3"], 1.0, Dimension::VOLUME),
    (&["ft3"], FOOT * FOOT * FOOT, Dimension::VOLUME),
    (&["mps", "m/s"], 1.0, Dimension::VELOCITY),
    (&["cmps", "cm/s"], 0.01, Dimension::VELOCITY),
    (&["inps", "inchps"], INCH, Dimension::VELOCITY),
    (&["ftps"], FOOT, Dimension::VELOCITY),
    (&["mps2", "m/s2", "m/s^2", "m/s²"], 1.0, Dimension::ACCELERATION),
    (&["cmps2", "gal"], 0.01, Dimension::ACCELERATION),
    (&["g"], GRAVITY, Dimension::ACCELERATION),
    (&["inps2", "inchps2"], INCH, Dimension::ACCELERATION),
    (&["ftps2"], FOOT, Dimension::ACCELERATION),
];

/// A unit, perhaps after a count as in `100 LF`. `owner` begins the message.
pub fn unit(text: &str, owner: &str) -> Result<Unit, Fault> {
    let (count, name) = match text.rsplit_once(char::is_whitespace) {
        Some((count, name)) => {
            (Decimal::Point.number(count.trim()).filter(|&count| count > 0.0), name)
        }
        None => (Some(1.0), text),
    };
    let known = UNITS.iter().find(|(names, ..)| names.contains(&name));
    count
        .zip(known)
        .map(|(count, &(_, factor, dimension))| Unit { factor: count * factor, dimension })
        .ok_or_else(|| {
            let names: Vec<&str> =
                UNITS.iter().flat_map(|(names, ..)| names.iter().copied()).collect();
            let remedy = crate::check::suggest::remedy(name, &names).unwrap_or_default();
            let what = if text.is_empty() {
                "no unit".into()
            } else {
                format!("the unknown unit `{}`", excerpt(text))
            };
            Fault::new(format!("{owner} has {what}"), remedy)
        })
}

/// The same, where it must have a dimension.
pub fn unit_of(text: &str, owner: &str, wanted: Option<Dimension>) -> Result<Unit, Fault> {
    let unit = unit(text, owner)?;
    let Some(wanted) = wanted.filter(|&wanted| wanted != unit.dimension) else { return Ok(unit) };
    let fitting = UNITS
        .iter()
        .filter(|(.., dimension)| *dimension == wanted)
        .map(|(names, ..)| format!("`{}`", names[0]));
    let message = format!("{owner} is in `{text}`, but must be {}", wanted.describe().0);
    Err(Fault::new(message, format!("use one of {}", fitting.collect::<Vec<_>>().join(", "))))
}
