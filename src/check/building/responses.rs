//! A table of peak responses from the analyst's own program, with one row for each model.

use crate::check::{Checker, suggest};
use crate::dynamics::Peaks;
use crate::dynamics::frame::MemberDemand;
use crate::ir::building::{Member, Responses};
use crate::records::acceleration_unit;
use crate::schema::{Dimension, Fields, Unit};
use crate::source::text::{Row, Table, excerpt, is_total};
use crate::source::{Code, Diagnostic};
use std::collections::BTreeMap;

pub const RESPONSE_TABLE: Code = Code {
    name: "response_table",
    explanation: "A table of `responses` has a row of headings such as `drift 1` and `displacement 7 [in]`, then one row of peaks for each model. It needs the drift of every story.",
};

const QUANTITIES: [&str; 7] =
    ["drift", "residualdrift", "displacement", "acceleration", "padi", "shearratio", "collapsed"];
/// A drift ratio above this is a percentage without its `[%]`.
const MAX_DRIFT: f64 = 0.5;

/// What is wrong with the table, and the remedy.
type Fault = (String, String);

struct Reader<'a> {
    table: &'a Table,
    headings: &'a Row,
    /// By heading, in lower case with only letters and digits: the column and its stated unit.
    columns: BTreeMap<String, (usize, &'a str)>,
}

/// A column, and what takes its numbers to SI.
type Column = (usize, f64);

pub fn check(
    checker: &mut Checker,
    fields: &Fields,
    stories: usize,
    members: &[Member],
) -> Option<Responses> {
    let file = checker.load(fields, "responses")?;
    let table =
        Table::read(&file.bytes).map_err(|fault| (fault.to_string(), "save it as CSV".into()));
    match table.and_then(|table| read(&table, stories, members)) {
        Ok(responses) => Some(responses),
        Err((problem, remedy)) => checker.fail(
            Diagnostic::error(RESPONSE_TABLE, format!("{}: {problem}", file.name))
                .at(fields.place_of("responses"), "in this table")
                .help(remedy),
        ),
    }
}

