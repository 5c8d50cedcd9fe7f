//! The `catalog` block: turns a row of the fragility table into an assembly.

use super::demands::measure_of_code;
use super::descriptions::Descriptions;
use super::repairs::Repairs;
use super::sheet::{FRAGILITY, FUNCTIONS, Fault, REPAIR, Record, Sheet, find_in};
use super::units::unit_of;
use crate::check::loss::assembly::{Facing, MAX_STATES, Template};
use crate::check::loss::{Builder, capacity, demands};
use crate::check::{Block, DataFile, suggest};
use crate::ir::loss::{
    Assembly, Capacity, Curve, DamageState, LimitState, Measure, Repair, UnitCosts,
};
use crate::probability::{Distribution, Uncertain};
use crate::source::text::excerpt;

/// FEMA P-58's allowance for the peak in any horizontal direction exceeding those along the axes.
const NONDIRECTIONAL_FACTOR: f64 = 1.2;

const DEMAND_TYPES: &[(&str, &str)] = &[
    ("Peak Interstory Drift Ratio", "PID"),
    ("Story Drift Ratio", "PID"),
    ("Peak Floor Acceleration", "PFA"),
    ("Peak Floor Velocity", "PFV"),
    ("Peak Effective Drift Ratio", "EDR"),
    ("Peak Link Rotation Angle", "LR"),
    ("Peak Link Beam Chord Rotation", "LBR"),
    ("Peak Roof Drift Ratio", "PRD"),
    ("Peak Ground Acceleration", "PGA"),
    ("Permanent Ground Deformation", "PGD"),
    ("Residual Interstory Drift Ratio", "RID"),
];

/// In each list of tables, the first that has an ID holds.
pub struct Catalog {
    pub(super) fragility: Vec<Sheet>,
    pub(super) functions: Vec<Sheet>,
    pub(super) repairs: Repairs,
    descriptions: Descriptions,
    /// Has the settings that all its components share.
    pub(super) bare: Assembly,
    nondirectional_factor: f64,
    /// Whether it is Hazus's table for whole buildings, and not that for stories.
    is_of_building: bool,
}

impl Builder<'_, '_> {
    pub(in crate::check::loss) fn catalog(&mut self, block: &Block) -> Option<Catalog> {
        let (fields, name) = (&block.fields, &block.name.text);
        let read = |file: Option<DataFile>, field: &str, kinds: &[_]| {
            let file = file?;
            let sheet = Sheet::read(&file.name, &file.bytes, kinds);
            Some(sheet.map_err(|fault| (fault, fields.place_of(field))))
        };
        let mut sheets = Vec::new();
        for path in fields.texts("additions").unwrap_or_default() {
            let file = self.checker.load_path(path, fields.place_of("additions"));
            sheets.push(read(file, "additions", &[FRAGILITY, REPAIR, FUNCTIONS]));
        }
        if fields.is_given("fragility") {
            let file = self.checker.load_pinned(fields, "fragility", "fragility_sha256");
            sheets.push(read(file, "fragility", &[FRAGILITY]));
        }
        if fields.is_given("repair") {
            let file = self.checker.load_pinned(fields, "repair", "repair_sha256");
            sheets.push(read(file, "repair", &[REPAIR, FUNCTIONS]));
        }
        let sound = |sheet: Option<Result<Sheet, (Fault, _)>>| {
            sheet?.map_err(|(fault, place)| fault.report(self.checker, place)).ok()
        };
        let sheets: Vec<Option<Sheet>> = sheets.into_iter().map(sound).collect();
        let sheets: Vec<Sheet> = sheets.into_iter().collect::<Option<_>>()?;
        let units = || sheets.iter().rev().flat_map(Sheet::records).map(|it| it.text("DV-Unit"));
        match units().find(|unit| unit.starts_with(char::is_uppercase)) {
            None => self.refuse(
                fields,
                &["cost_index", "exchange_rate"],
                "the tables have no cost in money",
            ),
            Some(_) if fields.is_given("cost_index") => {}
            Some(dated) => self.checker.default_taken(
                format!("{name}.cost_index"),
                format!("1, so prices are in {}", excerpt(dated)),
            ),
        }
        let (fragility, rest): (Vec<_>, Vec<_>) =
            sheets.into_iter().partition(|it| it.kind == FRAGILITY);
        let (functions, repairs): (Vec<_>, Vec<_>) =
            rest.into_iter().partition(|it| it.kind == FUNCTIONS);
        if fragility.is_empty() && (functions.is_empty() || !repairs.is_empty()) {
            self.require(fields, "fragility", "only loss functions can do without damage states")?;
        }
        let usual = if fields.is_given("occupancy") { 1.0 } else { NONDIRECTIONAL_FACTOR };
        let finishes = find_in(&fragility, "NSD").ok().flatten();
        Some(Catalog {
            is_of_building: finishes
                .is_some_and(|it| measure(&it).ok() == Some(Measure::RoofDrift)),
            fragility,
            functions,
            repairs: Repairs::new(repairs, block),
            descriptions: Descriptions::beside(self.checker, fields),
            bare: self.bare_assembly(name, fields, UnitCosts::Group),
            nondirectional_factor: fields.number("nondirectional_factor").unwrap_or(usual),
        })
    }
}

