//! The `assembly` block, with its states and their repairs.

use super::blocks::{OUTCOME, STATE};
use super::{Builder, STATE_ORDER, capacity, demands};
use crate::check::{Block, codes};
use crate::ir::Direction;
use crate::ir::loss::{
    Assembly, Capacity, DamageState, LimitState, Measure, Price, Pricing, Repair, Scope, UnitCosts,
    is_named,
};
use crate::loss::variables_of;
use crate::probability::Uncertain;
use crate::schema::{Dimension, Fields};
use crate::source::{Diagnostic, Place};

/// A hit holds its damage state in a byte.
pub const MAX_STATES: usize = 255;
const MAX_SIMULTANEOUS: usize = 6;
const REPAIR_FIELDS: [&str; 7] =
    ["cost", "cost_ratio", "time", "quantities", "cost_factors", "time_factors", "collapse"];

/// An assembly that may not be in use yet, with what it feels.
#[derive(Debug, Clone)]
pub struct Template {
    pub assembly: Assembly,
    pub measure: Measure,
    pub demand_dimension: Dimension,
    pub facing: Facing,
    pub nondirectional_factor: f64,
    /// Added to the story, after taking a level to be the one below.
    pub offset: i64,
    pub currencies: Vec<(&'static str, Place)>,
    /// Whether one unit is the whole building's, as in Hazus's building table.
    pub is_of_building: bool,
    /// Whether it is a loss function, whose states only mark the points of a curve.
    pub is_continuous: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Facing {
    /// Unless the inventory says otherwise; `None` is the larger of both.
    Usually(Option<Direction>),
    /// The inventory must say.
    AsPlaced,
    /// The larger of both, however it is placed.
    Nondirectional,
}

pub fn direction(word: &str) -> Option<Direction> {
    Direction::BOTH.into_iter().find(|direction| direction.name() == word)
}

pub fn unit_costs(fields: &Fields) -> Option<UnitCosts> {
    fields.choice("unit_costs").map(|word| match word {
        "per_unit" => UnitCosts::Unit,
        "per_group" => UnitCosts::Group,
        _ => UnitCosts::Type,
    })
}

pub fn price(value: Uncertain, taper: Vec<(f64, f64)>) -> Price {
    let own = variables_of(&value).into_iter().filter(|variable| !is_named(variable)).collect();
    Price { value, own, taper }
}

/// Gives an assembly its one state, in which a unit costs `cost_ratio` of its value.
pub fn add_total_loss(assembly: &mut Assembly, capacity: Capacity, cost_ratio: Uncertain) {
    let name = String::from("lost");
    assembly.repairs.push(Repair {
        cost: Some(price(cost_ratio, Vec::new())),
        relative: true,
        time: None,
    });
    assembly.states.push(DamageState {
        name: name.clone(),
        weight: 1.0,
        repairs: vec![0],
        collapse: false,
    });
    assembly.limit_states.push(LimitState { name, capacity, shear: None, states: 0..1 });
}

impl Builder<'_, '_> {
    /// An assembly with no states yet, from the fields that assemblies and catalogs have in common.
    pub(super) fn bare_assembly(
        &mut self,
        name: &str,
        fields: &Fields,
        usual: UnitCosts,
    ) -> Assembly {
        let unit_costs = unit_costs(fields).or(self.unit_costs).unwrap_or(usual);
        if unit_costs == UnitCosts::Type {
            self.refuse(
                fields,
                &["cost_correlation"],
                "each price is drawn once for the whole type",
            );
        }
        let pricing = Pricing {
            unit_costs,
            correlation: fields.number("cost_correlation").unwrap_or(0.0),
            time_correlation: fields.number("cost_time_correlation").unwrap_or(0.0),
            scope: if fields.choice("economy") == Some("story") {
                Scope::Story
            } else {
                Scope::Building
            },
            across_states: fields.flag("economy_across_states") == Some(true),
        };
        let correlation = fields.number("correlation").unwrap_or(0.0);
        Assembly::new(name, correlation, pricing)
    }

    pub(super) fn assembly(&mut self, block: &Block) -> Option<Template> {
        let fields = &block.fields;
        let measure = demands::measure(fields)?;
        let states: Vec<&Block> = block.children.of(&STATE).collect();
        let written = || Some(states.first()?.fields.quantity("capacity")?.dimension);
        let mut template = Template {
            assembly: self.bare_assembly(&block.name.text, fields, UnitCosts::Type),
            demand_dimension: demands::dimension(&measure)
                .or_else(written)
                .unwrap_or(Dimension::NONE),
            measure,
            facing: Facing::Usually(fields.choice("direction").and_then(direction)),
            nondirectional_factor: fields.number("nondirectional_factor").unwrap_or(1.0),
            offset: i64::from(fields.choice("mounted") == Some("ceiling")),
            currencies: Vec::new(),
            is_of_building: false,
            is_continuous: false,
        };
        template.assembly.per = fields.number("per")?;
        template.assembly.dimension = fields.quantity("per")?.dimension;
        if !template.measure.is_by_level() {
            self.refuse(fields, &["mounted"], "the demand is not that of a level");
            template.offset = 0;
        }
        if states.is_empty() {
            self.refuse(fields, &["whole_story"], "the assembly has no `state`");
            self.require(fields, "vulnerability", "the assembly has no `state`")?;
            let capacity = self.fragility(fields, "vulnerability", &template)?;
            add_total_loss(
                &mut template.assembly,
                capacity,
                fields.uncertain("cost_ratio").unwrap_or(1.0.into()),
            );
        } else {
            self.refuse(fields, &["vulnerability", "cost_ratio"], "the assembly has states");
            template.assembly.is_story = fields.flag("whole_story")?;
            let capacities: Vec<Option<Capacity>> = match template.assembly.is_story {
                true => self.story_capacities(fields, &states)?.into_iter().map(Some).collect(),
                false => {
                    states.iter().map(|it| self.state_capacity(&it.fields, &template)).collect()
                }
            };
            self.check_order(&block.name.text, &states, &capacities);
            let mut sound = true;
            for (state, capacity) in states.iter().zip(capacities) {
                sound &= self.state(state, capacity, &mut template).is_some();
            }
            sound.then_some(())?;
        }
        self.refuse_idle_pricing(fields, &template.assembly);
        if !template.assembly.is_story {
            template.assembly.role = self.written_role(fields, &states, &template);
        }
        Some(template)
    }

    fn refuse_idle_pricing(&mut self, fields: &Fields, assembly: &Assembly) {
        let mut prices = assembly.repairs.iter().flat_map(|it| it.cost.iter().chain(&it.time));
        if prices.all(|price| price.taper.is_empty()) {
            self.refuse(fields, &["economy", "economy_across_states"], "no state has `quantities`");
        }
        if assembly.repairs.iter().all(|repair| repair.time.is_none()) {
            self.refuse(fields, &["cost_time_correlation"], "no state has a `time`");
        }
    }

    fn has_demand_dimension(
        &mut self,
        fields: &Fields,
        field: &str,
        template: &Template,
    ) -> Option<()> {
        let because = format!("the assembly's demand is `{}`", template.measure.name());
        self.checker
            .expect_dimension(fields, field, template.demand_dimension, &because)
            .then_some(())
    }

    fn fragility(&mut self, fields: &Fields, field: &str, template: &Template) -> Option<Capacity> {
        let (_, arguments) = fields.call(field)?;
        self.has_demand_dimension(arguments, "demands", template)?;
        self.curve(arguments)
    }

    fn state_capacity(&mut self, fields: &Fields, template: &Template) -> Option<Capacity> {
        if fields.is_given("fragility") {
            self.checker.conflict(fields, "capacity", "fragility");
            return self.fragility(fields, "fragility", template);
        }
        self.require(fields, "capacity", "a state is reached at some demand")?;
        self.has_demand_dimension(fields, "capacity", template)?;
        let capacity = self.capacity(fields, "capacity")?;
        if template.measure == Measure::Drift
            && capacity::median(&capacity) > demands::DOUBTFUL_DRIFT
        {
            let place = (fields.place_of("capacity"), "beyond any standing building");
            self.doubt(
                "this capacity is a drift above 20%".into(),
                place,
                "if it is a percentage, write it with `%`",
            );
        }
        Some(capacity)
    }

    fn state(
        &mut self,
        block: &Block,
        capacity: Option<Capacity>,
        template: &mut Template,
    ) -> Option<()> {
        let fields = &block.fields;
        let first = template.assembly.states.len();
        let outcomes: Vec<&Block> = block.children.of(&OUTCOME).collect();
        let states = if outcomes.is_empty() {
            self.refuse(fields, &["outcomes"], "the state has no `outcome`");
            vec![self.damage_state(block, 1.0, template)?]
        } else {
            self.refuse(fields, &REPAIR_FIELDS, "each `outcome` has its own repair");
            self.outcomes(block, &outcomes, template)?
        };
        let assembly = &mut template.assembly;
        assembly.states.extend(states);
        if assembly.states.len() > MAX_STATES {
            let message = format!("an assembly can have at most {MAX_STATES} damage states");
            return (first <= MAX_STATES).then(|| {
                self.fault(codes::LIMIT, message, (fields.place, "one too many"), "merge some")
            })?;
        }
        assembly.limit_states.push(LimitState {
            name: block.name.text.clone(),
            capacity: capacity?,
            shear: self.capacity(fields, "shear_capacity"),
            states: first..assembly.states.len(),
        });
        Some(())
    }

    fn outcomes(
        &mut self,
        state: &Block,
        outcomes: &[&Block],
        template: &mut Template,
    ) -> Option<Vec<DamageState>> {
        let outcome =
            |it: &&Block| self.damage_state(it, it.fields.number("probability")?, template);
        let found: Vec<Option<DamageState>> = outcomes.iter().map(outcome).collect();
        let mut found: Vec<DamageState> = found.into_iter().collect::<Option<_>>()?;
        let place = (state.fields.place, "in this state");
        let simultaneous = state.fields.choice("outcomes") == Some("simultaneous");
        if simultaneous && found.len() > MAX_SIMULTANEOUS {
            let message =
                format!("a state can have at most {MAX_SIMULTANEOUS} simultaneous outcomes");
            return self.fault(codes::LIMIT, message, place, "merge some");
        }
        if simultaneous {
            found = combinations(&found);
        }
        let total: f64 = found.iter().map(|outcome| outcome.weight).sum();
        if total <= 0.0 || !simultaneous && (total - 1.0).abs() > 1e-3 {
            let message = format!("the outcomes' probabilities add up to {:.1}%", 100.0 * total);
            let remedy = "make them add up to 100%, or write `outcomes = simultaneous`";
            return self.fault(codes::OUT_OF_RANGE, message, place, remedy);
        }
        for outcome in &mut found {
            outcome.name = format!("{}.{}", state.name.text, outcome.name);
            outcome.weight /= total;
        }
        Some(found)
    }

    /// Checks a `state` or an `outcome`, and adds its repair to the assembly.
    fn damage_state(
        &mut self,
        block: &Block,
        weight: f64,
        template: &mut Template,
    ) -> Option<DamageState> {
        let fields = &block.fields;
        self.checker.conflict(fields, "cost", "cost_ratio");
        let currency = fields.quantity("cost").and_then(|cost| cost.dimension.currency);
        template.currencies.extend(currency.map(|currency| (currency, fields.place_of("cost"))));
        if !fields.is_given("cost_factors") && !fields.is_given("time_factors") {
            self.refuse(fields, &["quantities"], "there are no `cost_factors` or `time_factors`");
        }
        let relative = fields.is_given("cost_ratio");
        let cost = self.price(
            fields,
            if relative { "cost_ratio" } else { "cost" },
            "cost_factors",
            &template.assembly,
        );
        let time = self.price(fields, "time", "time_factors", &template.assembly);
        let repairs = &mut template.assembly.repairs;
        repairs.push(Repair { cost: cost?, relative, time: time? });
        let collapse = fields.flag("collapse") == Some(true);
        Some(DamageState {
            name: block.name.text.clone(),
            weight,
            repairs: vec![repairs.len() - 1],
            collapse,
        })
    }

    /// The inner `None` is a price that was left out.
    fn price(
        &mut self,
        fields: &Fields,
        field: &str,
        factors: &str,
        assembly: &Assembly,
    ) -> Option<Option<Price>> {
        if !fields.is_given(field) {
            self.refuse(fields, &[factors], &format!("there is no `{field}`"));
            return Some(None);
        }
        let taper = if fields.is_given(factors) {
            self.taper(fields, factors, assembly)?
        } else {
            Vec::new()
        };
        Some(Some(price(fields.uncertain(field)?, taper)))
    }

    fn taper(
        &mut self,
        fields: &Fields,
        factors: &str,
        assembly: &Assembly,
    ) -> Option<Vec<(f64, f64)>> {
        self.require(fields, "quantities", &format!("there are `{factors}`"))?;
        self.checker
            .expect_dimension(fields, "quantities", assembly.dimension, "the assembly's `per` is")
            .then_some(())?;
        let quantities = fields.numbers("quantities")?;
        if !quantities.is_sorted_by(|low, high| low < high) {
            let place = (fields.place_of("quantities"), "not in order");
            return self.fault(
                codes::OUT_OF_RANGE,
                "`quantities` must rise",
                place,
                "list the smallest first",
            );
        }
        let factors = self.checker.expand(fields, factors, quantities.len(), "quantities")?;
        Some(
            quantities
                .iter()
                .map(|it| it / assembly.per)
                .zip(factors.iter().map(Uncertain::median))
                .collect(),
        )
    }

    fn check_order(&mut self, assembly: &str, blocks: &[&Block], capacities: &[Option<Capacity>]) {
        let known = blocks
            .iter()
            .zip(capacities)
            .filter_map(|(block, it)| Some((block, capacity::median(it.as_ref()?))));
        let known: Vec<_> = known.collect();
        let Some(pair) = known.windows(2).find(|pair| pair[1].1 < pair[0].1 * (1.0 - 1e-9)) else {
            return;
        };
        let (earlier, later) = (pair[0].0, pair[1].0);
        let message = format!(
            "the states of `{assembly}` are out of order: `{}` is reached before `{}`",
            later.name.text, earlier.name.text
        );
        self.checker.report(
            Diagnostic::error(STATE_ORDER, message)
                .at(later.fields.place_of("capacity"), "this median capacity is lower")
                .at(earlier.fields.place_of("capacity"), "than this one")
                .help("write the least severe state first, or correct a capacity"),
        );
    }
}

/// Every way for one or more independent outcomes to occur together.
fn combinations(outcomes: &[DamageState]) -> Vec<DamageState> {
    let combine = |bits: usize| {
        let occurs = |index: usize| bits >> index & 1 == 1;
        let present =
            || outcomes.iter().enumerate().filter(|(index, _)| occurs(*index)).map(|(_, it)| it);
        let chances = outcomes
            .iter()
            .enumerate()
            .map(|(index, it)| if occurs(index) { it.weight } else { 1.0 - it.weight });
        DamageState {
            name: present().map(|it| it.name.as_str()).collect::<Vec<_>>().join("+"),
            weight: chances.product(),
            repairs: present().flat_map(|it| it.repairs.clone()).collect(),
            collapse: present().any(|it| it.collapse),
        }
    };
    (1..1 << outcomes.len()).map(combine).collect()
}
