//! Which stored format this build reads and writes.

/// The version of everything in a data folder, and of snapshots.
pub const FORMAT: u32 = 1;
