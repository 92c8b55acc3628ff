//! Backups: the applied state, journal included, as one file.
//!
//! [`source`] makes the file's bytes from a running or a stopped node, [`file`] says what they are,
//! a [`Backup`] is a file that was checked and unpacked, and [`restore`] founds a cluster on it.
//! A [`followed`] backup adds what was committed since.
//! No backup holds a vote or an uncommitted entry, so nothing that is made from one can pass for the old node.

#[cfg(test)]
mod arbitrary_damage;
mod error;
mod file;
mod followed;
mod log_file;
mod restore;
mod source;

use std::fs::Permissions;
use std::io;
use std::ops::Range;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pitlink_ledger::{ClusterName, Hit, HitAnnex, HitId, Ledger, NodeId, Position, Timestamp};
use pitlink_proto::{JournalCopy, UnreadableEntry};
use tempfile::TempDir;

pub use self::error::BackupError;
pub use self::file::{BACKUP_FORMAT, NewBackupFile};
pub use self::followed::FollowedBackup;
pub use self::restore::Restoration;
pub use self::source::BackupSource;
use crate::scratch::Scratch;
use crate::snapshot::Unpacker;
use crate::state::Store;
use crate::version::FormatMark;
use crate::{Archive, JournalHash, JournalRow, Member};

/// What a backup says of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BackupInfo {
    pub cluster: ClusterName,
    pub taken_at: Timestamp,
    pub taken_from: NodeId,
    /// The last entry of its journal, and the chain's hash there.
    pub position: Position,
    pub hash: JournalHash,
    /// The voters.
    pub members: Vec<Member>,
}

/// A backup whose checksums hold, unpacked into a temporary folder. Every method blocks.
pub struct Backup {
    path: PathBuf,
    info: BackupInfo,
    ledger: Ledger,
    store: Arc<Store>,
    _unpacked: TempDir,
}

impl Backup {
    /// `path` is a file, a followed backup's folder, or one generation in that. It takes room for a
    /// copy in the system's temporary folder.
    pub fn open(path: &Path) -> Result<Backup, BackupError> {
        let generation = path.is_dir().then(|| followed::generation(path)).transpose()?;
        let path = &generation.as_ref().map_or(path.to_owned(), |it| it.join(followed::BASE));
        let mut private = tempfile::Builder::new();
        private.prefix("pitlink-backup-").permissions(Permissions::from_mode(0o700));
        let no_room = |error| BackupError::io(&std::env::temp_dir(), error);
        let unpacked = private.tempdir().map_err(no_room)?;
        let scratch = || Scratch::clear(unpacked.path().join("scratch")).map_err(no_room);
        // First the checksums alone, so that damage is never reported as trouble with the copy.
        file::read(path, |_| Ok(()))?;
        let (folder, mut total_bytes) = (scratch()?.reserve(), 0);
        let mut unpacker = Unpacker::new(folder.path()).map_err(no_room)?;
        let mut info = file::read(path, |chunk| {
            total_bytes += chunk.data.len() as u64;
            unpacker.take(chunk).map_err(|error| match error.kind() {
                io::ErrorKind::InvalidInput => BackupError::damaged(path, error),
                _ => no_room(error),
            })
        })?;
        unpacker.finish(total_bytes).map_err(no_room)?;
        Store::verify(&folder).map_err(|cause| BackupError::spoilt(path, &cause))?;
        let root = unpacked.path().join("state");
        Store::adopt(&root, folder.path()).map_err(no_room)?;

        let open = || {
            Store::open(&root, scratch()?, FormatMark::unwritten(), false)
                .map_err(|e| BackupError::damaged(path, e))
        };
        let mut store = open()?;
        let progress = store.progress();
        if (progress.position, progress.hash) != (info.position, info.hash) {
            return Err(BackupError::damaged(path, "its header is not that of its contents"));
        }
        if let Some(generation) = &generation {
            // On a thread of its own, since applying may not block one of an asynchronous runtime.
            let replayed =
                std::thread::scope(|it| it.spawn(|| followed::replay(generation, store)).join());
            info.taken_at = replayed.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            store = open()?;
            let progress = store.progress();
            (info.position, info.hash, info.members) =
                (progress.position, progress.hash, store.voters());
        }
        let ledger = store.ledger.try_read().expect("nobody else has the store").clone();
        Ok(Backup { path: path.into(), info, ledger, store: Arc::new(store), _unpacked: unpacked })
    }

    pub fn info(&self) -> &BackupInfo {
        &self.info
    }

