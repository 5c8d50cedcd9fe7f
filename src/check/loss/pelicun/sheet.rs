//! A pelicun table of a known kind, whose faults name their file and line.

use crate::check::loss::LOSS_TABLE;
use crate::check::{Checker, DataFile};
use crate::schema::Fields;
use crate::source::text::{Decimal, Row, Table, excerpt};
use crate::source::{Diagnostic, Place};

/// So many faults of one file are listed.
const MAX_FAULTS: usize = 20;

/// What a table is called, the headings that tell it, and where a scenario names it.
pub type SheetKind = (&'static str, &'static [&'static str], &'static str);

pub const FRAGILITY: SheetKind = (
    "a fragility table",
    &["Demand-Type", "Demand-Offset", "Demand-Directional", "LS1-Theta_0"],
    "a catalog's `fragility`",
);
pub const REPAIR: SheetKind =
    ("a repair table", &["Quantity-Unit", "DV-Unit"], "a catalog's `repair`");
pub const FUNCTIONS: SheetKind =
    ("a table of loss functions", &["DV-Unit", "LossFunction-Theta_0"], "a catalog's `repair`");
pub const COMPONENTS: SheetKind =
    ("a component file", &["Units", "Location", "Direction", "Theta_0"], "an inventory's `file`");

#[derive(Debug, Clone)]
pub struct Fault {
    pub message: String,
    pub remedy: String,
    /// The cause in a few words, where pelicun would leave the component out and go on.
    pub omission: Option<&'static str>,
}

impl Fault {
    pub fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { message: message.into(), remedy: remedy.into(), omission: None }
    }

    pub fn omissible(self, reason: &'static str) -> Self {
        Self { omission: Some(reason), ..self }
    }

    pub fn in_row(self, file: &str, row: &Row) -> Self {
        Self { message: format!("{file}:{}: {}", row.line, self.message), ..self }
    }

    pub fn report(self, checker: &mut Checker, place: Place) {
        checker.report(
            Diagnostic::error(LOSS_TABLE, self.message)
                .at(place, "read for this")
                .help(self.remedy),
        );
    }
}

/// Reports the first few; `None` if there were any.
pub fn report_all(faults: Vec<Fault>, checker: &mut Checker, place: Place) -> Option<()> {
    let sound = faults.is_empty();
    faults.into_iter().take(MAX_FAULTS).for_each(|fault| fault.report(checker, place));
    sound.then_some(())
}

/// The name of the file that a field names, and its cells.
pub fn load(
    checker: &mut Checker,
    fields: &Fields,
    field: &str,
    pin: &str,
) -> Option<(String, Table)> {
    let file = checker.load_pinned(fields, field, pin)?;
    let table = cells(&file.name, &file.bytes);
    Some((file.name, table.map_err(|fault| fault.report(checker, fields.place_of(field))).ok()?))
}

fn cells(name: &str, bytes: &[u8]) -> Result<Table, Fault> {
    Table::read(bytes).map_err(|fault| {
        Fault::new(format!("{name} cannot be read: {fault}"), "save it again as a CSV file")
    })
}

/// Says what a table is, where it is not what was `expected`.
pub fn wrong_kind(name: &str, table: &Table, expected: &str, needs: &str) -> Fault {
    let other = [FRAGILITY, REPAIR, FUNCTIONS, COMPONENTS]
        .into_iter()
        .find(|kind| table.below(kind.1).is_some());
    match other {
        Some((kind, _, field)) => {
            Fault::new(format!("{name} is {kind}, not {expected}"), format!("give it as {field}"))
        }
        None => Fault::new(format!("{name} is not {expected}"), format!("{expected} has {needs}")),
    }
}

pub struct Sheet {
    pub name: String,
    table: Table,
    /// The index of the heading among the table's rows.
    heading: usize,
    id_column: usize,
    pub kind: SheetKind,
}

impl Sheet {
    pub fn open(
        checker: &mut Checker,
        fields: &Fields,
        (field, pin): (&str, &str),
        kind: SheetKind,
    ) -> Option<Self> {
        let file = checker.load_pinned(fields, field, pin)?;
        Self::of_file(checker, file, fields.place_of(field), kind)
    }

    /// `place` is where the scenario names the file.
    pub fn of_file(
        checker: &mut Checker,
        file: DataFile,
        place: Place,
        kind: SheetKind,
    ) -> Option<Self> {
        Self::read(&file.name, &file.bytes, &[kind]).map_err(|it| it.report(checker, place)).ok()
    }

    /// A table of any of these kinds.
    pub fn read(name: &str, bytes: &[u8], kinds: &[SheetKind]) -> Result<Self, Fault> {
        Self::of_table(name, cells(name, bytes)?, kinds)
    }

