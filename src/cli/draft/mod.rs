//! `rtle new --records`: a scenario drafted from the headers of a building's record files.

mod survey;
mod writing;

use super::record::gather::{Gatherer, archive, load};
use super::record::{Scaling, StationFiles};
use crate::outcome::Failure;
use crate::records::{MAX_CHANNELS, RecordFile, Trace};
use crate::storage::origin::relative;
use std::path::{Path, PathBuf};

/// One channel of one file, without its samples.
struct Channel {
    /// From the folder of the records.
    file: String,
    /// What picks it, where its file has others.
    pick: Option<String>,
    /// A StationXML that scales it, but would not be found unasked.
    response: Option<String>,
    is_corrected: bool,
    trace: Trace,
}

pub struct Draft {
    pub text: String,
    /// What was drafted and what is left to do, for the terminal.
    pub summary: String,
}

/// `scenario` is where the draft will lie; its folder must exist.
pub fn draft(records: &Path, scenario: &Path) -> Result<Draft, Failure> {
    let is_one_file = !records.is_dir() && archive(&load(records)?).is_none();
    let folder = if is_one_file { records.parent().unwrap_or(Path::new("")) } else { records };
    let within = |path: &Path| written(path.strip_prefix(folder).unwrap_or(path));
    let (mut channels, mut stations) = (Vec::new(), StationFiles::default());
    let mut unscaled: Vec<(usize, Trace)> = Vec::new();
    let mut visit = |path: &Path, mut file: RecordFile| {
        if channels.len() > MAX_CHANNELS {
            let message = format!("it comes after the limit of {MAX_CHANNELS} channels");
            return Err(Failure::new(message, "name the files of one building and earthquake"));
        }
        let name = within(path)?;
        stations.complete(&mut file, path, &Scaling::default())?;
        for (index, trace) in file.traces.iter().enumerate() {
            if trace.is_in_counts && trace.unit.is_none() {
                unscaled.push((channels.len(), without_samples(trace)));
            }
            channels.push(Channel {
                file: name.clone(),
                pick: pick(&file, index),
                response: None,
                is_corrected: file.format.ends_with('2') && !file.format.starts_with("mini"),
                trace: without_samples(trace),
            });
        }
        Ok(())
    };
    let mut gatherer = Gatherer::new(0, &mut visit);
    gatherer.gather(records)?;
    let mut unread = gatherer.finish()?;
    // Data centres name a StationXML in many ways.
    let inventories: Vec<PathBuf> = unread
        .extract_if(.., |(_, failure)| failure.message.contains("is StationXML"))
        .map(|(path, _)| path)
        .collect();
    for (index, trace) in unscaled {
        let scaled = inventories.iter().find_map(|path| {
            let mut trace = trace.clone();
            stations.calibrate(path, &mut trace).ok()?;
            Some((trace, Some(within(path).ok()?)))
        });
        if let Some(scaled) = scaled {
            (channels[index].trace, channels[index].response) = scaled;
        }
    }
    let shown = |path: &Path| path.strip_prefix(folder).unwrap_or(path).display().to_string();
    let unread: Vec<(String, String)> =
        unread.into_iter().map(|(path, failure)| (shown(&path), failure.message)).collect();
    let name = scenario.file_stem().unwrap_or_default().to_string_lossy();
    let folder = written(&seen_from(scenario, folder))?;
    Ok(writing::write(&name, &folder, &survey::Survey::of(&channels), &unread))
}

fn without_samples(trace: &Trace) -> Trace {
    Trace { samples: Vec::new(), marks: Vec::new(), ..trace.clone() }
}

/// By its name where that is plain and its own, since a number changes when a channel is dropped.
fn pick(file: &RecordFile, index: usize) -> Option<String> {
    let name = &file.traces[index].name;
    let is_own = !name.is_empty() && is_writable(name) && file.named(name) == [index];
    (file.traces.len() + file.left_out.len() > 1)
        .then(|| if is_own { format!("\"{name}\"") } else { (index + 1).to_string() })
}

/// Strings have no escapes.
fn is_writable(text: &str) -> bool {
    !text.contains(|c: char| c.is_control() || "\"“”\u{fffd}".contains(c))
}

fn written(path: &Path) -> Result<String, Failure> {
    let text = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    if is_writable(&text) && !text.contains('\\') {
        return Ok(text);
    }
    Err(Failure::new("its name holds a character that a scenario cannot write", "rename it"))
}

/// The folder as the scenario must name it. An absolute path is kept.
fn seen_from(scenario: &Path, folder: &Path) -> PathBuf {
    let home = scenario.parent().unwrap_or(Path::new(""));
    let full = |path: &Path| Path::new(".").join(path).canonicalize().ok();
    match (full(folder), full(home)) {
        (Some(full), Some(full_home)) if folder.is_relative() && home != Path::new("") => {
            relative(&full, &full_home)
        }
        _ => folder.into(),
    }
}
