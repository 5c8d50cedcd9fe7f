//! A model's initial matrices and modes.
//!
//! The matrices are n × n, for the displacements of levels 1..n relative to the ground: M ẍ + C ẋ + K x = −M 1 a.

use super::statics::Stiffness;
use super::{Damping, Model, Modes, modes};
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

/// C = `mass` M + `stiffness` K, in 1/s and s.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Rayleigh {
    pub mass: f64,
    pub stiffness: f64,
}

impl From<Rayleigh> for Damping<f64> {
    fn from(Rayleigh { mass, stiffness }: Rayleigh) -> Self {
        Self::Rayleigh { mass, stiffness }
    }
}

impl Damping<f64> {
    /// The damping matrix for these floor masses and this initial stiffness.
    pub fn matrix(&self, mass: &[f64], stiffness: &DMatrix<f64>) -> DMatrix<f64> {
        if let Self::Modal(ratio) = *self {
            return Modes::of(mass, stiffness).damping_matrix(mass, ratio);
        }
        let Rayleigh { mass: of_mass, stiffness: of_stiffness } =
            self.rayleigh(|| modes::frequencies(mass, stiffness)).unwrap_or_default();
        DMatrix::from_diagonal(&DVector::from_column_slice(mass)) * of_mass
            + stiffness * of_stiffness
    }

    /// The factors of M and of K, given the circular frequencies, lowest first; `None` for modal damping.
    pub fn rayleigh<F: AsRef<[f64]>>(&self, frequencies: impl FnOnce() -> F) -> Option<Rayleigh> {
        match *self {
            Self::Modal(_) => None,
            Self::Rayleigh { mass, stiffness } => Some(Rayleigh { mass, stiffness }),
            Self::Ratio(ratio) => {
                let frequencies = frequencies();
                let frequencies = frequencies.as_ref();
                let (first, third) = (frequencies[0], frequencies[2.min(frequencies.len() - 1)]);
                let of_stiffness = 2.0 * ratio / (first + third);
                Some(Rayleigh { mass: of_stiffness * first * third, stiffness: of_stiffness })
            }
        }
    }
}

impl Model {
    pub fn mass_matrix(&self) -> DMatrix<f64> {
        DMatrix::from_diagonal(&DVector::from_column_slice(&self.mass))
    }

    /// The initial stiffness of springs, column and foundation together.
    pub fn stiffness_matrix(&self) -> DMatrix<f64> {
        let fixed = self.fixed_base_stiffness();
        if self.foundation.is_some() { fixed * self.deformation_matrix() } else { fixed }
    }

    /// The initial damping. A foundation is taken to follow the floors statically.
    pub fn damping_matrix(&self) -> DMatrix<f64> {
        let fixed = self.fixed_base_damping();
        if self.foundation.is_none() {
            return fixed;
        }
        let (deformation, stiffness) = (self.deformation_matrix(), self.stiffness_matrix());
        let soil = &stiffness * self.foundation_flexibility() * &stiffness;
        deformation.transpose() * fixed * deformation + soil * self.foundation_damping_time()
    }

    /// Takes displacements to the drift ratios that cause damage: those without the foundation's sway and rocking.
    pub fn drift_matrix(&self) -> DMatrix<f64> {
        let deformation = self.deformation_matrix();
        deformation.map_with_location(|story, level, above| {
            let below = if story == 0 { 0.0 } else { deformation[(story - 1, level)] };
            (above - below) / self.heights[story]
        })
    }

    /// Gershgorin's bound on the largest eigenvalue of M⁻¹ times the matrix of these story springs or dashpots.
    pub fn gershgorin_bound(&self, value: impl Fn(usize) -> f64) -> f64 {
        let above = |story: usize| if story + 1 < self.stories() { value(story + 1) } else { 0.0 };
        let bound = |story| 2.0 * (value(story) + above(story)) / self.mass[story];
        (0..self.stories()).map(bound).fold(0.0, f64::max)
    }

    pub fn modes(&self) -> Modes {
        Modes::of(&self.mass, &self.stiffness_matrix())
    }

    /// Circular frequencies, rad/s, lowest first.
    pub fn frequencies(&self) -> Vec<f64> {
        if self.is_chain() {
            return modes::chain_frequencies(&self.mass, &self.story_stiffness(), self.stories());
        }
        modes::frequencies(&self.mass, &self.stiffness_matrix())
    }

