//! Users' files: how they are read, and how a fault in them is pointed at.

mod diagnostic;
pub mod files;
pub mod text;

pub use diagnostic::{Code, Diagnostic, Severity};

/// A scenario file, by its position among the files that were loaded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct FileId(pub usize);

/// A range of bytes in a scenario file's decoded text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: FileId,
    pub start: usize,
    pub end: usize,
}

impl Place {
    /// From the start of this place to the end of `last`.
    pub fn through(self, last: Place) -> Place {
        Place { end: last.end, ..self }
    }
}
