//! Assemblies, inventories, performance levels, inspections and given demands.

mod accounting;
mod assembly;
mod blocks;
mod capacity;
mod casualties;
mod classes;
mod demands;
pub mod earlier;
mod inspection;
mod inventory;
mod occupancy;
mod omissions;
mod pelicun;
mod performance;
mod placard;
mod placement;
mod recovery;
mod requirements;
mod selection;
mod subsystems;
mod systems;
mod typical;

pub use pelicun::search;
pub use systems::height_class;
pub use typical::{Draft, add_typical_inventory};

use super::{Blocks, Checker, codes};
use crate::ir::{self, loss::LossModel, loss::UnitCosts};
use crate::schema::{BlockKind, Fields};
use crate::source::{Code, Diagnostic, Place};

pub static BLOCKS: &[&BlockKind] = &[
    &blocks::DEMANDS,
    &blocks::ASSEMBLY,
    &blocks::CATALOG,
    &blocks::INVENTORY,
    &blocks::TYPICAL,
    &blocks::TYPICAL_COSTS,
    &blocks::TYPICAL_PART,
    &blocks::PRICES,
    &blocks::REPAINTING,
    &blocks::LOSS,
    &blocks::TERM,
    &blocks::SUBSYSTEM,
    &blocks::PERFORMANCE,
    &blocks::PLACARD,
    &blocks::STRUCTURAL_SYSTEM,
    &blocks::COMPONENT_CLASS,
    &blocks::EARLIER,
    &blocks::RECOVERY,
    &blocks::CASUALTIES,
    &blocks::OCCUPANCY_CLASS,
    &blocks::FALLING_HAZARD,
    &blocks::DECISION,
    &blocks::INSPECTION,
    &blocks::INSPECTION_PLAN,
];

pub const CODES: &[Code] = &[
    STATE_ORDER,
    MISSING_DEMAND,
    LOSS_TABLE,
    NO_EFFECT,
    IMPOSSIBLE_FINDING,
    DOUBTFUL_LOSS_INPUT,
    omissions::LEFT_OUT,
];

const STATE_ORDER: Code = Code {
    name: "state_order",
    explanation: "An assembly's states are written least severe first, so their median capacities may not fall. Curves of unequal dispersion may still cross in their tails.",
};
const MISSING_DEMAND: Code = Code {
    name: "missing_demand",
    explanation: "Something is damaged by a response that the scenario neither gives nor estimates. A missing demand is never taken as zero.",
};
const LOSS_TABLE: Code = Code {
    name: "loss_table",
    explanation: "A pelicun table of fragilities, repairs, components or demands has a row that cannot be used, or is not the kind of table that the field takes. No row is ever left out in silence.",
};
const NO_EFFECT: Code = Code {
    name: "no_effect",
    explanation: "The field would change nothing, given the rest of the scenario. Every setting either takes effect or is refused.",
};
const IMPOSSIBLE_FINDING: Code = Code {
    name: "impossible_finding",
    explanation: "An inspection reports what cannot be: more units found than looked at, more looked at than there are, or two states for one member.",
};
const DOUBTFUL_LOSS_INPUT: Code = Code {
    name: "doubtful_loss_input",
    explanation: "A warning: the scenario can run, but a drift looks like a percentage without its `%`, or part of the inventory or of the demands is left out of the cost.",
};

/// The model as it is being put together.
struct Builder<'c, 'a> {
    checker: &'c mut Checker<'a>,
    model: LossModel,
    supply: demands::Supply,
    /// The first currency met, and where.
    currency: Option<(&'static str, Place)>,
    /// What the `loss` block says.
    unit_costs: Option<UnitCosts>,
    /// By inventory: whether it is free of faults, so that what refers to it can be checked.
    sound: Vec<bool>,
    /// The assemblies that come from a catalog.
    from_catalogs: Vec<usize>,
    blocks: &'c Blocks,
    subsystems: subsystems::Subsystems,
    /// Along x and y, once something has asked for them.
    systems: Option<[ir::loss::System; 2]>,
    /// What the catalogs in use say of the building as a whole.
    from_tables: pelicun::Globals,
}

/// `directions` are those in which the response will be estimated.
pub fn check(
    checker: &mut Checker,
    blocks: &Blocks,
    building: Option<&ir::building::Building>,
    directions: &[ir::Direction],
    run: &ir::Run,
    names: &ir::Names,
) -> LossModel {
    let supply = demands::Supply::new(checker, blocks, building, directions, run);
    let mut builder = Builder::new(checker, blocks, supply);
    builder.model.names = names.clone();
    builder.model.bearings = building
        .iter()
        .flat_map(|it| it.x.isolated().map(|story| (story + 1, it.heights[story])))
        .collect();
    builder.note_dropped_rows();
    builder.note_typical();
    builder.inventories(blocks);
    builder.repaintings(blocks);
    builder.accounting(blocks);
    builder.classify_components();
    builder.subsystems();
    builder.performance(blocks);
    builder.model.placard = builder.placard();
    builder.check_subsystems_are_used();
    if let Some(facts) = builder.facts(building) {
        builder.model.recovery = builder.recovery(&facts);
        builder.model.casualties = builder.casualties(&facts);
    }
    builder.inspections(blocks);
    builder.inspection_plan(blocks);
    builder.finish(blocks, run);
    builder.model.earlier = builder.earlier();
    builder.model
}

/// What resists sideways forces along x and along y.
pub fn systems(checker: &mut Checker, blocks: &Blocks) -> Option<[ir::loss::System; 2]> {
    Builder::new(checker, blocks, demands::Supply::default()).systems()
}

impl<'c, 'a> Builder<'c, 'a> {
    fn new(checker: &'c mut Checker<'a>, blocks: &'c Blocks, supply: demands::Supply) -> Self {
        Self {
            checker,
            model: LossModel { source: supply.source(), ..LossModel::default() },
            supply,
            currency: None,
            unit_costs: blocks.first(&blocks::LOSS).and_then(|it| assembly::unit_costs(&it.fields)),
            sound: Vec::new(),
            from_catalogs: Vec::new(),
            blocks,
            subsystems: Default::default(),
            systems: None,
            from_tables: Default::default(),
        }
    }

