//! The command line: the only code that prints or writes.

pub mod record;
