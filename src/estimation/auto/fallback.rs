//! Where the models fit poorly, part of the samples are interpolated between the sensors instead.

use super::discrepancy::correlated;
use super::response::CorrectedResponse;
use super::subject::{Side, Subject};
use crate::dynamics::Model;
use crate::estimation::Sample;
use crate::signal::{difference, peak};
use libm::exp;
use std::ops::Range;

/// None of the samples is replaced at the start of these ranges, and [`MAX_SHARE`] at their end. The first is of the
/// share of the motion that the models miss.
const MISSED: Range<f64> = 0.25..0.6;
/// The second is of the sum of the stories' peak displacements between two sensors, over the peak that those measured.
/// Higher modes make it up to about two; beyond that, the models have stories that cancel each other.
const ZIGZAG: Range<f64> = 2.5..4.0;
const MAX_SHARE: f64 = 0.8;
/// A story's drift over the interpolated one: its median, and its logarithmic spread.
const CONCENTRATION: f64 = 1.1;
const SPREAD: f64 = 0.5;

/// The stories between two sensors, and the peak drift ratio of the straight line between those.
fn chords(
    subject: &Subject,
    side: &Side,
    response: &CorrectedResponse,
) -> Vec<(Range<usize>, f64)> {
    let (moved, isolated) = (&response.histories.displacement, side.structure.isolated());
    let chord = |stories: Range<usize>| {
        let height: f64 = subject.building.heights[stories.clone()].iter().sum();
        let drift = peak(&difference(&moved[stories.end], &moved[stories.start])) / height;
        (stories, drift)
    };
    let levels = side.centres.levels();
    let spans = levels.windows(2).map(|pair| pair[0]..pair[1]);
    // No straight line runs through bearings.
    spans
        .filter(|span| span.len() > 1 && !span.clone().any(|it| isolated.contains(&it)))
        .map(chord)
        .collect()
}

/// Each story's drift over that of its chord: halfway between a straight line and the first mode of this model.
fn shape(chords: &[(Range<usize>, f64)], model: &Model) -> Vec<f64> {
    let (mode, mut shape) = (model.approximate_first_mode().shape, vec![1.0; model.stories()]);
    let moved = |level: usize| level.checked_sub(1).map_or(0.0, |floor| mode[floor]);
    let ratio = |stories: Range<usize>| {
        (moved(stories.end) - moved(stories.start)) / model.heights[stories].iter().sum::<f64>()
    };
    for (stories, _) in chords {
        stories
            .clone()
            .for_each(|it| shape[it] = (ratio(it..it + 1) / ratio(stories.clone())).abs().sqrt());
    }
    shape
}

/// Gives the share of the samples whose drifts it replaced. `declared` is the building before any fit.
pub fn mix(
    subject: &Subject,
    side: &Side,
    response: &CorrectedResponse,
    declared: &Model,
    samples: &mut [Sample],
) -> f64 {
    let (chords, heights) = (chords(subject, side, response), &subject.building.heights);
    let mean = |story: usize| samples.iter().map(|it| it.weight * it.drift[story]).sum::<f64>();
    let means: Vec<f64> = (0..heights.len()).map(mean).collect();
    let zigzag = |(stories, chord): &(Range<usize>, f64)| {
        let (sum, height) =
            (stories.clone().map(|it| means[it] * heights[it]), &heights[stories.clone()]);
        sum.sum::<f64>() / (chord * height.iter().sum::<f64>())
    };
    let within = |value: f64, range: Range<f64>| {
        ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0)
    };
    let poor = chords
        .iter()
        .map(|chord| within(zigzag(chord), ZIGZAG).max(within(response.missed(), MISSED)));
    let share = MAX_SHARE * poor.fold(0.0, f64::max);
    let mut stream = subject.sampler.stream("auto/fallback", side.direction as u64);
    let (shape, mut replaced) = (shape(&chords, declared), 0.0);
    for (index, sample) in samples.iter_mut().enumerate() {
        // They are spread evenly, so that every explanation gives up its share.
        if ((index + 1) as f64 * share).floor() == (index as f64 * share).floor() {
            continue;
        }
        let scores = correlated(&mut stream, heights.len());
        for (story, chord) in
            chords.iter().flat_map(|(stories, chord)| stories.clone().map(move |it| (it, chord)))
        {
            let factor = chord * shape[story] * CONCENTRATION * exp(SPREAD * scores[story])
                / sample.drift[story].max(f64::MIN_POSITIVE);
            let of_lines = sample
                .lines
                .iter_mut()
                .flat_map(|line| [&mut line.drift, &mut line.residual_drift]);
            of_lines
                .chain([&mut sample.drift, &mut sample.residual_drift])
                .for_each(|peaks| peaks[story] *= factor);
        }
        replaced += sample.weight;
    }
    replaced
}
