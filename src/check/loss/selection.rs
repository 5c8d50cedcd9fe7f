//! Resolves `inventory.state`, and the `repainting` block that is built on it.

use super::Builder;
use super::blocks::REPAINTING;
use crate::check::{Block, Blocks, codes};
use crate::ir::loss::{Assembly, Division, Repainting, Selection};
use crate::schema::Name;
use std::collections::BTreeSet;

/// Stands for the first damage state of any assembly.
const ANY_DAMAGE: &str = "damaged";

/// The first damage state, from 1, that a name stands for.
fn state_index(assembly: &Assembly, name: &str) -> Option<usize> {
    let limit_state = assembly.limit_states.iter().find(|state| state.name == name);
    let index = limit_state.map(|state| state.states.start);
    let index = index.or_else(|| assembly.states.iter().position(|state| state.name == name));
    index.or((name == ANY_DAMAGE).then_some(0)).map(|index| index + 1)
}

/// The two parts of `inventory.state`, each with its own place.
pub fn split(name: &Name) -> (Name, Option<Name>) {
    let Some((first, rest)) = name.text.split_once('.') else { return (name.clone(), None) };
    let (mut head, mut tail) = (name.place, name.place);
    if name.place.end - name.place.start == name.text.len() {
        (head.end, tail.start) = (head.start + first.len(), head.start + first.len() + 1);
    }
    (Name { text: first.into(), place: head }, Some(Name { text: rest.into(), place: tail }))
}

impl Builder<'_, '_> {
    /// The groups of an inventory; `None` if it is unknown or faulty.
    pub(super) fn groups_of(&mut self, name: &Name) -> Option<Vec<usize>> {
        let names = self.model.inventories.iter().map(|inventory| inventory.name.as_str());
        let inventory =
            self.checker.resolve(name, "inventory", names).filter(|&it| self.sound[it])?;
        let groups = self.model.groups.iter().enumerate();
        Some(
            groups
                .filter(|(_, group)| group.inventory == inventory)
                .map(|(index, _)| index)
                .collect(),
        )
    }

    /// A group whose assembly lacks the state is never in it.
    pub(super) fn in_state(
        &mut self,
        groups: &[usize],
        state: Option<&Name>,
    ) -> Option<Vec<Selection>> {
        let name = state.map_or(ANY_DAMAGE, |state| &state.text);
        let index = |group: usize| state_index(self.model.assembly_of(group), name);
        if let Some(state) =
            state.filter(|_| !groups.is_empty() && groups.iter().all(|&it| index(it).is_none()))
        {
            let assembly = self.model.assembly_of(groups[0]);
            let mut names: Vec<&str> =
                assembly.limit_states.iter().map(|it| it.name.as_str()).collect();
            names.extend(
                assembly.states.iter().map(|it| it.name.as_str()).filter(|it| it.starts_with("ds")),
            );
            self.checker.resolve(state, &format!("state of `{}`", assembly.name), names);
            return None;
        }
        Some(
            groups
                .iter()
                .map(|&group| Selection { group, state: index(group).unwrap_or(usize::MAX) })
                .collect(),
        )
    }

    /// `inventory` alone means any damage.
    pub(super) fn select(&mut self, name: &Name) -> Option<Vec<Selection>> {
        let (inventory, state) = split(name);
        let groups = self.groups_of(&inventory)?;
        self.in_state(&groups, state.as_ref())
    }

    /// Each group once, by the least severe state named for it.
    pub(super) fn select_all(&mut self, names: &[Name]) -> Option<Vec<Selection>> {
        let selected: Vec<Option<Vec<Selection>>> =
            names.iter().map(|name| self.select(name)).collect();
        Some(merged(selected.into_iter().collect::<Option<Vec<_>>>()?.concat()))
    }

    pub(super) fn repaintings(&mut self, blocks: &Blocks) {
        blocks.of(&REPAINTING).for_each(|block| _ = self.repainting(block));
    }

    fn repainting(&mut self, block: &Block) -> Option<()> {
        let fields = &block.fields;
        self.note_money(fields, "cost");
        let selections = self.select_all(fields.names("inventories")?)?;
        if selections.iter().any(|it| self.model.groups[it.group].division == Division::Continuous)
        {
            let place = (fields.place_of("inventories"), "has no units");
            let message = "an inventory with a stated `damage_factor` cannot be repainted";
            return self.fault(
                codes::CONFLICT,
                message,
                place,
                "include the paint in its damage factor",
            );
        }
        let stories: BTreeSet<usize> =
            selections.iter().map(|it| self.model.groups[it.group].story).collect();
        let areas = self.checker.expand(fields, "area", stories.len(), "painted stories")?;
        for (story, area) in stories.into_iter().zip(areas) {
            let here = |it: &Selection| self.model.groups[it.group].story == story;
            self.model.repaintings.push(Repainting {
                name: block.name.text.clone(),
                story,
                damage: selections.iter().copied().filter(here).collect(),
                lines_of_sight: fields.count("lines_of_sight")? as u32,
                cost: area.times(fields.uncertain("cost")?),
            });
        }
        Some(())
    }
}

pub fn merged(mut selections: Vec<Selection>) -> Vec<Selection> {
    selections.sort_by_key(|selection| (selection.group, selection.state));
    selections.dedup_by_key(|selection| selection.group);
    selections
}
