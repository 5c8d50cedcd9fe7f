//! COSMOS strong-motion format 1.20: V0 (counts), V1 (uncorrected) and V2 (corrected).

use super::lines::{Fields, Header, Lines, after, first_word, leading, numbers_in};
use super::{TextFormat, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, StoredUnit, Timing, Trace, acceleration_unit};
use crate::schema::units::GRAVITY;

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "COSMOS",
    detect: |head| head[0].contains("(format v01.") && head[0].contains("text lines"),
    read,
};

const UNKNOWN: f64 = -999.0;

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let stated = lines.peek().and_then(|line| numbers_in(after(line, " with")?).next());
    let text = lines.text(stated.map_or(13, |count| count as usize).max(13))?;
    let markers = text[12].rsplit(':').next().unwrap_or("").split(',');
    let markers: Vec<f64> = markers.filter_map(|marker| marker.trim().parse().ok()).collect();
    let is_unknown = |value: f64| value == UNKNOWN || markers.contains(&value);
    let integers = header(lines, "integer")?.without(is_unknown);
    let reals = header(lines, "real")?.without(is_unknown);
    let comments = opening(lines, "comment")?.1;
    lines.text(comments)?;

    let (line, count) = opening(lines, "pts")?;
    let (place, fields) = (lines.number(), format(lines, line)?);
    let samples = lines.samples(count, fields)?;
    lines.skip_closing();
    if after(line, "accel").is_none() {
        return Ok(Vec::new());
    }
    // Real 34 is the recorder's step, which is no longer the data's once they are resampled.
    let raw_step = reals.get(34).filter(|_| matches!(integers.get(1), Some(0.0 | 1.0)));
    let step = reals.get(62).map(|milliseconds| milliseconds / 1000.0).or(raw_step);
    Ok(vec![Trace {
        timing: step.map_or(Timing::Unknown, Timing::every),
        unit: Some(unit(line, place, &reals)?),
        samples,
        ..describe(&text, &integers, &reals)
    }])
}

/// A line that announces what follows, and the count that it starts with.
fn opening<'a>(lines: &mut Lines<'a>, what: &str) -> Result<(&'a str, usize), Failure> {
    let line = lines.line()?;
    if after(line, what).is_none() {
        return Err(lines.fault(format_args!("expected a line with a count and the word `{what}`")));
    }
    Ok((line, lines.promised(numbers_in(line).next())?))
}

fn format(lines: &Lines, line: &str) -> Result<Fields, Failure> {
    Fields::stated(line).ok_or_else(|| lines.fault("expected a format such as `(8F10.5)`"))
}

fn header(lines: &mut Lines, what: &str) -> Result<Header, Failure> {
    let (line, count) = opening(lines, what)?;
    lines.header(count, format(lines, line)?)
}

fn unit(line: &str, place: usize, reals: &Header) -> Result<StoredUnit, Failure> {
    let stated = after(line, "units").unwrap_or("").trim_start_matches(['=', ' ']);
    let name = stated.split(['(', ',']).next().unwrap_or("");
    if after(name, "count").is_none() {
        return acceleration_unit(name).ok_or_else(|| unknown_unit(place, name));
    }
    match reals.all([22, 42]).filter(|scales| !scales.contains(&0.0)) {
        Some([microvolts, volts_per_g]) => {
            let gain = reals.get(47).filter(|gain| *gain != 0.0).unwrap_or(1.0);
            Ok(StoredUnit::new("counts", GRAVITY * microvolts * 1e-6 / (volts_per_g * gain)))
        }
        None => Err(Failure::new(
            "the samples are counts, and the header lacks the recorder's or the sensor's scale",
            "use the record's V1 or V2 file",
        )),
    }
}

fn describe(text: &[&str], integers: &Header, reals: &Header) -> Trace {
    let before = |label| text[8].to_ascii_lowercase().find(label);
    let channel = &text[8][..before("(").or(before("location")).unwrap_or(text[8].len())];
    let (own, direction) = channel.rsplit_once(':').unwrap_or(("", ""));
    let number = numbers_in(own).next().map(|number| number as usize);
    let code = first_word(after(text[4], "code:").unwrap_or(""));
    let relative = || Some((integers.get(55)? + integers.get(21).or(integers.get(20))?) % 360.0);
    let mut trace = Trace {
        name: number.map(|number| format!("chan {number}")).unwrap_or_default(),
        station: code.rsplit('-').next().unwrap_or("").into(),
        component: first_word(direction).into(),
        location: after(text[8], "location:").unwrap_or("").into(),
        number,
        orientation: match integers.get(54) {
            Some(400.0..=402.0) => Orientation::Vertical,
            // North is 360; some vertical channels carry a 0.
            Some(angle) => Orientation::from_degrees(Some(angle).filter(|angle| *angle > 0.0)),
            None => match Orientation::from_label(first_word(direction)) {
                Orientation::Unknown => Orientation::from_degrees(relative()),
                labelled => labelled,
            },
        },
        ..Trace::default()
    };
    trace.set_start(after(text[7], "time:").unwrap_or(""), start(text[7], integers, reals));
    trace
}

fn start(line: &str, integers: &Header, reals: &Header) -> Option<Start> {
    if let (Some([year, month, day, hour, minute]), Some(second)) =
        (integers.all([40, 42, 43, 44, 45]), reals.get(30))
    {
        return Start::utc([year, month, day, hour, minute, second]);
    }
    after(line, "utc").or_else(|| after(line, "gmt"))?;
    let mut written: [f64; 6] = leading(after(line, "time:")?)?;
    if written[0] <= 12.0 {
        written[..3].rotate_right(1);
    }
    Start::utc(written)
}
