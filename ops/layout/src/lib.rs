//! The folders that a cluster's machines start from: a certificate, a configuration file and, for a
//! node, a data folder with its ticket.
//!
//! A [`Layout`] writes them. [`init`], [`join`], [`restore`] and [`issue`] are the four occasions.

pub mod init;
pub mod issue;
pub mod join;
mod layout;
mod placement;
mod ready;
pub mod restore;

pub use layout::{CERTIFICATE_VALIDITY, EXAMPLE_FLOOR, Layout, nearest_first, pits};
pub use placement::Placement;
pub use ready::Ready;
