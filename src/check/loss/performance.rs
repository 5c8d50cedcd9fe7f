//! Terms, subsystems and performance levels, and the placard and decision that rest on them.

use super::blocks::{ACTION, DECISION, GRADES, PERFORMANCE, PLACARD, SUBSYSTEM, TERM};
use super::demands::{self, Want};
use super::selection::{merged, split};
use super::{Builder, NO_EFFECT};
use crate::check::{Block, Blocks, Limit, Requirement, codes};
use crate::ir::loss::{
    Action, Bound, Criterion, Decision, Level, Placard, Selection, Subject, Term,
};
use crate::schema::{Dimension, Fields, Name};
use crate::source::Place;

const MOST_LEVELS: usize = 32;

/// A subsystem's name, and its damage by grade; `None` if it is faulty.
type Subsystem<'b> = (&'b str, Option<[Vec<Selection>; 4]>);

/// What a requirement's subject turns out to be.
enum Resolved {
    Subject(Subject, Dimension),
    /// A library level's, which the scenario does not bind.
    Unbound,
}

impl Builder<'_, '_> {
    pub(super) fn performance(&mut self, blocks: &Blocks) {
        self.model.terms = blocks.of(&TERM).map(|block| self.term(block)).collect();
        let order = |term: &Term| [term.trapezoid[2], term.trapezoid[3]].map(f64::to_bits);
        self.model.terms.sort_by_key(order);
        let subsystems: Vec<Subsystem> = blocks
            .of(&SUBSYSTEM)
            .map(|block| (block.name.text.as_str(), self.subsystem(&block.fields)))
            .collect();
        for block in blocks.of(&PERFORMANCE).take(MOST_LEVELS) {
            let level = self.level(block, &subsystems);
            self.model.levels.push(level);
        }
        if let Some(block) = blocks.of(&PERFORMANCE).nth(MOST_LEVELS) {
            let message = format!("a scenario can have at most {MOST_LEVELS} performance levels");
            self.fault::<()>(
                codes::LIMIT,
                message,
                (block.fields.place, "one too many"),
                "remove some",
            );
        }
        self.check_subsystems_are_used(blocks);
        self.model.placard = blocks.first(&PLACARD).and_then(|block| self.placard(&block.fields));
        self.model.decision = blocks.first(&DECISION).and_then(|block| self.decision(block));
    }

    /// A faulty term keeps its name, so that its uses are not faults too.
    fn term(&mut self, block: &Block) -> Term {
        let corner = |name| block.fields.call("membership")?.1.number(name);
        let corners = ["start", "low", "high", "end"].map(corner);
        if corners.iter().all(Option::is_some) && !corners.is_sorted() {
            let place = (block.fields.place_of("membership"), "not in order");
            self.fault::<()>(
                codes::OUT_OF_RANGE,
                "the corners of a trapezoid may not fall",
                place,
                "write them from the smallest to the largest",
            );
        }
        Term {
            name: block.name.text.clone(),
            trapezoid: corners.map(|corner| corner.unwrap_or(0.0)),
        }
    }

    fn subsystem(&mut self, fields: &Fields) -> Option<[Vec<Selection>; 4]> {
        let graded = GRADES.map(|grade| {
            if fields.is_given(grade) {
                self.select_all(fields.names(grade)?)
            } else {
                Some(Vec::new())
            }
        });
        let mut graded: Vec<Vec<Selection>> = graded.into_iter().collect::<Option<_>>()?;
        let prefix = fields.text("components").unwrap_or("");
        graded.iter_mut().for_each(|it| {
            it.retain(|it| self.model.assembly_of(it.group).name.starts_with(prefix))
        });
        // Units that cannot reach a grade still count in the fraction's denominator.
        let all = graded.iter().flatten().map(|it| Selection { state: usize::MAX, ..*it });
        let all = merged(all.collect());
        if all.is_empty() {
            let remedy = "name inventories' states for `light`, `moderate`, `severe` or `failed`, and check `components`";
            return self.fault(
                codes::INCOMPLETE,
                "this subsystem holds nothing",
                (fields.place, "is empty"),
                remedy,
            );
        }
        Some(std::array::from_fn(|grade| match graded[grade..].concat() {
            reached if reached.is_empty() => reached,
            reached => merged([reached, all.clone()].concat()),
        }))
    }

    /// A misspelt subsystem would leave the library's requirements unchecked.
    fn check_subsystems_are_used(&mut self, blocks: &Blocks) {
        let requirements = blocks.of(&PERFORMANCE).flat_map(|block| &block.requirements);
        let mut used: Vec<&str> =
            requirements.filter_map(|it| Some(it.subject.text.split_once('.')?.0)).collect();
        used.sort_unstable();
        used.dedup();
        for block in blocks.of(&SUBSYSTEM).filter(|block| !used.contains(&block.name.text.as_str()))
        {
            let remedy = crate::check::suggest::remedy(&block.name.text, &used);
            let remedy = remedy.unwrap_or(
                "add `use std.fema356_levels`, or a `performance` block that names it".into(),
            );
            let message = format!("no requirement names the subsystem `{}`", block.name.text);
            self.fault::<()>(NO_EFFECT, message, (block.name.place, "never judged"), remedy);
        }
    }

