//! Where a cursor stands. This reads the text itself, since a line being typed seldom parses.

use crate::check::table;
use crate::schema::{BlockKind, Bounds, Field, Kind, Signature};

static ANY_VALUE: Field =
    Field::optional("let", Kind::quantity(None, Bounds::Any).list().uncertain(), "", "");

/// What the fields at the cursor belong to.
#[derive(Clone)]
pub enum Owner {
    File,
    /// With its path, such as `assembly.state`.
    Block(String, &'static BlockKind),
    Call(&'static Signature),
    Unknown,
}

impl Owner {
    pub fn fields(&self) -> Option<(&str, &'static [Field])> {
        match self {
            Self::Block(path, kind) => Some((path, kind.fields)),
            Self::Call(signature) => Some((signature.name, signature.arguments)),
            Self::File | Self::Unknown => None,
        }
    }

    fn block_inside(&self, word: &str) -> Self {
        let found = match self {
            Self::File => {
                table::blocks().find(|kind| kind.name == word).map(|kind| (word.into(), kind))
            }
            Self::Block(path, outer) => outer
                .children
                .iter()
                .find(|kind| kind.name == word)
                .map(|kind| (format!("{path}.{word}"), *kind)),
            _ => None,
        };
        found.map_or(Self::Unknown, |(path, kind)| Self::Block(path, kind))
    }
}

#[derive(Clone)]
pub struct Context<'a> {
    pub owner: Owner,
    /// The field whose value holds the cursor.
    pub field: Option<&'static Field>,
    /// The first finished word of the statement, if any.
    pub statement: &'a str,
    /// The name being typed, with its dots, up to the cursor.
    pub typed: &'a str,
    /// The whole word that the cursor touches.
    pub word: &'a str,
    /// Whether that word is followed by `=` and names a field.
    pub is_label: bool,
    /// Whether that word stands where a unit would.
    pub follows_number: bool,
    pub is_in_comment_or_text: bool,
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_letter).len()..]
}

fn ends_in_number(text: &str) -> bool {
    let text = text.trim_end_matches([' ', '\t']);
    text.ends_with(']') || last_word(text).starts_with(|first: char| first.is_ascii_digit())
}

impl<'a> Context<'a> {
    pub fn at(text: &'a str, offset: usize) -> Self {
        let (before, after) = text.split_at(text.floor_char_boundary(offset));
        let rest = after.trim_start_matches(is_letter);
        let word_start = before.len()
            - last_word(before).trim_start_matches(|first: char| first.is_ascii_digit()).len();
        let typed = before[before.trim_end_matches(|last| is_letter(last) || last == '.').len()..]
            .trim_start_matches(|first: char| first.is_ascii_digit() || first == '.');
        let unit_start = before[..word_start]
            .trim_end_matches(|last: char| last.is_alphabetic() || matches!(last, '*' | '/'));
        let mut context = Self::scan(&text[..before.len() - typed.len()]);
        context.typed = typed;
        context.word = &text[word_start..text.len() - rest.len()];
        context.is_label = rest.trim_start_matches([' ', '\t']).starts_with('=')
            && context.statement != "let"
            || matches!(context.owner, Owner::Call(_)) && rest.trim_start().starts_with('=');
        context.follows_number = ends_in_number(unit_start) && context.field.is_some();
        context
    }

    fn scan(text: &'a str) -> Self {
        let mut here = Self {
            owner: Owner::File,
            field: None,
            statement: "",
            typed: "",
            word: "",
            is_label: false,
            follows_number: false,
            is_in_comment_or_text: false,
        };
        // Each open bracket, and the context outside it.
        let mut open: Vec<(char, Self)> = Vec::new();
        let mut skip_until = None;
        for (offset, character) in text.char_indices() {
            let previous = || last_word(text[..offset].trim_end_matches([' ', '\t']));
            if skip_until.is_some_and(|end| character != end && character != '\n') {
                continue;
            }
            if skip_until.take().is_some() && character != '\n' {
                continue;
            }
            if here.statement.is_empty() && !is_letter(character) && here.field.is_none() {
                here.statement = last_word(&text[..offset]);
            }
            let bracket = open.last().map_or('{', |(bracket, _)| *bracket);
            match character {
                '#' => skip_until = Some('\n'),
                '"' => skip_until = Some('"'),
                '=' => {
                    here.field = Some(
                        here.owner
                            .fields()
                            .and_then(|(_, fields)| {
                                fields.iter().find(|field| field.name == previous())
                            })
                            .unwrap_or(&ANY_VALUE),
                    )
                }
                '\n' | ',' if bracket == '{' => (here.field, here.statement) = (None, ""),
                ',' if bracket == '(' => here.field = here.positional_field(),
                '{' | '(' | '[' => {
                    open.push((character, here.clone()));
                    here.enter(character, previous());
                }
                ')' | ']' if bracket != '{' => {
                    here = open.pop().map_or(here, |(_, outside)| outside)
                }
                '}' => {
                    let block = open.iter().rposition(|(bracket, _)| *bracket == '{').unwrap_or(0);
                    here = open
                        .drain(block..)
                        .next()
                        .map_or(here, |(_, outside)| Self { statement: "", ..outside });
                }
                _ => {}
            }
        }
        Self { is_in_comment_or_text: skip_until.is_some(), ..here }
    }

    fn positional_field(&self) -> Option<&'static Field> {
        matches!(self.owner, Owner::Call(signature) if signature.positional).then_some(&ANY_VALUE)
    }

    /// `word` stands right before the bracket.
    fn enter(&mut self, bracket: char, word: &str) {
        if bracket == '{' {
            (self.owner, self.field, self.statement) =
                (self.owner.block_inside(self.statement), None, "");
        } else if bracket == '(' && !word.is_empty() {
            let own = self.field.map_or(Vec::new(), |field| table::calls_of(&field.kind));
            let signature = own
                .into_iter()
                .chain(table::calls().into_iter().map(|(_, signature)| signature))
                .find(|signature| signature.name == word);
            self.owner = signature.map_or(Owner::Unknown, Owner::Call);
            self.field = self.positional_field();
        }
    }
}
