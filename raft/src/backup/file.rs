//! The backup file.
//!
//! ```text
//! "pitlink backup format N\n"
//! records    each a length, the length's complement (4 bytes each) and a BackupRecord
//! 32 bytes   SHA-256 of everything before
//! ```
//!
//! The complement tells a damaged length from a file that was cut short.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use bytes::Bytes;
use pitlink_ledger::{NodeId, Position, Timestamp};
use pitlink_proto::pb::backup_record::Kind;
use pitlink_proto::{Malformed, Wire, pb};
use prost::Message;
use ring::digest::{Context, SHA256};
use tempfile::NamedTempFile;

use super::{Backup, BackupError, BackupInfo};
use crate::data_dir::sync_dir;
use crate::form::Form;
use crate::version::Format;
use crate::{FORMAT, JournalHash, Member};

/// The newest version of the file. A backup has the format of the state in it.
pub const BACKUP_FORMAT: u32 = FORMAT;

const HEADING: &str = "pitlink backup format ";
const HEADING_BYTES_MAX: u64 = 40;
const RECORD_BYTES_MAX: u32 = 2 << 20;

pub(super) fn beginning(info: &BackupInfo, format: Format) -> Vec<u8> {
    let format = format.number();
    let header = pb::BackupHeader {
        data_format: format,
        cluster: info.cluster.to_wire(),
        taken_at: info.taken_at.0,
        taken_from: info.taken_from.0,
        journal_position: info.position.0,
        journal_hash: Bytes::copy_from_slice(&info.hash.0),
        members: info.members.iter().map(Form::to_message).collect(),
    };
    [heading(format).into_bytes(), record(Kind::Header(header))].concat()
}

fn heading(format: u32) -> String {
    format!("{HEADING}{format}\n")
}

pub(super) fn record(kind: Kind) -> Vec<u8> {
    let body = pb::BackupRecord { kind: Some(kind) }.encode_to_vec();
    let length = u32::try_from(body.len()).expect("a record is at most a chunk");
    [&length.to_be_bytes()[..], &(!length).to_be_bytes(), &body].concat()
}

/// Hands over each chunk, and succeeds only if the whole file is as it was written.
pub(super) fn read(
    path: &Path,
    mut take: impl FnMut(&pb::SnapshotChunk) -> Result<(), BackupError>,
) -> Result<BackupInfo, BackupError> {
    let file = File::open(path).map_err(|error| BackupError::io(path, error))?;
    let mut reader = Reader { path, file: BufReader::new(file), hash: Context::new(&SHA256) };
    reader.heading()?;
    let Kind::Header(header) = reader.record()? else {
        return Err(BackupError::damaged(path, "it has no header"));
    };
    loop {
        match reader.record()? {
            Kind::Chunk(chunk) => take(&chunk)?,
            Kind::End(_) => break,
            Kind::Header(_) => return Err(BackupError::damaged(path, "it has two headers")),
        }
    }
    let expected = reader.hash.clone().finish();
    if reader.bytes(expected.as_ref().len())? != expected.as_ref() {
        return Err(BackupError::damaged(path, "it does not match its checksum"));
    }
    if !reader.file.fill_buf().map_err(|error| BackupError::io(path, error))?.is_empty() {
        return Err(BackupError::damaged(path, "it goes on after its checksum"));
    }
    if Format::known(header.data_format).is_none() {
        let found = format!("data format {}", header.data_format);
        return Err(BackupError::UnknownFormat { path: path.to_owned(), found });
    }
    info(header).map_err(|cause| BackupError::damaged(path, cause))
}

fn info(header: pb::BackupHeader) -> Result<BackupInfo, Malformed> {
    Ok(BackupInfo {
        cluster: Wire::from_wire(header.cluster)?,
        taken_at: Timestamp(header.taken_at),
        taken_from: NodeId(header.taken_from),
        position: Position(header.journal_position),
        hash: JournalHash::try_from(&*header.journal_hash)?,
        members: header.members.into_iter().map(Member::from_message).collect::<Result<_, _>>()?,
    })
}

