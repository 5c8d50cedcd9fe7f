//! Tests of dynamics through the command line.
