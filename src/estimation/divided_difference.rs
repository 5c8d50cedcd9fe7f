//! The `divided_difference` method.

use super::Method;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new("divided_difference", "Not available.", &[]),
    accepts: |_, _| {
        Err(Failure::new("`divided_difference` is not available", "choose another method"))
    },
    run: |_, _| Err(Failure::new("`divided_difference` is not available", "choose another method")),
};
