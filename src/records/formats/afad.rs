//! The older text format of Türkiye's AFAD: three columns, in gal. Its current files are ESM's.

use super::lines::{Lines, after, leading};
use super::{TextFormat, has_lines};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, StoredUnit, Timing, Trace};

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "AFAD",
    detect: |head| has_lines(head, &["number of data", "sampling interval (sec)"]),
    read,
};

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let header = lines.entries()?;
    let components: Vec<&str> = header.last().split_whitespace().collect();
    if components.len() != 3 {
        return Err(lines.fault("expected the names of three columns, such as `N-S E-W U-D`"));
    }
    let written = header.value("record time");
    let start = leading(written).filter(|_| after(written, "gmt").is_some()).and_then(
        |[day, month, year, hour, minute, second]| {
            Start::utc([year, month, day, hour, minute, second])
        },
    );
    let mut shared = Trace {
        station: header.value("station id").into(),
        timing: header.number("sampling interval").map_or(Timing::Unknown, Timing::every),
        unit: Some(StoredUnit::new("gal", 0.01)),
        ..Trace::default()
    };
    shared.set_start(written, start);
    let count = lines.promised(header.number("number of data"))?;
    let columns = lines.columns(3, Some(count), &mut shared.warnings)?;
    let trace = |(component, samples): (&str, Vec<f64>)| Trace {
        component: component.into(),
        orientation: Orientation::from_label(&component.replace('-', "")),
        samples,
        ..shared.clone()
    };
    Ok(components.into_iter().zip(columns).map(trace).collect())
}
