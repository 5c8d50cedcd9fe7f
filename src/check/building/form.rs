//! What an owner knows of the structure: its system and age, and which stories are not ordinary ones.

use super::properties::Properties;
use crate::check::codes;
use crate::ir::building::Form;
use crate::probability::Uncertain;
use crate::schema::Dimension;
use crate::source::Diagnostic;

/// The kinds of story that stand under the structure proper.
const BASES: [&str; 3] = ["basement", "podium", "isolation"];

impl Properties<'_, '_> {
    /// The indices from 0 of the stories that a field names; empty if it is left out.
    pub(super) fn stories(&mut self, field: &str) -> Option<Vec<usize>> {
        let (fields, count) = (self.fields, self.heights.len());
        if !fields.is_given(field) {
            return Some(Vec::new());
        }
        let stories: Vec<usize> = fields.wholes(field)?.iter().map(|&it| it as usize - 1).collect();
        if stories.is_sorted_by(|below, above| below < above) && stories.last() < Some(&count) {
            return Some(stories);
        }
        self.checker.fail(
            Diagnostic::error(
                codes::OUT_OF_RANGE,
                format!("`{field}` takes rising stories from 1 to {count}"),
            )
            .at(fields.place_of(field), "not such stories")
            .help("name each story once, from the bottom"),
        )
    }

    pub(super) fn form(&mut self) -> Option<Form> {
        let (fields, count) = (self.fields, self.heights.len());
        let mut kinds: Vec<Option<&str>> = vec![None; count];
        for field in BASES {
            for story in self.stories(field)? {
                // Bearings often stand in a basement.
                if let Some(other) = kinds[story].replace(field).filter(|_| field != "isolation") {
                    return self.checker.fail(
                        Diagnostic::error(
                            codes::CONFLICT,
                            format!("story {} is of two kinds", story + 1),
                        )
                        .at(fields.place_of(field), format!("in the {field}"))
                        .at(fields.place_of(other), format!("in the {other}"))
                        .help("begin the podium above the basement"),
                    );
                }
            }
        }
        let Some(first_story) = kinds.iter().position(Option::is_none) else {
            let field = kinds[count - 1]?;
            return self.checker.fail(
                Diagnostic::error(codes::OUT_OF_RANGE, "the building has no ordinary story")
                    .at(fields.place_of(field), "reaches the roof")
                    .help(format!("give `height` for the stories above the {field} too")),
            );
        };
        let ductile_since = self.library("ductile_since", Dimension::NONE)?.0[0].median();
        Some(Form {
            system: fields.choice("system"),
            is_old: fields.whole("year").is_some_and(|year| (year as f64) < ductile_since),
            first_story,
            stiffening: self.stiffening()?,
        })
    }

    /// A stated profile holds it already.
    fn stiffening(&mut self) -> Option<Vec<Uncertain>> {
        let mut factors = Vec::new();
        if ["stiffness", "profile"].iter().any(|field| self.fields.is_given(field)) {
            return Some(factors);
        }
        for field in ["basement", "podium"] {
            let stories = self.stories(field)?;
            if !stories.is_empty() {
                let values = self.default_ratio(&format!("{field}_stiffness"))?;
                factors.resize(self.heights.len(), Uncertain::from(1.0));
                for story in stories {
                    factors[story] = values[story].clone();
                }
            }
        }
        Some(factors)
    }

    /// Makes the floors of a podium heavier than those of the tower, where the masses are only a guess.
    pub(super) fn weigh_podium(&mut self, mut mass: Vec<Uncertain>) -> Option<Vec<Uncertain>> {
        let stories = self.stories("podium")?;
        if !stories.is_empty() {
            let factors = self.default_ratio("podium_mass")?;
            for story in stories {
                mass[story] = mass[story].clone().times(factors[story].clone());
            }
        }
        Some(mass)
    }
}
