//! The `loss` block: overhead, replacement, collapse and irreparable drift.

use super::Builder;
use super::blocks::{COLLAPSE, INVENTORY, IRREPARABLE, LOSS, PRICES};
use super::demands::{self, Want};
use crate::check::{Blocks, codes};
use crate::ir::loss::{
    Accounting, FuzzyRule, Limit, Line, Measure, Prices, Repair, Residual, is_named,
};
use crate::probability::{Distribution, Uncertain, Variable};
use crate::schema::{Dimension, Fields};

const IN_MONEY: [&str; 3] = ["replacement_cost", "deductible", "budget"];

impl Builder<'_, '_> {
    pub(super) fn accounting(&mut self, blocks: &Blocks) {
        let block = blocks.first(&LOSS);
        let place = blocks.first(&INVENTORY).map(|it| it.fields.place).unwrap_or_default();
        let absent = Fields { place, ..Fields::default() };
        let fields = block.map_or(&absent, |block| &block.fields);
        IN_MONEY.iter().for_each(|field| self.note_money(fields, field));
        let priced = |relative: bool| {
            let mut repairs = self.model.assemblies.iter().flat_map(|assembly| &assembly.repairs);
            repairs.any(|repair| repair.cost.is_some() && repair.relative == relative)
        };
        let (in_money, in_shares) =
            (priced(false) || !self.model.repaintings.is_empty(), priced(true));
        let cost_index = fields.uncertain("cost_index").unwrap_or(1.0.into());
        let prices = blocks.first(&PRICES).map_or(&absent, |block| &block.fields);
        let value =
            prices.uncertain("building_value").filter(|_| !fields.is_given("replacement_cost"));
        if value.is_some() {
            self.note_money(prices, "building_value");
        }
        let value = value.or(self.from_tables.replacement_cost.map(Uncertain::from));
        let value = value.filter(|_| !fields.is_given("replacement_cost"));
        let has_value = value.is_some() || fields.is_given("replacement_cost");
        let is_indexed = in_money || value.is_some();
        let year = prices.whole("year").or(self.from_tables.price_year).filter(|_| is_indexed);
        let only_shares = in_shares && !in_money && !has_value;
        let amounts =
            ["deductible", "budget"].into_iter().filter_map(|it| Some((it, fields.number(it)?)));
        self.model.accounting = Accounting {
            priced: in_money || in_shares,
            currency: self.currency.map(|(currency, _)| currency).filter(|_| !only_shares),
            overhead: fields.uncertain("overhead").unwrap_or(0.0.into()),
            prices: year.map(|year| Prices { year, index: cost_index.median() }),
            replacement_cost: fields
                .uncertain("replacement_cost")
                .or(value.map(|value| value.times(cost_index.clone())))
                .or(only_shares.then_some(1.0.into())),
            cost_index,
            replacement_time: fields
                .uncertain("replacement_time")
                .or(self.from_tables.replacement_time.map(Uncertain::from)),
            cost_threshold: fields.uncertain("replacement_threshold"),
            time_threshold: fields.uncertain("replacement_time_threshold"),
            amounts: amounts.collect(),
            place: Some(fields.place),
        };
        if fields.choice("fuzzy_rule") == Some("printed") {
            self.model.rule = FuzzyRule::Printed;
        }
        if self.sound.iter().all(|&sound| sound) {
            self.check_settings(fields, in_money, in_shares, has_value);
            if !is_indexed {
                self.refuse(fields, &["cost_index"], "no price is in money");
            }
            self.doubt_unpriced(blocks);
        }
        if let Some(collapse) = block.and_then(|it| it.children.first(&COLLAPSE)) {
            self.model.collapse = self.collapse(&collapse.fields).unwrap_or_default();
        }
        let irreparable = block.and_then(|it| it.children.first(&IRREPARABLE));
        if in_money && !has_value && (irreparable.is_some() || !self.model.irreparable.is_empty()) {
            self.require(fields, "replacement_cost", "an irreparable building is replaced");
        }
        if let Some(irreparable) = irreparable {
            self.model.irreparable = self.irreparable(&irreparable.fields).unwrap_or_default();
        }
    }

