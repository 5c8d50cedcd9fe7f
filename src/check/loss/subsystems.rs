//! Subsystems: the inventories that a `subsystem` block binds, and those that join by their assembly's role.

use super::blocks::{GRADES, PERFORMANCE, SUBSYSTEM, SUBSYSTEMS};
use super::classes::{SEVERE, usual_grade};
use super::{Builder, NO_EFFECT};
use crate::check::{codes, suggest};
use crate::ir::Direction;
use crate::ir::loss::{Assembly, STRUCTURE, Selection};
use crate::schema::Fields;
use std::collections::BTreeMap;

/// The damage state of a grade that a group cannot reach.
pub const NEVER: usize = usize::MAX;

/// The groups of a subsystem, and what their damage states mean in it.
#[derive(Clone, Default)]
pub struct Grading {
    /// By group: the first damage state, from 1, of each grade or a worse one.
    states: BTreeMap<usize, [usize; 4]>,
    /// How many of the grades anything can reach.
    grades: usize,
}

#[derive(Default)]
pub struct Subsystems {
    /// By `subsystem` blocks; `None` where one is faulty.
    declared: BTreeMap<String, Option<Grading>>,
    joined: BTreeMap<&'static str, Grading>,
}

impl Grading {
    fn add(&mut self, Selection { group, state }: Selection, grade: Option<usize>) {
        let states = self.states.entry(group).or_insert([NEVER; 4]);
        let reached = grade.map_or(0, |grade| grade + 1);
        states[..reached].iter_mut().for_each(|first| *first = state.min(*first));
        self.grades = self.grades.max(reached);
    }

    /// Empty where nothing can reach the grade. Units that cannot still count in the fraction's denominator.
    pub fn selections(&self, grade: usize) -> Vec<Selection> {
        let states = self.states.iter().filter(|_| grade < self.grades);
        states.map(|(&group, states)| Selection { group, state: states[grade] }).collect()
    }

    /// With what `joined` says wherever this is silent.
    fn or(mut self, joined: &Self) -> Self {
        for (&group, others) in &joined.states {
            let states = self.states.entry(group).or_insert([NEVER; 4]);
            for grade in (0..GRADES.len()).rev() {
                let own = if states[grade] == NEVER { others[grade] } else { states[grade] };
                states[grade] = own.min(states.get(grade + 1).copied().unwrap_or(NEVER));
            }
        }
        Self { grades: self.grades.max(joined.grades), ..self }
    }
}

impl Subsystems {
    pub fn is_declared(&self, name: &str) -> bool {
        self.declared.contains_key(name)
    }

    /// Whether a `subsystem` block of this name binds the group.
    pub fn binds(&self, name: &str, group: usize) -> bool {
        self.declared.get(name).is_some_and(|it| it.iter().any(|it| it.states.contains_key(&group)))
    }

    /// What the scenario's own levels mean by the name; the inner `None` is a faulty block.
    pub fn as_written(&self, name: &str) -> Option<Option<Grading>> {
        self.declared.get(name).cloned().or_else(|| self.whole(name))
    }

    /// What the library's levels mean by it: nothing that belongs to a subsystem is left out of it.
    pub fn whole(&self, name: &str) -> Option<Option<Grading>> {
        match (self.declared.get(name), self.joined.get(name)) {
            (Some(declared), Some(joined)) => Some(declared.clone().map(|it| it.or(joined))),
            (Some(declared), None) => Some(declared.clone()),
            (None, joined) => joined.cloned().map(Some),
        }
    }
}

/// Frame members hold the building up, whatever their assembly says of itself.
fn grades_of_member(assembly: &Assembly) -> Vec<Option<usize>> {
    let count = assembly.limit_states.len();
    let states = assembly.limit_states.iter().enumerate();
    states
        .flat_map(|(index, it)| {
            it.states.clone().map(move |_| Some(usual_grade(STRUCTURE, index, count)))
        })
        .collect()
}

