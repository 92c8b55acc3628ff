//! Who gets in, and how much they may ask, on a real cluster.

#![allow(clippy::unwrap_used)]

mod limits;
mod roles;

/// The flood needs all of it: a node that is starved of processor time takes its disk for hung.
static MACHINE: tokio::sync::RwLock<()> = tokio::sync::RwLock::const_new(());
