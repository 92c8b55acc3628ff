//! The audit and the reports, on journals made in memory, where a test can set the clock, forge an
//! entry or count what is read.

#![allow(clippy::unwrap_used)]

mod days;
mod exceptions;
mod first_keyed;
mod forgeries;
mod hold;
mod levels;
mod recorded;
mod reports;
mod stories;
