//! A column of times: what its numbers count, and the seconds that they stand for.

use super::heading::Heading;
use crate::outcome::Failure;
use crate::probability::quantile;
use crate::records::clock::DAY;
use crate::records::timing::is_coarse;
use crate::records::{Clock, LONGEST_STEP, Start};

/// How the numbers of a column tell the time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dial {
    /// One of them in s. `None` where the file leaves it in doubt.
    pub unit: Option<f64>,
    /// The time at which it reads 0.
    pub zero: Start,
}

/// The units that loggers count time in, in s.
pub(in crate::records) const UNITS: [f64; 4] = [1.0, 1e-3, 1e-6, 1e-9];

impl Dial {
    /// From a column's heading and first values, which rise.
    pub fn of(heading: &Heading, values: &[f64]) -> Self {
        let mut steps: Vec<f64> =
            values.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| *step > 0.0).collect();
        let mean = steps.iter().sum::<f64>() / values.len().saturating_sub(1).max(1) as f64;
        let step = if steps.is_empty() { 0.0 } else { mean.min(quantile(&mut steps, 0.5)) };
        // Counted from 1970, a time of this century has its own size in each unit.
        let is_since_1970 = |unit: &f64| {
            values.first().is_some_and(|first| (0.9e9..4.2e9).contains(&(first * unit)))
                && step * unit <= 1.0
        };
        let unit = heading
            .time_unit()
            .or(UNITS.into_iter().find(is_since_1970))
            .or((step <= LONGEST_STEP).then_some(1.0));
        Self { unit, zero: Start { clock: Clock::Elapsed, seconds: 0.0 } }
    }

    pub fn read(self, value: f64) -> Start {
        self.zero.later(self.unit.unwrap_or(1.0) * value)
    }
}

/// Seconds from the first time, going on past midnight, or past the hour where only minutes are shown.
/// `lines` holds the line of each time.
pub fn elapsed(stamps: &[Start], lines: &[usize]) -> Result<Vec<f64>, Failure> {
    let Some(first) = stamps.first() else { return Ok(Vec::new()) };
    let (mut previous, mut turns) = (first.seconds, 0.0);
    let time = |stamp: &Start| {
        let back = std::mem::replace(&mut previous, stamp.seconds) - stamp.seconds;
        let turn = [DAY, 3600.0].into_iter().find(|turn| (0.0..10.0).contains(&(turn - back)));
        turns += turn.filter(|_| stamp.clock == Clock::TimeOfDay).unwrap_or(0.0);
        let seconds = stamp.seconds + turns - first.seconds;
        // The digits of a date leave only microseconds.
        if first.seconds.abs() > 1e4 { (seconds * 1e6).round() / 1e6 } else { seconds }
    };
    let times: Vec<f64> = stamps.iter().map(time).collect();
    let may_repeat = is_coarse(&times);
    let advances = |pair: &[f64]| pair[1] > pair[0] || pair[1] == pair[0] && may_repeat;
    match times.windows(2).position(|pair| !advances(pair) || !pair[1].is_finite()) {
        None => Ok(times),
        Some(row) => Err(Failure::new(
            format!("line {}: the time does not advance from the row before", lines[row + 1]),
            "remove repeated rows and put the rest in order, or pass over a header with `skip`",
        )),
    }
}
