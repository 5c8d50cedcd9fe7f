//! The peak responses that damage depends on, and where they come from.

use crate::ir::{Direction, Names};
use crate::probability::Uncertain;
use crate::source::Place;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    Drift,
    ResidualDrift,
    Acceleration,
    Velocity,
    RoofDrift,
    GroundAcceleration,
    /// The deformation part of the Park-Ang damage index.
    ParkAng,
    ShearRatio,
    /// A type that only a demand file has, such as `LR`.
    Other(String),
}

impl Measure {
    /// Those that pelicun has a code for.
    pub const WITH_CODES: [Self; 6] = [
        Self::Drift,
        Self::ResidualDrift,
        Self::Acceleration,
        Self::Velocity,
        Self::RoofDrift,
        Self::GroundAcceleration,
    ];

    /// Its type in the heading of a demand file.
    pub fn code(&self) -> &str {
        match self {
            Self::Drift => "PID",
            Self::ResidualDrift => "RID",
            Self::Acceleration => "PFA",
            Self::Velocity => "PFV",
            Self::RoofDrift => "PRD",
            Self::GroundAcceleration => "PGA",
            _ => self.name(),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Drift => "drift",
            Self::ResidualDrift => "residual_drift",
            Self::Acceleration => "acceleration",
            Self::Velocity => "velocity",
            Self::RoofDrift => "roof_drift",
            Self::GroundAcceleration => "ground_acceleration",
            Self::ParkAng => "padi",
            Self::ShearRatio => "shear_ratio",
            Self::Other(name) => name,
        }
    }

    /// Such as `drift, story 2, x`.
    pub fn label(&self, location: usize, direction: Option<Direction>, names: &Names) -> String {
        let place = match self {
            _ if self.is_of_building() || self.is_by_member() => String::new(),
            _ if self.is_by_level() && location < names.floors.len() => {
                format!(", {}", names.story(location + 1))
            }
            _ if self.is_by_level() || location == 0 => format!(", level {location}"),
            _ => format!(", {}", names.story(location)),
        };
        let direction =
            direction.map_or(String::new(), |it| format!(", {}", names.direction(it.name())));
        format!("{}{place}{direction}", self.name())
    }

    pub fn is_of_story(&self) -> bool {
        matches!(self, Self::Drift | Self::ResidualDrift)
    }

    pub fn is_by_level(&self) -> bool {
        matches!(self, Self::Acceleration | Self::Velocity)
    }

    pub fn is_by_member(&self) -> bool {
        matches!(self, Self::ParkAng | Self::ShearRatio)
    }

    pub fn is_of_building(&self) -> bool {
        matches!(self, Self::RoofDrift | Self::GroundAcceleration)
    }
}

/// One peak response.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Channel {
    pub measure: Measure,
    /// A story from 1, a level from 0, a member's index, or 0 for the whole building.
    pub location: usize,
    pub direction: Direction,
    pub line: Line,
}

impl Channel {
    /// At the centre of the plan.
    pub fn new(measure: Measure, location: usize, direction: Direction) -> Self {
        Self { measure, location, direction, line: Line::Centre }
    }
}

/// Where across the plan a drift is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Line {
    Centre,
    /// The column line that drifts most.
    Worst,
    /// The root mean square across the plan, for what is spread over it.
    Spread,
    /// At this offset, mm.
    At(i64),
}

/// What a group feels or a requirement limits.
#[derive(Debug, Clone)]
pub enum Demand {
    /// `factor` times the largest of some channels. The place is that of its first use.
    /// One that is not required may be missing from an estimate, and what limits it is then unchecked.
    Largest { channels: Vec<usize>, factor: f64, label: String, place: Place, is_required: bool },
    /// A damage factor that the scenario states outright.
    Stated(Uncertain),
}

#[derive(Debug, Clone, Default)]
pub enum DemandSource {
    #[default]
    Estimated,
    /// One value for each channel.
    Given(Vec<Uncertain>),
    /// `[channel][row]`, taken in turn.
    Rows { count: usize, columns: Vec<Vec<f64>> },
}