impl Catalog {
    pub fn correlation(&self) -> f64 {
        self.bare.correlation
    }

    pub fn template(&self, id: &str) -> Result<Template, Fault> {
        let Some(record) = find_in(&self.fragility, id)? else {
            return self.loss_function(id)?.ok_or_else(|| self.unknown(id));
        };
        let mut template = self.unpriced(&record)?;
        if self.repairs.is_empty() && self.functions.is_empty() {
            template.assembly.repairs = vec![Repair::default(); template.assembly.states.len()];
        } else {
            template.currencies.extend(self.repairs.price(&mut template.assembly)?);
        }
        Ok(template)
    }

    /// A row of a fragility table, with no repairs yet.
    pub(super) fn unpriced(&self, record: &Record) -> Result<Template, Fault> {
        if record.is_incomplete()? {
            let remedy = "supply the missing parameters in one of the catalog's `additions`, or write it as an `assembly`";
            return Err(record.fault("is marked incomplete", remedy).omissible("incomplete"));
        }
        let (mut template, unit) = self.exposed(record, record.id())?;
        for number in (1..).take_while(|number| record.has_column(&format!("LS{number}-Theta_0"))) {
            add_limit_state(record, number, unit, &mut template.assembly)?;
        }
        if template.assembly.states.is_empty() {
            return Err(record.bad_cell("LS1-Theta_0", "give it at least one limit state"));
        }
        Ok(template)
    }

    /// What a row says of its demand, as a template with no states, and the size of that demand's unit.
    pub(super) fn exposed(&self, record: &Record, id: &str) -> Result<(Template, f64), Fault> {
        let measure = measure(record)?;
        let unit = unit_of(
            record.text("Demand-Unit"),
            &format!("the demand of `{id}`"),
            demands::dimension(&measure),
        );
        let unit = unit.map_err(|fault| record.locate(fault))?;
        let offset = record.optional("Demand-Offset")?.unwrap_or(0.0);
        if offset.fract() != 0.0 || !(0.0..=10.0).contains(&offset) {
            return Err(record
                .bad_cell("Demand-Offset", "write 0, or 1 for what hangs from the floor above"));
        }
        let description = self.descriptions.of(record, id);
        let template = Template {
            currencies: Vec::new(),
            assembly: Assembly { name: id.into(), description, ..self.bare.clone() },
            is_of_building: self.is_of_building && measure.is_by_level(),
            is_continuous: false,
            measure,
            demand_dimension: unit.dimension,
            facing: if record.flag("Demand-Directional", true)? {
                Facing::AsPlaced
            } else {
                Facing::Nondirectional
            },
            nondirectional_factor: self.nondirectional_factor,
            offset: offset as i64,
        };
        Ok((template, unit.factor))
    }

    fn unknown(&self, id: &str) -> Fault {
        let ids: Vec<&str> =
            self.fragility.iter().flat_map(Sheet::records).map(|record| record.id()).collect();
        let remedy = suggest::nearest(id, &ids).map(|nearest| format!("did you mean `{nearest}`?"));
        let table = self.fragility.last().or(self.functions.last()).map_or("", |it| &it.name);
        let message = format!("there is no component `{}` in {table}", excerpt(id));
        let search = "use an ID from the table's first column; `rtle catalog` finds one by words";
        Fault::new(message, remedy.unwrap_or(search.into())).omissible("not in the catalog")
    }
}

