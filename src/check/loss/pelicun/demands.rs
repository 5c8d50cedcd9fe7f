//! A demand sample: one row for each set of peak responses that belong together.

use super::marginals::MARGINALS;
use super::sheet::{COMPONENTS, Fault, Sheet, load, report_all, wrong_kind};
use super::units::{unit, unit_of};
use crate::check::Checker;
use crate::check::loss::blocks::MAX_STORIES;
use crate::check::loss::demands::{Want, dimension};
use crate::ir::loss::{Channel, Measure};
use crate::ir::{Direction, Run};
use crate::schema::units::GRAVITY;
use crate::schema::{Dimension, Fields, Unit};
use crate::source::text::{Row, Table, excerpt};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct DemandFile {
    pub name: String,
    pub rows: usize,
    columns: BTreeMap<Channel, Column>,
    /// The rows that are marked as errors.
    pub dropped: Vec<Fault>,
    /// Why a type of demand that few components feel cannot be read. That is a fault only if one does.
    pub unusable: BTreeMap<Measure, Fault>,
}

pub struct Column {
    pub dimension: Dimension,
    /// In SI.
    pub values: Vec<f64>,
}

impl Column {
    /// What a peak can be.
    pub const PEAKS: std::ops::Range<f64> = 0.0..1e12;
}

pub fn measure_of_code(code: &str) -> Measure {
    let code = code.to_ascii_uppercase();
    Measure::WITH_CODES
        .into_iter()
        .find(|measure| measure.code() == code)
        .unwrap_or(Measure::Other(code))
}

/// The heading of the column that would give a demand.
pub fn heading(want: &Want) -> String {
    format!(
        "{}-{}-{}",
        want.measure.code(),
        want.location,
        want.direction.map_or(1, |it| it as usize + 1)
    )
}

/// The type, location and direction of `[event-]type-location-direction`.
fn parse_heading(text: &str) -> Option<(Measure, usize, usize)> {
    let parts: Vec<&str> = text.split(['-', '–', '−']).map(str::trim).collect();
    let ([_, code, location, direction] | [code, location, direction]) = parts[..] else {
        return None;
    };
    let location = location.parse().ok().filter(|&location| location <= MAX_STORIES)?;
    code.starts_with(char::is_alphabetic).then_some((
        measure_of_code(code),
        location,
        direction.parse().ok()?,
    ))
}

/// What a heading names. The inner `None` is the vertical, direction 3, which no component feels.
pub(super) fn channel_of(heading: &str) -> Option<Option<Channel>> {
    let (measure, location, direction) = parse_heading(heading)?;
    let location = if measure.is_of_building() { 0 } else { location };
    let direction = direction.checked_sub(1).and_then(|index| Direction::BOTH.get(index));
    Some(direction.map(|&direction| Channel::new(measure, location, direction)))
}

/// Where the units of a sample's columns are stated.
#[derive(Clone, Copy)]
enum Units<'t> {
    InRow(&'t Row),
    /// By the scenario, if at all: that of the accelerations.
    Stated(Option<Unit>),
}

impl Units<'_> {
    fn of(self, index: usize, title: &str, measure: &Measure, file: &str) -> Result<Unit, Fault> {
        let is_spectral = measure.name().starts_with("SA");
        let wanted = dimension(measure).or(is_spectral.then_some(Dimension::ACCELERATION));
        match (self, wanted) {
            (Self::InRow(row), _) => unit_of(row.cell(index), title, dimension(measure))
                .map_err(|fault| fault.in_row(file, row)),
            (_, Some(Dimension::NONE)) => Ok(Unit { factor: 1.0, dimension: Dimension::NONE }),
            (Self::Stated(Some(unit)), Some(dimension))
                if dimension == unit.dimension || unit.factor != GRAVITY =>
            {
                Ok(Unit { dimension, ..unit })
            }
            _ => Err(Fault::new(
                format!("{file} has no row labelled `Units`, so its units are not known"),
                "state that of the accelerations, as in `demands { unit = in/s^2 }`, or add a row such as `Units,g,g,unitless`",
            )),
        }
    }
}

