//! `rtle lsp`: the language server, on standard input and output.

mod transport;

use super::{Fault, fault};
use crate::check::program::Program;
use crate::check::{self, Checked, Depth};
use crate::manual::Subject;
use crate::source::files::simplified;
use crate::source::files::{Disk, Files, Unreadable};
use crate::source::{Diagnostic, FileId, Place};
use crate::{editor, syntax};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{CompletionItemKind, Position, Range, Url};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The text of each open document. A file and its version in `git:` have one path, but are two documents.
type Documents = BTreeMap<Url, String>;

/// The files as one document sees them: itself, then the open files, then the disk.
struct View<'a> {
    documents: &'a Documents,
    own: &'a Url,
}

impl Files for View<'_> {
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Unreadable> {
        let path = simplified(path);
        let own = self.documents.get(self.own).filter(|_| path_of(self.own) == path);
        let text = own.or_else(|| self.documents.get(open_file(self.documents, &path)?));
        text.map_or_else(|| Disk.read(&path, limit), |text| Ok(text.clone().into_bytes()))
    }
}

fn open_file<'a>(documents: &'a Documents, path: &Path) -> Option<&'a Url> {
    documents.keys().find(|uri| uri.scheme() == "file" && path_of(uri) == path)
}

#[derive(Default)]
struct Server {
    documents: Documents,
    /// Holds copies of the standard library for the editor to open.
    library: Option<tempfile::TempDir>,
}

fn path_of(uri: &Url) -> PathBuf {
    simplified(&uri.to_file_path().unwrap_or_else(|()| uri.path().into()))
}

/// The protocol counts columns in UTF-16 units.
fn position(text: &str, offset: usize) -> Position {
    let before = text.get(..offset).unwrap_or(text);
    let column = before.rsplit('\n').next().unwrap_or_default().encode_utf16().count();
    Position::new(before.matches('\n').count() as u32, column as u32)
}

fn offset(text: &str, position: Position) -> usize {
    let start: usize = text.split_inclusive('\n').take(position.line as usize).map(str::len).sum();
    let mut units = 0;
    let passed = text[start..].chars().take_while(|&character| {
        units += character.len_utf16();
        character != '\n' && units <= position.character as usize
    });
    start + passed.map(char::len_utf8).sum::<usize>()
}

fn range(program: &Program, place: Place) -> Range {
    let text = program.sources.0.get(place.file.0).map_or("", |file| &file.text);
    Range::new(position(text, place.start), position(text, place.end))
}

/// A fault in a used file is shown at the `use` that leads to it.
fn published(program: &Program, diagnostic: &Diagnostic) -> Value {
    let place = diagnostic.place().unwrap_or_default();
    let leads_there = |(at, used): &&(Place, FileId)| {
        at.file == Program::ROOT && program.modules[used.0].sees.contains(&place.file)
    };
    let (shown_at, prefix) = match place.file {
        Program::ROOT => (place, String::new()),
        _ => (
            program.uses.iter().find(leads_there).map_or(Place::default(), |(at, _)| *at),
            program.sources.location(place) + ": ",
        ),
    };
    let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!("\nhelp: {help}"));
    json!({
        "range": range(program, shown_at),
        "severity": if diagnostic.is_error() { 1 } else { 2 },
        "code": diagnostic.code.name,
        "source": "rtle",
        "message": format!("{prefix}{}{help}", diagnostic.message),
    })
}

fn completion_item(completion: editor::Completion) -> Value {
    let kind = match completion.subject {
        Subject::Block => CompletionItemKind::STRUCT,
        Subject::Field => CompletionItemKind::FIELD,
        Subject::Call | Subject::Distribution => CompletionItemKind::FUNCTION,
        Subject::Unit => CompletionItemKind::UNIT,
        Subject::Library => CompletionItemKind::MODULE,
        Subject::LibraryItem => CompletionItemKind::VARIABLE,
        Subject::Keyword | Subject::Error => CompletionItemKind::KEYWORD,
    };
    json!({ "label": completion.label, "kind": kind, "detail": completion.detail, "documentation": { "kind": "markdown", "value": completion.doc } })
}

fn diagnostics_message(uri: &Url, diagnostics: Vec<Value>) -> Message {
    Notification::new(
        "textDocument/publishDiagnostics".into(),
        json!({ "uri": uri, "diagnostics": diagnostics }),
    )
    .into()
}

impl Server {
    fn check(&self, uri: &Url, depth: Depth) -> Checked {
        let request = check::Request {
            scenario: path_of(uri),
            data: std::env::var_os("RTLE_DATA").map(PathBuf::from),
            ..Default::default()
        };
        check::check(&request, &View { documents: &self.documents, own: uri }, depth)
    }

    /// Every open document is checked, since a change in one can mend or break those that use it.
    fn diagnostics(&self) -> impl Iterator<Item = Message> {
        self.documents.keys().map(|uri| {
            let Checked { program, diagnostics, .. } = self.check(uri, Depth::Blocks);
            diagnostics_message(
                uri,
                diagnostics.iter().map(|diagnostic| published(&program, diagnostic)).collect(),
            )
        })
    }

