//! The `pitlink` command.

pub mod card;
pub mod client;
pub mod commands;
pub mod daemon;
pub mod demo;
pub mod layout;
pub mod local;
pub mod output;
pub mod replay;

pub use pitlink_floor::{config_file, floor_file, script, text};
pub use pitlink_office::hit_record;