struct Reader<'a> {
    path: &'a Path,
    file: BufReader<File>,
    hash: Context,
}

impl Reader<'_> {
    fn heading(&mut self) -> Result<(), BackupError> {
        let (mut line, path) = (Vec::new(), self.path.to_owned());
        let read = (&mut self.file).take(HEADING_BYTES_MAX).read_until(b'\n', &mut line);
        read.map_err(|error| BackupError::io(&path, error))?;
        self.hash.update(&line);
        let known = || (1..=BACKUP_FORMAT).map(|format| heading(format).into_bytes());
        match line.strip_prefix(HEADING.as_bytes()) {
            _ if known().any(|it| it == line) => Ok(()),
            _ if known().any(|it| it.starts_with(&line)) => Err(BackupError::Truncated { path }),
            Some(version) => {
                let found = format!("backup format {}", version.trim_ascii_end().escape_ascii());
                Err(BackupError::UnknownFormat { path, found })
            }
            None => Err(BackupError::NotABackup { path }),
        }
    }

    fn record(&mut self) -> Result<Kind, BackupError> {
        let (length, complement) = (self.number()?, self.number()?);
        if length != !complement || length > RECORD_BYTES_MAX {
            return Err(BackupError::damaged(self.path, "a record's length is wrong"));
        }
        let record = pb::BackupRecord::decode(Bytes::from(self.bytes(length as usize)?));
        let kind = record.ok().and_then(|record| record.kind);
        kind.ok_or_else(|| BackupError::damaged(self.path, "a record cannot be read"))
    }

    fn number(&mut self) -> Result<u32, BackupError> {
        Ok(u32::from_be_bytes(self.bytes(4)?.try_into().expect("four bytes were read")))
    }

    fn bytes(&mut self, count: usize) -> Result<Vec<u8>, BackupError> {
        let mut bytes = vec![0; count];
        self.file.read_exact(&mut bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => BackupError::Truncated { path: self.path.to_owned() },
            _ => BackupError::io(self.path, error),
        })?;
        self.hash.update(&bytes);
        Ok(bytes)
    }
}

/// A backup on its way to disk, which only its owner can read. It gets its name once it is whole,
/// synced and checked; dropped before that, it leaves nothing. Every method blocks.
pub struct NewBackupFile {
    path: PathBuf,
    partial: NamedTempFile,
}

impl NewBackupFile {
    pub fn create(path: &Path) -> Result<NewBackupFile, BackupError> {
        if path.symlink_metadata().is_ok() {
            return Err(BackupError::Exists { path: path.to_owned() });
        }
        let partial = NamedTempFile::with_prefix_in(".pitlink-partial-", folder_of(path));
        let partial = partial.map_err(|error| BackupError::io(path, error))?;
        Ok(NewBackupFile { path: path.to_owned(), partial })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<(), BackupError> {
        self.partial.write_all(bytes).map_err(|error| BackupError::io(&self.path, error))
    }

    /// Like [`NewBackupFile::finish`], for bytes from a node of any version. It also verifies the
    /// state in them, unless the system's temporary folder has no room for a copy.
    pub fn finish_received(self) -> Result<BackupInfo, BackupError> {
        match Backup::open(self.partial.path()) {
            Err(BackupError::Damaged { cause, .. }) => Err(BackupError::damaged(&self.path, cause)),
            _ => self.finish(),
        }
    }

    pub fn finish(self) -> Result<BackupInfo, BackupError> {
        let NewBackupFile { path, partial } = self;
        partial.as_file().sync_all().map_err(|error| BackupError::io(&path, error))?;
        let info = read(partial.path(), |_| Ok(()))?;
        partial.persist_noclobber(&path).map_err(|failed| match failed.error.kind() {
            io::ErrorKind::AlreadyExists => BackupError::Exists { path: path.clone() },
            _ => BackupError::io(&path, failed.error),
        })?;
        sync_dir(folder_of(&path)).map_err(|error| BackupError::io(&path, error))?;
        Ok(info)
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
