//! The U.S. Geological Survey's ShakeMap grids, of versions 3 and 4.
//!
//! A grid can have half a million points, so only the four around a site are parsed.

use crate::outcome::Failure;
use crate::schema::units::GRAVITY;
use crate::source::text::excerpt;
use roxmltree::{Document, ParsingOptions};
use std::collections::BTreeMap;

/// Also bounds how deeply the heading can be nested.
const MAX_NODES: u32 = 500;
const REMEDY: &str =
    "fetch the event's `grid.xml` or `uncertainty.xml` again, and unpack it if it is zipped";
/// No grid's logarithmic error is larger.
const MAX_DISPERSION: f64 = 3.0;

/// A name in capitals, and a unit.
type Column = (String, String);

pub struct Grid<'t> {
    /// With no values yet.
    heading: Reading,
    /// By their indices from 0.
    columns: BTreeMap<usize, Column>,
    /// Degrees. The eastern edge is the larger, also across the date line.
    south_north: [f64; 2],
    west_east: [f64; 2],
    /// The numbers of latitudes and of longitudes.
    counts: [usize; 2],
    /// Longitude runs fastest, from west to east; latitude runs from north to south.
    lines: Vec<&'t str>,
}

/// What a grid says of one site.
#[derive(Clone, Default)]
pub struct Reading {
    pub file: String,
    pub event_id: String,
    /// Such as `M6.9 Loma Prieta, California`.
    pub event: String,
    /// By the column's name, each with its unit.
    values: BTreeMap<String, (f64, String)>,
}

/// A column's name, its period in s, and its value in m/s².
pub type Ordinate = (String, f64, f64);

impl<'t> Grid<'t> {
    pub fn read(file: &str, text: &'t str) -> Result<Self, Failure> {
        let refuse = |why: &str| Failure::new(format!("{file} {why}"), REMEDY);
        let (head, rest) = text
            .split_once("<grid_data")
            .ok_or_else(|| refuse("is no ShakeMap grid: it has no `grid_data`"))?;
        let data = rest.split_once('>').and_then(|(_, data)| Some(data.split_once('<')?.0));
        let data = data.ok_or_else(|| refuse("is cut short"))?;
        let head = format!("{}</shakemap_grid>", head.trim_start());
        let options = ParsingOptions { nodes_limit: MAX_NODES, ..ParsingOptions::default() };
        let document = Document::parse_with_options(&head, options).map_err(|error| {
            refuse(&format!("is not sound XML: {}", excerpt(&error.to_string())))
        })?;
        let root = document.root_element();
        let elements =
            |tag: &'static str| root.children().filter(move |it| it.tag_name().name() == tag);
        let attribute = |tag, name: &str| elements(tag).next()?.attribute(name).map(str::trim);
        let number = |name: &str| {
            let found = attribute("grid_specification", name).and_then(|it| it.parse::<f64>().ok());
            found
                .filter(|it| it.abs() < 1e6)
                .ok_or_else(|| refuse(&format!("has no `{name}` in its `grid_specification`")))
        };
        let column = |field: roxmltree::Node| {
            let index = field.attribute("index")?.trim().parse::<usize>().ok()?.checked_sub(1)?;
            let unit = field.attribute("units").unwrap_or_default().trim().to_ascii_lowercase();
            Some((index, (field.attribute("name")?.trim().to_ascii_uppercase(), unit)))
        };
        let (west, east) = (number("lon_min")?, number("lon_max")?);
        let magnitude =
            attribute("event", "magnitude").map(|it| format!("M{it} ")).unwrap_or_default();
        let event = magnitude + attribute("event", "event_description").unwrap_or_default();
        let grid = Self {
            heading: Reading {
                file: file.into(),
                event_id: root.attribute("event_id").unwrap_or_default().into(),
                event: event.trim().chars().take(120).collect(),
                values: BTreeMap::new(),
            },
            columns: elements("grid_field").filter_map(column).collect(),
            south_north: [number("lat_min")?, number("lat_max")?],
            west_east: [west, if east < west { east + 360.0 } else { east }],
            counts: [number("nlat")? as usize, number("nlon")? as usize],
            lines: data
                .split(if data.contains('\n') { '\n' } else { '\r' })
                .filter(|line| !line.trim_start().is_empty())
                .collect(),
        };
        let [rows, columns] = grid.counts;
        if rows < 2
            || columns < 2
            || [grid.south_north, grid.west_east].iter().any(|it| it[1] <= it[0])
        {
            return Err(refuse("has a grid with no extent"));
        }
        if grid.lines.len() != rows * columns {
            return Err(refuse(&format!(
                "has {} points, but says {columns} × {rows}",
                grid.lines.len()
            )));
        }
        Ok(grid)
    }

