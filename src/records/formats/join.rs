//! Puts the records of each stream in order, without closing a gap, repeating a sample or losing the clock.

use crate::outcome::Failure;
use crate::probability::quantile;
use crate::records::{MAX_SAMPLES, Mark, Orientation, RecordFile, Start, Stream, Timing, Trace};
use std::collections::BTreeMap;

/// Steps within this share of each other are one rate.
const SAME_RATE: f64 = 1e-3;
/// A clock is off its stated rate by no more than this share.
const LARGEST_DRIFT: f64 = 0.02;

/// Starts are stated to this, s.
const TICK: f64 = 1e-4;

pub struct Piece {
    pub start: Start,
    pub step: f64,
    pub samples: Vec<f64>,
}

impl Piece {
    /// When the sample after its last is due.
    pub fn end(&self) -> Start {
        self.start.later(self.samples.len() as f64 * self.step)
    }
}

/// Gathers pieces by stream, in the order in which the streams first come.
#[derive(Default)]
pub struct Joiner {
    order: BTreeMap<Stream, usize>,
    streams: Vec<(Stream, Vec<Piece>)>,
    /// Streams with a record that could not be read, and why.
    spoilt: BTreeMap<Stream, Failure>,
}

impl Joiner {
    pub fn streams(&self) -> usize {
        self.streams.len()
    }

    fn pieces(&mut self, stream: &Stream) -> &mut Vec<Piece> {
        if !self.order.contains_key(stream) {
            self.order.insert(stream.clone(), self.streams.len());
            self.streams.push((stream.clone(), Vec::new()));
        }
        &mut self.streams[self.order[stream]].1
    }

    pub fn add(&mut self, stream: &Stream, piece: Piece) {
        if !piece.samples.is_empty() {
            self.pieces(stream).push(piece);
        }
    }

    /// Notes a record that could not be read, which is the stream's fault if it has no other.
    pub fn spoil(&mut self, stream: &Stream, failure: Failure) {
        self.pieces(stream);
        self.spoilt.entry(stream.clone()).or_insert(failure);
    }

    /// A stream that cannot be joined is left out with a warning, unless all are.
    pub fn finish(mut self) -> Result<RecordFile, Failure> {
        let (mut file, mut first_failure) = (RecordFile::default(), None);
        for (stream, pieces) in self.streams {
            let joined = match self.spoilt.remove(&stream).filter(|_| pieces.is_empty()) {
                Some(failure) => Err(failure),
                None => join(stream.clone(), pieces),
            };
            match joined.and_then(|mut trace| super::vet(&mut trace).map(|()| trace)) {
                Ok(trace) => file.traces.push(trace),
                Err(failure) => {
                    file.warnings.push(format!("{stream} is left out: {}", failure.message));
                    file.left_out.push((stream, failure.message.clone()));
                    first_failure.get_or_insert(failure);
                }
            }
        }
        first_failure.filter(|_| file.traces.is_empty()).map_or(Ok(file), Err)
    }
}

fn join(stream: Stream, mut pieces: Vec<Piece>) -> Result<Trace, Failure> {
    pieces.sort_by(|first, second| first.start.seconds.total_cmp(&second.start.seconds));
    let mut trace = Trace {
        name: stream.to_string(),
        station: stream.station.clone(),
        component: stream.channel.clone(),
        location: stream.location.clone(),
        is_in_counts: true,
        ..Trace::default()
    };
    // The letters N and E are often only nominal, so an azimuth comes from StationXML alone.
    if stream.channel.ends_with('Z') {
        trace.orientation = Orientation::Vertical;
    }
    drop_strays(&stream, &mut pieces, &mut trace.warnings)?;
    lay_out(&pieces, &mut trace);
    if !stream.may_be_accelerometer() {
        trace.warnings.push(format!(
            "the code `{}` is not an accelerometer's, whose middle letter is N",
            stream.channel
        ));
    }
    Ok(Trace { stream: Some(stream), ..trace })
}

