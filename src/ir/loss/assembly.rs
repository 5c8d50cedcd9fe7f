//! A type of damageable thing: its capacities, damage states and repairs.

use crate::probability::{Uncertain, Variable};
use crate::schema::Dimension;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone)]
pub struct Assembly {
    pub name: String,
    /// The quantity that one price buys, in SI.
    pub per: f64,
    pub dimension: Dimension,
    /// Least severe first.
    pub limit_states: Vec<LimitState>,
    /// Those of all the limit states, in order. Elsewhere they are numbered from 1, and 0 is undamaged.
    pub states: Vec<DamageState>,
    pub repairs: Vec<Repair>,
    /// The share of each capacity's variance that all units of the type have in common.
    pub correlation: f64,
    pub pricing: Pricing,
    /// `None` where nothing says what its damage means for safety.
    pub role: Option<Role>,
    /// Whether it is a whole story's structure, which the placard already judges by the building's system.
    pub is_story: bool,
    pub description: Option<Description>,
}

/// A catalog's words for one of its components.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Description {
    pub text: String,
    /// For each damage state, least severe first; empty where the catalog has none.
    pub states: Vec<String>,
}

impl Description {
    /// Such as `Chiller (D.30.31.011b)`.
    pub fn title(&self, id: &str) -> String {
        format!("{} ({id})", opening(&self.text, &[",", " - ", " – ", ":", "(", ";", ". "]))
    }

    /// Such as `ds1 (Falling tiles)`, for the state with this index from 0.
    pub fn state(&self, index: usize, name: &str) -> String {
        // The library begins a state of simultaneous damage that has one kind with such as "Pure DS1. ".
        let text = self.states.get(index).map(|text| {
            text.strip_prefix("Pure DS")
                .and_then(|it| it.split_once(". "))
                .map_or(text.as_str(), |it| it.1)
        });
        match text.filter(|text| !text.is_empty()) {
            Some(text) => format!("{name} ({})", opening(text, &["(", ";", ". ", "\n"])),
            None => name.into(),
        }
    }
}

/// The text before the first of these marks, and no more than fits in a sentence.
fn opening(text: &str, marks: &[&str]) -> String {
    const LONGEST: usize = 60;
    let ends = marks.iter().filter_map(|mark| text.find(mark)).filter(|&end| end > 0);
    let text = text[..ends.min().unwrap_or(text.len())].trim().trim_end_matches('.');
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => {
            let words = text[..end].rsplit_once(' ').map_or(&text[..end], |(words, _)| words);
            format!("{}…", words.trim_end_matches(','))
        }
        None => text.into(),
    }
}

/// What an assembly's damage means for safety.
#[derive(Debug, Clone)]
pub struct Role {
    pub subsystem: &'static str,
    /// The name of its class of catalog components.
    pub class: Option<String>,
    /// The grade of each damage state, from 0 for light to 3 for failed; `None` is cosmetic.
    pub grades: Vec<Option<usize>>,
    /// FEMA P-58's placard parameters: a damage state from 1, and the share of a story's units in it that is unsafe.
    pub unsafe_shares: Vec<(usize, Uncertain)>,
    /// Whether it carries weight alone, and so tells nothing of what resists sideways forces.
    pub is_gravity: bool,
}

impl Assembly {
    /// Counted singly, and with no states yet.
    pub fn new(name: &str, correlation: f64, pricing: Pricing) -> Self {
        Self {
            name: name.into(),
            per: 1.0,
            dimension: Dimension::NONE,
            limit_states: Vec::new(),
            states: Vec::new(),
            repairs: Vec::new(),
            correlation,
            pricing,
            role: None,
            is_story: false,
            description: None,
        }
    }
}

#[derive(Debug, Clone)]
pub struct LimitState {
    pub name: String,
    pub capacity: Capacity,
    /// A second way to reach the state, by the member's shear ratio.
    pub shear: Option<Capacity>,
    /// Indices into [`Assembly::states`], which exclude each other.
    pub states: std::ops::Range<usize>,
}

#[derive(Debug, Clone)]
pub struct Capacity {
    /// What each unit draws for itself.
    pub curve: Curve,
    /// The product of the `let`s that scale it.
    pub factor: Option<Uncertain>,
}

/// The probability that a capacity lies below a demand.
#[derive(Debug, Clone, PartialEq)]
pub enum Curve {
    /// A `beta` of 0 is a known capacity.
    Lognormal { log_median: f64, beta: f64 },
    /// Straight between `(demand, probability)` points that never fall, and level beyond them.
    Points(Vec<(f64, f64)>),
}

#[derive(Debug, Clone)]
pub struct DamageState {
    pub name: String,
    /// Given that its limit state is the highest reached.
    pub weight: f64,
    /// Indices into [`Assembly::repairs`]; several where damage is simultaneous.
    pub repairs: Vec<usize>,
    /// Whether one unit in this state means that the building has collapsed.
    pub collapse: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Repair {
    pub cost: Option<Price>,
    /// Whether the cost is a share of the replacement cost.
    pub relative: bool,
    /// Labour, s.
    pub time: Option<Price>,
}

#[derive(Debug, Clone)]
pub struct Price {
    pub value: Uncertain,
    /// The variables of `value` that are no `let`, and so are drawn as [`UnitCosts`] says.
    pub own: Vec<Variable>,
    /// `(quantity in pers, factor on the value)`, straight between and level beyond; empty for 1.
    pub taper: Vec<(f64, f64)>,
}

#[derive(Debug, Clone, Copy)]
pub struct Pricing {
    pub unit_costs: UnitCosts,
    /// Between the scores of any two draws of one price.
    pub correlation: f64,
    /// Between the scores of a cost and its time.
    pub time_correlation: f64,
    /// Where the quantity is summed that earns an economy of scale.
    pub scope: Scope,
    /// Whether it is also summed over damage states.
    pub across_states: bool,
}

/// How often a price is drawn in one simulation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UnitCosts {
    Type,
    Group,
    Unit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Building,
    Story,
}
