//! What can be damaged, and how much of it there is.

use super::{
    CAPACITY, DEMAND, GRADES, MAX_STORIES, MONEY, RATIO, REPAIR_WORK, SUBSYSTEMS, UNIT_COSTS,
};
use crate::schema::{BlockKind, Bounds, Dimension, Field, Kind, Signature};

static CURVE: Signature = Signature::new(
    "curve",
    "Straight lines between points, from 0 at no demand, and level after the last.",
    &[
        Field::required(
            "demands",
            Kind::quantity(None, Bounds::NotNegative).list(),
            "[0.2%, 1%, 3%]",
            "Rising.",
        ),
        Field::required(
            "fractions",
            Kind::FRACTION.list(),
            "[0%, 50%, 100%]",
            "One for each demand, never falling.",
        ),
    ],
);
const A_CURVE: Kind = Kind::Call(|| vec![&CURVE]);

const COST: Field = Field::optional(
    "cost",
    MONEY.uncertain(),
    "lognormal(median = 88 USD, beta = 0.2)",
    "Of repairing one `per` of the assembly. With none, the repair is free.",
);
const COST_RATIO: Field = Field::optional(
    "cost_ratio",
    RATIO.uncertain(),
    "43%",
    "In place of `cost`: the share of the building's replacement cost that one `per` costs to repair. With an inventory's `share`, that makes it a share of the element's own value.",
);
const TIME: Field = Field::optional(
    "time",
    Kind::not_negative(Dimension::TIME).uncertain(),
    "2 day",
    "The labour to repair one `per`, a `day` being a worker-day.",
);
const QUANTITIES: Field = Field::optional(
    "quantities",
    Kind::quantity(None, Bounds::NotNegative).list(),
    "[100, 1000] ft",
    "Economy of scale: rising quantities to be repaired, at which the factors apply. Between them the factors follow a straight line.",
);
const COST_FACTORS: Field = Field::optional(
    "cost_factors",
    RATIO.list(),
    "[100%, 53%]",
    "On the cost, at each of `quantities`.",
);
const TIME_FACTORS: Field = Field::optional(
    "time_factors",
    RATIO.list(),
    "[100%, 54%]",
    "On the time, at each of `quantities`.",
);
const MEANS_COLLAPSE: Field = Field::defaulted(
    "collapse",
    Kind::Flag,
    "false",
    "Whether one unit with this damage means that the building has collapsed.",
);

pub static OUTCOME: BlockKind = BlockKind::named(
    "outcome",
    "One of the forms that a state's damage can take, with its own repair.",
    &[
        Field::required(
            "probability",
            Kind::FRACTION,
            "80%",
            "Given the state. Those of exclusive outcomes add up to 100%.",
        ),
        COST,
        COST_RATIO,
        TIME,
        QUANTITIES,
        COST_FACTORS,
        TIME_FACTORS,
        MEANS_COLLAPSE,
    ],
)
.with_children(&[&REPAIR_WORK]);

pub static STATE: BlockKind = BlockKind::named(
    "state",
    "A damage state, the least severe first. A unit is in the worst state whose capacity the demand exceeds, and pays for that one alone.",
    &[
        Field::optional("capacity", CAPACITY, "lognormal(median = 0.39%, beta = 0.17)", "The demand at which a unit reaches the state. It is drawn for each unit, at the same percentile in all its states. A `let` that multiplies it is one draw for the whole building."),
        Field::optional("fragility", A_CURVE, "curve(demands = [0.2%, 1%], fractions = [0%, 100%])", "In place of `capacity`: the probability of this state or a worse one, point by point."),
        Field::optional("shear_capacity", Kind::positive(Dimension::NONE).uncertain(), "lognormal(median = 1, beta = 0.15)", "For a frame member: the shear ratio at which it also reaches the state, whatever its other demand."),
        Field::optional("grade", Kind::Choice(&GRADES), "severe", "What the state means in the assembly's `subsystem`. A state that is named like a grade has that grade. Otherwise a structural assembly's last state is severe, the one before moderate and the rest light; other assemblies' states are light, moderate and severe in turn."),
        COST, COST_RATIO, TIME, QUANTITIES, COST_FACTORS, TIME_FACTORS, MEANS_COLLAPSE,
        Field::defaulted("outcomes", Kind::Choice(&["exclusive", "simultaneous"]), "exclusive", "Whether a unit has exactly one of the `outcome`s, or each independently but at least one."),
    ],
)
.with_children(&[&OUTCOME, &REPAIR_WORK]);

