//! The one thread that changes the ledger and its database.

use std::io;
use std::sync::Arc;

use openraft::EntryPayload;
use pitlink_ledger::Command;
use pitlink_ledger::faults::crash_point;
use tokio::sync::{mpsc, oneshot};

use super::database::Database;
use super::{Observer, Progress, Store, generations};
use crate::batch;
use crate::scratch::Folder;
use crate::types::{AppliedMembership, LogEntry};

pub(super) enum Work {
    Apply(Vec<LogEntry>),
    Install(Folder),
}

pub(super) type Job = (Work, oneshot::Sender<io::Result<()>>);

pub(super) struct Applier {
    pub store: Arc<Store>,
    pub observer: Arc<dyn Observer>,
}

impl Applier {
    /// Ends when the state machine is dropped, or at the first fault.
    pub fn run(self, mut jobs: mpsc::Receiver<Job>) {
        self.observer.replaced(&self.store.ledger.blocking_read());
        while let Some((work, done)) = jobs.blocking_recv() {
            let result = match work {
                Work::Apply(entries) => entries
                    .into_iter()
                    .try_for_each(|entry| self.store.applying.time(|| self.apply(entry))),
                Work::Install(folder) => self.install(&folder),
            };
            let failed = result.is_err();
            if done.send(result).is_err() || failed {
                break;
            }
        }
    }

    pub fn apply(&self, LogEntry { log_id, payload }: LogEntry) -> io::Result<()> {
        let (batch, membership) = match payload {
            EntryPayload::Blank => (None, None),
            EntryPayload::Normal(batch) => (Some(batch), None),
            EntryPayload::Membership(new) => {
                (None, Some(AppliedMembership::new(Some(log_id), new)))
            }
        };
        let commands =
            batch.as_ref().map(|batch| batch::decode(batch.commands.clone())).transpose();
        let commands = commands.map_err(|error| {
            io::Error::other(format!("a command cannot be read ({error}); upgrade this node"))
        })?;

        let store = &*self.store;
        let members = membership.map(|new| {
            let marks = store.marks();
            let mut lineage = marks.lineage.clone();
            lineage.note_change(&marks.membership, &new);
            (new, lineage)
        });
        crash_point("before-apply");
        if let Some(level) = commands.iter().flatten().map(Command::level).max() {
            store.format.raise(level)?;
        }
        let mut ledger = store.ledger.blocking_write();
        let (answers, changes, hash) = store.database.with(|database| {
            let at = batch.as_ref().map(|batch| batch.at).unwrap_or_default();
            let members = members.as_ref().map(|(membership, lineage)| (membership, lineage));
            let (stamped, hash) =
                ((at, commands.as_deref().unwrap_or_default()), store.progress().hash);
            database.apply(log_id, &mut ledger, stamped, members, hash)
        })?;
        crash_point("after-apply");
        let progress = Progress {
            applied: Some(log_id),
            position: ledger.head().position,
            hash,
            level: ledger.level(),
        };
        store.note_ledger_progress(progress);
        let ledger = ledger.downgrade();
        if !changes.journal.is_empty() {
            self.observer.applied(&ledger, &changes);
        }
        drop(ledger);

        // Under the watch's lock, so that whoever sees the answers or the index also sees the other.
        store.progress.send_modify(|shown| {
            *shown = progress;
            if let Some((membership, lineage)) = members {
                store.set_members(membership, lineage);
            }
            if let Some(batch) = batch {
                store.waiters.answer(batch.tag, answers);
            }
        });
        Ok(())
    }

    fn install(&self, folder: &Folder) -> io::Result<()> {
        let store = &*self.store;
        store.format.raise(Store::describe(folder)?.0.level)?;
        crash_point("before-snapshot-switch");
        let path = generations::adopt(&store.root, folder.path())?;
        crash_point("after-snapshot-switch");
        let database = Database::open(&path, false)?;
        let loaded = database.load()?;
        let old = store.database.replace(Some(database));
        let mut ledger = store.ledger.blocking_write();
        *ledger = loaded.ledger;
        store.note_ledger_progress(loaded.progress);
        self.observer.replaced(&ledger.downgrade());
        store.progress.send_modify(|shown| {
            *shown = loaded.progress;
            store.set_members(loaded.membership, loaded.lineage);
        });
        store.note_durable(store.applied());
        drop(old);
        generations::remove_old(&store.root)
    }
}

/// Closing flushes, so that the next start has little to apply.
impl Drop for Applier {
    fn drop(&mut self) {
        if let Err(error) = self.store.written_out(|_| Ok(())) {
            tracing::debug!(%error, "the next start applies again what was not written out");
        }
        self.store.database.replace(None);
    }
}
