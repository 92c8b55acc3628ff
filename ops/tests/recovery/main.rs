//! Backups, restores, rollbacks and clones, on real processes.
#![allow(clippy::unwrap_used)]

mod backups;
mod controllers;
mod corrections;
mod dealing;
mod fixtures;
mod following;
mod reopening;
mod restores;
mod strays;
mod witnesses;
