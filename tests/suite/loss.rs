//! Tests of loss through the command line.
