//! What the linear reconstruction methods share.
