//! The `placard` block, and the placard that a building gets without one.

use super::Builder;
use super::blocks::{CASUALTIES, EARLIER, PERFORMANCE, PLACARD, RECOVERY};
use crate::ir::Direction;
use crate::ir::loss::{
    Channel, Criterion, Group, Level, Measure, Placard, STORY_STATES, Subject, Threshold, Topic,
};
use crate::source::Place;
use std::collections::BTreeSet;

impl Builder<'_, '_> {
    /// `None` where the scenario says nothing that calls for a verdict on safety.
    pub(super) fn placard(&mut self) -> Option<Placard> {
        let block = self.blocks.first(&PLACARD);
        let fields =
            block.map_or_else(|| self.checker.defaults_of(&PLACARD), |it| it.fields.clone());
        let levels = ["green", "yellow"].map(|field| self.level_named(&fields, field));
        let has_rule = |group: usize| {
            self.model.assembly_of(group).role.iter().any(|it| !it.unsafe_shares.is_empty())
        };
        let is_wanted = block.is_some()
            || self.states_system()
            || [&RECOVERY, &CASUALTIES].iter().any(|kind| self.blocks.first(kind).is_some())
            || self.blocks.first(&EARLIER).is_some() && self.model.is_empty()
            || self.model.groups.iter().any(Group::is_structural)
            || (0..self.model.groups.len()).any(has_rule);
        if !is_wanted || self.supply.is_faulty() {
            return None;
        }
        let standard = self.checker.standard_blocks(&PERFORMANCE);
        let mut threshold = |index: usize, field| {
            let criteria = self.level(standard.0.get(index)?);
            Some(Threshold { criteria, level: levels[index], probability: fields.number(field)? })
        };
        let (green, yellow) =
            (threshold(0, "green_probability")?, threshold(1, "yellow_probability")?);
        Some(Placard {
            story_states: self.story_states(fields.place)?,
            systems: self.systems()?,
            unknown_drifts: self.unknown_drifts(),
            unclassified: self.unclassified(levels),
            green,
            yellow,
        })
    }

    /// Has every story judged by its system, whatever inventory it has. `user` names what depends on that.
    pub(super) fn need_story_states(&mut self, user: &str, place: Place) -> Option<()> {
        let states = (0..STORY_STATES.len()).map(|state| self.story_parts(state, &[], place));
        self.model.story_states = states.collect::<Option<_>>()?;
        if self.model.story_states[0].is_empty() {
            let message = format!("{user} on the drifts, which are neither given nor estimated");
            return self.fault(
                super::MISSING_DEMAND,
                message,
                (place, "needs them"),
                "add sensors, or give `demands` a `drift`",
            );
        }
        Some(())
    }

    fn story_states(&mut self, place: Place) -> Option<Level> {
        let described = self.described_stories();
        let criterion = |(state, name): (usize, &str)| {
            let parts = self.story_parts(state, &described, place)?;
            Some(Criterion { text: name.into(), topic: Topic::StoryState(state), parts })
        };
        let criteria =
            STORY_STATES.into_iter().enumerate().map(criterion).collect::<Option<_>>()?;
        Some(Level { name: String::new(), criteria, unchecked: Vec::new() })
    }

    /// Which directions are estimated is only known once the sensors have been checked.
    fn unknown_drifts(&self) -> Vec<(usize, Direction)> {
        let stories = self.supply.locations(&Measure::Drift, self.model.top_story());
        let places = stories.into_iter().flat_map(|story| Direction::BOTH.map(|it| (story, it)));
        let is_unknown = |&(location, direction): &(usize, Direction)| {
            !self.supply.is_estimated()
                && !self.supply.has(&Channel::new(Measure::Drift, location, direction))
        };
        places.filter(is_unknown).collect()
    }

    fn unclassified(&self, levels: [Option<usize>; 2]) -> Vec<usize> {
        let criteria = levels.into_iter().flatten().flat_map(|it| &self.model.levels[it].criteria);
        let mut heeded = BTreeSet::new();
        for part in criteria.flat_map(|criterion| &criterion.parts) {
            if let Subject::Damage { selections, .. } = &part.subject {
                heeded.extend(selections.iter().map(|it| it.group));
            }
        }
        let groups = self.model.groups.iter().enumerate();
        groups
            .filter(|(index, it)| it.subsystem.is_none() && !heeded.contains(index))
            .map(|(index, _)| index)
            .collect()
    }
}
