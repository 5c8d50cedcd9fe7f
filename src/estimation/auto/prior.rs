//! The declared building, widened by the terms of model error.
//!
//! A model is a vector of standard normal scores: the terms', the scenario's variables', and then any scatter
//! from story to story that the scenario lacks.

use super::bending::{OverallBending, is_wall};
use super::candidate::{Candidate, design_shears, relative_height};
use super::declaration::Declaration;
use super::explanation::{Explanation, Kind};
use super::terms::{Fact, TERM_SCORES, Term, Terms};
use crate::dynamics::laws::Quantity;
use crate::dynamics::{Damping, Law, Model, Rayleigh, isolation};
use crate::ir::options::Auto;
use crate::ir::priors::{Marginal, TermPrior};
use crate::signal::{centered, rms};
use libm::{exp, log};

/// A declaration whose stories scatter by less than this, logarithmically, is given `story_scatter`.
const MIN_SCATTER: f64 = 0.05;
/// The most that stiffness follows the design shear, as a power: drift then falls markedly toward the base.
const MAX_TAPER_POWER: f64 = 1.5;
/// A building of this many stories tapers half as much as a tall one.
const HALF_TAPER_STORIES: f64 = 5.0;
/// The highest of the first three frequencies over the first, in a uniform building of one, two or many stories.
const FREQUENCY_RATIOS: [f64; 3] = [1.0, 2.6, 5.0];
/// A factor on no damping at all could fit nothing, and a first mode must still oscillate.
const MIN_DAMPING: f64 = 0.002;
const MAX_DAMPING: f64 = 0.7;
/// A spring that hardens by more than this hardly yields.
const MAX_HARDENING: f64 = 0.9;

/// A building of fewer stories is less likely to have a lobby, by up to half.
const LOBBY_STORIES: f64 = 6.0;
/// Under a soft first story, the column keeps this share of its rigidity in a basement or a podium, so its foot can turn.
const PINNED_BASE: f64 = 1e-3;
/// A line that is stiffer than its building is stronger by this power of that.
const STRENGTH_POWER: f64 = 0.6;

/// How one line of resistance differs from a building that is all like it.
#[derive(Debug, Clone, Copy)]
pub struct LineFactors {
    pub stiffness: f64,
    pub flexure: f64,
}

#[derive(Clone)]
pub struct Prior<'a> {
    pub explanation: Explanation,
    pub declaration: Declaration<'a>,
    /// The prior of each term, given what this building states.
    marginals: Vec<Marginal>,
    /// Whether stiffness, and strength, are given scatter from story to story.
    scattered: [bool; 2],
}

impl<'a> Prior<'a> {
    pub fn new(declaration: Declaration<'a>, options: &Auto) -> Self {
        let heights = declaration.heights;
        let applicable = |prior: &TermPrior| {
            prior
                .given
                .iter()
                .find(|(fact, _)| declaration.states(*fact))
                .map_or(prior.otherwise, |given| given.1)
        };
        let marginals = options.priors.iter().map(applicable).collect();
        let first_story = declaration.structure.form.first_story;
        let explanation = Explanation::default();
        let mut prior = Self { explanation, declaration, marginals, scattered: [false; 2] };
        let median = prior.candidate(&[0.0; TERM_SCORES]);
        let (mut influential, mut scatter) = (Vec::new(), [0.0; 2]);
        for (index, variable) in prior.declaration.variables.iter().enumerate() {
            let moved = prior.candidate(&unit(TERM_SCORES + index));
            if moved.differs_from(&median) {
                influential.push(variable.clone());
            }
            // The factors of podiums, dampers and bearings are no scatter.
            if prior.states(Fact::Profile) {
                scatter[0] +=
                    unevenness(&moved.model.stiffness, &median.model.stiffness, first_story);
            }
            scatter[1] += moved
                .strength()
                .zip(median.strength())
                .map_or(0.0, |(moved, median)| unevenness(moved, median, first_story));
        }
        prior.declaration.keep(influential);
        let lacks = |variance: f64| heights.len() > 1 && variance.sqrt() < MIN_SCATTER;
        prior.scattered = [lacks(scatter[0]), lacks(scatter[1]) && median.strength().is_some()];
        prior
    }

    pub fn terms<'s>(&'s self, scores: &'s [f64]) -> Terms<'s> {
        Terms { scores, priors: &self.marginals }
    }

