//! The table of a `vary` or a `portfolio`. A fault in a row fails only that row's runs.

use super::trial;
use super::values::{distinct, home, with_unit};
use crate::check::program::written_path;
use crate::check::{Block, Checker};
use crate::ir::Scenario;
use crate::ir::study::{Axis, Holding, Home, Portfolio, Variant};
use crate::schema::Fields;
use crate::source::text::{Row, Table, excerpt, is_total};
use crate::source::{Code, Diagnostic, Place};
use std::path::Path;

pub const STUDY_TABLE: Code = Code {
    name: "study_table",
    explanation: "A study's table is a CSV file with a heading row. The column `name` gives each row a name of its \
                  own. Every other heading is a field such as `office.period [s]`, a `let`, or one of `labels`; a \
                  portfolio may also have `scenario` and `occupants`. An empty cell keeps the scenario's value.",
};

const MAX_COLUMNS: usize = 256;

struct Sheet {
    file: String,
    place: Place,
    home: Home,
    heading: Row,
    /// Holds the rows below the heading.
    table: Table,
    labels: Vec<usize>,
}

/// A column that sets a field or a `let`.
struct Column {
    index: usize,
    target: String,
    /// Empty where the heading gives none.
    unit: String,
}

pub fn suite(checker: &mut Checker, block: &Block, is_sound: bool) -> Option<Axis> {
    let sheet = Sheet::read(checker, &block.fields)?;
    let columns = sheet.columns(&[]);
    if columns.is_empty() {
        let remedy = "add a column such as `quake.record`";
        return checker.fail(fault(&sheet.file, sheet.place, "no column sets anything", remedy));
    }
    if is_sound {
        sheet.try_columns(checker, &columns, None);
    }
    distinct(checker, sheet.axis(&block.name.text, &columns), sheet.place)
}

pub fn portfolio(
    checker: &mut Checker,
    block: &Block,
    scenario: &Scenario,
    is_sound: bool,
) -> Option<Portfolio> {
    let fields = &block.fields;
    let sheet = Sheet::read(checker, fields)?;
    let [own, occupants] = ["scenario", "occupants"].map(|heading| sheet.heading.column(heading));
    let columns = sheet.columns(&[own, occupants]);
    if is_sound {
        sheet.try_columns(checker, &columns, own);
    }
    if let (Some(level), None, true) = (fields.name("performance"), own, is_sound) {
        let levels = scenario.loss.levels.iter().map(|level| level.name.as_str());
        checker.resolve(level, "performance level", levels);
    }
    let mut buildings = sheet.axis("building", &columns);
    let holding = |(row, variant): (&Row, &mut Variant)| {
        let count = occupants.map(|column| row.cell(column));
        let people = count
            .and_then(|cell| sheet.table.number(cell))
            .filter(|people| (0.0..1e9).contains(people));
        if let (Some(cell), None) = (count, people) {
            let fault = format!("`occupants` must be a number from 0, but is `{}`", excerpt(cell));
            variant.fault.get_or_insert(sheet.table.remedy(cell, &fault));
        }
        Holding {
            scenario: own
                .map(|column| row.cell(column))
                .filter(|cell| !cell.is_empty())
                .map(String::from),
            occupants: people,
            labels: sheet.labels.iter().map(|column| row.cell(*column).into()).collect(),
        }
    };
    let holdings = sheet.table.rows.iter().zip(&mut buildings.variants).map(holding).collect();
    Some(Portfolio {
        buildings: distinct(checker, buildings, sheet.place)?,
        holdings,
        labels: fields.texts("labels").unwrap_or_default().to_vec(),
        performance: fields.name("performance").map(|name| name.text.clone()),
        correlation: fields.number("correlation")?,
        shaking_correlation: fields.number("shaking_correlation")?,
        shaking_range: fields.number("shaking_range")?,
    })
}

fn fault(file: &str, place: Place, cause: &str, remedy: &str) -> Diagnostic {
    Diagnostic::error(STUDY_TABLE, format!("`{file}`: {cause}"))
        .at(place, "this table")
        .help(remedy)
}

impl Sheet {
    fn read(checker: &mut Checker, fields: &Fields) -> Option<Self> {
        let (file, place) = (checker.load(fields, "table")?, fields.place_of("table"));
        let mut refuse =
            |cause: &str, remedy: &str| checker.fail(fault(&file.name, place, cause, remedy));
        let mut table = match Table::read(&file.bytes) {
            Ok(table) => table,
            Err(cause) => return refuse(&cause.to_string(), "save it as a CSV file"),
        };
        let Some(start) = table.rows.iter().position(|row| row.column("name").is_some()) else {
            return refuse(
                "no column is headed `name`",
                "add one, with a different name in each row",
            );
        };
        let heading = table.rows.drain(..=start).next_back()?;
        if table.rows.is_empty() {
            return refuse("there is no row below the headings", "add a row for each run");
        }
        if heading.cells.len() > MAX_COLUMNS {
            let cause = format!("it has more than {MAX_COLUMNS} columns");
            return refuse(&cause, "give buildings that differ so much each its own `scenario`");
        }
        let mut labels = Vec::new();
        for label in fields.texts("labels").unwrap_or_default() {
            let Some(column) = heading.column(label) else {
                return refuse(&format!("no column is headed `{label}`"), "correct `labels`");
            };
            labels.push(column);
        }
        let written = written_path(fields.text("table")?);
        let home = home(checker, place, written.parent().unwrap_or(Path::new("")));
        Some(Self { file: file.name, place, home, heading, table, labels })
    }

