//! The properties in one direction, with a wide default for each that is left out.

use super::PROPERTIES;
use super::library::Library;
use crate::check::{Checker, codes};
use crate::dynamics::laws::Parameter;
use crate::dynamics::{Damping, Law, Model};
use crate::ir::building::{Declared, DeclaredElements, Form, Structure};
use crate::probability::{Operator, Uncertain};
use crate::schema::units::GRAVITY;
use crate::schema::{Dimension, Fields};
use crate::source::{Diagnostic, Place};

pub struct Properties<'a, 'c> {
    pub checker: &'a mut Checker<'c>,
    pub fields: &'a Fields,
    pub heights: &'a [f64],
    pub library: Library,
}

/// Whether the spring has a strength that its arguments leave to the yield drift.
pub fn lacks_strength(law: Law, arguments: &Fields) -> bool {
    law.index_of("strength").is_some() && !arguments.is_given("strength")
}

impl Properties<'_, '_> {
    pub fn structure(&mut self) -> Option<Structure> {
        let pairs = [("mass", "weight"), ("stiffness", "period"), ("stiffness", "profile")];
        let conflicts =
            pairs.map(|(first, second)| self.checker.conflict(self.fields, first, second));
        let form = self.form()?;
        let (stiffness, period) = (self.stiffness(&form), self.period());
        let mass = self.mass(stiffness.as_deref());
        let (law, arguments) = self.law()?;
        let springs = self.springs(law, &arguments);
        let dampers = self.dampers();
        let eccentricity = self.eccentricity();
        let yield_drift = self.yield_drift(law, &arguments);
        let (damping, collapse_drift) = (self.damping(law), self.collapse_drift(law));
        // After a misspelt field, what seems to be left out may not be.
        if conflicts.contains(&true)
            || self.fields.entries.values().any(|entry| entry.value.is_none())
        {
            return None;
        }
        let is_period_isolated = self.isolated_period().is_some();
        let given = |name| self.fields.is_given(name);
        let declared = Declared {
            mass: given("mass") || given("weight"),
            stiffness: given("stiffness") || given("profile"),
            period: given("period") && !is_period_isolated,
            damping: given("damping") || law.has_dashpot(),
            spring: given("spring"),
            strength: given("yield_drift") || yield_drift.as_ref()?.is_none(),
        };
        if !declared.mass && !given("stiffness") {
            self.refuse_forces(&arguments)?;
            if let Some((_, arguments)) = self.fields.call("damper") {
                self.refuse_forces(arguments)?;
            }
        }
        let (mass, stiffness, springs, (dampers, unsized_dampers)) =
            (mass?, stiffness?, springs?, dampers?);
        Some(Structure {
            isolation: self.isolation(&mass, &springs)?,
            mass,
            stiffness,
            period: period?,
            alpha: self.fields.uncertain("alpha"),
            damping: damping?,
            springs,
            dampers,
            unsized_dampers,
            p_delta: self.fields.flag("p_delta") == Some(true),
            eccentricity: eccentricity?,
            form,
            yield_drift: yield_drift?,
            foundation: None,
            collapse_drift: collapse_drift?,
            declared,
            frame: None,
            responses: None,
        })
    }

    /// The mass, damping and collapse drift of a building whose stiffness and strength come from the frame at `place`.
    pub fn around_frame(&mut self, place: Place) -> Option<Structure> {
        let given = |name: &&str| self.fields.is_given(name);
        for field in [
            "stiffness",
            "period",
            "profile",
            "alpha",
            "spring",
            "yield_drift",
            "damper",
            "dampers",
            "added_damping",
            "isolation",
            "isolator",
            "p_delta",
        ]
        .into_iter()
        .filter(given)
        {
            self.checker.report(
                Diagnostic::error(codes::CONFLICT, format!("`{field}` cannot be given for a direction that has a frame"))
                    .at(self.fields.place_of(field), "would be ignored")
                    .at(place, "this frame decides it")
                    .help("remove it, or move it into an `x { }` or `y { }` block for the other direction"),
            );
        }
        if self.fields.entries.values().any(|entry| entry.value.is_none())
            || self.checker.conflict(self.fields, "mass", "weight")
        {
            return None;
        }
        if !given(&"mass") && !given(&"weight") {
            return self.checker.fail(
                Diagnostic::error(
                    codes::MISSING_FIELD,
                    "a building with a frame needs `mass` or `weight`",
                )
                .at(self.fields.place, "has neither")
                .help("give that of each whole floor; the frame's `count` shares it out"),
            );
        }
        let (mass, damping, collapse_drift) =
            (self.mass(None), self.damping(Law::Bilinear), self.collapse_drift(Law::Bilinear));
        let known = Structure::linear(&[], &[], 0.0);
        let declared = Declared { damping: self.fields.is_given("damping"), ..known.declared };
        Some(Structure {
            mass: mass?,
            damping: damping?,
            collapse_drift: collapse_drift?,
            declared,
            eccentricity: self.eccentricity()?,
            ..known
        })
    }