fn measure(record: &Record) -> Result<Measure, Fault> {
    let written = &record.text("Demand-Type").split_whitespace().collect::<Vec<_>>().join(" ");
    if let Some((kind, period)) = written.split_once('|')
        && kind.trim().to_ascii_lowercase().ends_with("spectral acceleration")
    {
        return Ok(measure_of_code(&format!("SA_{}", period.trim())));
    }
    let known = DEMAND_TYPES
        .iter()
        .find(|(name, code)| [name, code].iter().any(|it| it.eq_ignore_ascii_case(written)));
    known.map(|(_, code)| measure_of_code(code)).ok_or_else(|| {
        let names: Vec<&str> = DEMAND_TYPES.iter().map(|(name, _)| *name).collect();
        record.bad_cell("Demand-Type", suggest::remedy(written, &names).unwrap_or_default())
    })
}

fn add_limit_state(
    record: &Record,
    number: usize,
    factor: f64,
    assembly: &mut Assembly,
) -> Result<(), Fault> {
    let column = |name: &str| format!("LS{number}-{name}");
    if ["Theta_0", "Theta_1", "Family"].iter().all(|name| record.text(&column(name)).is_empty()) {
        return Ok(());
    }
    let capacity = Capacity { curve: curve(record, &column, factor)?, factor: None };
    let heading = column("DamageStateWeights");
    let weights = match record.text(&heading) {
        text if text.contains('|') => record.lists(&heading)?.concat(),
        _ => vec![record.optional(&heading)?.unwrap_or(1.0)],
    };
    let (total, first) = (weights.iter().sum::<f64>(), assembly.states.len());
    if (total - 1.0).abs() > 0.011 || first + weights.len() > MAX_STATES {
        return Err(record.bad_cell(
            &heading,
            format!("give weights that add up to 1, for at most {MAX_STATES} damage states"),
        ));
    }
    assembly.states.extend(weights.iter().zip(first..).map(|(weight, index)| DamageState {
        name: format!("ds{}", index + 1),
        weight: weight / total,
        repairs: vec![index],
        collapse: false,
    }));
    let states = first..assembly.states.len();
    assembly.limit_states.push(LimitState {
        name: format!("ls{number}"),
        capacity,
        shear: None,
        states,
    });
    Ok(())
}

fn curve(record: &Record, column: &dyn Fn(&str) -> String, factor: f64) -> Result<Curve, Fault> {
    let (family, first) = (record.text(&column("Family")).to_ascii_lowercase(), column("Theta_0"));
    if family == "multilinear_cdf" {
        let points = match &record.lists(&first)?[..] {
            [demands, shares] if demands.len() == shares.len() => capacity::through_points(
                demands.iter().map(|it| it * factor).zip(shares.iter().copied()).collect(),
            ),
            _ => None,
        };
        return points.ok_or_else(|| {
            record.bad_cell(
                &first,
                "write rising demands and their probabilities, such as `0.1,0.5|0,1`",
            )
        });
    }
    let central =
        record.optional(&first)?.filter(|&it| it > 0.0 || it == 0.0 && family == "uniform");
    let central = central.ok_or_else(|| record.bad_cell(&first, "give a capacity above zero"))?;
    let capacity = match spread(record, column, central, factor)? {
        Some(distribution) => Uncertain::draw("capacity", distribution),
        None => (factor * central).into(),
    };
    Ok(capacity::curve_of(&capacity))
}

/// The distribution that `Family` and `Theta_1` give with this `Theta_0`, times `factor`; `None` for a fixed value.
pub fn spread(
    record: &Record,
    column: &dyn Fn(&str) -> String,
    first: f64,
    factor: f64,
) -> Result<Option<Distribution>, Fault> {
    let (family, second, central) = (column("Family"), column("Theta_1"), first * factor);
    let normal =
        |std: f64| Distribution::Normal { mean: central, std, low: 0.0, high: f64::INFINITY };
    Ok(Some(match record.text(&family).to_ascii_lowercase().as_str() {
        "" | "deterministic" | "n/a" if record.optional(&second)?.unwrap_or(0.0) == 0.0 => {
            return Ok(None);
        }
        "lognormal" => {
            Distribution::Lognormal { median: central, beta: record.not_negative(&second)? }
        }
        "normal" | "normal_cov" => normal(central * record.not_negative(&second)?),
        "normal_std" => normal(factor * record.not_negative(&second)?),
        "uniform" if record.not_negative(&second)? < first => {
            return Err(record.bad_cell(&second, "give the upper end, which is not below Theta_0"));
        }
        "uniform" => {
            Distribution::Uniform { low: central, high: factor * record.not_negative(&second)? }
        }
        _ => {
            return Err(record.bad_cell(
                &family,
                format!("write `lognormal`, `normal`, `normal_std` or `uniform`, or leave both it and {second} empty"),
            ));
        }
    }))
}
