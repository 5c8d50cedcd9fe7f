//! The `auto` method.

use super::Method;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new("auto", "Not available.", &[]),
    accepts: |_, _| Err(Failure::new("`auto` is not available", "choose another method")),
    run: |_, _| Err(Failure::new("`auto` is not available", "choose another method")),
};
