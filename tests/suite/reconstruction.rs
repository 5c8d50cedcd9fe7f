//! Tests of reconstruction through the command line.