impl Builder<'_, '_> {
    pub(super) fn subsystems(&mut self) {
        for block in self.blocks.of(&SUBSYSTEM) {
            let grading = self.declared(&block.fields);
            self.subsystems.declared.insert(block.name.text.clone(), grading);
        }
        for index in 0..self.model.groups.len() {
            let assembly = self.model.assembly_of(index);
            let joins = match &assembly.role {
                Some(role) => Some((role.subsystem, role.grades.clone())),
                None => self.model.groups[index]
                    .member
                    .as_ref()
                    .map(|_| (STRUCTURE, grades_of_member(assembly))),
            };
            let own = joins.as_ref().map(|(it, _)| *it).or(assembly.is_story.then_some(STRUCTURE));
            // Whatever else it is bound to, a structural group stays structural.
            let mut bound = SUBSYSTEMS.into_iter().filter(|it| self.subsystems.binds(it, index));
            let subsystem = own.filter(|it| *it == STRUCTURE).or(bound.next()).or(own);
            self.model.groups[index].subsystem = subsystem.map(String::from);
            if let Some((subsystem, grades)) = joins.filter(|_| subsystem == own) {
                let grading = self.subsystems.joined.entry(subsystem).or_default();
                for (state, grade) in (1..).zip(grades) {
                    grading.add(Selection { group: index, state }, grade);
                }
            }
        }
    }

    fn declared(&mut self, fields: &Fields) -> Option<Grading> {
        let graded = GRADES.map(|grade| match fields.is_given(grade) {
            true => self.select_all(fields.names(grade)?),
            false => Some(Vec::new()),
        });
        let (prefix, mut grading) = (fields.text("components").unwrap_or(""), Grading::default());
        for (grade, selections) in graded.into_iter().enumerate() {
            let is_counted =
                |it: &Selection| self.model.assembly_of(it.group).name.starts_with(prefix);
            selections?.into_iter().filter(is_counted).for_each(|it| grading.add(it, Some(grade)));
        }
        if grading.states.is_empty() {
            let remedy = "name inventories' states for `light`, `moderate`, `severe` or `failed`, and check `components`";
            let place = (fields.place, "is empty");
            return self.fault(codes::INCOMPLETE, "this subsystem holds nothing", place, remedy);
        }
        Some(grading)
    }

    /// The stories and directions in which an inventory describes what resists sideways forces, from its first
    /// damage to severe damage. Elsewhere the story is judged by its system.
    pub(super) fn described_stories(&self) -> Vec<(usize, Direction)> {
        let structure = self.subsystems.whole(STRUCTURE).flatten().unwrap_or_default();
        let mut described = Vec::new();
        for (&index, states) in &structure.states {
            let (group, role) = (&self.model.groups[index], &self.model.assembly_of(index).role);
            let is_gravity = role.as_ref().is_some_and(|role| role.is_gravity);
            if !is_gravity && states[0] < states[SEVERE] && states[SEVERE] != NEVER {
                let directions = Direction::BOTH.into_iter();
                let felt = directions.filter(|it| group.direction.is_none_or(|own| own == *it));
                described.extend(felt.map(|direction| (group.story, direction)));
            }
        }
        described.sort_unstable();
        described.dedup();
        described
    }

    /// A misspelt subsystem would leave the library's requirements unchecked.
    pub(super) fn check_subsystems_are_used(&mut self) {
        let requirements = self.blocks.of(&PERFORMANCE).flat_map(|block| &block.requirements);
        let heads = requirements.filter_map(|it| Some(it.subject.text.split_once('.')?.0));
        let mut used: Vec<&str> = heads
            .filter(|it| !["story", "component"].contains(it) || self.subsystems.is_declared(it))
            .collect();
        if self.model.placard.is_some() || self.checker.has_errors() {
            used.extend(SUBSYSTEMS);
        }
        used.sort_unstable();
        used.dedup();
        for block in self.blocks.of(&SUBSYSTEM).filter(|it| !used.contains(&it.name.text.as_str()))
        {
            let remedy = suggest::remedy(&block.name.text, &used).unwrap_or(
                "add `use std.fema356_levels`, or a `performance` block that names it".into(),
            );
            let message = format!("no requirement names the subsystem `{}`", block.name.text);
            self.fault::<()>(NO_EFFECT, message, (block.name.place, "never judged"), remedy);
        }
    }
}
