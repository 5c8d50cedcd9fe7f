//! The fields of a `study` and of the blocks in it.

use crate::schema::{BlockKind, Bounds, Dimension, Field, Kind};

pub static STUDY: BlockKind = BlockKind::single(
    "study",
    "Many runs of this scenario, for `rtle study`: one for every combination of the seeds and of the values of each \
     `vary`. `rtle run` runs the scenario once, as it is written.",
    &[
        Field::optional(
            "seeds",
            Kind::Wholes(0, i64::MAX),
            "1..20",
            "Repeats everything with each of these seeds. Under a `motion`, each draws another true building and \
             another synthetic earthquake.",
        ),
        Field::optional(
            "by",
            Kind::Name("vary"),
            "retrofit",
            "Gives each value of this `vary` curves of its own. Otherwise a curve pools all that is not on its axis.",
        ),
        Field::optional(
            "figures",
            Kind::Texts,
            "[\"building.periods[0]\", \"estimates.main.x.drift[2]\"]",
            "Further numbers or summaries to collect from each run's `report.json`, with list indices from 0.",
        ),
    ],
)
.with_children(&[&VARY, &PORTFOLIO, &PLACEMENT, &HAZARD]);

pub static HAZARD: BlockKind = BlockKind::single(
    "hazard",
    "The site's hazard curve, which gives the expected loss, downtime and deaths in a year. Under a `motion`, with `recovery`, it also compares the building with sensors and without.",
    &[
        Field::required(
            "vary",
            Kind::Name("vary"),
            "shaking",
            "The axis of intensity, weakest first.",
        ),
        Field::required(
            "rates",
            Kind::positive(Dimension::NONE).list(),
            "[0.1, 0.02, 0.002]",
            "The times a year that each of its values is exceeded.",
        ),
        Field::defaulted(
            "inspected_from",
            Kind::not_negative(Dimension::ACCELERATION),
            "0.1 g",
            "The peak ground acceleration from which a building with no sensors is shut until it is inspected.",
        ),
        Field::defaulted(
            "inspection_time",
            Kind::not_negative(Dimension::TIME),
            "7 day",
            "How long that takes. With sensors, it is shut as long after any placard but green.",
        ),
        Field::optional(
            "inspection_cost",
            Kind::not_negative(Dimension::MONEY),
            "8000 USD",
            "What one inspection costs.",
        ),
        Field::optional(
            "monitoring_cost",
            Kind::not_negative(Dimension::MONEY),
            "3000 USD",
            "What the sensors cost in a year.",
        ),
    ],
);

pub static VARY: BlockKind = BlockKind::named(
    "vary",
    "One axis of a study, such as an intensity, a parameter or a suite of records. It takes `set` and `values`, or \
     a `table`.",
    &[
        Field::optional(
            "set",
            Kind::Names("field"),
            "quake.peak",
            "The fields or `let`s that take each value in turn, named as for `--set`.",
        ),
        Field::optional(
            "values",
            Kind::Either(&[
                Kind::Texts,
                Kind::quantity(None, Bounds::Any).list(),
                Kind::Wholes(0, i64::MAX),
            ]),
            "[0.1, 0.2, 0.4] g",
            "Known quantities, a range, or texts. A text is whatever would follow `=` in `--set`: a file's name, a \
             method, a distribution, a list.",
        ),
        Field::optional(
            "table",
            Kind::Text,
            "\"records.csv\"",
            "A CSV file with a row for each value: its `name`, and a column for each field or `let` that it sets.",
        ),
        LABELS,
    ],
);

const LABELS: Field = Field::optional(
    "labels",
    Kind::Texts,
    "[\"address\", \"owner\"]",
    "The table's columns that only describe a row, and set nothing.",
);

pub static PORTFOLIO: BlockKind = BlockKind::single(
    "portfolio",
    "Runs many buildings, adds up their repair costs and ranks them for inspection.",
    &[
        Field::required(
            "table",
            Kind::Text,
            "\"buildings.csv\"",
            "A CSV file with a row for each building: its `name`, a column for each field or `let` that differs from \
             this scenario, and optionally its own `scenario` file and its `occupants`.",
        ),
        LABELS,
        Field::optional(
            "performance",
            Kind::Name("performance"),
            "life_safety",
            "Buildings are ranked by the probability of missing this level. Left out, by that of a placard other \
             than green, or else of missing the first level declared.",
        ),
        Field::defaulted(
            "correlation",
            Kind::FRACTION,
            "0%",
            "How far the uncertainties of any two buildings' costs go together. It widens the total's spread, and \
             leaves its mean alone.",
        ),
        Field::defaulted(
            "shaking_correlation",
            Kind::FRACTION,
            "20%",
            "For buildings that a `site` shakes: the correlation between the errors of the shaking at any two sites, however far apart.",
        ),
        Field::defaulted(
            "shaking_range",
            Kind::positive(Dimension::LENGTH),
            "26 km",
            "The distance at which the rest of that correlation has fallen to 5%.",
        ),
    ],
);

pub static PLACEMENT: BlockKind = BlockKind::single(
    "placement",
    "Finds where 1, 2, … sensors most reduce the first estimator's error against the simulated truth, over all the \
     study's cases. Sensors at the base stay; the others are replaced.",
    &[
        Field::required(
            "budget",
            Kind::Whole(1, 32),
            "3",
            "The most sensors to place. One sensor reads every direction that has a `motion`.",
        ),
        Field::optional(
            "levels",
            Kind::Wholes(0, i64::MAX),
            "[1..4, 7]",
            "Where a sensor may go; if left out, on any level that has none.",
        ),
        Field::optional(
            "keep",
            Kind::Names("sensor"),
            "roof",
            "Sensors above the base that stay, outside the budget.",
        ),
        Field::defaulted(
            "error",
            Kind::Choice(&["drift", "cost"]),
            "drift",
            "What is to be estimated best: every story's peak drift, or the mean repair cost.",
        ),
        Field::defaulted(
            "layouts",
            Kind::Whole(1, 100_000),
            "200",
            "The most layouts to try for each number of sensors. Where there are more, the best layouts with one \
             sensor fewer are extended.",
        ),
    ],
);
