//! One building in one direction, with every property known: lumped floors joined by story springs.

use super::{Column, Modes, Springs, modes};
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

/// Its matrices are n × n, for the displacements of levels 1..n relative to the ground that drives it:
/// M ẍ + C ẋ + K x = −M 1 a.
#[derive(Debug, Clone)]
pub struct Model {
    /// m, stories 1..n.
    pub heights: Vec<f64>,
    /// kg, levels 1..n.
    pub mass: Vec<f64>,
    /// Initial stiffness of the story springs, N/m.
    pub stiffness: Vec<f64>,
    pub column: Option<Column>,
    pub damping: Damping<f64>,
    pub springs: Springs<f64>,
    pub foundation: Option<Foundation<f64>>,
    /// The drift ratio at which a story is taken to have collapsed.
    pub collapse_drift: f64,
}

/// Viscous damping of the building on a fixed base. Story dashpots of a spring law add to it.
#[derive(Debug, Clone, PartialEq)]
pub enum Damping<T> {
    /// Rayleigh damping on the initial stiffness, with this ratio at modes 1 and 3 (or the last).
    Ratio(T),
    /// This ratio in every mode.
    Modal(T),
    /// C = `mass` M + `stiffness` K, in 1/s and s.
    Rayleigh { mass: T, stiffness: T },
}

impl<T> Damping<T> {
    pub fn map<'a, U>(&'a self, mut convert: impl FnMut(&'a T) -> U) -> Damping<U> {
        match self {
            Self::Ratio(ratio) => Damping::Ratio(convert(ratio)),
            Self::Modal(ratio) => Damping::Modal(convert(ratio)),
            Self::Rayleigh { mass, stiffness } => {
                Damping::Rayleigh { mass: convert(mass), stiffness: convert(stiffness) }
            }
        }
    }
}

impl Damping<f64> {
    /// For these floor masses and this initial stiffness.
    pub fn matrix(&self, mass: &[f64], stiffness: &DMatrix<f64>) -> DMatrix<f64> {
        if let Self::Modal(ratio) = *self {
            return Modes::of(mass, stiffness).damping_matrix(mass, ratio);
        }
        let (of_mass, of_stiffness) =
            self.rayleigh(|| modes::frequencies(mass, stiffness)).unwrap_or_default();
        DMatrix::from_diagonal(&DVector::from_column_slice(mass)) * of_mass
            + stiffness * of_stiffness
    }

    /// The factors of M and of K, given the circular frequencies, lowest first; `None` for modal damping.
    pub fn rayleigh<F: AsRef<[f64]>>(&self, frequencies: impl FnOnce() -> F) -> Option<(f64, f64)> {
        match *self {
            Self::Modal(_) => None,
            Self::Rayleigh { mass, stiffness } => Some((mass, stiffness)),
            Self::Ratio(ratio) => {
                let frequencies = frequencies();
                let frequencies = frequencies.as_ref();
                let (first, third) = (frequencies[0], frequencies[2.min(frequencies.len() - 1)]);
                let of_stiffness = 2.0 * ratio / (first + third);
                Some((of_stiffness * first * third, of_stiffness))
            }
        }
    }
}

/// Springs under a rigid, massless base. One that is absent is rigid.
#[derive(Debug, Clone, PartialEq)]
pub struct Foundation<T> {
    /// N/m. Absent where the driving record is the base's own, since that holds the sway already.
    pub sway: Option<T>,
    /// N·m per radian.
    pub rocking: Option<T>,
    /// The damping ratio of both springs at the first frequency of the whole.
    pub damping: T,
}

impl<T> Foundation<T> {
    pub fn map<'a, U>(&'a self, mut convert: impl FnMut(&'a T) -> U) -> Foundation<U> {
        Foundation {
            sway: self.sway.as_ref().map(&mut convert),
            rocking: self.rocking.as_ref().map(&mut convert),
            damping: convert(&self.damping),
        }
    }
}

