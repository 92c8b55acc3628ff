//! Rules levels, with this version's binary alone. The suite `released` adds the last release's.

#![allow(clippy::unwrap_used)]

mod level_zero;
mod upgrades;
