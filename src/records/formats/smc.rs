//! The U.S. Geological Survey's SMC format: one channel, in cm/s².

use super::lines::{Fields, Header, Lines, after, first_word};
use super::{TextFormat, not_acceleration};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, StoredUnit, Timing, Trace};

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "SMC",
    detect: |head| {
        let integers = |line: &String| {
            line.split_whitespace().filter(|word| word.parse::<i64>().is_ok()).count()
        };
        matches!(head[0].as_bytes(), [b'0'..=b'9', b' ', b'a'..=b'z', ..])
            && head[11..17].iter().all(|line| integers(line) == 8)
    },
    read,
};

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let text = lines.text(11)?;
    let integers = lines.header(48, Fields(8, 10))?.without(|value| value == -32768.0);
    let reals = lines.header(50, Fields(5, 15))?.without(|value| value > 1e37);
    let comments = lines.text(integers.get(16).unwrap_or(0.0) as usize)?;
    let mut trace = describe(&text, &comments, &integers);
    match first_word(text[0]) {
        "1" | "2" => {}
        "0" => trace.warnings.push(
            "line 1 does not say what the samples are; they are read as acceleration in cm/s^2"
                .into(),
        ),
        _ => {
            let found = crate::source::text::excerpt(text[0]);
            return Err(not_acceleration(&format!("`{found}`, not acceleration, as line 1 says")));
        }
    }
    let fields = if integers.get(47) == Some(8.0) { Fields(5, 14) } else { Fields(8, 10) };
    let numbers = lines.samples(lines.promised(integers.get(17))?, fields)?;
    match reals.get(2) {
        Some(rate) => (trace.timing, trace.samples) = (Timing::every(1.0 / rate), numbers),
        None => trace.set_pairs(&numbers)?,
    }
    Ok(vec![trace])
}

fn describe(text: &[&str], comments: &[&str], integers: &Header) -> Trace {
    let component = first_word(after(text[5], "component=").unwrap_or(""));
    let label = comments.iter().find_map(|line| after(line, "<loclbl=>")?.split('<').next());
    let start = integers.all([2, 3, 4, 5, 6]).and_then(Start::ordinal);
    Trace {
        station: integers.get(30).map(|number| number.to_string()).unwrap_or_default(),
        component: component.into(),
        location: label.unwrap_or("").into(),
        orientation: match (integers.get(13), integers.get(14)) {
            (Some(0.0 | 180.0), _) => Orientation::Vertical,
            (Some(90.0), azimuth @ Some(_)) => Orientation::from_degrees(azimuth),
            _ => Orientation::from_label(component),
        },
        start: start.map(|start| start.later(integers.get(7).unwrap_or(0.0) / 1000.0)),
        unit: Some(StoredUnit::new("cm/s^2", 0.01)),
        ..Trace::default()
    }
}