    /// The hot state after the journal's last entry.
    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    /// It can be read for as long as the backup is open.
    pub fn archive(&self) -> Archive {
        Archive(self.store.clone())
    }

    /// Like [`Archive::hits`].
    pub fn hits(&self, before: Option<HitId>, limit: usize) -> Result<Vec<Hit>, BackupError> {
        self.archive().hits(before, limit).map_err(|fault| BackupError::damaged(&self.path, fault))
    }

    /// Like [`Archive::journal`]. A page stops before an entry that is missing or cannot be read,
    /// and a page that would begin with one is [`BackupError::Entry`].
    pub fn journal(&self, from: Position, limit: usize) -> Result<Vec<JournalRow>, BackupError> {
        let (mut page, mut bytes) = (Vec::new(), 0);
        let positions = (from.0.max(1)..=self.info.position.0).map(Position);
        for position in positions.take(limit.min(Archive::PAGE_ROWS_MAX)) {
            let row = self.store.journal_row(position).map_err(|error| self.damaged(error))?;
            let row = row.ok_or_else(|| "it is missing".to_owned());
            match row.and_then(|row| row.map_err(|cause| format!("it cannot be read: {cause}"))) {
                Ok(row) if bytes < Archive::PAGE_BYTES => {
                    bytes += row.bytes.len();
                    page.push(row);
                }
                Err(cause) if page.is_empty() => {
                    return Err(BackupError::Entry { position, cause });
                }
                _ => break,
            }
        }
        Ok(page)
    }

    /// Works the hash chain out from the first entry to the head, and tells how far it has got.
    pub fn verify_chain(&self, mut reached: impl FnMut(Position)) -> Result<(), BackupError> {
        let (mut position, mut hash) = (Position(0), JournalHash::default());
        let broken = |position, cause: &str| BackupError::Entry { position, cause: cause.into() };
        while position < self.info.position {
            for row in self.journal(position.next(), usize::MAX)? {
                (position, hash) = (position.next(), hash.followed_by(&row.bytes));
                if (row.entry.position, row.hash) != (position, hash) {
                    return Err(broken(position, "it does not match the hash chain"));
                }
            }
            reached(position);
        }
        if hash != self.info.hash {
            return Err(broken(position, "the chain does not end at the backup's head"));
        }
        Ok(())
    }

    /// Alters the unpacked copy, never the file. With [`Backup::pack`] it makes the forgeries on
    /// which a verifier shows that it can fail.
    pub fn replace_journal_row(
        &self,
        position: Position,
        hash: JournalHash,
        entry_bytes: &[u8],
    ) -> Result<(), BackupError> {
        self.store.put_journal_row(position, hash, entry_bytes).map_err(|e| self.damaged(e))
    }

    /// Writes the unpacked copy as a new file, with checksums of its own.
    pub fn pack(&self, path: &Path) -> Result<BackupInfo, BackupError> {
        let BackupInfo { cluster, taken_from, taken_at, .. } = self.info.clone();
        let source = BackupSource::of(&self.store, cluster, taken_from, taken_at);
        source.map_err(|error| self.damaged(error))?.write(NewBackupFile::create(path)?, |_| {})
    }

    fn damaged(&self, error: io::Error) -> BackupError {
        BackupError::damaged(&self.path, error)
    }
}

impl JournalCopy for Backup {
    type Error = BackupError;

    fn closing_ledger(&self) -> &Ledger {
        self.ledger()
    }

    fn journal_page(
        &self,
        from: Position,
        limit: usize,
    ) -> Result<Result<Vec<JournalRow>, UnreadableEntry>, BackupError> {
        match self.journal(from, limit) {
            Err(BackupError::Entry { position, cause }) => {
                Ok(Err(UnreadableEntry { position, cause }))
            }
            page => page.map(Ok),
        }
    }

    fn hits_before(&self, before: HitId, limit: usize) -> Result<Vec<Hit>, BackupError> {
        self.hits(Some(before), limit)
    }

    fn hit_annexes(&self, hits: Range<HitId>) -> Result<Vec<HitAnnex>, BackupError> {
        self.archive().hit_annexes(hits).map_err(|fault| BackupError::damaged(&self.path, fault))
    }
}

/// The database is closed before its folder goes, whoever still holds an [`Archive`].
impl Drop for Backup {
    fn drop(&mut self) {
        self.store.close();
    }
}

impl std::fmt::Debug for Backup {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Backup({})", self.path.display())
    }
}
