//! The declared building as a population of models, and the random walk of a particle within it.

use crate::dynamics::Model;
use crate::dynamics::springs::{Law, Spring};
use crate::estimation::Problem;
use crate::estimation::identification::Equivalent;
use crate::probability::{Draws, Stream, standard_normal, uniform};

/// A stiffness may walk this far beyond the population's range, as logarithms: far down, since damage softens.
const STIFFNESS_MARGINS: [f64; 2] = [-4.0, 1.0];

/// A model's properties in one row, as logarithms where all models have them positive: each story's spring stiffness,
/// mass, share and law parameters, then the damping, the foundation's compliances and the scores behind them.
pub type Coordinates = Vec<f64>;

pub struct Story {
    pub spring: Spring,
    /// The shear building's story over the spring alone: above 1 where a flexural column helps.
    pub share: f64,
    /// N/m, with the share.
    pub stiffness: f64,
    /// N·s/m, without the spring's own.
    pub dashpot: f64,
    pub height: f64,
    pub mass: f64,
}

/// One shear building, ready to be integrated.
pub struct Body {
    pub coordinates: Coordinates,
    pub stories: Vec<Story>,
    /// 1/s.
    pub drag: f64,
    /// Of the foundation in sway, m/N, and in rocking, rad/(N·m); 0 where it is rigid.
    pub compliance: [f64; 2],
}

struct Axis {
    logarithmic: bool,
    mean: f64,
    range: [f64; 2],
}

pub struct Population<'a> {
    pub members: Vec<Coordinates>,
    pub law: &'static Law,
    axes: Vec<Axis>,
    heights: &'a [f64],
    variables: usize,
}

fn properties(model: &Model) -> Vec<f64> {
    let equivalent = Equivalent::of(model);
    let mut row = [model.stiffness.as_slice(), &model.mass].concat();
    row.extend(
        equivalent.stiffness.iter().zip(&model.stiffness).map(|(whole, spring)| whole / spring),
    );
    row.extend(model.springs.parameters.iter().flatten());
    let springs = model.foundation.as_ref().map_or([None; 2], |soil| [soil.sway, soil.rocking]);
    row.extend([equivalent.drag, equivalent.retardation]);
    row.extend(springs.map(|spring| spring.map_or(0.0, f64::recip)));
    row
}

impl<'a> Population<'a> {
    pub fn new(problem: &Problem<'a>, draws: &Draws) -> Self {
        let member = |index: usize| {
            let mut row =
                properties(&problem.structure.realize(problem.heights, &draws.row(index)));
            row.extend(draws.columns.values().map(|column| column[index]));
            row
        };
        let mut members: Vec<Coordinates> = (0..draws.count()).map(member).collect();
        let (stories, variables, length) =
            (problem.heights.len(), draws.columns.len(), members[0].len());
        let axis = |index: usize| {
            let varies = members.iter().any(|member| member[index] != members[0][index]);
            let positive = members.iter().all(|member| member[index] > 0.0);
            let logarithmic = index < stories || (varies && positive && index < length - variables);
            if logarithmic {
                members.iter_mut().for_each(|member| member[index] = libm::log(member[index]));
            }
            let values = members.iter().map(|member| member[index]);
            let margins = if index < stories { STIFFNESS_MARGINS } else { [0.0; 2] };
            let least = values.clone().fold(f64::INFINITY, f64::min) + margins[0];
            let greatest = values.clone().fold(f64::NEG_INFINITY, f64::max) + margins[1];
            Axis {
                logarithmic,
                mean: values.sum::<f64>() / members.len() as f64,
                range: [least, greatest],
            }
        };
        let axes = (0..length).map(axis).collect();
        Self {
            members,
            law: problem.structure.springs.law,
            axes,
            heights: problem.heights,
            variables,
        }
    }

    pub fn body(&self, coordinates: Coordinates) -> Body {
        let value = |index: usize| {
            if self.axes[index].logarithmic {
                libm::exp(coordinates[index])
            } else {
                coordinates[index]
            }
        };
        let (count, arguments) = (self.heights.len(), self.law.signature.arguments.len());
        let [drag, retardation, sway, rocking] =
            std::array::from_fn(|last| value((3 + arguments) * count + last));
        let mut parameters = vec![0.0; arguments];
        let story = |(index, &height): (usize, &f64)| {
            let [stiffness, mass, share] = std::array::from_fn(|kind| value(kind * count + index));
            for (argument, parameter) in parameters.iter_mut().enumerate() {
                *parameter = value((3 + argument) * count + index);
            }
            let spring = self.law.spring(stiffness, height, &parameters);
            let stiffness = stiffness * share;
            Story { spring, share, stiffness, dashpot: retardation * stiffness, height, mass }
        };
        let stories = self.heights.iter().enumerate().map(story).collect();
        Body { stories, drag, compliance: [sway, rocking], coordinates }
    }

    /// The standard normal scores of the declared variables, in the order of the draws.
    pub fn scores<'b>(&self, body: &'b Body) -> &'b [f64] {
        &body.coordinates[self.axes.len() - self.variables..]
    }

    /// Replaces the share `renewed` of the declared variance by that of a member picked at random, which keeps the
    /// declared means and correlations, and then moves each stiffness by a logarithmic standard deviation of `walk`.
    pub fn walk(&self, body: &Body, renewed: f64, walk: f64, stream: &mut Stream) -> Body {
        let other = &self.members[(uniform(stream) * self.members.len() as f64) as usize];
        let (kept, taken, common) =
            ((1.0 - renewed).sqrt(), renewed.sqrt(), standard_normal(stream));
        let moved = self.axes.iter().enumerate().map(|(index, Axis { mean, range, .. })| {
            let mut value =
                mean + kept * (body.coordinates[index] - mean) + taken * (other[index] - mean);
            if index < self.heights.len() {
                value += walk * (common + standard_normal(stream));
            }
            value.max(range[0]).min(range[1])
        });
        self.body(moved.collect())
    }
}
