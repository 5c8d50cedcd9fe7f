//! The `site` block: shaking that is known from a ShakeMap or from stated spectral values.

mod shakemap;
mod strength;

use super::building::BUILDING;
use super::estimators::ESTIMATOR;
use super::program::Program;
use super::{Blocks, Checker, codes};
use crate::ir::building::Building;
use crate::ir::site::{Motions, Site};
use crate::probability::{Distribution, Uncertain};
use crate::schema::units::GRAVITY;
use crate::schema::{BlockKind, Dimension, Field, Fields, Kind};
use crate::source::{Code, Diagnostic};
use shakemap::{Grid, Reading};

pub static BLOCKS: &[&BlockKind] = &[&SITE, &strength::TYPICAL_STRENGTH];
pub const CODES: &[Code] = &[SHAKEMAP, SITE_UNUSED];

const SHAKEMAP: Code = Code {
    name: "shakemap",
    explanation: "A ShakeMap is the U.S. Geological Survey's `grid.xml`, of version 3 or 4, with PGA and at least one spectral acceleration. Its `uncertainty.xml` must be of the same event. A site off the grid is an error, since the shaking there is not known to be weak.",
};
const SITE_UNUSED: Code = Code {
    name: "site_unused",
    explanation: "A warning: a `site` shakes only a building that has neither sensors nor `demands`. Beside sensors with no base record, the estimator infers the ground's motion from them.",
};

/// Motions are sampled every 0.01 s, and last about a minute at most.
const PERIODS: std::ops::RangeInclusive<f64> = 0.1..=10.0;
const MAX_PERIODS: usize = 32;
/// Beyond any recorded shaking, m/s².
const STRONGEST: f64 = 10.0 * GRAVITY;
const ACCELERATION: Kind = Kind::positive(Dimension::ACCELERATION).uncertain();
const ALONG_Y: [&str; 2] = ["pga_y", "spectrum_y"];
const ANGLE: Kind = Kind::signed(Dimension::NONE);

static SITE: BlockKind = BlockKind::single(
    "site",
    "The shaking at the building, from a ShakeMap or from stated values. A building with no sensor is run through synthetic motions that match it.",
    &[
        Field::optional("latitude", ANGLE, "36.909 deg", "North of the equator."),
        Field::optional("longitude", ANGLE, "-121.756 deg", "East of Greenwich."),
        Field::optional(
            "shakemap",
            Kind::Text,
            "\"grid.xml\"",
            "The U.S. Geological Survey's grid, of version 3 or 4.",
        ),
        Field::optional(
            "uncertainty",
            Kind::Text,
            "\"uncertainty.xml\"",
            "Its grid of standard deviations.",
        ),
        Field::optional("sha256", Kind::Text, "\"9f86d081…\"", "Pins the first grid."),
        Field::optional("uncertainty_sha256", Kind::Text, "\"9f86d081…\"", "Pins the second grid."),
        Field::optional(
            "pga",
            ACCELERATION,
            "0.4 g",
            "In place of a ShakeMap: the peak acceleration of the larger horizontal component.",
        ),
        Field::optional(
            "periods",
            Kind::positive(Dimension::TIME).list(),
            "[0.3, 1, 3] s",
            "Rising, from 0.1 s to 10 s.",
        ),
        Field::optional(
            "spectrum",
            ACCELERATION.list(),
            "[0.9, 0.5, 0.1] g",
            "That component's spectral acceleration at each period, for 5% damping.",
        ),
        Field::optional(
            "pga_y",
            ACCELERATION,
            "0.3 g",
            "Along y, where each direction's shaking is known. `pga` and `spectrum` are then along x.",
        ),
        Field::optional(
            "spectrum_y",
            ACCELERATION.list(),
            "[0.7, 0.4, 0.1] g",
            "Along y, at the same periods.",
        ),
        Field::optional(
            "duration",
            Kind::positive(Dimension::TIME).uncertain(),
            "40 s",
            "From 5% to 95% of the Arias intensity, and kept from 3 s to 120 s. State it for a great earthquake.",
        ),
        Field::defaulted(
            "motions",
            Kind::Whole(8, 1024),
            "16",
            "Their number in each direction. Each shakes 16 models of the building.",
        ),
    ],
);

/// Loads the figures that only a site needs.
pub fn load_library(program: &mut Program) {
    if program.written(SITE.name).next().is_some() {
        program.load_standard("site");
        program.load_standard("typical_strengths");
    }
}

/// So few motions leave more sampling error than these simulations of damage add.
pub const SAMPLES: usize = 2048;

/// Whether the site is all that tells how the building moved. `seen` has the levels with sensors in each direction.
pub fn shakes<T>(blocks: &Blocks, seen: &[T]) -> bool {
    let has = |kind: &str| blocks.0.iter().any(|block| block.kind.name == kind);
    has(SITE.name) && has(BUILDING.name) && !has("demands") && seen.is_empty()
}

