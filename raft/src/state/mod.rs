//! The applied state: the ledger in memory, and its rows and journal in a second RocksDB.
//!
//! That database has no write-ahead log, because the Raft log is one. The effects of entries and
//! the last one's index go into one write, and a flush takes all column families at once. After a crash the
//! database is therefore whole, at some earlier index, and Raft applies the rest again. The log is
//! purged only up to what has been flushed.

mod applier;
mod archive;
mod database;
mod generations;
mod hash;
mod keys;
mod lineage;
mod lookup;
mod machine;
mod observer;
mod offline;
mod run;
mod unwritten;
mod waiters;

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use openraft::LogIdOptionExt;
use pitlink_ledger::{Epoch, Ledger, Level, NodeId, Position};
use pitlink_proto::{JournalHash, JournalRow};
use pitlink_proto::{Wire, pb};
use pitlink_rocks::{Pace, Scrub, is_damage};
use tokio::sync::{RwLock, watch};

pub use self::archive::Archive;
use self::database::{Database, Loaded};
pub use self::hash::StateHash;
use self::lineage::Lineage;
pub(crate) use self::machine::{Raft, Snapshot, SnapshotData, StateMachine};

pub use self::observer::{Observer, Roster};
#[cfg(test)]
pub(crate) use self::offline::Nobody;
pub(crate) use self::waiters::{Answers, Waiters};
use crate::Member;
use crate::condition::Stopwatch;
use crate::rocks::Closable;
use crate::scratch::{Folder, Scratch};
use crate::types::{AppliedMembership, LogId, SnapshotMeta};
use crate::version::FormatMark;

/// How far this node has applied, and what its journal was at that moment.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    pub applied: Option<LogId>,
    pub position: Position,
    pub hash: JournalHash,
    pub level: Level,
}

struct Marks {
    membership: AppliedMembership,
    lineage: Lineage,
    /// What would survive a crash.
    durable: SnapshotMeta,
}

pub(crate) struct Store {
    root: PathBuf,
    pub format: FormatMark,
    database: Closable<Database>,
    /// Where both are locked, `progress` comes first.
    marks: Mutex<Marks>,
    progress: watch::Sender<Progress>,
    pub ledger: RwLock<Ledger>,
    /// Changes under the ledger's write lock, whereas `progress` follows a moment later.
    ledger_progress: Mutex<Progress>,
    pub applying: Stopwatch,
    pub scratch: Scratch,
    pub waiters: Waiters,
    /// Only a running replica runs it.
    pub scrub: Scrub,
}

impl Store {
    pub fn exists(root: &Path) -> io::Result<bool> {
        Ok(generations::current(root)?.is_some_and(|path| path.join("CURRENT").exists()))
    }

    pub fn open(
        root: &Path,
        scratch: Scratch,
        format: FormatMark,
        create: bool,
    ) -> io::Result<Store> {
        let path =
            generations::current(root)?.map_or_else(|| generations::create_first(root), Ok)?;
        let database = Database::open(&path, create)?;
        let Loaded { ledger, progress, membership, lineage } = database.load()?;
        format.raise(progress.level)?;
        generations::remove_old(root)?;
        let durable =
            SnapshotMeta { last_log_id: progress.applied, last_membership: membership.clone() };
        Ok(Store {
            root: root.to_owned(),
            format,
            database: Closable::new(database),
            marks: Mutex::new(Marks { membership, lineage, durable }),
            progress: watch::Sender::new(progress),
            ledger: RwLock::new(ledger),
            ledger_progress: Mutex::new(progress),
            applying: Stopwatch::default(),
            scratch,
            waiters: Waiters::default(),
            scrub: Scrub::default(),
        })
    }

    /// Checks that a received snapshot is sound and has a ledger, and says how far it goes. It blocks.
    pub fn inspect(folder: &Folder) -> io::Result<SnapshotMeta> {
        Store::verify(folder)?;
        let (progress, membership) = Store::describe(folder)?;
        Ok(SnapshotMeta { last_log_id: progress.applied, last_membership: membership })
    }

