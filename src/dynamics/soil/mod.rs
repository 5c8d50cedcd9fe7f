//! Soil columns and foundations.
