//! Tests of identification through the command line.