    /// Bilinear between the four points around a latitude and a longitude.
    pub fn at(&self, [latitude, longitude]: [f64; 2]) -> Result<Reading, Failure> {
        const ROUNDING: f64 = 1e-9;
        let ([south, north], [west, east]) = (self.south_north, self.west_east);
        let eastwards = (longitude - west + ROUNDING).rem_euclid(360.0) - ROUNDING;
        let shares = [(north - latitude) / (north - south), eastwards / (east - west)];
        if !shares.iter().all(|share| (-1e-6..=1.0 + 1e-6).contains(share)) {
            return Err(Failure::new(
                format!(
                    "the site at {latitude:.4}°, {longitude:.4}° is off the grid of {}, which covers latitudes {south} to {north} and longitudes {west} to {east}",
                    self.heading.file
                ),
                "check the signs, since south and west are negative; or state the site's `pga` and `spectrum`",
            ));
        }
        // The spacing comes from the bounds and the counts, since the nominal one is rounded.
        let [(row, down), (column, across)] = [0, 1].map(|axis| {
            let steps = (self.counts[axis] - 1) as f64;
            let at = shares[axis].clamp(0.0, 1.0) * steps;
            let first = at.floor().min(steps - 1.0);
            (first as usize, at - first)
        });
        let mut reading = self.heading.clone();
        for (row, upright) in [(row, 1.0 - down), (row + 1, down)] {
            for (column, sideways) in [(column, 1.0 - across), (column + 1, across)] {
                for ((name, unit), value) in self.point(row, column)? {
                    let sum = reading.values.entry(name.clone()).or_insert((0.0, unit.clone()));
                    sum.0 += upright * sideways * value;
                }
            }
        }
        Ok(reading)
    }

    fn point(&self, row: usize, column: usize) -> Result<Vec<(&Column, f64)>, Failure> {
        let index = row * self.counts[1] + column;
        let refuse = |why: &str| {
            let line = excerpt(self.lines[index].trim());
            Failure::new(
                format!("point {} of {} {why}: `{line}`", index + 1, self.heading.file),
                REMEDY,
            )
        };
        let cells: Vec<&str> = self.lines[index].split_whitespace().collect();
        let value = |(&at, name)| Some((name, str::parse::<f64>(cells.get(at).copied()?).ok()?));
        let values: Option<Vec<(&Column, f64)>> = self.columns.iter().map(value).collect();
        let values = values.filter(|it| it.len() == cells.len());
        let values = values.ok_or_else(|| refuse("does not have a number for each field"))?;
        let axes = [
            ("LAT", [self.south_north[1], self.south_north[0]], row, 0),
            ("LON", self.west_east, column, 1),
        ];
        for (name, [first, last], steps, axis) in axes {
            let spacing = (last - first) / (self.counts[axis] - 1) as f64;
            let written = values.iter().find(|(column, _)| column.0 == name).map(|it| it.1);
            let off = written
                .map(|it| (it - first - spacing * steps as f64 + 180.0).rem_euclid(360.0) - 180.0);
            if !off.is_some_and(|off| off.abs() < 0.5 * spacing.abs()) {
                return Err(refuse("is not where the grid's bounds put it"));
            }
        }
        Ok(values)
    }
}

impl Reading {
    /// The peak acceleration in m/s², and the spectrum by rising period. None may be above `strongest`.
    pub fn accelerations(&self, strongest: f64) -> Result<(f64, Vec<Ordinate>), Failure> {
        let refuse =
            |why: String, remedy: &str| Failure::new(format!("{} {why}", self.file), remedy);
        let acceleration = |name: &str| {
            let (value, unit) = self.values.get(name).ok_or_else(|| {
                refuse(
                    format!("has no {name}"),
                    "give `grid.xml` as the `shakemap`, and `uncertainty.xml` as the `uncertainty`",
                )
            })?;
            // The files of the Survey's own tests leave the unit empty.
            let size = match unit.as_str() {
                "" | "pctg" | "%g" => GRAVITY / 100.0,
                "g" => GRAVITY,
                other => {
                    return Err(refuse(
                        format!("has its {name} in the unknown unit `{}`", excerpt(other)),
                        REMEDY,
                    ));
                }
            };
            // Weak shaking is printed as 0, which has no logarithm.
            Some(value * size)
                .filter(|it| (0.0..=strongest).contains(it))
                .map(|it| it.max(1e-5))
                .ok_or_else(|| {
                    refuse(
                        format!("gives the site a {name} of {value}"),
                        "state the site's `pga` and `spectrum` instead",
                    )
                })
        };
        let pga = acceleration("PGA")?;
        let tenths =
            |name: &str| name.strip_prefix("PSA").filter(|it| it.len() == 2)?.parse::<u8>().ok();
        let periods =
            self.values.keys().filter_map(|name| Some((name, tenths(name).filter(|&it| it > 0)?)));
        let ordinate = |(name, tenths): (&String, u8)| {
            Ok((name.clone(), f64::from(tenths) / 10.0, acceleration(name)?))
        };
        let spectrum: Vec<Ordinate> = periods.map(ordinate).collect::<Result<_, Failure>>()?;
        if spectrum.is_empty() {
            return Err(refuse(
                "has no spectral accelerations".into(),
                "state the site's `pga` and `spectrum` instead",
            ));
        }
        Ok((pga, spectrum))
    }

    /// The log standard deviation of a column, if the grid has a sound one.
    pub fn dispersion(&self, name: &str) -> Option<f64> {
        Some(self.values.get(&format!("STD{name}"))?.0)
            .filter(|it| (0.0..=MAX_DISPERSION).contains(it))
    }
}
