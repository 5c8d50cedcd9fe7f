//! Tests of auto through the command line.
