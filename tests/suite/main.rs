//! Tests of the whole program, in one binary so that they link once.

mod auto;
mod dynamics;
mod identification;
mod loss;
mod reconstruction;
mod records;
mod study;
mod support;
mod watch;
