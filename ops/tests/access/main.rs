//! Who gets in, and how much they may ask, on a real cluster.

#![allow(clippy::unwrap_used)]

mod limits;
mod roles;
