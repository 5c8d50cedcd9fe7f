//! The `watch` block.

use super::{Blocks, Checker, codes};
use crate::ir::Scenario;
use crate::ir::watch::Watch;
use crate::schema::{BlockKind, Dimension, Field, Kind};
use crate::source::{Code, Diagnostic};

pub static BLOCKS: &[&BlockKind] = &[&WATCH];
pub const CODES: &[Code] = &[];

const TIME: Kind = Kind::positive(Dimension::TIME);

static WATCH: BlockKind = BlockKind::single(
    "watch",
    "When `rtle watch` takes shaking to begin and to end. Other commands pass over it.",
    &[
        Field::optional(
            "trigger",
            Kind::positive(Dimension::ACCELERATION),
            "0.005 g",
            "An event begins when a sensor of the building passes this, and weaker motion counts as none. Left out, it is 0.005 g.",
        ),
        Field::optional(
            "before",
            TIME,
            "30 s",
            "How much of the signal before the trigger belongs to the event. Left out, it is 30 s.",
        ),
        Field::optional(
            "quiet",
            TIME,
            "20 s",
            "The event ends when every sensor has stayed under the trigger for this long. Left out, it is 20 s.",
        ),
        Field::optional(
            "longest",
            TIME,
            "300 s",
            "Shaking that lasts longer is cut into several events. Left out, it is 300 s.",
        ),
        Field::optional(
            "latency",
            TIME,
            "10 s",
            "How far a channel may fall behind the others before updates stop waiting for it. Left out, it is 10 s.",
        ),
    ],
);

pub fn check(checker: &mut Checker, blocks: &Blocks, _scenario: &Scenario) -> Option<Watch> {
    let (fields, usual) = (&blocks.first(&WATCH)?.fields, Watch::default());
    let mut seconds = |field: &str, least: f64, most: f64| {
        let value = fields.number(field)?;
        if (least..=most).contains(&value) {
            return Some(value.round() as i64);
        }
        let message = format!("`{field}` must be from {least} to {most} s");
        let fault = Diagnostic::error(codes::OUT_OF_RANGE, message);
        checker.fail(fault.at(fields.place_of(field), "out of range").help("check its unit"))
    };
    Some(Watch {
        trigger: fields.number("trigger").unwrap_or(usual.trigger),
        before: seconds("before", 2.0, 300.0).unwrap_or(usual.before),
        quiet: seconds("quiet", 2.0, 600.0).unwrap_or(usual.quiet),
        longest: seconds("longest", 10.0, 1800.0).unwrap_or(usual.longest),
        latency: seconds("latency", 1.0, 60.0).unwrap_or(usual.latency),
    })
}