    /// A copy of the state as it is now, from hard links, with every block verified. It blocks.
    pub fn checkpoint(&self) -> io::Result<Folder> {
        let folder = self.scratch.reserve();
        self.written_out(|database| database.checkpoint(folder.path()))?;
        self.suspecting(Store::verify(&folder)).map(|()| folder)
    }

    /// It blocks.
    pub fn verify_on_disk(&self, pace: Pace) -> io::Result<()> {
        self.database.scrub(&Database::schema(false), pace)
    }

    /// It blocks.
    pub fn is_missing(&self) -> bool {
        Store::exists(&self.root).is_ok_and(|exists| !exists)
    }

    fn suspecting<R>(&self, result: io::Result<R>) -> io::Result<R> {
        if result.as_ref().is_err_and(is_damage) {
            self.scrub.hurry();
        }
        result
    }

    /// Acts on the database once it has all that has been applied. It blocks.
    fn written_out<R>(&self, act: impl FnOnce(&Database) -> io::Result<R>) -> io::Result<R> {
        if self.database.with(|database| Ok(database.unwritten().applied.is_some()))? {
            let ledger = self.ledger.blocking_read();
            self.database.with(|database| database.write_out(&ledger))?;
        }
        self.suspecting(self.database.with(act))
    }

    pub fn progress(&self) -> Progress {
        *self.progress.borrow()
    }

    pub fn place(&self) -> pb::LogPlace {
        let Progress { applied, position, hash, .. } = self.progress();
        let (life, index) = (self.life().0, applied.next_index());
        pb::LogPlace { life, index, journal_position: position.0, journal_hash: hash.to_wire() }
    }

    pub fn voters(&self) -> Vec<Member> {
        let membership = &self.marks().membership;
        membership.voter_ids().filter_map(|id| membership.get_node(&id)?.clone()).collect()
    }

    pub async fn await_applied(&self, index: u64) {
        let mut progress = self.progress.subscribe();
        let reached = progress.wait_for(|progress| progress.applied.next_index() > index).await;
        drop(reached.expect("the sender is in `self`"));
    }

    pub fn life(&self) -> Epoch {
        self.marks().lineage.life
    }

    pub fn former(&self) -> BTreeSet<NodeId> {
        self.marks().lineage.former.clone()
    }

    pub fn is_former(&self, id: NodeId) -> bool {
        self.marks().lineage.former.contains(&id)
    }

    /// The members, present and former.
    pub fn ids_ever(&self) -> BTreeSet<NodeId> {
        let marks = self.marks();
        marks.membership.nodes().map(|(id, _)| id).chain(&marks.lineage.former).copied().collect()
    }

    /// The entry of the last change of members that was applied.
    pub fn membership_id(&self) -> Option<LogId> {
        *self.marks().membership.log_id()
    }

    fn set_members(&self, membership: AppliedMembership, lineage: Lineage) {
        let mut marks = self.marks();
        (marks.membership, marks.lineage) = (membership, lineage);
    }

    /// That of the ledger, for whoever holds it.
    pub fn ledger_progress(&self) -> Progress {
        *self.ledger_progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note_ledger_progress(&self, progress: Progress) {
        *self.ledger_progress.lock().unwrap_or_else(PoisonError::into_inner) = progress;
    }

    fn marks(&self) -> MutexGuard<'_, Marks> {
        self.marks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn applied(&self) -> SnapshotMeta {
        let progress = self.progress.borrow();
        SnapshotMeta {
            last_log_id: progress.applied,
            last_membership: self.marks().membership.clone(),
        }
    }

    /// A flush may end after a newer snapshot was installed, so this only ever moves forward.
    fn note_durable(&self, meta: SnapshotMeta) {
        let mut marks = self.marks();
        if meta.last_log_id > marks.durable.last_log_id {
            marks.durable = meta;
        }
    }
}
