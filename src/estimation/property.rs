//! The declared properties that some methods cannot honour.

use crate::dynamics::{Damping, Law};
use crate::ir::building::Structure;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A declared property that a method's model may leave out, or replace by something simpler.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Property {
    /// A `spring` other than `linear`.
    Spring,
    /// The dashpots of a `spring` that has them.
    Dashpots,
    /// Dampers that are linear and viscous.
    Dampers,
    /// A `damper` that yields or follows a power law.
    NonlinearDampers,
    /// The bearings of `isolation`.
    Isolation,
    /// The effect that `p_delta` asks for.
    PDelta,
    /// An `eccentricity`.
    Eccentricity,
    /// The column that `alpha` adds.
    Alpha,
    /// The same `damping` in every mode.
    ModalDamping,
    /// The `damping` of a `foundation`.
    FoundationDamping,
    /// A `frame`, member by member.
    Frame,
    /// A table of `responses`.
    Responses,
}

impl Property {
    pub fn declared_in(structure: &Structure) -> impl Iterator<Item = Self> + use<> {
        let (law, is_frame) = (structure.springs.law(), structure.frame.is_some());
        let is_soil_damped =
            structure.foundation.as_ref().is_some_and(|soil| soil.damping.median() > 0.0);
        let (laws, unsized_dampers) =
            (structure.dampers.iter().map(|it| it.law()), structure.unsized_dampers.as_ref());
        let is_viscous = laws.clone().any(|it| it == Law::Viscous) || unsized_dampers.is_some();
        let is_nonlinear = laws.clone().any(|it| it != Law::Viscous)
            || unsized_dampers.is_some_and(|it| it.friction.is_some());
        let declared = [
            (Self::Spring, structure.declared.spring && !is_frame && law != Law::Linear),
            (Self::Dashpots, law.has_dashpot()),
            (Self::Dampers, is_viscous),
            (Self::NonlinearDampers, is_nonlinear),
            (Self::Isolation, structure.isolation.is_some()),
            (Self::PDelta, structure.p_delta),
            (Self::Eccentricity, structure.eccentricity.is_some()),
            (Self::Alpha, structure.alpha.is_some()),
            (Self::ModalDamping, matches!(structure.damping, Damping::Modal(_))),
            (Self::FoundationDamping, is_soil_damped),
            (Self::Frame, is_frame),
            (Self::Responses, structure.responses.is_some()),
        ];
        declared.into_iter().filter_map(|(property, is_declared)| is_declared.then_some(property))
    }

    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Spring => "the law of the `spring`",
            Self::Dashpots => "the dashpots of the `spring`",
            Self::Dampers => "the `damper`",
            Self::NonlinearDampers => "the nonlinear law of the dampers",
            Self::Isolation => "the yielding of the bearings",
            Self::PDelta => "the `p_delta` effect",
            Self::Eccentricity => "the twist from the `eccentricity`",
            Self::Alpha => "the column of `alpha`",
            Self::ModalDamping => "the `modal` damping",
            Self::FoundationDamping => "the foundation's `damping`",
            Self::Frame => "the members of the `frame`",
            Self::Responses => "the table of `responses`",
        }
    }

    /// Whether a planar model that is run as it is declared can follow it.
    pub(super) fn is_planar(self) -> bool {
        self != Self::Eccentricity
    }

    /// Whether a model that is linear, with its own modes and damping ratios, can follow it.
    pub(super) fn is_linear(self) -> bool {
        match self {
            Self::Dashpots
            | Self::Dampers
            | Self::PDelta
            | Self::Alpha
            | Self::ModalDamping
            | Self::FoundationDamping => true,
            Self::Spring
            | Self::NonlinearDampers
            | Self::Isolation
            | Self::Eccentricity
            | Self::Frame
            | Self::Responses => false,
        }
    }
}
