//! Which lines of a column file are samples, and what each column is.

use super::heading::{self, Heading};
use super::stamp::{is_date, stamp};
use crate::outcome::Failure;
use crate::records::units::Spelled;
use crate::records::{Clock, MOST_CHANNELS, Start, Trace, within_limits};
use crate::source::text::{Decimal, Dialect, excerpt};
use std::borrow::Cow;

#[derive(Debug, Clone)]
pub struct Layout {
    /// Of the first samples, from 1.
    pub first_line: usize,
    /// The names and units of the acceleration columns, with no samples.
    pub channels: Vec<Trace>,
    /// The names of the columns that hold something else.
    pub others: Vec<String>,
    /// The step and the number of rows, where the lines above the samples state them.
    pub step: Option<f64>,
    pub count: Option<usize>,
    dialect: Dialect,
    roles: Vec<Role>,
}

#[derive(Debug, Clone, Default)]
pub struct Row {
    pub time: Option<Start>,
    /// One for each channel; `None` for an empty cell.
    pub values: Vec<Option<f64>>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    /// With its unit in s.
    Time(f64),
    Stamp,
    Channel,
    Ignored,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Number,
    Stamp,
    Date,
    Words,
}

impl Layout {
    /// From the first lines of a file that are not blank, each with its number. Two rows of samples may do.
    pub fn detect(numbered: &[(&str, usize)]) -> Result<Self, Failure> {
        let lines: Vec<&str> = numbered.iter().map(|(line, _)| *line).collect();
        let dialect = dialect(&lines)?;
        let shapes: Vec<Vec<Kind>> = lines.iter().map(|line| shape(line, dialect)).collect();
        let usual = usual_shape(&shapes).ok_or_else(|| {
            Failure::new(
                "the file has no rows of numbers, nor a header that rtle knows",
                "check that it is the record, or pass over a long header with `skip`",
            )
        })?;
        within_limits(usual.len() - 1, 0)?;
        let numbers = |line: &str| -> Vec<Option<f64>> {
            dialect.cells(line).take(usual.len().max(2)).map(|cell| dialect.number(&cell)).collect()
        };
        // A faulty first row must be refused like any other, not taken for a heading.
        let key = usual.iter().position(|kind| *kind <= Kind::Stamp).unwrap_or(0);
        let is_row = |at: usize| {
            let marked = dialect.cells(lines[at]).nth(key).is_some_and(|cell| marks_missing(&cell));
            marked || shapes[at].get(key) == Some(&usual[key])
        };
        let mut first = shapes.iter().position(|shape| shape == usual).unwrap_or(0);
        let is_numeric = |at: usize| shapes[at].iter().all(|kind| *kind == Kind::Number);
        while first > 0
            && is_row(first - 1)
            && (shapes[first - 1].len() <= usual.len() || !is_numeric(first - 1))
            && !is_title(lines[first - 1], dialect, usual)
        {
            first -= 1;
        }
        let next = lines.get(first + 1).map(|line| numbers(line)).unwrap_or_default();
        let announces = count_and_step(lines[first], dialect).is_some_and(|(count, _)| {
            shapes[first] != *usual
                || next
                    .first()
                    .is_some_and(|next| next.is_some_and(|time| time.abs() < 1.0 && count > 9))
        });
        if announces || is_numbered_heading(&lines[first..], dialect) {
            first += 1;
        }
        let (preamble, body) = lines.split_at(first);
        let promise = preamble.last().and_then(|line| count_and_step(line, dialect));
        let titles = &preamble[..first - usize::from(promise.is_some())];
        let headings = heading::headings(titles, dialect, usual.len());
        let rows: Vec<_> = body
            .iter()
            .zip(&shapes[first..])
            .filter(|(_, shape)| *shape == usual)
            .map(|(line, _)| numbers(line))
            .collect();
        let mut layout = Self {
            first_line: numbered.get(first).map_or(usize::MAX, |(_, number)| *number),
            channels: Vec::new(),
            others: Vec::new(),
            step: promise.map(|(_, step)| step).or_else(|| heading::stated_step(titles)),
            count: promise.map(|(count, _)| count),
            dialect,
            roles: roles(usual, &headings, &rows),
        };
        layout.name_columns(headings, titles);
        Ok(layout)
    }

