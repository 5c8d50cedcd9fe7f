//! The `extended_kalman` method.

use super::Method;
use crate::outcome::Failure;
use crate::schema::Signature;

pub static METHOD: Method = Method {
    signature: Signature::new("extended_kalman", "Not available.", &[]),
    accepts: |_, _| {
        Err(Failure::new("`extended_kalman` is not available", "choose another method"))
    },
    run: |_, _| Err(Failure::new("`extended_kalman` is not available", "choose another method")),
};