    pub fn of_table(name: &str, mut table: Table, kinds: &[SheetKind]) -> Result<Self, Fault> {
        let found = kinds.iter().find_map(|&kind| Some((kind, table.below(kind.1)?)));
        let Some((kind, (heading, rows))) = found else {
            let needs = format!("the columns ID, {}", kinds[0].1.join(", "));
            return Err(wrong_kind(name, &table, kinds[0].0, &needs));
        };
        let lists: Vec<usize> =
            ["Location", "Direction"].iter().filter_map(|it| heading.column(it)).collect();
        // A table saved by pandas leaves the heading of its first column empty.
        let (id_column, heading) =
            (heading.column("ID").unwrap_or(0), table.rows.len() - rows.len() - 1);
        table.take_as_lists(&lists);
        Ok(Self { name: name.into(), table, heading, id_column, kind })
    }

    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        self.table.rows[self.heading + 1..].iter().map(|row| Record { sheet: self, row })
    }

    /// The one row with this ID, if there is any.
    pub fn find(&self, id: &str) -> Result<Option<Record<'_>>, Fault> {
        let mut found = self.records().filter(|record| record.id().eq_ignore_ascii_case(id));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                Err(second
                    .fault(format!("is also on line {}", first.row.line), "keep one of the rows"))
            }
            (first, _) => Ok(first),
        }
    }
}

/// The row with this ID in the first of the tables that has one.
pub fn find_in<'s>(sheets: &'s [Sheet], id: &str) -> Result<Option<Record<'s>>, Fault> {
    sheets.iter().find_map(|sheet| sheet.find(id).transpose()).transpose()
}

#[derive(Clone, Copy)]
pub struct Record<'s> {
    sheet: &'s Sheet,
    pub row: &'s Row,
}

impl<'s> Record<'s> {
    pub fn id(&self) -> &'s str {
        self.row.cell(self.sheet.id_column)
    }

    fn heading(&self) -> &'s Row {
        &self.sheet.table.rows[self.sheet.heading]
    }

    pub fn has_column(&self, heading: &str) -> bool {
        self.heading().column(heading).is_some()
    }

    /// Empty if the table has no such column.
    pub fn text(&self, heading: &str) -> &'s str {
        self.heading().column(heading).map_or("", |column| self.row.cell(column))
    }

    /// `what` goes on from the row's ID.
    pub fn fault(&self, what: impl AsRef<str>, remedy: impl Into<String>) -> Fault {
        self.locate(Fault::new(format!("`{}` {}", excerpt(self.id()), what.as_ref()), remedy))
    }

    pub fn locate(&self, fault: Fault) -> Fault {
        fault.in_row(&self.sheet.name, self.row)
    }

    pub fn bad_cell(&self, heading: &str, remedy: impl Into<String>) -> Fault {
        match self.text(heading) {
            "" => self.fault(format!("has no {heading}"), remedy),
            text => self.fault(format!("has the {heading} `{}`", excerpt(text)), remedy),
        }
    }

    /// `None` for an empty cell.
    pub fn optional(&self, heading: &str) -> Result<Option<f64>, Fault> {
        match self.text(heading) {
            "" => Ok(None),
            text => self.sheet.table.number(text).map(Some).ok_or_else(|| {
                self.bad_cell(heading, self.sheet.table.remedy(text, "write a number"))
            }),
        }
    }

    pub fn not_negative(&self, heading: &str) -> Result<f64, Fault> {
        let value = self.optional(heading)?.filter(|&value| value >= 0.0);
        value.ok_or_else(|| self.bad_cell(heading, "write a number that is not negative"))
    }

    /// Whether a cell of 0 or 1 is 1.
    pub fn flag(&self, heading: &str, empty: bool) -> Result<bool, Fault> {
        match self.text(heading).to_ascii_lowercase().as_str() {
            "" => Ok(empty),
            "true" => Ok(true),
            "false" => Ok(false),
            _ => Ok(self.not_negative(heading)? != 0.0),
        }
    }

    /// Some of pelicun's own tables head that column `Incomplete-`.
    pub fn is_incomplete(&self) -> Result<bool, Fault> {
        Ok(self.flag("Incomplete", false)? || self.flag("Incomplete-", false)?)
    }

    /// A cell such as `0.8 | 0.2` or `2677.5,1428|1,10`: lists between bars, none of them negative.
    pub fn lists(&self, heading: &str) -> Result<Vec<Vec<f64>>, Fault> {
        let number = |text: &str| Decimal::Point.number(text.trim()).filter(|&value| value >= 0.0);
        let list = |text: &str| text.split(',').map(number).collect::<Option<Vec<f64>>>();
        let lists = self.text(heading).split('|').map(list).collect::<Option<_>>();
        lists.ok_or_else(|| {
            self.bad_cell(
                heading,
                "write numbers with decimal points, such as `2677.5,1428|1,10` or `0.8 | 0.2`",
            )
        })
    }
}