    fn name_columns(&mut self, headings: Vec<Heading>, titles: &[&str]) {
        let shared_unit = heading::stated_unit(titles);
        for (role, heading) in self.roles.iter().zip(headings) {
            if *role == Role::Channel {
                let unit = match heading.unit {
                    Some(Spelled::Acceleration(unit)) => Some(unit),
                    _ => shared_unit.clone(),
                };
                self.channels.push(Trace {
                    name: heading.name,
                    component: heading.full,
                    unit,
                    ..Trace::default()
                });
            } else if !heading.name.is_empty() {
                self.others.push(excerpt(&heading.name));
            }
        }
    }

    /// Fills `row` from the line with this number. False for a blank line or a comment.
    pub fn read_row(&self, line: &str, number: usize, row: &mut Row) -> Result<bool, Failure> {
        if is_comment(line) || self.dialect.cells(line).all(|cell| cell.is_empty()) {
            return Ok(false);
        }
        row.values.clear();
        let mut cells = self.dialect.cells(line);
        let mut date = Cow::Borrowed("");
        for role in &self.roles {
            let cell = cells.next().ok_or_else(|| self.ragged(number, "fewer"))?;
            let refuse = || self.unreadable(number, &cell);
            match role {
                Role::Channel if cell.is_empty() => row.values.push(None),
                Role::Channel => {
                    row.values.push(Some(self.dialect.number(&cell).ok_or_else(refuse)?))
                }
                Role::Time(unit) => {
                    let seconds = unit * self.dialect.number(&cell).ok_or_else(refuse)?;
                    row.time = Some(Start { clock: Clock::Elapsed, seconds });
                }
                Role::Stamp => {
                    let dated = is_date(&date).then(|| stamp(&format!("{date} {cell}"))).flatten();
                    row.time = Some(dated.or_else(|| stamp(&cell)).ok_or_else(refuse)?);
                }
                Role::Ignored => date = cell,
            }
        }
        if cells.any(|cell| self.dialect.number(&cell).is_some()) {
            return Err(self.ragged(number, "more"));
        }
        if row.values.iter().all(Option::is_none) && !row.values.is_empty() {
            return Err(missing(number, "an empty cell"));
        }
        Ok(true)
    }

    /// Whether a line opens with a word, as a footer does.
    pub(super) fn is_words(&self, line: &str) -> bool {
        let first = self.dialect.cells(line).next().unwrap_or_default();
        !marks_missing(&first) && !first.contains(|c: char| c.is_ascii_digit()) && !first.is_empty()
    }

    fn ragged(&self, line: usize, how: &str) -> Failure {
        Failure::new(
            format!("line {line} has {how} cells than the {} of the other rows", self.roles.len()),
            "give every row one cell for each column, or delete a last row that is cut off",
        )
    }

    fn unreadable(&self, line: usize, cell: &str) -> Failure {
        if Decimal::Comma.number(cell).or(Decimal::Point.number(cell)).is_some() {
            return Failure::new(
                format!(
                    "line {line}: the mark in `{}` is not the other rows' decimal mark, or could also part thousands",
                    excerpt(cell)
                ),
                "save the file with one decimal mark and no mark between thousands",
            );
        }
        missing(
            line,
            &if cell.is_empty() { "an empty cell".into() } else { format!("`{}`", excerpt(cell)) },
        )
    }
}

pub(super) fn missing(line: usize, found: &str) -> Failure {
    Failure::new(
        format!("line {line} has {found} in place of a number"),
        "mend the value, or delete the row: a gap in the times is bridged and reported",
    )
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    (line.starts_with(['#', '%', '!']) || line.starts_with("//"))
        && !marks_missing(line.split([',', ';', '\t']).next().unwrap_or(""))
}