    /// s, longest first.
    pub fn periods(&self) -> Vec<f64> {
        self.frequencies().iter().map(|frequency| TAU / frequency).collect()
    }

    /// The factors of M and of the bare fixed-base K in the damping; `None` for modal damping.
    pub fn rayleigh(&self) -> Option<Rayleigh> {
        self.damping.rayleigh(|| match self.is_shear_building() {
            true => modes::chain_frequencies(&self.mass, &self.stiffness, 3),
            false => modes::frequencies(&self.mass, &self.bare_stiffness()),
        })
    }

    /// The initial stiffness of each story's spring and of the elements beside it, N/m.
    pub fn story_stiffness(&self) -> Vec<f64> {
        (0..self.stories())
            .map(|story| self.stiffness[story] + self.added_stiffness(story))
            .collect()
    }

    pub fn fixed_base_stiffness(&self) -> DMatrix<f64> {
        let added: Vec<f64> =
            (0..self.stories()).map(|story| self.added_stiffness(story)).collect();
        self.bare_stiffness() + story_matrix(&added)
    }

    /// The same without the elements beside the springs. The building's own damping follows it.
    pub(super) fn bare_stiffness(&self) -> DMatrix<f64> {
        match self.is_shear_building() {
            true => story_matrix(&self.stiffness),
            false => Stiffness::of(self).matrix(),
        }
    }

    fn fixed_base_damping(&self) -> DMatrix<f64> {
        self.damping.matrix(&self.mass, &self.bare_stiffness()) + story_matrix(&self.dashpots(0.0))
    }

    /// The shear building with the same first mode on a fixed base, and with Rayleigh damping. Each story keeps the
    /// drift at which it yields.
    pub fn equivalent_shear_building(&self) -> Self {
        let mut equivalent = self.clone();
        if let Damping::Modal(ratio) = self.damping {
            equivalent.damping = Damping::Ratio(ratio);
        }
        equivalent.damping = equivalent.rayleigh().unwrap_or_default().into();
        if self.is_shear_building() {
            return equivalent;
        }
        let modes = Modes::of(&self.mass, &self.bare_stiffness());
        let (shape, mut shear) = (modes.shapes.column(0), 0.0);
        for story in (0..self.stories()).rev() {
            shear += modes.frequencies[0] * modes.frequencies[0] * self.mass[story] * shape[story];
            let drift = shape[story] - story.checked_sub(1).map_or(0.0, |below| shape[below]);
            if shear / drift > 0.0 {
                equivalent.stiffness[story] = shear / drift;
                if let Some(strength) = equivalent.springs.parameter_mut("strength") {
                    strength[story] *= shear / drift / self.stiffness[story];
                }
            }
        }
        Self { column: None, bending: None, ..equivalent }
    }

    /// The foundation's dashpots over its springs, s.
    pub(super) fn foundation_damping_time(&self) -> f64 {
        self.foundation.as_ref().map_or(0.0, |soil| 2.0 * soil.damping * self.periods()[0] / TAU)
    }

    /// The floors' rigid-body displacements under unit floor forces.
    fn foundation_flexibility(&self) -> DMatrix<f64> {
        let [sway, rocking] = self.foundation_compliance();
        let elevations = self.elevations();
        DMatrix::from_fn(self.stories(), self.stories(), |row, column| {
            sway + rocking * elevations[row] * elevations[column]
        })
    }

    /// Takes displacements to their part that strains the building: (I + F K)⁻¹.
    fn deformation_matrix(&self) -> DMatrix<f64> {
        let identity = DMatrix::identity(self.stories(), self.stories());
        if self.foundation.is_none() {
            return identity;
        }
        let total = self.foundation_flexibility() * self.fixed_base_stiffness() + &identity;
        total.try_inverse().unwrap_or(identity * f64::NAN)
    }
}

/// The tridiagonal matrix of one spring or dashpot in each story.
pub fn story_matrix(values: &[f64]) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(values.len(), values.len());
    for (story, &value) in values.iter().enumerate() {
        matrix[(story, story)] += value;
        if let Some(below) = story.checked_sub(1) {
            matrix[(below, below)] += value;
            matrix[(below, story)] -= value;
            matrix[(story, below)] -= value;
        }
    }
    matrix
}