impl DemandFile {
    /// `stories` is their number, where the scenario says.
    pub fn read(
        checker: &mut Checker,
        fields: &Fields,
        stories: Option<usize>,
        run: &Run,
    ) -> Option<Self> {
        let (name, table) = load(checker, fields, "file", "sha256")?;
        let (mut file, mut faults) = (Self { name, ..Self::default() }, Vec::new());
        let idle = |field: &str, because: &str| {
            Fault::new(format!("`{field}` has no effect, because {because}"), "remove it")
        };
        if table.below(MARGINALS.1).is_some() && table.below(COMPONENTS.1).is_none() {
            let correlation = fields.number("correlation").unwrap_or(0.0);
            match Sheet::of_table(&file.name, table, &[MARGINALS]) {
                Ok(sheet) => file.draw(&sheet, correlation, run, &mut faults),
                Err(fault) => faults.push(fault),
            }
            faults
                .extend(fields.is_given("unit").then(|| idle("unit", "the file states its units")));
            if !fields.is_given("correlation") && file.columns.len() > 1 {
                checker.default_taken("demands.correlation", "0%, as in pelicun");
            }
        } else {
            let read = file.parse(&table, fields.unit("unit"), &mut faults);
            faults.extend(read.err());
            faults.extend(
                fields.is_given("correlation").then(|| idle("correlation", "the file is a sample")),
            );
        }
        faults.extend(file.number_from_ground(fields.count("ground_level"), stories).err());
        report_all(faults, checker, fields.place_of("file"))?;
        Some(file)
    }

    /// The faults of single columns go to `faults`.
    fn parse(
        &mut self,
        table: &Table,
        stated: Option<Unit>,
        faults: &mut Vec<Fault>,
    ) -> Result<(), Fault> {
        let name = &self.name.clone();
        let is_heading = |row: &Row| row.cells.iter().any(|cell| parse_heading(cell).is_some());
        let Some(first) = table.rows.iter().position(is_heading) else {
            return Err(wrong_kind(
                name,
                table,
                "a demand sample",
                "headings such as `1-PID-2-1`: type, location and direction",
            ));
        };
        let heading = &table.rows[first];
        let is_units = |row: &&Row| {
            ["units", "unit"]
                .iter()
                .any(|label| row.cells.iter().any(|cell| cell.eq_ignore_ascii_case(label)))
        };
        let (units, rows): (Vec<&Row>, Vec<&Row>) =
            table.rows[first + 1..].iter().partition(is_units);
        let width = units.iter().map(|row| row.cells.len()).fold(heading.cells.len(), usize::max);
        let units = match (&units[..], stated) {
            ([], _) => Units::Stated(stated),
            ([row], None) => Units::InRow(row),
            ([.., last], _) => {
                let fault = Fault::new(
                    "the units are stated twice",
                    "keep one row of them, or the field `unit`",
                );
                return Err(fault.in_row(name, last));
            }
        };
        if let Some(long) = rows.iter().find(|row| row.cells.len() > width) {
            let fault = Fault::new(
                "this row has more cells than there are headings",
                "remove the extra cells",
            );
            return Err(fault.in_row(name, long));
        }
        let marks = heading.cells.iter().position(|it| it.to_ascii_uppercase().contains("ERROR"));
        let is_marked = |row: &&Row| {
            let mark = marks.map_or("", |index| row.cell(index));
            !(mark.is_empty()
                || mark.eq_ignore_ascii_case("false")
                || table.number(mark) == Some(0.0))
        };
        let (dropped, rows): (Vec<&Row>, Vec<&Row>) = rows.into_iter().partition(is_marked);
        let remedy = "if the building collapsed, give the row the demands that it reached and add a `collapse` capacity; otherwise remove it";
        let fault = |row| Fault::new("this row is marked as an error", remedy).in_row(name, row);
        (self.dropped, self.rows) = (dropped.into_iter().map(fault).collect(), rows.len());
        if rows.is_empty() {
            let message = format!("{name} has no row of demands that can be used");
            return Err(Fault::new(message, "add one under the headings"));
        }
        for index in (0..width).filter(|&index| Some(index) != marks) {
            faults.extend(self.add_column(table, index, (heading, units), &rows).err());
        }
        Ok(())
    }

