//! Finds faulty sensors, so that none quietly becomes damage.

mod probe;

pub use probe::{Action, Fault, Finding, Probe};

use super::align::{Axis, Clocks};
use crate::outcome::Failure;

/// What the sensors of an array share.
pub struct Setting {
    pub axis: Axis,
    /// Hz.
    pub band: (f64, f64),
    /// The first period that the scenario leads one to expect, s.
    pub period: Option<f64>,
}

pub fn examine_alone(probe: &mut Probe) {
    if probe.samples.windows(2).all(|pair| pair[0] == pair[1]) {
        probe.find(Fault::Dead, "is dead: its value never changes".into(), Action::LeftOut);
    }
    probe.losses.clear();
}

pub fn examine_coverage(_probes: &mut [Probe], _clocks: &Clocks) {}

pub fn examine_together(_probes: &mut [Probe], _setting: &Setting) -> Result<(), Failure> {
    Ok(())
}

pub fn examine_withheld(
    withheld: &mut [Probe],
    _seen: &[Probe],
    clocks: &Clocks,
    setting: &Setting,
) {
    withheld.iter_mut().for_each(|probe| probe.align(&setting.axis, clocks));
}
