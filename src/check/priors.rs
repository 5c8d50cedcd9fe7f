//! The arguments of `auto`: its priors, from the scenario or else from `stdlib/auto_priors.rtle`.

use super::building::SYSTEMS;
use super::{Checker, codes};
use crate::ir::priors::{Fact, Marginal, Term, TermPrior};
use crate::probability::Uncertain;
use crate::schema::{Dimension, Field, Fields, Kind};
use crate::source::Diagnostic;
use std::collections::BTreeSet;

const NUMBER: Kind = Kind::positive(Dimension::NONE);
const FACTOR: Kind = NUMBER.uncertain();
const SHIFT: Kind = Kind::signed(Dimension::NONE).uncertain();
/// Wider priors would draw models too extreme to integrate.
const MAX_SPREAD: f64 = 3.0;
/// The search for the period moves the frequency's score, so that needs a spread; and the time step follows it.
const FREQUENCY_SPREADS: [f64; 2] = [0.01, 0.5];

const FACTS: [(Fact, &str); 6] = [
    (Fact::Alpha, "alpha"),
    (Fact::Profile, "profile"),
    (Fact::Mass, "mass"),
    (Fact::Strength, "strength"),
    (Fact::Foundation, "foundation"),
    (Fact::Spring, "spring"),
];

macro_rules! terms {
    ($($term:ident $name:literal $kind:expr, $example:literal, $doc:literal;)*) => {
        pub const FIELDS: &[Field] = &[$(Field::optional($name, $kind, $example, $doc)),*];
        const TERMS: &[Term] = &[$(Term::$term),*];
        const _: () = { $(assert!(matches!(TERMS[Term::$term as usize], Term::$term), "the rows follow `Term`");)* };
    };
}

terms! {
    Frequency "frequency_error" FACTOR, "lognormal(median = 1, beta = 0.05)",
        "A factor on the declared first frequency.";
    Strength "strength_error" FACTOR, "lognormal(median = 1, beta = 0.1)",
        "A factor on the declared strength.";
    Damping "damping_error" FACTOR, "lognormal(median = 1, beta = 0.2)",
        "A factor on the declared damping, dashpots and dampers.";
    FirstStory "first_story" FACTOR, "lognormal(median = 1, beta = 0.35)",
        "A factor on the first story's stiffness.";
    TopStory "top_story" FACTOR, "lognormal(median = 0.8, beta = 0.35)",
        "A factor on the top story's stiffness.";
    RoofMass "roof_mass" FACTOR, "lognormal(median = 1, beta = 0.35)",
        "A factor on the roof's mass.";
    MassSlope "mass_slope" FACTOR, "lognormal(median = 1, beta = 0.1)",
        "A factor on the mass at the base, which changes smoothly to its reciprocal at the roof.";
    StrengthSlope "strength_slope" FACTOR, "lognormal(median = 1, beta = 0.2)",
        "A factor on the strength at the base, which changes smoothly to its reciprocal at the roof.";
    Taper "taper_power" FACTOR, "lognormal(median = 0.5, beta = 0.4)",
        "With no stated profile, a tall building's stiffness follows its design shear to this power.";
    HigherDamping "higher_damping" FACTOR, "lognormal(median = 0.8, beta = 0.6)",
        "A factor on the stiffness term of Rayleigh damping, with the first mode's ratio held.";
    TangentDamping "tangent_damping_odds" FACTOR, "lognormal(median = 40 / 60, beta = 1.7)",
        "The part of that term that follows the tangent stiffness, over the rest.";
    Column "column_ratio" FACTOR, "lognormal(median = 0.06, beta = 1.7)",
        "The continuous column's `EI / (k h^3)`, or with `alpha` a factor on the declared column.";
    Foot "column_foot" FACTOR, "lognormal(median = 20, beta = 2.5)",
        "The flexibility of that column's foot, over `h / (3 EI)`.";
    Flexure "flexure" FACTOR, "lognormal(median = 1, beta = 1.2)",
        "A factor on the overall bending that the height and the period suggest.";
    Rocking "rocking" FACTOR, "lognormal(median = 1, beta = 1.2)",
        "A factor on the rocking that the height and the period suggest.";
    Hardening "hardening_error" SHIFT, "normal(mean = 0, std = 1.5%)",
        "Added to the declared hardening.";
    Cracking "cracking_odds" FACTOR, "lognormal(median = 25 / 75, beta = 1.3)",
        "The part of `max_cracking` that is lost before yield, over the rest.";
    CrackingOnset "cracking_onset_odds" FACTOR, "lognormal(median = 20 / 80, beta = 1.3)",
        "The `cracking_onset` of the `clough` law, over one less itself.";
    PeakOrientation "peak_orientation_odds" FACTOR, "lognormal(median = 70 / 30, beta = 2)",
        "The `peak_orientation` of the `clough` law, over one less itself.";
    Pinching "pinch_odds" FACTOR, "lognormal(median = 40 / 60, beta = 1.7)",
        "The `pinch` of the `clough` law, over one less itself.";
    Unloading "unloading_odds" FACTOR, "lognormal(median = 35 / 65, beta = 1.5)",
        "The `unloading` of the `clough` law, over one less itself.";
    Deterioration "strength_loss" FACTOR, "lognormal(median = 0.1%, beta = 1.2)",
        "The `deterioration` of the `clough` law.";
    Profile "profile_waves" FACTOR, "lognormal(median = 1, beta = 0.15)",
        "The size of the longest of four cosine waves over the height that reshape the stiffness.";
    StoryScatter "story_scatter" Kind::FRACTION, "0.15",
        "The logarithmic scatter of stiffness and strength between stories, where the building declares none.";
    OpenFirstStory "open_first_story" NUMBER, "0.65",
        "The most that a soft first story has of a typical story's stiffness.";
    BendingHeight "bending_height" Kind::positive(Dimension::LENGTH), "130 m",
        "The height at which a frame bends as much as its stories shear.";
    BendingSpeed "bending_speed" Kind::positive(Dimension::VELOCITY), "200 m/s",
        "The height over the period at which walls bend, and soil rocks, as much as the stories shear.";
    WallFlexure "wall_flexure" NUMBER, "8",
        "A slender wall's strain energy in bending over that in shear.";
    WallHingeShare "wall_hinge_share" Kind::FRACTION, "20%",
        "The share of a wall's bending that comes from the hinge at its foot.";
    WallHingeStrength "wall_hinge_strength" NUMBER, "0.7",
        "The base shear at which that hinge yields, over the declared strength.";
    WallOverstrength "wall_overstrength" Kind::FRACTION, "0.5",
        "The share by which a wall's stories are stronger than declared.";
    RigidityTaper "rigidity_taper" Kind::FRACTION, "60%",
        "The share of its bending rigidity that a building loses from base to roof.";
    MaxCracking "max_cracking" Kind::FRACTION, "80%",
        "The most of its stiffness that a story loses before yield.";
    FixedFoot "fixed_foot" NUMBER, "0.5",
        "The median of `column_foot` where the first story is a regular one, with no stated profile or `alpha`.";
    HeightPower "story_height_power" Kind::not_negative(Dimension::NONE), "1",
        "With no stated profile, a story is softer by this power of its height.";
    SoftChance "soft_story_chance" Kind::FRACTION, "50%",
        "With no stated profile, the chance that the first story is soft, or in an infilled frame open. It is less in a building of under six stories.";
    OtherSystemChance "other_system_chance" Kind::FRACTION, "15%",
        "With no stated profile, the chance that a frame acts as a wall, or a wall as a frame.";
    WeakChance "weak_story_chance" Kind::FRACTION, "20%",
        "The chance that one story is much weaker than the others.";
    WeakStory "weak_story" Kind::positive(Dimension::NONE), "0.65",
        "A factor on that story's strength.";
    LineStiffness "line_stiffness" FACTOR, "lognormal(median = 1, beta = 0.5)",
        "With no stated `eccentricity`, the stiffness on the side with positive offsets over that on the other.";
    LineReach "line_reach_odds" FACTOR, "lognormal(median = 3, beta = 1)",
        "The distance from the centre of the plan to each side's centre of stiffness, over that from there to the edge.";
    LineDifference "line_difference" Kind::FRACTION, "0.7",
        "How far each side's strength, profile and bending differ from the building's, over their spreads.";
    ReadingShare "reading_share" NUMBER, "0.25",
        "How much the records count, from 1 for a building whose models are close to it.";
    DriftError "drift_error" Kind::FRACTION, "0.11",
        "The logarithmic error of a story between sensors, for the ways in which stories differ that nothing tells.";
    PinnedFirstStory "pinned_first_story" NUMBER, "0.6",
        "A factor on a soft first story's stiffness, beside that for its height.";
    WallSpeed "wall_speed" Kind::positive(Dimension::VELOCITY), "40 m/s",
        "A building whose height over its period is much less than this is hardly a wall, unless it is declared as one.";
}

