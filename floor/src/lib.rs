//! What people write: floor files and scripts, read, checked and compared.
//!
//! Every file becomes text in [`text`], and nowhere else. A mistake in a floor file or a script is a
//! value with a line number, and reading goes on past it. Nothing here prints or uses the network.

mod check;
pub mod config_file;
pub mod floor_file;
pub mod script;
pub mod text;

pub use check::{Check, Size, check, check_annexed};
