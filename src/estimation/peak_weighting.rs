//! The `peak_weighting` method.

use super::Method;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new("peak_weighting", "Not available.", &[]),
    accepts: |_, _| Err(Failure::new("`peak_weighting` is not available", "choose another method")),
    run: |_, _| Err(Failure::new("`peak_weighting` is not available", "choose another method")),
};
