//! Tests of `rtle watch`.
