//! The text format of Taiwan's Central Weather Bureau: a column of time, then the components.

use super::lines::{Lines, first_word, numbers_in};
use super::{TextFormat, has_lines, unknown_unit};
use crate::outcome::Failure;
use crate::records::{Orientation, Start, Timing, Trace, acceleration_unit};

pub(super) const FORMAT: TextFormat = TextFormat {
    name: "CWB",
    detect: |head| has_lines(head, &["#samplerate(hz)", "#amplitudeunit", "#datasequence"]),
    read,
};

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let header = lines.entries()?;
    let sequence = header.value("#datasequence").split([' ', ';']).filter(|part| !part.is_empty());
    let components: Vec<&str> = sequence.skip(1).collect();
    let unit = first_word(header.value("#amplitudeunit"));
    let unit = acceleration_unit(unit)
        .ok_or_else(|| unknown_unit(header.line_of("#amplitudeunit"), unit))?;
    let mut shared = Trace {
        station: header.value("#stationcode").into(),
        unit: Some(unit),
        ..Trace::default()
    };
    let written = header.value("#starttime");
    let zone = header.label("#starttime").split_once("GMT+").and_then(|it| numbers_in(it.1).next());
    let start = Start::written(written).zip(zone.filter(|hours| *hours <= 14.0));
    shared.set_start(written, start.map(|(start, hours)| start.later(-3600.0 * hours)));

    let mut columns = lines.columns(1 + components.len(), None, &mut shared.warnings)?;
    let mut times = columns.remove(0);
    let first = times.first().copied().unwrap_or(0.0);
    if !times.is_sorted() || first.abs() > 1e6 {
        return Err(lines.fault("the times above are not in order"));
    }
    times.iter_mut().for_each(|time| *time -= first);
    shared.start = shared.start.map(|start| start.later(first));
    shared.set_times(&times);
    if let Some(rate) = header.number("#samplerate") {
        if shared.timing == Timing::Unknown {
            shared.timing = Timing::every(1.0 / rate);
        }
        let promised = header.number("#recordlength").unwrap_or(0.0) * rate;
        if times.len() as f64 + 1.0 < promised {
            let found = times.len();
            shared
                .warnings
                .push(format!("the header promises {promised} rows, but {found} follow"));
        }
    }
    let trace = |(label, samples): (&str, Vec<f64>)| {
        let (component, sign) = label.split_once('(').unwrap_or((label, ""));
        let orientation = match Orientation::from_label(component) {
            Orientation::Azimuth(angle) if sign.starts_with('-') => {
                Orientation::Azimuth((angle + 180.0) % 360.0)
            }
            labelled => labelled,
        };
        Trace { component: component.into(), orientation, samples, ..shared.clone() }
    };
    Ok(components.into_iter().zip(columns).map(trace).collect())
}
