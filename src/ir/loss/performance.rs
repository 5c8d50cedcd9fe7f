//! Performance levels, and what is decided from them.

#[derive(Debug, Clone, PartialEq)]
pub struct Term {
    pub name: String,
    pub trapezoid: [f64; 4],
}

/// What "at most TERM" means.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum FuzzyRule {
    /// 1 to the end of the term's plateau, then its falling edge.
    #[default]
    Monotone,
    /// The greatest membership in that term or a lower one: equation 3-14 of Porter and others.
    Printed,
}

#[derive(Debug, Clone)]
pub struct Level {
    pub name: String,
    pub criteria: Vec<Criterion>,
    pub unchecked: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Criterion {
    pub text: String,
    pub subject: Subject,
    pub bound: Bound,
}

#[derive(Debug, Clone)]
pub enum Subject {
    /// The damaged fraction of these groups together; by units if their quantities cannot be added.
    Damage {
        selections: Vec<Selection>,
        by_units: bool,
    },
    Demand(usize),
}

/// The units of a group in this damage state, from 1, or a worse one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Selection {
    pub group: usize,
    pub state: usize,
}

#[derive(Debug, Clone, Copy)]
pub enum Bound {
    AtMost(f64),
    Term(usize),
}

/// Each color's performance level, and the probability with which it must be met.
#[derive(Debug, Clone, Copy)]
pub struct Placard {
    pub green: (usize, f64),
    pub yellow: (usize, f64),
}

#[derive(Debug, Clone)]
pub struct Decision {
    pub level: usize,
    pub actions: Vec<Action>,
}

#[derive(Debug, Clone)]
pub struct Action {
    pub name: String,
    pub if_met: f64,
    pub if_not_met: f64,
}
