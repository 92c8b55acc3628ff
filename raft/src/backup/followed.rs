//! A followed backup: a folder of numbered generations, each a base backup and the log since.
//!
//! A new generation begins once the log outgrows its base, so that a restore has little to replay.
//! The one before it is kept, and so is for good any that holds a history which the cluster has left.

use std::fs::{self, DirBuilder, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pitlink_ledger::{ClusterName, Position, Timestamp};
use pitlink_proto::pb;

use super::log_file::{self, LogFile};
use super::{Backup, BackupError, NewBackupFile};
use crate::data_dir::sync_dir;
use crate::form::Form;
use crate::state::Store;
use crate::types::LogEntry;

pub(super) const BASE: &str = "base.backup";
const LOG: &str = "log";
const LOCK: &str = "LOCK";
/// A generation that has this file is never deleted.
const KEPT: &str = "KEPT";
const UNFINISHED: &str = "unfinished";
const GENERATIONS_KEPT: usize = 2;
/// A smaller log is never worth a new base.
const LOG_BYTES_MIN: u64 = 64 << 20;

/// The writer of such a folder. Every method blocks.
pub struct FollowedBackup {
    folder: PathBuf,
    _lock: File,
    current: Option<Generation>,
}

struct Generation {
    path: PathBuf,
    log: LogFile,
    place: pb::LogPlace,
    base_bytes: u64,
}

impl FollowedBackup {
    /// Makes the folder if need be. It must not hold another cluster's backups.
    pub fn open(folder: &Path, cluster: &ClusterName) -> Result<FollowedBackup, BackupError> {
        let failed = |error| BackupError::io(folder, error);
        DirBuilder::new().recursive(true).mode(0o700).create(folder).map_err(failed)?;
        let lock = File::create(folder.join(LOCK)).map_err(failed)?;
        lock.try_lock().map_err(|_| BackupError::Followed {
            path: folder.to_owned(),
            cause: "another `pitlink backup --follow` writes there".into(),
        })?;
        let mut backup = FollowedBackup { folder: folder.to_owned(), _lock: lock, current: None };
        let base =
            generations(folder)?.pop().map(|it| super::file::read(&it.join(BASE), |_| Ok(())));
        match base {
            Some(Ok(info)) if info.cluster != *cluster => {
                let cause = format!("it holds backups of cluster {}", info.cluster);
                return Err(BackupError::Followed { path: folder.to_owned(), cause });
            }
            Some(Ok(_)) => backup.rewind(),
            Some(Err(cause)) => tracing::error!(%cause, "a new base backup is needed"),
            None => {}
        }
        Ok(backup)
    }

    /// Goes back to the last place that the log is known to have, as after a broken stream.
    pub fn rewind(&mut self) {
        let resume = || {
            let Some(path) = generations(&self.folder)?.pop().filter(|it| !it.join(KEPT).exists())
            else {
                return Ok(None);
            };
            let (file, base) = (path.join(LOG), path.join(BASE));
            let end = log_file::read(&file, u64::MAX, |_| Ok(()))?;
            let base_bytes = base.metadata().map_err(|error| BackupError::io(&base, error))?.len();
            Ok(Some(Generation {
                log: LogFile::reopen(&file, &end)?,
                path,
                place: end.place,
                base_bytes,
            }))
        };
        let resumed: Result<_, BackupError> = resume();
        self.current = resumed
            .inspect_err(|cause| tracing::error!(%cause, "a new base backup is needed"))
            .ok()
            .flatten();
    }

    /// Where to go on from. `None` while a new base is needed.
    pub fn place(&self) -> Option<pb::LogPlace> {
        let fresh = |it: &&Generation| it.log.bytes < it.base_bytes.max(LOG_BYTES_MIN);
        self.current.as_ref().filter(fresh).map(|generation| generation.place.clone())
    }

    pub fn append(&mut self, record: &pb::FollowLogResponse) -> Result<(), BackupError> {
        let Some(generation) = &mut self.current else { return Ok(()) };
        if record.reached.as_ref() != Some(&generation.place) {
            generation.log.append(record)?;
        }
        generation.place = record.reached.clone().unwrap_or_else(|| generation.place.clone());
        Ok(())
    }

    /// The cluster's log no longer reaches back to this backup.
    pub fn close_generation(&mut self) {
        self.current = None;
    }

    /// The cluster has left the history that this backup has. Returns where that stays.
    pub fn keep_generation(&mut self) -> Result<Option<PathBuf>, BackupError> {
        let Some(Generation { path, .. }) = self.current.take() else { return Ok(None) };
        keep(&path)?;
        Ok(Some(path))
    }

    pub fn begin_base(&self) -> Result<NewBackupFile, BackupError> {
        let path = self.folder.join(UNFINISHED);
        let cleared = if path.exists() { fs::remove_dir_all(&path) } else { Ok(()) };
        cleared
            .and_then(|()| fs::create_dir(&path))
            .map_err(|error| BackupError::io(&path, error))?;
        NewBackupFile::create(&path.join(BASE))
    }

    /// Makes a new generation of a base, once its hash chain holds. Returns its last entry.
    pub fn finish_base(&mut self, base: NewBackupFile) -> Result<Position, BackupError> {
        let unfinished = self.folder.join(UNFINISHED);
        let info = base.finish()?;
        let backup = Backup::open(&unfinished.join(BASE))?;
        backup.verify_chain(|_| {})?;
        let (reached, at) = (Some(backup.store.place()), info.taken_at.0);
        let first = pb::FollowLogResponse { entries: Vec::new(), reached, at };
        LogFile::create(&unfinished.join(LOG))?.append(&first)?;

        let (older, failed) =
            (generations(&self.folder)?, |error| BackupError::io(&self.folder, error));
        // The history may have changed while nobody followed it.
        if let Some(last) = older.last()
            && let Ok(end) = log_file::read(&last.join(LOG), u64::MAX, |_| Ok(()))
            && !backup.store.has_passed(&end.place).map_err(failed)?
        {
            keep(last)?;
        }
        let path = self
            .folder
            .join(format!("{:06}", older.last().and_then(|it| number(it)).unwrap_or(0) + 1));
        sync_dir(&unfinished).and_then(|()| fs::rename(&unfinished, path)).map_err(failed)?;
        sync_dir(&self.folder).map_err(failed)?;
        let spare =
            older.iter().rev().filter(|it| !it.join(KEPT).exists()).skip(GENERATIONS_KEPT - 1);
        spare.into_iter().try_for_each(fs::remove_dir_all).map_err(failed)?;
        self.rewind();
        Ok(info.position)
    }
}

fn keep(generation: &Path) -> Result<(), BackupError> {
    let note =
        "The cluster went on with another history, so this one is kept until you delete it.\n";
    let kept = fs::write(generation.join(KEPT), note).and_then(|()| sync_dir(generation));
    kept.map_err(|error| BackupError::io(generation, error))
}

fn number(generation: &Path) -> Option<u32> {
    generation.file_name()?.to_str()?.parse().ok()
}

/// Oldest first.
fn generations(folder: &Path) -> Result<Vec<PathBuf>, BackupError> {
    let paths = fs::read_dir(folder).and_then(|all| all.map(|it| Ok(it?.path())).collect());
    let mut paths: Vec<_> = paths.map_err(|error| BackupError::io(folder, error))?;
    paths.retain(|path| number(path).is_some() && path.join(BASE).exists());
    paths.sort_by_key(|path| number(path));
    Ok(paths)
}

/// The generation that `folder` is, or else its newest.
pub(super) fn generation(folder: &Path) -> Result<PathBuf, BackupError> {
    if folder.join(BASE).exists() {
        return Ok(folder.to_owned());
    }
    generations(folder)?.pop().ok_or_else(|| BackupError::NotABackup { path: folder.to_owned() })
}

impl Backup {
    /// Those of a followed backup that hold a history which the cluster has left.
    pub fn kept_generations(folder: &Path) -> Vec<PathBuf> {
        let all = generations(folder).unwrap_or_default().into_iter();
        all.filter(|generation| generation.join(KEPT).exists()).collect()
    }
}

/// Applies a generation's log to its unpacked base, which that closes. At each place the journal must
/// come out as the cluster's did. Returns when the cluster was at the last.
pub(super) fn replay(generation: &Path, store: Store) -> Result<Timestamp, BackupError> {
    let (path, store, mut at) = (&generation.join(LOG), Arc::new(store), Timestamp(0));
    let end = log_file::read(path, u64::MAX, |_| Ok(()))?;
    let apply = store.replayer();
    log_file::read(path, end.bytes, |record| {
        for entry in record.entries {
            let entry =
                LogEntry::from_message(entry).map_err(|it| BackupError::damaged(path, it))?;
            if entry.log_id.index != store.place().index {
                return Err(BackupError::damaged(path, "it lacks an entry"));
            }
            apply(entry).map_err(|cause| BackupError::damaged(path, cause))?;
        }
        at = Timestamp(record.at);
        match record.reached.filter(|place| *place != store.place()) {
            Some(place) => Err(BackupError::Entry {
                position: place.journal_position.into(),
                cause: "the log does not lead to the hash that the cluster had there".into(),
            }),
            None => Ok(()),
        }
    })?;
    Ok(at)
}
