//! Telling sessions that something of theirs has changed.
//!
//! Nothing is queued. A session learns only *which* tables changed, and reads their latest state
//! when it is ready to send, so one that never reads costs a name for each table of its pit.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pitlink_ledger::limits::BATCH_EVENTS_MAX;
use pitlink_ledger::{Build, Changes, Instance, Ledger, PitName, TableName};
use pitlink_proto::Attendant;
use tokio::sync::{Notify, Semaphore, watch};
use tokio::time::Instant;

/// Every wager moves a meter that every pit shows, so those updates go out in beats. The sessions
/// take turns, a group to a beat, so that no pit waits behind the messages to all the others.
const METER_BEAT: Duration = Duration::from_millis(10);
const GROUPS: usize = 6;
/// Room for an agent whose old streams have not yet timed out.
pub(crate) const SESSIONS_PER_PIT_MAX: usize = 16;
/// So a pit that floods, or drains a backlog, puts no more than this ahead of any other.
const EVENTS_IN_FLIGHT_PER_PIT_MAX: usize = BATCH_EVENTS_MAX;

#[derive(Default)]
pub(crate) struct Fanout {
    pits: Mutex<HashMap<PitName, Vec<Arc<Inbox>>>>,
    meters_moved: Notify,
    meter_beats: [watch::Sender<()>; GROUPS],
}

struct Inbox {
    build: Build,
    /// From its greeting on.
    life: Mutex<Option<Life>>,
    news: Mutex<News>,
    wake: Notify,
    /// Shared by all of a pit's sessions.
    allowance: Arc<Semaphore>,
}

struct Life {
    instance: Instance,
    fenced: bool,
    /// When the last pulse that it echoed was sent, or else when it greeted.
    seen: Instant,
    has_echoed: bool,
}

#[derive(Default)]
pub(crate) struct News {
    /// The floor changed, or a snapshot replaced the ledger.
    pub everything: bool,
    pub tables: BTreeSet<TableName>,
}

pub(crate) struct Subscription {
    fanout: Arc<Fanout>,
    pit: PitName,
    inbox: Arc<Inbox>,
}

impl Fanout {
    /// `None` if the pit has all the sessions that it may.
    pub fn subscribe(self: &Arc<Self>, pit: &PitName, build: Build) -> Option<Subscription> {
        let mut pits = lock(&self.pits);
        let inboxes = pits.entry(pit.clone()).or_default();
        if inboxes.len() >= SESSIONS_PER_PIT_MAX {
            return None;
        }
        let allowance = inboxes.first().map_or_else(
            || Arc::new(Semaphore::new(EVENTS_IN_FLIGHT_PER_PIT_MAX)),
            |inbox| inbox.allowance.clone(),
        );
        let news = Mutex::new(News { everything: true, tables: BTreeSet::new() });
        let inbox =
            Arc::new(Inbox { build, life: Mutex::default(), news, wake: Notify::new(), allowance });
        inboxes.push(inbox.clone());
        Some(Subscription { fanout: self.clone(), pit: pit.clone(), inbox })
    }

    /// The pits that can play through this node.
    pub fn pits(&self) -> Vec<PitName> {
        let plays = |inbox: &Arc<Inbox>| lock(&inbox.life).as_ref().is_none_or(|it| !it.fenced);
        let pits = lock(&self.pits);
        pits.iter().filter(|(_, all)| all.iter().any(plays)).map(|(pit, _)| pit.clone()).collect()
    }

    /// What each pit with a session runs, by its latest.
    pub fn agents(&self) -> Vec<(PitName, Build)> {
        let pits = lock(&self.pits);
        pits.iter()
            .filter_map(|(pit, all)| Some((pit.clone(), all.last()?.build.clone())))
            .collect()
    }

    pub fn attendants(&self) -> Vec<Attendant> {
        let attendant = |pit: &PitName, inbox: &Inbox| {
            let &Life { instance, fenced, seen, has_echoed } = lock(&inbox.life).as_ref()?;
            // Rounded up, since it travels in milliseconds and must not flatter the agent.
            let silence = seen.elapsed() + Duration::from_millis(1);
            Some(Attendant { pit: pit.clone(), instance, fenced, silence, has_echoed })
        };
        let pits = lock(&self.pits);
        let all = pits.iter().flat_map(|(pit, all)| all.iter().map(move |inbox| (pit, inbox)));
        all.filter_map(|(pit, inbox)| attendant(pit, inbox)).collect()
    }

    pub fn meter_beats(&self) -> watch::Receiver<()> {
        let smallest = self.meter_beats.iter().min_by_key(|group| group.receiver_count());
        smallest.expect("there are groups").subscribe()
    }

    /// Runs until it is dropped. After a quiet spell the first group hears of a change at once.
    pub async fn beat(self: Arc<Self>) {
        loop {
            self.meters_moved.notified().await;
            let mut beats = tokio::time::interval_at(Instant::now() + METER_BEAT, METER_BEAT);
            for group in &self.meter_beats {
                group.send_replace(());
                beats.tick().await;
            }
        }
    }

    pub fn tell_changes(&self, ledger: &Ledger, changes: &Changes) {
        if !changes.links.is_empty() {
            self.meters_moved.notify_one();
        }
        let pits = lock(&self.pits);
        if pits.is_empty() {
            return;
        }
        for table in changes.tables.iter().filter_map(|name| ledger.table(name)) {
            for inbox in pits.get(&table.spec.pit).into_iter().flatten() {
                lock(&inbox.news).tables.insert(table.spec.name.clone());
                inbox.wake.notify_one();
            }
        }
    }

    pub fn tell_everything(&self) {
        for inbox in lock(&self.pits).values().flatten() {
            lock(&inbox.news).everything = true;
            inbox.wake.notify_one();
        }
    }
}

impl Subscription {
    pub fn build(&self) -> &Build {
        &self.inbox.build
    }

    pub fn attend(&self, instance: Instance) {
        let life = Life { instance, fenced: false, seen: Instant::now(), has_echoed: false };
        *lock(&self.inbox.life) = Some(life);
    }

    pub fn echoed(&self, sent: Instant) {
        lock(&self.inbox.life).iter_mut().for_each(|it| (it.seen, it.has_echoed) = (sent, true));
    }

    pub fn fence(&self) {
        lock(&self.inbox.life).iter_mut().for_each(|life| life.fenced = true);
    }

    pub async fn changed(&self) {
        self.inbox.wake.notified().await;
    }

    /// A permit for each event that the pit may have on its way into the log.
    pub fn allowance(&self) -> Arc<Semaphore> {
        self.inbox.allowance.clone()
    }

    pub fn take_news(&self) -> News {
        std::mem::take(&mut lock(&self.inbox.news))
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        let mut pits = lock(&self.fanout.pits);
        let Some(inboxes) = pits.get_mut(&self.pit) else { return };
        inboxes.retain(|inbox| !Arc::ptr_eq(inbox, &self.inbox));
        if inboxes.is_empty() {
            pits.remove(&self.pit);
        }
    }
}

/// These locks guard plain values, which no panic can leave half made.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
