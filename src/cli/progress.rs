//! A progress bar on standard error, for runs that take long, on a terminal only.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::{Duration, Instant};

const STEPS: f64 = 1000.0;
/// A run shorter than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

pub struct Bar {
    bar: ProgressBar,
    start: Instant,
}

impl Bar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent:>3}%, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(STEPS as u64)
            .with_style(style.progress_chars("=> "))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, start: Instant::now() }
    }

    pub fn show(&self, stage: &str, share: f64) {
        if self.bar.is_hidden() || self.start.elapsed() < PATIENCE {
            return;
        }
        let is_new_stage = self.bar.message() != stage;
        self.bar.set_position((share.clamp(0.0, 1.0) * STEPS) as u64);
        if is_new_stage {
            self.bar.reset_eta();
            self.bar.set_message(stage.to_owned());
        }
    }
}
