//! `rtle watch`.

use super::{Fault, fault};

#[derive(Debug, clap::Args)]
pub struct Arguments {}

pub fn run(_arguments: &Arguments) -> Result<(), Fault> {
    Err(fault("`rtle watch` is not available", "use `rtle run`"))
}
