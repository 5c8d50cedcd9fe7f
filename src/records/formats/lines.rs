//! What the text formats share: numbered lines, and numbers in Fortran's fixed columns.

use super::HEAD;
use crate::outcome::Failure;
use crate::records::{MAX_SAMPLES, damaged, too_long, within_limits};
use crate::source::text::{Decimal, excerpt};

/// Header lines are cut to this many bytes, far beyond any format's 80 columns.
const WIDEST: usize = 1000;

#[derive(Clone)]
pub struct Lines<'a> {
    rest: std::str::SplitTerminator<'a, char>,
    number: usize,
}

/// `(8F10.5)` is 8 fields a line, each 10 wide.
#[derive(Debug, Clone, Copy)]
pub struct Fields(pub usize, pub usize);

/// A block of header numbers, in which a blank or an overflow is merely unknown.
pub struct Header(Vec<Option<f64>>);

/// A header of `label : value` lines. A label is found by how it starts, given in lower case.
pub struct Entries<'a> {
    lines: Vec<&'a str>,
    /// The lines of the file above it.
    before: usize,
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let line = self.rest.next()?;
        self.number += 1;
        Some(line.trim_end_matches([' ', '\t', '\u{1a}']))
    }
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text.split_terminator('\n'), number: 0 }
    }

    /// The number of the line last read, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    pub fn peek(&self) -> Option<&'a str> {
        self.clone().next()
    }

    /// Moves up to the next line that is not blank, and shows it.
    pub fn skip_blank(&mut self) -> Option<&'a str> {
        while self.peek()?.is_empty() {
            self.next();
        }
        self.peek()
    }

    /// The coming lines, trimmed and in lower case.
    pub fn head(&self) -> [String; HEAD] {
        let mut coming = self.clone();
        std::array::from_fn(|_| cut(coming.next().unwrap_or("").trim()).to_ascii_lowercase())
    }

    pub fn fault(&self, message: impl std::fmt::Display) -> Failure {
        damaged(format!("line {}: {message}", self.number))
    }

    pub fn line(&mut self) -> Result<&'a str, Failure> {
        self.next().map(cut).ok_or_else(|| self.fault("the file ends within a header"))
    }

    pub fn text(&mut self, count: usize) -> Result<Vec<&'a str>, Failure> {
        if count > 10_000 {
            return Err(self.fault(format_args!("{count} lines of header are too many")));
        }
        (0..count).map(|_| self.line()).collect()
    }

    /// Every line up to the first of numbers alone.
    pub fn entries(&mut self) -> Result<Entries<'a>, Failure> {
        let is_entry = |line: &&str| numbers_of(line, WIDEST).is_none_or(|found| found.is_empty());
        self.entries_of(self.clone().take_while(is_entry).count())
    }

    pub fn entries_of(&mut self, count: usize) -> Result<Entries<'a>, Failure> {
        Ok(Entries { before: self.number, lines: self.text(count)? })
    }

    /// Passes over the line that closes a block, if one comes next.
    pub fn skip_closing(&mut self) {
        let closes = |line: &str| {
            line.starts_with("/&")
                || ["end-of-data", "end of"].iter().any(|it| after(line, it).is_some())
        };
        if self.skip_blank().is_some_and(closes) {
            self.next();
        }
    }

    pub fn header(&mut self, count: usize, fields: Fields) -> Result<Header, Failure> {
        let Fields(across, width) = fields;
        let mut values = Vec::new();
        for line in self.text(count.div_ceil(across))? {
            let field = |at: usize| line.get(at * width..line.len().min((at + 1) * width));
            values.extend((0..across).map(|at| number(field(at)?.trim())));
        }
        Ok(Header(values))
    }

    /// A count that a header promises, refused at once if it is beyond the limit.
    pub fn promised(&self, count: Option<f64>) -> Result<usize, Failure> {
        match count.filter(|count| *count >= 0.0 && count.fract() == 0.0) {
            None => Err(self.fault("the header gives no number of samples")),
            Some(count) if count > MAX_SAMPLES as f64 => {
                Err(too_long("by its header, a channel", count))
            }
            Some(count) => Ok(count as usize),
        }
    }

    /// Exactly `count` numbers, cut by column since neighbours may touch.
    pub fn samples(&mut self, count: usize, fields: Fields) -> Result<Vec<f64>, Failure> {
        let Fields(across, width) = fields;
        let mut samples = Vec::new();
        while samples.len() < count {
            let line = self.next().filter(|line| !line.is_empty() && !is_prose(line));
            let line = line.ok_or_else(|| self.too_few(count, samples.len()))?;
            if across == 1 {
                samples.push(self.sample(line)?);
                continue;
            }
            for at in 0..across.min(count - samples.len()) {
                let field = line.get(at * width..(at + 1) * width);
                samples
                    .push(self.sample(field.ok_or_else(|| self.too_few(count, samples.len()))?)?);
            }
            if line.as_bytes().get(across * width).is_some_and(|byte| *byte != b' ') {
                return Err(
                    self.fault(format_args!("the numbers are not in {across} columns of {width}"))
                );
            }
        }
        Ok(samples)
    }

    /// Numbers in any widths, up to the first line of words. A sign starts a new number.
    pub fn free_samples(
        &mut self,
        count: usize,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>, Failure> {
        let (mut samples, mut surplus) = (Vec::new(), 0_usize);
        while let Some(line) = self.skip_blank().filter(|line| !is_prose(line)) {
            self.next();
            for word in line.split_ascii_whitespace().flat_map(touching) {
                if samples.len() < count {
                    samples.push(self.sample(word)?);
                } else {
                    surplus += usize::from(number(word) != Some(0.0));
                }
            }
        }
        self.check_count(count, samples.len(), surplus, warnings)?;
        Ok(samples)
    }

    /// Rows of `width` numbers up to the first line of words, by column.
    pub fn columns(
        &mut self,
        width: usize,
        promised: Option<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Vec<f64>>, Failure> {
        let (mut columns, mut rows, mut surplus) = (vec![Vec::new(); width], 0, 0);
        while let Some(line) = self.skip_blank().filter(|line| !is_prose(line)) {
            self.next();
            if Some(rows) == promised {
                surplus += 1;
                continue;
            }
            let row =
                numbers_of(line, width).filter(|row| row.len() == width).ok_or_else(|| {
                    self.fault(format_args!("`{}` is not a row of {width} numbers", excerpt(line)))
                })?;
            columns.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
            rows += 1;
            within_limits(width, rows * width)?;
        }
        self.check_count(promised.unwrap_or(0), rows, surplus, warnings)?;
        Ok(columns)
    }

    fn check_count(
        &self,
        promised: usize,
        found: usize,
        surplus: usize,
        warnings: &mut Vec<String>,
    ) -> Result<(), Failure> {
        if found < promised {
            return Err(self.too_few(promised, found));
        }
        if surplus > 0 {
            warnings.push(format!(
                "{surplus} values beyond the {promised} that the header promises were not read"
            ));
        }
        Ok(())
    }

    pub fn sample(&self, field: &str) -> Result<f64, Failure> {
        number(field.trim_ascii())
            .ok_or_else(|| self.fault(format_args!("`{}` is not a number", excerpt(field))))
    }

    pub fn too_few(&self, promised: usize, found: usize) -> Failure {
        self.fault(format_args!("the header promises {promised} samples, but {found} follow"))
    }
}

impl<'a> Entries<'a> {
    /// The line number, the whole label and the value of each entry.
    fn matching(&self, label: &str) -> impl Iterator<Item = (usize, &'a str, &'a str)> {
        self.lines.iter().zip(self.before + 1..).filter_map(move |(line, number)| {
            let (found, value) = line.trim_start().split_once(':')?;
            let is_it = found.get(..label.len())?.eq_ignore_ascii_case(label);
            is_it.then_some((number, found, value.trim()))
        })
    }

    pub fn values(&self, label: &str) -> impl Iterator<Item = &'a str> {
        self.matching(label).map(|(.., value)| value)
    }

    /// Empty if there is no such entry.
    pub fn value(&self, label: &str) -> &'a str {
        self.values(label).next().unwrap_or("")
    }

    pub fn number(&self, label: &str) -> Option<f64> {
        number(self.value(label))
    }

    pub fn label(&self, label: &str) -> &'a str {
        self.matching(label).next().map_or("", |(_, whole, _)| whole)
    }

    /// Or else the header's last.
    pub fn line_of(&self, label: &str) -> usize {
        self.matching(label).next().map_or(self.before + self.lines.len(), |(line, ..)| line)
    }

    /// The last line that is not blank.
    pub fn last(&self) -> &'a str {
        self.lines.iter().rfind(|line| !line.is_empty()).copied().unwrap_or("")
    }
}