    pub fn median(&self, term: Term) -> f64 {
        self.marginals[term as usize].median
    }

    pub fn states(&self, fact: Fact) -> bool {
        self.declaration.states(fact)
    }

    pub fn dimension(&self) -> usize {
        let lists = self.scattered.iter().filter(|&&is_scattered| is_scattered).count();
        TERM_SCORES + self.declaration.variables.len() + lists * self.declaration.heights.len()
    }

    /// The kinds of building that it may be, with their prior probabilities.
    pub fn kinds(&self) -> Vec<(Kind, f64)> {
        let terms = self.terms(&[0.0; TERM_SCORES]);
        let stories = (self.declaration.heights.len() as f64).max(0.5 * LOBBY_STORIES);
        let soft = terms.median(Term::SoftChance) * (stories / LOBBY_STORIES).min(1.0);
        let mut other = terms.median(Term::OtherSystemChance);
        if self.states(Fact::Profile) || self.declaration.heights.len() == 1 {
            return vec![(Kind::Regular, 1.0)];
        }
        if self.states(Fact::Alpha) {
            other = 0.0;
        }
        let structure = self.declaration.structure;
        let has_panels = structure.springs.law() == Law::Infill && !structure.declared.spring;
        let mut kinds = match is_wall(&self.declaration.draw(&|_| 0.0), &terms) {
            true => vec![(Kind::Regular, 1.0 - other), (Kind::Frame, other)],
            false => vec![
                (Kind::Regular, (1.0 - soft) * (1.0 - other)),
                (
                    if has_panels { Kind::OpenGroundStory } else { Kind::SoftFirstStory },
                    soft * (1.0 - other),
                ),
                (Kind::Wall, other),
            ],
        };
        kinds.retain(|(_, probability)| *probability > 0.0);
        kinds
    }

    /// How many of the scores, from the first, are fitted to the records. If there are more than `limit`, those of
    /// single stories are only drawn.
    pub fn fitted(&self, limit: usize) -> usize {
        let shared = self.declaration.variables.partition_point(|variable| variable.element == 0);
        if self.dimension() <= limit { self.dimension() } else { limit.min(TERM_SCORES + shared) }
    }

    /// How the logarithm of the first frequency changes with each of the first scores.
    pub fn frequency_slopes(&self, scores: usize) -> Vec<f64> {
        let median = self.candidate(&[0.0; TERM_SCORES]).frequency;
        (0..scores).map(|index| log(self.candidate(&unit(index)).frequency / median)).collect()
    }

    /// The same for the mean logarithm of the stories' strengths. It is all 0 for a law that has none.
    pub fn strength_slopes(&self, scores: usize) -> Vec<f64> {
        let strength = |scores: &[f64]| {
            let logarithms = |all: &[f64]| mean(&all.iter().map(|&it| log(it)).collect::<Vec<_>>());
            self.candidate(scores).strength().map_or(0.0, logarithms)
        };
        let median = strength(&[0.0; TERM_SCORES]);
        (0..scores).map(|index| strength(&unit(index)) - median).collect()
    }

    /// Scores beyond the terms' may be left out, and are then 0.
    pub fn candidate(&self, scores: &[f64]) -> Candidate {
        self.line(scores, LineFactors { stiffness: 1.0, flexure: 1.0 })
    }