fn marks_missing(cell: &str) -> bool {
    const MARKS: [&str; 10] =
        ["nan", "inf", "infinity", "na", "n/a", "null", "none", "#n/a", "#value!", "#div/0!"];
    MARKS.iter().any(|mark| cell.trim_start_matches(['-', '+']).eq_ignore_ascii_case(mark))
}

/// A line such as `2018 Anchorage earthquake`, which only starts like a row.
fn is_title(line: &str, dialect: Dialect, usual: &[Kind]) -> bool {
    let is_word = |cell: Cow<str>| {
        cell.chars().filter(|c| c.is_alphabetic()).count() > 1
            && !marks_missing(&cell)
            && stamp(&cell).is_none()
    };
    is_comment(line) || !usual.contains(&Kind::Words) && dialect.cells(line).any(is_word)
}

/// A comma is a separator unless the numbers, cut at spaces, show it to be their decimal mark.
fn dialect(lines: &[&str]) -> Result<Dialect, Failure> {
    let is_numeric = |line: &&str| {
        let count = |test: fn(&u8) -> bool| line.bytes().take(2000).filter(test).count();
        !is_comment(line) && count(u8::is_ascii_digit) > count(u8::is_ascii_alphabetic)
    };
    let mut rows: Vec<&str> = lines.iter().copied().filter(is_numeric).collect();
    if rows.len() < lines.len() / 2 {
        rows = lines[lines.len() / 2..].to_vec();
    }
    let found = Dialect::detect(&rows);
    let spaced = Dialect::with_separator(None, &rows);
    let reads = |line: &&&str| {
        shape(line, Dialect { decimal: Decimal::Comma, ..spaced })
            .iter()
            .all(|kind| *kind != Kind::Words)
    };
    let has_point = |line: &&str| line.contains('.') && !line.contains(':');
    if found.separator != Some(',')
        || 2 * rows.iter().filter(|line| has_point(line)).count() > rows.len()
        || 10 * rows.iter().filter(reads).count() < 9 * rows.len()
    {
        return Ok(found);
    }
    let padded = |line: &&str| {
        line.split(',').skip(1).any(|part| matches!(part.as_bytes(), [b'0', b'0'..=b'9', ..]))
            || line.trim_start().starts_with("-0,")
    };
    let above = lines.iter().take_while(|line| !is_numeric(line)).last();
    if rows.iter().any(|line| padded(line) || spaced.cells(line).nth(1).is_some())
        || above.is_some_and(|line| !line.contains(','))
    {
        Ok(Dialect { separator: None, decimal: Decimal::Comma })
    } else if above.is_some() {
        Ok(found)
    } else {
        Err(Failure::new(
            format!(
                "`{}` is either two columns or one number with a decimal comma",
                excerpt(rows[0])
            ),
            "add a row of headings, which shows how many columns there are",
        ))
    }
}

/// The kinds of a line's cells, without the empty ones at its end.
fn shape(line: &str, dialect: Dialect) -> Vec<Kind> {
    if is_comment(line) {
        return Vec::new();
    }
    let mut cells: Vec<Cow<str>> = dialect.cells(line).take(MOST_CHANNELS + 2).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    let kind = |cell: &Cow<str>| match cell {
        _ if dialect
            .number(cell)
            .or_else(|| Decimal::Comma.number(cell))
            .or_else(|| Decimal::Point.number(cell))
            .is_some() =>
        {
            Kind::Number
        }
        _ if stamp(cell).is_some() => Kind::Stamp,
        _ if is_date(cell) => Kind::Date,
        _ => Kind::Words,
    };
    cells.iter().map(kind).collect()
}