    fn by_story(&mut self, fields: &Fields, name: &str) -> Option<Vec<Uncertain>> {
        self.checker.expand(fields, name, self.heights.len(), "stories")
    }

    pub(super) fn library(
        &mut self,
        name: &str,
        dimension: Dimension,
    ) -> Option<(Vec<Uncertain>, String)> {
        self.library.value(self.checker, name, dimension)
    }

    pub(super) fn list_default(&mut self, field: &str, text: String) {
        self.library.list(self.checker, field, text);
    }

    /// The library's ratio that has the last name of `field`, listed as taken.
    pub(super) fn default_ratio(&mut self, field: &str) -> Option<Vec<Uncertain>> {
        let (values, text) = self.library(field.rsplit('.').next()?, Dimension::NONE)?;
        self.list_default(field, text);
        Some(values)
    }

    fn mass(&mut self, stiffness: Option<&[Uncertain]>) -> Option<Vec<Uncertain>> {
        if self.fields.is_given("weight") {
            let weights = self.by_story(self.fields, "weight")?;
            return Some(weights.into_iter().map(|weight| weight.times(1.0 / GRAVITY)).collect());
        }
        if self.fields.is_given("mass") {
            return self.by_story(self.fields, "mass");
        }
        if !self.fields.is_given("stiffness") {
            let (mass, text) = self.library("floor_mass", Dimension::MASS)?;
            self.list_default("mass", text);
            return self.weigh_podium(mass);
        }
        // A stiffness fixes the scale of forces, so the mass is what gives a likely period.
        let stiffness: Vec<f64> = stiffness?.iter().map(Uncertain::median).collect();
        let of_unit_masses =
            Model::shear(self.heights, &vec![1.0; stiffness.len()], &stiffness, 0.0).periods()[0];
        let (period, text) = self.likely_period()?;
        self.list_default("mass", format!("equal floors that give a period of {text}"));
        Some(vec![
            period.times(1.0 / of_unit_masses).combine(Operator::Power, 2.0.into());
            stiffness.len()
        ])
    }

    pub(super) fn likely_period(&mut self) -> Option<(Uncertain, String)> {
        let (mut coefficient, text) = self.library("period_coefficient", Dimension::TIME)?;
        let exponent = self.library("period_exponent", Dimension::NONE)?.0[0].median();
        let is_below = |story: i64| {
            let names = |field| self.fields.wholes(field).is_some_and(|it| it.contains(&story));
            names("basement") || names("isolation")
        };
        let above = self.heights.iter().zip(1..).filter(|&(_, story)| !is_below(story));
        let height: f64 = above.map(|(height, _)| height).sum();
        let period = coefficient.swap_remove(0).times(libm::pow(height, exponent));
        let text = format!("about {:.2} s, as {text} * {height:.1}^{exponent}", period.median());
        Some((period, text))
    }

    fn period(&mut self) -> Option<Option<Uncertain>> {
        let is_stated = self.fields.is_given("period") && self.isolated_period().is_none();
        if is_stated || self.fields.is_given("stiffness") {
            return Some(self.fields.uncertain("period"));
        }
        let (period, text) = self.likely_period()?;
        self.list_default("period", text);
        Some(Some(period))
    }

    fn stiffness(&mut self, form: &Form) -> Option<Vec<Uncertain>> {
        if let Some(field) =
            ["stiffness", "profile"].into_iter().find(|field| self.fields.is_given(field))
        {
            return self.by_story(self.fields, field);
        }
        if self.heights.len() == 1 {
            return Some(vec![1.0.into()]);
        }
        let (taper, taper_text) = self.library("stiffness_taper", Dimension::NONE)?;
        let (scatter, scatter_text) = self.library("stiffness_scatter", Dimension::NONE)?;
        let power = self.library("height_power", Dimension::NONE)?.0.swap_remove(0);
        self.list_default(
            "profile",
            format!(
                "a taper to {taper_text} at the roof, softer in tall stories, * {scatter_text}"
            ),
        );
        let (total, mut below) = (self.heights.iter().sum::<f64>(), 0.0);
        let story = |((taper, scatter), height): ((Uncertain, Uncertain), &f64)| {
            let share = (below + 0.5 * height) / total;
            below += height;
            let tapered =
                taper.times(share).combine(Operator::Add, (1.0 - share).into()).times(scatter);
            match self.heights[form.first_story] / height {
                1.0 => tapered,
                ratio => {
                    tapered.times(Uncertain::from(ratio).combine(Operator::Power, power.clone()))
                }
            }
        };
        let mut stiffness: Vec<_> =
            taper.into_iter().zip(scatter).zip(self.heights).map(story).collect();
        for (stiffness, factor) in stiffness.iter_mut().zip(&form.stiffening) {
            *stiffness = stiffness.clone().times(factor.clone());
        }
        Some(stiffness)
    }