    /// Every column but the name, the labels and `others`.
    fn columns(&self, others: &[Option<usize>]) -> Vec<Column> {
        let name = self.heading.column("name");
        let sets = |(index, heading): &(usize, &String)| {
            !heading.is_empty()
                && name != Some(*index)
                && !others.contains(&Some(*index))
                && !self.labels.contains(index)
        };
        let column = |(index, heading): (usize, &String)| {
            let (target, unit) = heading.split_once(['[', '(']).unwrap_or((heading, ""));
            let unit = unit.trim_end_matches([']', ')']).trim().into();
            Column { index, target: target.trim().into(), unit }
        };
        self.heading.cells.iter().enumerate().filter(sets).map(column).collect()
    }

    /// Checks the headings against this scenario, for the rows that have no other in the column `own`.
    fn try_columns(&self, checker: &mut Checker, columns: &[Column], own: Option<usize>) {
        let rows =
            || self.table.rows.iter().filter(|row| own.is_none_or(|own| row.cell(own).is_empty()));
        for Column { index, target, .. } in columns {
            let is_empty = |row: &&Row| row.cell(*index).is_empty();
            let context = format!("`{}`, column `{}`: ", self.file, excerpt(target));
            if rows().all(|row| is_empty(&row)) && own.is_some()
                || !trial::target(checker, target, self.place, &context)
            {
                continue;
            }
            if let Some(first) = rows().find(is_empty) {
                let (count, line) = (rows().filter(is_empty).count(), first.line);
                let message = format!(
                    "{context}the scenario's own value stands in for {}, the first on line {line}",
                    crate::report::words::count(count, "empty cell")
                );
                let warning =
                    Diagnostic::warning(STUDY_TABLE, message).at(self.place, "this table");
                checker.report(warning.help("fill them in, unless that is meant"));
            }
        }
    }

    fn axis(&self, name: &str, columns: &[Column]) -> Axis {
        let names = self.heading.column("name").unwrap_or_default();
        let variant = |row: &Row| {
            let is_stray = |(index, cell): (usize, &String)| {
                !cell.is_empty() && self.heading.cell(index).is_empty()
            };
            let (label, fault) = match row.cell(names) {
                "" => (format!("line {}", row.line), Some("the row has no name")),
                name if is_total(name) => (
                    name.into(),
                    Some("the row looks like a sum of the others; delete or rename it"),
                ),
                name if row.cells.iter().enumerate().any(is_stray) => (
                    name.into(),
                    Some(
                        "a cell lies under no heading; a cell that holds a comma needs double quotes",
                    ),
                ),
                name => (name.into(), None),
            };
            Variant {
                label,
                number: None,
                values: columns
                    .iter()
                    .map(|column| self.value(row.cell(column.index), &column.unit))
                    .collect(),
                source: Some(format!("{}:{}", self.file, row.line)),
                fault: fault.map(String::from).or_else(|| {
                    columns
                        .iter()
                        .find_map(|column| self.table.dialect.doubt(row.cell(column.index)))
                }),
            }
        };
        Axis {
            name: name.into(),
            targets: columns.iter().map(|column| column.target.clone()).collect(),
            variants: self.table.rows.iter().map(variant).collect(),
            unit: None,
            home: self.home.clone(),
        }
    }

    /// A cell as the language writes it. A bare number or list takes the heading's unit.
    fn value(&self, cell: &str, unit: &str) -> String {
        if cell.starts_with('[') && cell.ends_with(']') {
            return with_unit(cell, unit);
        }
        if ["true", "false"].iter().any(|flag| cell.eq_ignore_ascii_case(flag)) {
            return cell.to_ascii_lowercase();
        }
        let apart =
            cell.strip_suffix('%').map(|number| (number, "%")).or_else(|| cell.rsplit_once(' '));
        let readings = [(cell, unit)].into_iter().chain(apart);
        let mut numbers =
            readings.filter_map(|(number, unit)| Some((self.table.number(number.trim())?, unit)));
        match numbers.next() {
            // Digits alone may be a seed too long for a float.
            _ if unit.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit()) => cell.into(),
            Some((number, unit)) => with_unit(&number.to_string(), unit),
            None => cell.into(),
        }
    }
}
