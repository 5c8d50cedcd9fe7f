//! The declared building as a population of models, and the random walk of a particle within it.

use super::swarm::Swarm;
use crate::dynamics::Model;
use crate::dynamics::copies::{Copies, Story};
use crate::dynamics::springs::{CONSTANTS, Law};
use crate::estimation::Problem;
use crate::estimation::identification::Equivalent;
use crate::lanes::{LANES, Lanes, Real, Vector, with_vectors};
use crate::probability::{Draws, Stream, fill_scores, uniform};
use rand::Rng;

/// A stiffness may walk this far beyond the population's range, as logarithms: far down, since damage softens.
const STIFFNESS_MARGINS: [f64; 2] = [-4.0, 1.0];

/// A model's properties in one row, as logarithms where all models have them positive: each story's spring stiffness,
/// mass, share and law parameters, then the damping, the foundation's compliances and the scores behind them.
/// Zeros fill it up to whole vectors.
type Coordinates = Vec<[f64; LANES]>;

pub struct Population<'a> {
    members: Vec<Coordinates>,
    /// Those of each particle when they were last set, and room for the next.
    particles: [Vec<Coordinates>; 2],
    /// The coordinates that are logarithms.
    logarithmic: Vec<usize>,
    /// The properties that can differ between particles.
    varying: Vec<usize>,
    mean: Coordinates,
    range: [Coordinates; 2],
    law: &'static Law,
    heights: &'a [f64],
    /// Where the scores lie among the coordinates.
    scores: std::ops::Range<usize>,
}

fn coordinates(mut values: Vec<f64>) -> Coordinates {
    values.resize(values.len().next_multiple_of(LANES), 0.0);
    values.as_chunks().0.to_vec()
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
        let mut members: Vec<Vec<f64>> = (0..draws.count()).map(member).collect();
        let (stories, variables, length) =
            (problem.heights.len(), draws.columns.len(), members[0].len());
        let mut logarithmic = Vec::new();
        let axis = |index: usize| {
            let varies = members.iter().any(|member| member[index] != members[0][index]);
            let positive = members.iter().all(|member| member[index] > 0.0);
            if index < stories || (varies && positive && index < length - variables) {
                logarithmic.push(index);
                members.iter_mut().for_each(|member| member[index] = libm::log(member[index]));
            }
            let values = members.iter().map(|member| member[index]);
            let margins = if index < stories { STIFFNESS_MARGINS } else { [0.0; 2] };
            let least = values.clone().fold(f64::INFINITY, f64::min) + margins[0];
            let greatest = values.clone().fold(f64::NEG_INFINITY, f64::max) + margins[1];
            [values.sum::<f64>() / members.len() as f64, least, greatest]
        };
        let axes: Vec<[f64; 3]> = (0..length).map(axis).collect();
        let varies = |&axis: &usize| axes[axis][1] < axes[axis][2] || logarithmic.contains(&axis);
        let varying = (0..length - variables).filter(varies).collect();
        let [mean, least, greatest] =
            std::array::from_fn(|part| coordinates(axes.iter().map(|axis| axis[part]).collect()));
        Self {
            members: members.into_iter().map(coordinates).collect(),
            particles: Default::default(),
            logarithmic,
            varying,
            mean,
            range: [least, greatest],
            law: problem.structure.springs.law,
            heights: problem.heights,
            scores: length - variables..length,
        }
    }

    /// The first `count` members, at rest. The ground motion's samples are `step` s apart.
    pub fn start(&mut self, count: usize, step: f64) -> Copies {
        let mut copies = Copies::new(self.law, self.heights, count, step);
        let first: Vec<_> =
            self.members[..count].iter().cycle().take(copies.count()).cloned().collect();
        self.particles = [first.clone(), first];
        self.set_properties(&mut copies);
        copies
    }

    fn set_properties(&self, copies: &mut Copies) {
        let (count, arguments) = (self.heights.len(), self.law.signature.arguments.len());
        let least = self.range[0].as_flattened();
        let mut values = Vec::from_iter(least.iter().map(|&value| Lanes::splat(value)));
        for (pack, particles) in self.particles[0].as_chunks::<LANES>().0.iter().enumerate() {
            for (lane, particle) in particles.iter().enumerate() {
                self.varying
                    .iter()
                    .for_each(|&axis| values[axis].0[lane] = particle.as_flattened()[axis]);
            }
            with_vectors!(simd => {
                for &axis in &self.logarithmic {
                    values[axis] = Vector::load(simd, &values[axis].0).exponential().stored();
                }
            });
            let [drag, retardation, sway, rocking] =
                std::array::from_fn(|last| values[(3 + arguments) * count + last]);
            copies.set_properties(pack, drag, [sway, rocking], |index| {
                let [stiffness, mass, share] =
                    std::array::from_fn(|kind| values[kind * count + index]);
                let mut parameters = [Lanes::ZERO; CONSTANTS];
                for (argument, parameter) in parameters[..arguments].iter_mut().enumerate() {
                    *parameter = values[(3 + argument) * count + index];
                }
                Story {
                    stiffness,
                    parameters,
                    share,
                    dashpot: retardation * stiffness * share,
                    mass,
                }
            });
        }
        copies.retune();
    }

    /// The standard normal scores of the declared variables, in the order of the draws, for a particle of this origin.
    pub fn scores(&self, origin: usize) -> &[f64] {
        &self.particles[0][origin].as_flattened()[self.scores.clone()]
    }

    /// Replaces the share `renewed` of each particle's declared variance by that of a member picked at random, which
    /// keeps the declared means and correlations, and then moves each stiffness by a logarithmic standard deviation
    /// of `walk`.
    pub fn walk(&mut self, swarm: &mut Swarm, renewed: f64, walk: f64, stream: &mut Stream) {
        let (stories, kept, taken) = (self.heights.len(), (1.0 - renewed).sqrt(), renewed.sqrt());
        let (mut scores, mut steps) = (Vec::new(), vec![[0.0; LANES]; self.mean.len()]);
        fill_scores(stream.next_u64(), (stories + 1) * swarm.origins.len(), &mut scores);
        let [before, after] = &mut self.particles;
        with_vectors!(simd => {
            let particles = after.iter_mut().zip(&swarm.origins);
            for ((moved, &origin), scores) in particles.zip(scores.chunks_exact(stories + 1)) {
                let other = &self.members[(uniform(stream) * self.members.len() as f64) as usize];
                for (step, own) in steps.as_flattened_mut().iter_mut().zip(&scores[1..]) {
                    *step = walk * (scores[0] + own);
                }
                for (part, moved) in moved.iter_mut().enumerate() {
                    let mean = Vector::load(simd, &self.mean[part]);
                    let own = (Vector::load(simd, &before[origin][part]) - mean) * kept;
                    let renewal = (Vector::load(simd, &other[part]) - mean) * taken;
                    let value = mean + own + renewal + Vector::load(simd, &steps[part]);
                    let least = Vector::load(simd, &self.range[0][part]);
                    let greatest = Vector::load(simd, &self.range[1][part]);
                    *moved = value.max(least).min(greatest).stored().0;
                }
            }
        });
        self.particles.swap(0, 1);
        swarm.origins.iter_mut().enumerate().for_each(|(particle, origin)| *origin = particle);
        self.set_properties(&mut swarm.particles);
    }
}