    fn damping(&mut self, law: Law) -> Option<Damping<Uncertain>> {
        match self.fields.call("damping") {
            Some(("modal", arguments)) => Some(Damping::Modal(arguments.uncertain("ratio")?)),
            Some((_, arguments)) => Some(Damping::Rayleigh {
                mass: arguments.uncertain("mass")?,
                stiffness: arguments.uncertain("stiffness")?,
            }),
            None if self.fields.is_given("damping") => {
                self.fields.uncertain("damping").map(Damping::Ratio)
            }
            None if law.has_dashpot() => {
                Some(Damping::Rayleigh { mass: 0.0.into(), stiffness: 0.0.into() })
            }
            None => Some(Damping::Ratio(self.default_ratio("damping")?.swap_remove(0))),
        }
    }

    fn law(&mut self) -> Option<(Law, Fields)> {
        if !self.fields.is_given("spring") {
            let has_panels = self.fields.choice("system") == Some("infilled_frame");
            let law = if has_panels { Law::Infill } else { Law::Bilinear };
            self.list_default("spring", law.name().into());
            return Some((law, Fields::default()));
        }
        let (name, arguments) = self.fields.call("spring")?;
        Some((Law::named(name)?, arguments.clone()))
    }

    fn springs(&mut self, law: Law, arguments: &Fields) -> Option<DeclaredElements> {
        let parameter = |argument: &Parameter| match argument.name {
            name if arguments.is_given(name) => self.by_story(arguments, name),
            // Set from the yield drift in each model.
            "strength" => Some(vec![0.0.into(); self.heights.len()]),
            name => self.default_ratio(&format!("spring.{name}")),
        };
        let parameters: Vec<_> = law.description().parameters.iter().map(parameter).collect();
        Some(DeclaredElements {
            law: law.name(),
            parameters: parameters.into_iter().collect::<Option<_>>()?,
        })
    }

    fn yield_drift(&mut self, law: Law, arguments: &Fields) -> Option<Option<Vec<Uncertain>>> {
        match (lacks_strength(law, arguments), self.fields.is_given("yield_drift")) {
            (true, true) => self.by_story(self.fields, "yield_drift").map(Some),
            (true, false) => self.default_ratio("yield_drift").map(Some),
            (false, false) => Some(None),
            (false, true) => {
                let label = if arguments.is_given("strength") {
                    "this has a `strength`"
                } else {
                    "this never yields"
                };
                self.checker.fail(
                    Diagnostic::error(
                        codes::CONFLICT,
                        "`yield_drift` stands for a strength that the spring leaves out",
                    )
                    .at(self.fields.place_of("yield_drift"), "has no use")
                    .at(self.fields.place_of("spring"), label)
                    .help("remove it, or write the spring as `bilinear(hardening = 5%)`"),
                )
            }
        }
    }

    fn eccentricity(&mut self) -> Option<Option<Uncertain>> {
        let eccentricity = self.fields.uncertain("eccentricity");
        if eccentricity.is_none() || self.fields.is_given("plan") {
            return Some(eccentricity);
        }
        self.checker.fail(
            Diagnostic::error(
                codes::MISSING_FIELD,
                "`eccentricity` means nothing without a `plan`",
            )
            .at(self.fields.place_of("eccentricity"), "nothing to compare this with")
            .help("add `plan = [40, 20] m`"),
        )
    }

    fn collapse_drift(&mut self, law: Law) -> Option<f64> {
        match self.fields.is_given("collapse_drift") {
            true => self.fields.number("collapse_drift"),
            false if law == Law::Linear => Some(f64::INFINITY),
            false => Some(self.default_ratio("collapse_drift")?[0].median()),
        }
    }

    /// A force means nothing beside a mass that is only a guess.
    fn refuse_forces(&mut self, arguments: &Fields) -> Option<()> {
        let has_mass = |name: &&&str| {
            arguments.quantity(name).is_some_and(|quantity| quantity.dimension.mass != 0)
        };
        let Some(name) = arguments.entries.keys().find(has_mass) else { return Some(()) };
        self.checker.fail(
            Diagnostic::error(
                codes::MISSING_FIELD,
                format!("`{name}` means nothing without the building's mass"),
            )
            .at(arguments.place_of(name), "nothing to compare this with")
            .help(format!(
                "add `mass = {}`, or give a strength as `yield_drift`",
                PROPERTIES[0].example
            )),
        )
    }
}