    fn level(&mut self, block: &Block, subsystems: &[Subsystem]) -> Level {
        let mut level =
            Level { name: block.name.text.clone(), criteria: Vec::new(), unchecked: Vec::new() };
        if block.requirements.is_empty() && !self.checker.has_errors() {
            let place = (block.fields.place, "would always be met");
            let remedy = "add a line such as `require drift at most 1%`";
            self.fault::<()>(
                codes::INCOMPLETE,
                "this performance level requires nothing",
                place,
                remedy,
            );
        }
        for requirement in &block.requirements {
            let text = requirement.text.clone();
            match self.subject(&requirement.subject, subsystems, block.embedded) {
                Some(Resolved::Subject(subject, dimension)) => {
                    let bound = self.bound(requirement, &subject, dimension);
                    level.criteria.extend(bound.map(|bound| Criterion { text, subject, bound }));
                }
                Some(Resolved::Unbound) => level.unchecked.push(text),
                None => {}
            }
        }
        if block.embedded && level.criteria.is_empty() && !self.checker.has_errors() {
            let message = format!("nothing in the scenario answers to the level `{}`", level.name);
            let remedy = "bind your inventories with a block such as `subsystem structure { severe = columns.crushed }`";
            self.fault::<()>(
                codes::INCOMPLETE,
                message,
                (block.fields.place, "cannot be judged"),
                remedy,
            );
        }
        level
    }

    fn subject(
        &mut self,
        name: &Name,
        subsystems: &[Subsystem],
        embedded: bool,
    ) -> Option<Resolved> {
        let (head, part) = split(name);
        let is_inventory =
            self.model.inventories.iter().any(|inventory| inventory.name == head.text);
        if let Some(measure) = demands::named(&name.text).filter(|_| embedded || !is_inventory) {
            let dimension = demands::dimension(&measure)?;
            if embedded
                && !self.supply.is_faulty()
                && self.supply.directions(&measure, 1).is_empty()
            {
                return Some(Resolved::Unbound);
            }
            let want = Want { measure, dimension, location: 0, direction: None, factor: 1.0 };
            let demand = self.demand_anywhere(&want, "this requirement", name.place)?;
            return Some(Resolved::Subject(Subject::Demand(demand), dimension));
        }
        // A subsystem may share its name with an inventory, whose own states then still resolve.
        let is_grade = part.as_ref().is_some_and(|part| GRADES.contains(&part.text.as_str()));
        let selections = match subsystems
            .iter()
            .find(|(known, _)| *known == head.text && (is_grade || !is_inventory))
        {
            Some((_, graded)) => {
                let grade =
                    part.map_or(Some(0), |part| self.checker.resolve(&part, "grade", GRADES))?;
                match graded.as_ref()?[grade].clone() {
                    selections if !selections.is_empty() => selections,
                    _ if embedded => return Some(Resolved::Unbound),
                    _ => {
                        let message = format!(
                            "the subsystem `{}` names no state for `{}` or a worse grade",
                            head.text, GRADES[grade]
                        );
                        return self.fault(
                            codes::INCOMPLETE,
                            message,
                            (name.place, "could never happen"),
                            "give the subsystem that grade",
                        );
                    }
                }
            }
            None if embedded => return Some(Resolved::Unbound),
            None => self.select(name)?,
        };
        // Counts of unlike things, and quantities in unlike units, cannot be added.
        let kind = |it: &Selection| {
            (self.model.assembly_of(it.group).dimension, self.model.assembly_of(it.group).per)
        };
        let by_units = selections.windows(2).any(|pair| match [kind(&pair[0]), kind(&pair[1])] {
            [(Dimension::NONE, left), (Dimension::NONE, right)] => left != right,
            [(left, _), (right, _)] => left != right,
        });
        Some(Resolved::Subject(Subject::Damage { selections, by_units }, Dimension::NONE))
    }

    fn bound(
        &mut self,
        requirement: &Requirement,
        subject: &Subject,
        dimension: Dimension,
    ) -> Option<Bound> {
        let is_damage = matches!(subject, Subject::Damage { .. });
        match &requirement.limit {
            Limit::None if is_damage => Some(Bound::AtMost(0.0)),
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
        Some(Bound::AtMost(limit))
    }

    fn level_named(&mut self, fields: &Fields, field: &str) -> Option<usize> {
        let levels = self.model.levels.iter().map(|level| level.name.as_str());
        self.checker.resolve(fields.name(field)?, "performance level", levels)
    }

    fn placard(&mut self, fields: &Fields) -> Option<Placard> {
        let (green, yellow) =
            (self.level_named(fields, "green"), self.level_named(fields, "yellow"));
        Some(Placard {
            green: (green?, fields.number("green_probability")?),
            yellow: (yellow?, fields.number("yellow_probability")?),
        })
    }

    fn decision(&mut self, block: &Block) -> Option<Decision> {
        let level = self.level_named(&block.fields, "performance");
        let mut action = |block: &Block| {
            let [if_met, if_not_met] = ["if_met", "if_not_met"].map(|field| {
                self.note_money(&block.fields, field);
                block.fields.number(field)
            });
            Some(Action { name: block.name.text.clone(), if_met: if_met?, if_not_met: if_not_met? })
        };
        let actions: Vec<Action> =
            block.children.of(&ACTION).map(&mut action).collect::<Option<_>>()?;
        if actions.len() < 2 {
            let remedy = "add blocks such as `action evacuate { if_met = 300000 USD, if_not_met = 300000 USD }`";
            return self.fault(
                codes::INCOMPLETE,
                "a decision needs at least two actions",
                (block.fields.place, "leaves no choice"),
                remedy,
            );
        }
        Some(Decision { level: level?, actions })
    }
}
