//! The repair table: the cost and time of each damage state.

use super::catalog::spread;
use super::sheet::{Fault, Record, Sheet, find_in};
use super::units::unit_of;
use crate::check::loss::assembly::price;
use crate::check::{Block, suggest};
use crate::ir::loss::{Assembly, Price, Repair};
use crate::probability::Uncertain;
use crate::schema::units::DAY;
use crate::schema::{Dimension, Unit};
use crate::source::Place;

/// With the place of the catalog that names it.
type Currency = (&'static str, Place);

pub struct Repairs {
    sheets: Vec<Sheet>,
    pub catalog: String,
    occupancy: Option<String>,
    /// The cost index times the exchange rate.
    factor: f64,
    /// That of the exchange rate.
    currency: Option<&'static str>,
    is_indexed: bool,
    place: Place,
}

impl Repairs {
    pub fn new(sheets: Vec<Sheet>, block: &Block) -> Self {
        let fields = &block.fields;
        Self {
            sheets,
            is_indexed: fields.is_given("cost_index"),
            catalog: block.name.text.clone(),
            occupancy: fields.text("occupancy").map(String::from),
            factor: ["cost_index", "exchange_rate"]
                .iter()
                .filter_map(|field| fields.number(field))
                .product(),
            currency: fields.quantity("exchange_rate").and_then(|rate| rate.dimension.currency),
            place: fields.place,
        }
    }

    /// Gives an assembly its `per` and a repair for each damage state. Returns their currency, if they have one.
    pub fn price(&self, assembly: &mut Assembly) -> Result<Option<Currency>, Fault> {
        // Hazus prices a system, such as STR, by the building's occupancy.
        let system = assembly.name.split('.').next().unwrap_or("").to_owned();
        let id = self
            .occupancy
            .as_ref()
            .map_or(assembly.name.clone(), |occupancy| format!("{system}.{occupancy}"));
        let cost = self.find(&format!("{id}-Cost"))?.ok_or_else(|| self.unpriced(&id, &system))?;
        let per = quantity_unit(&cost, None)?;
        (assembly.per, assembly.dimension) = (per.factor, per.dimension);
        let (currency, factor) = self.money(&cost)?;
        let costs = self.prices(&cost, assembly, factor)?;
        let times = match self.find(&format!("{id}-Time"))? {
            Some(time) => self.prices(&time, assembly, time_unit(&time)?)?,
            None => vec![None; costs.len()],
        };
        let repair = |(cost, time)| Repair { cost, relative: currency.is_none(), time };
        assembly.repairs = costs.into_iter().zip(times).map(repair).collect();
        if let Some(fifth) = assembly.states.get_mut(4).filter(|_| self.occupancy.is_some()) {
            fifth.collapse = matches!(system.as_str(), "STR" | "LF");
        }
        Ok(currency)
    }

    pub fn is_empty(&self) -> bool {
        self.sheets.is_empty()
    }

    pub fn find(&self, id: &str) -> Result<Option<Record<'_>>, Fault> {
        find_in(&self.sheets, id)
    }

    /// The currency of a row of costs, unless they are shares, and the factor on its figures.
    pub fn money(&self, cost: &Record) -> Result<(Option<Currency>, f64), Fault> {
        Ok(match currency(cost)? {
            Some(own) => (Some((self.currency.unwrap_or(own), self.place)), self.factor),
            None => (None, 1.0),
        })
    }

    /// That of a unit such as `USD_2011`, unless the prices have been indexed away from it.
    pub fn year(&self) -> Option<i64> {
        let mut records = self.sheets.last().filter(|_| !self.is_indexed)?.records();
        records.next()?.text("DV-Unit").split_once('_')?.1.parse().ok()
    }

    fn unpriced(&self, id: &str, system: &str) -> Fault {
        let class = |record: Record<'_>| {
            Some(
                record
                    .id()
                    .strip_prefix(system)?
                    .strip_prefix('.')?
                    .strip_suffix("-Cost")?
                    .to_owned(),
            )
        };
        let classes: Vec<String> = self
            .sheets
            .iter()
            .flat_map(Sheet::records)
            .filter_map(class)
            .filter(|it| !it.contains('.'))
            .collect();
        let classes: Vec<&str> = classes.iter().map(String::as_str).collect();
        let remedy = match suggest::remedy(self.occupancy.as_deref().unwrap_or(""), &classes) {
            Some(choice) => format!("give the catalog the building's `occupancy`: {choice}"),
            None => "add that row to a copy of the table, or write the component as an `assembly`"
                .into(),
        };
        let table = self.sheets.last().map_or("any repair table", |sheet| &sheet.name);
        let fault = Fault::new(format!("there is no row `{id}-Cost` in {table}"), remedy);
        // A missing or misspelt occupancy would leave out everything.
        if classes.is_empty() { fault.omissible("no price") } else { fault }
    }

    /// One for each damage state, for the assembly's `per`; an empty cell is a free repair.
    fn prices(
        &self,
        record: &Record,
        assembly: &Assembly,
        factor: f64,
    ) -> Result<Vec<Option<Price>>, Fault> {
        if record.is_incomplete()? {
            let remedy = "complete the row in one of the catalog's `additions`";
            return Err(record.fault("is marked incomplete", remedy).omissible("incomplete"));
        }
        let size = quantity_unit(record, Some(assembly.dimension))?.factor / assembly.per;
        let of_state = |number: usize| {
            let column = |name: &str| format!("DS{number}-{name}");
            if !record.has_column(&column("Theta_0")) {
                return Err(record.bad_cell(
                    &column("Theta_0"),
                    "add that column; an empty cell in it is a free repair",
                ));
            }
            if record.text(&column("Theta_0")).is_empty() {
                return Ok(None);
            }
            let taper = taper(record, &column("Theta_0"))?;
            // The scatter is a factor on the price, so a Theta_1 in money is taken against the first price.
            let first = Some(taper[0].1).filter(|&price| price > 0.0).unwrap_or(1.0);
            let taper = taper
                .into_iter()
                .map(|(quantity, price)| (quantity * size, price * factor / size))
                .collect();
            let key =
                format!("catalog.{}.{}.{}.ds{number}", self.catalog, assembly.name, record.id());
            let deviation = spread(record, &column, first, 1.0 / first)?
                .map_or(1.0.into(), |it| Uncertain::draw(&key, it));
            Ok(Some(price(deviation, taper)))
        };
        (1..=assembly.states.len()).map(of_state).collect()
    }
}

