//! Tests of records through the command line.
