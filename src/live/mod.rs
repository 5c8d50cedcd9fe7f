//! Estimates while the records arrive.
