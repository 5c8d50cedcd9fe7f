//! Springs or dampers of one law, one in each story.

use super::laws::{Constants, ForceLaw, Law, MAX_MEMORY, MAX_PARAMETERS, with_law};

#[derive(Debug, Clone)]
pub struct Elements {
    pub law: Law,
    /// `[parameter][story]`, in the order of the law's description.
    pub parameters: Vec<Vec<f64>>,
}

impl Elements {
    pub const LINEAR: Self = Self { law: Law::Linear, parameters: Vec::new() };

    pub fn parameter(&self, name: &str) -> Option<&[f64]> {
        Some(&self.parameters[self.law.index_of(name)?])
    }

    pub fn parameter_mut(&mut self, name: &str) -> Option<&mut Vec<f64>> {
        Some(&mut self.parameters[self.law.index_of(name)?])
    }

    /// The constants of the element in the story with this index from 0, which has this stiffness and height.
    #[inline(always)]
    pub(super) fn constants<L: ForceLaw>(
        &self,
        story: usize,
        stiffness: f64,
        height: f64,
    ) -> Constants<f64> {
        let mut parameters = [0.0; MAX_PARAMETERS];
        for (index, stories) in self.parameters.iter().enumerate() {
            parameters[index] = stories[story];
        }
        L::constants(stiffness, height, &parameters)
    }

    /// The initial stiffness that the element adds to the story's, N/m.
    pub(super) fn added_stiffness(&self, story: usize, stiffness: f64, height: f64) -> f64 {
        with_law!(self.law, L => L::added_stiffness(&self.constants::<L>(story, stiffness, height)))
    }

    /// The share of the story's initial stiffness in the part that has the `strength`: all but that of any panels.
    pub fn frame_share(&self, story: usize) -> f64 {
        self.parameter("panel_share").map_or(1.0, |shares| (1.0 - shares[story]).max(0.01))
    }

    /// The dashpot of that element, N·s/m, once its story has reached this drift ratio.
    pub(super) fn dashpot(
        &self,
        story: usize,
        stiffness: f64,
        height: f64,
        peak_drift: f64,
    ) -> f64 {
        if !self.law.has_dashpot() {
            return 0.0;
        }
        with_law!(self.law, L => {
            let (constants, mut memory) = (self.constants::<L>(story, stiffness, height), [0.0; MAX_MEMORY]);
            L::reconcile(&constants, &mut memory);
            L::force(&constants, &mut memory, peak_drift * height);
            L::dashpot(&constants, &memory)
        })
    }
}
