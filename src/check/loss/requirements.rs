//! From a `require` statement to a criterion.

use super::Builder;
use super::blocks::GRADES;
use super::classes::MODERATE;
use super::demands::{self, Want};
use super::selection::split;
use super::systems::scatter;
use crate::check::{Limit, Requirement, codes};
use crate::ir::Direction;
use crate::ir::loss::{
    Bound, Criterion, Line, Measure, Part, STORY_STATES, STRUCTURE, Selection, Subject, System,
    Topic,
};
use crate::schema::{Dimension, Name};
use crate::source::Place;
use std::collections::BTreeMap;

/// The capacity of the largest common bearings, over that which is assumed.
const LARGEST_CAPACITY: f64 = 3.0;
/// The levels for which a system has drift limits.
const SYSTEM_LEVELS: [&str; 3] = ["immediate_occupancy", "life_safety", "collapse_prevention"];
/// The share of FEMA P-58's unsafe share that restricts use. ATC-138 halves its limits likewise to call for an
/// inspection.
const RESTRICTED: f64 = 0.5;

pub enum Resolved {
    Criterion(Criterion),
    /// A library's requirement, with this text, that nothing in the scenario answers to.
    Unchecked(String),
    /// One whose job another requirement of the library's levels does in this scenario.
    JudgedElsewhere,
}

impl Resolved {
    fn of(text: &str, topic: Topic, parts: Vec<Part>) -> Self {
        if parts.is_empty() {
            Self::JudgedElsewhere
        } else {
            Self::Criterion(Criterion { text: text.into(), topic, parts })
        }
    }
}

/// Names a system's figures for the reader. `standard` is where the library has them from.
fn source(system: &System, standard: &str, which: &str) -> Option<String> {
    let origin = if system.is_standard { standard } else { "the scenario" };
    Some(format!("{origin}, {}, {which}", system.name).replace("_code", "-code").replace('_', " "))
}

impl Builder<'_, '_> {
    /// `embedded` requirements are the library's, which were written without knowing the scenario.
    pub(super) fn requirement(
        &mut self,
        requirement: &Requirement,
        embedded: bool,
    ) -> Option<Resolved> {
        let name = &requirement.subject;
        let (head, part) = split(name);
        let is_inventory = self.model.inventories.iter().any(|it| it.name == head.text);
        if let Some(measure) = demands::named(&name.text).filter(|_| embedded || !is_inventory) {
            return self.on_demand(requirement, measure, embedded);
        }
        let is_declared = self.subsystems.is_declared(&head.text);
        let is_own = !embedded && (is_inventory || is_declared);
        if let Some(part) = part.as_ref().filter(|_| !is_own)
            && ["story", "component"].contains(&head.text.as_str())
        {
            return self.on_rule(requirement, &head.text, part, embedded);
        }
        // A subsystem may share its name with an inventory, whose own states then still resolve.
        let is_grade = part.as_ref().is_some_and(|part| GRADES.contains(&part.text.as_str()));
        let subsystem = match embedded {
            true => self.subsystems.whole(&head.text),
            false if is_inventory && !(is_declared && is_grade) => None,
            false => self.subsystems.as_written(&head.text),
        };
        let unchecked = Some(Resolved::Unchecked(requirement.text.clone()));
        let mut selections = match subsystem {
            Some(grading) => {
                let grade =
                    part.map_or(Some(0), |it| self.checker.resolve(&it, "grade", GRADES))?;
                match grading?.selections(grade) {
                    selections if !selections.is_empty() => selections,
                    _ if embedded => return unchecked,
                    _ => return self.lacks_grade(name, &head.text, GRADES[grade]),
                }
            }
            None if embedded && head.text == STRUCTURE && self.knows(&Measure::Drift) => {
                return Some(Resolved::JudgedElsewhere);
            }
            None if embedded => return unchecked,
            None => self.select(name)?,
        };
        if embedded && head.text == STRUCTURE && matches!(requirement.limit, Limit::None) {
            // One unit in the tail of its curve must not overrule FEMA P-58's own placard parameters.
            selections.retain(|it| {
                let role = self.model.assembly_of(it.group).role.as_ref();
                self.subsystems.binds(STRUCTURE, it.group)
                    || role.is_none_or(|role| role.unsafe_shares.is_empty())
            });
            if selections.is_empty() {
                return Some(Resolved::JudgedElsewhere);
            }
        }
        let bound = self.bound(requirement, true, Dimension::NONE)?;
        let sets =
            if requirement.each_story { self.by_story(&selections) } else { vec![selections] };
        let part = |set| Part { subject: self.damage(set), bound: bound.clone(), source: None };
        Some(Resolved::of(&requirement.text, Topic::Damage, sets.into_iter().map(part).collect()))
    }

