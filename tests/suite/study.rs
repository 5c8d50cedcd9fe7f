//! Tests of `rtle study`.
