//! The fields of a `building`.

use super::laws;
use crate::schema::{BlockKind, Dimension, Field, Kind, Signature};

pub const MAX_STORIES: usize = 300;

const RATIO: Kind = Kind::FRACTION.uncertain();
const FACTORS: Kind = Kind::positive(Dimension::NONE).uncertain().list();

static MODAL: Signature = Signature::new(
    "modal",
    "The same damping ratio in every mode.",
    &[Field::required("ratio", RATIO, "3%", "The share of critical damping.")],
)
.by_position();

static RAYLEIGH: Signature = Signature::new(
    "rayleigh",
    "Damping as a sum of multiples of the mass and of the initial stiffness.",
    &[
        Field::defaulted(
            "mass",
            Kind::not_negative(Dimension::FREQUENCY).uncertain(),
            "0 s^-1",
            "The factor of the mass.",
        ),
        Field::defaulted(
            "stiffness",
            Kind::not_negative(Dimension::TIME).uncertain(),
            "0 s",
            "The factor of the stiffness.",
        ),
    ],
);

static BEARINGS: Signature = Signature::new(
    "bearings",
    "All the bearings of an isolation layer together, as a bilinear loop. It suits lead-rubber bearings and friction \
     pendulums. What is left out takes a wide default.",
    &[
        Field::optional(
            "period",
            Kind::positive(Dimension::TIME).uncertain(),
            "2.5 s",
            "The period of the building as a rigid body on their stiffness after yield.",
        ),
        Field::optional(
            "strength",
            RATIO,
            "6%",
            "Their force at zero displacement over the weight that they carry: the lead's strength, or the friction.",
        ),
        Field::optional(
            "yield_displacement",
            Kind::positive(Dimension::LENGTH).uncertain(),
            "15 mm",
            "The displacement at which they yield or slide.",
        ),
        Field::optional("damping", RATIO, "3%", "Their viscous damping ratio at that period."),
        Field::optional(
            "capacity",
            Kind::positive(Dimension::LENGTH),
            "45 cm",
            "The displacement that they and the gap around the building allow. The placard is judged against it.",
        ),
    ],
);

const STORIES: Kind = Kind::Wholes(1, MAX_STORIES as i64);

/// What may differ between directions, and between the declared building and a simulated true one.
pub const PROPERTIES: [Field; 15] = [
    Field::optional(
        "mass",
        Kind::positive(Dimension::MASS).uncertain().list(),
        "[120, 5 of 102, 96] t",
        "Of each floor, from level 1 to the roof.",
    ),
    Field::optional(
        "weight",
        Kind::positive(Dimension::FORCE).uncertain().list(),
        "1200 kip",
        "Of each floor, in place of `mass`.",
    ),
    Field::optional(
        "stiffness",
        Kind::positive(Dimension::STIFFNESS).uncertain().list(),
        "[100, 120, 98, 4 of 80] MN/m",
        "Initial shear stiffness of each story.",
    ),
    Field::optional(
        "period",
        Kind::positive(Dimension::TIME).uncertain(),
        "lognormal(median = 1 s, beta = 0.2)",
        "The first period on a fixed base, in place of `stiffness`. With neither, it is guessed from the height.",
    ),
    Field::optional(
        "profile",
        FACTORS,
        "[0.6, 6 of 1]",
        "The stories' stiffnesses in proportion, where a period sets their scale. Left out, they taper upwards.",
    ),
    Field::optional(
        "alpha",
        Kind::positive(Dimension::NONE).uncertain(),
        "2.8",
        "Adds an elastic column over the whole height, making a shear-flexure beam with `alpha = H sqrt(GA / EI)`: \
         under 1.5 for walls, 1.5 to 5 for dual systems, 5 to 20 for frames.",
    ),
    Field::optional(
        "damping",
        Kind::Either(&[RATIO, Kind::Call(|| vec![&MODAL, &RAYLEIGH])]),
        "5%",
        "A plain ratio is Rayleigh damping on the initial stiffness, matched at modes 1 and 3 (or the last).",
    ),
    Field::optional(
        "spring",
        Kind::Call(laws::springs),
        "bilinear(strength = 1500 kN, hardening = 5%)",
        "How a story's force follows its drift. Left out, the stories are bilinear and of unknown strength.",
    ),
    Field::optional(
        "yield_drift",
        FACTORS,
        "0.6%",
        "The drift ratio at which each story yields, in place of the spring's `strength`.",
    ),
    Field::optional(
        "damper",
        Kind::Call(laws::dampers),
        "viscous(coefficient = 30 MN*s/m)",
        "The dampers beside each story's spring. A list has one value for each story that has dampers.",
    ),
    Field::optional(
        "dampers",
        STORIES,
        "1..9",
        "The stories that have dampers. With no `damper` or `added_damping`, their kind and size are unknown. Left out, a `damper` is in every story.",
    ),
    Field::optional(
        "added_damping",
        RATIO,
        "15%",
        "The damping ratio that viscous dampers add to the first mode, in place of a `damper`.",
    ),
    Field::optional(
        "isolator",
        Kind::Call(|| vec![&BEARINGS]),
        "bearings(period = 2.5 s, strength = 6%, capacity = 45 cm)",
        "The bearings of the story that `isolation` names.",
    ),
    Field::optional(
        "p_delta",
        Kind::Flag,
        "true",
        "Whether the floors' weight acts through the drifts. The `stiffness` or `period` is then that without this effect.",
    ),
    Field::optional(
        "collapse_drift",
        Kind::positive(Dimension::NONE),
        "6%",
        "The drift ratio past which a model counts as collapsed. Linear stories have none unless it is given.",
    ),
];

