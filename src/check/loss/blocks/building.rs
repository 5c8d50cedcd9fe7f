//! What concerns the building as a whole.

use super::{CAPACITY, DEMAND, MONEY, RATIO, STORY, UNIT_COSTS};
use crate::schema::{BlockKind, Dimension, Field, Kind};

const DRIFTS: Kind = RATIO.uncertain().list();
const ACCELERATIONS: Kind = Kind::not_negative(Dimension::ACCELERATION).uncertain().list();
const VELOCITIES: Kind = Kind::not_negative(Dimension::VELOCITY).uncertain().list();
const DRAWN: Kind = Kind::Choice(&["once", "per_story"]);
const POSITIVE: Kind = Kind::positive(Dimension::NONE).uncertain();

pub static DEMANDS: BlockKind = BlockKind::single(
    "demands",
    "Peak responses that are known from elsewhere, in place of sensors. A `building` beside them gives only its stories, `system` and `year`. A demand given once serves both directions.",
    &[
        Field::optional("drift", DRIFTS, "[0.4%, 0.9%]", "Stories 1..n."),
        Field::optional("acceleration", ACCELERATIONS, "[0.2, 0.3, 0.4] g", "Levels 0..n."),
        Field::optional("velocity", VELOCITIES, "[0.2, 0.3, 0.4] m/s", "Levels 0..n."),
        Field::optional("residual_drift", DRIFTS, "[0%, 0.2%]", "Stories 1..n."),
        Field::optional(
            "roof_drift",
            RATIO.uncertain(),
            "0.6%",
            "The roof's displacement over its height.",
        ),
        Field::optional("drift_y", DRIFTS, "[0.3%, 0.5%]", "In y, where that differs."),
        Field::optional(
            "acceleration_y",
            ACCELERATIONS,
            "[0.1, 0.2, 0.3] g",
            "In y, where that differs.",
        ),
        Field::optional(
            "velocity_y",
            VELOCITIES,
            "[0.1, 0.2, 0.3] m/s",
            "In y, where that differs.",
        ),
        Field::optional("residual_drift_y", DRIFTS, "[0%, 0.1%]", "In y, where that differs."),
        Field::optional("roof_drift_y", RATIO.uncertain(), "0.4%", "In y, where that differs."),
        Field::optional("stories", STORY, "7", "Their number, where no list tells it."),
        Field::optional(
            "file",
            Kind::Text,
            "\"demands.csv\"",
            "A pelicun demand sample, whose rows are taken in turn, or a table of distributions.",
        ),
        Field::optional(
            "unit",
            Kind::Unit(Some(Dimension::ACCELERATION)),
            "in/s^2",
            "Of the accelerations in a file that states no units. Its velocities are in the same length a second.",
        ),
        Field::optional(
            "ground_level",
            Kind::Whole(0, 1),
            "1",
            "The number that the file gives to the ground's acceleration and velocity. pelicun's is 0.",
        ),
        Field::optional(
            "correlation",
            Kind::FRACTION,
            "100%",
            "Between any two demands in a table of distributions. Left out, they are independent, as in pelicun.",
        ),
        Field::optional("sha256", Kind::Text, "\"9f86d081…\"", "Pins that file."),
    ],
);

pub static COLLAPSE: BlockKind = BlockKind::single(
    "collapse",
    "A collapse fragility, besides any collapse of the structural model.",
    &[
        Field::defaulted(
            "demand",
            DEMAND,
            "drift",
            "Text such as \"SA_1.0\" names a type in a demand file.",
        ),
        Field::required(
            "capacity",
            CAPACITY,
            "lognormal(median = 6%, beta = 0.4)",
            "The demand at which the building collapses.",
        ),
        Field::defaulted(
            "drawn",
            DRAWN,
            "per_story",
            "Whether the building has one capacity, or each story and direction its own. A `let` is always one draw.",
        ),
    ],
);

pub static IRREPARABLE: BlockKind = BlockKind::single(
    "irreparable",
    "Residual drift that condemns the building.",
    &[
        Field::required(
            "capacity",
            POSITIVE,
            "lognormal(median = 1%, beta = 0.3)",
            "The residual drift beyond repair.",
        ),
        Field::optional(
            "yield_drift",
            POSITIVE,
            "0.75%",
            "Estimates the residual drift from the peak by the rule of FEMA P-58, in place of using a known one.",
        ),
        Field::defaulted(
            "drawn",
            DRAWN,
            "once",
            "FEMA P-58 holds one capacity against the largest residual drift. pelicun draws one for each story and direction, which condemns a tall building far more often.",
        ),
        Field::defaulted("scatter", RATIO, "0.2", "The log standard deviation of that estimate."),
    ],
);

pub static LOSS: BlockKind = BlockKind::single(
    "loss",
    "How repairs add up to a total, and when the building is replaced instead.",
    &[
        Field::defaulted("overhead", RATIO.uncertain(), "0%", "The contractor's overhead and profit, as a share of the repairs."),
        Field::optional("cost_index", POSITIVE, "1.45", "Multiplies every price that is written in money, for the year and the region, and a typical building's value."),
        Field::defaulted("strict", Kind::Flag, "false", "Makes an error of whatever would be left out of the cost, such as a component that the catalog marks incomplete."),
        Field::optional("unit_costs", UNIT_COSTS, "per_unit", "How often each price is drawn in a simulation: once for the type (the default, but for catalogs), once for each story and direction, or once for each unit."),
        Field::optional("replacement_cost", Kind::positive(Dimension::MONEY).uncertain(), "7000000 USD", "What a lost building costs, with no further overhead. Without it, a collapse is charged every unit's worst state."),
        Field::optional("replacement_time", Kind::positive(Dimension::TIME).uncertain(), "9000 day", "The labour of replacing the building."),
        Field::optional("replacement_threshold", POSITIVE, "50%", "The building is replaced if repair would cost more than this share of `replacement_cost`. Without it, nothing caps the repairs."),
        Field::optional("replacement_time_threshold", POSITIVE, "50%", "The same for the serial repair time and `replacement_time`."),
        Field::optional("deductible", MONEY, "250000 USD", "The report gives the probability of a greater cost, and the mean excess."),
        Field::optional("budget", MONEY, "1000000 USD", "The report gives the same for this."),
        Field::defaulted("fuzzy_rule", Kind::Choice(&["monotone", "printed"]), "monotone", "What `at most TERM` means. `monotone` is met in full up to the end of the term's plateau. `printed` is equation 3-14 of Porter and others, under which less damage can score worse."),
    ],
)
.with_children(&[&COLLAPSE, &IRREPARABLE]);
