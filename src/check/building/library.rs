//! The wide defaults of `stdlib/defaults.rtle`, for one block.

use crate::check::Checker;
use crate::probability::Uncertain;
use crate::schema::{Dimension, Kind, Value};

pub struct Library {
    kind: &'static str,
    /// How the list of defaults names the block: `hotel`, or `hotel.x`.
    label: String,
    pub stories: usize,
    /// A value whose name ends in `_given_` and this takes the place of the general one.
    pub system: Option<&'static str>,
}

impl Library {
    pub fn new(kind: &'static str, label: &str, stories: usize) -> Self {
        Self { kind, label: label.into(), stories, system: None }
    }

    /// The value for each story, and its text.
    pub fn value(
        &self,
        checker: &mut Checker,
        name: &str,
        dimension: Dimension,
    ) -> Option<(Vec<Uncertain>, String)> {
        let (kind, key) = (
            Kind::not_negative(dimension).uncertain().list(),
            format!("{}.{}.{name}", self.kind, self.label),
        );
        let own = self.system.and_then(|system| {
            checker.library_default(&format!("{name}_given_{system}"), kind, &key)
        });
        let (Value::Quantity(quantity), text) =
            own.or_else(|| checker.library_default(name, kind, &key))?
        else {
            return None;
        };
        Some((quantity.series.expand(self.stories)?, text))
    }

    /// Lists in the report what stood in for this field.
    pub fn list(&self, checker: &mut Checker, field: &str, text: String) {
        checker.default_taken(format!("{}.{field}", self.label), text);
    }
}
