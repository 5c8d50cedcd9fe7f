//! pelicun's own rows, which stand for the building as a whole: its collapse, its residual drift and its replacement.

use super::Catalog;
use super::sheet::{Fault, Record, find_in};
use crate::check::loss::Builder;
use crate::check::loss::demands::Want;
use crate::check::loss::placement::location;
use crate::ir::Direction;
use crate::ir::loss::{Curve, Limit, Line, Omission};
use crate::probability::{Distribution, Uncertain};
use crate::source::Place;

/// The last only gathers the stories' `excessiveRID`.
pub const IDS: [&str; 3] = ["collapse", "excessiveRID", "irreparable"];

/// What the catalogs in use say, for a `loss` block that does not.
#[derive(Default)]
pub struct Globals {
    pub price_year: Option<i64>,
    pub replacement_cost: Option<f64>,
    /// s.
    pub replacement_time: Option<f64>,
}

impl Globals {
    pub fn take_from(&mut self, catalog: &Catalog) {
        let repairs = &catalog.repairs;
        let figure = |id: &str, unit: &dyn Fn(&Record) -> Option<f64>| {
            let record = repairs.find(id).ok()??;
            Some(record.optional("DS1-Theta_0").ok()?? * unit(&record)?).filter(|&it| it > 0.0)
        };
        let money =
            |record: &Record| repairs.money(record).ok().and_then(|it| it.0.and(Some(it.1)));
        let time = |record: &Record| super::repairs::time_unit(record).ok();
        self.price_year = self.price_year.or_else(|| repairs.year());
        self.replacement_cost =
            self.replacement_cost.or_else(|| figure("replacement-Cost", &money));
        self.replacement_time = self.replacement_time.or_else(|| figure("replacement-Time", &time));
    }
}

impl Builder<'_, '_> {
    /// Takes a line with one of [`IDS`], at these stories and directions. The `loss` block's own capacities go first.
    pub(super) fn global_row(
        &mut self,
        line: &Record,
        catalog: &Catalog,
        spots: &[(usize, Option<Direction>)],
        place: Place,
    ) -> Result<(), Fault> {
        let id = line.id();
        let (is_collapse, block) = match IDS.iter().position(|it| it.eq_ignore_ascii_case(id)) {
            Some(0) => (true, "collapse"),
            Some(1) => (false, "irreparable"),
            _ => return Ok(()),
        };
        let loss = self.blocks.0.iter().filter(|it| it.kind.name == "loss");
        if loss.flat_map(|it| &it.children.0).any(|it| it.kind.name == block) {
            return Ok(());
        }
        let omit = |builder: &mut Self, reason: &str| {
            let remedy = format!("write its capacity as `loss {{ {block} {{ capacity = … }} }}`");
            let fault = line.fault(format!("is pelicun's own row, and has {reason}"), remedy);
            let omission =
                Omission { name: id.into(), reason: reason.into(), bears_on_safety: false };
            builder.omit(omission, fault, place);
            Ok(())
        };
        let Some(record) = find_in(&catalog.fragility, id)? else {
            return omit(self, "no capacity");
        };
        let template = catalog.unpriced(&record)?;
        let Curve::Lognormal { log_median, beta } =
            template.assembly.limit_states[0].capacity.curve
        else {
            return Err(record.bad_cell("LS1-Family", "give it a `lognormal` or a fixed capacity"));
        };
        let gives = |&(story, along): &(usize, Option<Direction>)| {
            self.supply.gives(&template.measure, location(&template, story), along)
        };
        if !spots.iter().all(gives) && !self.supply.is_faulty() {
            return omit(self, "no demand");
        }
        for (index, &(story, direction)) in spots.iter().enumerate() {
            let want = Want {
                measure: template.measure.clone(),
                dimension: template.demand_dimension,
                location: location(&template, story),
                direction,
                factor: if direction.is_none() { template.nondirectional_factor } else { 1.0 },
                line: Line::Worst,
            };
            let capacity = Distribution::Lognormal { median: libm::exp(log_median), beta };
            let capacity = Uncertain::draw(&format!("catalog.{id}.{index}"), capacity);
            let limit = self.demand(&want, id, place).map(|demand| Limit {
                demand,
                capacity,
                residual: None,
            });
            if is_collapse { &mut self.model.collapse } else { &mut self.model.irreparable }
                .extend(limit);
        }
        Ok(())
    }
}
