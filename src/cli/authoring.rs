//! `rtle fmt`, `rtle new` and `rtle explain`.

use super::run::rendered;
use super::{Fault, draft, fault, output};
use crate::check::program::LARGEST_SCENARIO;
use crate::check::suggest;
use crate::source::files::{Disk, Files};
use crate::source::{SourceFile, Sources, printable, text};
use crate::storage;
use crate::{manual, syntax};
use std::path::{Path, PathBuf};

const STARTER: &str = include_str!("../../scenarios/starter.rtle");

#[derive(Debug, clap::Args)]
pub struct FormatArguments {
    /// The scenarios to rewrite.
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Change nothing; exit with 1 if a file is not in the canonical layout.
    #[arg(long)]
    check: bool,
}

#[derive(Debug, clap::Args)]
pub struct NewArguments {
    /// The file to write, which must not exist. Without it the starter is printed.
    file: Option<PathBuf>,
    /// Draft the sensors from the headers of these records: a folder, a zip archive or one file.
    #[arg(long, value_name = "DIR", requires = "file")]
    records: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
pub struct ExplainArguments {
    /// A block, field, method, unit, library name or error code. Without it, they are listed.
    word: Option<String>,
    /// Print the whole reference, as Markdown.
    #[arg(long, conflicts_with = "word")]
    all: bool,
}

pub fn format(arguments: &FormatArguments) -> Result<(), Fault> {
    let faults: String = arguments
        .files
        .iter()
        .filter_map(|path| format_file(path, arguments.check).err())
        .collect();
    if faults.is_empty() { Ok(()) } else { Err(faults) }
}

fn format_file(path: &Path, only_check: bool) -> Result<(), Fault> {
    let name = path.display().to_string();
    let bytes = Disk.read(path, LARGEST_SCENARIO).map_err(|cause| {
        fault(format!("cannot read `{name}`: {cause}"), "give the path of a `.rtle` file")
    })?;
    if !text::is_unicode(&bytes) {
        let sound = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let line = sound.matches('\n').count() + 1;
        return Err(fault(
            format!(
                "{name}:{line}:1: the file is not in Unicode, so rewriting it could garble its letters"
            ),
            "save it as UTF-8 in your editor; nothing was changed",
        ));
    }
    let mut sources = Sources::default();
    let file = sources.add(SourceFile {
        name: name.clone(),
        text: text::decode(&bytes),
        ..SourceFile::default()
    });
    let written = &sources.file(file).text;
    let (tree, faults) = syntax::parse(written, file);
    if !faults.is_empty() {
        return Err(rendered(&sources, &faults));
    }
    let formatted = syntax::format(written, &tree);
    if formatted.as_bytes() == bytes {
        return Ok(());
    }
    if only_check {
        let line = written
            .split('\n')
            .zip(formatted.split('\n'))
            .take_while(|(left, right)| left == right)
            .count()
            + 1;
        let (line, cause) = if *written == formatted {
            (1, "not in UTF-8 with plain line ends")
        } else {
            (line, "not in the canonical layout")
        };
        return Err(fault(format!("{name}:{line}:1: {cause}"), &format!("run `rtle fmt {name}`")));
    }
    // Through any link, so that the link itself is kept.
    let written =
        path.canonicalize().and_then(|target| storage::write_whole(&target, formatted.as_bytes()));
    written.map_err(|error| {
        fault(
            format!("cannot write `{name}`: {error}"),
            "check the permissions of the file and its folder",
        )
    })
}

pub fn new(arguments: &NewArguments) -> Result<(), Fault> {
    let Some(file) = &arguments.file else { return output::print(STARTER) };
    let file = if file.extension().is_none() && !file.is_dir() {
        file.with_extension("rtle")
    } else {
        file.clone()
    };
    let file = if file.is_dir() { file.join("scenario.rtle") } else { file };
    let name = file.display();
    if file.symlink_metadata().is_ok() {
        return Err(fault(
            format!("`{name}` already exists"),
            "choose another name; nothing was changed",
        ));
    }
    let unwritable = |error: std::io::Error| {
        fault(format!("cannot write `{name}`: {error}"), "choose a folder that you may write to")
    };
    std::fs::create_dir_all(file.parent().unwrap_or(Path::new(""))).map_err(unwritable)?;
    let (text, next) = match &arguments.records {
        None => (STARTER.into(), "; try".into()),
        Some(records) => {
            let draft = draft::draft(records, &file).map_err(|failure| {
                fault(format!("{}: {}", records.display(), failure.message), &failure.remedy)
            })?;
            (
                draft.text,
                format!(": {}\nfill in its `building`, read its comments, then", draft.summary),
            )
        }
    };
    storage::write_whole(&file, text.as_bytes()).map_err(unwritable)?;
    output::print(&printable(&format!("wrote {name}{next} `rtle run {name}`\n")))
}

pub fn explain(arguments: &ExplainArguments) -> Result<(), Fault> {
    let Some(word) = &arguments.word else {
        return output::print(&if arguments.all { manual::reference() } else { manual::index() });
    };
    // A code may be pasted with its wrapping, as `error[missing_unit]`.
    let word = word.rsplit(['[', ':']).next().unwrap_or(word).trim_end_matches(']');
    let found = manual::find(word);
    if found.is_empty() {
        let topics = manual::topics();
        let words: Vec<&str> = topics
            .iter()
            .flat_map(|topic| [topic.name.rsplit('.').next().unwrap_or_default(), &topic.name])
            .collect();
        let remedy = suggest::nearest(word, &words)
            .map_or("`rtle explain` lists what there is".into(), |nearest| {
                format!("did you mean `{nearest}`?")
            });
        return Err(fault(format!("the manual has nothing on `{word}`"), &remedy));
    }
    output::print(&found.iter().map(manual::Topic::to_text).collect::<Vec<_>>().join("\n"))
}
