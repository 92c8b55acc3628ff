//! The pit's durable state: its unanswered events, the latest answered ones, and the cluster's
//! last word.
//!
//! Each [`Changes`] is one atomic write to one log, synced only if it holds an event or an award.
//! So whatever survives a power cut is a state that the pit really was in, with every event that it showed as
//! taken. A torn tail is dropped, since nobody was told of it. Any other damage fails the open:
//! going on from a shortened log would lose wagers without a word.

mod memory;
mod rows;
mod scrubbing;
mod watermark;

use std::fs::{self, File};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use pitlink_ledger::{ClusterName, Event, PitName, TableName, faults};
use pitlink_proto::pb;
use pitlink_rocks::{Schema, Witness, classified, is_damage};
use prost::Message;
use rocksdb::{DB, DEFAULT_COLUMN_FAMILY_NAME, WriteBatch};

use crate::pit::{Changes, Memory, Retained, Stored};
pub(crate) use scrubbing::Scrubber;
use watermark::Watermark;

const FORMAT: u32 = 1;
const WRITE_BUFFER_BYTES: usize = 4 << 20;
const SIDE_FILE_BYTES_MAX: usize = 256 << 10;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the outbox in {} {trouble}", .dir.display())]
pub struct OutboxError {
    pub dir: PathBuf,
    pub trouble: Trouble,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Trouble {
    #[error("is in use by another agent; stop that one, or give this one its own data_dir")]
    InUse,
    #[error(
        "has format {0}, and this Pitlink reads format {FORMAT}; run the version that wrote it"
    )]
    Format(u32),
    #[error("belongs to pit {pit} of cluster {cluster}; check data_dir and the certificate")]
    Foreign { cluster: String, pit: String },
    #[error(
        "is damaged ({0}); if the agent runs, first let it deliver what it has. Then move it aside \
         to start with an empty one, and settle any undelivered rounds by hand"
    )]
    Damaged(String),
    #[error("cannot be used ({0}); check the disk's free space and the folder's permissions")]
    Disk(String),
}

impl Trouble {
    fn damaged(cause: impl fmt::Display) -> Trouble {
        Trouble::Damaged(cause.to_string())
    }
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Trouble {
        if is_damage(&error) { Trouble::damaged(error) } else { Trouble::Disk(error.to_string()) }
    }
}

impl From<rocksdb::Error> for Trouble {
    fn from(error: rocksdb::Error) -> Trouble {
        classified(error).into()
    }
}

pub struct Outbox {
    dir: PathBuf,
    header: pb::OutboxHeader,
    /// `None` from a failed write until [`Outbox::rewrite`] succeeds.
    db: Option<(DB, Witness)>,
    watermark: Watermark,
    /// How many writes have been synced.
    syncs: u64,
}

impl Outbox {
    /// Opens the outbox in `dir`, or makes an empty one.
    pub fn open(
        dir: &Path,
        cluster: &ClusterName,
        pit: &PitName,
    ) -> Result<(Outbox, Stored), OutboxError> {
        let (cluster, pit) = (cluster.to_string(), pit.to_string());
        let header = pb::OutboxHeader { format: FORMAT, cluster, pit };
        Self::load(dir, header).map_err(|trouble| OutboxError { dir: dir.to_owned(), trouble })
    }

    /// After an error nothing more is written until [`Outbox::rewrite`] succeeds.
    pub fn write(&mut self, changes: &Changes) -> Result<(), OutboxError> {
        self.write_all(changes, &Memory::default())
    }

    pub(crate) fn memory(&self) -> Result<Memory, OutboxError> {
        let db = self.db.as_ref().map(|(db, _)| db).ok_or_else(closed);
        db.and_then(memory::read).map_err(|trouble| self.error(trouble))
    }

    pub(crate) fn write_all(
        &mut self,
        changes: &Changes,
        memories: &Memory,
    ) -> Result<(), OutboxError> {
        let mut batch = WriteBatch::default();
        rows::put(&mut batch, changes);
        memory::put(&mut batch, memories);
        let sync =
            (changes.needs_sync() || memories.needs_sync()) && !faults::planted("no-outbox-sync");
        if changes.events.values().any(Option::is_none) {
            faults::crash_point("before-outbox-trim");
        }
        if sync {
            faults::crash_point("before-outbox-sync");
        }
        self.commit(batch, sync).map_err(|trouble| self.error(trouble))?;
        if sync {
            faults::crash_point("after-outbox-sync");
        }
        Ok(())
    }

    /// Reopens the files and replaces all but the retained events. Nobody can know how much of a
    /// failed write reached the disk, so none of it is kept.
    pub fn rewrite(&mut self, snapshot: &Changes) -> Result<(), OutboxError> {
        self.rewrite_all(snapshot, &Memory::default())
    }

