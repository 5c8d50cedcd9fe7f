//! Dampers and isolators, whether declared with their properties or by name alone.

use super::properties::Properties;
use crate::check::codes;
use crate::dynamics::Law;
use crate::dynamics::laws::Parameter;
use crate::ir::building::{Bearings, DeclaredElements, Isolation, UnsizedDampers};
use crate::probability::{Operator, Uncertain};
use crate::schema::units::GRAVITY;
use crate::schema::{Dimension, Fields, Series};
use crate::source::Diagnostic;
use std::f64::consts::TAU;

/// A `period` is that of the building on its bearings if it is at least this long, s, and this many times the likely
/// period of the structure above them.
const MIN_ISOLATED_PERIOD: f64 = 1.5;
const MIN_PERIOD_SHIFT: f64 = 1.5;

impl Properties<'_, '_> {
    /// Those that are declared with their properties, or else those that are not.
    pub(super) fn dampers(&mut self) -> Option<(Vec<DeclaredElements>, Option<UnsizedDampers>)> {
        let (fields, count) = (self.fields, self.heights.len());
        if !["damper", "dampers", "added_damping"].iter().any(|field| fields.is_given(field)) {
            return Some((Vec::new(), None));
        }
        if self.checker.conflict(fields, "damper", "added_damping") {
            return None;
        }
        let stories = match fields.is_given("dampers") {
            true => self.stories("dampers")?,
            false => (0..count).collect(),
        };
        let placed = |given: Vec<Uncertain>| {
            let mut values = vec![Uncertain::from(0.0); count];
            stories.iter().zip(given).for_each(|(&story, value)| values[story] = value);
            values
        };
        if !fields.is_given("damper") {
            let mut default = |field: &str| Some(self.default_ratio(field)?.swap_remove(0));
            let (added_damping, friction) = match fields.is_given("added_damping") {
                true => (fields.uncertain("added_damping")?, None),
                false => (
                    default("added_damping")?,
                    Some([default("damper_stiffness")?, default("damper_slip")?]),
                ),
            };
            return Some((Vec::new(), Some(UnsizedDampers { stories, added_damping, friction })));
        }
        let (law, arguments) = fields.call("damper")?;
        let parameter = |parameter: &Parameter| {
            let elements = "stories with dampers";
            self.checker.expand(arguments, parameter.name, stories.len(), elements).map(placed)
        };
        let parameters = Law::named(law)?.description().parameters.iter().map(parameter);
        Some((vec![DeclaredElements { law, parameters: parameters.collect::<Option<_>>()? }], None))
    }

    /// The stated `period`, if it is far too long for the structure on a fixed base and so must be the bearings'.
    pub(super) fn isolated_period(&mut self) -> Option<Uncertain> {
        let is_own = self.fields.call("isolator").is_some_and(|(_, it)| it.is_given("period"));
        let period = self
            .fields
            .uncertain("period")
            .filter(|_| self.fields.is_given("isolation") && !is_own)?;
        let least = MIN_ISOLATED_PERIOD.max(MIN_PERIOD_SHIFT * self.likely_period()?.0.median());
        (period.median() >= least).then_some(period)
    }

    pub(super) fn isolation(
        &mut self,
        mass: &[Uncertain],
        springs: &DeclaredElements,
    ) -> Option<Option<Isolation>> {
        let (fields, stories) = (self.fields, self.stories("isolation")?);
        let fault = |message: &str, field: &str, label: &str, remedy: &str| {
            Diagnostic::error(codes::CONFLICT, message)
                .at(fields.place_of(field), label)
                .help(remedy)
        };
        let (Some(&first), Some(&last)) = (stories.first(), stories.last()) else {
            if !fields.is_given("isolator") {
                return Some(None);
            }
            let remedy = "add `isolation = 1`, and the layer's height to `height`";
            let message = "`isolator` needs `isolation` to say where the bearings are";
            return self.checker.fail(fault(message, "isolator", "in no story", remedy));
        };
        if last - first >= stories.len() {
            let (message, remedy) = ("a building has one isolation layer", "name one story");
            return self.checker.fail(fault(message, "isolation", "stories apart", remedy));
        }
        if springs.law() != Law::Linear && springs.law().index_of("strength").is_none() {
            let message = format!("`{}` springs cannot stand on bearings", springs.law);
            let remedy = "use `linear`, or a law that has a `strength`";
            return self.checker.fail(fault(&message, "spring", "would soften them too", remedy));
        }
        let arguments = fields.call("isolator").map(|(_, it)| it.clone()).unwrap_or_default();
        let [period, strength, yield_displacement] = self.story_as_bearings(first, mass, springs);
        let period = period.or_else(|| {
            let period = self.isolated_period()?;
            self.list_default("isolator.period", "the building's `period`".into());
            Some(period)
        });
        let mut argument = |name: &str, implied: Option<Uncertain>, dimension: Dimension| {
            arguments.uncertain(name).or(implied).or_else(|| {
                let (mut values, text) = self.library(&format!("bearing_{name}"), dimension)?;
                self.list_default(&format!("isolator.bearing_{name}"), text);
                Some(values.swap_remove(0))
            })
        };
        Some(Some(Isolation {
            stories: first..last + 1,
            bearings: Bearings {
                period: argument("period", period, Dimension::TIME)?,
                strength: argument("strength", strength, Dimension::NONE)?,
                yield_displacement: argument(
                    "yield_displacement",
                    yield_displacement,
                    Dimension::LENGTH,
                )?,
                damping: argument("damping", None, Dimension::NONE)?,
            },
            capacity: argument("capacity", None, Dimension::LENGTH)?.median(),
            is_capacity_stated: arguments.is_given("capacity"),
        }))
    }

    /// The period, strength and yield displacement of the bearings, as far as a list of `stiffness` and the story's
    /// own spring tell them. With no strength, that stiffness is taken for the one after yield.
    fn story_as_bearings(
        &self,
        story: usize,
        mass: &[Uncertain],
        springs: &DeclaredElements,
    ) -> [Option<Uncertain>; 3] {
        let Some(Series::List(all)) = self.fields.quantity("stiffness").map(|it| &it.series) else {
            return [None, None, None];
        };
        let add = |sum: Uncertain, mass: &Uncertain| sum.combine(Operator::Add, mass.clone());
        let (stiffness, carried) =
            (all[story].at_element(story), mass[story..].iter().fold(0.0.into(), add));
        let over =
            |left: Uncertain, right: &Uncertain| left.combine(Operator::Divide, right.clone());
        let period = |stiffness: &Uncertain| {
            Some(over(carried.clone(), stiffness).combine(Operator::Power, 0.5.into()).times(TAU))
        };
        let is_stated = |(_, arguments): (&str, &Fields)| arguments.is_given("strength");
        let parameter =
            |name| Some(springs.parameters[springs.law().index_of(name)?][story].clone());
        match (parameter("strength"), parameter("hardening")) {
            (Some(strength), Some(hardening))
                if self.fields.call("spring").is_some_and(is_stated) =>
            {
                let lost = Uncertain::from(1.0).combine(Operator::Subtract, hardening.clone());
                [
                    period(&stiffness.clone().times(hardening)),
                    Some(over(strength.clone().times(lost), &carried).times(GRAVITY.recip())),
                    Some(over(strength, &stiffness)),
                ]
            }
            (None, _) => [period(&stiffness), Some(0.0.into()), None],
            _ => [period(&stiffness), None, None],
        }
    }
}
