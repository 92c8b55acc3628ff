//! The operator's client, and all that an operator does with it.
//!
//! Each job is one function that takes plain values and returns what happened, so that every way of
//! asking for it does the same: a command, or a page of the [`back_office`]. Nothing here parses
//! arguments, prints or reads a card, and nothing here links the server.

pub mod admin;
pub mod apply;
pub mod awards;
pub mod back_office;
pub mod backup;
pub mod certificates;
pub mod client;
mod columns;
pub mod deed;
pub mod drill;
pub mod dues;
pub mod hit_record;
pub mod instruction;
pub mod jackpots;
mod journal;
pub mod members;
pub mod meters;
pub mod reopening;
pub mod requests;
mod search;
pub mod staff;
pub mod status;
pub mod upgrade;
pub mod versions;

pub use columns::columns;
