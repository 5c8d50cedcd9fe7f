//! Estimates a building's response, damage and repair cost from its earthquake records.
//!
#![doc = include_str!("../docs/library.md")]
// Without the command line, some helpers of the library's own modules have no user.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod digits;
mod dynamics;
#[cfg(feature = "cli")]
mod editor;
mod estimation;
mod ir;
mod lanes;
#[cfg(feature = "cli")]
mod live;
mod loss;
#[cfg(feature = "cli")]
mod manual;
mod outcome;
mod probability;
mod records;
mod recovery;
mod report;
mod runtime;
mod schema;
mod signal;
mod source;
#[cfg(feature = "cli")]
mod storage;
#[cfg(feature = "cli")]
mod study;
mod syntax;
#[cfg(feature = "cli")]
mod watch;

pub use api::*;
#[cfg(feature = "cli")]
pub use cli::main;

/// For this project's own tests and fuzz targets. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internals {
    pub use crate::check::{Depth, Request, check};
    pub use crate::probability::{Sampler, Scheme, Stream, standard_normal, uniform};
    pub use crate::records::columns::{Layout, Row};
    pub use crate::records::health::oddities;
    pub use crate::records::{Inventory, StoredUnit, read as read_record, scan_miniseed};
    pub use crate::signal::peak;
    pub use crate::source::text::Table;
}
