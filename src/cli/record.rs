//! `rtle record`: what a record file holds.

use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The record file.
    pub file: PathBuf,
}

/// The text for standard output, or the message for standard error.
pub fn run(_arguments: &Arguments) -> Result<String, String> {
    Err("record files cannot be read".into())
}
