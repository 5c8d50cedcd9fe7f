//! LabVIEW measurement files (.lvm): two headers, then a column for each channel.

use super::TextFormat;
use super::lines::Lines;
use crate::outcome::Failure;
use crate::records::columns::elapsed;
use crate::records::units::Spelled;
use crate::records::{Clock, Start, Timing, Trace, within_limits};
use crate::source::text::{Decimal, excerpt};

pub(super) const FORMAT: TextFormat =
    TextFormat { name: "LabVIEW", detect: |head| head[0].starts_with("labview measurement"), read };

const END: &str = "***End_of_Header***";

/// The rows of both headers, and last the headings.
struct Header<'a> {
    rows: Vec<Vec<&'a str>>,
    separator: char,
    decimal: Decimal,
}

impl<'a> Header<'a> {
    fn read(lines: &mut Lines<'a>) -> Result<Self, Failure> {
        let length = lines.clone().position(|line| line.starts_with("X_Value"));
        let length =
            length.ok_or_else(|| lines.fault("no line of headings opens with `X_Value`"))?;
        let text = lines.text(length)?;
        let separator = if text.contains(&"Separator,Comma") { ',' } else { '\t' };
        let rows = text.into_iter().chain(lines.next());
        let rows = rows.map(|line| line.split(separator).take(3000).map(str::trim).collect());
        let mut header = Self { rows: rows.collect(), separator, decimal: Decimal::Point };
        if header.cell("Decimal_Separator", 1) == "," {
            header.decimal = Decimal::Comma;
        }
        Ok(header)
    }

    /// From the last row with this label, which is the channels' own.
    fn cell(&self, label: &str, column: usize) -> &'a str {
        let row = self.rows.iter().rfind(|row| row[0] == label);
        row.and_then(|row| row.get(column)).copied().unwrap_or("")
    }
}

fn read(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let header = Header::read(lines)?;
    let headings = header.rows.last().map_or(&[][..], Vec::as_slice);
    let headings = headings.strip_suffix(&["Comment"]).unwrap_or(headings);
    let (columns, numbers) = columns(lines, &header, headings.len())?;
    let (mut traces, mut clock) = (Vec::new(), Trace::default());
    for (column, (name, samples)) in headings.iter().zip(columns).enumerate() {
        if *name == "X_Value" {
            let stamp = |seconds: &f64| Start { clock: Clock::Elapsed, seconds: *seconds };
            let stamps: Vec<Start> = samples.iter().map(stamp).collect();
            clock = Trace { start: stamps.first().copied(), ..Trace::default() };
            clock.set_times(&elapsed(&stamps, &numbers)?);
            continue;
        }
        // Some writers give a channel's entries under its column of time.
        let entry = |label: &str| match header.cell(label, column) {
            "" if column > 1 && headings[column - 1] == "X_Value" => header.cell(label, column - 1),
            cell => cell,
        };
        let unit = match Spelled::parse(entry("Y_Unit_Label")) {
            Some(Spelled::Acceleration(unit)) => Some(unit),
            Some(_) => continue,
            None => None,
        };
        let mut trace = Trace { name: (*name).into(), unit, samples, ..clock.clone() };
        match &mut trace.timing {
            Timing::Uneven(times) if times.len() != trace.samples.len() => {
                return Err(lines.fault("a channel and its times differ in length"));
            }
            Timing::Unknown => {
                let number = |label| header.decimal.number(entry(label));
                trace.timing = number("Delta_X").map_or(Timing::Unknown, Timing::every);
                trace.start = number("X0").map(|seconds| Start { clock: Clock::Elapsed, seconds });
            }
            _ => {}
        }
        traces.push(trace);
    }
    Ok(traces)
}

/// The numbers under each heading, and the line of each row. Later segments may repeat the channels' header.
fn columns(
    lines: &mut Lines,
    header: &Header,
    width: usize,
) -> Result<(Vec<Vec<f64>>, Vec<usize>), Failure> {
    let (mut columns, mut numbers) = (vec![Vec::new(); width], Vec::new());
    while let Some(line) = lines.next() {
        if line.starts_with("Channels") && header.cell("X_Columns", 1) != "No" {
            lines.by_ref().take_while(|line| !line.starts_with(END)).for_each(drop);
            lines.next();
            continue;
        }
        if line.starts_with("Channels") {
            let message =
                format!("line {}: a second segment begins, with no times", lines.number());
            return Err(Failure::new(message, "save one header only, or a column of time"));
        }
        if line.trim_matches([',', '\t']).is_empty() {
            continue;
        }
        within_limits(width / 2, numbers.len() * width / 2)?;
        for (column, cell) in columns.iter_mut().zip(line.split(header.separator).map(str::trim)) {
            match header.decimal.number(cell) {
                Some(value) if column.len() == numbers.len() => column.push(value),
                Some(_) => return Err(lines.fault("a column goes on after an empty cell")),
                None if cell.is_empty() => {}
                None => {
                    return Err(lines.fault(format_args!("`{}` is not a number", excerpt(cell))));
                }
            }
        }
        numbers.push(lines.number());
    }
    Ok((columns, numbers))
}
