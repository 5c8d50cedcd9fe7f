//! The `prior` method.

use super::Method;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new("prior", "Not available.", &[]),
    accepts: |_, _| Err(Failure::new("`prior` is not available", "choose another method")),
    run: |_, _| Err(Failure::new("`prior` is not available", "choose another method")),
};
