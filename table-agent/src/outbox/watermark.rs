//! The outbox's lock, which holds the number of its last synced write.
//!
//! It is written after that sync and never synced itself, so it may lag; but a log that falls short
//! of it has lost something that it promised to keep. Unlike `pitlink_rocks::Witness`, which says
//! the same and more, version 0.1.0 keeps it too.

use std::fs::{File, TryLockError};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

use super::Trouble;

const FILE_NAME: &str = "WATERMARK";

pub fn taken_away() -> Trouble {
    Trouble::Disk("it was deleted while the agent ran, or moved; restart the agent".into())
}

pub struct Watermark(File);

impl Watermark {
    /// The lock also keeps a second agent out while the database is closed after a failed write.
    pub fn lock(dir: &Path) -> Result<Watermark, Trouble> {
        let mut options = File::options();
        let file = options.read(true).write(true).create(true).open(dir.join(FILE_NAME))?;
        match file.try_lock() {
            Ok(()) => Ok(Watermark(file)),
            Err(TryLockError::WouldBlock) => Err(Trouble::InUse),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }

    pub fn require_reached(&self, syncs: u64) -> Result<(), Trouble> {
        match self.read().filter(|mark| *mark > syncs) {
            Some(mark) => Err(Trouble::Damaged(format!(
                "its log ends at write {syncs}, but write {mark} was synced"
            ))),
            None => Ok(()),
        }
    }

    /// A file that has been deleted still takes writes and syncs, and keeps none of them.
    pub fn require_on_disk(&self) -> Result<(), Trouble> {
        match self.0.metadata()?.nlink() {
            0 => Err(taken_away()),
            _ => Ok(()),
        }
    }

    pub fn raise(&self, syncs: u64) {
        let mark = [syncs.to_be_bytes(), (!syncs).to_be_bytes()];
        if let Err(error) = self.0.write_all_at(mark.as_flattened(), 0) {
            tracing::debug!(%error, "the outbox's watermark lags");
        }
    }

    /// The number is followed by its complement. A file that is short or garbled says nothing.
    fn read(&self) -> Option<u64> {
        let mut halves = [[0; 8]; 2];
        self.0.read_exact_at(halves.as_flattened_mut(), 0).ok()?;
        let [mark, complement] = halves.map(u64::from_be_bytes);
        (mark == !complement).then_some(mark)
    }
}