    fn lacks_grade<T>(&mut self, name: &Name, subsystem: &str, grade: &str) -> Option<T> {
        let message =
            format!("the subsystem `{subsystem}` names no state for `{grade}` or a worse grade");
        let place = (name.place, "could never happen");
        self.fault(codes::INCOMPLETE, message, place, "give the subsystem that grade")
    }

    /// Whether the demand is given or will be estimated anywhere.
    pub(super) fn knows(&self, measure: &Measure) -> bool {
        let locations = self.supply.locations(measure, self.model.top_story());
        locations.into_iter().any(|it| !self.supply.directions(measure, it).is_empty())
    }

    /// One set for each story and direction. What has no direction counts in both.
    fn by_story(&self, selections: &[Selection]) -> Vec<Vec<Selection>> {
        let mut sets: BTreeMap<(usize, Direction), Vec<Selection>> = BTreeMap::new();
        for selection in selections {
            let group = &self.model.groups[selection.group];
            for direction in group.direction.map_or(Direction::BOTH.into(), |it| vec![it]) {
                sets.entry((group.story, direction)).or_default().push(*selection);
            }
        }
        let mut sets: Vec<_> = sets.into_values().collect();
        sets.dedup();
        sets
    }

    fn damage(&self, selections: Vec<Selection>) -> Subject {
        // Counts of unlike things, and quantities in unlike units, cannot be added.
        let kind = |it: &Selection| {
            (self.model.assembly_of(it.group).dimension, self.model.assembly_of(it.group).per)
        };
        let by_units = selections.windows(2).any(|pair| match [kind(&pair[0]), kind(&pair[1])] {
            [(Dimension::NONE, left), (Dimension::NONE, right)] => left != right,
            [(left, _), (right, _)] => left != right,
        });
        Subject::Damage { selections, by_units }
    }

    fn on_demand(
        &mut self,
        requirement: &Requirement,
        measure: Measure,
        embedded: bool,
    ) -> Option<Resolved> {
        let (dimension, place) = (demands::dimension(&measure)?, requirement.subject.place);
        let is_drift = matches!(measure, Measure::Drift | Measure::ResidualDrift);
        let want = Want {
            measure: measure.clone(),
            dimension,
            location: 0,
            direction: None,
            factor: 1.0,
            line: Line::Worst,
        };
        // The scenario's own requirement is a fault wherever its demand is missing.
        let anywhere = match embedded && is_drift {
            true => None,
            false => Some(self.demand_anywhere(&want, "this requirement", place)?),
        };
        let (text, bounds) = match &requirement.limit {
            Limit::Term(name) if is_drift && name.text.starts_with("system.") => {
                self.system_limits(name, &measure)?
            }
            _ => {
                let bound = (self.bound(requirement, false, dimension)?, None);
                (requirement.text.clone(), [bound.clone(), bound])
            }
        };
        let part = |direction: Direction, demand| {
            let (bound, source) = bounds[direction as usize].clone();
            Part { subject: Subject::Demand(demand), bound, source }
        };
        let mut parts: Vec<Part> = match is_drift {
            true => {
                let demands = self.story_demands(&measure, place).into_iter();
                demands.map(|(channel, demand)| part(channel.direction, demand)).collect()
            }
            false => vec![part(Direction::X, anywhere?)],
        };
        if let (Limit::Term(name), Measure::Drift) = (&requirement.limit, &measure) {
            parts.extend(self.bearing_parts(name.text.ends_with(SYSTEM_LEVELS[0]), place));
        }
        Some(match parts.is_empty() {
            true => Resolved::Unchecked(text),
            false => Resolved::of(&text, Topic::Demand, parts),
        })
    }

