//! The inventory of a building that has none: it is written as `.rtle` text, and then checked like any other.
//!
//! `rtle inventory` prints that same text, so a scenario gives the same figures once it uses the printed file.

mod components;
mod shares;

use super::Builder;
use super::blocks::{CATALOG, INVENTORY, LOSS, PRICES, TYPICAL, TYPICAL_COSTS};
use super::demands::Supply;
use super::pelicun::sheet::Fault;
use crate::check::building::{self, BUILDING};
use crate::check::data::DataFiles;
use crate::check::program::Program;
use crate::check::{Block, Checker, codes};
use crate::ir::Direction;
use crate::ir::loss::{Fact, Measure, Omission, System, Typical};
use crate::schema::{BlockKind, Fields};
use crate::source::{Diagnostic, FileId};
use crate::syntax::{self, Statement};

/// A typical inventory, as it was written.
#[derive(Clone, Default)]
pub struct Draft {
    pub file: FileId,
    typical: Typical,
    /// Each field that it stands in for, and what stands there.
    defaults: Vec<(String, String)>,
    /// What was wrong with the scenario's wishes for it.
    faults: Vec<Diagnostic>,
}

struct Writer<'w, 'c, 'a> {
    builder: &'w mut Builder<'c, 'a>,
    /// The `building`'s name and fields.
    name: String,
    facts: Fields,
    /// Those of the `typical` block.
    wishes: Fields,
    /// The stories that are no isolation layer, from 1, each with its height in m.
    stories: Vec<(usize, f64)>,
    /// The story above the top one.
    roof: usize,
    /// m.
    plan: [f64; 2],
    systems: [System; 2],
    /// The occupancy's `typical_costs`.
    costs: Fields,
    /// The parts that the scenario has of its own or lacks, and all that there could be.
    taken: Vec<String>,
    parts: Vec<String>,
    text: String,
    draft: Draft,
}

fn has_field(block: &syntax::Block, field: &str) -> bool {
    block
        .items
        .iter()
        .any(|it| matches!(&it.statement, Statement::Field(name, _) if name.text == field))
}

/// Adds to the program the inventory that its building is to get, if any. The program's own faults are left to the
/// check that follows.
pub fn add_typical_inventory(program: &mut Program, data: DataFiles) {
    let is_asked = program.written(TYPICAL.name).next().is_some()
        || program.written(INVENTORY.name).any(|it| has_field(it, "replaces"));
    let is_described = |it: &syntax::Block| has_field(it, "plan") && has_field(it, "occupancy");
    if !program.written(BUILDING.name).any(is_described)
        || !is_asked && program.written(INVENTORY.name).next().is_some()
    {
        return;
    }
    program.load_standard("typical_costs");
    if program.written(CATALOG.name).next().is_some() {
        program.load_standard("typical_parts");
    }
    let mut checker = Checker::new(program, data, Vec::new());
    let blocks = checker.blocks();
    let Some(building) = building::check(&mut checker, &blocks) else { return };
    let listed = checker.diagnostics.len();
    let mut builder = Builder::new(&mut checker, &blocks, Supply::default());
    let written = Writer::new(&mut builder, &building).and_then(|it| it.write(is_asked));
    let (text, draft) = written.unwrap_or_default();
    let faults = checker.diagnostics.split_off(listed);
    let file = program.embed("typical inventory", text);
    program.order.push(file);
    program.typical = Some(Draft { file, faults, ..draft });
}

/// As it is written in a scenario: to so many digits, with no exponent.
fn figure(value: f64, digits: usize) -> String {
    format!("{value:.*e}", digits - 1).parse::<f64>().unwrap_or(value).to_string()
}

impl<'w, 'c, 'a> Writer<'w, 'c, 'a> {
    fn new(
        builder: &'w mut Builder<'c, 'a>,
        building: &crate::ir::building::Building,
    ) -> Option<Self> {
        let (blocks, facts) = (builder.blocks, builder.facts(Some(building))?);
        let wishes = blocks.first(&TYPICAL).map(|it| it.fields.clone()).unwrap_or_default();
        let occupancy = facts.fields.choice("occupancy")?;
        let costs =
            builder.library(&TYPICAL_COSTS).into_iter().find(|it| it.name.text == occupancy)?;
        let isolated = building.x.isolated();
        let mut taken: Vec<String> = blocks.of(&INVENTORY).map(|it| it.name.text.clone()).collect();
        taken.extend(builder.named_parts().into_iter().map(|name| name.text));
        Some(Self {
            systems: builder.systems()?,
            builder,
            name: facts.name,
            facts: facts.fields,
            wishes,
            stories: (1..)
                .zip(facts.heights)
                .filter(|(story, _)| !isolated.contains(&(story - 1)))
                .collect(),
            roof: building.stories() + 1,
            plan: facts.plan?,
            costs: costs.fields,
            taken,
            parts: Vec::new(),
            text: String::new(),
            draft: Draft::default(),
        })
    }

