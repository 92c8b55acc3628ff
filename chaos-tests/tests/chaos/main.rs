//! The chaos suite, and the proof that it can fail.
#![allow(clippy::unwrap_used)]

mod checker;
mod lives;
mod planted;
mod runs;
mod story;

/// A cluster fills a small machine, so the tests that start one take turns.
static MACHINE: tokio::sync::Mutex<()> = tokio::sync::Mutex::const_new(());
