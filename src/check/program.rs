//! Loads a scenario file and every file that it uses.

use super::{codes, suggest};
use crate::ir::Input;
use crate::schema::Name;
use crate::source::files::{Files, simplified};
use crate::source::{Diagnostic, FileId, Place, SourceFile, Sources, text};
use crate::syntax::{self, Statement, Tree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

static STANDARD_LIBRARY: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/stdlib");

/// Bytes of scenario text, over all files.
pub const LARGEST_SCENARIO: u64 = 1 << 20;
const DEEPEST_USE: usize = 32;
const MAX_FILES: usize = 256;

/// The libraries that a placard, recovery and casualties rest on, which are loaded whether or not they are used.
const STANDARDS: [&str; 5] = [
    "structural_systems",
    "component_classes",
    "placard_criteria",
    "occupancies",
    "falling_hazards",
];

/// The name and text of each file of the standard library.
pub fn library() -> impl Iterator<Item = (&'static str, &'static str)> {
    STANDARD_LIBRARY.files().filter_map(|file| {
        Some((file.path().to_str()?.strip_suffix(".rtle")?, file.contents_utf8()?))
    })
}

#[derive(Default, Clone)]
pub struct Program {
    pub sources: Sources,
    /// One for each of the sources.
    pub modules: Vec<Module>,
    /// The scenario's files, each after those that it uses.
    pub order: Vec<FileId>,
    /// `stdlib/defaults.rtle`, which is loaded whether or not it is used.
    pub defaults: Option<FileId>,
    /// The files of [`STANDARDS`].
    pub standards: Vec<FileId>,
    /// The inventory that was written for a building with none of its own.
    pub typical: Option<super::loss::Draft>,
    /// The files read, the scenario first.
    pub inputs: Vec<Input>,
    /// Each `use`, and the file that it names.
    pub uses: Vec<(Place, FileId)>,
    /// Whether a fault hides declarations, so that their absence must not be reported too.
    pub is_partial: bool,
}

#[derive(Default, Clone)]
pub struct Module {
    pub tree: Tree,
    /// The files whose `let`s it sees: itself, and those it uses at any remove.
    pub sees: BTreeSet<FileId>,
}

impl Program {
    pub const ROOT: FileId = FileId(0);

    pub fn load(scenario: &Path, files: &dyn Files, faults: &mut Vec<Diagnostic>) -> Self {
        let mut loader = Loader {
            program: Self::default(),
            files,
            faults,
            loaded: BTreeMap::new(),
            chain: Vec::new(),
            budget: LARGEST_SCENARIO,
        };
        let relative = PathBuf::from(scenario.file_name().unwrap_or_default());
        if let Err(cause) = loader.file(scenario.into(), relative) {
            let fault = Diagnostic::error(
                codes::FILE,
                format!("cannot read `{}`: {cause}", scenario.display()),
            );
            loader.faults.push(
                fault.help(
                    "give the path of a `.rtle` text file; `rtle new` writes one to start from",
                ),
            );
            return loader.program;
        }
        let used = loader.program.order.len();
        loader.program.defaults = loader.embedded("defaults");
        loader.program.standards = STANDARDS.iter().flat_map(|it| loader.embedded(it)).collect();
        loader.program.order.truncate(used);
        loader.program
    }

    /// Adds a text that uses no other file.
    pub(super) fn embed(&mut self, name: &str, text: String) -> FileId {
        let id = self.sources.add(SourceFile { name: name.into(), text, ..SourceFile::default() });
        let (tree, _) = syntax::parse(&self.sources.file(id).text, id);
        self.modules.push(Module { tree, sees: BTreeSet::from([id]) });
        id
    }

    /// Adds to the standards a library that few scenarios need.
    pub(super) fn load_standard(&mut self, name: &str) {
        if let Some((_, text)) = library().find(|(known, _)| *known == name) {
            let id = self.embed(&format!("std.{name}"), text.into());
            self.standards.push(id);
        }
    }

    /// The blocks of one kind at the top of the scenario's files, as they are written.
    pub(super) fn written(&self, kind: &str) -> impl Iterator<Item = &syntax::Block> {
        let items = self.order.iter().flat_map(|file| &self.modules[file.0].tree.items);
        items.filter_map(move |item| match &item.statement {
            Statement::Block(block) if block.kind.text == kind => Some(block),
            _ => None,
        })
    }

    pub fn is_typical(&self, file: FileId) -> bool {
        self.typical.as_ref().is_some_and(|draft| draft.file == file)
    }

    pub fn is_embedded(&self, file: FileId) -> bool {
        self.sources.file(file).path.is_none()
    }
}

/// A path as a scenario writes it. Backslashes separate folders on every system.
pub fn written_path(text: &str) -> PathBuf {
    text.replace('\\', "/").into()
}

/// `path` as seen from the folder of `file`.
pub fn beside(file: &Path, path: &Path) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(path)
}

struct Loader<'a> {
    program: Program,
    files: &'a dyn Files,
    faults: &'a mut Vec<Diagnostic>,
    loaded: BTreeMap<PathBuf, FileId>,
    /// The files whose `use`s are being followed.
    chain: Vec<FileId>,
    budget: u64,
}

