//! Topics for the standard library, from its own text and comments.

use super::{Subject, Topic};
use crate::check::program::library;
use crate::source::FileId;
use crate::syntax::{self, Statement};

/// The comment lines as one paragraph.
fn prose<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines
        .map(|line| line.trim_start_matches('#').trim())
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

fn is_comment(line: &&str) -> bool {
    line.starts_with('#')
}

pub fn topics() -> Vec<Topic> {
    let mut topics = Vec::new();
    for (file, text) in library() {
        let library = format!("std.{file}");
        let (tree, _) = syntax::parse(text, FileId::default());
        let items = tree.items.iter().filter_map(|item| {
            let (kind, name) = match &item.statement {
                Statement::Let(name, _) => ("let", name),
                Statement::Block(block) => {
                    (block.kind.text.as_str(), block.name.as_ref().unwrap_or(&block.kind))
                }
                _ => return None,
            };
            let above: Vec<&str> =
                text[..item.place.start].lines().rev().take_while(is_comment).collect();
            let role = format!("`{kind}` in `{library}`");
            let topic = Topic::new(
                Subject::LibraryItem,
                format!("{library}.{}", name.text),
                role,
                prose(above.into_iter().rev()),
            );
            Some((
                format!("`{}`", name.text),
                Topic { example: Some(text[item.place.start..item.place.end].into()), ..topic },
            ))
        });
        let (names, items): (Vec<String>, Vec<Topic>) = items.unzip();
        let doc = format!(
            "{} It declares {}.",
            prose(text.lines().take_while(is_comment)),
            names.join(", ")
        );
        topics.push(Topic {
            example: Some(format!("use {library}")),
            ..Topic::new(Subject::Library, library, "a library", doc)
        });
        topics.extend(items);
    }
    topics
}
