//! Loss functions: a cost and a time that follow the demand, with no damage states.

use super::Catalog;
use super::catalog::spread;
use super::repairs::time_unit;
use super::sheet::{Fault, Record, find_in};
use crate::check::loss::assembly::{MAX_STATES, Template, price};
use crate::ir::loss::{Capacity, Curve, DamageState, LimitState, Repair, UnitCosts};
use crate::probability::Uncertain;
use crate::schema::units::DAY;
use crate::signal::interpolate;

/// One row of the table.
struct Function {
    /// `(demand, loss)` in SI, by rising demand.
    points: Vec<(f64, f64)>,
    deviation: Uncertain,
}

impl Catalog {
    /// Each point of the curve becomes a state that costs the loss there, and is reached by degrees from the point
    /// before. A quantity that is spread over those states therefore costs just what the curve says.
    pub(super) fn loss_function(&self, id: &str) -> Result<Option<Template>, Fault> {
        let Some(record) = find_in(&self.functions, &format!("{id}-Cost"))? else {
            return Ok(None);
        };
        let (mut template, unit) = self.exposed(&record, id)?;
        let (currency, factor) = self.repairs.money(&record)?;
        let cost = self.function(&record, unit, factor)?;
        let time = find_in(&self.functions, &format!("{id}-Time"))?.map(|time| {
            let (own, unit) = self.exposed(&time, id)?;
            if own.measure != template.measure {
                return Err(time.bad_cell("Demand-Type", "give it the demand of the cost's row"));
            }
            // pelicun takes any time as days, and its own examples repeat the cost's unit here.
            let is_repeated = time.text("DV-Unit") == record.text("DV-Unit");
            self.function(&time, unit, if is_repeated { DAY } else { time_unit(&time)? })
        });
        let time = time.transpose()?;
        let points = time.iter().chain([&cost]).flat_map(|it| &it.points);
        let mut demands: Vec<f64> = points.map(|point| point.0.max(f64::EPSILON)).collect();
        demands.sort_by(f64::total_cmp);
        demands.dedup();
        if demands.len() > MAX_STATES {
            let remedy = format!("give the cost and the time at most {MAX_STATES} points together");
            return Err(record.fault("has too many points", remedy));
        }
        let (assembly, mut below) = (&mut template.assembly, 0.0);
        // One draw for all the states, since a quantity lies in two of them at once.
        assembly.pricing.unit_costs = UnitCosts::Type;
        for (index, demand) in demands.into_iter().enumerate() {
            let at = |function: &Function| {
                let loss = interpolate(&function.points, demand);
                price(function.deviation.clone(), vec![(0.0, loss)])
            };
            let (name, relative) = (format!("point{}", index + 1), currency.is_none());
            assembly.repairs.push(Repair {
                cost: Some(at(&cost)),
                relative,
                time: time.as_ref().map(at),
            });
            assembly.states.push(DamageState {
                name: name.clone(),
                weight: 1.0,
                repairs: vec![index],
                collapse: false,
            });
            let curve = Curve::Points(vec![(below, 0.0), (demand, 1.0)]);
            let capacity = Capacity { curve, factor: None };
            assembly.limit_states.push(LimitState {
                name,
                capacity,
                shear: None,
                states: index..index + 1,
            });
            below = demand;
        }
        template.currencies.extend(currency);
        Ok(Some(Template { is_continuous: true, ..template }))
    }

    /// `unit` is the size of the demand's unit, and `factor` that of the loss's.
    fn function(&self, record: &Record, unit: f64, factor: f64) -> Result<Function, Fault> {
        let column = |name: &str| format!("LossFunction-{name}");
        let points = match &record.lists(&column("Theta_0"))?[..] {
            [losses, demands]
                if losses.len() == demands.len()
                    && demands.is_sorted_by(|low, high| low < high) =>
            {
                demands.iter().zip(losses).map(|(at, loss)| (at * unit, loss * factor)).collect()
            }
            _ => {
                let remedy = "write as many losses as rising demands, such as `0,1000|0,2`";
                return Err(record.bad_cell(&column("Theta_0"), remedy));
            }
        };
        let key = format!("catalog.{}.{}", self.repairs.catalog, record.id());
        let deviation = spread(record, &column, 1.0, 1.0)?;
        Ok(Function {
            points,
            deviation: deviation.map_or(1.0.into(), |it| Uncertain::draw(&key, it)),
        })
    }
}
