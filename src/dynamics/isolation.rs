//! Puts a model on bearings.

use super::{Damping, Elements, Law, Model, Rayleigh};
use crate::ir::building::Bearings;
use crate::signal::GRAVITY;
use std::f64::consts::TAU;
use std::ops::Range;

/// Until it gets its bearings, an isolation layer is this many times as stiff as the story above: nearly a fixed base.
const LOCKED: f64 = 30.0;
/// The first mode in which an isolated structure deforms has about this times its frequency on a fixed base.
const STRUCTURAL_MODE: f64 = 1.6;
/// The spring of a layer is the rubber, which would have to move this far to yield, m.
const ELASTIC_RANGE: f64 = 10.0;
/// A column does not run through the bearings. It keeps this share of its stiffness, so that it can be solved.
const CUT: f64 = 1e-5;

impl Rayleigh {
    /// Damping of a structure on bearings, with this ratio and this frequency on a fixed base, rad/s. A part in
    /// proportion to the mass would damp the bearings too (Ryan and Polanco, 2008).
    pub fn isolated(ratio: f64, frequency: f64) -> Self {
        Self { mass: 0.0, stiffness: 2.0 * ratio / (STRUCTURAL_MODE * frequency) }
    }
}

/// Makes the stories with these indices nearly rigid.
pub fn lock(stiffness: &mut [f64], isolated: Range<usize>) {
    let above = stiffness.get(isolated.end).copied().unwrap_or(stiffness[0]);
    stiffness[isolated].fill(LOCKED * above);
}

impl Model {
    /// Replaces each story of [`Self::isolated`] by a linear spring, with a yielding core and a dashpot beside it.
    pub(super) fn isolate(&mut self, bearings: &Bearings<f64>) {
        if let Damping::Ratio(ratio) = self.damping {
            self.damping =
                Rayleigh::isolated(ratio, self.approximate_first_mode().frequency).into();
        }
        let zeros = vec![0.0; self.stories()];
        let [mut strength, mut of_core, mut dashpots] = [(); 3].map(|()| zeros.clone());
        let frequency = TAU / bearings.period;
        for story in self.isolated.clone() {
            let carried: f64 = self.mass[story..].iter().sum();
            let rubber = carried * frequency * frequency;
            self.stiffness[story] = rubber;
            strength[story] = bearings.strength * carried * GRAVITY;
            of_core[story] = strength[story] / bearings.yield_displacement;
            dashpots[story] = 2.0 * bearings.damping * carried * frequency;
            for (name, value) in [("strength", ELASTIC_RANGE * rubber), ("panel_share", 0.0)] {
                self.springs.parameter_mut(name).into_iter().for_each(|all| all[story] = value);
            }
            if let Some(column) = &mut self.column {
                let height = self.heights[story];
                column.rigidity[story] = CUT * rubber * height * height * height;
                column.shear_stiffness[story] = column.shear_stiffness[story].min(rubber);
            }
        }
        self.dampers.push(Elements { law: Law::Yielding, parameters: vec![strength, of_core] });
        self.dampers.push(Elements { law: Law::Viscous, parameters: vec![dashpots] });
    }
}