    fn check_settings(
        &mut self,
        fields: &Fields,
        in_money: bool,
        in_shares: bool,
        has_value: bool,
    ) {
        let has_amounts = !self.model.accounting.amounts.is_empty();
        if in_shares && (in_money || has_amounts) && !has_value {
            self.require(
                fields,
                "replacement_cost",
                "some costs are shares of it and others are money",
            );
        } else if in_money && !has_value && fields.is_given("replacement_threshold") {
            self.require(fields, "replacement_cost", "`replacement_threshold` is a share of it");
        }
        if !in_money && !in_shares {
            self.refuse(
                fields,
                &["replacement_threshold", "deductible", "budget"],
                "no inventory has a cost",
            );
        }
        if !self.model.has_repair_times() {
            self.refuse(
                fields,
                &["replacement_time", "replacement_time_threshold"],
                "no repair has a `time`",
            );
        } else if fields.is_given("replacement_time_threshold") {
            self.require(
                fields,
                "replacement_time",
                "`replacement_time_threshold` is a share of it",
            );
        }
        if fields.is_given("replacement_time_threshold") && in_money && !has_value {
            self.require(
                fields,
                "replacement_cost",
                "a building that takes too long to repair is replaced",
            );
        }
        if self.model.accounting.overhead.median() > 2.0 {
            let place = (fields.place_of("overhead"), "more than twice the repairs");
            self.fault::<()>(
                codes::OUT_OF_RANGE,
                "`overhead` is above 200%",
                place,
                "if it is a percentage, write it with `%`",
            );
        }
    }

    fn doubt_unpriced(&mut self, blocks: &Blocks) {
        let is_free = |repairs: &[Repair]| repairs.iter().all(|repair| repair.cost.is_none());
        for (index, block) in blocks.of(&INVENTORY).enumerate() {
            let mut groups = self.model.groups.iter().filter(|group| group.inventory == index);
            if self.model.accounting.priced
                && groups.any(|it| is_free(&self.model.assemblies[it.assembly].repairs))
            {
                let message = format!(
                    "the cost leaves out `{}`, whose assembly has no prices",
                    block.name.text
                );
                self.doubt(
                    message,
                    (block.fields.place, "repaired for nothing"),
                    "give its states a `cost`, if only a zero one",
                );
            }
        }
    }

    fn collapse(&mut self, fields: &Fields) -> Option<Vec<Limit>> {
        let measure = demands::measure(fields)?;
        let dimension =
            demands::dimension(&measure).unwrap_or(fields.quantity("capacity")?.dimension);
        let because = format!("the demand is `{}`", measure.name());
        self.checker.expect_dimension(fields, "capacity", dimension, &because).then_some(())?;
        self.limits(fields, measure, dimension, "`collapse`")
    }

    fn irreparable(&mut self, fields: &Fields) -> Option<Vec<Limit>> {
        if !fields.is_given("yield_drift") {
            self.refuse(fields, &["scatter"], "there is no `yield_drift`");
            return self.limits(
                fields,
                Measure::ResidualDrift,
                Dimension::NONE,
                "`irreparable` with no `yield_drift`",
            );
        }
        let (yield_drift, beta) = (fields.uncertain("yield_drift")?, fields.number("scatter")?);
        let scatter = Uncertain::draw(
            "loss.irreparable.scatter",
            Distribution::Lognormal { median: 1.0, beta },
        );
        let mut limits = self.limits(fields, Measure::Drift, Dimension::NONE, "`irreparable`")?;
        for (index, limit) in limits.iter_mut().enumerate() {
            limit.residual = Some(Residual {
                yield_drift: yield_drift.clone(),
                scatter: drawn_apart(&scatter, index),
            });
        }
        Some(limits)
    }

    /// One for each place and direction at which the measure is known.
    fn limits(
        &mut self,
        fields: &Fields,
        measure: Measure,
        dimension: Dimension,
        user: &str,
    ) -> Option<Vec<Limit>> {
        let capacity = fields.uncertain("capacity")?;
        let (mut limits, is_apart) = (Vec::new(), fields.choice("drawn")? == "per_story");
        for location in self.supply.locations(&measure, self.model.top_story()) {
            let mut directions: Vec<_> =
                self.supply.directions(&measure, location).into_iter().map(Some).collect();
            if directions.is_empty() {
                directions.push(None);
            }
            for direction in directions {
                let want = Want {
                    measure: measure.clone(),
                    dimension,
                    location,
                    direction,
                    factor: 1.0,
                    line: Line::Worst,
                };
                let demand = self.demand(&want, user, fields.place)?;
                limits.push(Limit {
                    demand,
                    capacity: drawn_apart(&capacity, if is_apart { limits.len() } else { 0 }),
                    residual: None,
                });
            }
        }
        Some(limits)
    }
}

/// The same value with draws of its own, but for its `let`s.
fn drawn_apart(value: &Uncertain, index: usize) -> Uncertain {
    match value {
        Uncertain::Draw(variable, distribution) if !is_named(variable) => Uncertain::Draw(
            Variable { element: index + 1, ..variable.clone() },
            distribution.clone(),
        ),
        Uncertain::Binary(operator, left, right) => {
            drawn_apart(left, index).combine(*operator, drawn_apart(right, index))
        }
        _ => value.clone(),
    }
}
