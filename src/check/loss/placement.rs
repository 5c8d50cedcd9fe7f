//! Puts a quantity of some type in its place, where it becomes a group.

use super::assembly::{Facing, Template};
use super::demands::Want;
use super::pelicun::Catalog;
use super::{Builder, MISSING_DEMAND};
use crate::check::codes;
use crate::ir::loss::{Division, Group, Line, Measure};
use crate::ir::{Direction, offset_words};
use crate::probability::{Operator, Uncertain};
use crate::source::Place;
use std::collections::BTreeMap;

const MAX_GROUPS: usize = 10_000;
/// Bounds the memory of a batch: the damage states that can be occupied at once, over all groups.
const MAX_HITS: usize = 40_000;
const MAX_UNITS: f64 = 1e9;
/// The most that rounded shares of a building can add up to.
pub const WHOLE: f64 = 1.005;

/// The types that inventories can name. A faulty one is `None`.
pub struct Library<'b> {
    pub assemblies: Vec<(&'b str, Option<Template>)>,
    pub catalogs: Vec<(&'b str, Option<Catalog>)>,
    /// The index in the model of each type in use, by its catalog and name.
    used: BTreeMap<(String, String), usize>,
    hits: usize,
    /// The sum of all inventories' shares of the replacement cost.
    pub shares: f64,
}

impl<'b> Library<'b> {
    pub fn new(
        assemblies: Vec<(&'b str, Option<Template>)>,
        catalogs: Vec<(&'b str, Option<Catalog>)>,
    ) -> Self {
        Self { assemblies, catalogs, used: BTreeMap::new(), hits: 0, shares: 0.0 }
    }
}

/// Some quantity of one type on one story.
pub struct Placement<'p> {
    pub template: &'p Template,
    /// Empty for an `assembly` block.
    pub catalog: &'p str,
    /// Tells it from the inventory's other placements of the same story.
    pub key: String,
    /// What to call it in the report, and in a message.
    pub label: &'p str,
    pub user: &'p str,
    pub place: Place,
    pub story: usize,
    pub direction: Option<Direction>,
    /// The offset of its column line, m. With none it is spread over the plan.
    pub line: Option<f64>,
    /// A frame member's index and name.
    pub member: Option<(usize, &'p str)>,
    /// Whether it feels the largest demand anywhere in the building, and not its own story's.
    pub is_everywhere: bool,
    /// In SI.
    pub quantity: Uncertain,
    pub division: Division,
}

impl Builder<'_, '_> {
    /// Adds a group to the inventory that is being checked.
    pub(super) fn place(&mut self, placement: Placement, library: &mut Library) -> Option<()> {
        let Placement { template, story, place, user, .. } = placement;
        let direction = placement.direction.filter(|_| template.facing != Facing::Nondirectional);
        if let Some(stories) = self.supply.stories.filter(|&stories| story > stories + 1) {
            let message =
                format!("{user} is on story {story}, but the number of stories is {stories}");
            return self.fault(
                MISSING_DEMAND,
                message,
                (place, "above the roof"),
                "correct its stories",
            );
        }
        let want = Want {
            measure: template.measure.clone(),
            dimension: template.demand_dimension,
            location: location(template, story),
            direction,
            factor: if direction.is_none() { template.nondirectional_factor } else { 1.0 },
            line: placement
                .line
                .map_or(Line::Spread, |offset| Line::At((1e3 * offset).round() as i64)),
        };
        let (demand, shear) = self.demands_felt(&placement, want)?;
        let facing = direction.map_or(String::new(), |direction| format!(", {}", direction.name()));
        // pelicun's location 0 is the building as a whole, whose cost goes to the lowest story.
        let (is_whole, story) = (placement.is_everywhere || story == 0, story.max(1));
        let names = &self.model.names;
        let level = match () {
            _ if is_whole => "whole building".into(),
            _ if self.supply.stories.is_some_and(|top| story > top) => "roof".into(),
            _ => names.story(story),
        };
        let along =
            direction.map_or(String::new(), |it| format!(", {}", names.direction(it.name())));
        let line =
            placement.line.map_or(String::new(), |offset| format!(" at {}", offset_words(offset)));
        let inventory = self.model.inventories.len() - 1;
        let group = Group {
            key: format!(
                "inventory.{}/{}/{story}{facing}{line}",
                self.model.inventories[inventory].name, placement.key
            ),
            label: if placement.member.is_some() {
                placement.label.into()
            } else {
                format!("{}, {level}{along}{line}", placement.label)
            },
            component: placement.label.into(),
            subsystem: None,
            inventory,
            assembly: self.take_into_use(template, placement.catalog, library),
            story,
            direction,
            member: placement.member.map(|(_, name)| name.into()),
            demand,
            shear,
            quantity: placement.quantity.combine(Operator::Divide, template.assembly.per.into()),
            division: if template.is_continuous {
                Division::Continuous
            } else {
                placement.division
            },
        };
        if !placement.catalog.is_empty() && !template.is_continuous {
            self.doubt_repeated_value(&group, place);
        }
        self.add_group(group, place, library)
    }

    /// Hazus prices a system as a share of the whole building, so its quantities should add up to 1.
    fn doubt_repeated_value(&mut self, group: &Group, place: Place) {
        let assembly = &self.model.assemblies[group.assembly];
        if !assembly.repairs.iter().any(|repair| repair.relative) {
            return;
        }
        let alike = self.model.groups.iter().filter(|other| other.assembly == group.assembly);
        let before: f64 = alike.map(|other| other.quantity.median()).sum();
        if before <= WHOLE && before + group.quantity.median() > WHOLE {
            let message = format!(
                "`{}` is priced for the whole building, but there is more than 1 of it",
                assembly.name
            );
            self.doubt(
                message,
                (place, "counts it again"),
                "give each story its `share` of the building",
            );
        }
    }

    /// Its own demand, and its member's shear ratio if a state has a capacity for that.
    fn demands_felt(
        &mut self,
        placement: &Placement,
        want: Want,
    ) -> Option<(usize, Option<usize>)> {
        let Placement { template, user, place, .. } = *placement;
        let in_shear = template.assembly.limit_states.iter().any(|state| state.shear.is_some());
        let Some((member, _)) = placement.member else {
            if in_shear || want.measure.is_by_member() {
                let message = format!(
                    "`{}` is damaged by the demands on a frame's members",
                    template.assembly.name
                );
                let remedy = "give the building a `frame` and the inventory `members = columns`, or use an assembly whose demand is `drift`";
                return self.fault(MISSING_DEMAND, message, (place, "names no members"), remedy);
            }
            let demand = match placement.is_everywhere {
                true => self.demand_anywhere(&want, user, place),
                false => self.demand(&want, user, place),
            };
            return Some((demand?, None));
        };
        let location = if want.measure.is_by_member() { member } else { want.location };
        let demand = self.demand(&Want { location, ..want.clone() }, user, place)?;
        let shear = Want { measure: Measure::ShearRatio, location: member, factor: 1.0, ..want };
        Some((demand, if in_shear { Some(self.demand(&shear, user, place)?) } else { None }))
    }

    fn take_into_use(
        &mut self,
        template: &Template,
        catalog: &str,
        library: &mut Library,
    ) -> usize {
        *library.used.entry((catalog.into(), template.assembly.name.clone())).or_insert_with(|| {
            let mut currencies = template.currencies.clone();
            currencies.dedup_by_key(|(currency, _)| *currency);
            currencies
                .into_iter()
                .for_each(|(currency, place)| self.note_currency(currency, place));
            if !catalog.is_empty() {
                self.from_catalogs.push(self.model.assemblies.len());
            }
            self.model.assemblies.push(template.assembly.clone());
            self.model.assemblies.len() - 1
        })
    }

    pub(super) fn add_group(
        &mut self,
        group: Group,
        place: Place,
        library: &mut Library,
    ) -> Option<()> {
        if group.quantity.constant() == Some(0.0) {
            return Some(());
        }
        let largest = [-6.0, 6.0]
            .map(|score| group.quantity.evaluate(&|_| score))
            .into_iter()
            .fold(0.0, f64::max);
        if group.division == Division::Units && largest > MAX_UNITS {
            let message = format!("`{}` can have more than {MAX_UNITS:.0e} units", group.label);
            return self.fault(
                codes::LIMIT,
                message,
                (place, "too many"),
                "check the quantity's unit and the assembly's `per`",
            );
        }
        let was_full = self.model.groups.len() > MAX_GROUPS || library.hits > MAX_HITS;
        library.hits += self.model.assemblies[group.assembly]
            .states
            .len()
            .min(group.division.units(largest) as usize);
        if !was_full {
            self.model.groups.push(group);
        }
        if !was_full && (self.model.groups.len() > MAX_GROUPS || library.hits > MAX_HITS) {
            let message = format!(
                "the inventories expand to more than {MAX_GROUPS} locations, or {MAX_HITS} with their states"
            );
            return self.fault(
                codes::LIMIT,
                message,
                (place, "passes the limit"),
                "merge inventories of the same type",
            );
        }
        (!was_full).then_some(())
    }
}

/// The story or level whose demand a placement on this story feels.
pub fn location(template: &Template, story: usize) -> usize {
    let location = story as i64 + template.offset - i64::from(template.measure.is_by_level());
    if template.measure.is_of_building() { 0 } else { location.max(0) as usize }
}
