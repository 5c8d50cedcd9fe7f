//! The blocks on damage and loss, field by field.

mod assembly;
mod building;
mod performance;
mod placard;
mod recovery;
mod typical;

pub use assembly::{ASSEMBLY, CATALOG, INVENTORY, OUTCOME, REPAINTING, STATE};
pub use building::{COLLAPSE, DEMANDS, IRREPARABLE, LOSS};
pub use performance::{
    ACTION, DECISION, GRADES, INSPECTION, INSPECTION_PLAN, PERFORMANCE, SUBSYSTEM, SUBSYSTEMS, TERM,
};
pub use placard::{COMPONENT_CLASS, EARLIER, ERA, PLACARD, STRUCTURAL_SYSTEM};
pub use recovery::{CASUALTIES, FALLING_HAZARD, OCCUPANCY_CLASS, RECOVERY, REPAIR_WORK};
pub use typical::{PRICES, TYPICAL, TYPICAL_COSTS, TYPICAL_PART};

use crate::schema::{Bounds, Dimension, Kind};

pub const MAX_STORIES: usize = 1000;

const STORY: Kind = Kind::Whole(1, MAX_STORIES as i64);
const RATIO: Kind = Kind::not_negative(Dimension::NONE);
const MONEY: Kind = Kind::not_negative(Dimension::MONEY);
const CAPACITY: Kind = Kind::quantity(None, Bounds::Positive).uncertain();
const UNIT_COSTS: Kind = Kind::Choice(&["per_type", "per_group", "per_unit"]);
const DEMAND: Kind = Kind::Either(&[
    Kind::Choice(&[
        "drift",
        "acceleration",
        "velocity",
        "residual_drift",
        "roof_drift",
        "ground_acceleration",
        "padi",
        "shear_ratio",
    ]),
    Kind::Text,
]);