/// In s.
pub fn time_unit(record: &Record) -> Result<f64, Fault> {
    match record.text("DV-Unit") {
        "worker_day" | "day" => Ok(DAY),
        _ => Err(record.bad_cell("DV-Unit", "give the time in `worker_day` or `day`")),
    }
}

fn quantity_unit(record: &Record, wanted: Option<Dimension>) -> Result<Unit, Fault> {
    unit_of(record.text("Quantity-Unit"), &format!("`{}`", record.id()), wanted)
        .map_err(|fault| record.locate(fault))
}

/// `None` for a share of the replacement cost.
fn currency(record: &Record) -> Result<Option<&'static str>, Fault> {
    let written = record.text("DV-Unit");
    let currency = written
        .replace("US$", "USD")
        .split('_')
        .next()
        .and_then(Unit::named)
        .and_then(|unit| unit.dimension.currency);
    match currency {
        None if written != "loss_ratio" => {
            Err(record.bad_cell("DV-Unit", "write a currency such as `USD_2011`, or `loss_ratio`"))
        }
        _ => Ok(currency),
    }
}

/// `(quantity, price)` points from a number, or from `prices|quantities`.
fn taper(record: &Record, heading: &str) -> Result<Vec<(f64, f64)>, Fault> {
    if !record.text(heading).contains('|') {
        return Ok(vec![(0.0, record.not_negative(heading)?)]);
    }
    match &record.lists(heading)?[..] {
        [prices, quantities] if prices.len() == quantities.len() && quantities.is_sorted() => {
            Ok(quantities.iter().copied().zip(prices.iter().copied()).collect())
        }
        _ => Err(record.bad_cell(
            heading,
            "write as many prices as rising quantities, such as `2677.5,1428|1,10`",
        )),
    }
}
