//! `let`: which names a file sees, and each one's single value.

use super::evaluate::Scope;
use super::program::Program;
use super::{Checker, codes, suggest, table};
use crate::probability::Uncertain;
use crate::schema::{Kind, Name, Quantity, Unit, Value};
use crate::source::{Diagnostic, FileId, Place};
use crate::syntax::{Expression, Form, Statement};
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Binding<'a> {
    pub name: &'a Name,
    pub value: &'a Expression,
}

#[derive(Default)]
pub struct Variables<'a> {
    /// Those of one name in different files, the user's before the library's.
    declared: BTreeMap<&'a str, Vec<Binding<'a>>>,
    /// By the place of the name. `None` where it is faulty.
    pub values: BTreeMap<Place, Option<Quantity>>,
    /// Those being evaluated, outermost first.
    open: Vec<&'a Name>,
    /// The depth of the evaluator's recursion.
    pub depth: usize,
    /// Values and operators made so far, which bounds time and memory.
    pub work: usize,
}

pub fn bindings(program: &Program, file: FileId) -> impl Iterator<Item = Binding<'_>> {
    program.modules[file.0].tree.items.iter().filter_map(|item| match &item.statement {
        Statement::Let(name, value) => Some(Binding { name, value }),
        _ => None,
    })
}

impl<'a> Checker<'a> {
    pub(super) fn declare_variables(&mut self) {
        let program = self.program;
        let (embedded, own): (Vec<FileId>, _) =
            (0..program.modules.len()).map(FileId).partition(|file| program.is_embedded(*file));
        for binding in own.into_iter().chain(embedded).flat_map(|file| bindings(program, file)) {
            let namesakes = self.variables.declared.entry(&binding.name.text).or_default();
            // A library may gain names without breaking those who use it, so the user's own wins.
            match namesakes
                .first()
                .filter(|_| !program.is_embedded(binding.name.place.file))
                .copied()
            {
                Some(first) => self.duplicate("`let`", binding.name, first.name.place),
                None => namesakes.push(binding),
            }
        }
    }

    /// Finds the faults in every `let`, used or not. Those that hold no quantity are checked where they are used.
    pub(super) fn check_variables(&mut self) {
        let calls: Vec<&str> = table::calls()
            .into_iter()
            .filter(|(field, _)| field.is_some())
            .map(|(_, call)| call.name)
            .collect();
        let program = self.program;
        for binding in program.order.iter().flat_map(|file| bindings(program, *file)) {
            let is_other = |value: &Expression| match &value.form {
                Form::Text(_) | Form::Range(..) => true,
                Form::Name(name) => {
                    name == "true" || name == "false" || calls.contains(&name.as_str())
                }
                Form::Call(name, _) => calls.contains(&name.text.as_str()),
                _ => false,
            };
            let value = self.follow(binding.value).map_or(binding.value, |followed| followed.value);
            if !is_other(value)
                && !matches!(&value.form, Form::List(elements, _) if elements.iter().any(|element| is_other(&element.value)))
            {
                self.value_of(binding);
            }
        }
    }

    pub(super) fn duplicate(&mut self, what: &str, name: &Name, first: Place) {
        self.report(
            Diagnostic::error(
                codes::DUPLICATE,
                format!("the {what} `{}` is declared twice", name.text),
            )
            .at(name.place, "declared again here")
            .at(first, "first declared here")
            .help("remove or rename one of them"),
        );
    }

