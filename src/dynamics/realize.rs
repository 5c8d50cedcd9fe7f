//! From the building as declared to one model of it.

use super::frame::FrameModel;
use super::statics::sums_from_top;
use super::{Column, Elements, Law, Model, Request, Response, Shaking, ensemble, isolation};
use crate::ir::building::{DeclaredElements, Structure, UnsizedDampers};
use crate::outcome::Failure;
use crate::probability::{Uncertain, Variable};
use crate::signal::GRAVITY;

impl DeclaredElements {
    pub fn law(&self) -> Law {
        Law::named(self.law).expect("the checker takes laws from the same table")
    }

    fn realize(&self, value: impl Fn(&Uncertain) -> f64) -> Elements {
        let stories = |values: &Vec<Uncertain>| values.iter().map(&value).collect();
        Elements { law: self.law(), parameters: self.parameters.iter().map(stories).collect() }
    }
}

impl Structure {
    /// The model in which each variable has the given standard normal score.
    pub fn realize(&self, heights: &[f64], scores: &dyn Fn(&Variable) -> f64) -> Model {
        let mut model = self.realize_bare(heights, scores);
        self.equip(&mut model, scores);
        model
    }

    /// The same before [`Self::equip`], with any isolation layer locked.
    pub fn realize_bare(&self, heights: &[f64], scores: &dyn Fn(&Variable) -> f64) -> Model {
        let value = |uncertain: &Uncertain| uncertain.evaluate(scores);
        let mut stiffness: Vec<f64> = self.stiffness.iter().map(value).collect();
        isolation::lock(&mut stiffness, self.isolated());
        let column = |alpha| Column::from_alpha(value(alpha), &stiffness, heights);
        let mut model = Model {
            heights: heights.to_vec(),
            mass: self.mass.iter().map(value).collect(),
            column: self.alpha.as_ref().map(column),
            stiffness,
            damping: self.damping.map(value),
            springs: self.springs.realize(value),
            dampers: Vec::new(),
            bending: None,
            tangent_damping: None,
            foundation: None,
            collapse_drift: self.collapse_drift,
            isolated: self.isolated(),
        };
        if let Some(period) = &self.period {
            let ratio = model.periods()[0] / value(period);
            model.scale_stiffness(ratio * ratio);
        }
        if let Some(drifts) = &self.yield_drift {
            let strength = |story: usize| {
                let stiffness = model.stiffness[story] * model.springs.frame_share(story);
                value(&drifts[story]) * heights[story] * stiffness
            };
            let strengths = (0..heights.len()).map(strength).collect();
            if let Some(strength) = model.springs.parameter_mut("strength") {
                *strength = strengths;
            }
        }
        model.foundation = self.foundation.as_ref().map(|foundation| foundation.map(value));
        model
    }

    /// Adds the dampers, the bearings and the P-delta effect, whose sizes may follow from the bare model.
    pub fn equip(&self, model: &mut Model, scores: &dyn Fn(&Variable) -> f64) {
        let value = |uncertain: &Uncertain| uncertain.evaluate(scores);
        model.dampers.extend(self.dampers.iter().map(|dampers| dampers.realize(value)));
        if let Some(UnsizedDampers { stories, added_damping, friction }) = &self.unsized_dampers {
            let mut shares = vec![0.0; model.stories()];
            stories.iter().for_each(|&story| shares[story] = model.stiffness[story]);
            let scaled =
                |factor: f64| shares.iter().map(|share| share * factor).collect::<Vec<_>>();
            let of_shares = model.approximate_first_mode().damping_ratio(&model.mass, &shares);
            let dashpots = scaled(value(added_damping) / of_shares);
            model.dampers.push(Elements { law: Law::Viscous, parameters: vec![dashpots] });
            if let Some([stiffness, slip]) = friction {
                let (stiffness, slip) = (scaled(value(stiffness)), value(slip));
                let strength =
                    stiffness.iter().zip(&model.heights).map(|(k, h)| k * h * slip).collect();
                model
                    .dampers
                    .push(Elements { law: Law::Yielding, parameters: vec![strength, stiffness] });
            }
        }
        if let Some(isolation) = &self.isolation {
            model.isolate(&isolation.bearings.map(value));
        }
        if self.p_delta {
            let mut loads = sums_from_top(model.mass.iter().map(|mass| mass * GRAVITY));
            // The stiffness of bearings is measured under their load.
            loads[self.isolated()].fill(0.0);
            model.dampers.push(Elements { law: Law::Leaning, parameters: vec![loads] });
        }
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
            None => Ok(ensemble::respond(vec![self.realize(heights, scores)], shaking, request)?
                .swap_remove(0)),
        }
    }

    /// The model with every variable at its median.
    pub fn median(&self, heights: &[f64]) -> Model {
        self.realize(heights, &|_| 0.0)
    }
}