const CORRELATION: Field = Field::defaulted(
    "correlation",
    Kind::FRACTION,
    "0%",
    "Between the capacities of any two units of one type, as normal scores.",
);
const DRAWN: Field = Field::optional(
    "unit_costs",
    UNIT_COSTS,
    "per_unit",
    "How often each price is drawn in a simulation: once for the type, once for each story and direction, or once for each unit. Overrides the `loss` block.",
);
const COST_CORRELATION: Field = Field::defaulted(
    "cost_correlation",
    Kind::FRACTION,
    "0%",
    "Between the draws of one price, where it is drawn more than once.",
);
const COST_TIME_CORRELATION: Field = Field::defaulted(
    "cost_time_correlation",
    Kind::FRACTION,
    "0%",
    "Between a repair's cost and its time.",
);
const ECONOMY: Field = Field::defaulted(
    "economy",
    Kind::Choice(&["building", "story"]),
    "building",
    "Where the damaged quantity is summed that earns an economy of scale.",
);
const ACROSS_STATES: Field = Field::defaulted(
    "economy_across_states",
    Kind::Flag,
    "false",
    "Whether that quantity is also summed over the damage states.",
);

pub static ASSEMBLY: BlockKind = BlockKind::named(
    "assembly",
    "A type of thing that can be damaged, with a `state` for each degree of damage.",
    &[
        Field::required("demand", DEMAND, "drift", "The peak response that damages it. `padi` (the Park-Ang index) and `shear_ratio` are those of a frame member. Text such as \"LR\" names a type in a demand file."),
        Field::defaulted("per", Kind::quantity(None, Bounds::Positive), "1", "The size of one unit, which is also the quantity that one price buys."),
        Field::optional("subsystem", Kind::Choice(&SUBSYSTEMS), "structure", "What it is part of, for the placard and the library's levels. Frame members, and whatever has a state that means collapse, are `structure` unless this says otherwise."),
        Field::defaulted("whole_story", Kind::Flag, "false", "Whether it prices a story's structure as the placard judges it. Its states are then Hazus's slight, moderate, extensive and complete, and perhaps collapse, and take their capacities from the building's `system` and `year`."),
        Field::defaulted("direction", Kind::Choice(&["x", "y", "larger"]), "larger", "The direction that it feels, or the larger of those that are known."),
        Field::defaulted("nondirectional_factor", Kind::positive(Dimension::NONE), "1", "Multiplies the demand where the direction is `larger`."),
        Field::defaulted("mounted", Kind::Choice(&["floor", "ceiling"]), "floor", "For acceleration and velocity: whether on story n it feels level n − 1 or level n."),
        Field::optional("vulnerability", A_CURVE, "curve(demands = [0.2%, 1%, 3%], fractions = [0%, 50%, 100%])", "In place of states: the mean repair cost as a share of the element's value. It becomes one state, `lost`, which costs the whole value and has that probability."),
        Field::optional("cost_ratio", RATIO.uncertain(), "lognormal(mean = 100%, cov = 0.2)", "With `vulnerability`: what that state costs, as a share of the element's value. 100% if left out."),
        CORRELATION, DRAWN, COST_CORRELATION, COST_TIME_CORRELATION, ECONOMY, ACROSS_STATES,
    ],
)
.with_children(&[&STATE]);

pub static CATALOG: BlockKind = BlockKind::named(
    "catalog",
    "FEMA P-58 or Hazus components, from tables in pelicun's layout. Prices are drawn `per_group` unless the scenario says otherwise.",
    &[
        Field::optional(
            "fragility",
            Kind::Text,
            "\"fragility.csv\"",
            "The table of limit states, which only loss functions can do without. A `.json` file of the same name beside it gives the descriptions.",
        ),
        Field::optional(
            "repair",
            Kind::Text,
            "\"consequence_repair.csv\"",
            "The table of repair costs and times, or of loss functions. With none, there is damage but no cost.",
        ),
        Field::optional(
            "additions",
            Kind::Texts,
            "[\"more_fragility.csv\", \"loss_functions.csv\"]",
            "Further tables of any of the three kinds. Their rows take the place of those with the same ID.",
        ),
        Field::optional("fragility_sha256", Kind::Text, "\"9f86d081…\"", "Pins the first table."),
        Field::optional("repair_sha256", Kind::Text, "\"9f86d081…\"", "Pins the second table."),
        Field::optional(
            "occupancy",
            Kind::Text,
            "\"COM4\"",
            "For Hazus: the occupancy class, which picks the rows of the repair table.",
        ),
        Field::optional(
            "nondirectional_factor",
            Kind::positive(Dimension::NONE),
            "1.2",
            "Multiplies the larger direction's demand, for components that have no direction. Left out, it is 1.2, or 1 with an `occupancy`.",
        ),
        Field::optional(
            "cost_index",
            Kind::positive(Dimension::NONE),
            "1.45",
            "Multiplies the table's prices, for the year and the region.",
        ),
        Field::optional(
            "exchange_rate",
            Kind::positive(Dimension::MONEY),
            "0.92 EUR",
            "What one of the table's currency is worth in the scenario's.",
        ),
        CORRELATION,
        DRAWN,
        COST_CORRELATION,
        COST_TIME_CORRELATION,
        ECONOMY,
        ACROSS_STATES,
    ],
);

