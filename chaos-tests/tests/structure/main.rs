//! The shape of the code: which crate may use which, modules without circles, what the binary
//! carries, and the paths that programs were written against.

#![allow(clippy::unwrap_used)]

mod binary;
mod crates;
mod links;
mod modules;
mod released;
