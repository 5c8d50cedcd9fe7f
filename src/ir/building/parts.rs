//! The parts of a building. `T` is a number where they are known, and an expression where they are uncertain.

use crate::probability::Uncertain;
use std::ops::Range;

/// One element in each story, all of one law.
#[derive(Debug, Clone)]
pub struct DeclaredElements {
    /// A name in the table of laws.
    pub law: &'static str,
    /// `[parameter][story]`, in the order of the law's description.
    pub parameters: Vec<Vec<Uncertain>>,
}

/// Viscous damping of the building on a fixed base. The dashpots of springs and dampers add to it.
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

#[derive(Debug, Clone)]
pub struct Isolation {
    /// The indices of the stories that are isolation layers. Their own springs are not used.
    pub stories: Range<usize>,
    pub bearings: Bearings<Uncertain>,
    /// The displacement that the bearings and the gap around the building allow, m.
    pub capacity: f64,
    pub is_capacity_stated: bool,
}

/// All the bearings of a layer together, as a bilinear loop. It suits lead-rubber bearings and friction pendulums.
#[derive(Debug, Clone, PartialEq)]
pub struct Bearings<T> {
    /// The period of the building as a rigid body on their stiffness after yield, s.
    pub period: T,
    /// Their force at zero displacement, over the weight that they carry.
    pub strength: T,
    /// m.
    pub yield_displacement: T,
    /// Their viscous damping ratio at that period.
    pub damping: T,
}

impl<T> Bearings<T> {
    pub fn map<'a, U>(&'a self, mut convert: impl FnMut(&'a T) -> U) -> Bearings<U> {
        Bearings {
            period: convert(&self.period),
            strength: convert(&self.strength),
            yield_displacement: convert(&self.yield_displacement),
            damping: convert(&self.damping),
        }
    }
}

/// Dampers that are known by their effect alone. Each story's are in proportion to its stiffness.
#[derive(Debug, Clone)]
pub struct UnsizedDampers {
    /// The indices of the stories that have them.
    pub stories: Vec<usize>,
    /// The damping ratio that their viscous part adds to the first mode.
    pub added_damping: Uncertain,
    /// Where their kind is unknown too, a part that yields: its stiffness over the story's, and the drift ratio at
    /// which it does. It stands for metallic dampers, and for the friction-like part of a power law.
    pub friction: Option<[Uncertain; 2]>,
}
