//! Finds how a column file's lines are cut, and where its rows of samples begin.

use super::roles::Opening;
use super::stamp::{is_date, stamp};
use crate::outcome::Failure;
use crate::records::units::Spelled;
use crate::records::{MAX_CHANNELS, within_limits};
use crate::source::text::{Decimal, Dialect, excerpt};
use std::borrow::Cow;
use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Number,
    Stamp,
    Date,
    Words,
    /// Empty, or a mark such as `NaN`.
    Missing,
}

/// The first lines of a file.
pub struct Sample<'a> {
    lines: &'a [&'a str],
    pub dialect: Dialect,
    /// The kinds of each line's cells, and of those in a row of samples.
    shapes: Vec<Vec<Kind>>,
    pub usual: Vec<Kind>,
}

impl<'a> Sample<'a> {
    pub fn of(lines: &'a [&'a str]) -> Result<Self, Failure> {
        let dialect = dialect(lines)?;
        let shapes: Vec<Vec<Kind>> = lines.iter().map(|line| shape(line, dialect)).collect();
        let usual = usual_shape(&shapes).ok_or_else(|| {
            Failure::new(
                "the file has no rows of numbers, nor a header that rtle knows",
                "check that it is the record, or pass over a long header with `skip`",
            )
        })?;
        within_limits(usual.len() - 1, 0)?;
        let sample = Self { lines, dialect, shapes, usual };
        sample.refuse_units_in_cells()?;
        Ok(sample)
    }

    fn first_sound(&self) -> usize {
        self.shapes.iter().position(|shape| *shape == self.usual).unwrap_or(0)
    }

    /// The width of a row of samples, with the empty cells at its end.
    pub fn width(&self) -> usize {
        self.dialect.cells(self.lines[self.first_sound()]).count()
    }

    /// A column of `0.01 s` would otherwise pass for one of remarks.
    fn refuse_units_in_cells(&self) -> Result<(), Failure> {
        let has_unit = |cell: &Cow<str>| {
            let (number, unit) = cell
                .split_at(cell.find(|c: char| c.is_alphabetic() && !"eE".contains(c)).unwrap_or(0));
            self.dialect.number(number.trim()).is_some() && Spelled::parse(unit).is_some()
        };
        self.dialect.cells(self.lines[self.first_sound()]).find(has_unit).map_or(Ok(()), |cell| {
            Err(Failure::new(
                format!("the cell `{}` holds a unit", excerpt(&cell)),
                "keep units in the headings, as in `time (s)`",
            ))
        })
    }

    /// The index of the first line of samples.
    pub fn first_row(&self) -> usize {
        let sound = self.first_sound();
        // A faulty first row must be refused like any other, not taken for a heading.
        let first = sound - (0..sound).rev().take_while(|at| self.is_faulty_row(*at)).count();
        let next = self
            .lines
            .get(first + 1)
            .and_then(|line| self.dialect.number(&self.dialect.cells(line).next()?));
        let announces = self.count_and_step(first).is_some_and(|(count, _)| {
            self.shapes[first] != self.usual
                || count > 9 && next.is_some_and(|time| time.abs() < 1.0)
        });
        first + usize::from(announces || self.is_numbered_heading(first))
    }

    fn is_faulty_row(&self, at: usize) -> bool {
        let shape = &self.shapes[at];
        let cells: Vec<Cow<str>> = self.dialect.cells(self.lines[at]).take(shape.len()).collect();
        let key = self.usual.iter().position(|kind| *kind <= Kind::Stamp).unwrap_or(0);
        let Some(first) = cells.get(key) else { return false };
        if shape[key] == self.usual[key] || marks_missing(first) {
            // `2018 Anchorage earthquake` only starts like a row.
            let is_word = |cell: &Cow<str>| cell.chars().filter(|c| c.is_alphabetic()).count() > 1;
            let words = cells
                .iter()
                .zip(shape)
                .filter(|(cell, kind)| **kind == Kind::Words && is_word(cell));
            return words.count() <= self.usual.iter().filter(|kind| **kind == Kind::Words).count();
        }
        // Headings may be the numbers of levels.
        let numbers: Option<Vec<u8>> = cells[key + 1..].iter().map(|it| it.parse().ok()).collect();
        let is_spoilt = first.is_empty() || first.contains(char::is_numeric);
        is_spoilt
            && shape[key + 1..] == self.usual[key + 1..]
            && !numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
    }

    /// From a line such as `4684 0.01`.
    pub fn count_and_step(&self, at: usize) -> Option<(usize, f64)> {
        let cells = self.dialect.cells(self.lines[at]).filter(|cell| !cell.is_empty());
        let [count, step] = &cells.take(3).collect::<Vec<_>>()[..] else { return None };
        let step = self.dialect.number(step).filter(|step| *step > 0.0 && *step < 1.0)?;
        Some((count.parse().ok().filter(|count| *count > 1)?, step))
    }

    /// Headings such as `0,1,2` over columns of fractions.
    fn is_numbered_heading(&self, at: usize) -> bool {
        let wholes = |line: &str| {
            self.dialect
                .cells(line)
                .map(|cell| cell.parse::<i32>().ok().map(i64::from))
                .collect::<Vec<_>>()
        };
        let [heading, first, second, ..] = self.lines[at..] else { return false };
        let heading = wholes(heading);
        let counts_from =
            |start: i64| heading.iter().zip(start..).all(|(cell, count)| *cell == Some(count));
        let has_whole = |line: &str| wholes(line).iter().skip(1).any(Option::is_some);
        heading.len() > 1
            && (counts_from(0) || counts_from(1))
            && !has_whole(first)
            && !has_whole(second)
    }

    /// The sound rows from `first` on, by column.
    pub fn columns(&self, first: usize) -> Vec<Opening> {
        let mut columns = vec![Opening::default(); self.usual.len()];
        for (line, _) in self
            .lines
            .iter()
            .zip(&self.shapes)
            .skip(first)
            .filter(|(_, shape)| **shape == self.usual)
        {
            for (column, cell) in columns.iter_mut().zip(self.dialect.cells(line)) {
                column.values.extend(self.dialect.number(&cell));
                column.stamps.extend(stamp(&cell));
            }
        }
        columns
    }
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    let is_marked = line.starts_with(['#', '%', '!']) || line.starts_with("//");
    is_marked && !marks_missing(line.split([',', ';', '\t']).next().unwrap_or(""))
}

