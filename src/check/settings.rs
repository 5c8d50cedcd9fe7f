//! `--set block.field=value`: changes the syntax trees before anything is checked.

use super::program::Program;
use super::{codes, suggest, table};
use crate::schema::{BlockKind, Kind, Name, Naming};
use crate::source::{Diagnostic, FileId, Place, SourceFile};
use crate::syntax::{self, Block, Expression, Form, Item, Statement};

/// What messages call the text of a setting.
pub const SOURCE_NAME: &str = "--set";
const REMEDY: &str = "write it like `--set hotel.damping=3%` or `--set run.samples=500`, or `--set name=value` for a `let`";

pub fn apply(program: &mut Program, setting: &str) -> Result<(), Diagnostic> {
    // A setting reads as if it stood in the scenario's own file.
    let file = program.sources.add(SourceFile {
        name: SOURCE_NAME.into(),
        text: setting.into(),
        ..program.sources.file(Program::ROOT).clone()
    });
    let sees = program.modules[Program::ROOT.0].sees.clone();
    program.modules.push(super::program::Module { sees, ..Default::default() });

    let Some((target, _)) = setting.split_once('=') else {
        let whole = Place { file, start: 0, end: setting.len() };
        return Err(Diagnostic::error(codes::SYNTAX, "a setting needs `=` and a value")
            .at(whole, "no value")
            .help(REMEDY));
    };
    let setting = Setting {
        text: setting,
        file,
        value_start: target.len() + 1,
        place: Place { file, start: 0, end: target.len() },
    };
    match target.trim().split('.').collect::<Vec<_>>().as_slice() {
        [blocks @ .., field] if !blocks.is_empty() => setting.set_field(program, blocks, field),
        _ => setting.set_let(program, target.trim()),
    }
}

struct Setting<'a> {
    text: &'a str,
    file: FileId,
    value_start: usize,
    /// The place of what stands before `=`.
    place: Place,
}

fn blocks_in<'a>(items: impl IntoIterator<Item = &'a mut Item>) -> Vec<&'a mut Block> {
    let block = |item: &'a mut Item| {
        if let Statement::Block(block) = &mut item.statement { Some(block) } else { None }
    };
    items.into_iter().filter_map(block).collect()
}

fn name_of(block: &Block) -> &str {
    &block.name.as_ref().unwrap_or(&block.kind).text
}

/// The items of the scenario's files, the user's own before the library's.
fn items(program: &mut Program) -> impl Iterator<Item = &mut Item> {
    let order = &program.order;
    let modules =
        program.modules.iter_mut().enumerate().filter(|(index, _)| order.contains(&FileId(*index)));
    modules.flat_map(|(_, module)| &mut module.tree.items)
}

