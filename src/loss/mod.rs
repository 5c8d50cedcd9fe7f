//! From demands to damage, performance and cost.
