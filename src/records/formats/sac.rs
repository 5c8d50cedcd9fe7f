//! SAC files: binary, of versions 6 and 7, and text. Their stated unit is so often wrong that it is never used.

use super::bytes::{Bytes, meant};
use super::lines::{Lines, numbers_of};
use super::{BinaryFormat, TextFormat, not_acceleration};
use crate::outcome::Failure;
use crate::records::{MAX_SAMPLES, RecordFile, Start, Stream, Timing, Trace};
use crate::records::{damaged, too_long};

pub(super) const FORMAT: BinaryFormat =
    BinaryFormat { name: "SAC", detect: |bytes| header(bytes).is_some(), read };

pub(super) const TEXT: TextFormat = TextFormat {
    name: "SAC text",
    detect: |head| {
        let row = |line: &String| numbers_of(line, 5).filter(|row| row.len() == 5);
        head[..22].iter().all(|line| row(line).is_some())
            && row(&head[15]).is_some_and(|row| matches!(row[1], 6.0 | 7.0))
            && head[..22].iter().any(|line| line.contains("-12345"))
    },
    read: read_text,
};

const HEADER: usize = 632;
const UNSET: f64 = -12345.0;

fn header(bytes: &[u8]) -> Option<Bytes<'_>> {
    Bytes::ordered(bytes, |header| bytes.len() >= HEADER && matches!(header.i32(304), 6 | 7))
}

fn read(bytes: &[u8]) -> Result<RecordFile, Failure> {
    let file = header(bytes).ok_or_else(|| damaged("the header has no version"))?;
    let (count, present) = (count(file)?, (bytes.len() - HEADER) / 4);
    if present < count {
        return Err(damaged(format!("the header promises {count} samples, but {present} follow")));
    }
    let samples = (0..count).map(|index| file.f32(HEADER + 4 * index)).collect();
    let trace = Trace { samples, ..describe(file, HEADER + 4 * count) };
    Ok(RecordFile { traces: vec![trace], ..RecordFile::default() })
}

/// The same header, as 14 lines of reals, 8 of integers and 8 of names.
fn read_text(lines: &mut Lines) -> Result<Vec<Trace>, Failure> {
    let mut bytes = Vec::new();
    for (index, line) in lines.text(22)?.into_iter().enumerate() {
        let word = |value: f64| match index {
            ..14 => (value as f32).to_be_bytes(),
            _ => (value as i32).to_be_bytes(),
        };
        bytes.extend(numbers_of(line, 5).unwrap_or_default().into_iter().flat_map(word));
    }
    for line in lines.text(8)? {
        bytes.extend(line.bytes().chain(std::iter::repeat(b' ')).take(24));
    }
    let file = Bytes { bytes: &bytes, big_endian: true };
    let mut trace = describe(file, HEADER);
    trace.samples = lines.free_samples(count(file)?, &mut trace.warnings)?;
    Ok(vec![trace])
}

fn integer(file: Bytes, word: usize) -> f64 {
    file.i32(280 + 4 * word).into()
}

fn count(file: Bytes) -> Result<usize, Failure> {
    if integer(file, 15) != 1.0 || integer(file, 35) != 1.0 {
        return Err(not_acceleration("a spectrum or uneven pairs, not an evenly sampled series"));
    }
    match integer(file, 9) {
        count if count > MAX_SAMPLES as f64 => Err(too_long("by its header, the channel", count)),
        count => Ok(count as usize),
    }
}

/// `footer` is where version 7 repeats the times in double precision.
fn describe(file: Bytes, footer: usize) -> Trace {
    let real = |word: usize| Some(file.f32(4 * word)).filter(|value| *value != UNSET);
    let integer = |word: usize| integer(file, word);
    let (step, begin) = if integer(6) == 7.0 && file.bytes.len() >= footer + 16 {
        (file.f64(footer), file.f64(footer + 8))
    } else {
        (step_meant(file.f32(0)), real(5).unwrap_or(0.0))
    };
    let reference = Start::ordinal([0, 1, 2, 3, 4].map(integer)).filter(|_| begin.abs() < 1e9);
    let text =
        |offset| Some(file.text(offset, 8)).filter(|text| text != "-12345").unwrap_or_default();
    let mut trace = Trace {
        station: text(440),
        component: text(600),
        start: reference.map(|start| start.later(integer(5).max(0.0) / 1000.0 + begin)),
        timing: Timing::every(step),
        stream: Some(Stream {
            network: text(608),
            station: text(440),
            location: text(464).replace('-', ""),
            channel: text(600),
        }),
        ..Trace::default()
    };
    trace.set_direction(real(57), real(58).map(|from_up| from_up - 90.0));
    if let 6.0 | 7.0 = integer(16) {
        let quantity = if integer(16) == 6.0 { "displacement" } else { "velocity" };
        trace
            .warnings
            .push(format!("the header says that the samples are {quantity}, not acceleration"));
    }
    trace
}

/// A step such as 1/128 s has more digits than single precision keeps, but its rate has not.
fn step_meant(single: f64) -> f64 {
    let rate = meant(1.0 / single);
    if rate.fract() == 0.0 { 1.0 / rate } else { meant(single) }
}