    /// The bearings stay within their capacity. One that is only assumed is about the least there is, so that passing it
    /// restricts the building, and only passing [`LARGEST_CAPACITY`] times it makes it unsafe.
    fn bearing_parts(&mut self, is_for_occupancy: bool, place: Place) -> Vec<Part> {
        let layers = self.model.bearings.keys().copied().collect();
        let drifts = self.demands_of_stories(&Measure::Drift, layers, place);
        let part = |(channel, demand): (crate::ir::loss::Channel, usize)| {
            let isolation = self.supply.isolation[channel.direction as usize].as_ref()?;
            let (factor, source) = match (isolation.is_capacity_stated, is_for_occupancy) {
                (true, _) => (1.0, "their stated capacity"),
                (false, true) => {
                    (1.0, "about the least capacity that bearings have; state theirs in `isolator`")
                }
                (false, false) => (
                    LARGEST_CAPACITY,
                    "more than most bearings allow; state their capacity in `isolator`",
                ),
            };
            let limit = factor * isolation.capacity / self.model.bearings[&channel.location];
            Some(Part {
                subject: Subject::Demand(demand),
                bound: Bound::AtMost(limit.into()),
                source: Some(source.into()),
            })
        };
        drifts.into_iter().filter_map(part).collect()
    }

    /// The requirement's text with figures in place of `system.LEVEL`, and each direction's bound with its source.
    fn system_limits(
        &mut self,
        name: &Name,
        measure: &Measure,
    ) -> Option<(String, [SourcedBound; 2])> {
        let level = self.checker.resolve(&split(name).1?, "level of a system", SYSTEM_LEVELS)?;
        let systems = self.systems()?;
        let limit = |system: &System| match measure {
            Measure::Drift => system.transient_drift[level],
            _ => system.permanent_drift[level],
        };
        let [x, y] = systems.each_ref().map(|it| crate::digits::written_percent(limit(it)));
        let limits = if x == y { x } else { format!("{x} along x and {y} along y") };
        let bound = |it: &System| {
            (Bound::AtMost(limit(it).into()), source(it, "FEMA 356", SYSTEM_LEVELS[level]))
        };
        Some((format!("{} at most {limits}", measure.name()), systems.each_ref().map(bound)))
    }

    /// `no story.STATE`, or `no component.unsafe` and `no component.restricted`.
    fn on_rule(
        &mut self,
        requirement: &Requirement,
        head: &str,
        part: &Name,
        embedded: bool,
    ) -> Option<Resolved> {
        let (text, place) = (&requirement.text, requirement.subject.place);
        if !matches!(requirement.limit, Limit::None) {
            let remedy = format!("write `require no {}`", requirement.subject.text);
            let message = format!("`{}` takes no limit", requirement.subject.text);
            return self.fault(codes::WRONG_KIND, message, (requirement.place, "has one"), remedy);
        }
        let resolved = if head == "story" {
            let state = self.checker.resolve(part, "state of a story", STORY_STATES)?;
            // In the scenario's own level it means every story, so that it can never be met by default.
            let described = if embedded { self.described_stories() } else { Vec::new() };
            Resolved::of(
                text,
                Topic::StoryState(state),
                self.story_parts(state, &described, place)?,
            )
        } else {
            let rule =
                self.checker.resolve(part, "rule of a component", ["restricted", "unsafe"])?;
            Resolved::of(text, Topic::Damage, self.component_parts(rule == 1))
        };
        if !embedded && matches!(resolved, Resolved::JudgedElsewhere) && !self.supply.is_faulty() {
            let remedy = match head {
                "story" => "give or estimate the drifts",
                _ => "add an inventory of catalog components that have placard parameters",
            };
            let message =
                format!("nothing in the scenario answers to `{}`", requirement.subject.text);
            return self.fault(codes::INCOMPLETE, message, (place, "could never happen"), remedy);
        }
        Some(resolved)
    }

    /// No story but those `described` reaches this one of [`STORY_STATES`].
    pub(super) fn story_parts(
        &mut self,
        state: usize,
        described: &[(usize, Direction)],
        place: Place,
    ) -> Option<Vec<Part>> {
        let systems = self.systems()?;
        let mut drifts = self.story_demands(&Measure::Drift, place);
        drifts.retain(|(it, _)| described.binary_search(&(it.location, it.direction)).is_err());
        let part = |(channel, demand): (crate::ir::loss::Channel, usize)| {
            let system = &systems[channel.direction as usize];
            Part {
                subject: Subject::Demand(demand),
                bound: Bound::AtMost(scatter(system).times(system.medians[state])),
                source: source(system, "Hazus", system.design_level),
            }
        };
        Some(drifts.into_iter().map(part).collect())
    }