    fn write(mut self, is_asked: bool) -> Option<(String, Draft)> {
        let blocks = self.builder.blocks;
        let catalog = match self.wishes.name("catalog") {
            Some(name) => {
                let names = blocks.of(&CATALOG).map(|it| it.name.text.as_str());
                blocks.of(&CATALOG).nth(self.builder.checker.resolve(name, "catalog", names)?)
            }
            None => blocks.of(&CATALOG).find(|it| !it.fields.is_given("occupancy")),
        };
        let source = if catalog.is_some() { "FEMA P-58" } else { "Hazus" };
        let occupancy = self.facts.choice("occupancy")?;
        self.text = format!(
            "# The inventory of a typical {occupancy} building like `{}`, after {source}. Nothing here was surveyed.\n",
            self.name
        );
        self.draft.typical.source = source.into();
        self.list("inventory", format!("typical of its occupancy, after {source}"));
        self.value(catalog, is_asked)?;
        self.structure(catalog.is_some())?;
        match catalog {
            Some(catalog) => self.components(&catalog.name.text)?,
            None => self.finishes_and_services()?,
        }
        for name in self.builder.named_parts() {
            self.builder.checker.resolve(
                &name,
                "typical part",
                self.parts.iter().map(String::as_str),
            );
        }
        Some((self.text, self.draft))
    }

    fn list(&mut self, field: &str, value: String) {
        self.draft.defaults.push((format!("{}.{field}", self.name), value));
    }

    fn constant(&mut self, name: &str) -> Option<f64> {
        self.builder.checker.standard_numbers(name)?.first().copied()
    }

    /// Whether this part is to be written.
    fn wants(&mut self, part: &str) -> bool {
        self.parts.push(part.into());
        !self.taken.iter().any(|taken| taken == part)
    }

    /// Declares a `let` for something that the owner could find out.
    fn unknown(&mut self, name: &str, value: &str, what: &str, remedy: &str) {
        self.text += &format!("let {name} = {value}\n");
        let fact = Fact { name: name.into(), what: what.into(), remedy: remedy.into(), share: 0.0 };
        self.draft.typical.facts.push(fact);
    }

    /// Of one story, m².
    fn floor_area(&self) -> f64 {
        self.plan[0] * self.plan[1]
    }

    /// As a `stories` field takes them.
    fn story_list(&self) -> String {
        let runs = self.stories.chunk_by(|below, above| below.0 + 1 == above.0);
        let runs: Vec<String> =
            runs.map(|run| format!("{}..{}", run[0].0, run[run.len() - 1].0)).collect();
        if runs.len() == 1 { runs.concat() } else { format!("[{}]", runs.join(", ")) }
    }

