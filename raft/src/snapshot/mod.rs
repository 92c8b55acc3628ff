//! Snapshots: how the log is kept short, and how a node that is too far behind catches up.
//!
//! The state's database already is a snapshot, so taking one only flushes it. Files are gathered
//! when a follower needs them and has answered: a RocksDB checkpoint, sent in checksummed chunks
//! into a scratch folder there, opened and checked, and then switched in with one rename.
//!
//! A checkpoint is newer than the snapshot that Raft asked to send. That is harmless: the leader
//! goes on from the older index, and the follower skips the entries that it has.
//!
//! An interrupted transfer starts again from the beginning. Its two ends are `peer::snapshot` and
//! `replica::service::snapshot`.

mod chunks;
pub(crate) mod policy;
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
