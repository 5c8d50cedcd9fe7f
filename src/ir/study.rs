//! The `study` block: which runs to make of a scenario.

use std::path::PathBuf;

#[derive(Debug, Clone)]
pub struct Study {
    /// Every combination of one variant from each is a case. The last changes fastest.
    pub axes: Vec<Axis>,
    /// The axis whose variants each get their own curves.
    pub by: Option<usize>,
    /// Paths into each run's report.
    pub figures: Vec<String>,
    pub subject: Subject,
    pub hazard: Option<Hazard>,
}

/// How often the site is shaken, and what the owner does then.
#[derive(Debug, Clone)]
pub struct Hazard {
    pub axis: usize,
    /// The times a year that each of its variants is exceeded; they fall.
    pub rates: Vec<f64>,
    /// The ground acceleration from which a building with no sensors is shut until inspected, m/s².
    pub inspected_from: f64,
    pub inspection_days: f64,
    pub inspection_cost: f64,
    /// A year's cost of the sensors.
    pub monitoring_cost: f64,
}

/// What is run in each case.
#[derive(Debug, Clone)]
pub enum Subject {
    Scenario,
    Portfolio(Portfolio),
    Placement(Placement),
}

#[derive(Debug, Clone, Default)]
pub struct Axis {
    pub name: String,
    /// Fields and `let`s, as `--set` names them.
    pub targets: Vec<String>,
    pub variants: Vec<Variant>,
    /// The unit that numeric variants are written in, and one of it in SI.
    pub unit: Option<(String, f64)>,
    pub home: Home,
}

#[derive(Debug, Clone, Default)]
pub struct Variant {
    pub label: String,
    /// In SI.
    pub number: Option<f64>,
    /// What follows `=` for each target; an empty one keeps the scenario's value.
    pub values: Vec<String>,
    /// The file and line of a table's row.
    pub source: Option<String>,
    /// Why the row cannot be run.
    pub fault: Option<String>,
}

/// The folder of the file that holds an axis's values, where the files that they name are looked up first.
#[derive(Debug, Clone, Default)]
pub struct Home {
    pub folder: PathBuf,
    /// The same folder, if that file lies under `--data`.
    pub under_data: PathBuf,
}

#[derive(Debug, Clone, Default)]
pub struct Portfolio {
    pub buildings: Axis,
    /// One for each building.
    pub holdings: Vec<Holding>,
    /// The headings of [`Holding::labels`].
    pub labels: Vec<String>,
    /// The level whose failure ranks the buildings.
    pub performance: Option<String>,
    /// Between the normal scores of any two buildings' costs.
    pub correlation: f64,
    /// Between the errors of the shaking at any two sites, however far apart.
    pub shaking_correlation: f64,
    /// The distance at which the rest of that correlation has fallen to 5%, m.
    pub shaking_range: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Holding {
    /// The building's own scenario file, as written.
    pub scenario: Option<String>,
    pub occupants: Option<f64>,
    pub labels: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Placement {
    pub budget: usize,
    /// The levels where a sensor may go, lowest first.
    pub candidates: Vec<usize>,
    /// The names of the sensors that stay in every layout.
    pub kept: Vec<String>,
    pub objective: Objective,
    /// The most layouts that are tried for each number of sensors.
    pub layouts: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Drift,
    Cost,
}

impl Objective {
    pub fn name(self) -> &'static str {
        match self {
            Self::Drift => "drift",
            Self::Cost => "cost",
        }
    }
}

impl Study {
    pub fn cases(&self) -> usize {
        self.axes.iter().map(|axis| axis.variants.len()).product()
    }

    /// The index of the variant that each axis takes in a case.
    pub fn indices(&self, case: usize) -> Vec<usize> {
        let mut stride = self.cases();
        let index = |axis: &Axis| {
            stride /= axis.variants.len();
            case / stride % axis.variants.len()
        };
        self.axes.iter().map(index).collect()
    }

    pub fn variants(&self, case: usize) -> impl Iterator<Item = (&Axis, &Variant)> {
        self.axes.iter().zip(self.indices(case)).map(|(axis, index)| (axis, &axis.variants[index]))
    }
}

impl Axis {
    /// The name of the axis that `seeds` makes.
    pub const SEED: &str = "seed";
}

impl Placement {
    /// The number of ways to choose this many of the candidates.
    pub fn choices(&self, sensors: usize) -> f64 {
        let count = self.candidates.len();
        (0..sensors).fold(1.0, |ways, taken| ways * (count - taken) as f64 / (taken + 1) as f64)
    }

    /// Whether every layout of this many sensors is tried.
    pub fn is_exhaustive(&self, sensors: usize) -> bool {
        sensors <= 1 || self.choices(sensors) <= self.layouts as f64
    }
}