impl Setting<'_> {
    fn name(&self, text: &str) -> Name {
        Name { text: text.into(), place: self.place }
    }

    fn unknown(&self, what: &str, name: &str, candidates: &[&str]) -> Diagnostic {
        let remedy = suggest::remedy(name, candidates).unwrap_or_else(|| REMEDY.into());
        Diagnostic::error(codes::UNKNOWN_NAME, format!("there is no {what} named `{name}`"))
            .at(self.place, "cannot be set")
            .help(remedy)
    }

    /// Whether the value is meant as text, where the field takes other things too.
    fn is_bare_text(&self, kind: &Kind) -> bool {
        let written = self.text[self.value_start..].trim();
        let is_other = written.starts_with('[')
            || written.parse::<i64>().is_ok()
            || kind.words().contains(&written);
        matches!(kind, Kind::Text)
            || !is_other
                && kind.alternatives().iter().any(|kind| matches!(kind, Kind::Text | Kind::Texts))
    }

    fn value(&self, is_text: bool) -> Result<Expression, Diagnostic> {
        let written = self.text[self.value_start..].trim();
        // The shell has usually eaten the quotes.
        if is_text && !written.starts_with('"') {
            return Ok(Expression {
                form: Form::Text(written.into()),
                place: Place { start: self.value_start, end: self.text.len(), ..self.place },
            });
        }
        syntax::parse_value(self.text, self.value_start, self.file)
    }

    fn set_let(&self, program: &mut Program, wanted: &str) -> Result<(), Diagnostic> {
        let mut names = Vec::new();
        for item in items(program) {
            let Statement::Let(name, value) = &mut item.statement else { continue };
            if name.text == wanted {
                *value = self.value(matches!(value.form, Form::Text(_)))?;
                return Ok(());
            }
            names.push(name.text.as_str());
        }
        Err(self.unknown("`let`", wanted, &names).help(
            suggest::nearest(wanted, &names)
                .map_or(REMEDY.into(), |name| format!("did you mean `{name}`?")),
        ))
    }

    fn set_field(
        &self,
        program: &mut Program,
        mut path: &[&str],
        field: &str,
    ) -> Result<(), Diagnostic> {
        self.declare_implied_block(program, path);
        let mut candidates = blocks_in(items(program));
        let mut kinds: Vec<&'static BlockKind> = table::blocks().collect();
        loop {
            let block = self.choose(candidates, &mut path, &kinds, field)?;
            let kind = kinds.iter().find(|kind| kind.name == block.kind.text);
            if path.is_empty() {
                let known =
                    kind.and_then(|kind| kind.fields.iter().find(|known| known.name == field));
                // A bare word for a level is a `let`, so its label keeps the quotes.
                let is_text =
                    field != "level" && known.is_some_and(|known| self.is_bare_text(&known.kind));
                let statement = Statement::Field(self.name(field), self.value(is_text)?);
                block.items.retain(|item| !matches!(&item.statement, Statement::Field(name, _) if name.text == field));
                block.items.push(Item { statement, place: self.place });
                return Ok(());
            }
            kinds = kind.map_or(Vec::new(), |kind| kind.children.to_vec());
            candidates = blocks_in(&mut block.items);
        }
    }

    /// `run`, `loss` and the estimator `main` exist even where they are not written.
    fn declare_implied_block(&self, program: &mut Program, path: &[&str]) {
        let (kind, name) = match path {
            ["main"] | ["estimator"] | ["estimator", "main"] => {
                ("estimator", Some(self.name("main")))
            }
            [kind]
                if table::blocks()
                    .any(|known| known.name == *kind && known.naming == Naming::Single) =>
            {
                (*kind, None)
            }
            _ => return,
        };
        if !blocks_in(items(program))
            .iter()
            .any(|block| block.kind.text == kind || name_of(block) == path[0])
        {
            let statement =
                Statement::Block(Block { kind: self.name(kind), name, items: Vec::new() });
            program.modules[Program::ROOT.0].tree.items.push(Item { statement, place: self.place });
        }
    }

    /// The block that the start of `path` means: `kind.name`, a name, or a kind of which there is one.
    fn choose<'b>(
        &self,
        mut blocks: Vec<&'b mut Block>,
        path: &mut &[&str],
        kinds: &[&BlockKind],
        field: &str,
    ) -> Result<&'b mut Block, Diagnostic> {
        let first = path[0];
        let matching = |test: &dyn Fn(&Block) -> bool| {
            (0..blocks.len()).filter(|&index| test(blocks[index])).collect::<Vec<_>>()
        };
        let has_field = |block: &Block| {
            kinds.iter().any(|kind| {
                kind.name == block.kind.text && kind.fields.iter().any(|known| known.name == field)
            })
        };
        let attempts = [
            (
                2,
                matching(&|block| {
                    block.kind.text == first
                        && block.name.is_some()
                        && path.get(1) == Some(&name_of(block))
                }),
            ),
            (1, matching(&|block| name_of(block) == first && has_field(block))),
            (1, matching(&|block| name_of(block) == first)),
            (1, matching(&|block| block.kind.text == first)),
        ];
        let Some((length, found)) = attempts.into_iter().find(|(_, found)| !found.is_empty())
        else {
            return Err(self.unknown(
                "block",
                first,
                &blocks.iter().map(|block| name_of(block)).collect::<Vec<_>>(),
            ));
        };
        if found.len() > 1 {
            let example = format!("{}.{}", blocks[found[0]].kind.text, name_of(blocks[found[0]]));
            let fault = Diagnostic::error(
                codes::CONFLICT,
                format!("`{first}` could mean {} blocks", found.len()),
            );
            return Err(fault
                .at(self.place, "ambiguous")
                .help(format!("give the kind and the name, as in `{example}.{field}`")));
        }
        *path = &path[length..];
        Ok(blocks.swap_remove(found[0]))
    }
}