pub fn marks_missing(cell: &str) -> bool {
    const MARKS: [&str; 12] = [
        "nan", "inf", "infinity", "na", "n/a", "null", "none", "#n/a", "#value!", "#div/0!",
        "#ref!", "#num!",
    ];
    MARKS.iter().any(|mark| cell.trim_start_matches(['-', '+']).eq_ignore_ascii_case(mark))
}

fn is_mostly_digits(line: &str) -> bool {
    let count = |test: fn(&u8) -> bool| line.bytes().take(2000).filter(test).count();
    !is_comment(line) && count(u8::is_ascii_digit) > count(u8::is_ascii_alphabetic)
}

fn dialect(lines: &[&str]) -> Result<Dialect, Failure> {
    let mut rows: Vec<&str> = lines.iter().copied().filter(|line| is_mostly_digits(line)).collect();
    if rows.len() < 2 {
        rows = lines[lines.len() / 2..].to_vec();
    }
    let found = Dialect::detect(&rows);
    let spaced = Dialect::SPACED_COMMAS;
    let share = |test: &dyn Fn(&str) -> bool| {
        rows.iter().filter(|row| test(row)).count() as f64 / rows.len() as f64
    };
    let commas_may_be_decimal = found.separator == Some(',')
        && share(&|row| row.contains('.') && !row.contains(':') || row.contains(", ")) <= 0.5
        && share(&|row| !shape(row, spaced).contains(&Kind::Words)) >= 0.9;
    if !commas_may_be_decimal {
        return Ok(found);
    }
    // No whole number is written `-0` or `012`.
    let is_fraction = |row: &str| {
        row.trim_start().starts_with("-0,")
            || row.split(',').skip(1).any(|part| matches!(part.as_bytes(), [b'0', b'0'..=b'9', ..]))
    };
    let is_decimal =
        share(&is_fraction) > 0.0 || share(&|row| spaced.cells(row).nth(1).is_some()) > 0.5;
    match lines.iter().take_while(|line| !is_mostly_digits(line)).last() {
        _ if is_decimal => Ok(spaced),
        Some(heading) => Ok(if heading.contains(',') { found } else { spaced }),
        None => Err(Failure::new(
            format!(
                "`{}` is either two columns or one number with a decimal comma",
                excerpt(rows[0])
            ),
            "add a row of headings, which shows how many columns there are",
        )),
    }
}

/// The kinds of a line's cells, without the empty ones at its end.
fn shape(line: &str, dialect: Dialect) -> Vec<Kind> {
    if is_comment(line) {
        return Vec::new();
    }
    let mut cells: Vec<Cow<str>> = dialect.cells(line).take(MAX_CHANNELS + 2).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    let kind = |cell: &Cow<str>| match cell {
        _ if Decimal::Point.number(cell).or_else(|| Decimal::Comma.number(cell)).is_some() => {
            Kind::Number
        }
        _ if cell.is_empty() || marks_missing(cell) => Kind::Missing,
        _ if stamp(cell).is_some() => Kind::Stamp,
        _ if is_date(cell) => Kind::Date,
        _ => Kind::Words,
    };
    cells.iter().map(kind).collect()
}

/// The commonest shape that holds a number, or a fuller one that recurs, since columns may have holes or end early.
fn usual_shape(shapes: &[Vec<Kind>]) -> Option<Vec<Kind>> {
    let numbers = |shape: &[Kind]| shape.iter().filter(|kind| **kind == Kind::Number).count();
    // Later lines win a tie, since headers come first.
    let mut tally: BTreeMap<&[Kind], (usize, usize)> = BTreeMap::new();
    for (at, shape) in shapes.iter().enumerate().filter(|(_, shape)| numbers(shape) > 0) {
        let entry = tally.entry(shape).or_default();
        *entry = (entry.0 + 1, at);
    }
    let (commonest, _) = tally.iter().max_by_key(|(_, rank)| **rank)?;
    let is_akin = |shape: &[Kind]| {
        shape[0] == commonest[0] || commonest[0] == Kind::Missing && shape.len() == commonest.len()
    };
    let fuller = tally.iter().filter(|(shape, (count, _))| *count > 2 && is_akin(shape));
    let fullest = fuller.max_by_key(|(shape, rank)| (numbers(shape), **rank));
    Some(fullest.map_or(commonest, |(shape, _)| shape).to_vec())
}
