//! Which method stands for each estimator while the shaking lasts.

use super::figures::{Figures, Found};
use super::interpolation::{self, Interpolation};
use crate::estimation::{Problem, members};
use crate::ir::building::Building;
use crate::ir::{Direction, Estimator, Scenario};
use crate::outcome::Failure;
use crate::records::Observations;
use crate::runtime::solve;
use crate::schema::{Fields, Value};

/// These are quick enough to run as they are.
const QUICK: [&str; 2] = ["spline", "modal"];
const PRIOR: &str = "prior";
const PRIOR_MODELS: i64 = 64;
/// Sensors fail and come back, and each layout has its own cases. So many are kept.
const MOST_LAYOUTS: usize = 4;

pub struct Methods<'a> {
    scenario: &'a Scenario,
    building: &'a Building,
    /// The latest used comes last.
    learned: Vec<(Direction, Interpolation)>,
}

fn is_own(estimator: &Estimator) -> bool {
    QUICK.contains(&estimator.method) || estimator.method == PRIOR
}

impl<'a> Methods<'a> {
    pub fn new(scenario: &'a Scenario, building: &'a Building) -> Self {
        Self { scenario, building, learned: Vec::new() }
    }

    /// Does beforehand the slow work for sensors on these levels, whose high-pass has this corner, Hz.
    pub fn prepare(
        &mut self,
        direction: Direction,
        levels: &[usize],
        corner: f64,
    ) -> Result<(), Failure> {
        if plain_stand_in(levels).is_none() && !self.scenario.estimators.iter().all(is_own) {
            self.interpolation(direction, levels, corner)?;
        }
        Ok(())
    }

    pub fn estimate(
        &mut self,
        direction: Direction,
        observations: &Observations,
    ) -> Result<Figures, Failure> {
        let problem = problem(self.scenario, self.building, direction, observations);
        let (mut figures, mut stand_in) = (Figures::default(), None);
        for estimator in &self.scenario.estimators {
            // A quick method may refuse what is left of the sensors.
            let own =
                is_own(estimator).then(|| run(estimator.method, &problem, &estimator.options));
            let found = match (own, &stand_in) {
                (Some(Ok(found)), _) => found,
                (_, Some(found)) => Found::clone(found),
                _ => stand_in.insert(self.stand_in(direction, &problem)?).clone(),
            };
            figures.0.insert((estimator.name.clone(), direction), found);
        }
        Ok(figures)
    }

    fn stand_in(&mut self, direction: Direction, problem: &Problem) -> Result<Found, Failure> {
        let observations = problem.observations;
        let levels: Vec<usize> = observations.channels.iter().map(|it| it.level).collect();
        if let Some(method) = plain_stand_in(&levels) {
            return run(method, problem, &Fields::default());
        }
        let mut estimate =
            self.interpolation(direction, &levels, observations.band.0)?.estimate(problem);
        members::complete(problem, &mut estimate);
        Ok(Found::new(interpolation::NAME, estimate))
    }

    fn interpolation(
        &mut self,
        direction: Direction,
        levels: &[usize],
        corner: f64,
    ) -> Result<&Interpolation, Failure> {
        let known = self
            .learned
            .iter()
            .position(|(along, it)| *along == direction && it.layout.levels == levels);
        let entry = match known {
            Some(index) => self.learned.remove(index),
            None => {
                self.learned.drain(..(self.learned.len() + 1).saturating_sub(MOST_LAYOUTS));
                let building = (&self.building.heights[..], self.building.along(direction));
                let sampler = self.scenario.run.sampler;
                (direction, Interpolation::learn(building, levels.into(), corner, sampler)?)
            }
        };
        self.learned.push(entry);
        Ok(&self.learned[self.learned.len() - 1].1)
    }
}

pub fn problem<'a>(
    scenario: &Scenario,
    building: &'a Building,
    direction: Direction,
    observations: &'a Observations,
) -> Problem<'a> {
    let (heights, structure) = (&building.heights, building.along(direction));
    Problem { heights, structure, observations, sampler: scenario.run.sampler, progress: &|_| {} }
}

/// The base alone leaves nothing to interpolate, and very many sensors leave nothing to learn.
fn plain_stand_in(levels: &[usize]) -> Option<&'static str> {
    match levels {
        [0] => Some(PRIOR),
        _ => (levels.len() > interpolation::MOST_SENSORS).then_some("spline"),
    }
}

fn run(method: &str, problem: &Problem, options: &Fields) -> Result<Found, Failure> {
    let models = options.whole("models").map_or(PRIOR_MODELS, |asked| asked.min(PRIOR_MODELS));
    let options = options.clone().with("models", Value::Whole(models));
    Ok(Found::new(method, solve(method, problem, &options)?))
}