/// A building that the site `shakes` gets the strength of its system, unless it has its own.
pub fn check(
    checker: &mut Checker,
    blocks: &Blocks,
    building: Option<&mut Building>,
    seen: &[(crate::ir::Direction, Vec<usize>)],
) -> Option<Site> {
    let fields = &blocks.first(&SITE)?.fields;
    let position = position(checker, fields);
    let mut site = match fields.is_given("shakemap") {
        true => mapped(checker, fields, position?),
        false => stated(checker, fields, position?),
    }?;
    if shakes(blocks, seen) {
        strength::complete(checker, blocks, building?);
        site.motions = Some(motions(checker, blocks, fields)?);
    } else if seen.iter().any(|(_, levels)| levels.first() != Some(&0)) {
        let message = "the building has sensors, so the site does not stand in for its base record";
        let warning = Diagnostic::warning(SITE_UNUSED, message).at(fields.place, "only reported");
        checker.report(warning.help("to shake the building by the site, withhold its sensors"));
    }
    Some(site)
}

fn missing<T>(checker: &mut Checker, fields: &Fields, message: &str, remedy: &str) -> Option<T> {
    let fault = Diagnostic::error(codes::MISSING_FIELD, message);
    checker.fail(fault.at(fields.place, "in this block").help(remedy))
}

fn out_of_range<T>(
    checker: &mut Checker,
    place: crate::source::Place,
    message: &str,
    remedy: &str,
) -> Option<T> {
    checker.fail(
        Diagnostic::error(codes::OUT_OF_RANGE, message).at(place, "outside that").help(remedy),
    )
}

/// The inner `None` is a position that was left out.
fn position(checker: &mut Checker, fields: &Fields) -> Option<Option<[f64; 2]>> {
    match ["latitude", "longitude"].map(|field| fields.is_given(field)) {
        [false, false] if !fields.is_given("shakemap") => return Some(None),
        [true, true] => {}
        _ => {
            let remedy = "write them like `latitude = 36.909 deg, longitude = -121.756 deg`";
            return missing(
                checker,
                fields,
                "the site needs both `latitude` and `longitude`",
                remedy,
            );
        }
    }
    let [latitude, longitude] = [("latitude", 90.0), ("longitude", 360.0)].map(|(field, most)| {
        let degrees = fields.number(field)?.to_degrees();
        if degrees.abs() > most + 1e-9 {
            let message = format!("`{field}` must be within ±{most}°, but is {degrees:.0}°");
            let remedy = "write it with `deg`, since a bare number is in radians; the latitude is north-south";
            return out_of_range(checker, fields.place_of(field), &message, remedy);
        }
        Some(degrees)
    });
    Some(Some([latitude?, longitude?]))
}

fn stated(checker: &mut Checker, fields: &Fields, position: Option<[f64; 2]>) -> Option<Site> {
    let is_idle =
        ["uncertainty", "sha256", "uncertainty_sha256"].iter().any(|it| fields.is_given(it));
    if is_idle || !["pga", "periods", "spectrum"].iter().all(|field| fields.is_given(field)) {
        let message = "a site needs a `shakemap`, or else `pga`, `periods` and `spectrum` alone";
        let remedy = "write it like `site { pga = 0.4 g, periods = [0.3, 1, 3] s, spectrum = [0.9, 0.5, 0.1] g }`";
        return missing(checker, fields, message, remedy);
    }
    let periods = fields.numbers("periods")?;
    if !periods.is_sorted_by(|short, long| short < long)
        || !periods.iter().all(|period| PERIODS.contains(period))
        || !(1..=MAX_PERIODS).contains(&periods.len())
    {
        let message = format!(
            "`periods` takes up to {MAX_PERIODS} rising periods from {} s to {} s",
            PERIODS.start(),
            PERIODS.end()
        );
        return out_of_range(
            checker,
            fields.place_of("periods"),
            &message,
            "list the shortest first; `pga` stands for shorter ones",
        );
    }
    let mut component = |names: [&str; 2]| {
        if let Some(absent) = names.iter().find(|field| !fields.is_given(field)) {
            let message = format!("the site needs `{absent}` too");
            return missing(
                checker,
                fields,
                &message,
                "give both `pga_y` and `spectrum_y`, or neither",
            );
        }
        let spectrum = checker.expand(fields, names[1], periods.len(), "periods");
        let (pga, spectrum) = (fields.uncertain(names[0])?, spectrum?);
        for (field, values) in names.into_iter().zip([std::slice::from_ref(&pga), &spectrum]) {
            if values.iter().any(|value| value.median() > STRONGEST) {
                let (message, place) =
                    (format!("`{field}` must be at most 10 g"), fields.place_of(field));
                return out_of_range(
                    checker,
                    place,
                    &message,
                    "a ShakeMap's figures are in percent of g",
                );
            }
        }
        Some((pga, spectrum))
    };
    let (pga, spectrum) = component(["pga", "spectrum"])?;
    let along_y = match ALONG_Y.iter().any(|field| fields.is_given(field)) {
        true => Some(component(ALONG_Y)?),
        false => None,
    };
    let spectrum = periods.into_iter().zip(spectrum).collect();
    Some(Site { position, event: None, pga, spectrum, along_y, motions: None, place: fields.place })
}