impl Model {
    /// A linear shear building on a fixed base, which never collapses.
    pub fn shear(heights: &[f64], mass: &[f64], stiffness: &[f64], damping_ratio: f64) -> Self {
        Self {
            heights: heights.to_vec(),
            mass: mass.to_vec(),
            stiffness: stiffness.to_vec(),
            column: None,
            damping: Damping::Ratio(damping_ratio),
            springs: Springs::linear(),
            foundation: None,
            collapse_drift: f64::INFINITY,
        }
    }

    pub fn stories(&self) -> usize {
        self.heights.len()
    }

    /// Heights of levels 1..n above the base, m.
    pub fn elevations(&self) -> Vec<f64> {
        let mut elevation = 0.0;
        let rise = |height: &f64| {
            elevation += height;
            elevation
        };
        self.heights.iter().map(rise).collect()
    }

    /// Multiplies the stiffness of the springs and of the column.
    pub fn scale_stiffness(&mut self, factor: f64) {
        let rigidity = self.column.iter_mut().flat_map(|column| &mut column.rigidity);
        self.stiffness.iter_mut().chain(rigidity).for_each(|value| *value *= factor);
    }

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
        deformation.transpose() * fixed * deformation + soil * self.foundation_retardation()
    }

    /// Takes displacements to the drift ratios that cause damage: those without the foundation's sway and rocking.
    pub fn drift_matrix(&self) -> DMatrix<f64> {
        let deformation = self.deformation_matrix();
        deformation.map_with_location(|story, level, above| {
            let below = if story == 0 { 0.0 } else { deformation[(story - 1, level)] };
            (above - below) / self.heights[story]
        })
    }

    pub fn modes(&self) -> Modes {
        Modes::of(&self.mass, &self.stiffness_matrix())
    }

    /// Circular frequencies, rad/s, lowest first.
    pub fn frequencies(&self) -> Vec<f64> {
        if self.is_chain() {
            return modes::chain_frequencies(&self.mass, &self.stiffness, self.stories());
        }
        modes::frequencies(&self.mass, &self.stiffness_matrix())
    }

    /// s, longest first.
    pub fn periods(&self) -> Vec<f64> {
        self.frequencies().iter().map(|frequency| TAU / frequency).collect()
    }

    /// Whether only the story springs hold it up.
    pub(super) fn is_chain(&self) -> bool {
        self.column.is_none() && self.foundation.is_none()
    }

    /// The factors of M and of the initial fixed-base K in the damping; `None` for modal damping.
    pub fn rayleigh_coefficients(&self) -> Option<(f64, f64)> {
        self.damping.rayleigh(|| match self.column {
            None => modes::chain_frequencies(&self.mass, &self.stiffness, 3),
            Some(_) => modes::frequencies(&self.mass, &self.fixed_base_stiffness()),
        })
    }

    /// The stiffness of the column alone; zero without one.
    pub fn column_stiffness(&self) -> DMatrix<f64> {
        match &self.column {
            Some(column) => column.stiffness_matrix(&self.heights),
            None => DMatrix::zeros(self.stories(), self.stories()),
        }
    }

    pub fn fixed_base_stiffness(&self) -> DMatrix<f64> {
        self.column_stiffness() + story_matrix(&self.stiffness)
    }

    pub fn fixed_base_damping(&self) -> DMatrix<f64> {
        let viscous = self.damping.matrix(&self.mass, &self.fixed_base_stiffness());
        let dashpots: Vec<f64> =
            (0..self.stories()).map(|story| self.dashpot_at_rest(story)).collect();
        viscous + story_matrix(&dashpots)
    }

    /// The foundation's dashpots over its springs, s.
    pub(super) fn foundation_retardation(&self) -> f64 {
        self.foundation.as_ref().map_or(0.0, |soil| 2.0 * soil.damping * self.periods()[0] / TAU)
    }

    /// The floors' rigid-body displacements under unit floor forces.
    fn foundation_flexibility(&self) -> DMatrix<f64> {
        let compliance = |spring: Option<f64>| spring.map_or(0.0, f64::recip);
        let soil = self.foundation.as_ref();
        let sway = compliance(soil.and_then(|soil| soil.sway));
        let rocking = compliance(soil.and_then(|soil| soil.rocking));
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
