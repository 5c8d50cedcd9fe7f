//! One series written several values to a line, which looks like so many columns.

use super::heading;
use super::roles::is_ramp;
use crate::outcome::Failure;
use crate::records::formats::numbers_of;
use crate::records::{MAX_SAMPLES, RecordFile, Timing, Trace};
use crate::source::text::Dialect;

/// With fewer lines, chance could make columns look wrapped.
const FEWEST_LINES: usize = 20;
const WIDEST: usize = 100;

/// Lines of numbers that are equally long, but for a shorter last one.
#[derive(Default)]
struct Run {
    first_line: usize,
    width: usize,
    values: Vec<f64>,
}

impl Run {
    fn takes(&self, count: usize) -> bool {
        count <= self.width && self.values.len().is_multiple_of(self.width)
    }

    /// Whether each value is much nearer the next in reading order, across line ends too, than the one below it.
    fn is_wrapped(&self) -> bool {
        let Self { width, values, .. } = self;
        let change = |column: usize, distance: usize| -> f64 {
            let starts = (column..values.len() - width).step_by(*width);
            starts.map(|at| values[at + distance] - values[at]).map(|step| step * step).sum()
        };
        (0..*width).all(|column| change(column, 1) < 0.5 * change(column, *width))
    }

    /// Whether every other value is a time, which goes on from the line before.
    fn holds_pairs(&self) -> bool {
        let times: Vec<f64> = self.values.iter().copied().step_by(2).take(1000).collect();
        self.width > 2 && self.width.is_multiple_of(2) && is_ramp(&times)
    }
}

/// `None` unless the numbers of these lines are wrapped.
pub fn read<'a>(
    lines: impl Iterator<Item = (&'a str, usize)>,
) -> Result<Option<RecordFile>, Failure> {
    let (mut longest, mut run, mut titles) = (Run::default(), Run::default(), Vec::new());
    let mut numbers = 0;
    for (line, number) in lines {
        let values = numbers_of(line, WIDEST).unwrap_or_default();
        if values.is_empty() || !run.takes(values.len()) {
            let fresh = Run { first_line: number, width: values.len(), values: Vec::new() };
            let ended = std::mem::replace(&mut run, fresh);
            longest = if ended.values.len() > longest.values.len() { ended } else { longest };
        }
        if titles.len() < super::SAMPLED_LINES {
            titles.push((line, number));
        }
        numbers += values.len();
        run.values.extend(values);
        if run.values.len() > MAX_SAMPLES + WIDEST {
            break;
        }
    }
    let run = if run.values.len() > longest.values.len() { run } else { longest };
    let Run { first_line, width, .. } = run;
    if width < 2 || run.values.len() < FEWEST_LINES * width {
        return Ok(None);
    }
    let titles: Vec<&str> =
        titles.iter().filter(|(_, at)| *at < first_line).map(|(line, _)| *line).collect();
    let unknown = |what: &str, remedy: &str| {
        let message =
            format!("from line {first_line}, {what}, in a layout that rtle does not know");
        Err(Failure::new(message, remedy))
    };
    if run.holds_pairs() {
        let above = titles.last().map_or(0, |line| Dialect::detect(&[line]).cells(line).count());
        // Under a heading for each, they are channels that were sampled in turn.
        if above == width {
            return Ok(None);
        }
        let what = format!("pairs of time and value are wrapped {} to a line", width / 2);
        return unknown(&what, "save them one pair to a line");
    }
    if !run.is_wrapped() {
        return Ok(None);
    }
    // A count and a step may stand above the samples.
    if numbers > run.values.len() + 2 {
        let what =
            format!("one series is wrapped {width} to a line, among other blocks of numbers");
        return unknown(&what, "pass over the header with `skip`, and cut off any later blocks");
    }
    let promise =
        titles.last().and_then(|line| numbers_of(line, 2)).and_then(|pair| match pair[..] {
            [count, step] if count == run.values.len() as f64 => Some(step),
            _ => None,
        });
    let trace = Trace {
        timing: promise.or(heading::stated_step(&titles)).map_or(Timing::Unknown, Timing::every),
        unit: heading::stated_unit(&titles),
        warnings: vec![format!(
            "the numbers run on from each line to the next, so they are read as one series and not as {width} channels"
        )],
        samples: run.values,
        ..Trace::default()
    };
    Ok(Some(RecordFile { traces: vec![trace], ..RecordFile::default() }))
}
