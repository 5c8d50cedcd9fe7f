//! The condition of the building in each simulation, and the color that follows.

use super::{Engine, Input, Outcome, Tally};
use crate::ir::loss::{Color, Placard, Subject, Threshold};

/// However lax the scenario's thresholds, a building that more likely than not fails the placard's own criteria
/// does not get their color.
const MIN_PROBABILITY: f64 = 0.5;

/// The degree to which each simulation is fit for unrestricted use, and for restricted use.
pub struct Conditions {
    pub unrestricted: Vec<f64>,
    pub restricted: Vec<f64>,
}

impl Conditions {
    /// By the placard's own criteria and the levels that the scenario adds.
    pub fn new(placard: &Placard, tally: &Tally) -> Self {
        let Self { mut unrestricted, mut restricted } = Self::by_own_criteria(tally);
        let added = |it: &Threshold| it.level.map_or(&[][..], |level| &tally.levels[level].degrees);
        lower(&mut restricted, added(&placard.yellow));
        lower(&mut unrestricted, added(&placard.green));
        lower(&mut unrestricted, &restricted);
        Self { unrestricted, restricted }
    }

    /// A collapsed or irreparable building is unsafe (FEMA P-58). One too costly to repair is at least restricted.
    fn by_own_criteria(tally: &Tally) -> Self {
        let ends_in = |outcomes: &[Outcome]| -> Vec<f64> {
            tally.totals.iter().map(|total| f64::from(outcomes.contains(&total.outcome))).collect()
        };
        let mut unrestricted = ends_in(&[Outcome::Repair]);
        let mut restricted = ends_in(&[Outcome::Repair, Outcome::Replacement]);
        lower(&mut restricted, &tally.placard[1].degrees);
        // The placard is never milder than the recovery's red tag.
        lower(
            &mut restricted,
            &tally.red_tags.iter().map(|&it| f64::from(!it)).collect::<Vec<_>>(),
        );
        lower(&mut unrestricted, &tally.placard[0].degrees);
        lower(&mut unrestricted, &restricted);
        Self { unrestricted, restricted }
    }

    /// The probabilities that the building is in the green, the yellow and the red condition.
    pub fn probabilities(&self) -> [f64; 3] {
        let mean = |degrees: &[f64]| degrees.iter().sum::<f64>() / degrees.len() as f64;
        let (green, not_red) = (mean(&self.unrestricted), mean(&self.restricted));
        [green, not_red - green, 1.0 - not_red]
    }

    /// From 0 for red to 2 for green.
    fn scores(&self) -> Vec<f64> {
        self.unrestricted.iter().zip(&self.restricted).map(|(one, other)| one + other).collect()
    }
}

fn lower(degrees: &mut [f64], others: &[f64]) {
    degrees.iter_mut().zip(others).for_each(|(degree, other)| *degree = degree.min(*other));
}

/// The color that the simulations call for, before anything is asked of the evidence behind them.
pub fn color(placard: &Placard, tally: &Tally) -> Color {
    let by = |conditions: Conditions, green_needs: f64, yellow_needs: f64| {
        let [green, _, red] = conditions.probabilities();
        match () {
            _ if 1.0 - red < yellow_needs => Color::Red,
            _ if green < green_needs => Color::Yellow,
            _ => Color::Green,
        }
    };
    let stated =
        by(Conditions::new(placard, tally), placard.green.probability, placard.yellow.probability);
    stated.max(by(Conditions::by_own_criteria(tally), MIN_PROBABILITY, MIN_PROBABILITY))
}

/// The total effects of the response and of the capacities on the building's condition, the stronger first.
pub fn drivers(engine: &Engine, placard: &Placard, tally: &Tally) -> Vec<(Input, f64)> {
    const SIMULATIONS: usize = 1024;
    let scores = Conditions::new(placard, tally).scores();
    let spread = crate::probability::Summary::of(scores.iter().copied()).std;
    let named = super::drivers::candidates(engine, tally);
    let parts = placard.levels().into_iter().flat_map(|it| &it.criteria).flat_map(|it| &it.parts);
    let heeds_inventory = { parts }.any(|part| matches!(part.subject, Subject::Damage { .. }))
        || placard.green.level.or(placard.yellow.level).is_some()
        || engine.model.accounting.cost_threshold.is_some();
    // What is drawn for a typical inventory cannot move a placard that heeds only drifts.
    let facts = || engine.model.typical.iter().flat_map(|typical| &typical.facts);
    let can_matter = |name: &str| heeds_inventory || facts().all(|fact| fact.name != name);
    let named = named.filter(|input| matches!(input, Input::Named(name) if can_matter(name)));
    super::drivers::ranked(
        named,
        [Input::Estimates, Input::Capacities],
        &scores,
        spread * spread,
        |input| {
            let again = Engine { redrawn: Some(input), ..engine.first(SIMULATIONS) };
            Conditions::new(placard, &Tally::of(&again, &|_| ())).scores()
        },
    )
}