    pub(crate) fn rewrite_all(
        &mut self,
        snapshot: &Changes,
        memory: &Memory,
    ) -> Result<(), OutboxError> {
        self.db = None;
        self.watermark.require_on_disk().map_err(|trouble| self.error(trouble))?;
        require_room(&self.dir).map_err(|error| self.error(error.into()))?;
        self.db =
            Some(schema().open_witnessed(&self.dir).map_err(|error| self.error(error.into()))?);
        let mut batch = WriteBatch::default();
        rows::clear(&mut batch);
        batch.put(rows::HEADER, self.header.encode_to_vec());
        rows::put(&mut batch, snapshot);
        memory::put(&mut batch, memory);
        self.commit(batch, true).map_err(|trouble| self.error(trouble))
    }

    pub(crate) fn require_in_place(&self) -> Result<(), OutboxError> {
        let missed = self.db.as_ref().is_some_and(|(_, it)| it.require_in_place().is_err());
        if missed { Err(self.error(watermark::taken_away())) } else { Ok(()) }
    }

    fn load(dir: &Path, header: pb::OutboxHeader) -> Result<(Outbox, Stored), Trouble> {
        create_durably(dir)?;
        let watermark = Watermark::lock(dir)?;
        let (db, witness) = schema().open_witnessed(dir)?;
        let found = db.get(rows::HEADER)?.map(|bytes| pb::OutboxHeader::decode(&*bytes));
        let found = found.transpose().map_err(Trouble::damaged)?;
        match found.clone() {
            Some(found) if found.format != FORMAT => return Err(Trouble::Format(found.format)),
            Some(found) if found != header => {
                return Err(Trouble::Foreign { cluster: found.cluster, pit: found.pit });
            }
            None if db.latest_sequence_number() > 0 => {
                return Err(Trouble::damaged("it has rows but no header"));
            }
            _ => {}
        }
        let (stored, syncs) = rows::read(&db)?;
        watermark.require_reached(syncs)?;

        let mut outbox =
            Outbox { dir: dir.to_owned(), header, db: Some((db, witness)), watermark, syncs };
        if found.is_none() {
            let mut batch = WriteBatch::default();
            batch.put(rows::HEADER, outbox.header.encode_to_vec());
            outbox.commit(batch, true)?;
        }
        Ok((outbox, stored))
    }

    fn commit(&mut self, mut batch: WriteBatch, sync: bool) -> Result<(), Trouble> {
        let (db, witness) = self.db.take().ok_or_else(closed)?;
        if sync {
            self.watermark.require_on_disk()?;
            self.syncs += 1;
            batch.put(rows::SYNCS, self.syncs.to_be_bytes());
        }
        witness.write(&db, batch, sync)?;
        self.db = Some((db, witness));
        if sync {
            self.watermark.raise(self.syncs);
        }
        Ok(())
    }

    fn error(&self, trouble: Trouble) -> OutboxError {
        OutboxError { dir: self.dir.clone(), trouble }
    }
}

impl Retained for Outbox {
    type Error = OutboxError;

    fn read(&self, table: &TableName, range: Range<u64>) -> Result<Vec<(u64, Event)>, OutboxError> {
        let db = self.db.as_ref().map(|(db, _)| db).ok_or_else(closed);
        db.and_then(|db| rows::read_retained(db, table, range)).map_err(|cause| self.error(cause))
    }
}

fn closed() -> Trouble {
    Trouble::Disk("an earlier write failed".into())
}

fn schema() -> Schema {
    let mut options = pitlink_rocks::options();
    options.create_if_missing(true);
    options.set_write_buffer_size(WRITE_BUFFER_BYTES);
    options.set_manifest_preallocation_size(SIDE_FILE_BYTES_MAX);
    options.set_max_manifest_file_size(SIDE_FILE_BYTES_MAX);
    options.set_max_log_file_size(SIDE_FILE_BYTES_MAX);
    Schema { families: vec![(DEFAULT_COLUMN_FAMILY_NAME, options.clone())], options }
}

/// An open that fails for lack of room leaves files behind, and would do so at every try.
fn require_room(dir: &Path) -> io::Result<()> {
    let probe = dir.join("PROBE");
    let written = fs::write(&probe, vec![0; WRITE_BUFFER_BYTES]);
    written.and(fs::remove_file(&probe))
}

/// A synced file is still lost in a power cut if the folders above it were never synced.
fn create_durably(dir: &Path) -> io::Result<()> {
    let dir = std::path::absolute(dir)?;
    let missing: Vec<_> = dir.ancestors().take_while(|folder| !folder.exists()).collect();
    fs::create_dir_all(&dir)?;
    missing.iter().filter_map(|new| new.parent()).try_for_each(|up| File::open(up)?.sync_all())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_format_is_refused_by_name() {
        let dir = tempfile::tempdir().unwrap();
        let newer = pb::OutboxHeader { format: 7, cluster: "casino".into(), pit: "north".into() };
        drop(Outbox::load(dir.path(), newer).unwrap());

        let opened =
            Outbox::open(dir.path(), &"casino".parse().unwrap(), &"north".parse().unwrap());
        let message = opened.err().unwrap().to_string();
        assert!(message.contains("has format 7, and this Pitlink reads format 1"), "{message}");
    }
}
