//! What the checkers of all blocks share: faults, defaults, and checks that several need.

use super::program::Program;
use super::variables::Variables;
use super::{codes, data::DataFiles, suggest};
use crate::ir::DefaultTaken;
use crate::probability::Uncertain;
use crate::schema::{Dimension, Fields, Name, Series};
use crate::source::Diagnostic;

pub struct Checker<'a> {
    pub(super) program: &'a Program,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) defaults: Vec<DefaultTaken>,
    pub(super) data: DataFiles<'a>,
    pub(super) variables: Variables<'a>,
}

/// So many faults mean that the input is no scenario; looking for more would only take time.
const MAX_DIAGNOSTICS: usize = 1000;

impl<'a> Checker<'a> {
    /// With the program's `let`s checked.
    pub(super) fn new(
        program: &'a Program,
        data: DataFiles<'a>,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        let mut checker = Self {
            program,
            diagnostics,
            defaults: Vec::new(),
            data,
            variables: Default::default(),
        };
        checker.declare_variables();
        checker.check_variables();
        checker
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if !self.is_swamped() && !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports a fault, and stands for the value that could not be made.
    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub(super) fn is_swamped(&self) -> bool {
        self.diagnostics.len() >= MAX_DIAGNOSTICS && self.has_errors()
    }

    /// Lists in the report an engineering value that the scenario left out.
    pub fn default_taken(&mut self, field: impl Into<String>, value: impl Into<String>) {
        let taken = DefaultTaken { field: field.into(), value: value.into() };
        if !self.defaults.contains(&taken) {
            self.defaults.push(taken);
        }
    }

    /// One value of a field for each of `count` elements, which are called `elements` ("stories").
    pub fn expand(
        &mut self,
        fields: &Fields,
        field: &str,
        count: usize,
        elements: &str,
    ) -> Option<Vec<Uncertain>> {
        let series = &fields.quantity(field)?.series;
        let expanded = series.expand(count);
        if let (None, Series::List(values)) = (&expanded, series) {
            let found = values.len();
            let message = format!(
                "`{field}` has {found} value{}, but the number of {elements} is {count}",
                if found == 1 { "" } else { "s" }
            );
            self.report(
                Diagnostic::error(codes::LIST_LENGTH, message)
                    .at(fields.place_of(field), format!("{found} here"))
                    .help(format!(
                        "give {count} values, or one value without brackets for all {elements}"
                    )),
            );
        }
        expanded
    }

    /// Whether a field of any dimension has this one. `because` ends the message: "the demand is a drift".
    pub fn expect_dimension(
        &mut self,
        fields: &Fields,
        field: &str,
        expected: Dimension,
        because: &str,
    ) -> bool {
        let Some(found) = fields.quantity(field).map(|quantity| quantity.dimension) else {
            return false;
        };
        if !found.matches(expected) {
            let ((wanted, unit), (written, _)) = (expected.describe(), found.describe());
            let code =
                if found == Dimension::NONE { codes::MISSING_UNIT } else { codes::WRONG_UNIT };
            let remedy = if unit.is_empty() {
                "write it with no unit, or with `%`".into()
            } else {
                format!("write it with a unit such as `{unit}`")
            };
            self.report(
                Diagnostic::error(code, format!("`{field}` must be {wanted}, because {because}"))
                    .at(fields.place_of(field), format!("this is {written}"))
                    .help(remedy),
            );
        }
        found.matches(expected)
    }

    /// The index of `name` among `candidates`, which are names of a `kind` ("assembly").
    pub fn resolve<'n>(
        &mut self,
        name: &Name,
        kind: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<usize> {
        let candidates: Vec<&str> = candidates.into_iter().collect();
        let index = candidates.iter().position(|candidate| *candidate == name.text);
        if index.is_none() && !self.program.is_partial && !self.is_swamped() {
            let remedy = suggest::remedy(&name.text, &candidates)
                .unwrap_or_else(|| format!("declare that {kind}, or `use` the file that does"));
            self.report(
                Diagnostic::error(
                    codes::UNKNOWN_NAME,
                    format!("there is no {kind} named `{}`", name.text),
                )
                .at(name.place, "not declared")
                .help(remedy),
            );
        }
        index
    }

    /// Reports two fields that may not both be given. True if they were.
    pub fn conflict(&mut self, fields: &Fields, first: &str, second: &str) -> bool {
        let both = fields.is_given(first) && fields.is_given(second);
        if both {
            self.report(
                Diagnostic::error(
                    codes::CONFLICT,
                    format!("`{first}` and `{second}` cannot both be given"),
                )
                .at(fields.place_of(second), format!("`{second}` is here"))
                .at(fields.place_of(first), format!("`{first}` is here"))
                .help("keep one of them"),
            );
        }
        both
    }
}
