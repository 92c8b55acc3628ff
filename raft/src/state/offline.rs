//! Work on a state that no replica runs: a stopped node's, or a backup's. All of it blocks.

use std::io;
use std::path::Path;
use std::sync::Arc;

use pitlink_ledger::{Changes, Command, Epoch, Ledger, Operation, Position};
use pitlink_proto::Malformed;

use super::applier::Applier;
use super::database::{Database, Loaded};
use super::keys::JOURNAL;
use super::{JournalHash, JournalRow, Lineage, Observer, Progress, Store, generations};
use crate::batch;
use crate::scratch::Folder;
use crate::types::{AppliedMembership, LogEntry};

pub(crate) struct Nobody;

impl Observer for Nobody {
    fn applied(&self, _: &Ledger, _: &Changes) {}
    fn replaced(&self, _: &Ledger) {}
}

impl Store {
    /// Makes `folder` the state under `root`.
    pub fn adopt(root: &Path, folder: &Path) -> io::Result<()> {
        std::fs::create_dir_all(root)?;
        generations::adopt(root, folder).map(drop)
    }

    pub fn close(&self) {
        self.database.replace(None);
    }

    /// Applies entries as a running node would, for as long as the result lives. Then it closes.
    pub fn replayer(self: &Arc<Store>) -> impl Fn(LogEntry) -> io::Result<()> + use<> {
        let applier = Applier { store: self.clone(), observer: Arc::new(Nobody) };
        move |entry| applier.apply(entry)
    }

    /// How far the checkpoint in `folder` goes, and who its members are.
    pub fn describe(folder: &Folder) -> io::Result<(Progress, AppliedMembership)> {
        let Loaded { progress, membership, .. } = Database::open(folder.path(), false)?.load()?;
        Ok((progress, membership))
    }

    /// Reads every block of the checkpoint in `folder`.
    pub fn verify(folder: &Folder) -> io::Result<()> {
        Database::schema(false).verify(folder.path(), &mut pitlink_rocks::unpaced)
    }

    /// What a state that may be damaged still tells of its members and its life.
    pub fn recall(root: &Path) -> Option<(AppliedMembership, Epoch)> {
        let path = generations::current(root).ok()??;
        let database = Database::over(Database::schema(false).open_to_read(&path).ok()?);
        let (membership, lineage) = database.members().ok()?;
        membership.log_id().is_some().then_some((membership, lineage.life))
    }

    /// Turns a checkpoint into the first state of a new life: it applies the restore, and then stands
    /// at the entry of `founders`, with which the new log begins.
    pub fn refound(
        folder: &Folder,
        command: &Command,
        founders: &AppliedMembership,
    ) -> io::Result<()> {
        let database = Database::open(folder.path(), false)?;
        let Loaded { mut ledger, progress, membership, lineage } = database.load()?;
        let Command::Request(request) = command else { return Err(io::Error::other("no restore")) };
        let Operation::Restore(life) = request.operation else {
            return Err(io::Error::other("no restore"));
        };
        let mut lineage = Lineage { life, ..lineage };
        lineage.note_change(&membership, founders);
        let first = (*founders.log_id()).ok_or_else(|| io::Error::other("no first entry"))?;
        let (stamped, members) =
            ((batch::now(), std::slice::from_ref(command)), Some((founders, &lineage)));
        let (answers, ..) = database.apply(first, &mut ledger, stamped, members, progress.hash)?;
        if let Some(refusal) = answers.into_iter().flatten().find_map(|answer| answer.refusal) {
            return Err(io::Error::other(refusal));
        }
        database.write_out(&ledger)?;
        database.flush()
    }

    pub fn journal_row(
        &self,
        position: Position,
    ) -> io::Result<Option<Result<JournalRow, Malformed>>> {
        let record = self.database.with(|database| database.journal_record(position))?;
        Ok(record.map(|record| JournalRow::decode(&record)))
    }

    pub fn put_journal_row(
        &self,
        position: Position,
        hash: JournalHash,
        entry_bytes: &[u8],
    ) -> io::Result<()> {
        self.database.with(|database| {
            let missing = || io::Error::other(format!("the journal lacks entry {position}"));
            let mut run = database.run(JOURNAL, b"", position.0)?.ok_or_else(missing)?;
            *run.record(position.0).ok_or_else(missing)? =
                [&hash.0[..], entry_bytes].concat().into();
            let (key, row) = (run.first.to_be_bytes(), run.into_row());
            database.db.put_cf(database.family(JOURNAL), key, row).map_err(io::Error::other)?;
            database.flush()
        })
    }
}