fn mapped(checker: &mut Checker, fields: &Fields, position: Option<[f64; 2]>) -> Option<Site> {
    if ["pga", "periods", "spectrum"]
        .iter()
        .chain(&ALONG_Y)
        .any(|field| checker.conflict(fields, "shakemap", field))
    {
        return None;
    }
    let map = read(checker, fields, ("shakemap", "sha256"), position?)?;
    let refuse = |checker: &mut Checker, field: &str, message: String, remedy: &str| {
        let fault = Diagnostic::error(SHAKEMAP, message);
        checker.fail(fault.at(fields.place_of(field), "this grid").help(remedy))
    };
    let (pga, spectrum) = match map.accelerations(STRONGEST) {
        Ok(found) => found,
        Err(failure) => return refuse(checker, "shakemap", failure.message, &failure.remedy),
    };
    let mut doubts = None;
    if fields.is_given("uncertainty") {
        let grid = read(checker, fields, ("uncertainty", "uncertainty_sha256"), position?)?;
        if grid.event_id != map.event_id || grid.dispersion("PGA").is_none() {
            let message =
                format!("{} does not hold the standard deviations of {}", grid.file, map.file);
            return refuse(
                checker,
                "uncertainty",
                message,
                "give the `uncertainty.xml` of the same event",
            );
        }
        doubts = Some(grid);
    }
    let correlation = *checker.standard_numbers("period_correlation")?.first()?;
    let usual = *checker.standard_numbers("map_dispersion")?.first()?;
    let own = |name: &str| doubts.iter().chain([&map]).find_map(|grid| grid.dispersion(name));
    let mut dispersion = |name: &str| {
        own(name).unwrap_or_else(|| {
            let stand_in = own("PGA")
                .map_or(format!("a log standard deviation of {usual}"), |_| {
                    "that of the PGA, at every period".into()
                });
            checker.default_taken("site.uncertainty", stand_in);
            own("PGA").unwrap_or(usual)
        })
    };
    let error = |key: &str, beta: f64| {
        Uncertain::draw(&format!("site.{key}"), Distribution::Lognormal { median: 1.0, beta })
    };
    let pga = error("PGA", dispersion("PGA")).times(pga);
    let ordinate = |(name, period, median): (String, f64, f64)| {
        let beta = dispersion(&name);
        let apart = error(&name, beta * (1.0 - correlation * correlation).sqrt());
        (period, error("PGA", beta * correlation).times(apart).times(median))
    };
    let spectrum =
        spectrum.into_iter().filter(|it| PERIODS.contains(&it.1)).map(ordinate).collect();
    Some(Site {
        position,
        event: Some(map.event),
        pga,
        spectrum,
        along_y: None,
        motions: None,
        place: fields.place,
    })
}

fn read(
    checker: &mut Checker,
    fields: &Fields,
    (field, pin): (&str, &str),
    position: [f64; 2],
) -> Option<Reading> {
    let file = checker.load_pinned(fields, field, pin)?;
    let text = crate::source::text::decode(&file.bytes);
    match Grid::read(&file.name, &text).and_then(|grid| grid.at(position)) {
        Ok(reading) => Some(reading),
        Err(failure) => {
            let fault = Diagnostic::error(SHAKEMAP, failure.message);
            checker.fail(fault.at(fields.place_of(field), "this grid").help(failure.remedy))
        }
    }
}

fn motions(checker: &mut Checker, blocks: &Blocks, fields: &Fields) -> Option<Motions> {
    for (index, estimator) in blocks.of(&ESTIMATOR).enumerate() {
        let (method, arguments) = estimator.fields.call("method")?;
        let has_options = arguments.entries.keys().any(|name| arguments.is_given(name));
        if index > 0 || has_options || !["auto", "prior"].contains(&method) {
            let fault = Diagnostic::error(codes::METHOD, "this estimator has no sensor to see");
            let remedy = "remove it: a `site` runs the building as declared, and its `motions` sets how often";
            checker
                .report(fault.at(estimator.fields.place, "nothing to estimate from").help(remedy));
        }
    }
    let duration = match fields.is_given("duration") {
        true => fields.uncertain("duration")?,
        false => {
            let usual = checker.standard_value("site_duration")?;
            checker.default_taken("site.duration", format!("about {} s", usual.median()));
            usual
        }
    };
    let periods = checker.standard_numbers("component_periods")?;
    let ratios = checker.standard("component_ratio")?;
    Some(Motions {
        estimate: blocks.first(&ESTIMATOR).map_or("main", |it| &it.name.text).into(),
        count: fields.count("motions")?,
        duration,
        component_ratio: periods.into_iter().zip(ratios.series.written().iter().cloned()).collect(),
        interpolation: checker.standard_value("interpolation")?,
        extrapolation: checker.standard_value("extrapolation")?,
    })
}
