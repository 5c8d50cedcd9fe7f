//! Seeded properties of the parser, the formatter and the table of fields.

use super::program::library;
use super::{Checked, Depth, Request, check, table};
use crate::probability::{Sampler, Scheme, Stream, uniform};
use crate::schema::Field;
use crate::source::{Diagnostic, FileId, codes};
use crate::syntax;
use std::collections::{BTreeMap, BTreeSet};

const SAMPLES: [&str; 2] =
    [include_str!("../../scenarios/van_nuys.rtle"), include_str!("../../scenarios/starter.rtle")];

fn checked(text: &str, depth: Depth) -> Checked {
    let request = Request { scenario: "test.rtle".into(), ..Request::default() };
    check(&request, &BTreeMap::from([(request.scenario.clone(), text.into())]), depth)
}

fn stream(purpose: &str) -> Stream {
    Sampler { seed: 3, scheme: Scheme::MonteCarlo }.stream(purpose, 0)
}

fn pick<T: Copy>(stream: &mut Stream, choices: &[T]) -> T {
    choices[(uniform(stream) * choices.len() as f64) as usize]
}

/// The text with a few pieces put in, and with `cuts` as much taken out.
fn mutated(text: &str, stream: &mut Stream, pieces: &[&str], cuts: &[usize]) -> String {
    let mut text = text.to_owned();
    for _ in 0..pick(stream, &[1, 2, 5]) {
        let start = text.floor_char_boundary((uniform(stream) * text.len() as f64) as usize);
        let end = text.floor_char_boundary(start + pick(stream, cuts));
        text.replace_range(start..end, pick(stream, pieces));
    }
    text
}

#[test]
fn every_example_in_the_table_is_sound() {
    let mut sources: Vec<(String, &Field)> = Vec::new();
    let calls = table::calls();
    for (path, kind) in table::nested_blocks() {
        let parts: Vec<&str> = path.split('.').collect();
        let inside =
            |value: String| format!("{} {{ {value} {}", parts.join(" { "), "}".repeat(parts.len()));
        for field in kind.fields {
            sources.push((inside(format!("{} = {}", field.name, field.example)), field));
            let taken =
                calls.iter().filter(|(owner, _)| *owner == Some(format!("{path}.{}", field.name)));
            let arguments = taken
                .flat_map(|(_, call)| call.arguments.iter().map(|argument| (call.name, argument)));
            sources.extend(arguments.map(|(call, argument)| {
                (
                    inside(format!(
                        "{} = {call}({} = {})",
                        field.name, argument.name, argument.example
                    )),
                    argument,
                )
            }));
        }
    }
    assert!(sources.len() > 100);
    for (source, field) in sources {
        let diagnostics = checked(&source, Depth::Fields).diagnostics;
        let mut faults = diagnostics.iter().filter(|fault| {
            fault.code != codes::MISSING_FIELD && !fault.message.ends_with("needs a name")
        });
        assert_eq!(faults.next(), None, "{source}");
        assert!(field.doc.ends_with('.'), "{source}");
    }
}

/// The errors of a fragment's fields, apart from what it leaves out.
fn errors(text: &str) -> impl Iterator<Item = Diagnostic> + use<> {
    let is_own = |fault: &Diagnostic| {
        fault.is_error()
            && fault.code != codes::MISSING_FIELD
            && !fault.message.ends_with("needs a name")
    };
    checked(text, Depth::Fields).diagnostics.into_iter().filter(is_own)
}

/// The text with each `field = value` or whole block that a fault's help offers put in its place.
fn with_each_fix(text: &str, field: &str, fault: &Diagnostic) -> Vec<String> {
    let (help, place) = (fault.help.as_deref().unwrap_or(""), fault.place().unwrap());
    let fix = |code: &str| {
        let (head, _) = text.split_once(&format!("{{ {field} = "))?;
        let closers = "}".repeat(1 + head.matches('{').count());
        if code.starts_with(&format!("{field} = ")) {
            Some(format!("{head}{{ {code} {closers}"))
        } else if help.starts_with("did you mean") {
            Some(format!("{}{code}{}", &text[..place.start], &text[place.end..]))
        } else {
            code.ends_with('}').then(|| code.to_owned())
        }
    };
    help.split('`').skip(1).step_by(2).filter_map(fix).collect()
}

