//! The `particle_filter` method.

use super::Method;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new("particle_filter", "Not available.", &[]),
    accepts: |_, _| {
        Err(Failure::new("`particle_filter` is not available", "choose another method"))
    },
    run: |_, _| Err(Failure::new("`particle_filter` is not available", "choose another method")),
};
