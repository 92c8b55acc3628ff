//! The `pitlink` command: arguments in, text out.
//!
//! The work is done in other crates. What they define and programs know by a path of this one is
//! re-exported at that path.

pub mod card;
pub mod client;
pub mod commands;
pub mod daemon;
pub mod demo;
pub mod output;
pub mod replay;

pub use pitlink_floor::{config_file, floor_file, script, text};
pub use pitlink_local as local;
pub use pitlink_office::hit_record;

/// A new cluster's folders.
pub mod layout {
    pub use pitlink_layout::{CERTIFICATE_VALIDITY, EXAMPLE_FLOOR, Layout, nearest_first, pits};
}