    /// The `prices` block, unless the scenario has its own value. With a catalog it is at the catalog's prices.
    fn value(&mut self, catalog: Option<&Block>, is_asked: bool) -> Option<()> {
        let blocks = self.builder.blocks;
        if blocks.first(&LOSS).is_some_and(|it| it.fields.is_given("replacement_cost")) {
            return Some(());
        }
        if let Some(prices) = blocks.first(&PRICES) {
            let because = "`prices` takes the place of the typical building's";
            return self.builder.require(&prices.fields, "building_value", because);
        }
        let is_own = !self.builder.checker.program.is_embedded(self.costs.place.file);
        let mut value = self.costs.number("value")? * self.floor_area() * self.stories.len() as f64;
        let mut currency = self.costs.quantity("value")?.dimension.currency?;
        let mut year = self.constant("value_year").filter(|_| !is_own);
        if let Some(Block { fields, .. }) = catalog.filter(|_| !is_own) {
            value *= self.constant("price_level")?;
            value *= ["cost_index", "exchange_rate"]
                .iter()
                .filter_map(|it| fields.number(it))
                .product::<f64>();
            currency = fields
                .quantity("exchange_rate")
                .and_then(|it| it.dimension.currency)
                .unwrap_or(currency);
            year = self.constant("price_year").filter(|_| !fields.is_given("cost_index"));
        }
        let money =
            blocks.0.iter().filter(|it| it.kind.name != TYPICAL_COSTS.name).flat_map(|block| {
                block
                    .kind
                    .fields
                    .iter()
                    .filter_map(|it| block.fields.quantity(it.name)?.dimension.currency)
            });
        if let Some(other) = { money }.find(|other| *other != currency).filter(|_| !is_asked) {
            let message = format!(
                "there is no cost, because a typical building's value is in {currency} and the scenario's money in {other}"
            );
            let place = (self.facts.place_of("occupancy"), "gets no typical inventory");
            self.builder.doubt(message, place, "give `loss.replacement_cost`");
            return None;
        }
        let value = format!("{} {currency}", figure(value, 6));
        let drawn = format!("lognormal(mean = {value}, cov = {})", self.constant("value_cov")?);
        self.text += "\n# What it would cost to build again.\n";
        self.unknown(
            "typical_value",
            &drawn,
            "the building's value",
            "give `loss.replacement_cost`",
        );
        let dated = year.map_or(String::new(), |year| format!("year = {year}, "));
        self.text += &format!("prices {{ {dated}building_value = typical_value }}\n");
        self.list(
            "value",
            drawn + &year.map_or(String::new(), |year| format!(", at the prices of {year}")),
        );
        Some(())
    }
}

impl Builder<'_, '_> {
    /// The scenario's blocks of a kind, and those of the library whose place they do not take.
    fn library(&mut self, kind: &'static BlockKind) -> Vec<Block> {
        let mut blocks = self.checker.standard_blocks(kind).0;
        for own in self.blocks.of(kind) {
            match blocks.iter_mut().find(|it| it.name.text == own.name.text) {
                Some(standard) => *standard = own.clone(),
                None => blocks.push(own.clone()),
            }
        }
        blocks
    }

    /// The typical parts that the scenario replaces or does without.
    fn named_parts(&self) -> Vec<crate::schema::Name> {
        let replaced = self.blocks.of(&INVENTORY).filter_map(|it| it.fields.names("replaces"));
        let lacking = self.blocks.first(&TYPICAL).and_then(|it| it.fields.names("without"));
        replaced.chain(lacking).flatten().cloned().collect()
    }

    pub(super) fn is_typical(&self, block: &Block) -> bool {
        self.checker.program.is_typical(block.fields.place.file)
    }

    /// Lists what the typical inventory stands in for, or says why there can be none.
    pub(super) fn note_typical(&mut self) {
        let program = self.checker.program;
        let Some(draft) = &program.typical else {
            let mut replacing =
                self.blocks.of(&INVENTORY).filter(|it| it.fields.is_given("replaces"));
            if let Some(block) = self.blocks.first(&TYPICAL).or(replacing.next())
                && !self.checker.has_errors()
            {
                self.fault::<()>(
                    codes::INCOMPLETE,
                    "a typical inventory needs a `building` with a `plan` and an `occupancy`",
                    (block.fields.place, "asks for one"),
                    "write it like `building tower { height = [4 of 4] m, plan = [40, 20] m, occupancy = office }`",
                );
            }
            return;
        };
        draft.faults.iter().for_each(|fault| self.checker.report(fault.clone()));
        if !draft.typical.source.is_empty() && !self.supply.is_faulty() {
            draft
                .defaults
                .iter()
                .for_each(|(field, value)| self.checker.default_taken(field, value));
            self.model.typical = Some(draft.typical.clone());
        }
    }

    /// Leaves out a typical part, or some of it, for want of its demand.
    pub(super) fn omit_unshaken(
        &mut self,
        block: &Block,
        measure: &Measure,
        direction: Option<Direction>,
    ) -> Option<()> {
        let name = block.name.text.trim_start_matches("anchored_");
        let along = direction.map_or(String::new(), |it| format!(" along {}", it.name()));
        let reason = format!("where the {}{along} is not known", measure.name());
        let fault = Fault::new(
            format!("`{name}` of the typical inventory cannot be judged {reason}"),
            "give or estimate that demand at every story",
        );
        // A missing drift is a gap of the placard already.
        let omission = Omission { name: name.into(), reason, bears_on_safety: false };
        let place = self.blocks.first(&BUILDING)?.fields.place_of("occupancy");
        self.omit(omission, fault, place)
    }
}
