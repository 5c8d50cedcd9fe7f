//! `rtle study`.

use super::{Fault, fault};

#[derive(Debug, clap::Args)]
pub struct Arguments {}

pub fn run(_arguments: &Arguments) -> Result<(), Fault> {
    Err(fault("`rtle study` is not available", "use `rtle run`"))
}
