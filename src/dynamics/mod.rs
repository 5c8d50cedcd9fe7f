//! Models of buildings and soil, and their response to shaking.
