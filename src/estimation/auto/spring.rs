//! One story spring whose shape runs continuously from bilinear to peak-oriented, pinched and degrading.
//!
//! Three parts act side by side: a linear one, a small elastic-plastic one that gives way early (cracking, and
//! the friction of partitions), and the main one, which reloads toward its past peak (Clough and Johnston).

use super::lanes::Lanes;

/// What all the springs of one model share. With every share at 0, a spring is bilinear and kinematic.
#[derive(Debug, Clone, Copy, Default)]
pub struct Hysteresis {
    /// The share of the initial stiffness that gives way early.
    pub cracking: f64,
    /// Where it does, as a share of the yield deformation.
    pub cracking_onset: f64,
    /// 0 reloads elastically to full strength, and 1 aims at the past peak.
    pub peak_orientation: f64,
    /// 0 reloads along a line, and 1 along a parabola that starts flat.
    pub pinching: f64,
    /// Unloading flexibility grows by this times `√ductility - 1`.
    pub softening: f64,
    /// The share of strength lost for each yield deformation of accumulated slip.
    pub deterioration: f64,
}

/// The share of its strength that a spring keeps however long it is cycled.
const LEAST_STRENGTH: f32 = 0.5;

#[derive(Debug, Clone, Default)]
pub struct Spring {
    linear: Lanes,
    crack_stiffness: Lanes,
    crack_strength: Lanes,
    initial_flexibility: Lanes,
    strength: Lanes,
    yield_deformation: Lanes,
    per_yield_deformation: Lanes,
    peak_orientation: Lanes,
    pinching: Lanes,
    softening: Lanes,
    deterioration: Lanes,
    // The state.
    pub deformation: Lanes,
    pub force: Lanes,
    crack_force: Lanes,
    main_force: Lanes,
    /// Of the main part, as it unloads.
    stiffness: Lanes,
    flexibility: Lanes,
    /// The deformation at which the main force last changed sign.
    crossing: Lanes,
    /// The sizes of the largest deformations each way, at least the yield deformation.
    reach: [Lanes; 2],
    intact: Lanes,
}

impl Spring {
    /// `of(lane)` gives the initial stiffness, the yield strength, the hardening ratio and the shape.
    pub fn new(of: impl Fn(usize) -> (f64, f64, f64, Hysteresis)) -> Self {
        let shape = |field: fn(Hysteresis) -> f64| Lanes::each(|lane| field(of(lane).3));
        let stiffness = Lanes::each(|lane| of(lane).0);
        let strength = Lanes::each(|lane| of(lane).1);
        let crack_stiffness = stiffness * shape(|shape| shape.cracking);
        let cracked = stiffness - crack_stiffness;
        let linear = cracked * Lanes::each(|lane| of(lane).2);
        let onset = shape(|shape| shape.cracking_onset);
        let yield_deformation = strength / (cracked + crack_stiffness * onset);
        let main_strength = (cracked - linear) * yield_deformation;
        Self {
            linear,
            crack_stiffness,
            crack_strength: crack_stiffness * onset * yield_deformation,
            initial_flexibility: Lanes::ONE / (cracked - linear),
            flexibility: Lanes::ONE / (cracked - linear),
            stiffness: cracked - linear,
            strength: main_strength,
            yield_deformation,
            per_yield_deformation: Lanes::ONE / yield_deformation,
            peak_orientation: shape(|shape| shape.peak_orientation),
            pinching: shape(|shape| shape.pinching),
            softening: shape(|shape| shape.softening),
            deterioration: shape(|shape| shape.deterioration) / main_strength,
            reach: [yield_deformation; 2],
            intact: Lanes::ONE,
            ..Self::default()
        }
    }

    /// Brings the unloading stiffness up to date. It changes slowly, so once in a few steps is enough.
    #[inline(always)]
    pub fn soften(&mut self) {
        let ductility = self.reach[0].max(self.reach[1]) * self.per_yield_deformation;
        self.flexibility =
            self.initial_flexibility * (self.softening * (ductility.sqrt() - 1.0) + 1.0);
        self.stiffness = Lanes::ONE / self.flexibility;
    }

    #[inline(always)]
    pub fn deform(&mut self, deformation: Lanes) {
        let change = deformation - self.deformation;
        let trial = self.main_force + change * self.stiffness;
        let unloaded = self.deformation - self.main_force * self.flexibility;
        self.crossing = (trial * self.main_force).if_positive(self.crossing, unloaded).unmasked();

        let sign = trial.sign();
        let target = trial.if_positive(self.reach[0], self.reach[1]);
        let span = (target - sign * self.crossing).max(self.yield_deformation);
        let along = (sign * (deformation - self.crossing) / span).max(Lanes::ZERO).min(Lanes::ONE);
        let pinching = self.pinching * (target * self.per_yield_deformation - 1.0).min(Lanes::ONE);
        let lacking = (Lanes::ONE - along) * (pinching * along + 1.0);
        let bound = self.strength * self.intact * (Lanes::ONE - self.peak_orientation * lacking);
        let size = trial.abs().min(bound);
        let slip = trial.abs() - size;
        self.intact = (self.intact - self.deterioration * slip).max(Lanes::all(LEAST_STRENGTH));
        self.main_force = sign * size;

        self.reach[0].raise(deformation);
        self.reach[1].raise(Lanes::ZERO - deformation);
        self.crack_force = (self.crack_force + self.crack_stiffness * change)
            .min(self.crack_strength)
            .max(Lanes::ZERO - self.crack_strength);
        self.deformation = deformation;
        self.force = self.main_force + self.crack_force + self.linear * deformation;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The force at each turning point of a spring with stiffness 10 and strength 10.
    fn forces(hardening: f64, shape: Hysteresis, path: &[f32]) -> Vec<f32> {
        let mut spring = Spring::new(|_| (10.0, 10.0, hardening, shape));
        let reach = |&end: &f32| {
            let start = spring.deformation.0[0];
            for step in 1..=200 {
                spring.deform(Lanes::all(start + (end - start) * step as f32 / 200.0));
            }
            (spring.force.0[0] * 100.0).round() / 100.0
        };
        path.iter().map(reach).collect()
    }

    #[test]
    fn with_no_extras_it_is_bilinear_and_kinematic() {
        let found = forces(0.1, Hysteresis::default(), &[0.5, 3.0, 1.0, -1.0]);
        assert_eq!(found, [5.0, 12.0, -8.0, -10.0]);
    }

    #[test]
    fn a_peak_oriented_spring_reloads_toward_its_past_peak() {
        let shape = Hysteresis { peak_orientation: 1.0, ..Hysteresis::default() };
        // It unloads to zero at 2, aims at (-1, -10), unloads to zero at 0 and aims at (3, 10).
        assert_eq!(forces(0.0, shape, &[3.0, 0.5, -1.0, 1.5]), [10.0, -5.0, -10.0, 5.0]);
    }
}