pub static INVENTORY: BlockKind = BlockKind::named(
    "inventory",
    "How much of an assembly the building holds, and where. It names an `assembly`, or a `catalog` with a `component` or a `file`, or states a `damage_factor`.",
    &[
        Field::optional("assembly", Kind::Name("assembly"), "drywall", "Its type."),
        Field::optional(
            "catalog",
            Kind::Name("catalog"),
            "p58",
            "The catalog that holds its types.",
        ),
        Field::optional(
            "component",
            Kind::Text,
            "\"C.10.11.001a\"",
            "Its type, by its ID in the catalog.",
        ),
        Field::optional(
            "file",
            Kind::Text,
            "\"components.csv\"",
            "A pelicun component file, which gives types, places and quantities.",
        ),
        Field::optional("sha256", Kind::Text, "\"9f86d081…\"", "Pins that file."),
        Field::optional(
            "stories",
            Kind::Wholes(1, MAX_STORIES as i64),
            "1..7",
            "Left out, all of them. One more than the top story is the roof.",
        ),
        Field::optional(
            "quantity",
            Kind::quantity(None, Bounds::NotNegative).uncertain().list(),
            "[3520, 6 of 3696] ft^2",
            "On each of those stories. It is cut into units of the assembly's `per`, a remainder being one smaller unit, and each is damaged independently.",
        ),
        Field::optional(
            "share",
            Kind::FRACTION.uncertain().list(),
            "[2.6%, 6 of 1.8%]",
            "In place of `quantity`: its value on each story, as a share of the building's replacement cost. It is one unit.",
        ),
        Field::optional(
            "lines",
            Kind::signed(Dimension::LENGTH).list(),
            "[-18, 18] m",
            "The offsets of the column lines that share the quantity equally, across its `direction`. Left out, it is spread over the plan, and feels the root mean square of the drift across it.",
        ),
        Field::optional(
            "blocks",
            Kind::Whole(1, 1_000_000),
            "4",
            "Cuts each story's quantity into this many equal units instead.",
        ),
        Field::optional(
            "direction",
            Kind::Choice(&["x", "y", "larger", "each"]),
            "x",
            "Overrides the assembly's. With `each`, there is the whole quantity in x and again in y.",
        ),
        Field::optional(
            "members",
            Kind::Choice(&["columns", "beams", "all"]),
            "columns",
            "Makes each of these members of the frames one unit, which feels its own demands. `quantity` is then that of one member, and one `per` if left out.",
        ),
        Field::optional(
            "damage_factor",
            Kind::FRACTION.uncertain().list(),
            "[34.1%, 41.9%]",
            "In place of a type: the repair cost on each story as a share of the value, known from elsewhere.",
        ),
        Field::optional(
            "correlation",
            Kind::FRACTION,
            "50%",
            "Between the capacities of any two of its units; no less than its assembly's.",
        ),
        Field::optional(
            "replaces",
            Kind::Names("part"),
            "partitions",
            "The parts of the typical inventory that this one stands for. The others stay.",
        ),
        Field::optional(
            "inspection_cost",
            Kind::positive(Dimension::MONEY),
            "400 USD",
            "Of opening up one unit, for the inspection plan.",
        ),
    ],
);

pub static REPAINTING: BlockKind = BlockKind::named(
    "repainting",
    "Rooms or faces that are repainted whole if any unit in them is damaged. On each story, the units are spread evenly over the lines of sight.",
    &[
        Field::required(
            "inventories",
            Kind::Names("inventory"),
            "[partitions, finishes]",
            "What is painted. With a state, as in `partitions.significant`, lesser damage needs no paint.",
        ),
        Field::required(
            "lines_of_sight",
            Kind::Whole(1, 1000),
            "11",
            "Their number on each story.",
        ),
        Field::required(
            "area",
            Kind::not_negative(Dimension::AREA).uncertain().list(),
            "690 ft^2",
            "Painted in one line of sight, for each story that holds those inventories.",
        ),
        Field::required(
            "cost",
            Kind::not_negative(Dimension { length: -2, ..Dimension::MONEY }).uncertain(),
            "1.52 USD/ft^2",
            "Of painting.",
        ),
    ],
);