    /// The `let` that `name` means in `file`.
    pub(super) fn binding(&self, name: &str, file: FileId) -> Option<Binding<'a>> {
        let sees = &self.program.modules.get(file.0)?.sees;
        self.variables
            .declared
            .get(name)?
            .iter()
            .copied()
            .find(|binding| sees.contains(&binding.name.place.file))
    }

    /// The `let` that a bare name stands for in the end; `None` if it is no `let`, or goes in a circle.
    pub(super) fn follow(&self, expression: &Expression) -> Option<Binding<'a>> {
        const LONGEST_CHAIN: usize = 32;
        let step = |value: &Expression| {
            if let Form::Name(name) = &value.form {
                self.binding(name, value.place.file)
            } else {
                None
            }
        };
        let chain = std::iter::successors(step(expression), |binding| step(binding.value));
        chain.take(LONGEST_CHAIN).last().filter(|last| step(last.value).is_none())
    }

    /// The scope in which a `let` makes its draws, so that they are the same wherever it is used.
    pub(super) fn scope_of(&self, binding: Binding) -> Scope {
        let file = binding.name.place.file;
        // A typical inventory makes the same draws once it is written out.
        let prefix = if self.program.is_embedded(file) && !self.program.is_typical(file) {
            self.program.sources.file(file).name.as_str()
        } else {
            "let"
        };
        Scope::new(format!("{prefix}.{}", binding.name.text))
    }

    pub(super) fn variable(&mut self, name: &str, place: Place) -> Option<Quantity> {
        let Some(binding) = self.binding(name, place.file) else {
            return self.unknown_variable(name, place);
        };
        if let Some(start) =
            self.variables.open.iter().position(|open| open.place == binding.name.place)
        {
            let circle: Vec<&str> = self.variables.open[start..]
                .iter()
                .map(|open| open.text.as_str())
                .chain([name])
                .collect();
            return self.fail(
                Diagnostic::error(
                    codes::CIRCULAR,
                    format!("`{name}` is defined in a circle: {}", circle.join(" → ")),
                )
                .at(place, "closes the circle")
                .help("give one of them a value that does not depend on the others"),
            );
        }
        self.value_of(binding)
    }

    fn value_of(&mut self, binding: Binding<'a>) -> Option<Quantity> {
        if let Some(known) = self.variables.values.get(&binding.name.place) {
            return known.clone();
        }
        self.variables.open.push(binding.name);
        let value = self.evaluate(binding.value, &mut self.scope_of(binding));
        self.variables.open.pop();
        self.variables.values.insert(binding.name.place, value.clone());
        value
    }

    /// Whether a name that no `let` has is close to one that some `let` does.
    pub(super) fn is_slip_for_variable(&self, name: &str) -> bool {
        let declared: Vec<&str> = self.variables.declared.keys().copied().take(2000).collect();
        !declared.contains(&name) && suggest::nearest(name, &declared).is_some()
    }

    fn unknown_variable(&mut self, name: &str, place: Place) -> Option<Quantity> {
        if self.program.is_partial || self.is_swamped() {
            return None;
        }
        const MAX_COMPARED: usize = 2000;
        let visible: Vec<&str> = self
            .variables
            .declared
            .keys()
            .copied()
            .filter(|known| self.binding(known, place.file).is_some())
            .take(MAX_COMPARED)
            .collect();
        let remedy = if let Some(elsewhere) =
            self.variables.declared.get(name).and_then(|namesakes| namesakes.first())
        {
            let file = &self.program.sources.file(elsewhere.name.place.file).name;
            format!("it is declared in `{file}`, which this file does not `use`")
        } else if Unit::named(name).is_some() {
            format!(
                "a unit stands right after a number and has no spaces in it, as in `1 {name}`, `80 MN/m` or `0.2 s^-1`"
            )
        } else if let Some(nearest) = suggest::nearest(name, &visible) {
            format!("did you mean `{nearest}`?")
        } else if super::distributions::signatures().any(|distribution| distribution.name == name) {
            format!("a distribution needs its arguments; see `rtle explain {name}`")
        } else {
            format!("declare it with `let {name} = …`; a field's name is a label, not a variable")
        };
        self.fail(
            Diagnostic::error(codes::UNKNOWN_NAME, format!("there is no `let` named `{name}`"))
                .at(place, "not declared")
                .help(remedy),
        )
    }

    /// The value of `let NAME` in `stdlib/defaults.rtle` or a library that it uses, and its text. `key` names its random variables.
    pub fn library_default(
        &mut self,
        name: &str,
        kind: Kind,
        key: &str,
    ) -> Option<(Value, String)> {
        let binding = self.binding(name, self.program.defaults?)?;
        let field = crate::schema::Field::optional("default", kind, "", "");
        let value = self.coerce(binding.value, &field, &mut Scope::new(key.into()))?;
        Some((value, binding.value.to_string()))
    }

    /// The value of a `let` in one of the standard libraries.
    pub fn standard(&mut self, name: &str) -> Option<Quantity> {
        let binding = self.program.standards.iter().find_map(|file| self.binding(name, *file))?;
        self.value_of(binding)
    }

    pub fn standard_value(&mut self, name: &str) -> Option<Uncertain> {
        self.standard(name)?.series.written().first().cloned()
    }

    pub fn standard_numbers(&mut self, name: &str) -> Option<Vec<f64>> {
        self.standard(name)?.series.written().iter().map(Uncertain::constant).collect()
    }

    /// A single quantity of `stdlib/defaults.rtle` whose draws nothing else shares.
    pub fn library_value(&mut self, name: &str, kind: Kind) -> Option<Uncertain> {
        let (Value::Quantity(quantity), _) = self.library_default(name, kind, name)? else {
            return None;
        };
        Some(quantity.series.get(0).clone())
    }
}
