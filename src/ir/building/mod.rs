//! A building as the analyst knows it before the earthquake.

mod frame;

pub use frame::{Frame, Member, MemberKind};

use super::Direction;

use crate::dynamics::frame::FrameModel;
use crate::dynamics::{
    Column, Damping, Foundation, Model, Peaks, Request, Response, Shaking, Springs, ensemble,
};
use crate::outcome::Failure;
use crate::probability::{Uncertain, Variable};
use crate::source::Place;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Debug, Clone)]
pub struct Building {
    pub name: String,
    /// Story heights, m, bottom first.
    pub heights: Vec<f64>,
    /// What people call levels 0..n; empty where the scenario does not say.
    pub floors: Vec<String>,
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
}

/// The uncertain properties in one direction.
#[derive(Debug, Clone)]
pub struct Structure {
    /// kg, at levels 1..n.
    pub mass: Vec<Uncertain>,
    /// Of the story springs, N/m; with a `period`, only their proportions.
    pub stiffness: Vec<Uncertain>,
    /// The first period on a fixed base, s, which the stiffness is scaled to give.
    pub period: Option<Uncertain>,
    /// The shear-flexure beam's α; `None` for a pure shear building.
    pub alpha: Option<Uncertain>,
    pub damping: Damping<Uncertain>,
    pub springs: Springs<Uncertain>,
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

/// Equally likely models that the analyst's own program has run through this earthquake.
#[derive(Debug, Clone)]
pub struct Responses {
    /// The levels above the base, lowest first, that each model's `displacement` holds.
    pub levels: Vec<usize>,
    pub models: Vec<Peaks>,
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
    /// A structure with no uncertainty, all of it declared. Its column, if any, is left out: set `alpha`.
    pub fn known(model: &Model) -> Self {
        let constant = |value: &f64| Uncertain::Constant(*value);
        Self {
            mass: model.mass.iter().map(constant).collect(),
            stiffness: model.stiffness.iter().map(constant).collect(),
            period: None,
            alpha: None,
            damping: model.damping.map(constant),
            springs: model.springs.map(constant),
            yield_drift: None,
            foundation: model.foundation.as_ref().map(|foundation| foundation.map(constant)),
            collapse_drift: model.collapse_drift,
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

    pub fn variables(&self) -> BTreeSet<Variable> {
        let mut found = BTreeSet::new();
        let mut collect = |value: &Uncertain| value.collect_variables(&mut found);
        let by_story =
            self.mass.iter().chain(&self.stiffness).chain(self.yield_drift.iter().flatten());
        by_story.chain(&self.period).chain(&self.alpha).for_each(&mut collect);
        self.damping.map(&mut collect);
        self.springs.map(&mut collect);
        if let Some(foundation) = &self.foundation {
            foundation.map(&mut collect);
        }
        found
    }

    /// The model in which each variable has the given standard normal score.
    pub fn realize(&self, heights: &[f64], scores: &dyn Fn(&Variable) -> f64) -> Model {
        let value = |uncertain: &Uncertain| uncertain.evaluate(scores);
        let stiffness: Vec<f64> = self.stiffness.iter().map(value).collect();
        let column = |alpha| Column::from_alpha(value(alpha), &stiffness, heights);
        let mut model = Model {
            heights: heights.to_vec(),
            mass: self.mass.iter().map(value).collect(),
            column: self.alpha.as_ref().map(column),
            stiffness,
            damping: self.damping.map(value),
            springs: self.springs.map(value),
            foundation: None,
            collapse_drift: self.collapse_drift,
        };
        if let Some(period) = &self.period {
            let ratio = model.periods()[0] / value(period);
            model.scale_stiffness(ratio * ratio);
        }
        if let Some((drifts, strength)) =
            self.yield_drift.as_ref().zip(model.springs.parameter_mut("strength"))
        {
            let stories = drifts.iter().zip(heights).zip(&model.stiffness);
            *strength = stories.map(|((drift, h), k)| value(drift) * h * k).collect();
        }
        model.foundation = self.foundation.as_ref().map(|foundation| foundation.map(value));
        model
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

    /// The whole frame, if there is one, with each variable at the given standard normal score.
    pub fn realize_frame<'a>(
        &'a self,
        heights: &'a [f64],
        scores: &dyn Fn(&Variable) -> f64,
    ) -> Option<FrameModel<'a>> {
        let (frame, value) =
            (self.frame.as_ref()?, |uncertain: &Uncertain| uncertain.evaluate(scores));
        Some(FrameModel {
            geometry: &frame.geometry,
            heights,
            mass: self.mass.iter().map(value).collect(),
            damping: self.damping.map(value),
            quality: frame.quality.iter().map(|quality| quality.map(value)).collect(),
            footings: frame.footings.iter().map(|footing| footing.map(value)).collect(),
            collapse_drift: self.collapse_drift,
        })
    }

    /// The periods, s, longest first, at these scores: those of the whole frame where there is one.
    pub fn periods(&self, heights: &[f64], scores: &dyn Fn(&Variable) -> f64) -> Vec<f64> {
        let modes = self.realize_frame(heights, scores).and_then(|frame| frame.modes());
        modes.map_or_else(|| self.realize(heights, scores).periods(), |modes| modes.periods())
    }

    /// The response of the model with these scores: that of the whole frame where there is one.
    pub fn respond(
        &self,
        heights: &[f64],
        scores: &dyn Fn(&Variable) -> f64,
        shaking: Shaking,
        request: Request,
    ) -> Result<Response, Failure> {
        match self.realize_frame(heights, scores) {
            Some(frame) => frame.respond(shaking, request),
            None => Ok(ensemble::respond(&[self.realize(heights, scores)], shaking, request)?
                .swap_remove(0)),
        }
    }

    /// The model with every variable at its median.
    pub fn median(&self, heights: &[f64]) -> Model {
        self.realize(heights, &|_| 0.0)
    }
}
