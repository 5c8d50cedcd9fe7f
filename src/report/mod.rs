//! The report, and the forms it is shown in.

pub mod identification;
pub mod loss;
pub mod records;
pub mod simulation;
pub mod soil;
pub mod validation;

/// A further file for `--out`.
#[derive(Debug, Clone, PartialEq)]
pub struct Attachment {
    /// A bare file name.
    pub name: String,
    pub text: String,
}
