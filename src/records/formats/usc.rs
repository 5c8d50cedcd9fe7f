//! The University of Southern California's volumes 1 (uncorrected) and 2 (corrected).

use super::csmip::{close, unit_in};
use super::lines::{Fields, Lines, after, first_word, leading, numbers_in};
use super::{TextFormat, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, StoredUnit, Timing, Trace};

pub(super) const UNCORRECTED: TextFormat = TextFormat {
    name: "USC volume 1",
    detect: |head| {
        head[0].starts_with("file") && head[0].contains("of uncorrected accelerogram data")
    },
    read: uncorrected,
};

/// Tried after CSMIP's and GeoNet's formats, which open with the same words.
pub(super) const CORRECTED: TextFormat = TextFormat {
    name: "USC volume 2",
    detect: |head| {
        let opens = |line: &str| line.starts_with("corrected accelerogram");
        (opens(&head[0]) || head[0].split_once(" of ").is_some_and(|(_, rest)| opens(rest)))
            && head[1..].iter().any(|line| line.contains("usc") || line.contains("volume i"))
    },
    read: corrected,
};

fn uncorrected(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let text = lines.text(13)?;
    let mut trace = describe(&text);
    trace.unit = Some(unit_in(text[11]).ok_or_else(|| unknown_unit(lines.number() - 1, text[11]))?);
    let pairs = lines.promised(numbers_in(text[10]).next())?;
    lines.text(14)?;
    let numbers = lines.free_samples(2 * pairs, &mut trace.warnings)?;
    trace.set_pairs(&numbers)?;
    lines.skip_closing();
    Ok(vec![trace])
}

fn corrected(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let opens = |line: &str| after(line, "points of acc").is_some() && numbers_in(line).count() > 1;
    let is_data = |line: &str| opens(line) && after(line, "data equally spaced").is_some();
    let length = lines.clone().take(100).position(is_data);
    let length = length.ok_or_else(|| lines.fault("no line gives the points of acceleration"))?;
    let mut trace = describe(&lines.text(length)?);
    let opening = lines.line()?;
    let [count, step] = leading(opening).unwrap_or_default();
    trace.timing = Timing::every(step);
    trace.unit = unit_in(opening).or(Some(StoredUnit::new("cm/s^2", 0.01)));
    trace.samples = lines.samples(lines.promised(Some(count))?, Fields(8, 10))?;
    close(lines, trace)
}

fn describe(text: &[&str]) -> Trace {
    let word = |label| text.iter().find_map(|line| after(line, label)).map_or("", first_word);
    Trace {
        station: word("usc#").into(),
        component: word("comp ").into(),
        orientation: Orientation::from_label(word("comp ")),
        ..Trace::default()
    }
}
