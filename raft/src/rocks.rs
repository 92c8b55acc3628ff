//! What the two RocksDB databases have in common.

use std::io;
use std::sync::{PoisonError, RwLock};

use pitlink_rocks::{Pace, Schema};
use rocksdb::{DB, Options};

pub(crate) fn options() -> Options {
    let mut options = pitlink_rocks::options();
    options.set_max_log_file_size(4 << 20);
    options.set_max_manifest_file_size(16 << 20);
    // Written back a little at a time, a large file does not hold up the log's next sync.
    options.set_bytes_per_sync(1 << 20);
    options.set_avoid_unnecessary_blocking_io(true);
    // A merge holds this much for each of its files.
    options.set_compaction_readahead_size(256 << 10);
    // Each database has one writer.
    options.set_allow_concurrent_memtable_write(false);
    options
}

/// A database that many read and one thread closes, so that its files are free at a known moment
/// whoever still holds a handle.
pub(crate) struct Closable<T>(RwLock<Option<T>>);

impl<T> Closable<T> {
    pub fn new(database: T) -> Closable<T> {
        Closable(RwLock::new(Some(database)))
    }

    pub fn with<R>(&self, act: impl FnOnce(&T) -> io::Result<R>) -> io::Result<R> {
        let open = self.0.read().unwrap_or_else(PoisonError::into_inner);
        act(open.as_ref().ok_or_else(|| io::Error::other("the node has stopped"))?)
    }

    /// Waits for those who are using the old one.
    pub fn replace(&self, database: Option<T>) -> Option<T> {
        std::mem::replace(&mut self.0.write().unwrap_or_else(PoisonError::into_inner), database)
    }
}

impl<T: AsRef<DB>> Closable<T> {
    /// Verifies its files while it goes on working. It is not held meanwhile, so it may be replaced.
    pub fn scrub(&self, schema: &Schema, pace: Pace) -> io::Result<()> {
        let dir = self.with(|it| {
            it.as_ref().disable_file_deletions().map_err(io::Error::other)?;
            Ok(it.as_ref().path().to_owned())
        })?;
        let verified = schema.verify_on_disk(&dir, pace);
        self.with(|it| match it.as_ref() {
            db if db.path() == dir => db.enable_file_deletions().map_err(io::Error::other),
            _ => Err(io::Error::other("a snapshot has replaced the state")),
        })?;
        verified
    }
}

/// Runs disk work away from tokio's workers.
pub(crate) async fn blocking<R: Send + 'static>(
    work: impl FnOnce() -> io::Result<R> + Send + 'static,
) -> io::Result<R> {
    tokio::task::spawn_blocking(work).await?
}
