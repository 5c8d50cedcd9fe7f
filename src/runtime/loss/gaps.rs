//! What stands between a building and a green placard, other than damage.

use super::LossInput;
use crate::ir::loss::{Color, History, LossModel, Placard};
use crate::ir::{Direction, Names};
use crate::loss::{Engine, Tally, placard};
use crate::outcome::Warning;
use crate::runtime::evidence::Evidence;

/// So few simulations can show whether the building would be green at a multiple of its response.
const MARGIN_SIMULATIONS: usize = 1024;
/// From this share of a story's units in their worst state, it matters what they are.
const WIDESPREAD: f64 = 0.25;

/// The gaps that bear on every performance level, and the words that then stand beside each one's probability.
pub fn find(engine: &Engine, response: &LossInput) -> (Vec<Warning>, Option<&'static str>) {
    let mut gaps: Vec<Warning> =
        unestimated(engine).map(|it| missing_direction(engine.model, it)).collect();
    let is_partial = !gaps.is_empty();
    gaps.extend(response.evidence.gaps.iter().cloned());
    let is_unproven = !response.evidence.gaps.is_empty();
    (gaps, if is_unproven { Some("unproven") } else { is_partial.then_some(PARTLY) })
}

/// Stands beside the probability of a level of which something was not checked.
pub const PARTLY: &str = "in part unchecked";

/// The direction that has no estimate, where the other has.
pub fn unestimated(engine: &Engine) -> impl Iterator<Item = Direction> {
    let estimates = engine.response.estimates.map(|estimate| estimate.is_some());
    Direction::BOTH
        .into_iter()
        .filter(move |it| estimates.contains(&true) && !estimates[*it as usize])
}

fn missing_direction(model: &LossModel, direction: Direction) -> Warning {
    let along = direction.name();
    let line = model.names.compass.get(along).map_or(String::new(), |line| format!(" ({line})"));
    let message = format!(
        "Nothing is known of direction {along}{line}, in which the building may have failed. Add working sensors with `direction = {along}`."
    );
    Warning::new("missing_direction", message)
}

pub fn of_placard(
    engine: &Engine,
    placard: &Placard,
    tally: &Tally,
    evidence: &Evidence,
) -> Vec<Warning> {
    let mut gaps: Vec<Warning> = unknown_drifts(&engine.model.names, placard).into_iter().collect();
    gaps.extend(omissions(engine.model));
    gaps.extend(unclassified_damage(engine.model, placard, tally));
    let is_green_at = |factor: &f64| {
        let larger = engine.first(MARGIN_SIMULATIONS).with_margin(*factor);
        placard::color(placard, &Tally::of(&larger, &|_| ())) == Color::Green
    };
    let mut factors: Vec<f64> = evidence.doubts.iter().map(|doubt| doubt.factor).collect();
    factors.sort_by(f64::total_cmp);
    factors.dedup();
    let margin = factors.into_iter().take_while(is_green_at).last().unwrap_or(1.0);
    for doubt in evidence.doubts.iter().filter(|doubt| doubt.factor > margin) {
        if !gaps.contains(&doubt.warning) {
            gaps.push(doubt.warning.clone());
        }
    }
    gaps
}

fn unknown_drifts(names: &Names, placard: &Placard) -> Option<Warning> {
    let (story, direction) = placard.unknown_drifts.first()?;
    let more = match placard.unknown_drifts.len() - 1 {
        0 => String::new(),
        others => format!(", nor {others} more"),
    };
    let message = format!(
        "The structure is not assessed: the demands do not hold the drift of {}{}{more}. Give every story's drift in both directions.",
        names.story(*story),
        names.along(direction.name())
    );
    Some(Warning::new("missing_drift", message))
}

fn omissions(model: &LossModel) -> Option<Warning> {
    let mut omitted = model.omitted.iter().filter(|it| it.bears_on_safety);
    let first = omitted.next()?;
    let more = match omitted.count() {
        0 => String::new(),
        others => format!(" and {others} more"),
    };
    let message = format!(
        "What is left out could hide damage to the structure: {} ({}){more}. Supply what is missing.",
        first.name, first.reason
    );
    Some(Warning::new("left_out", message))
}

fn unclassified_damage(model: &LossModel, placard: &Placard, tally: &Tally) -> Option<Warning> {
    let in_worst_state = |&group: &usize| {
        let first = model.assembly_of(group).limit_states.last()?.states.start;
        Some((group, tally.shares[group][first..].iter().sum::<f64>() / tally.totals.len() as f64))
    };
    let shares = placard.unclassified.iter().filter_map(in_worst_state);
    let (group, share) = shares.rev().max_by(|left, right| left.1.total_cmp(&right.1))?;
    let message = format!(
        "{:.0}% of the units of {} are expected in their worst state, and nothing says whether they are structural. Name their `subsystem`, in their assembly or in a block of its own.",
        100.0 * share,
        model.groups[group].label
    );
    (share >= WIDESPREAD).then(|| Warning::new("unclassified_damage", message))
}

/// Those of a kind that is among the `present` ones would only repeat them.
pub fn of_earlier_events(history: Option<&History>, present: &[Warning]) -> Vec<Warning> {
    let gaps = history.into_iter().flat_map(|history| &history.gaps);
    let gaps = gaps.filter(|gap| present.iter().all(|it| it.code != gap.code));
    let carried = |gap: &Warning| {
        let message = format!(
            "An earlier event is not fully known. {} Or record an inspection or a repair since then.",
            gap.message
        );
        Warning::new(History::GAP, message)
    };
    gaps.map(carried).collect()
}
