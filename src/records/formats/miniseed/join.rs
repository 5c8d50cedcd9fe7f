//! Puts a channel's records in order, without closing a gap or repeating a sample.

use crate::outcome::Failure;
use crate::records::{Orientation, Start, Stream, Timing, Trace};

pub struct Piece {
    pub start: Start,
    pub step: f64,
    pub samples: Vec<f64>,
}

pub fn join(stream: Stream, mut pieces: Vec<Piece>) -> Result<Trace, Failure> {
    pieces.sort_by(|first, second| first.start.seconds.total_cmp(&second.start.seconds));
    let (start, step) = (pieces[0].start, pieces[0].step);
    if let Some(other) = pieces.iter().find(|piece| (piece.step / step - 1.0).abs() > 1e-3) {
        return Err(Failure::new(
            format!("the step of {stream} changes from {step} s to {} s", other.step),
            "cut the file to the earthquake",
        ));
    }
    let (mut samples, mut gaps) = (Vec::<f64>::new(), Vec::new());
    let (mut due, mut repeated, mut differing) = (start, 0, 0);
    for piece in &pieces {
        let late = (piece.start.since(due) / step).round();
        if late > 0.0 {
            gaps.push((samples.len(), late as usize));
        }
        let overlap = -late as usize;
        let (again, fresh) = piece.samples.split_at(overlap.min(piece.samples.len()));
        let earlier = &samples[samples.len().saturating_sub(overlap)..];
        repeated += again.len();
        differing += again.iter().zip(earlier).filter(|(again, earlier)| again != earlier).count();
        if !fresh.is_empty() {
            samples.extend(fresh);
            due = piece.start.later(piece.samples.len() as f64 * piece.step);
        }
    }
    let mut warnings = Vec::new();
    if differing > 0 {
        warnings.push(format!("{repeated} samples come twice and {differing} of them differ; the earlier record's were kept"));
    }
    if stream.channel.get(1..2).is_some_and(|instrument| !"NLG".contains(instrument)) {
        warnings.push(format!(
            "the code `{}` is not an accelerometer's, whose middle letter is N",
            stream.channel
        ));
    }
    Ok(Trace {
        name: stream.to_string(),
        station: stream.station.clone(),
        component: stream.channel.clone(),
        location: stream.location.clone(),
        // The letters N and E are often only nominal, so an azimuth comes from StationXML alone.
        orientation: if stream.channel.ends_with('Z') {
            Orientation::Vertical
        } else {
            Orientation::Unknown
        },
        start: Some(start),
        timing: Timing::Even(step, gaps),
        samples,
        stream: Some(stream),
        is_in_counts: true,
        warnings,
        ..Trace::default()
    })
}
