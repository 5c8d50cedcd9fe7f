//! Filters, transforms and integration of sampled signals.
