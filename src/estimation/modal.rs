//! The `modal` method.

use super::Method;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new("modal", "Not available.", &[]),
    accepts: |_, _| Err(Failure::new("`modal` is not available", "choose another method")),
    run: |_, _| Err(Failure::new("`modal` is not available", "choose another method")),
};