    pub fn line(&self, scores: &[f64], factors: LineFactors) -> Candidate {
        let (terms, structure) = (self.terms(scores), self.declaration.structure);
        let score = self.declaration.scores(&scores[TERM_SCORES..]);
        let mut candidate = self.declaration.draw(&score);
        let (stories, damping) = (candidate.model.stories(), candidate.inherent_damping());
        let scatter = |list: usize, story: usize| {
            let before = if list > 0 && self.scattered[0] { stories } else { 0 };
            let score = scores.get(TERM_SCORES + self.declaration.variables.len() + before + story);
            score
                .filter(|_| self.scattered[list])
                .map_or(1.0, |score| exp(terms.median(Term::StoryScatter) * score))
        };
        let mut declared_stiffness = candidate.model.stiffness.clone();
        candidate.frequency *= terms.value(Term::Frequency) * factors.stiffness.sqrt();
        let Explanation { kind, weak_story } = self.explanation;
        let bending = OverallBending::new(&candidate, &terms, kind, factors.flexure);
        let stiffening: Vec<f64> =
            structure.form.stiffening.iter().map(|it| it.evaluate(&score)).collect();
        self.reshape(&mut candidate, &terms, &stiffening, bending.wall, |story| scatter(0, story));
        if kind == Kind::OpenGroundStory {
            let (first, Model { springs, stiffness, .. }) =
                (structure.form.first_story, &mut candidate.model);
            stiffness[first] *= springs.frame_share(first);
            declared_stiffness[first] *= springs.frame_share(first);
            springs.parameter_mut("panel_share").into_iter().for_each(|shares| shares[first] = 0.0);
        }
        bending.add_to(&mut candidate.model, &terms, &stiffening);
        let ratio = candidate.frequency / candidate.model.approximate_first_mode().frequency;
        candidate.model.scale_stiffness(ratio * ratio);
        let Model { springs, stiffness, .. } = &mut candidate.model;
        for (story, strength) in springs.parameter_mut("strength").into_iter().flatten().enumerate()
        {
            if !self.declaration.is_strength_stated() {
                *strength *= bending.in_stories() * stiffness[story]
                    / (declared_stiffness[story] * factors.stiffness);
            }
            *strength *= libm::pow(factors.stiffness, STRENGTH_POWER);
            let tilt = terms.tilt(Term::StrengthSlope, relative_height(story, stories));
            *strength *= terms.value(Term::Strength) * tilt * scatter(1, story);
        }
        for (story, name) in
            weak_story.into_iter().flat_map(|it| [(it, "strength"), (it, "panel_drift")])
        {
            springs
                .parameter_mut(name)
                .into_iter()
                .for_each(|all| all[story] *= terms.median(Term::WeakStory));
        }
        for hardening in springs.parameter_mut("hardening").into_iter().flatten() {
            *hardening =
                (*hardening + terms.median(Term::Hardening) + terms.shift(Term::Hardening))
                    .clamp(0.0, MAX_HARDENING);
        }
        if self.declaration.has_free_loops() {
            free_loops(&mut candidate.model, &terms);
        }
        bending.add_hinge(&mut candidate, &terms);
        structure.equip(&mut candidate.model, &score);
        damp(&mut candidate, damping, &terms);
        candidate.soften_rigid_stories();
        let on_bearings =
            structure.isolation.as_ref().map_or(0.0, |it| it.bearings.period.evaluate(&score));
        candidate.longest_period = libm::hypot(candidate.period(), on_bearings);
        candidate
    }