impl Loader<'_> {
    fn file(&mut self, path: PathBuf, relative: PathBuf) -> Result<FileId, String> {
        let key = simplified(&std::path::absolute(&path).unwrap_or_else(|_| path.clone()));
        if let Some(id) = self.loaded.get(&key) {
            return Ok(*id);
        }
        let bytes = self.files.read(&path, LARGEST_SCENARIO).map_err(|cause| cause.to_string())?;
        self.budget = self.budget.checked_sub(bytes.len() as u64).ok_or(format!(
            "the scenario's files exceed {} MiB together",
            LARGEST_SCENARIO >> 20
        ))?;
        let text = text::decode(&bytes);
        if text.contains('\0') {
            return Err("it is not a text file".into());
        }
        self.program.inputs.push(Input::new(&relative, &bytes));
        Ok(self.module(
            key,
            SourceFile {
                name: simplified(&path).display().to_string(),
                path: Some(path),
                relative,
                text,
            },
        ))
    }

    fn embedded(&mut self, name: &str) -> Option<FileId> {
        let (_, text) = library().find(|(known, _)| *known == name)?;
        let name = format!("std.{name}");
        let known = self.loaded.get(Path::new(&name)).copied();
        Some(known.unwrap_or_else(|| {
            self.module(
                name.clone().into(),
                SourceFile { name, text: text.into(), ..SourceFile::default() },
            )
        }))
    }

    fn module(&mut self, key: PathBuf, source: SourceFile) -> FileId {
        let id = self.program.sources.add(source);
        let (tree, faults) = syntax::parse(&self.program.sources.file(id).text, id);
        self.faults.extend(faults);
        self.loaded.insert(key, id);
        self.program.modules.push(Module::default());
        self.chain.push(id);
        let mut sees = BTreeSet::from([id]);
        for item in &tree.items {
            let used = match &item.statement {
                Statement::UseFile(path) => self.use_file(path),
                Statement::UseLibrary(path) => self.use_library(path),
                Statement::Broken => Err(None),
                _ => continue,
            };
            match used.and_then(|used| self.not_circular(used, item.place)) {
                Ok(used) => {
                    sees.extend(&self.program.modules[used.0].sees);
                    self.program.uses.push((item.place, used));
                }
                Err(fault) => {
                    self.faults.extend(fault.map(|fault| *fault));
                    self.program.is_partial = true;
                }
            }
        }
        self.chain.pop();
        self.program.modules[id.0] = Module { tree, sees };
        self.program.order.push(id);
        id
    }

    fn not_circular(&self, used: FileId, place: Place) -> Used {
        let Some(start) = self.chain.iter().position(|open| *open == used) else { return Ok(used) };
        let names: Vec<&str> = self.chain[start..]
            .iter()
            .chain([&used])
            .map(|id| self.program.sources.file(*id).name.as_str())
            .collect();
        refuse(
            Diagnostic::error(
                codes::CIRCULAR,
                format!("this `use` goes in a circle: {}", names.join(" → ")),
            )
            .at(place, "closes the circle")
            .help("move what the files share into a file of its own, and `use` that"),
        )
    }

    fn use_file(&mut self, path: &Name) -> Used {
        if self.chain.len() > DEEPEST_USE || self.loaded.len() > MAX_FILES {
            let message = format!(
                "a scenario may `use` at most {MAX_FILES} files, at most {DEEPEST_USE} deep"
            );
            return refuse(
                Diagnostic::error(codes::LIMIT, message)
                    .at(path.place, "one too many")
                    .help("join some of the files"),
            );
        }
        let (user, written) =
            (self.program.sources.file(path.place.file), written_path(&path.text));
        let (found, relative) = (
            beside(user.path.as_deref().unwrap_or(Path::new("")), &written),
            beside(&user.relative, &written),
        );
        self.file(found, simplified(&relative)).or_else(|cause| {
            let remedy = if path.text.starts_with("std.") {
                "name a library without quotes"
            } else {
                "the path is taken from the folder of this file"
            };
            refuse(
                Diagnostic::error(codes::FILE, format!("cannot use `{}`: {cause}", path.text))
                    .at(path.place, "not read")
                    .help(remedy),
            )
        })
    }

    fn use_library(&mut self, path: &Name) -> Used {
        if let Some(id) = path.text.strip_prefix("std.").and_then(|name| self.embedded(name)) {
            return Ok(id);
        }
        let names: Vec<String> = library().map(|(name, _)| format!("std.{name}")).collect();
        let guess = format!("std.{}", path.text.trim_start_matches("std."));
        let remedy = match path.text.ends_with(".rtle") {
            true => Some(format!("put a file's path in quotes: `use \"{}\"`", path.text)),
            false => suggest::remedy(&guess, &names.iter().map(String::as_str).collect::<Vec<_>>()),
        };
        let fault = Diagnostic::error(
            codes::UNKNOWN_NAME,
            format!("there is no library named `{}`", path.text),
        );
        refuse(fault.at(path.place, "not in the standard library").help(remedy.unwrap_or_default()))
    }
}

/// The file, or the fault unless it has been reported.
type Used = Result<FileId, Option<Box<Diagnostic>>>;

fn refuse(fault: Diagnostic) -> Used {
    Err(Some(fault.into()))
}
