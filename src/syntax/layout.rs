//! The pass before the grammar: finds comments, matches brackets, and blanks what the grammar need not see.

use crate::source::{Diagnostic, FileId, Place, codes};

/// Bounds the parser's recursion.
const DEEPEST_NESTING: usize = 32;

pub struct Layout {
    /// The text with the same byte offsets, but spaces for comments and for line ends inside `()` and `[]`.
    pub blanked: String,
    pub comments: Vec<Place>,
    pub faults: Vec<Diagnostic>,
    /// Stretches in which a further syntax fault would only echo one of `faults`.
    pub explained: Vec<Place>,
}

struct Scanner {
    file: FileId,
    bytes: Vec<u8>,
    /// Each open bracket and its offset.
    open: Vec<(char, usize)>,
    /// Line ends that will be blanked if the brackets around them close.
    line_ends: Vec<usize>,
    faults: Vec<Diagnostic>,
    explained: Vec<Place>,
}

pub fn scan(text: &str, file: FileId) -> Result<Layout, Diagnostic> {
    let mut scanner = Scanner {
        file,
        bytes: text.into(),
        open: Vec::new(),
        line_ends: Vec::new(),
        faults: Vec::new(),
        explained: Vec::new(),
    };
    let mut comments = Vec::new();
    let mut resume = 0;
    for (offset, character) in text.char_indices() {
        if offset < resume {
            continue;
        }
        let after = offset + character.len_utf8();
        let until =
            |ends: &[char]| text[after..].find(ends).map_or(text.len(), |length| after + length);
        match character {
            '#' => {
                resume = until(&['\n']);
                scanner.bytes[offset..resume].fill(b' ');
                comments.push(scanner.place(offset, resume));
            }
            '"' | '“' => {
                let (closer, end) = if character == '"' {
                    ('"', until(&['"', '\n']))
                } else {
                    ('”', until(&['”', '"', '\n']))
                };
                resume = if text[end..].starts_with(closer) {
                    end + closer.len_utf8()
                } else {
                    scanner.unclosed_text(offset, end)
                };
            }
            '\n' if scanner.innermost().is_some_and(|bracket| bracket != '{') => {
                scanner.line_ends.push(offset)
            }
            '(' | '[' | '{' => scanner.enter(character, offset)?,
            ')' | ']' => scanner.leave(character, offset),
            '}' => {
                scanner.abandon_brackets(offset);
                scanner.open.pop();
            }
            _ => {}
        }
    }
    scanner.abandon_brackets(text.len());
    let blanked = String::from_utf8_lossy(&scanner.bytes).into_owned();
    Ok(Layout { blanked, comments, faults: scanner.faults, explained: scanner.explained })
}

fn closer(opener: char) -> char {
    if opener == '(' { ')' } else { ']' }
}

impl Scanner {
    fn place(&self, start: usize, end: usize) -> Place {
        Place { file: self.file, start, end }
    }

    fn innermost(&self) -> Option<char> {
        self.open.last().map(|(bracket, _)| *bracket)
    }

    fn fault(&mut self, fault: Diagnostic, start: usize, end: usize) {
        self.faults.push(fault);
        self.explained.push(self.place(start, end));
    }

    /// Returns where to go on: after the quote, so that a `}` later in the line still closes its block.
    fn unclosed_text(&mut self, start: usize, end: usize) -> usize {
        let fault = Diagnostic::error(codes::SYNTAX, "this text has no closing quote")
            .at(self.place(start, end), "it starts here")
            .help(
                "end it with `\"` on the same line; text has no escapes, so it cannot hold a quote",
            );
        self.fault(fault, start, end);
        start + 1
    }

    fn enter(&mut self, bracket: char, offset: usize) -> Result<(), Diagnostic> {
        if bracket == '{' {
            self.abandon_brackets(offset);
        }
        self.open.push((bracket, offset));
        if self.open.len() > DEEPEST_NESTING {
            return Err(Diagnostic::error(
                codes::LIMIT,
                format!("brackets are nested more than {DEEPEST_NESTING} deep"),
            )
            .at(self.place(offset, offset + 1), "too deep")
            .help("close the brackets before this one, or name inner parts with `let`"));
        }
        Ok(())
    }

    fn leave(&mut self, bracket: char, offset: usize) {
        let here = self.place(offset, offset + 1);
        let Some((opener, start)) = self.open.pop_if(|(opener, _)| *opener != '{') else {
            let fault =
                Diagnostic::error(codes::SYNTAX, format!("this `{bracket}` closes nothing"));
            return self.fault(
                fault.at(here, "no bracket is open").help("remove it, or add its opening bracket"),
                offset,
                offset + 1,
            );
        };
        if closer(opener) != bracket {
            let fault =
                Diagnostic::error(codes::SYNTAX, format!("`{opener}` is closed by `{bracket}`"))
                    .at(here, format!("expected `{}`", closer(opener)))
                    .at(self.place(start, start + 1), "opened here")
                    .help(format!("put `{}` where the bracket should end", closer(opener)));
            self.fault(fault, start, offset + 1);
            // A forgotten inner closer leaves this one to close the outer bracket.
            self.open.pop_if(|(outer, _)| *outer != '{' && closer(*outer) == bracket);
        }
        if self.innermost().is_none_or(|bracket| bracket == '{') {
            for line_end in self.line_ends.drain(..) {
                self.bytes[line_end] = b' ';
            }
        }
    }

    /// No `(` or `[` can hold a brace, so any that is still open there was never closed.
    fn abandon_brackets(&mut self, end: usize) {
        self.line_ends.clear();
        while let Some((opener, start)) = self.open.pop_if(|(opener, _)| *opener != '{') {
            let fault =
                Diagnostic::error(codes::SYNTAX, format!("this `{opener}` is never closed"))
                    .at(self.place(start, start + 1), "opened here")
                    .help(format!("add `{}` where it should end", closer(opener)));
            self.fault(fault, start, end);
        }
    }
}