    /// Applies the model error in the profiles of mass and stiffness, and adds the column.
    fn reshape(
        &self,
        candidate: &mut Candidate,
        terms: &Terms,
        stiffening: &[f64],
        wall: f64,
        scatter: impl Fn(usize) -> f64,
    ) {
        let (stories, first) =
            (candidate.model.stories(), self.declaration.structure.form.first_story);
        let is_soft = self.explanation.kind == Kind::SoftFirstStory;
        let Model { mass, heights, stiffness, isolated, .. } = &mut candidate.model;
        for (level, mass) in mass.iter_mut().enumerate() {
            *mass *= terms.tilt(Term::MassSlope, relative_height(level, stories));
        }
        mass[stories - 1] *= terms.value(Term::RoofMass);
        if !self.states(Fact::Profile) {
            *stiffness = designed_profile(mass, heights, terms, first);
            if is_soft {
                let tallness = libm::pow(
                    heights[first] / mean(&heights[first..]),
                    terms.median(Term::HeightPower),
                );
                stiffness[first] *= (terms.median(Term::OpenFirstStory) * tallness)
                    .min(terms.median(Term::PinnedFirstStory))
                    * (1.0 - wall)
                    + wall;
            }
            stiffness
                .iter_mut()
                .zip(stiffening)
                .for_each(|(stiffness, factor)| *stiffness *= factor);
        }
        for (story, stiffness) in stiffness.iter_mut().enumerate() {
            *stiffness *= terms.waves(relative_height(story, stories)) * scatter(story);
        }
        stiffness[first] *= terms.value(Term::FirstStory);
        stiffness[stories - 1] *= terms.value(Term::TopStory);
        isolation::lock(stiffness, isolated.clone());
        let declared = if self.states(Fact::Alpha) { candidate.column_ratio() } else { 1.0 };
        let foot = match is_soft || self.states(Fact::Profile) || self.states(Fact::Alpha) {
            true => terms.median(Term::Foot),
            false => terms.median(Term::FixedFoot),
        };
        candidate
            .set_column(terms.value(Term::Column) * declared, foot * exp(terms.shift(Term::Foot)));
        if let Some(column) = candidate.model.column.as_mut().filter(|_| is_soft) {
            column.rigidity[..first].iter_mut().for_each(|rigidity| *rigidity *= PINNED_BASE);
        }
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Scores that are 0 but for a 1 at this index.
pub fn unit(index: usize) -> Vec<f64> {
    (0..TERM_SCORES.max(index + 1)).map(|other| f64::from(other == index)).collect()
}

/// The variance over the stories of the logarithm of one list over another.
fn unevenness(moved: &[f64], median: &[f64], first_story: usize) -> f64 {
    let changes: Vec<f64> = moved
        .iter()
        .zip(median)
        .skip(first_story)
        .map(|(moved, median)| log(moved / median))
        .collect();
    let spread = rms(&centered(&changes));
    spread * spread
}

/// Stiffness as a power of the design shear: 0 repeats one story, as low buildings do, and 1 gives even drift.
fn designed_profile(mass: &[f64], heights: &[f64], terms: &Terms, first_story: usize) -> Vec<f64> {
    let (shear, stories) = (design_shears(mass), (heights.len() - first_story) as f64);
    let typical = mean(&heights[first_story..]);
    let power =
        terms.value(Term::Taper).min(MAX_TAPER_POWER) * stories / (stories + HALF_TAPER_STORIES);
    let stiffness = |(shear_here, height): (&f64, &f64)| {
        mass[first_story]
            * libm::pow(shear_here / shear[first_story], power)
            * libm::pow(typical / height, terms.median(Term::HeightPower))
    };
    shear.iter().zip(heights).map(stiffness).collect()
}

/// Puts the `clough` law in place of the declared one, with its strength and hardening and any panels.
fn free_loops(model: &mut Model, terms: &Terms) {
    let cracking = terms.median(Term::MaxCracking) * terms.share(Term::Cracking);
    let shape = [
        cracking,
        terms.share(Term::CrackingOnset),
        terms.share(Term::PeakOrientation),
        terms.share(Term::Pinching),
        terms.share(Term::Unloading),
        terms.value(Term::Deterioration),
    ];
    let stories = model.stories();
    if model.springs.law != Law::Infill {
        model.springs.law = Law::Clough;
        model.springs.parameters.resize(2 + shape.len(), Vec::new());
    }
    for (parameter, value) in model.springs.parameters[2..].iter_mut().zip(shape) {
        *parameter = vec![value; stories];
    }
    // A stated stiffness is taken to lie between the uncracked and the cracked one.
    model.scale_stiffness(1.0 / (1.0 - 0.5 * cracking));
}

/// Rayleigh damping matched at the first mode and about the third, with its stiffness part uncertain.
///
/// Declared dashpots share its factor of model error.
fn damp(candidate: &mut Candidate, declared: f64, terms: &Terms) {
    let third_over_first = FREQUENCY_RATIOS[candidate.model.heights.len().min(3) - 1];
    let ratio = (declared.max(MIN_DAMPING) * terms.value(Term::Damping)).min(MAX_DAMPING);
    let of_stiffness =
        ratio * (terms.value(Term::HigherDamping) / (1.0 + third_over_first)).min(1.0);
    let model = &mut candidate.model;
    model.damping = match model.isolated.is_empty() {
        true => Damping::Rayleigh {
            mass: 2.0 * (ratio - of_stiffness) * candidate.frequency,
            stiffness: 2.0 * of_stiffness / candidate.frequency,
        },
        false => Rayleigh::isolated(ratio, candidate.frequency).into(),
    };
    model.tangent_damping = Some(terms.share(Term::TangentDamping));
    for elements in model.dampers.iter_mut().chain([&mut model.springs]) {
        for (values, parameter) in
            elements.parameters.iter_mut().zip(elements.law.description().parameters)
        {
            if matches!(parameter.quantity, Quantity::Dashpot | Quantity::DampingTime) {
                values.iter_mut().for_each(|dashpot| *dashpot *= terms.value(Term::Damping));
            }
        }
    }
}