fn plain(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The name and the unit in `displacement 7 [in]`.
fn split(heading: &str) -> (String, &str) {
    let (name, unit) = heading.split_once(['[', '(']).unwrap_or((heading, ""));
    (plain(name), unit.trim_matches([']', ')', ' ']))
}

fn read(table: &Table, stories: usize, members: &[Member]) -> Result<Responses, Fault> {
    let first =
        table.rows.iter().position(|row| row.cells.iter().any(|cell| split(cell).0 == "drift1"));
    let first = first.ok_or_else(|| {
        (
            "no column is headed `drift 1`".into(),
            "head the columns `drift 1`, `drift 2` and so on, above one row for each model".into(),
        )
    })?;
    let mut reader = Reader::new(table, &table.rows[first])?;
    let numbered = |quantity: &str, from: usize| {
        (from..=stories).map(|number| format!("{quantity} {number}")).collect::<Vec<_>>()
    };
    let by_member = |quantity: &str| {
        members.iter().map(|member| format!("{quantity} {}", member.label)).collect::<Vec<_>>()
    };
    let drift = reader.all_or_none(&numbered("drift", 1), Dimension::NONE)?;
    let residual = reader.all_or_none(&numbered("residual_drift", 1), Dimension::NONE)?;
    let acceleration = reader.all_or_none(&numbered("acceleration", 0), Dimension::ACCELERATION)?;
    let padi = reader.all_or_none(&by_member("padi"), Dimension::NONE)?;
    let shear = reader.all_or_none(&by_member("shear_ratio"), Dimension::NONE)?;
    let collapsed = reader.all_or_none(&["collapsed".into()], Dimension::NONE)?;
    let (mut levels, mut displacement) = (Vec::new(), Vec::new());
    for (level, name) in numbered("displacement", 0).iter().enumerate() {
        if let Some(column) = reader.take(name, Dimension::LENGTH)?.filter(|_| level > 0) {
            levels.push(level);
            displacement.push(column);
        }
    }
    reader.refuse_leftovers()?;
    if padi.len() != shear.len() {
        return Err((
            "it has only one of `padi` and `shear_ratio`".into(),
            "give both for every member, or neither".into(),
        ));
    }
    let model = |row: &Row| {
        let numbers = |columns: &[Column]| {
            columns.iter().map(|&column| reader.number(row, column)).collect::<Result<Vec<_>, _>>()
        };
        let peaks = Peaks {
            collapsed: numbers(&collapsed)?.iter().any(|flag| *flag > 0.0),
            drift: numbers(&drift)?,
            residual_drift: numbers(&residual)?,
            displacement: numbers(&displacement)?,
            acceleration: numbers(&acceleration)?,
            members: numbers(&padi)?
                .into_iter()
                .zip(numbers(&shear)?)
                .map(|(padi, shear_ratio)| MemberDemand { padi, shear_ratio })
                .collect(),
            ..Peaks::default()
        };
        match peaks.drift.iter().find(|drift| **drift > MAX_DRIFT && !peaks.collapsed) {
            None => Ok(peaks),
            Some(drift) => Err((
                format!("line {} has a drift ratio of {drift}", row.line),
                "head percentages `drift 1 [%]`, and mark a model that fell with 1 under `collapsed`".into(),
            )),
        }
    };
    if let Some(row) = table.rows[first + 1..].iter().find(|row| is_total(row.cell(0))) {
        return Err((
            format!("line {} looks like a sum of the others", row.line),
            "delete it".into(),
        ));
    }
    let models: Vec<Peaks> = table.rows[first + 1..].iter().map(model).collect::<Result<_, _>>()?;
    if models.is_empty() {
        return Err((
            "it has no row below its headings".into(),
            "add one row for each model".into(),
        ));
    }
    Ok(Responses { levels, models })
}

impl<'a> Reader<'a> {
    fn new(table: &'a Table, headings: &'a Row) -> Result<Self, Fault> {
        let mut columns = BTreeMap::new();
        for (column, heading) in headings.cells.iter().enumerate() {
            let (name, unit) = split(heading);
            if !name.is_empty() && columns.insert(name, (column, unit)).is_some() {
                return Err((
                    format!("two columns are headed `{}`", excerpt(heading)),
                    "remove one".into(),
                ));
            }
        }
        Ok(Self { table, headings, columns })
    }

    fn take(&mut self, name: &str, dimension: Dimension) -> Result<Option<Column>, Fault> {
        let Some((column, unit)) = self.columns.remove(&plain(name)) else { return Ok(None) };
        let (factor, example) = match dimension {
            Dimension::NONE => (
                [("", 1.0), ("-", 1.0), ("%", 0.01)]
                    .iter()
                    .find(|known| known.0 == unit)
                    .map(|known| known.1),
                "%",
            ),
            Dimension::LENGTH => (
                Unit::named(unit)
                    .filter(|unit| unit.dimension == dimension)
                    .map(|unit| unit.factor),
                "mm",
            ),
            _ => (acceleration_unit(unit).map(|unit| unit.factor), "g"),
        };
        let fault = || {
            (
                format!("the column `{name}` lacks a unit that suits it"),
                format!("head it like `{name} [{example}]`"),
            )
        };
        Ok(Some((column, factor.ok_or_else(fault)?)))
    }

    fn all_or_none(
        &mut self,
        names: &[String],
        dimension: Dimension,
    ) -> Result<Vec<Column>, Fault> {
        let found =
            names.iter().map(|name| self.take(name, dimension)).collect::<Result<Vec<_>, _>>()?;
        match found.iter().position(Option::is_none).filter(|_| found.iter().any(Option::is_some)) {
            None => Ok(found.into_iter().flatten().collect()),
            Some(missing) => Err((
                format!("no column is headed `{}`", names[missing]),
                format!("give every column from `{}` to `{}`", names[0], names[names.len() - 1]),
            )),
        }
    }

    /// Other columns, such as a model's number, are the analyst's own; but not those that look like a demand.
    fn refuse_leftovers(&self) -> Result<(), Fault> {
        let looks_meant = |name: &str| {
            QUANTITIES.iter().any(|quantity| name.starts_with(quantity))
                || suggest::nearest(name.trim_end_matches(char::is_numeric), &QUANTITIES).is_some()
        };
        let Some((_, &(column, _))) = self.columns.iter().find(|(name, _)| looks_meant(name))
        else {
            return Ok(());
        };
        Err((
            format!("the column `{}` matches no story, level or member", excerpt(self.headings.cell(column))),
            "check its spelling; stories count from 1, levels from 0, and members need a `frame`, as in `padi column 3A1`".into(),
        ))
    }

    /// Its size: programs give peaks with either sign.
    fn number(&self, row: &Row, (column, factor): Column) -> Result<f64, Fault> {
        let number = self.table.number(row.cell(column)).map(|number| (number * factor).abs());
        number.filter(|number| *number < 1e6).ok_or_else(|| {
            let heading = excerpt(self.headings.cell(column));
            (
                format!("line {} has no usable number under `{heading}`", row.line),
                self.table.remedy(row.cell(column), "fill it in, or remove that model's row"),
            )
        })
    }
}
