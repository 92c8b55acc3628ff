//! What auditors read: a journal verified, listed, and made into reports.
//!
//! A [`source::Source`] is a live cluster or a backup, and a [`journal::Journal`] is one pinned at its
//! last entry. Nothing here trusts a stored total: [`report`] adds up postings, and [`audit`] works
//! each posting out again from what happened. Rows are handed on as they are found, for the caller
//! to lay out or to [`export`]. Nothing here prints, or opens a connection.

pub mod accounts;
pub mod audit;
mod boundary;
pub mod calendar;
mod describe;
pub mod export;
pub mod journal;
pub mod listing;
pub mod report;
pub mod sheet;
pub mod source;
pub mod story;
mod terms;
mod tray;
pub mod typed_time;