/// Takes out the few records whose rate or date is far from all the others'.
fn drop_strays(
    stream: &Stream,
    pieces: &mut Vec<Piece>,
    warnings: &mut Vec<String>,
) -> Result<(), Failure> {
    let count = pieces.len();
    let mut steps: Vec<f64> = pieces.iter().map(|piece| piece.step).collect();
    steps.sort_by(f64::total_cmp);
    let usual = steps[count / 2];
    let is_usual = |step: f64| (step / usual - 1.0).abs() <= SAME_RATE;
    if 10 * steps.iter().filter(|step| is_usual(**step)).count() < 9 * count {
        return Err(Failure::new(
            format!(
                "the step of {stream} changes between {} s and {} s",
                steps[0],
                steps[count - 1]
            ),
            "cut the file to the earthquake",
        ));
    }
    pieces.retain(|piece| is_usual(piece.step));
    let is_far = |pair: &[Piece]| pair[1].start.since(pair[0].start) > MAX_SAMPLES as f64 * usual;
    if pieces.len() > 3 && is_far(&pieces[pieces.len() - 2..]) {
        pieces.pop();
    }
    if pieces.len() > 3 && is_far(&pieces[..2]) {
        pieces.remove(0);
    }
    if pieces.len() < count {
        warnings.push(format!(
            "records with a rate or a date far from the others' were not read: {}",
            count - pieces.len()
        ));
    }
    Ok(())
}

/// The time between samples that the records' starts show, which a poor clock makes other than the stated one.
fn true_step(pieces: &[Piece]) -> f64 {
    let step = pieces[0].step;
    let excess = |pair: &[Piece]| {
        let (late, count) = (pair[1].start.since(pair[0].end()), pair[0].samples.len() as f64);
        // Whole samples that are lost or repeated are no drift.
        let is_whole = (late - step * (late / step).round()).abs() < 0.6 * TICK;
        if is_whole { 0.0 } else { late / count }
    };
    let mut excesses: Vec<f64> = pieces.windows(2).map(excess).collect();
    let drift = if excesses.len() < 3 { 0.0 } else { quantile(&mut excesses, 0.5) };
    if drift.abs() <= LARGEST_DRIFT * step { step + drift } else { step }
}

fn lay_out(pieces: &[Piece], trace: &mut Trace) {
    let (start, step, true_step) = (pieces[0].start, pieces[0].step, true_step(pieces));
    let (mut gaps, mut runs, mut marks) = (Vec::new(), Vec::new(), Vec::new());
    let (mut due, mut repeated, mut differing) = (Mark { slot: 0.0, time: 0.0 }, 0, 0);
    let samples = &mut trace.samples;
    for piece in pieces {
        let time = piece.start.since(start);
        let late = ((time - due.time) / true_step).round();
        let overlap = -late as usize;
        let (again, fresh) = piece.samples.split_at(overlap.min(piece.samples.len()));
        let earlier = &samples[samples.len().saturating_sub(overlap)..];
        repeated += again.len();
        differing += again.iter().zip(earlier).filter(|(again, earlier)| again != earlier).count();
        if fresh.is_empty() {
            continue;
        }
        if late > 0.0 {
            gaps.push((samples.len(), late as usize));
            marks.push(due);
            runs.push(std::mem::take(&mut marks));
        }
        samples.extend(fresh);
        let mark = |count: usize| Mark {
            slot: due.slot + late + count as f64,
            time: time + count as f64 * true_step,
        };
        marks.push(mark(again.len()));
        due = mark(piece.samples.len());
    }
    marks.push(due);
    runs.push(marks);
    if differing > 0 {
        trace.warnings.push(format!(
            "{repeated} samples come twice and {differing} of them differ; the earlier record's were kept"
        ));
    }
    (trace.start, trace.timing) = (Some(start), Timing::Even(step, gaps));
    trace.follow(&runs, TICK);
}
