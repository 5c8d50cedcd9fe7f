//! The California Strong Motion Instrumentation Program's volumes 1 (uncorrected) and 2 (corrected).

use super::lines::{Fields, Header, Lines, after, first_word, leading, numbers_in};
use super::{TextFormat, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, StoredUnit, Timing, Trace, acceleration_unit};

pub(super) const UNCORRECTED: TextFormat = TextFormat {
    name: "CSMIP V1",
    detect: |head| head[0].starts_with("uncorrected accelerogram data"),
    read: uncorrected,
};

pub(super) const CORRECTED: TextFormat = TextFormat {
    name: "CSMIP V2",
    detect: |head| {
        head[0].starts_with("corrected accelerogram")
            && head[1].starts_with("uncorrected accelerogram")
    },
    read: corrected,
};

fn uncorrected(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let text = lines.text(13)?;
    let unit_line = lines.number() - 1;
    let mut trace = describe(&text, &lines.header(100, Fields(16, 5))?);
    lines.header(50, Fields(8, 10))?;
    if lines.peek().is_some_and(|line| after(line, "points").is_some()) {
        even_samples(lines, &mut trace, Fields(8, 9))?;
    } else {
        trace.unit = Some(unit_in(text[11]).ok_or_else(|| unknown_unit(unit_line, text[11]))?);
        let pairs = lines.promised(numbers_in(text[10]).next())?;
        trace.set_pairs(&lines.samples(2 * pairs, Fields(10, 7))?)?;
    }
    close(lines, trace)
}

fn corrected(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let text = lines.text(25)?;
    let mut trace = describe(&text[1..], &lines.header(100, Fields(16, 5))?);
    lines.header(100, Fields(8, 10))?;
    even_samples(lines, &mut trace, Fields(8, 10))?;
    close(lines, trace)
}

/// Passes over velocity and displacement to the end of the channel, even if its closing line is lost.
pub(super) fn close(lines: &mut Lines, trace: Trace) -> Result<Vec<Trace>, Failure> {
    let opens = |line: &str| line.starts_with(['C', 'c', 'U', 'u', 'F']);
    while lines.peek().is_some_and(|line| !opens(line)) {
        if lines.next().is_some_and(|line| line.starts_with("/&")) {
            break;
        }
    }
    Ok(vec![trace])
}

/// The line that opens the data has the only count, step and unit that are sure to be theirs.
fn even_samples(lines: &mut Lines, trace: &mut Trace, usual: Fields) -> Result<(), Failure> {
    let opening = lines.line()?;
    let [count, spacing] = leading(opening)
        .filter(|_| after(opening, " acc").is_some())
        .ok_or_else(|| lines.fault("expected the line that gives the points of acceleration"))?;
    let is_rate = after(opening, "pts/sec").is_some();
    trace.timing = Timing::every(if is_rate { 1.0 / spacing } else { spacing });
    trace.unit = Some(unit_in(opening).ok_or_else(|| unknown_unit(lines.number(), opening))?);
    let count = lines.promised(Some(count))?;
    trace.samples = lines.samples(count, Fields::stated(opening).unwrap_or(usual))?;
    Ok(())
}

pub(super) fn unit_in(line: &str) -> Option<StoredUnit> {
    let before_peak = &line[..line.to_ascii_lowercase().find("max").unwrap_or(line.len())];
    before_peak.split([' ', ',', ':', '(', ')']).find_map(acceleration_unit)
}

fn describe(text: &[&str], integers: &Header) -> Trace {
    let (own, direction) = text[6].split_once(':').unwrap_or(("", ""));
    let number = numbers_in(after(text[6], "sta chn").unwrap_or(own)).next().map(|n| n as usize);
    let component = first_word(direction);
    let station = after(text[4], "station no.").or_else(|| after(text[4], "station id."));
    let mut trace = Trace {
        name: number.map(|number| format!("chan {number}")).unwrap_or_default(),
        station: first_word(station.unwrap_or("")).into(),
        component: component.into(),
        location: after(text[6], "location:").unwrap_or("").into(),
        number,
        orientation: match integers.get(27) {
            Some(500.0 | 600.0) => Orientation::Vertical,
            _ => Orientation::from_label(component),
        },
        ..Trace::default()
    };
    trace.set_start(after(text[3], "time:").unwrap_or(""), start(text[3]));
    trace
}

fn start(line: &str) -> Option<Start> {
    const ZONES: [(&str, f64); 4] = [("utc", 0.0), ("gmt", 0.0), ("pdt", 7.0), ("pst", 8.0)];
    let written = after(line, "time:")?;
    let [month, day, year, hour, minute, second] = leading(written)?;
    let (_, hours) = ZONES.iter().find(|(zone, _)| after(written, zone).is_some())?;
    Some(Start::utc([year, month, day, hour, minute, second])?.later(3600.0 * hours))
}
