//! The one table of the language: every kind of block, every call and every error code.

use super::{
    building, codes, distributions, estimators, loss, run, sensors, simulation, site, soil, study,
    watch,
};
use crate::schema::{BlockKind, Field, Kind, Signature};
use crate::source::Code;

static AREAS: &[(&[&BlockKind], &[Code])] = &[
    (building::BLOCKS, building::CODES),
    (soil::BLOCKS, soil::CODES),
    (sensors::BLOCKS, sensors::CODES),
    (simulation::BLOCKS, simulation::CODES),
    (site::BLOCKS, site::CODES),
    (&[&estimators::ESTIMATOR], &[]),
    (loss::BLOCKS, loss::CODES),
    (watch::BLOCKS, watch::CODES),
    (study::BLOCKS, study::CODES),
    (&[&run::RUN], codes::GENERAL),
];

/// The kinds of block that stand at the top of a file.
pub fn blocks() -> impl Iterator<Item = &'static BlockKind> {
    AREAS.iter().flat_map(|(blocks, _)| blocks.iter().copied())
}

/// Every kind of block with its path, such as `assembly.state`, each before those inside it.
pub fn nested_blocks() -> Vec<(String, &'static BlockKind)> {
    fn add(path: String, kind: &'static BlockKind, found: &mut Vec<(String, &'static BlockKind)>) {
        found.push((path.clone(), kind));
        for child in kind.children {
            add(format!("{path}.{}", child.name), child, found);
        }
    }
    let mut found = Vec::new();
    for kind in blocks() {
        add(kind.name.into(), kind, &mut found);
    }
    found
}

pub fn error_codes() -> impl Iterator<Item = &'static Code> {
    AREAS.iter().flat_map(|(_, codes)| codes.iter())
}

/// The calls that a field of this kind takes, distributions apart.
pub fn calls_of(kind: &Kind) -> Vec<&'static Signature> {
    match kind {
        Kind::Call(signatures) => signatures(),
        Kind::Either(kinds) => kinds.iter().flat_map(calls_of).collect(),
        _ => Vec::new(),
    }
}

/// Every call once, with the first field that takes it, such as `building.spring`; distributions have none.
pub fn calls() -> Vec<(Option<String>, &'static Signature)> {
    fn add(owner: &str, fields: &[Field], found: &mut Vec<(Option<String>, &'static Signature)>) {
        for field in fields {
            for signature in calls_of(&field.kind) {
                if !found.iter().any(|(_, known)| std::ptr::eq(*known, signature)) {
                    found.push((Some(format!("{owner}.{}", field.name)), signature));
                    add(signature.name, signature.arguments, found);
                }
            }
        }
    }
    let mut found: Vec<_> =
        distributions::signatures().map(|signature| (None, signature)).collect();
    for (path, kind) in nested_blocks() {
        add(&path, kind.fields, &mut found);
    }
    found
}
