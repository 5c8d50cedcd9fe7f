//! Says where the declared building and the records disagree.

use super::prior::Prior;
use super::response::CorrectedResponse;
use super::terms::{Fact, TERM_SCORES, Term};
use crate::outcome::Warning;
use crate::records::Measurement;
use crate::signal::dot;

/// A property this many standard deviations from its declaration disagrees with it.
const FAR: f64 = 3.0;
/// Tied models that miss this share of a sensor's motion do not describe the building.
const MAX_MISSED: f64 = 0.4;

pub fn disagreement(
    prior: &Prior,
    scores: &[f64],
    response: &CorrectedResponse,
    sensors: &[Measurement],
) -> Option<Warning> {
    let findings: Vec<String> = period(prior, scores)
        .into_iter()
        .chain(properties(prior, scores))
        .chain(misfit(response, sensors))
        .collect();
    let message =
        format!("the declared building disagrees with the records: {}", findings.join("; "));
    (!findings.is_empty()).then(|| Warning::new("model_disagrees", message))
}

fn period(prior: &Prior, scores: &[f64]) -> Option<String> {
    let slopes = prior.frequency_slopes(scores.len());
    let (declared, found) =
        (prior.candidate(&[0.0; TERM_SCORES]).period(), prior.candidate(scores).period());
    // Half of a wide allowance is enough to mention, since the period is what an analyst can best correct.
    let allowed =
        (FAR * dot(&slopes, &slopes).sqrt()).min(0.5).max(2.0 * dot(&slopes, &slopes).sqrt());
    let structure = prior.declaration.structure;
    let is_declared = structure.declared.period || structure.declared.stiffness;
    (is_declared && libm::log(found / declared).abs() > allowed)
        .then(|| format!("its first period is {declared:.2} s, but they show about {found:.2} s"))
}

fn properties(prior: &Prior, scores: &[f64]) -> Vec<String> {
    let terms = prior.terms(scores);
    let named = [
        (Term::Strength, "strength", prior.states(Fact::Strength)),
        (Term::Damping, "damping", prior.declaration.structure.declared.damping),
        (Term::FirstStory, "stiffness in the first story", prior.states(Fact::Profile)),
        (Term::TopStory, "stiffness in the top story", prior.states(Fact::Profile)),
    ];
    let far = named
        .into_iter()
        .filter(|&(term, _, is_stated)| is_stated && scores[term as usize].abs() > FAR);
    let of_terms = far.map(|(term, name, _)| {
        format!(
            "they show {} {name} than it allows",
            if terms.shift(term) > 0.0 { "more" } else { "less" }
        )
    });
    let variables = prior.declaration.variables.iter().zip(&scores[TERM_SCORES..]);
    let of_variables =
        variables.filter(|(_, score)| score.abs() > FAR + 1.0).take(3).map(|(variable, score)| {
            let side = if *score > 0.0 { "above" } else { "below" };
            format!(
                "they put `{variable}` {:.0} standard deviations {side} its median",
                score.abs()
            )
        });
    of_terms.chain(of_variables).collect()
}

/// One wrong sensor also pulls the models away from its neighbours, so every sensor that is missed is named.
fn misfit(response: &CorrectedResponse, sensors: &[Measurement]) -> Option<String> {
    let sensors = response.agreement.iter().zip(sensors.iter().map(|sensor| &sensor.channel));
    let missed: Vec<String> = sensors
        .filter(|(agreement, _)| agreement.missed > MAX_MISSED)
        .map(|(agreement, channel)| {
            format!("{:.0}% at sensor `{}`", 100.0 * agreement.missed, channel.name)
        })
        .collect();
    (!missed.is_empty()).then(|| {
        format!(
            "the best models still miss much of the motion ({}), so the intervals are widened; check the sensors' \
             levels, signs, units and clocks, and the building's mass and stiffness",
            missed.join(", ")
        )
    })
}
