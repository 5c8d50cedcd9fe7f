//! What an estimator sees: aligned, filtered motions along one direction.

/// The absolute motion of one point. Every series has the same length.
#[derive(Debug, Clone, Default)]
pub struct Motion {
    /// m/s², with the mean removed and no filter.
    pub recorded: Vec<f64>,
    /// m/s², band-passed.
    pub acceleration: Vec<f64>,
    /// m/s.
    pub velocity: Vec<f64>,
    /// m.
    pub displacement: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Channel {
    pub name: String,
    pub level: usize,
    /// Standard deviation of the noise, m/s², where the scenario states it.
    pub noise: Option<f64>,
    pub motion: Motion,
}

#[derive(Debug, Clone)]
pub struct Observations {
    /// s.
    pub step: f64,
    /// The low and high corners of the band-pass, Hz.
    pub band: (f64, f64),
    /// At most one for a level, lowest first. Withheld and dead sensors are not among them.
    pub channels: Vec<Channel>,
}

impl Observations {
    pub fn base(&self) -> Option<&Channel> {
        self.at(0)
    }

    pub fn at(&self, level: usize) -> Option<&Channel> {
        self.channels.iter().find(|channel| channel.level == level)
    }

    /// The channels above the base.
    pub fn upper(&self) -> &[Channel] {
        &self.channels[usize::from(self.base().is_some())..]
    }

    pub fn samples(&self) -> usize {
        self.channels.first().map_or(0, |channel| channel.motion.recorded.len())
    }
}