#[test]
fn every_fix_that_is_suggested_for_a_field_checks() {
    const LETS: &str = "let folder = \"raw\"\nlet storeys = 3\n";
    let slips = [
        "Roof",
        "\"Roof\"",
        "\"7\"",
        "\"3 m\"",
        "\"two words\"",
        "\"\"",
        "folder + \"a.v2\"",
        "folder / roof",
        "\"a\" + \"b\"",
        "raw/roof.v2",
        "-1",
        "2.5",
        "3 kg",
        "[1, 2]",
        "[]",
        "1..2",
        "f(1)",
        "true",
        "1e12",
    ];
    let (mut kinds, mut tried, mut invalid) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
    for (path, kind) in table::nested_blocks() {
        let closers = "}".repeat(path.split('.').count());
        // Fields of one kind get the same hints, but for their examples, which are tested above.
        let is_new = |field: &&Field| kinds.insert((field.kind.describe(), field.name == "record"));
        for field in kind.fields.iter().filter(is_new) {
            let quoted = format!("\"{}\"", field.example);
            let misspelt = field.kind.words().first().map(|word| format!("{word}e"));
            for slip in slips.into_iter().chain([quoted.as_str()]).chain(misspelt.as_deref()) {
                let text = format!(
                    "{LETS}{} {{ {} = {slip} {closers}",
                    path.replace('.', " { "),
                    field.name
                );
                for fixed in
                    errors(&text).flat_map(|fault| with_each_fix(&text, field.name, &fault))
                {
                    if !tried.insert(fixed.clone()) {
                        continue;
                    }
                    invalid.extend(
                        errors(&fixed)
                            .next()
                            .map(|it| format!("{slip} -> {fixed}: {}", it.message)),
                    );
                }
            }
        }
    }
    assert!(tried.len() > 100 && invalid.is_empty(), "{}", invalid.join("\n").replace(LETS, ""));
}

/// The code that the crate's strings quote, but for any that has a part to be filled in.
fn quoted_code(folder: &std::path::Path, found: &mut BTreeSet<String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            quoted_code(&path, found);
        } else if !path.ends_with("tests.rs") {
            let text = std::fs::read_to_string(path).unwrap_or_default();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let lines = lines.filter(|line| !line.trim().starts_with("//"));
            let codes = lines.flat_map(|line| line.split('`').skip(1).step_by(2));
            let codes =
                codes.map(|it| it.replace("\\\"", "\"").replace("{{", "{").replace("}}", "}"));
            let is_whole = |code: &String| {
                code.matches('{').count() == code.matches("{ ").count()
                    && !["...", "…", "NAME", "\\"].iter().any(|blank| code.contains(blank))
            };
            found.extend(codes.filter(is_whole));
        }
    }
}

#[test]
fn every_field_and_block_that_a_message_spells_out_checks() {
    let mut codes = BTreeSet::new();
    quoted_code(&std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &mut codes);
    let (blocks, calls) = (table::nested_blocks(), table::calls());
    let within = |path: &str, code: &str| {
        format!("{} {{ {code} {}", path.replace('.', " { "), "}".repeat(path.split('.').count()))
    };
    let (mut tried, mut invalid) = (0, Vec::new());
    // The manual quotes one formula in the same way.
    for code in codes.iter().filter(|code| code.contains(" = ") && !code.contains("sqrt(GA")) {
        let word = code.split(' ').next().unwrap();
        let has = |fields: &[Field]| fields.iter().any(|field| field.name == word);
        let mut texts: Vec<String> = Vec::new();
        for (path, kind) in &blocks {
            texts.extend(has(kind.fields).then(|| within(path, code)));
            if kind.name == word && code.ends_with('}') {
                texts.push(
                    path.rsplit_once('.').map_or(code.clone(), |(parent, _)| within(parent, code)),
                );
            }
        }
        for (owner, call) in calls.iter().filter(|(_, call)| has(call.arguments)) {
            let (path, field) =
                owner.as_deref().and_then(|it| it.rsplit_once('.')).unwrap_or_default();
            let called = format!("{}({code})", call.name);
            texts.push(match owner {
                Some(_) => within(path, &format!("{field} = {called}")),
                None => format!("let x = {called}"),
            });
        }
        tried += texts.len().min(1);
        if !texts.is_empty() && texts.iter().all(|text| errors(text).next().is_some()) {
            invalid.push(code);
        }
    }
    assert!(tried > 40 && invalid.is_empty(), "of {tried}: {invalid:#?}");
}

