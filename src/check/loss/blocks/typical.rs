//! The typical inventory, and the figures that it is made from.

use super::RATIO;
use crate::schema::{BlockKind, Dimension, Field, Kind};

pub static TYPICAL: BlockKind = BlockKind::single(
    "typical",
    "An inventory and a value that are typical of the building's `plan`, `occupancy`, `system` and `year`: by Hazus, or by FEMA P-58's normative quantities where there is a `catalog`. A building with no inventory gets them without this block. With it, the scenario's own inventories are added to them.",
    &[
        Field::optional(
            "catalog",
            Kind::Name("catalog"),
            "p58",
            "FEMA P-58's tables. Left out, it is the first catalog that has no `occupancy`, if there is one.",
        ),
        Field::optional(
            "anchored",
            Kind::Flag,
            "true",
            "Whether ceilings, pipes and machines are braced and anchored. Left out, it is drawn, with a chance that depends on the `year`.",
        ),
        Field::optional(
            "without",
            Kind::Names("part"),
            "[elevators, chillers]",
            "The parts that the building does not have. `rtle inventory` shows their names.",
        ),
    ],
);

pub static PRICES: BlockKind = BlockKind::single(
    "prices",
    "The year of the scenario's prices, and the building's value at those prices. `loss.cost_index` multiplies both.",
    &[
        Field::optional("year", Kind::Whole(1900, 2200), "2018", "It is stated beside the cost."),
        Field::optional(
            "building_value",
            Kind::positive(Dimension::MONEY).uncertain(),
            "7000000 USD",
            "The replacement cost, unless `loss` gives one.",
        ),
    ],
);

const SHARES: Kind = Kind::positive(Dimension::NONE).list();

pub static TYPICAL_COSTS: BlockKind = BlockKind::named(
    "typical_costs",
    "What a building with the `occupancy` of that name is worth, and what its repair costs. It takes the place of the block in `std.typical_costs`.",
    &[
        Field::required(
            "value",
            Kind::positive(Dimension { length: -2, ..Dimension::MONEY }),
            "176.29 USD/ft^2",
            "Its replacement cost, for the gross floor.",
        ),
        Field::required(
            "structure",
            SHARES,
            "[0.4%, 1.9%, 9.6%, 19.2%]",
            "The shares of that value that slight, moderate, extensive and complete damage to the whole structure cost.",
        ),
        Field::required(
            "finishes",
            SHARES,
            "[0.7%, 3.3%, 16.4%, 32.9%]",
            "The same for what drift damages, such as partitions and cladding.",
        ),
        Field::required(
            "services",
            SHARES,
            "[0.9%, 4.8%, 14.4%, 47.9%]",
            "The same for what acceleration damages, such as ceilings and machines.",
        ),
    ],
);

pub static TYPICAL_PART: BlockKind = BlockKind::named(
    "typical_part",
    "One kind of FEMA P-58 component in a typical building. It takes the place of the block in `std.typical_parts`, or adds to them.",
    &[
        Field::optional(
            "component",
            Kind::Texts,
            "\"C.30.32.001a\"",
            "Its ID; or one for each of `sizes`.",
        ),
        Field::optional(
            "anchored",
            Kind::Texts,
            "\"C.30.32.003a\"",
            "The same where it is braced or anchored.",
        ),
        Field::optional(
            "in_wood",
            Kind::Texts,
            "\"C.10.11.011a\"",
            "In place of `component`, in a wood building.",
        ),
        Field::optional(
            "older",
            Kind::Texts,
            "\"D.10.14.012\"",
            "In place of `component`, in a building that is not of the high code.",
        ),
        Field::optional(
            "unit",
            Kind::Unit(None),
            "ft",
            "That of `amounts`. Left out, they are counts, or in the unit of `sizes`.",
        ),
        Field::optional(
            "sizes",
            SHARES,
            "[75, 250]",
            "The rising capacities of one machine. The building gets a whole number of the largest that it can fill.",
        ),
        Field::defaulted(
            "placed",
            Kind::Choice(&[
                "each_story",
                "both_directions",
                "stairwells",
                "outer_walls",
                "roofing",
                "ground",
                "roof",
                "shafts",
            ]),
            "each_story",
            "`both_directions` halves each story's amount between x and y, and `stairwells` does so with whole stairs. `outer_walls` and `roofing` take the amount as a share of those areas. The last three count whole machines for the building and place them once. One story has no stairwells or shafts.",
        ),
        Field::optional(
            "blocks",
            Kind::Whole(1, 1000),
            "16",
            "Cuts each story's amount into this many units.",
        ),
        Field::required(
            "amounts",
            RATIO.list(),
            "[8 of 0.1]",
            "The median for each square foot of floor, for each `occupancy` in the order of that field's words.",
        ),
        Field::required(
            "dispersions",
            RATIO.list(),
            "[8 of 0.2]",
            "Their log standard deviations.",
        ),
    ],
);
