//! Floor files and scripts, as people write them.

#![allow(clippy::unwrap_used)]

mod between_tables;
mod changes;
mod controls;
mod errors;
mod scripts;
mod side_bets;
mod values;
mod warnings;
