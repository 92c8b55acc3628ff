//! Backups and restores, on real processes.
#![allow(clippy::unwrap_used)]

mod backups;
mod dealing;
mod fixtures;
mod restores;
mod succession;
