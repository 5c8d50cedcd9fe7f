//! SLIST and TSPAIR, the text forms of miniSEED: a line that names a stream, then its samples.

use super::TextFormat;
use super::join::{Joiner, Piece};
use super::lines::{Lines, after, numbers_in};
use crate::outcome::Failure;
use crate::records::units::Spelled;
use crate::records::{Start, StoredUnit, Stream, Trace, within_limits};
use crate::source::text::excerpt;
use std::collections::BTreeMap;

pub(super) const FORMAT: TextFormat =
    TextFormat { name: "SLIST or TSPAIR", detect: |head| opens(&head[0]), read };

fn opens(line: &str) -> bool {
    line.get(..11).is_some_and(|word| word.eq_ignore_ascii_case("timeseries "))
        && after(line, " sps,").is_some()
}

/// Every block at once, since a gap parts a stream into several.
fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let (mut joiner, mut warnings, mut total) = (Joiner::default(), Vec::new(), 0);
    let mut units: BTreeMap<Stream, Option<StoredUnit>> = BTreeMap::new();
    while lines.skip_blank().is_some_and(opens) {
        let parts: Vec<&str> = lines.line()?[11..].split(',').map(str::trim).collect();
        let [name, count, rate, start, layout, ..] = parts[..] else {
            return Err(lines.fault("expected a stream, a count, a rate, a start and a layout"));
        };
        let count = lines.promised(numbers_in(count).next())?;
        let rate = numbers_in(rate).next().filter(|rate| *rate > 0.0);
        let (rate, start) = rate
            .zip(Start::written(start))
            .ok_or_else(|| lines.fault("the rate or the start is not understood"))?;
        let stream = Stream::from_name(name);
        let unit = match parts.get(6).and_then(|unit| Spelled::parse(unit)) {
            Some(Spelled::Acceleration(unit)) => Some(Some(unit)),
            Some(_) => None,
            None => Some(None),
        };
        if let Some(unit) = &unit
            && units.entry(stream.clone()).or_insert(unit.clone()) != unit
        {
            return Err(lines.fault(format_args!("the unit of {stream} changes")));
        }
        total += count;
        within_limits(units.len(), total)?;
        let mut piece = Piece { start, step: 1.0 / rate, samples: Vec::new() };
        let pieces = if layout.eq_ignore_ascii_case("tspair") {
            stamped(lines, piece, count)?
        } else {
            piece.samples = lines.free_samples(count, &mut warnings)?;
            vec![piece]
        };
        for piece in pieces.into_iter().filter(|_| unit.is_some()) {
            joiner.add(&stream, piece);
        }
    }
    let mut file = joiner.finish()?;
    for trace in &mut file.traces {
        trace.unit = trace.stream.as_ref().and_then(|stream| units.remove(stream)?);
        trace.is_in_counts = trace.unit.is_none();
        trace.warnings.extend(warnings.iter().chain(&file.warnings).cloned());
    }
    Ok(file.traces)
}

/// Lines of a stamp and a value. A stamp that breaks the step starts a new piece.
fn stamped(lines: &mut Lines, mut piece: Piece, count: usize) -> Result<Vec<Piece>, Failure> {
    let mut pieces = Vec::new();
    for found in 0..count {
        let line = lines.next().filter(|line| !opens(line));
        let line = line.ok_or_else(|| lines.too_few(count, found))?;
        let (stamp, value) = line.trim().split_once([' ', '\t']).unwrap_or((line, ""));
        let time = Start::written(stamp)
            .ok_or_else(|| lines.fault(format_args!("`{}` is not a time", excerpt(stamp))))?;
        if time.since(piece.end()).abs() > 0.05 * piece.step {
            let fresh = Piece { start: time, step: piece.step, samples: Vec::new() };
            pieces.push(std::mem::replace(&mut piece, fresh));
        }
        piece.samples.push(lines.sample(value)?);
    }
    pieces.push(piece);
    Ok(pieces)
}
