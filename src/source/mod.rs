//! Users' files: how they are read, and how a fault in them is pointed at.

pub mod archive;
pub mod codes;
mod diagnostic;
pub mod files;
mod render;
mod sources;
pub mod text;

pub use diagnostic::{Code, Diagnostic, Faults, Severity};
pub use render::printable;
pub use sources::{FileId, Place, SourceFile, Sources};
