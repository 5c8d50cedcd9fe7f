//! How the lines of a table are cut into cells.

use super::number::{Votes, leading_number, two_readings};
use super::{Decimal, excerpt};
use std::borrow::Cow;

/// The cells of a line beyond this many stay together in one, so that a hostile line costs no memory.
pub(super) const MAX_CELLS: usize = 100_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Dialect {
    /// `None` for runs of spaces and tabs.
    pub separator: Option<char>,
    pub decimal: Decimal,
    /// The marks that the file does not show to be decimal or not, so that `1,560` or `1.560` is refused.
    doubted: &'static [char],
}

impl Dialect {
    /// Runs of spaces between numbers with decimal commas.
    pub const SPACED_COMMAS: Self = Self { separator: None, decimal: Decimal::Comma, doubted: &[] };

    /// From a sample of a table's lines. A tab or a semicolon wins over commas, which may be decimal.
    pub fn detect(lines: &[&str]) -> Self {
        let lines_with = |separator: char| {
            let outside_quotes =
                |line: &str| line.split('"').step_by(2).any(|part| part.contains(separator));
            lines.iter().filter(|line| outside_quotes(line)).count()
        };
        let counts = ['\t', ';', ',', '|'].map(|separator| (separator, lines_with(separator)));
        let most = counts.iter().map(|(_, count)| *count).max().unwrap_or(0);
        let common = |count: usize| 10 * count >= 9 * most && 3 * count > lines.len();
        let separator = counts.iter().find(|(_, count)| common(*count)).map(|(found, _)| *found);
        Self::with_separator(separator, lines)
    }

    /// Finds only the decimal mark.
    pub fn with_separator(separator: Option<char>, lines: &[&str]) -> Self {
        let cutter = Self { separator, ..Self::SPACED_COMMAS };
        let cells: Vec<Cow<str>> =
            lines.iter().flat_map(|line| cutter.cells(line).take(1000)).collect();
        Self::from_cells(separator, cells.iter().map(Cow::as_ref))
    }

    pub(super) fn from_cells<'a>(
        separator: Option<char>,
        cells: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let votes = Votes::of(cells);
        let (decimal, doubted): (_, &[char]) = match (votes.winner(), separator) {
            // Spreadsheets write semicolons where the comma is taken, and points between thousands there.
            (Decimal::Unknown, Some(';')) => (Decimal::Unknown, &[',', '.']),
            (Decimal::Comma, Some(',')) if votes.lists == votes.commas => (Decimal::Comma, &[',']),
            (Decimal::Point, Some(',')) if votes.is_split() => (Decimal::Point, &[',']),
            (decimal, _) if votes.is_split() => (decimal, &[',', '.']),
            (decimal, _) => (decimal, &[]),
        };
        Self { separator, decimal, doubted }
    }

    /// In a table that a spreadsheet may have saved, tabs leave the marks as open as semicolons do.
    pub(super) fn of_sheet(self) -> Self {
        let is_open = (self.separator, self.decimal) == (Some('\t'), Decimal::Unknown);
        if is_open { Self { doubted: &[',', '.'], ..self } } else { self }
    }

    /// The cells of a line, trimmed and without their quotes.
    pub fn cells<'a>(&self, line: &'a str) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        let separator = self.separator;
        let (mut rest, mut count) = (Some(line), 0);
        std::iter::from_fn(move || {
            let text =
                rest?.trim_start_matches(|c: char| c.is_whitespace() && Some(c) != separator);
            if separator.is_none() && text.is_empty() {
                return None;
            }
            count += 1;
            let quoted = if text.starts_with('"') { closing_quote(text).unwrap_or(0) } else { 0 };
            let is_separator = |c: char| separator.map_or(c.is_whitespace(), |mark| mark == c);
            let end = text[quoted..].char_indices().find(|(_, c)| is_separator(*c));
            let end = end.filter(|_| count < MAX_CELLS).map(|(at, c)| (quoted + at, c.len_utf8()));
            rest = end.map(|(at, width)| &text[at + width..]);
            Some(unquote(end.map_or(text, |(at, _)| &text[..at]).trim_end()))
        })
    }

    /// A finite number, or `None`.
    pub fn number(&self, cell: &str) -> Option<f64> {
        if !self.doubted.is_empty() && cell.contains(self.doubted) && two_readings(cell).is_some() {
            return None;
        }
        self.decimal.number(cell)
    }

    /// Why a cell, which may end in a unit, is not read although it is a number; and the remedy.
    pub fn doubt(&self, cell: &str) -> Option<String> {
        let number = Some(leading_number(cell)).filter(|number| self.number(number).is_none())?;
        let (point, comma) = two_readings(number)?;
        let (small, large) =
            if point.abs() < comma.abs() { (point, comma) } else { (comma, point) };
        let number = excerpt(number);
        Some(format!(
            "`{number}` could be {small} or {large}, and the file does not settle which: write `{large}`, or `{number}0` for the smaller"
        ))
    }
}

/// Where the quote that opens `text` closes; a doubled quote stands for one.
pub(super) fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 1;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}

fn unquote(cell: &str) -> Cow<'_, str> {
    let within = |quote: char| cell.strip_prefix(quote)?.strip_suffix(quote);
    match within('"').or_else(|| within('\'')).map(str::trim) {
        Some(inner) if inner.contains("\"\"") => inner.replace("\"\"", "\"").into(),
        inner => inner.unwrap_or(cell).into(),
    }
}
