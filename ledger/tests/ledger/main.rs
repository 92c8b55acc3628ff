//! The jackpot rules, one named test each, and the properties that hold for any log.

#![allow(clippy::unwrap_used)]

mod access;
mod adjustments;
mod affirmations;
mod authority;
mod back_outs;
mod bad_input;
mod bounds;
mod claims;
mod closing;
mod controls;
mod exactly_once;
mod first_keyed;
mod fixed_pays;
mod floor_changes;
mod house;
mod levels;
mod linking;
mod missed_hits;
mod money;
mod old_terms;
mod orders;
mod payments;
mod properties;
mod queue;
mod readings;
mod rehearsals;
mod restore;
mod rounds;
mod shortfall;
mod views;
mod voids;
mod winners;
mod withholding;
