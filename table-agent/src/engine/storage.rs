//! Writing the pit's changes, and riding out a disk that fails.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use pitlink_ledger::{Event, Refusal, TableName, refuse};
use prometheus::Histogram;

use crate::outbox::{Outbox, OutboxError};
use crate::pit::{Changes, Memory, Pit, Retained};

const RETRY_INTERVAL: Duration = Duration::from_secs(1);

/// The outbox, or a test's failing wrapper around it.
pub trait Disk: Retained<Error = OutboxError> {
    fn write(&mut self, changes: &Changes, memories: &Memory) -> Result<(), OutboxError>;
    fn rewrite(&mut self, snapshot: &Changes, memory: &Memory) -> Result<(), OutboxError>;

    fn require_in_place(&self) -> Result<(), OutboxError> {
        Ok(())
    }
}

impl Disk for Outbox {
    fn write(&mut self, changes: &Changes, memories: &Memory) -> Result<(), OutboxError> {
        self.write_all(changes, memories)
    }

    fn rewrite(&mut self, snapshot: &Changes, memory: &Memory) -> Result<(), OutboxError> {
        self.rewrite_all(snapshot, memory)
    }

    fn require_in_place(&self) -> Result<(), OutboxError> {
        Outbox::require_in_place(self)
    }
}

pub struct Storage<D> {
    disk: D,
    failure: Option<Failure>,
    looked_at: Option<Instant>,
    sync_seconds: Histogram,
}

struct Failure {
    error: OutboxError,
    /// `None` if no writing can mend it.
    retry_at: Option<Instant>,
    /// An event has a new identity that is not on the disk.
    relabelled: bool,
    /// What was answered meanwhile. No input is taken, so this is bounded by the outbox.
    retained: BTreeMap<(TableName, u64), Option<Event>>,
}

impl Failure {
    fn new(error: OutboxError, retry_at: Instant) -> Failure {
        tracing::error!(%error, "refusing the tables' input until the outbox can be written");
        Failure { error, retry_at: Some(retry_at), relabelled: false, retained: BTreeMap::new() }
    }
}

impl<D: Disk> Storage<D> {
    pub fn new(disk: D, sync_seconds: Histogram) -> Storage<D> {
        Storage { disk, failure: None, looked_at: None, sync_seconds }
    }

    pub fn failure(&self) -> Option<&OutboxError> {
        self.failure.as_ref().map(|failure| &failure.error)
    }

    pub fn require_sound(&self) -> Result<(), Refusal> {
        if let Some(error) = self.failure() {
            refuse!(OutboxFailed, "This was not taken: {error}.");
        }
        Ok(())
    }

    /// What was synced before a failure is still delivered.
    pub fn may_send(&self) -> bool {
        self.failure.as_ref().is_none_or(|failure| !failure.relabelled)
    }

    /// Writes the pit's changes. If that fails, `on_failure` takes its new events back.
    pub fn store(&mut self, pit: &mut Pit, now: Instant, on_failure: impl FnOnce(&mut Pit)) {
        let (mut changes, memories) = (pit.take_changes(), pit.take_memories());
        if self.failure.is_none() && !(changes.is_empty() && memories == Memory::default()) {
            let _timer = changes.needs_sync().then(|| self.sync_seconds.start_timer());
            self.failure =
                self.disk.write(&changes, &memories).err().map(|error| Failure::new(error, now));
        }
        if let Some(failure) = &mut self.failure {
            on_failure(pit);
            changes.events.extend(pit.take_changes().events);
            failure.relabelled |= changes.adds_events();
            failure.retained.append(&mut changes.retained);
        }
    }

    /// Lets tables that are recovering from a restore read their windows.
    pub fn read_back(&mut self, pit: &mut Pit, now: Instant) {
        if self.failure.is_none() && pit.recovering() > 0 {
            let failed = pit.read_back(&self.disk).err();
            self.failure = failed.map(|error| Failure::new(error, now + RETRY_INTERVAL));
            // The end of a recovery brings a new view, which may hold an award.
            self.store(pit, now, |_| {});
            if pit.recovering() == 0 {
                tracing::info!("the restored cluster has all that the outbox could give it");
            }
        }
    }

    /// What is written from now on could not be read back. What memory has is still delivered.
    pub fn condemn(&mut self, error: OutboxError, now: Instant) {
        let failure = self.failure.get_or_insert_with(|| Failure::new(error.clone(), now));
        (failure.error, failure.retry_at) = (error, None);
    }

    /// Checks now and then that the folder is still where the next start will look for it.
    pub fn look(&mut self, now: Instant) {
        if self.failure.is_none() && self.looked_at.is_none_or(|at| at + RETRY_INTERVAL <= now) {
            self.looked_at = Some(now);
            if let Err(error) = self.disk.require_in_place() {
                self.condemn(error, now);
            }
        }
    }

    /// Tries a failed disk again, now and then.
    pub fn mend(&mut self, pit: &Pit, now: Instant) {
        let Some(failure) =
            self.failure.as_mut().filter(|it| it.retry_at.is_some_and(|at| at <= now))
        else {
            return;
        };
        let snapshot = Changes { retained: failure.retained.clone(), ..pit.snapshot() };
        match self.disk.rewrite(&snapshot, pit.memory()) {
            Ok(()) => {
                tracing::info!("the outbox can be written again");
                self.failure = None;
            }
            Err(error) => (failure.error, failure.retry_at) = (error, Some(now + RETRY_INTERVAL)),
        }
    }
}