impl Fields {
    /// From the last Fortran format on a line, such as `(8f9.6)` or `(1P5E15.7)`.
    pub fn stated(line: &str) -> Option<Self> {
        line.rsplit('(').find_map(|part| {
            let format = part.split_once(')')?.0.trim().to_ascii_lowercase();
            let (across, width) =
                format.trim_start_matches("1p").split_once(['f', 'e', 'i', 'g', 'd'])?;
            let across = if across.is_empty() { 1 } else { across.parse().ok()? };
            let width = width.split('.').next()?.parse().ok()?;
            ((1..=100).contains(&across) && (1..=100).contains(&width))
                .then_some(Self(across, width))
        })
    }
}

impl Header {
    /// Counted from 1, as the formats' documents do.
    pub fn get(&self, position: usize) -> Option<f64> {
        *self.0.get(position - 1)?
    }

    pub fn all<const N: usize>(&self, positions: [usize; N]) -> Option<[f64; N]> {
        positions.iter().map(|&at| self.get(at)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    pub fn without(mut self, unknown: impl Fn(f64) -> bool) -> Self {
        self.0.iter_mut().for_each(|value| *value = value.filter(|value| !unknown(*value)));
        self
    }
}

fn cut(line: &str) -> &str {
    &line[..line.floor_char_boundary(WIDEST)]
}

fn number(field: &str) -> Option<f64> {
    let plain = field.parse().ok().filter(|value: &f64| value.is_finite());
    // The general reader would take a space or a comma for a mark between thousands.
    plain.or_else(|| Decimal::Point.number(field).filter(|_| !field.contains([' ', ','])))
}

/// The numbers of a line that holds nothing else, and no more than `most` of them.
pub fn numbers_of(line: &str, most: usize) -> Option<Vec<f64>> {
    let words = line.split_ascii_whitespace().flat_map(touching);
    let numbers: Vec<f64> = words.take(most + 1).map(number).collect::<Option<_>>()?;
    (numbers.len() <= most).then_some(numbers)
}

/// Whether a line closes a block or opens another, and so holds no samples.
fn is_prose(line: &str) -> bool {
    let is_word = |run: &[u8]| run.iter().all(u8::is_ascii_alphabetic);
    line.starts_with("/&") || line.as_bytes().windows(4).any(is_word)
}

/// Cuts `1.0E-02-2.5E-01` in two.
fn touching(word: &str) -> impl Iterator<Item = &str> {
    let mut rest = word.trim_end_matches(',');
    std::iter::from_fn(move || {
        let starts = |pair: &[u8]| matches!(pair, [b'0'..=b'9' | b'.', b'-' | b'+']);
        let end = rest.as_bytes().windows(2).position(starts).map_or(rest.len(), |at| at + 1);
        let first;
        (first, rest) = rest.split_at(end);
        Some(first).filter(|first| !first.is_empty())
    })
}

/// What follows a lower-case `label`, found in any letter case.
pub fn after<'a>(line: &'a str, label: &str) -> Option<&'a str> {
    Some(line[line.to_ascii_lowercase().find(label)? + label.len()..].trim())
}

pub fn first_word(text: &str) -> &str {
    text.split_whitespace().next().unwrap_or("")
}

/// The unsigned numbers within a text, whatever stands between them.
pub fn numbers_in(text: &str) -> impl Iterator<Item = f64> {
    let words = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    words.filter_map(|word| word.trim_end_matches('.').parse().ok())
}

/// The first `N` of them.
pub fn leading<const N: usize>(text: &str) -> Option<[f64; N]> {
    numbers_in(text).take(N).collect::<Vec<_>>().try_into().ok()
}
