//! A building as the analyst knows it before the earthquake.

mod frame;
mod parts;
mod peaks;

pub use frame::{Capacity, Footing, Frame, Geometry, Member, MemberKind, Quality, Section};
pub use parts::{Bearings, Damping, DeclaredElements, Foundation, Isolation, UnsizedDampers};
pub use peaks::{MemberDemand, Peaks, Responses};

use super::Direction;
use crate::probability::{Uncertain, Variable};
use crate::source::Place;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub struct Building {
    pub name: String,
    /// Story heights, m, bottom first.
    pub heights: Vec<f64>,
    /// What people call levels 0..n; empty where the scenario does not say.
    pub floors: Vec<String>,
    /// Its lengths along x and along y, m.
    pub plan: Option<[f64; 2]>,
    /// For x and for y: the offsets of the lines whose drifts are wanted, m.
    pub column_lines: [Vec<f64>; 2],
    /// Where no sensor shows the twist, the standard deviation of what it adds to an edge's drift, over the centre's.
    pub unmeasured_torsion: f64,
    pub x: Structure,
    pub y: Structure,
    pub place: Place,
}

impl Building {
    pub fn stories(&self) -> usize {
        self.heights.len()
    }

    pub fn along(&self, direction: Direction) -> &Structure {
        match direction {
            Direction::X => &self.x,
            Direction::Y => &self.y,
        }
    }

    /// How far its edges lie from its centre, across this direction, m. With no plan, its furthest line stands in.
    pub fn half_width(&self, direction: Direction) -> f64 {
        let furthest = crate::signal::peak(&self.column_lines[direction as usize]);
        self.plan.map_or(furthest, |plan| 0.5 * plan[1 - direction as usize])
    }
}

/// The uncertain properties in one direction.
#[derive(Debug, Clone)]
pub struct Structure {
    /// kg, at levels 1..n.
    pub mass: Vec<Uncertain>,
    /// The stiffness of the story springs, N/m; with a `period`, only their proportions.
    pub stiffness: Vec<Uncertain>,
    /// The first period on a fixed base, s, which the stiffness is scaled to give.
    pub period: Option<Uncertain>,
    /// The shear-flexure beam's α; `None` for a pure shear building.
    pub alpha: Option<Uncertain>,
    pub damping: Damping<Uncertain>,
    pub springs: DeclaredElements,
    /// Devices beside the springs. A story that has none has parameters of zero.
    pub dampers: Vec<DeclaredElements>,
    pub unsized_dampers: Option<UnsizedDampers>,
    pub isolation: Option<Isolation>,
    /// Whether the floors' weight acts through the drifts.
    pub p_delta: bool,
    /// From the centre of the plan to the centre of rigidity, across this direction, m.
    pub eccentricity: Option<Uncertain>,
    pub form: Form,
    /// The drift ratio at which each story yields. Where present, it sets the springs' `strength`.
    pub yield_drift: Option<Vec<Uncertain>>,
    pub foundation: Option<Foundation<Uncertain>>,
    /// The drift ratio at which a story is taken to have collapsed.
    pub collapse_drift: f64,
    pub declared: Declared,
    /// Where there is one, the stiffness and springs above are those of its equivalent stories.
    pub frame: Option<Arc<Frame>>,
    pub responses: Option<Arc<Responses>>,
}

/// What an owner knows of a structure.
#[derive(Debug, Clone, Default)]
pub struct Form {
    pub system: Option<&'static str>,
    /// Whether it was designed before codes asked for ductile details.
    pub is_old: bool,
    /// The index of the lowest story that is no basement, podium or isolation layer.
    pub first_story: usize,
    /// For each story, its stiffness over that of an ordinary story in its place. It may be empty. A `stiffness` that
    /// is a default includes it.
    pub stiffening: Vec<Uncertain>,
}

/// Which properties the analyst gave. The others are wide defaults.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Declared {
    pub mass: bool,
    /// Story by story.
    pub stiffness: bool,
    pub period: bool,
    pub damping: bool,
    /// The law.
    pub spring: bool,
    /// A strength or a yield drift, or a law that needs neither.
    pub strength: bool,
}

impl Structure {
    /// A linear building with no uncertainty, all of it declared.
    pub fn linear(mass: &[f64], stiffness: &[f64], damping_ratio: f64) -> Self {
        Self {
            mass: mass.iter().map(|&mass| mass.into()).collect(),
            stiffness: stiffness.iter().map(|&stiffness| stiffness.into()).collect(),
            period: None,
            alpha: None,
            damping: Damping::Ratio(damping_ratio.into()),
            springs: DeclaredElements { law: "linear", parameters: Vec::new() },
            dampers: Vec::new(),
            unsized_dampers: None,
            isolation: None,
            p_delta: false,
            eccentricity: None,
            form: Form::default(),
            yield_drift: None,
            foundation: None,
            collapse_drift: f64::INFINITY,
            frame: None,
            responses: None,
            declared: Declared {
                mass: true,
                stiffness: true,
                period: false,
                damping: true,
                spring: true,
                strength: true,
            },
        }
    }

    /// The indices of the stories that are isolation layers.
    pub fn isolated(&self) -> Range<usize> {
        self.isolation.as_ref().map_or(0..0, |isolation| isolation.stories.clone())
    }

    /// Whether a story with one of these peak drift ratios has collapsed. An isolation layer never has.
    pub fn collapses_at(&self, drifts: &[f64]) -> bool {
        let isolated = self.isolated();
        let mut stories = drifts.iter().enumerate();
        stories.any(|(story, &drift)| drift > self.collapse_drift && !isolated.contains(&story))
    }

    pub fn variables(&self) -> BTreeSet<Variable> {
        let mut found = BTreeSet::new();
        let mut collect = |value: &Uncertain| value.collect_variables(&mut found);
        let by_story =
            self.mass.iter().chain(&self.stiffness).chain(self.yield_drift.iter().flatten());
        by_story.chain(&self.period).chain(&self.alpha).for_each(&mut collect);
        self.form.stiffening.iter().for_each(&mut collect);
        if let Some(UnsizedDampers { added_damping, friction, .. }) = &self.unsized_dampers {
            friction.iter().flatten().chain([added_damping]).for_each(&mut collect);
        }
        if let Some(isolation) = &self.isolation {
            isolation.bearings.map(&mut collect);
        }
        self.damping.map(&mut collect);
        let elements = self.dampers.iter().chain([&self.springs]);
        elements.flat_map(|elements| &elements.parameters).flatten().for_each(&mut collect);
        if let Some(foundation) = &self.foundation {
            foundation.map(&mut collect);
        }
        found
    }

    /// Its [`Structure::variables`], and those that only the whole frame has.
    pub fn variables_with_frame(&self) -> BTreeSet<Variable> {
        let mut found = self.variables();
        let mut collect = |value: &Uncertain| value.collect_variables(&mut found);
        for frame in self.frame.iter() {
            for quality in &frame.quality {
                quality.map(&mut collect);
            }
            for footing in &frame.footings {
                footing.map(&mut collect);
            }
        }
        found
    }
}
