//! A second opinion on how much was synced.
//!
//! RocksDB cannot tell a record that a power cut tore from one that was damaged later, or from a
//! write-ahead file that lost its end or is gone. So the number of the last synced write is noted in
//! two places: in a file of our own after each sync, and as a stamp on each later write. The file is
//! synced only at an open and may lag after a power cut, when the stamps behind a flaw still speak.
//! Neither is ever ahead, so a database that opens below either has lost synced writes.
//!
//! That finds a lost end. A manifest that forgets a table loses a middle, since the write-ahead file
//! that the table replaced is gone. So the oldest such file that it asks for must still be there.

use std::fs::File;
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use rocksdb::properties::MIN_LOG_NUMBER_TO_KEEP;
use rocksdb::{DB, WriteBatch, WriteOptions};

use crate::{classified, damage, files_in, manifest};

const FILE: &str = "synced";
/// Where in it the numbers of an [`Opening`] follow that of the last synced write.
const OPENING_AT: usize = 16;
/// Not UTF-8, so that no name or reason in a row can pass for one.
const STAMP: &[u8] = b"\xfe\x00pitlink synced\xff";

pub struct Witness {
    dir: PathBuf,
    file: File,
    synced: AtomicU64,
}

/// From an open until the next flush, the manifest knows the first write-ahead file only by a number
/// at or below its own. So each open notes both, after the number of the manifest that it began.
pub(crate) struct Opening {
    asked: u64,
    first_log: u64,
}

impl Opening {
    /// `None` if the last open noted nothing, as that of version 0.1.0 does not.
    pub fn noted(dir: &Path) -> io::Result<Option<Opening>> {
        let numbers: Vec<_> = notes(dir)?.chunks(OPENING_AT).skip(1).map_while(decode).collect();
        Ok(match numbers[..] {
            [manifest, asked, first_log] if Some(manifest) == manifest_number(dir) => {
                Some(Opening { asked, first_log })
            }
            _ => None,
        })
    }
}

impl Witness {
    /// What is recovered may not have reached the disk yet, so it starts from what is known to have.
    pub(crate) fn open(dir: &Path, synced: u64) -> io::Result<Witness> {
        let file = File::options().write(true).create(true).truncate(false).open(dir.join(FILE))?;
        let witness = Witness { dir: dir.to_owned(), file, synced: AtomicU64::default() };
        witness.note(synced).map(|()| witness)
    }

    pub(crate) fn sync(&self) -> io::Result<()> {
        self.file.sync_all()
    }

    pub(crate) fn note_opening(&self, db: &DB) -> io::Result<()> {
        let newest = numbers_in(&self.dir, "log")?.into_iter().max().unwrap_or(0);
        let note =
            [manifest_number(&self.dir).unwrap_or(0), first_log(db)?, newest].map(encode).concat();
        self.file.write_all_at(&note, OPENING_AT as u64).and_then(|()| self.sync())
    }

    /// Writes everything or nothing. Only one thread may write to `db`.
    pub fn write(&self, db: &DB, mut batch: WriteBatch, sync: bool) -> io::Result<()> {
        batch.put_log_data([STAMP, &encode(self.synced.load(Ordering::Relaxed))].concat());
        let mut options = WriteOptions::default();
        options.set_sync(sync);
        db.write_opt(batch, &options).map_err(classified)?;
        if sync {
            // A file that has been deleted still takes writes and syncs, and keeps none of them.
            if self.file.metadata()?.nlink() == 0 {
                return Err(gone(&self.dir));
            }
            self.note(db.latest_sequence_number())?;
        }
        Ok(())
    }

    /// Fails if the folder has been deleted, moved or replaced, or has lost its write-ahead file.
    pub fn require_in_place(&self) -> io::Result<()> {
        let (open, named) = (self.file.metadata()?, self.dir.join(FILE).metadata());
        let same = match named {
            Ok(named) => (named.dev(), named.ino()) == (open.dev(), open.ino()),
            Err(error) => error.kind() != io::ErrorKind::NotFound,
        };
        // A folder that cannot be listed, as for lack of descriptors, may well be in order.
        let emptied = files_in(&self.dir, "log").is_ok_and(|files| files.is_empty());
        if same && !emptied { Ok(()) } else { Err(gone(&self.dir)) }
    }

    fn note(&self, synced: u64) -> io::Result<()> {
        self.synced.store(synced, Ordering::Relaxed);
        self.file.write_all_at(&encode(synced), 0)
    }
}

fn gone(dir: &Path) -> io::Error {
    let cause = format!("{} was deleted or moved while it was in use", dir.display());
    io::Error::new(io::ErrorKind::NotFound, cause)
}

/// A file that is missing, short or half written proves nothing.
fn notes(dir: &Path) -> io::Result<Vec<u8>> {
    match std::fs::read(dir.join(FILE)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        bytes => bytes,
    }
}

pub(crate) fn noted(dir: &Path) -> io::Result<u64> {
    Ok(decode(&notes(dir)?).unwrap_or(0))
}

/// The highest stamp in a part of a write-ahead file.
pub(crate) fn stamped(bytes: &[u8]) -> u64 {
    let stamps = memchr::memmem::find_iter(bytes, STAMP);
    stamps.filter_map(|at| decode(&bytes[at + STAMP.len()..])).max().unwrap_or(0)
}

pub(crate) fn require_reached(db: &DB, synced: u64) -> io::Result<()> {
    match db.latest_sequence_number() {
        recovered if recovered < synced => Err(damage(format!(
            "the log is damaged: it ends at write {recovered}, but write {synced} was synced"
        ))),
        _ => Ok(()),
    }
}

/// For a database whose manifest may have lost its last records.
pub(crate) fn require_first_log(db: &DB, dir: &Path) -> io::Result<()> {
    let asked = first_log(db)?;
    let first =
        Opening::noted(dir)?.filter(|it| it.asked == asked).map_or(asked, |it| it.first_log);
    let known = db.live_files().map_err(classified)?;
    let known: Vec<_> = known.iter().filter_map(|table| number(Path::new(&table.name))).collect();
    match numbers_in(dir, "sst")?.into_iter().find(|table| !known.contains(table)) {
        Some(table) if !numbers_in(dir, "log")?.contains(&first) => Err(damage(format!(
            "the manifest is damaged: it has lost the record of {table:06}.sst, whose writes were synced"
        ))),
        _ => Ok(()),
    }
}

fn first_log(db: &DB) -> io::Result<u64> {
    Ok(db.property_int_value(MIN_LOG_NUMBER_TO_KEEP).map_err(classified)?.unwrap_or(0))
}

fn numbers_in(dir: &Path, extension: &str) -> io::Result<Vec<u64>> {
    Ok(files_in(dir, extension)?.iter().filter_map(|path| number(path)).collect())
}

fn manifest_number(dir: &Path) -> Option<u64> {
    manifest(dir)?.to_str()?.rsplit_once('-')?.1.parse().ok()
}

fn number(path: &Path) -> Option<u64> {
    path.file_stem()?.to_str()?.parse().ok()
}

fn encode(synced: u64) -> Vec<u8> {
    [synced, !synced].map(u64::to_be_bytes).concat()
}

fn decode(bytes: &[u8]) -> Option<u64> {
    let (synced, rest) = bytes.split_first_chunk()?;
    let synced = u64::from_be_bytes(*synced);
    (rest.first_chunk() == Some(&(!synced).to_be_bytes())).then_some(synced)
}
