//! Finds a catalog's components by words.

use super::descriptions::Descriptions;
use super::sheet::{FRAGILITY, Fault, Sheet};
use crate::outcome::Failure;
use crate::source::files::{Files, Unreadable};
use std::path::Path;

const LARGEST_FILE: u64 = 256 << 20;

pub struct Found {
    pub id: String,
    /// Empty where the catalog has none.
    pub description: String,
    /// Such as `Peak Floor Acceleration from 0.2 g`.
    pub demand: String,
    pub is_incomplete: bool,
}

/// The components of a fragility table whose ID, description or demand holds every word, in any letter case.
pub fn search(files: &dyn Files, table: &Path, words: &[String]) -> Result<Vec<Found>, Failure> {
    let name = table.display().to_string();
    let unreadable = |name: &str, cause: Unreadable| {
        let remedy = "name a `fragility.csv` of the Damage and Loss Model Library, or its folder";
        Failure::new(format!("cannot read `{name}`: {cause}"), remedy)
    };
    let failure = |fault: Fault| Failure::new(fault.message, fault.remedy);
    let bytes = files.read(table, LARGEST_FILE).map_err(|cause| unreadable(&name, cause))?;
    let sheet = Sheet::read(&name, &bytes, &[FRAGILITY]).map_err(failure)?;
    let path = Descriptions::path_for(&name).unwrap_or_default();
    let descriptions = match files.read(Path::new(&path), LARGEST_FILE) {
        Ok(bytes) => Descriptions::read(&path, &bytes).map_err(failure)?,
        Err(Unreadable::Missing) => Descriptions::default(),
        Err(cause) => return Err(unreadable(&path, cause)),
    };
    let words = words.iter().flat_map(|it| it.split_whitespace()).map(str::to_lowercase);
    // A plural finds its singular too.
    let stem =
        |word: String| word.strip_suffix('s').filter(|it| it.len() > 2).unwrap_or(&word).to_owned();
    let words: Vec<String> = words.map(stem).collect();
    let all = sheet.records().map(|record| {
        let [kind, median, unit] =
            ["Demand-Type", "LS1-Theta_0", "Demand-Unit"].map(|it| record.text(it));
        let from = format!(" from {median} {unit}").replace(" unitless", "");
        Found {
            id: record.id().into(),
            description: descriptions.of(&record, record.id()).unwrap_or_default().text,
            demand: format!("{kind}{}", if median.is_empty() { "" } else { &from }),
            is_incomplete: record.is_incomplete().unwrap_or(true),
        }
    });
    let matches = |found: &Found| {
        let text = format!("{} {} {}", found.id, found.description, found.demand).to_lowercase();
        words.iter().all(|word| text.contains(word))
    };
    Ok(all.filter(matches).collect())
}