    /// FEMA P-58's rule for an unsafe placard, or its half, for each component in each story and direction.
    fn component_parts(&self, is_unsafe: bool) -> Vec<Part> {
        let mut parts = Vec::new();
        for (index, assembly) in self.model.assemblies.iter().enumerate() {
            let Some(role) = &assembly.role else { continue };
            let Some((first, share)) = role.unsafe_shares.first() else { continue };
            let moderate = role.grades.iter().position(|it| *it >= Some(MODERATE));
            let restricting = moderate.map_or(*first, |state| (state + 1).min(*first));
            let (limits, source) = match is_unsafe {
                true => (role.unsafe_shares.clone(), "FEMA P-58's for an unsafe placard"),
                false => (
                    vec![(restricting, (RESTRICTED * share.median()).into())],
                    "half of FEMA P-58's for an unsafe placard",
                ),
            };
            for (state, limit) in limits {
                let groups =
                    self.model.groups.iter().enumerate().filter(|(_, it)| it.assembly == index);
                let selections: Vec<_> =
                    groups.map(|(group, _)| Selection { group, state }).collect();
                parts.extend(self.by_story(&selections).into_iter().map(|set| Part {
                    subject: self.damage(set),
                    bound: Bound::AtMost(limit.clone()),
                    source: Some(source.into()),
                }));
            }
        }
        parts
    }

    fn bound(
        &mut self,
        requirement: &Requirement,
        is_damage: bool,
        dimension: Dimension,
    ) -> Option<Bound> {
        match &requirement.limit {
            Limit::None if is_damage => Some(Bound::AtMost(0.0.into())),
            Limit::Term(name) if is_damage => {
                let terms = self.model.terms.iter().map(|term| term.name.as_str());
                self.checker.resolve(name, "term", terms).map(Bound::Term)
            }
            Limit::Quantity(quantity, place) => {
                let limit = match quantity.series.written() {
                    [value] => value.constant(),
                    _ => None,
                };
                let bound = self.limit(limit, quantity.dimension, dimension, *place)?;
                let (remedy, limit) = ("if it is a percentage, write it with `%`", limit?);
                if is_damage && limit > 1.0 {
                    return self.fault(
                        codes::OUT_OF_RANGE,
                        "a damaged fraction cannot be above 100%",
                        (*place, "would always be met"),
                        remedy,
                    );
                }
                if !is_damage
                    && requirement.subject.text.ends_with("drift")
                    && limit > demands::DOUBTFUL_DRIFT
                {
                    self.doubt(
                        "this limit is a drift above 20%".into(),
                        (*place, "beyond any standing building"),
                        remedy,
                    );
                }
                Some(bound)
            }
            _ => {
                let place = (requirement.place, "has no quantity");
                self.fault(
                    codes::WRONG_KIND,
                    "a demand is limited by a quantity",
                    place,
                    "write it like `require drift at most 1%`",
                )
            }
        }
    }

    fn limit(
        &mut self,
        limit: Option<f64>,
        written: Dimension,
        wanted: Dimension,
        place: Place,
    ) -> Option<Bound> {
        let Some(limit) = limit else {
            return self.fault(
                codes::WRONG_KIND,
                "a limit is one known value",
                (place, "a list or a distribution"),
                "for a vague limit on damage, use a `term`",
            );
        };
        if !written.matches(wanted) {
            let code =
                if written == Dimension::NONE { codes::MISSING_UNIT } else { codes::WRONG_UNIT };
            let (kind, unit) = wanted.describe();
            let remedy = format!("write it with `{}`", if unit.is_empty() { "%" } else { &unit });
            return self.fault(
                code,
                format!("this limit must be {kind}"),
                (place, &format!("this is {}", written.describe().0)),
                remedy,
            );
        }
        if limit < 0.0 {
            return self.fault(
                codes::OUT_OF_RANGE,
                "a limit may not be negative",
                (place, "could never be met"),
                "demands are peaks of absolute values",
            );
        }
        Some(Bound::AtMost(limit.into()))
    }
}

type SourcedBound = (Bound, Option<String>);
