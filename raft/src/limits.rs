//! The bounds that a replica enforces, and that its errors name.

use std::time::Duration;

pub(crate) const MEMBERS_MAX: usize = 9;

/// The longest that a node stays dark, so that a drill which nobody ends still ends.
pub const DARK_MAX: Duration = Duration::from_secs(600);
