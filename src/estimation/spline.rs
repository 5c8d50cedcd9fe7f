//! The `spline` method.

use super::Method;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new("spline", "Not available.", &[]),
    accepts: |_, _| Err(Failure::new("`spline` is not available", "choose another method")),
    run: |_, _| Err(Failure::new("`spline` is not available", "choose another method")),
};