/// The commonest shape that holds a number. A column with any number in rows that wide is one of numbers.
fn usual_shape(shapes: &[Vec<Kind>]) -> Option<&Vec<Kind>> {
    let numeric = || shapes.iter().filter(|shape| shape.contains(&Kind::Number));
    let count = |shape: &Vec<Kind>| numeric().filter(|other| *other == shape).count();
    let commonest = numeric().max_by_key(|shape| count(shape))?;
    let numbers = |shape: &Vec<Kind>| shape.iter().filter(|kind| **kind == Kind::Number).count();
    let fuller = numeric().filter(|shape| shape.len() >= commonest.len() && count(shape) > 2);
    fuller
        .max_by_key(|shape| (numbers(shape), count(shape)))
        .filter(|shape| numbers(shape) > numbers(commonest) && shape[0] == commonest[0])
        .or(Some(commonest))
}

/// A line such as `4684 0.01`.
fn count_and_step(line: &str, dialect: Dialect) -> Option<(usize, f64)> {
    let cells: Vec<Cow<str>> =
        dialect.cells(line).filter(|cell| !cell.is_empty()).take(3).collect();
    let [count, step] = &cells[..] else { return None };
    let step = dialect.number(step).filter(|step| *step > 0.0 && *step < 1.0)?;
    Some((count.parse().ok().filter(|count| *count > 1)?, step))
}

/// Headings such as `0,1,2` over columns of fractions.
fn is_numbered_heading(lines: &[&str], dialect: Dialect) -> bool {
    let whole = |line: &str| {
        dialect.cells(line).map(|cell| cell.parse::<u16>().ok()).collect::<Option<Vec<_>>>()
    };
    let counts_up = |cells: Vec<u16>| {
        cells.len() > 1
            && cells[0] <= 1
            && cells.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(1))
    };
    let is_whole =
        |line: &&str| dialect.cells(line).skip(1).any(|cell| cell.parse::<i64>().is_ok());
    whole(lines[0]).is_some_and(counts_up) && lines.len() > 2 && !lines[1..3].iter().any(is_whole)
}

fn roles(kinds: &[Kind], headings: &[Heading], rows: &[Vec<Option<f64>>]) -> Vec<Role> {
    let mut roles: Vec<Role> = Vec::new();
    for (column, (kind, heading)) in kinds.iter().zip(headings).enumerate() {
        let values: Vec<f64> = rows.iter().filter_map(|row| *row.get(column)?).collect();
        let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
        let has_time = roles.iter().any(|role| matches!(role, Role::Time(_) | Role::Stamp));
        let leads = !roles.contains(&Role::Channel) && column + 1 < kinds.len();
        let counts = values.len() > 2 && steps().all(|step| step == 1.0);
        let rises = 10 * steps().filter(|step| *step < 0.0).count() < values.len()
            && values.last() > values.first();
        let is_even = || {
            let mean = (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64;
            2 * steps().filter(|step| (step / mean - 1.0).abs() < 0.5).count() >= values.len() - 1
                && (heading.name.is_empty() || steps().all(|step| step > 0.0))
        };
        let unit = if let Some(Spelled::Time(unit)) = heading.unit { Some(unit) } else { None };
        let may_be_time = heading.unit.is_none() || unit.is_some();
        let named_time = heading.is_time() && kinds.len() > 1 && (rises || leads);
        roles.push(match kind {
            Kind::Stamp if !has_time => Role::Stamp,
            Kind::Number if named_time && !has_time => Role::Time(unit.unwrap_or(1.0)),
            Kind::Number if named_time && rises || heading.is_other_quantity() => Role::Ignored,
            Kind::Number
                if counts
                    && (leads || heading.is_index() && !heading.name.is_empty())
                    && heading.unit.is_none() =>
            {
                Role::Ignored
            }
            Kind::Number if leads && !has_time && may_be_time && rises && is_even() => {
                Role::Time(unit.unwrap_or(1.0))
            }
            Kind::Number => Role::Channel,
            _ => Role::Ignored,
        });
    }
    roles
}