    fn add_column(
        &mut self,
        table: &Table,
        index: usize,
        (heading, units): (&Row, Units),
        rows: &[&Row],
    ) -> Result<(), Fault> {
        let (name, title) = (self.name.clone(), format!("`{}`", excerpt(heading.cell(index))));
        let Some(channel) = channel_of(heading.cell(index)) else {
            // Labels and remarks have no unit; a column that has one is a demand under a faulty heading.
            if !matches!(units, Units::InRow(row) if unit(row.cell(index), "").is_ok()) {
                return Ok(());
            }
            let remedy =
                "head it `type-location-direction`, such as `PID-2-1`, or remove the column";
            return Err(Fault::new(format!("the heading {title} names no demand"), remedy)
                .in_row(&name, heading));
        };
        let Some(channel) = channel else { return Ok(()) };
        let column = units.of(index, &title, &channel.measure, &name).and_then(|unit| {
            let value = |row: &&Row| {
                let value = table.number(row.cell(index)).map(|value| value * unit.factor);
                value.filter(|value| Column::PEAKS.contains(value)).ok_or_else(|| {
                    let what = if row.cell(index).is_empty() {
                        "empty".into()
                    } else {
                        format!("`{}`", excerpt(row.cell(index)))
                    };
                    Fault::new(
                        format!("{title} is {what}"),
                        table.remedy(row.cell(index), "a demand is a peak absolute value: write a number that is not negative"),
                    )
                    .in_row(&name, row)
                })
            };
            let values = rows.iter().map(value).collect::<Result<_, _>>()?;
            Ok(Column { dimension: unit.dimension, values })
        });
        self.insert(channel, column, || {
            Fault::new(format!("{title} repeats another column's demand"), "keep one of them")
                .in_row(&name, heading)
        })
    }

    pub(super) fn insert(
        &mut self,
        channel: Channel,
        column: Result<Column, Fault>,
        repeated: impl FnOnce() -> Fault,
    ) -> Result<(), Fault> {
        match column {
            Ok(column) => self.columns.insert(channel, column).map_or(Ok(()), |_| Err(repeated())),
            Err(fault) if matches!(channel.measure, Measure::Other(_)) => {
                self.unusable.insert(channel.measure, fault);
                Ok(())
            }
            Err(fault) => Err(fault),
        }
    }

    /// Makes level 0 the ground. A file whose levels run from 1 to one more than its stories must say what it means.
    fn number_from_ground(
        &mut self,
        ground: Option<usize>,
        stories: Option<usize>,
    ) -> Result<(), Fault> {
        let levels = || self.channels().filter(|it| it.measure.is_by_level()).map(|it| it.location);
        let drifts = self.channels().filter(|it| it.measure == Measure::Drift);
        let stories = stories.or(drifts.map(|it| it.location).max());
        let (lowest, name) = (levels().min(), &self.name);
        match ground {
            None if lowest == Some(1) && levels().max() == stories.map(|top| top + 1) => {
                Err(Fault::new(
                    format!(
                        "{name} seems to number its floors from 1, but pelicun's ground is level 0"
                    ),
                    "add `ground_level = 1` to `demands`; or `ground_level = 0`, if the ground is only left out",
                ))
            }
            Some(1) if lowest == Some(0) => Err(Fault::new(
                format!("{name} has a level 0, below the `ground_level`"),
                "remove that field",
            )),
            Some(1) => {
                let lowered = |(channel, column): (Channel, Column)| {
                    let location = channel.location - usize::from(channel.measure.is_by_level());
                    (Channel { location, ..channel }, column)
                };
                self.columns = std::mem::take(&mut self.columns).into_iter().map(lowered).collect();
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub fn column(&self, channel: &Channel) -> Option<&Column> {
        let at_base =
            |measure: Measure| self.columns.get(&Channel { measure, location: 0, ..*channel });
        self.columns.get(channel).or_else(|| match &channel.measure {
            Measure::GroundAcceleration => at_base(Measure::Acceleration),
            // Demands on the site, such as ground deformation, are given once.
            Measure::Other(_) => at_base(channel.measure.clone()),
            _ => None,
        })
    }

    /// Never empty, so that asking for a type that the file lacks is a fault.
    pub fn locations(&self, measure: &Measure) -> Vec<usize> {
        let found: BTreeSet<usize> =
            self.columns.keys().filter(|it| it.measure == *measure).map(|it| it.location).collect();
        if found.is_empty() { vec![0] } else { found.into_iter().collect() }
    }

    pub fn channels(&self) -> impl Iterator<Item = &Channel> {
        self.columns.keys()
    }

    /// Whether the measure is known in this direction anywhere.
    pub fn has_direction(&self, measure: &Measure, direction: Direction) -> bool {
        self.channels().any(|channel| channel.measure == *measure && channel.direction == direction)
    }

    pub fn stories(&self) -> Option<usize> {
        let by_story = self
            .columns
            .keys()
            .filter(|it| it.measure == Measure::Drift || it.measure.is_by_level());
        by_story.map(|channel| channel.location).max().filter(|&stories| stories > 0)
    }
}
