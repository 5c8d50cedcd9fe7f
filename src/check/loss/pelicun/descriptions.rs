//! The words for a catalog's components, from the JSON file that the library keeps beside its fragility table.

use super::sheet::{Fault, Record};
use crate::check::Checker;
use crate::check::loss::DOUBTFUL_LOSS_INPUT;
use crate::ir::loss::Description;
use crate::schema::Fields;
use crate::source::Diagnostic;
use crate::source::text::decode;
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Default, Deserialize)]
pub struct Descriptions(BTreeMap<String, Entry>);

/// A component, or one of its damage states.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "PascalCase")]
struct Entry {
    description: String,
    limit_states: BTreeMap<String, BTreeMap<String, Entry>>,
}

impl Descriptions {
    /// Where the descriptions of a table would lie.
    pub fn path_for(table: &str) -> Option<String> {
        Some(format!("{}.json", table.rsplit_once('.')?.0))
    }

    pub fn read(name: &str, bytes: &[u8]) -> Result<Self, Fault> {
        serde_json::from_str(&decode(bytes)).map_err(|error| {
            let message = format!("{name} holds no descriptions that can be read: {error}");
            Fault::new(message, "restore the library's file, or remove it")
        })
    }

    /// Those of a `catalog` block. A cost does not depend on them, so a faulty file is only a warning.
    pub fn beside(checker: &mut Checker, fields: &Fields) -> Self {
        let place = fields.place_of("fragility");
        let path = fields.text("fragility").and_then(Self::path_for);
        let path = path.filter(|path| checker.exists(path, place));
        let Some(file) = path.and_then(|path| checker.load_path(&path, place)) else {
            return Self::default();
        };
        Self::read(&file.name, &file.bytes).unwrap_or_else(|fault| {
            let warning = Diagnostic::warning(DOUBTFUL_LOSS_INPUT, fault.message);
            checker.report(warning.at(place, "beside this").help(fault.remedy));
            Self::default()
        })
    }

    /// A row's own `Description` goes before the file's.
    pub fn of(&self, record: &Record, id: &str) -> Option<Description> {
        let (own, entry) = (record.text("Description"), self.0.get(id));
        let text = if own.is_empty() { &entry?.description } else { own };
        let states = entry.iter().flat_map(|it| it.limit_states.values()).flatten();
        let numbered = states.filter_map(|(name, state)| {
            Some((name.strip_prefix("DS")?.parse::<usize>().ok()?, state.description.trim().into()))
        });
        let states = numbered.collect::<BTreeMap<_, String>>().into_values().collect();
        Some(Description { text: text.trim().into(), states }).filter(|it| !it.text.is_empty())
    }
}
