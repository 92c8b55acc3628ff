//! Why a backup was not written, opened or restored.

use std::fmt;
use std::path::{Path, PathBuf};

use pitlink_ledger::{NodeId, Position};

use crate::StartError;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BackupError {
    #[error("{} cannot be used: {cause}. Check the path, its permissions and the disk's space", .path.display())]
    Io { path: PathBuf, cause: String },
    #[error("{} exists, and a backup is never written over; name a new file", .path.display())]
    Exists { path: PathBuf },
    #[error("{} is not a Pitlink backup; name a file or folder that `pitlink backup` wrote", .path.display())]
    NotABackup { path: PathBuf },
    #[error(
        "{} is in {found}, which this version cannot read; run the version that wrote it, or a \
         newer one",
        .path.display()
    )]
    UnknownFormat { path: PathBuf, found: String },
    #[error("{} is truncated; copy it again, or use another backup", .path.display())]
    Truncated { path: PathBuf },
    #[error("{} is damaged: {cause}. Copy it again, or use another backup", .path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error(
        "journal entry {position} of the backup is wrong: {cause}. Keep the file as evidence, and \
         use another backup"
    )]
    Entry { position: Position, cause: String },
    #[error("{} cannot be followed into: {cause}. Name another folder", .path.display())]
    Followed { path: PathBuf, cause: String },
    #[error("node {0} was a member before, and an id is never used again; choose higher ids")]
    IdUsedUp(NodeId),
    #[error(transparent)]
    DataDir(#[from] StartError),
}

impl BackupError {
    pub(super) fn io(path: &Path, cause: std::io::Error) -> BackupError {
        BackupError::Io { path: path.to_owned(), cause: cause.to_string() }
    }

    /// For a file that is as it was written, from a state that was not sound.
    pub(super) fn spoilt(path: &Path, cause: &std::io::Error) -> BackupError {
        BackupError::damaged(path, format!("the state in it fails its checks ({cause})"))
    }

    pub(super) fn damaged(path: &Path, cause: impl fmt::Display) -> BackupError {
        BackupError::Damaged { path: path.to_owned(), cause: cause.to_string() }
    }
}