    /// Returns what clears the diagnostics of a document that was closed.
    fn notice(&mut self, Notification { method, params }: &Notification) -> Option<Message> {
        let uri = Url::parse(params["textDocument"]["uri"].as_str()?).ok()?;
        let text = match method.as_str() {
            "textDocument/didOpen" => &params["textDocument"]["text"],
            "textDocument/didChange" => &params["contentChanges"].as_array()?.last()?["text"],
            "textDocument/didClose" => {
                return self.documents.remove(&uri).map(|_| diagnostics_message(&uri, Vec::new()));
            }
            _ => return None,
        };
        self.documents.insert(uri, text.as_str()?.into());
        None
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let handler: fn(&mut Self, &Url, &Checked, usize) -> Option<Value> = match method.as_str() {
            "textDocument/completion" => |_, _, checked, at| {
                Some(
                    editor::complete(&checked.program, at)
                        .into_iter()
                        .map(completion_item)
                        .collect(),
                )
            },
            "textDocument/hover" => |_, _, checked, at| {
                Some(
                    json!({ "contents": { "kind": "markdown", "value": editor::hover(checked, at)? } }),
                )
            },
            "textDocument/definition" => |server, uri, checked, at| {
                server.location(uri, &checked.program, editor::definition(&checked.program, at)?)
            },
            "textDocument/formatting" => {
                |_, _, checked, _| formatted(&checked.program.sources.file(Program::ROOT).text)
            }
            _ => {
                return Response::new_err(
                    id,
                    ErrorCode::MethodNotFound as i32,
                    format!("`{method}` is not supported"),
                );
            }
        };
        let uri = params["textDocument"]["uri"].as_str().and_then(|uri| Url::parse(uri).ok());
        let result = uri.and_then(|uri| {
            let checked = self.check(&uri, Depth::Fields);
            let at = offset(
                &checked.program.sources.0.first()?.text,
                serde_json::from_value(params["position"].clone()).unwrap_or_default(),
            );
            handler(self, &uri, &checked, at)
        });
        Response::new_ok(id, result)
    }

    fn location(&mut self, own: &Url, program: &Program, place: Place) -> Option<Value> {
        let file = program.sources.file(place.file);
        let path = match &file.path {
            Some(path) => simplified(path),
            None => {
                self.library = self.library.take().or_else(|| tempfile::tempdir().ok());
                let copy = self.library.as_ref()?.path().join(format!("{}.rtle", file.name));
                std::fs::write(&copy, &file.text).ok().map(|()| copy)?
            }
        };
        let open =
            (place.file == Program::ROOT).then_some(own).or(open_file(&self.documents, &path));
        let uri = open.cloned().or_else(|| Url::from_file_path(&path).ok())?;
        Some(json!({ "uri": uri, "range": range(program, place) }))
    }
}

/// The edits that format a text; none while it has a syntax fault.
fn formatted(text: &str) -> Option<Value> {
    let (tree, faults) = syntax::parse(text, Program::ROOT);
    let formatted = faults.is_empty().then(|| syntax::format(text, &tree))?;
    let whole = Range::new(Position::new(0, 0), position(text, text.len()));
    Some(if formatted == text {
        json!([])
    } else {
        json!([{ "range": whole, "newText": formatted }])
    })
}

fn converse(connection: &Connection) -> Result<(), Box<dyn std::error::Error>> {
    connection.initialize(json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "completionProvider": { "triggerCharacters": ["."] },
        "hoverProvider": true,
        "definitionProvider": true,
        "documentFormattingProvider": true,
    }))?;
    let (mut server, mut is_stale, mut is_shut) = (Server::default(), false, false);
    for message in &connection.receiver {
        match message {
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Request(Request { id, .. }) if is_shut => {
                let refusal = "the server has been shut down".into();
                let code = ErrorCode::InvalidRequest as i32;
                connection.sender.send(Response::new_err(id, code, refusal).into())?;
            }
            _ if is_shut => {}
            Message::Request(Request { id, method, .. }) if method == "shutdown" => {
                (is_shut, is_stale) = (true, false);
                connection.sender.send(Response::new_ok(id, ()).into())?;
            }
            Message::Request(request) => connection.sender.send(server.answer(request).into())?,
            Message::Notification(notification) => {
                is_stale |= notification.method.starts_with("textDocument/");
                if let Some(cleared) = server.notice(&notification) {
                    connection.sender.send(cleared)?;
                }
            }
            Message::Response(_) => {}
        }
        // Keystrokes that are already waiting would outdate the answer.
        if connection.receiver.is_empty() && std::mem::take(&mut is_stale) {
            for message in server.diagnostics() {
                connection.sender.send(message)?;
            }
        }
    }
    Ok(())
}

pub fn serve() -> Result<(), Fault> {
    let stopped = |error: &dyn std::fmt::Display| {
        fault(
            format!("the language server stopped: {error}"),
            "it is meant to be started by an editor; see docs/editors.md",
        )
    };
    let (connection, threads) = transport::stdio();
    let outcome = converse(&connection);
    let is_drained = connection.receiver.try_recv().is_err_and(|why| why.is_disconnected());
    drop(connection);
    threads.finish(is_drained).map_err(|error| stopped(&error))?;
    outcome.map_err(|error| stopped(&error))
}
