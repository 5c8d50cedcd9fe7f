//! A component file: what the building holds, where and how much.

use super::catalog::spread;
use super::sheet::{COMPONENTS, Fault, Record, Sheet, report_all};
use super::units::unit_of;
use super::{Catalog, globals};
use crate::check::loss::Builder;
use crate::check::loss::assembly::{Facing, Template};
use crate::check::loss::blocks::MAX_STORIES;
use crate::check::loss::placement::{Library, Placement};
use crate::ir::Direction;
use crate::ir::loss::{Description, Division};
use crate::probability::{Distribution, Uncertain, normal};
use crate::schema::Fields;
use crate::source::Place;
use crate::source::text::Decimal;
use std::collections::BTreeMap;

const MAX_LINES: usize = 10_000;

/// One line of the file.
struct Line {
    template: Template,
    /// Each story and direction.
    spots: Vec<(usize, Option<Direction>)>,
    /// In the line's own unit.
    quantity: Quantity,
    unit: f64,
    blocks: u32,
}

pub(super) enum Quantity {
    Fixed(f64),
    Drawn(Distribution),
    /// Its logarithm.
    LogDrawn(Distribution),
}

impl Builder<'_, '_> {
    pub(in crate::check::loss) fn component_file(
        &mut self,
        fields: &Fields,
        (name, catalog): (&str, &Catalog),
        library: &mut Library,
    ) -> Option<()> {
        let sheet = Sheet::open(self.checker, fields, ("file", "sha256"), COMPONENTS)?;
        let (place, mut faults, mut sound) =
            (fields.place_of("file"), Vec::new(), !self.supply.is_faulty());
        if !(1..=MAX_LINES).contains(&sheet.records().count()) {
            let message = format!("{} must list from 1 to {MAX_LINES} components", sheet.name);
            return report_all(
                vec![Fault::new(message, "give one line for each")],
                self.checker,
                place,
            );
        }
        // Counts the lines that repeat a component and story, so that each group has streams of its own.
        let mut repeats: BTreeMap<String, usize> = BTreeMap::new();
        let inventory = self.model.inventories.last()?.name.clone();
        let stories = self.supply.stories.or(self.supply.is_faulty().then_some(1));
        for record in sheet.records() {
            if globals::IDS.iter().any(|id| id.eq_ignore_ascii_case(record.id())) {
                let spots = spots(&record, stories);
                faults.extend(
                    spots.and_then(|it| self.global_row(&record, catalog, &it, place)).err(),
                );
                continue;
            }
            let line = match Line::read(&record, catalog, stories) {
                Ok(line) => line,
                Err(fault) if fault.omission.is_some() => {
                    sound &= self.omit_component(record.id(), fault, place).is_some();
                    continue;
                }
                Err(fault) => {
                    faults.push(fault);
                    continue;
                }
            };
            self.doubt_line(&record, &line, place);
            let (template, id) = (&line.template, &line.template.assembly.name);
            let label =
                template.assembly.description.as_ref().map_or(id.clone(), |it| it.title(id));
            let user = format!("{}:{}: `{id}`", sheet.name, record.row.line);
            sound &= line.spots.iter().all(|&(story, direction)| {
                let spot = format!("{id}/{story}/{}", direction.map_or("", Direction::name));
                let repeat =
                    *repeats.entry(spot.clone()).and_modify(|count| *count += 1).or_default();
                let key = format!("{spot}/{repeat}");
                let quantity = line
                    .quantity
                    .drawn_as(&format!("inventory.{inventory}.{key}"))
                    .times(line.unit);
                let division = Division::Blocks(line.blocks);
                let placement = Placement {
                    template,
                    catalog: name,
                    key,
                    label: &label,
                    user: &user,
                    place,
                    story,
                    direction,
                    line: None,
                    member: None,
                    is_everywhere: false,
                    quantity,
                    division,
                };
                self.place(placement, library).is_some()
            });
        }
        report_all(faults, self.checker, place).filter(|()| sound)
    }

    /// Points out what pelicun takes, but is seldom meant.
    fn doubt_line(&mut self, record: &Record, Line { template, spots, .. }: &Line, place: Place) {
        let is_share = template.assembly.repairs.iter().any(|repair| repair.relative);
        let is_twice = spots.array_windows().any(|[first, second]| first.0 == second.0);
        let is_at_base = spots.iter().all(|(story, _)| *story <= 1);
        let fault = if template.facing == Facing::Nondirectional && is_twice && !is_share {
            record.fault(
                "has no direction, so listing two doubles its quantity",
                "unless that is meant, write the Direction 0, with the quantity of the whole story",
            )
        } else if template.is_of_building && is_at_base && self.supply.stories > Some(1) {
            record.fault(
                "stands for the whole building, but feels only the ground",
                "give it the Location `roof`",
            )
        } else {
            return;
        };
        match self.is_strict() {
            true => fault.report(self.checker, place),
            false => self.doubt(fault.message, (place, "read for this"), &fault.remedy),
        }
    }
}

