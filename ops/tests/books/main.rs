//! The audit and the reports as commands: on real processes, and in each form that they print.

#![allow(clippy::unwrap_used)]

mod live;
mod sheets;
mod tokens;
