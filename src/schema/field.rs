//! Descriptions of blocks, fields and calls.

use super::Dimension;

/// A kind of block, such as `sensor`.
#[derive(Debug)]
pub struct BlockKind {
    pub name: &'static str,
    pub doc: &'static str,
    pub naming: Naming,
    pub fields: &'static [Field],
    /// The kinds of block that may stand inside it.
    pub children: &'static [&'static BlockKind],
    /// Whether it takes `require` statements.
    pub requirements: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// Any number of them, each with its own name.
    Named,
    /// At most one, with no name.
    Single,
}

impl BlockKind {
    pub const fn named(name: &'static str, doc: &'static str, fields: &'static [Field]) -> Self {
        Self { name, doc, naming: Naming::Named, fields, children: &[], requirements: false }
    }

    pub const fn single(name: &'static str, doc: &'static str, fields: &'static [Field]) -> Self {
        Self { naming: Naming::Single, ..Self::named(name, doc, fields) }
    }

    pub const fn with_children(self, children: &'static [&'static BlockKind]) -> Self {
        Self { children, ..self }
    }

    pub const fn with_requirements(self) -> Self {
        Self { requirements: true, ..self }
    }
}

/// Something written `name` or `name(argument = value)`: a method, a spring, a distribution.
#[derive(Debug)]
pub struct Signature {
    pub name: &'static str,
    pub doc: &'static str,
    pub arguments: &'static [Field],
    /// Whether arguments may be given by position, as in `uniform(1, 2)`.
    pub positional: bool,
}

impl Signature {
    pub const fn new(name: &'static str, doc: &'static str, arguments: &'static [Field]) -> Self {
        Self { name, doc, arguments, positional: false }
    }

    pub const fn by_position(self) -> Self {
        Self { positional: true, ..self }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub kind: Kind,
    pub presence: Presence,
    /// A value as a user would write it; the default, where there is one.
    pub example: &'static str,
    pub doc: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Required,
    Optional,
    /// Takes the example's value when left out.
    Defaulted,
}

impl Field {
    pub const fn required(
        name: &'static str,
        kind: Kind,
        example: &'static str,
        doc: &'static str,
    ) -> Self {
        Self { name, kind, presence: Presence::Required, example, doc }
    }

    pub const fn optional(
        name: &'static str,
        kind: Kind,
        example: &'static str,
        doc: &'static str,
    ) -> Self {
        Self { name, kind, presence: Presence::Optional, example, doc }
    }

    pub const fn defaulted(
        name: &'static str,
        kind: Kind,
        default: &'static str,
        doc: &'static str,
    ) -> Self {
        Self { name, kind, presence: Presence::Defaulted, example: default, doc }
    }

    /// The remedy for a value that is faulty or missing.
    pub fn advice(&self) -> String {
        format!("write it like `{} = {}`", self.name, self.example)
    }
}

/// What a field takes, and so which [`super::Value`] it yields.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Quantity(Measure),
    /// A whole number from the first bound to the second.
    Whole(i64, i64),
    /// Whole numbers within the bounds: `3`, `1..7` or `[1, 3..5]`.
    Wholes(i64, i64),
    /// `true` or `false`.
    Flag,
    Text,
    /// One text, or a list of them.
    Texts,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// The name of a block of this kind, perhaps with a part: `partitions.visible`. The block's checker resolves it.
    Name(&'static str),
    /// One such name, or a list of them.
    Names(&'static str),
    /// A unit of this dimension, or of any.
    Unit(Option<Dimension>),
    Call(fn() -> Vec<&'static Signature>),
    /// The first of these whose form the value has.
    Either(&'static [Kind]),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bounds {
    Any,
    Positive,
    NotNegative,
    /// From 0 to 100%. A distribution with an unbounded upper tail passes if that tail is negligible.
    Fraction,
}

/// Which quantities a field takes.
#[derive(Debug, Clone, Copy)]
pub struct Measure {
    /// `None` takes any; the block's checker then decides.
    pub dimension: Option<Dimension>,
    pub bounds: Bounds,
    pub uncertain: bool,
    /// Whether it takes a list, and `each`.
    pub list: bool,
}

impl Kind {
    pub const FRACTION: Self = Self::quantity(Some(Dimension::NONE), Bounds::Fraction);

    /// One known value.
    pub const fn quantity(dimension: Option<Dimension>, bounds: Bounds) -> Self {
        Self::Quantity(Measure { dimension, bounds, uncertain: false, list: false })
    }

    pub const fn positive(dimension: Dimension) -> Self {
        Self::quantity(Some(dimension), Bounds::Positive)
    }

    pub const fn not_negative(dimension: Dimension) -> Self {
        Self::quantity(Some(dimension), Bounds::NotNegative)
    }

    pub const fn signed(dimension: Dimension) -> Self {
        Self::quantity(Some(dimension), Bounds::Any)
    }

    /// The same quantity, which may also be a distribution.
    pub const fn uncertain(self) -> Self {
        match self {
            Self::Quantity(measure) => Self::Quantity(Measure { uncertain: true, ..measure }),
            other => other,
        }
    }

    /// The same quantity, which may also be a list.
    pub const fn list(self) -> Self {
        match self {
            Self::Quantity(measure) => Self::Quantity(Measure { list: true, ..measure }),
            other => other,
        }
    }

    /// The kinds that it stands for: itself, unless it is a choice between several.
    pub fn alternatives(&self) -> &[Kind] {
        if let Self::Either(kinds) = self { kinds } else { std::slice::from_ref(self) }
    }

    /// The bare words that it takes.
    pub fn words(&self) -> Vec<&'static str> {
        match self {
            Self::Flag => vec!["true", "false"],
            Self::Choice(words) => words.to_vec(),
            Self::Call(signatures) => signatures().iter().map(|signature| signature.name).collect(),
            Self::Either(kinds) => kinds.iter().flat_map(Self::words).collect(),
            _ => Vec::new(),
        }
    }

    /// What it takes, in words.
    pub fn describe(&self) -> String {
        match self {
            Self::Quantity(Measure { dimension, bounds, uncertain, list }) => {
                let what = match (dimension, bounds) {
                    (_, Bounds::Fraction) => "a fraction".into(),
                    (Some(dimension), _) => dimension.describe().0,
                    (None, _) => "a quantity".into(),
                };
                format!(
                    "{what}{}{}",
                    if *list { " or a list" } else { "" },
                    if *uncertain { ", perhaps uncertain" } else { "" }
                )
            }
            Self::Whole(least, i64::MAX) => format!("a whole number from {least}"),
            Self::Whole(least, most) => format!("a whole number from {least} to {most}"),
            Self::Wholes(..) => "a whole number, a range or a list of them".into(),
            Self::Text => "text in quotes".into(),
            Self::Texts => "text in quotes, or a list of such".into(),
            Self::Name(kind) => format!("the name of {}", with_article(kind)),
            Self::Names(kind) => format!("the name of {}, or a list of them", with_article(kind)),
            Self::Unit(Some(dimension)) => format!("a unit for {}", dimension.describe().0),
            Self::Unit(None) => "a unit".into(),
            Self::Flag | Self::Choice(_) | Self::Call(_) => {
                let words: Vec<String> =
                    self.words().iter().map(|word| format!("`{word}`")).collect();
                match words.split_last() {
                    Some((last, others)) if !others.is_empty() => {
                        format!("{} or {last}", others.join(", "))
                    }
                    _ => words.concat(),
                }
            }
            Self::Either(kinds) => {
                kinds.iter().map(Self::describe).collect::<Vec<_>>().join("; or ")
            }
        }
    }
}

fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" })
}
