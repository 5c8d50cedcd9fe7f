//! Tells shaking from quiet.

use super::Timeline;

/// A channel's zero is its mean over this many seconds, which follows a tilt or a drifting offset.
const BASELINE: f64 = 4.0;
/// A level must be passed by so many samples in a second, so that a lone glitch is no earthquake.
const SAMPLES: usize = 3;
/// A level that noise has raised stays this many times above the noise.
const ABOVE_NOISE: f64 = 2.0;

pub struct Trigger {
    /// m/s², as the scenario asks.
    asked: f64,
    /// m/s², in force.
    pub level: f64,
    /// The amplitude of the quietest second since the shaking began.
    quietest: f64,
}

impl Trigger {
    pub fn new(level: f64) -> Self {
        Self { asked: level, level, quietest: 0.0 }
    }

    /// Whether any sensor shook in the second that ends at `end`.
    pub fn is_shaken(&mut self, timeline: &Timeline, end: i64, is_armed: bool) -> bool {
        let tracks = 0..timeline.tracks.len();
        let largest = tracks.map(|it| amplitude(timeline, it, end as f64)).fold(0.0, f64::max);
        let is_shaken = largest > self.level;
        self.quietest = if is_armed { largest } else { largest.min(self.quietest) };
        if is_armed && !is_shaken {
            self.level = self.level.min(2.0 * ABOVE_NOISE * largest).max(self.asked);
        }
        is_shaken
    }

    /// After an event that never fell quiet, takes its quietest second for noise. True if the level rose.
    pub fn rise_above_noise(&mut self) -> bool {
        let rises = 2.0 * self.quietest > self.level;
        if rises {
            self.level = ABOVE_NOISE * self.quietest;
        }
        rises
    }
}

fn amplitude(timeline: &Timeline, track: usize, end: f64) -> f64 {
    let present = |from: f64| {
        timeline.samples(track, from, end).into_iter().filter(|sample| !sample.is_nan())
    };
    let (sum, count) = present(end - BASELINE).fold((0.0, 0.0), |(sum, n), it| (sum + it, n + 1.0));
    let mut sizes: Vec<f64> = present(end - 1.0).map(|it| (it - sum / count).abs()).collect();
    if sizes.len() < SAMPLES {
        return 0.0;
    }
    *sizes.select_nth_unstable_by(SAMPLES - 1, |left, right| right.total_cmp(left)).1
}