    fn fault<T>(
        &mut self,
        code: Code,
        message: impl Into<String>,
        (place, label): (Place, &str),
        remedy: impl Into<String>,
    ) -> Option<T> {
        self.checker.report(Diagnostic::error(code, message).at(place, label).help(remedy));
        None
    }

    fn doubt(&mut self, message: String, (place, label): (Place, &str), remedy: &str) {
        let warning = Diagnostic::warning(DOUBTFUL_LOSS_INPUT, message);
        self.checker.report(warning.at(place, label).help(remedy));
    }

    /// Reports a field that is absent although `because`.
    fn require(&mut self, fields: &Fields, field: &str, because: &str) -> Option<()> {
        if fields.is_given(field) {
            return fields.value(field).map(|_| ());
        }
        let message = format!("`{field}` is needed, because {because}");
        self.fault(
            codes::MISSING_FIELD,
            message,
            (fields.place, "in this block"),
            format!("add `{field} = …`"),
        )
    }

    /// Reports those of the fields that are given although they would change nothing.
    fn refuse(&mut self, fields: &Fields, names: &[&str], because: &str) {
        for name in names.iter().filter(|name| fields.is_given(name)) {
            let message = format!("`{name}` has no effect, because {because}");
            self.fault::<()>(
                NO_EFFECT,
                message,
                (fields.place_of(name), "would be ignored"),
                "remove it",
            );
        }
    }

    /// Holds a field in money to the scenario's one currency.
    fn note_money(&mut self, fields: &Fields, field: &str) {
        if let Some(currency) = fields.quantity(field).and_then(|it| it.dimension.currency) {
            self.note_currency(currency, fields.place_of(field));
        }
    }

    fn note_currency(&mut self, currency: &'static str, place: Place) {
        let (first, first_place) = *self.currency.get_or_insert((currency, place));
        if first != currency {
            self.checker.report(
                Diagnostic::error(codes::WRONG_UNIT, format!("costs are in both {first} and {currency}"))
                    .at(place, format!("in {currency}"))
                    .at(first_place, format!("in {first}"))
                    .help("currencies never convert: write every cost in one, or give a catalog an `exchange_rate`"),
            );
        }
    }

    /// What can only be judged of the whole model.
    fn finish(&mut self, blocks: &Blocks, run: &ir::Run) {
        const MAX_DRAWS: f64 = 2e10;
        let accounting = &mut self.model.accounting;
        if accounting.currency.is_none() && !accounting.priced {
            accounting.currency = self.currency.map(|(currency, _)| currency);
        }
        self.keep_given_demands();
        self.check_rows_are_used(run.samples);
        let model = &self.model;
        let units = |group: usize| f64::from(model.groups[group].units());
        let of_group = |group: usize| match model.assembly_of(group).pricing.unit_costs {
            UnitCosts::Unit => units(group),
            _ => units(group).min(crate::loss::DRAWN_SINGLY.into()),
        };
        let painted = model.repaintings.iter().flat_map(|it| &it.damage).map(|it| units(it.group));
        let draws =
            (0..model.groups.len()).map(of_group).chain(painted).sum::<f64>() * run.samples as f64;
        if let Some(first) = blocks.first(&blocks::INVENTORY).filter(|_| draws > MAX_DRAWS) {
            self.fault::<()>(
                codes::LIMIT,
                format!("the inventories need {draws:.1e} draws, and the limit is {MAX_DRAWS:.0e}"),
                (first.fields.place, "from here on"),
                "lower `run.samples`, or cut large quantities into fewer units with `blocks`",
            );
        }
    }
}