pub const SYSTEMS: &[&str] = &[
    "steel_moment_frame",
    "steel_braced_frame",
    "concrete_frame",
    "concrete_wall",
    "infilled_frame",
    "precast",
    "reinforced_masonry",
    "unreinforced_masonry",
    "wood",
];

const SYSTEM: Field = Field::optional(
    "system",
    Kind::Choice(SYSTEMS),
    "concrete_frame",
    "What resists sideways forces. It sets the defaults of the model, and the drifts at which the structure counts as damaged and as unsafe.",
);

const ECCENTRICITY: Field = Field::optional(
    "eccentricity",
    Kind::signed(Dimension::LENGTH).uncertain(),
    "normal(mean = -4 m, std = 1 m)",
    "The offset of the centre of rigidity from the centre of the `plan`, across the direction, as a sensor's `offset` is measured.",
);

/// What holds for the building as a whole.
const FACTS: [Field; 10] = [
    Field::required(
        "height",
        Kind::positive(Dimension::LENGTH).list(),
        "[4 m, 6 of 3 m]",
        "Of each story, from the bottom.",
    ),
    Field::optional(
        "stories",
        Kind::Whole(1, MAX_STORIES as i64),
        "7",
        "The number of stories, where no list shows it.",
    ),
    Field::optional(
        "floors",
        Kind::Texts,
        r#"["Ground", "2", "Roof"]"#,
        "What people call each level, from the base to the roof. They are only labels.",
    ),
    Field::optional(
        "year",
        Kind::Whole(1000, 2200),
        "1980",
        "The year of its design, or of a full seismic retrofit. Older buildings are damaged at smaller drifts.",
    ),
    Field::optional(
        "design_level",
        Kind::Choice(&crate::ir::loss::DESIGN_LEVELS),
        "low_code",
        "Hazus's seismic design level. Left out, it follows from the `year` as it would in California.",
    ),
    Field::optional(
        "plan",
        Kind::positive(Dimension::LENGTH).list(),
        "[40, 20] m",
        "Its length along x, then along y. Drifts are then also given along its edges. With an `occupancy`, it gives the number of people, and so casualties.",
    ),
    Field::optional(
        "basement",
        STORIES,
        "1..2",
        "The stories below the ground, whose walls make them far stiffer.",
    ),
    Field::optional(
        "podium",
        STORIES,
        "1..4",
        "The stories of a wider, stiffer and heavier base under a tower.",
    ),
    Field::optional(
        "isolation",
        STORIES,
        "1",
        "The story that is an isolation layer. Its `drift` is its displacement over its height, and is judged against the bearings' capacity.",
    ),
    Field::optional(
        "occupancy",
        Kind::Choice(&[
            "office",
            "residential",
            "hotel",
            "school",
            "hospital",
            "retail",
            "warehouse",
            "laboratory",
        ]),
        "office",
        "What it is used for. That sets who is inside at each hour, and what they need in order to return.",
    ),
];

const RESPONSES: Field = Field::optional(
    "responses",
    Kind::Text,
    "\"opensees_runs.csv\"",
    "A table of peak responses from your own program, one row for each model. `prior` and `peak_weighting` then use its rows instead of running models.",
);

const IN_ONE_DIRECTION: [Field; 18] = joined(&PROPERTIES, &[RESPONSES, SYSTEM, ECCENTRICITY]);

/// The fields of both lists in turn.
pub const fn joined<const COUNT: usize>(first: &[Field], second: &[Field]) -> [Field; COUNT] {
    assert!(first.len() + second.len() == COUNT);
    let (mut all, mut index) = ([first[0]; COUNT], 0);
    while index < COUNT {
        all[index] = if index < first.len() { first[index] } else { second[index - first.len()] };
        index += 1;
    }
    all
}

pub static X: BlockKind = BlockKind::single(
    "x",
    "Properties along x alone, which replace those given for both directions.",
    &IN_ONE_DIRECTION,
);
pub static Y: BlockKind = BlockKind::single(
    "y",
    "Properties along y alone, which replace those given for both directions.",
    &IN_ONE_DIRECTION,
);

pub static BUILDING: BlockKind = BlockKind::named(
    "building",
    "The building as it is known before the earthquake. Only `height` is needed: what is left out takes a wide \
     default, which the report lists. A property given once serves both directions.",
    &joined::<28>(&FACTS, &IN_ONE_DIRECTION),
)
.with_children(&[&X, &Y]);
