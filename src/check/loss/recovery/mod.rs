//! The `recovery` block.

mod components;
mod options;
#[cfg(test)]
mod reference;
mod tables;
mod written;

use super::Builder;
use super::blocks::{INVENTORY, LOSS, RECOVERY};
use super::occupancy::Facts;
use super::pelicun::sheet::report_all;
use crate::check::{Block, codes};
use crate::ir::loss::recovery::{
    Atc138, MOTOR_CONTROL, Mapping, Recovery, RecoveryMethod, Story, System,
};
use crate::probability::{Operator, Uncertain};
use crate::schema::units::{DAY, FOOT};
use crate::schema::{Dimension, Fields, Kind, Value};
use components::{Geometry, Parts};
use tables::Tables;

/// What Hazus's times take.
const COARSE_FIELDS: [&str; 4] = ["tables", "occupants", "rebuilding_time", "lost_income"];
const STATES: usize = 4;

fn in_days(time: Uncertain) -> Uncertain {
    time.combine(Operator::Divide, DAY.into())
}

impl Builder<'_, '_> {
    pub(super) fn recovery(&mut self, facts: &Facts) -> Option<Recovery> {
        // Hazus's shares of the building are nothing that ATC-138 could schedule.
        let is_own = |block: &Block| !self.is_typical(block);
        let is_surveyed = self.blocks.of(&INVENTORY).any(is_own);
        let is_typical = self.model.typical.is_some();
        let has_inventory = is_surveyed || !self.from_catalogs.is_empty();
        let prices_stories = self.model.assemblies.iter().any(|assembly| assembly.is_story);
        let unstated = Fields { place: facts.fields.place, ..Fields::default() };
        let implied = (self.is_described(facts) && (!is_surveyed || is_typical || prices_stories))
            .then_some(&unstated);
        let fields = self.blocks.first(&RECOVERY).map(|block| &block.fields).or(implied)?;
        ["lost_income", "worker_output"].iter().for_each(|field| self.note_money(fields, field));
        let class = self.occupancy(facts)?;
        let times = self.known(&class, "recovery_time", STATES, "states")?;
        let method = if fields.is_given("tables") && has_inventory {
            RecoveryMethod::Atc138(self.atc138(fields, facts, &class)?.into())
        } else {
            let idle =
                RECOVERY.fields.iter().map(|it| it.name).filter(|it| !COARSE_FIELDS.contains(it));
            if fields.is_given("tables") {
                let message = "with no inventory, the times are Hazus's, and neither the tables nor their options count";
                let place = (fields.place_of("tables"), "not used");
                self.doubt(message.into(), place, "add FEMA P-58's `catalog`, or an inventory");
            } else {
                self.refuse(fields, &idle.collect::<Vec<_>>(), "there are no `tables`");
            }
            self.need_story_states("Hazus's recovery times depend", fields.place)?;
            let interruption = self.known(&class, "interruption", STATES, "states")?;
            RecoveryMethod::Hazus {
                days: std::array::from_fn(|state| times[state] / DAY),
                interruption: std::array::from_fn(|state| interruption[state]),
            }
        };
        let rebuilding = fields.uncertain("rebuilding_time").unwrap_or_else(|| {
            self.checker.default_taken(
                "recovery.rebuilding_time",
                format!("{} day", times[STATES - 1] / DAY),
            );
            times[STATES - 1].into()
        });
        Some(Recovery {
            method,
            stories: facts.heights.len(),
            rebuilding: in_days(rebuilding),
            daily_loss: fields.number("lost_income").map(|rate| rate * DAY),
        })
    }

