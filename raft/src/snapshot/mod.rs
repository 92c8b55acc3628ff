//! Snapshots: how the log is kept short, and how a node that is too far behind catches up.
//!
//! The state's database already is a snapshot, so taking one only flushes it. Files are gathered
//! when a follower needs them and has answered: a RocksDB checkpoint, verified, sent in checksummed
//! chunks, verified again, and then switched in with one rename.
//!
//! A checkpoint is newer than the snapshot that Raft asked to send. That is harmless: the leader
//! goes on from the older index, and the follower skips the entries that it has.
//!
//! The receiver keeps what came of a transfer that broke off. RocksDB never changes a table file, so
//! the next transfer passes over what is there, if it hashes alike.

mod chunks;
pub(crate) mod policy;
pub(crate) mod receiving;
pub(crate) mod sending;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub(crate) use self::chunks::{Packer, Unpacker};

/// How long either end waits for the other's next message. It may have a large file to sync, or a
/// ledger to load; a dead connection is noticed much sooner, by its pings.
pub(crate) const SILENCE_MAX: Duration = Duration::from_secs(120);

fn sha256(data: &[u8]) -> ring::digest::Digest {
    ring::digest::digest(&ring::digest::SHA256, data)
}
