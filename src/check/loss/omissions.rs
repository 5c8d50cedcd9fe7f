//! What is left out of the cost, as pelicun leaves it out, but never in silence.

use super::Builder;
use super::blocks::{COMPONENT_CLASS, LOSS};
use super::classes::longest_match;
use super::pelicun::sheet::Fault;
use crate::ir::loss::{Omission, STRUCTURE};
use crate::source::{Code, Diagnostic, Place};

pub const LEFT_OUT: Code = Code {
    name: "left_out",
    explanation: "A warning: a component is unknown, incomplete or has no price, a row of demands is marked as an error, or a typical part needs a demand that is not known. The answer names it beside the cost, and the placard is not green if it could hide damage to the structure. `loss { strict = true }` makes it an error.",
};

impl Builder<'_, '_> {
    pub(super) fn is_strict(&self) -> bool {
        self.blocks.first(&LOSS).is_some_and(|it| it.fields.flag("strict") == Some(true))
    }

    /// `None` where that is an error.
    pub(super) fn omit(&mut self, omission: Omission, fault: Fault, place: Place) -> Option<()> {
        let is_new = self.model.omitted.iter().all(|it| it.name != omission.name);
        let (diagnostic, outcome) = match self.is_strict() {
            true => (Diagnostic::error(LEFT_OUT, fault.message), None),
            false => {
                let message = format!("{}, so it is left out", fault.message);
                (Diagnostic::warning(LEFT_OUT, message), Some(()))
            }
        };
        if is_new {
            self.checker.report(diagnostic.at(place, "not in the cost").help(fault.remedy));
            self.model.omitted.push(omission);
        }
        outcome
    }

    /// Leaves out a component that its catalog cannot supply; any other fault is an error.
    pub(super) fn omit_component(&mut self, id: &str, fault: Fault, place: Place) -> Option<()> {
        let Some(reason) = fault.omission else {
            fault.report(self.checker, place);
            return None;
        };
        let standard = self.checker.standard_blocks(&COMPONENT_CLASS);
        let class = longest_match(standard.0.iter().chain(self.blocks.of(&COMPONENT_CLASS)), id);
        // A component of no known class may be structural.
        let bears_on_safety =
            class.is_none_or(|it| it.fields.choice("subsystem") == Some(STRUCTURE));
        let name = crate::source::text::excerpt(id).to_string();
        self.omit(Omission { name, reason: reason.into(), bears_on_safety }, fault, place)
    }

    /// pelicun drops the rows that are marked as errors, which may well be the collapses.
    pub(super) fn note_dropped_rows(&mut self) {
        if let Some((count, fault, place)) = self.supply.dropped_rows() {
            let name = format!("{} of demands", crate::report::words::count(count, "row"));
            let reason = "marked as an error".into();
            self.omit(Omission { name, reason, bears_on_safety: true }, fault, place);
        }
    }
}