impl Line {
    fn read(record: &Record, catalog: &Catalog, stories: Option<usize>) -> Result<Self, Fault> {
        let mut template = catalog.template(record.id()).map_err(|fault| record.locate(fault))?;
        let comment = Some(record.text("Comment")).filter(|text| !text.is_empty());
        let comment = comment.map(|text| Description { text: text.into(), states: Vec::new() });
        template.assembly.description = template.assembly.description.or(comment);
        let unit = unit_of(
            record.text("Units"),
            &format!("`{}`", record.id()),
            Some(template.assembly.dimension),
        );
        let blocks = record.optional("Blocks")?.unwrap_or(1.0);
        if blocks.fract() != 0.0 || !(1.0..=1e6).contains(&blocks) {
            return Err(record.bad_cell(
                "Blocks",
                "write a whole number from 1 to a million, or leave it empty",
            ));
        }
        Ok(Self {
            spots: spots(record, stories)?,
            quantity: Quantity::read(record)?,
            unit: unit.map_err(|fault| record.locate(fault))?.factor,
            blocks: blocks as u32,
            template,
        })
    }
}

fn spots(
    record: &Record,
    stories: Option<usize>,
) -> Result<Vec<(usize, Option<Direction>)>, Fault> {
    let remedy = "write stories, each once, like `3`, `1,3` or `2--4`; `all`, `top` and `roof` need the number of stories";
    let stories = numbers(record.text("Location"), stories);
    let stories = stories.ok_or_else(|| record.bad_cell("Location", remedy))?;
    let directions = match numbers(record.text("Direction"), None).as_deref() {
        Some([0]) => vec![None],
        Some([1]) => vec![Some(Direction::X)],
        Some([2]) => vec![Some(Direction::Y)],
        Some([1, 2] | [2, 1]) => Direction::BOTH.map(Some).into(),
        _ => return Err(record.bad_cell("Direction", "write `1`, `2`, `1,2`, or `0` for none")),
    };
    Ok(stories.iter().flat_map(|&story| directions.iter().map(move |&it| (story, it))).collect())
}

/// Lists and ranges such as `1,3--4`; `None` if anything is unclear or repeated.
fn numbers(text: &str, stories: Option<usize>) -> Option<Vec<usize>> {
    let text = text.to_ascii_lowercase().replace("--", "-").replace(['–', '—'], "-");
    let one = |text: &str| match text.trim() {
        "top" => stories,
        "roof" => Some(stories? + 1),
        text => Decimal::Point
            .number(text)
            .filter(|it| it.fract() == 0.0 && (0.0..=MAX_STORIES as f64).contains(it))
            .map(|it| it as usize),
    };
    let mut found = Vec::new();
    for part in text.split([',', ';']) {
        let (first, last) = match part.split_once('-') {
            _ if part.trim() == "all" => (1, stories?),
            Some((first, last)) => (one(first)?, one(last)?),
            None => (one(part)?, one(part)?),
        };
        (first <= last && !found.iter().any(|it| (first..=last).contains(it))).then_some(())?;
        found.extend(first..=last);
    }
    Some(found)
}

impl Quantity {
    pub fn read(record: &Record) -> Result<Self, Fault> {
        let central = record.not_negative("Theta_0")?;
        let low = record.optional("TruncateLower")?.unwrap_or(0.0).max(0.0);
        let high = record.optional("TruncateUpper")?.unwrap_or(f64::INFINITY);
        let empty = || {
            record.fault(
                "has bounds that leave out nearly all of its distribution",
                "correct TruncateLower and TruncateUpper",
            )
        };
        let bounded = |mean: f64, std: f64, low: f64, high: f64| {
            let kept = if std > 0.0 {
                normal::cdf((high - mean) / std) - normal::cdf((low - mean) / std)
            } else {
                f64::from((low..=high).contains(&mean))
            };
            (kept > 1e-9).then_some(Distribution::Normal { mean, std, low, high }).ok_or_else(empty)
        };
        Ok(match spread(record, &|name| name.into(), central, 1.0)? {
            Some(Distribution::Uniform { low: first, high: last })
                if last.min(high) >= first.max(low) =>
            {
                Self::Drawn(Distribution::Uniform { low: first.max(low), high: last.min(high) })
            }
            Some(Distribution::Uniform { .. }) => return Err(empty()),
            _ if central == 0.0 => Self::Fixed(0.0),
            Some(Distribution::Normal { mean, std, .. }) => {
                Self::Drawn(bounded(mean, std, low, high)?)
            }
            Some(Distribution::Lognormal { median, beta }) => {
                Self::LogDrawn(bounded(libm::log(median), beta, libm::log(low), libm::log(high))?)
            }
            _ => Self::Fixed(central),
        })
    }

    pub fn drawn_as(&self, key: &str) -> Uncertain {
        match self {
            Self::Fixed(value) => (*value).into(),
            Self::Drawn(distribution) => Uncertain::draw(key, distribution.clone()),
            Self::LogDrawn(distribution) => Uncertain::from(std::f64::consts::E).combine(
                crate::probability::Operator::Power,
                Uncertain::draw(key, distribution.clone()),
            ),
        }
    }
}