#[test]
fn error_codes_are_distinct() {
    let mut names = BTreeSet::new();
    for code in table::error_codes() {
        assert!(names.insert(code.name), "{}", code.name);
    }
}

#[test]
fn damaged_text_gets_faults_with_a_place_and_a_remedy() {
    let pieces = [
        "", "", "(", ")", "[", "]", "{", "}", "\"", "“", ",", "=", "\n", "-", "0", "1e400", " of ",
        "..", "%", "²", "é", "#", "^", " m", "each(",
    ];
    let mut stream = stream("damage");
    for _ in 0..600 {
        let text = mutated(pick(&mut stream, &SAMPLES), &mut stream, &pieces, &[0, 1, 1, 3, 20]);
        let Checked { program, diagnostics, scenario, .. } = checked(&text, Depth::Blocks);
        assert_eq!(scenario.is_none(), diagnostics.iter().any(|fault| fault.is_error()));
        let shown = program.sources.render(&diagnostics, false);
        assert!(
            diagnostics.iter().all(|fault| fault.place().is_some() && fault.help.is_some()),
            "{shown}"
        );
        assert!(
            !["_word", "close_", "EOI", "lone_"].iter().any(|rule| shown.contains(rule)),
            "{shown}"
        );
        let offset = (uniform(&mut stream) * text.len() as f64) as usize;
        crate::editor::definition(&program, offset);
    }
}

/// Everything that the checker made of a text, without the places.
fn meaning(text: &str) -> String {
    let Checked { blocks, values, .. } = checked(text, Depth::Fields);
    let described = format!(
        "{:?}{:?}",
        blocks
            .0
            .iter()
            .map(|block| (&block.name, &block.fields, &block.requirements, &block.children))
            .collect::<Vec<_>>(),
        values.values()
    );
    described
        .split("Place {")
        .map(|part| part.split_once('}').map_or(part, |(_, rest)| rest))
        .collect()
}

#[test]
fn formatting_is_idempotent_and_keeps_the_meaning_and_every_comment() {
    let long = format!(" * (1{})", " + 0".repeat(40));
    let pieces =
        [" ", "\t", "\n", "\n\n\n", " # note\n", "\n# note\n", ",", ",\n", &long, "^1", " ^ 1"];
    let samples: Vec<&str> = SAMPLES.into_iter().chain(library().map(|(_, text)| text)).collect();
    let formatted = |text: &str| {
        let (tree, faults) = syntax::parse(text, FileId::default());
        let comments: Vec<String> = tree
            .comments
            .iter()
            .map(|comment| text[comment.start..comment.end].trim_end().into())
            .collect();
        faults.is_empty().then(|| (syntax::format(text, &tree), comments))
    };
    let (mut stream, mut tried) = (stream("format"), 0);
    for _ in 0..900 {
        let text = mutated(pick(&mut stream, &samples), &mut stream, &pieces, &[0]);
        let Some((once, comments)) = formatted(&text) else { continue };
        assert_eq!(formatted(&once), Some((once.clone(), comments)), "{text}");
        assert!(meaning(&once) == meaning(&text), "{text}");
        tried += 1;
    }
    assert!(tried > 150, "{tried}");
}
