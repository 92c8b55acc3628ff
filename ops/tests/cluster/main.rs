//! The real binary, as real processes on loopback.

#![allow(clippy::unwrap_used)]

mod agents;
mod cards;
mod corrections;
mod demo;
mod first_keyed;
mod first_run;
mod nodes;
mod payments;
mod protocol;
mod scenarios;
mod slips;
mod terms;
