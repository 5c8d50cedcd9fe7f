//! Checks one value against the kind that its field takes.

use super::evaluate::Scope;
use super::{Checker, codes, suggest};
use crate::schema::{Dimension, Field, Kind, Name, Signature, Unit, Value};
use crate::source::{Diagnostic, Place};
use crate::syntax::{Element, Expression, Form, parse_value};

impl Checker<'_> {
    pub(super) fn coerce(
        &mut self,
        expression: &Expression,
        field: &Field,
        scope: &mut Scope,
    ) -> Option<Value> {
        let place = expression.place;
        if let Kind::Quantity(measure) = field.kind {
            let quantity = self.evaluate(expression, scope)?;
            return self
                .measures_up(&quantity, measure, field, expression)
                .then_some(Value::Quantity(quantity));
        }
        if let Kind::Either(kinds) = field.kind {
            let kind = kinds
                .iter()
                .find(|kind| self.has_form(expression, kind))
                .or_else(|| self.likeliest(expression, kinds));
            return match kind {
                Some(kind) => self.coerce(expression, &Field { kind: *kind, ..*field }, scope),
                None => self.wrong_kind(expression, field),
            };
        }
        if let Some(binding) =
            self.follow(expression).filter(|_| !is_own_word(expression, &field.kind))
        {
            return self.coerce(binding.value, field, &mut self.scope_of(binding));
        }
        match (field.kind, &expression.form) {
            (_, Form::Broken) => None,
            (Kind::Whole(least, most), _) => {
                self.whole(expression, field, least, most).map(Value::Whole)
            }
            (Kind::Wholes(least, most), _) => {
                self.wholes(expression, field, least, most).map(Value::Wholes)
            }
            (Kind::Flag, Form::Name(word)) if word == "true" || word == "false" => {
                Some(Value::Flag(word == "true"))
            }
            (Kind::Text, Form::Text(text)) => Some(Value::Text(text.clone())),
            (Kind::Texts, Form::Text(text)) => Some(Value::Texts(vec![text.clone()])),
            (Kind::Texts, Form::List(elements, None)) if !elements.is_empty() => {
                let text = |form: &Form| {
                    if let Form::Text(text) = form { Some(text.clone()) } else { None }
                };
                self.words_of(elements, field, |value| text(&value.form)).map(Value::Texts)
            }
            (Kind::Choice(words), Form::Name(word)) => {
                self.choose(word, words, field, place).map(|index| Value::Choice(words[index]))
            }
            (Kind::Name(_) | Kind::Names(_), Form::Name(text)) => {
                Some(Value::Names(vec![Name { text: text.clone(), place }]))
            }
            (Kind::Names(_), Form::List(elements, None)) if !elements.is_empty() => {
                let name = |value: &Expression| {
                    matches!(value.form, Form::Name(_))
                        .then(|| Name { text: value.to_string(), place: value.place })
                };
                self.words_of(elements, field, name).map(Value::Names)
            }
            (Kind::Unit(dimension), Form::Unit(_) | Form::Name(_) | Form::Binary(..)) => {
                self.unit_value(expression, field, dimension)
            }
            (Kind::Call(signatures), Form::Name(_) | Form::Call(..)) => {
                self.call(expression, field, &signatures(), scope)
            }
            _ => self.wrong_kind(expression, field),
        }
    }

    /// The elements of a list of names or texts; `word` refuses those of another form.
    fn words_of<T: Clone>(
        &mut self,
        elements: &[Element],
        field: &Field,
        word: impl Fn(&Expression) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut words = Vec::new();
        for element in elements {
            let word = word(&element.value).or_else(|| self.wrong_kind(&element.value, field))?;
            let count = self.repeats(element, words.len())?;
            words.extend(std::iter::repeat_n(word, count));
        }
        Some(words)
    }

    /// Whether the value is written the way this kind is, whatever else may be wrong with it.
    fn has_form(&self, expression: &Expression, kind: &Kind) -> bool {
        if is_own_word(expression, kind) {
            return !matches!(kind, Kind::Name(_) | Kind::Names(_))
                || self.follow(expression).is_none();
        }
        let value = self.follow(expression).map_or(expression, |binding| binding.value);
        match (kind, &value.form) {
            (_, Form::Broken)
            | (Kind::Text | Kind::Texts, Form::Text(_))
            | (Kind::Wholes(..), Form::Range(..) | Form::List(_, None)) => true,
            (Kind::Whole(..) | Kind::Wholes(..), Form::Number(_, unit)) => unit.is_none(),
            (
                Kind::Whole(..) | Kind::Wholes(..),
                Form::Negative(_) | Form::Binary(..) | Form::Group(_),
            ) => true,
            (Kind::Texts, Form::List(elements, None)) => {
                elements.iter().all(|element| matches!(element.value.form, Form::Text(_)))
            }
            (Kind::Names(_), Form::List(elements, None)) => {
                elements.iter().all(|element| self.has_form(&element.value, &Kind::Name("")))
            }
            (Kind::Call(signatures), Form::Call(name, _)) => {
                signatures().iter().any(|signature| signature.name == name.text)
            }
            (Kind::Quantity(_), Form::Call(name, _)) => {
                super::distributions::signatures().any(|signature| signature.name == name.text)
            }
            (Kind::Quantity(_), form) => {
                !matches!(form, Form::Text(_) | Form::Name(_) | Form::Range(..) | Form::Unit(_))
            }
            (Kind::Unit(_), form) => {
                matches!(form, Form::Unit(_) | Form::Name(_) | Form::Binary(..))
            }
            _ => is_own_word(value, kind),
        }
    }

    /// The kind that has the best suggestion for a word or a call that fits none.
    fn likeliest<'k>(&self, expression: &Expression, kinds: &'k [Kind]) -> Option<&'k Kind> {
        let (Form::Name(word) | Form::Call(Name { text: word, .. }, _)) = &expression.form else {
            return None;
        };
        let near = kinds.iter().find(|kind| suggest::nearest(word, &kind.words()).is_some());
        near.or_else(|| kinds.iter().find(|kind| matches!(kind, Kind::Quantity(_))))
    }

    fn wrong_kind<T>(&mut self, expression: &Expression, field: &Field) -> Option<T> {
        let (name, kinds) = (field.name, field.kind.alternatives());
        let is_text = |kind: &Kind| matches!(kind, Kind::Text | Kind::Texts);
        let takes_text = kinds.iter().any(is_text);
        let (found, remedy) = match &expression.form {
            Form::Text(text) => {
                let is_sound = !takes_text && self.checks_unquoted(text, field, expression.place);
                ("text", is_sound.then(|| format!("write it without quotes: `{name} = {text}`")))
            }
            Form::Binary(..) if takes_text && self.holds_text(expression) => (
                "arithmetic on text",
                ["record", "response"].contains(&name).then(|| {
                    "texts cannot be joined; name the sensors' folder once, as in `records { folder = \"quake/raw\" }`".into()
                }),
            ),
            Form::Name(word) if takes_text && self.is_slip_for_variable(word) => {
                return self.variable(word, expression.place).and(None);
            }
            Form::Name(_) | Form::Binary(..) if takes_text => {
                let written = self.program.sources.text(expression.place);
                let quoted = format!("put it in double quotes: `{name} = \"{written}\"`");
                let remedy = match kinds.iter().all(is_text) {
                    true => quoted,
                    false => format!("if it is a label, {quoted}; otherwise {}", field.advice()),
                };
                ("not in quotes", Some(remedy).filter(|_| !written.contains(['"', '\n'])))
            }
            Form::Name(_) => ("a name", None),
            Form::List(..) => ("a list", None),
            Form::Range(..) => ("a range", None),
            Form::Call(..) => ("a call", None),
            _ => ("a quantity", None),
        };
        self.fail(
            Diagnostic::error(
                codes::WRONG_KIND,
                format!("`{name}` takes {}", field.kind.describe()),
            )
            .at(expression.place, format!("this is {found}"))
            .help(remedy.unwrap_or_else(|| field.advice())),
        )
    }

    /// Whether the field would take this text if it stood without its quotes.
    fn checks_unquoted(&mut self, text: &str, field: &Field, place: Place) -> bool {
        const LONGEST: usize = 200;
        let is_plain = text.len() <= LONGEST && !text.contains(['"', '“', '”', '#']);
        let Some(Ok(value)) = is_plain.then(|| parse_value(text, 0, place.file)) else {
            return false;
        };
        let reported = std::mem::take(&mut self.diagnostics);
        let is_sound = self.coerce(&value, field, &mut Scope::new(String::new())).is_some();
        std::mem::replace(&mut self.diagnostics, reported).is_empty() && is_sound
    }

    fn holds_text(&self, expression: &Expression) -> bool {
        match &expression.form {
            Form::Binary(_, left, right) => self.holds_text(left) || self.holds_text(right),
            form => {
                let form = self.follow(expression).map_or(form, |binding| &binding.value.form);
                matches!(form, Form::Text(_))
            }
        }
    }

    fn choose(&mut self, word: &str, words: &[&str], field: &Field, place: Place) -> Option<usize> {
        words.iter().position(|known| *known == word).or_else(|| {
            let fault = Diagnostic::error(
                codes::UNKNOWN_NAME,
                format!("`{word}` is not a choice for `{}`", field.name),
            );
            self.fail(
                fault.at(place, "unknown").help(suggest::remedy(word, words).unwrap_or_default()),
            )
        })
    }

    fn call(
        &mut self,
        expression: &Expression,
        field: &Field,
        signatures: &[&'static Signature],
        scope: &Scope,
    ) -> Option<Value> {
        let (word, place, arguments) = match &expression.form {
            Form::Call(name, arguments) => (&name.text, name.place, arguments.as_slice()),
            Form::Name(word) => (word, expression.place, [].as_slice()),
            _ => return None,
        };
        let names: Vec<&str> = signatures.iter().map(|signature| signature.name).collect();
        let signature = signatures[self.choose(word, &names, field, place)?];
        let fields = self.arguments(signature, arguments, expression.place, scope.key());
        fields
            .entries
            .values()
            .all(|entry| entry.value.is_some())
            .then_some(Value::Call(signature.name, fields))
    }

    fn unit_value(
        &mut self,
        expression: &Expression,
        field: &Field,
        expected: Option<Dimension>,
    ) -> Option<Value> {
        let written =
            Name { text: expression.to_string().replace(' ', ""), place: expression.place };
        let reported = self.diagnostics.len();
        let Some(unit) = self.unit(&written) else {
            // The nearest spelling may be a unit of something else.
            let is_astray = |help: &&mut String| {
                let meant = help
                    .strip_prefix("did you mean `")
                    .and_then(|it| Unit::named(it.strip_suffix("`?")?));
                let is_whole = !written.text.contains(['*', '/', '^']);
                meant.zip(expected).is_some_and(|(meant, expected)| {
                    !is_whole || !expected.matches(meant.dimension)
                })
            };
            let help = self.diagnostics.get_mut(reported).and_then(|fault| fault.help.as_mut());
            help.filter(is_astray).into_iter().for_each(|help| *help = field.advice());
            return None;
        };
        if expected.is_some_and(|expected| !expected.matches(unit.dimension)) {
            let fault = Diagnostic::error(
                codes::WRONG_UNIT,
                format!("`{}` takes {}", field.name, field.kind.describe()),
            );
            return self.fail(
                fault
                    .at(expression.place, format!("this measures {}", unit.dimension.describe().0))
                    .help(field.advice()),
            );
        }
        Some(Value::Unit(unit))
    }

    fn whole(
        &mut self,
        expression: &Expression,
        field: &Field,
        least: i64,
        most: i64,
    ) -> Option<i64> {
        let literal = if let Form::Number(digits, None) = &expression.form {
            digits.replace('_', "").parse::<i64>().ok()
        } else {
            None
        };
        let whole = match (literal, &expression.form) {
            (Some(whole), _) => i128::from(whole),
            (_, Form::Text(_) | Form::Range(..) | Form::List(..)) => {
                return self.wrong_kind(expression, field);
            }
            _ => match self.evaluate(expression, &mut Scope::new(String::new()))?.whole() {
                Some(whole) => whole as i128,
                None => return self.wrong_kind(expression, field),
            },
        };
        i64::try_from(whole).ok().filter(|whole| (least..=most).contains(whole)).or_else(|| {
            let (code, bound) = if whole < least.into() {
                (codes::OUT_OF_RANGE, format!("least {least}"))
            } else {
                (codes::LIMIT, format!("most {most}"))
            };
            let fault = Diagnostic::error(code, format!("`{}` must be at {bound}", field.name));
            self.fail(
                fault.at(expression.place, format!("this is {expression}")).help(field.advice()),
            )
        })
    }

    fn wholes(
        &mut self,
        expression: &Expression,
        field: &Field,
        least: i64,
        most: i64,
    ) -> Option<Vec<i64>> {
        let Form::List(elements, None) = &expression.form else {
            return self.whole_or_range(expression, field, least, most);
        };
        let mut wholes = Vec::new();
        for element in elements {
            let count = self.repeats(element, wholes.len())?;
            let value = self.follow(&element.value).map_or(&element.value, |binding| binding.value);
            let part = self.whole_or_range(value, field, least, most)?;
            self.room_for((count * part.len()) as f64, wholes.len(), element.value.place)?;
            wholes.extend(part.repeat(count));
        }
        if wholes.is_empty() {
            return self.fail(
                Diagnostic::error(codes::LIST_LENGTH, "this list is empty")
                    .at(expression.place, "no values")
                    .help(field.advice()),
            );
        }
        Some(wholes)
    }

    fn whole_or_range(
        &mut self,
        expression: &Expression,
        field: &Field,
        least: i64,
        most: i64,
    ) -> Option<Vec<i64>> {
        let Form::Range(first, last) = &expression.form else {
            return Some(vec![self.whole(expression, field, least, most)?]);
        };
        let ends = (self.whole(first, field, least, most), self.whole(last, field, least, most));
        let (first, last) = (ends.0?, ends.1?);
        if first > last {
            let fault =
                Diagnostic::error(codes::OUT_OF_RANGE, "this range runs backward, so it is empty");
            return self.fail(
                fault.at(expression.place, "empty").help(format!("write `{last}..{first}`")),
            );
        }
        self.room_for(last as f64 - first as f64 + 1.0, 0, expression.place)?;
        Some((first..=last).collect())
    }
}

/// Whether the value is a bare word that the kind takes as it stands, so that no `let` of that name is meant.
fn is_own_word(expression: &Expression, kind: &Kind) -> bool {
    let Form::Name(word) = &expression.form else { return false };
    matches!(kind, Kind::Name(_) | Kind::Names(_) | Kind::Unit(_))
        || kind.words().contains(&word.as_str())
}