/// An argument that is given holds whatever the building states.
pub fn check(checker: &mut Checker, arguments: &Fields) -> Option<Vec<TermPrior>> {
    let prior = |(&term, field): (&Term, &Field)| {
        if !arguments.is_given(field.name) {
            let mut library =
                |name: &str| Some(marginal(term, &checker.library_value(name, field.kind)?));
            let systems = SYSTEMS.iter().map(|&system| (Fact::System(system), system));
            let facts = FACTS
                .into_iter()
                .chain(systems)
                .chain([(Fact::AnySystem, "system"), (Fact::Old, "old")]);
            let given = |(fact, name): (Fact, &str)| {
                Some((fact, library(&format!("{}_given_{name}", field.name))?))
            };
            return Some(TermPrior {
                given: facts.filter_map(given).collect(),
                otherwise: library(field.name)?,
            });
        }
        let otherwise = marginal(term, &arguments.uncertain(field.name)?);
        let [min, max] =
            if term == Term::Frequency { FREQUENCY_SPREADS } else { [0.0, MAX_SPREAD] };
        // The spread is found from the distribution, so one written at a bound may miss it by rounding.
        if (min - 1e-9..max + 1e-9).contains(&otherwise.spread) {
            return Some(TermPrior { given: Vec::new(), otherwise });
        }
        let message = format!("`{}` needs a spread from {min} to {max}", field.name);
        let fault = Diagnostic::error(codes::OUT_OF_RANGE, message);
        checker.fail(
            fault
                .at(arguments.place_of(field.name), format!("this has {:.2}", otherwise.spread))
                .help(field.advice()),
        )
    };
    TERMS.iter().zip(FIELDS).map(prior).collect::<Vec<_>>().into_iter().collect()
}

/// Keeps the median, and the spread that one standard deviation of each variable gives.
fn marginal(term: Term, value: &Uncertain) -> Marginal {
    let mut variables = BTreeSet::new();
    value.collect_variables(&mut variables);
    let variance = variables.iter().map(|moved| {
        let [low, high] = [-1.0, 1.0]
            .map(|score| value.evaluate(&|variable| if variable == moved { score } else { 0.0 }));
        let range = if term == Term::Hardening { high - low } else { libm::log(high / low) };
        0.25 * range * range
    });
    Marginal { median: value.median(), spread: variance.sum::<f64>().abs().sqrt() }
}
