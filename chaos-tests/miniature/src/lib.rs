//! Casinos in memory, for tests that start no process.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

pub mod any_log;
pub mod floor_text;
pub mod ledger;
pub mod pits;