    fn atc138(&mut self, fields: &Fields, facts: &Facts, class: &Fields) -> Option<Atc138> {
        let plan = self.plan(facts, "the repair schedule depends on the floor area");
        self.need_priced_inventory(fields)?;
        let (sides, tables) = (plan?, Tables::read(self.checker, fields)?);
        let geometry = Geometry {
            heights: &facts.heights,
            sides,
            bay_area: self.fact(fields, "bay_area", Dimension::AREA)?,
        };
        let (Parts { components, states }, assemblies) = self.parts(fields, &tables, &geometry)?;
        let count = |system: System, story: Option<usize>| {
            let groups = self.model.groups.iter().filter(|group| {
                let component = &components[assemblies[group.assembly].component];
                component.system == system
                    && component.subsystem != MOTOR_CONTROL
                    && story.is_none_or(|it| group.story == it)
            });
            groups.map(|group| group.quantity.median()).sum::<f64>()
        };
        let counted: Vec<f64> =
            (1..=facts.heights.len()).map(|story| count(System::Stairs, Some(story))).collect();
        let elevators = fields
            .count("elevators")
            .map_or(count(System::Elevators, None).round(), |it| it as f64);
        let stairs = match fields.is_given("stairs") {
            true => self.known(fields, "stairs", facts.heights.len(), "stories")?,
            false => counted,
        };
        for field in ["stairs", "elevators"].into_iter().filter(|field| !fields.is_given(field)) {
            self.checker.default_taken(format!("recovery.{field}"), "as many as the inventory has");
        }
        let (options, area) = (&tables.options, sides[0] * sides[1]);
        let site_workers = options.site_workers(area * facts.heights.len() as f64);
        let [temporary_workers, workers] =
            options.story_workers(area).map(|it| it.min(site_workers));
        let story = |(stairs, occupants)| Story { stairs, occupants, temporary_workers, workers };
        let stories = stairs.into_iter().zip(self.occupants(facts)?).map(story).collect();
        let place = fields.place_of("tables");
        let read = (|| {
            let contractor = options.contractor(fields);
            let needs = tables.needs(class.count("tenant").unwrap_or(0))?;
            Ok((
                tables.systems()?,
                tables.temporary(contractor == "none")?,
                tables.redundancy()?,
                needs,
                options.delays(fields, &tables.waits)?,
            ))
        })();
        let (systems, temporary, redundancy, needs, delays) = read
            .map_err(|fault: super::pelicun::sheet::Fault| fault.report(self.checker, place))
            .ok()?;
        self.note_surge(fields)?;
        let heating = if options.heats_with_gas() { "gas_outage" } else { "power_outage" };
        let [power, water, fuel] =
            ["power_outage", "water_outage", heating].map(|it| fields.uncertain(it).map(in_days));
        let is_timed_by_cost = states.iter().any(|state| state.is_timed_by_cost);
        if !is_timed_by_cost {
            self.refuse(fields, &["worker_output"], "every repair has a `time`");
        }
        Some(Atc138 {
            stories,
            site_workers,
            entrances: self.fact(fields, "entrances", Dimension::NONE)? as usize,
            sides,
            door_width: options.door_width_in_feet() * FOOT,
            elevators,
            components,
            states,
            assemblies,
            systems,
            temporary,
            redundancy,
            needs,
            delays,
            limits: options.limits(fields),
            outages: [power?, water?, fuel?],
            cost_per_worker_day: if is_timed_by_cost {
                self.worker_output(fields)? * DAY
            } else {
                f64::INFINITY
            },
        })
    }

    fn need_priced_inventory(&mut self, fields: &Fields) -> Option<()> {
        self.sound.iter().all(|&sound| sound).then_some(())?;
        if self.model.groups.is_empty() || self.model.accounting.currency.is_none() {
            let message = "ATC-138's recovery needs an inventory with costs in money";
            let remedy = "price it so, or leave out `tables` to get Hazus's coarser times";
            return self.fault(
                codes::INCOMPLETE,
                message,
                (fields.place_of("tables"), "has nothing to repair"),
                remedy,
            );
        }
        if self.model.accounting.replacement_cost.is_none() {
            let place = self.blocks.first(&LOSS).map_or(fields.place, |loss| loss.fields.place);
            let message = "`replacement_cost` is needed, because a loan is sought when repair costs more than a share of it";
            return self.fault(
                codes::MISSING_FIELD,
                message,
                (place, "for recovery"),
                "write it like `loss { replacement_cost = 12000000 USD }`",
            );
        }
        Some(())
    }

    /// The field's value, or else the one in `stdlib/defaults.rtle`.
    fn fact(&mut self, fields: &Fields, field: &str, dimension: Dimension) -> Option<f64> {
        if fields.is_given(field) {
            return fields.number(field).or(fields.count(field).map(|count| count as f64));
        }
        let key = format!("recovery.{field}");
        let (Value::Quantity(value), text) =
            self.checker.library_default(field, Kind::positive(dimension), &key)?
        else {
            return None;
        };
        self.checker.default_taken(key, text);
        value.number()
    }

    fn worker_output(&mut self, fields: &Fields) -> Option<f64> {
        if self.model.accounting.currency != Some("USD") {
            self.require(
                fields,
                "worker_output",
                "some repairs have no `time`, and the usual figure is in USD",
            )?;
        }
        self.fact(fields, "worker_output", Dimension::MONEY_RATE)
    }

    /// A quiet region and sound utilities shorten the recovery, so the report says if they are only assumed.
    fn note_surge(&mut self, fields: &Fields) -> Option<()> {
        if ["power_outage", "water_outage", "gas_outage"].iter().all(|it| !fields.is_given(it)) {
            self.checker.default_taken("recovery.outages", "none");
        }
        if !fields.is_given("site_pga") && !fields.is_given("design_pga") {
            self.checker.default_taken(
                "recovery.demand_surge",
                "as in `default_inputs.json`, which has none unless edited",
            );
            return Some(());
        }
        let because = "a surge in demand depends on the ratio of the two accelerations";
        self.require(fields, "site_pga", because).and(self.require(fields, "design_pga", because))
    }

    fn parts(
        &mut self,
        fields: &Fields,
        tables: &Tables,
        geometry: &Geometry,
    ) -> Option<(Parts, Vec<Mapping>)> {
        let (mut parts, mut mappings, mut faults) = (Parts::default(), Vec::new(), Vec::new());
        for index in 0..self.model.assemblies.len() {
            if self.from_catalogs.contains(&index) {
                let mapping =
                    parts.add_from_tables(&self.model.assemblies[index], tables, geometry);
                mappings.push(mapping.map_err(|fault| faults.push(fault)).ok());
            } else {
                mappings.push(self.add_written(index, geometry, &mut parts));
            }
        }
        report_all(faults, self.checker, fields.place_of("tables"))?;
        Some((parts, mappings.into_iter().collect::<Option<_>>()?))
    }
}
