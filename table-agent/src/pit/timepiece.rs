//! The cluster's clock as the pit carries it, and the time of each hit that is on its way.
//!
//! The pit sets an offset from its machine's uptime by the nodes' signals, and keeps it through an
//! outage and a restart. So it can tell when a hit was keyed in two ways: by the setting that it had
//! then, which a reboot cannot take away, and by the one that it has on delivery, which is right even
//! if the cluster's clock has meanwhile begun a new era.

use std::collections::BTreeMap;
use std::time::Duration;

use pitlink_ledger::{Action, ClusterTime, Delivery, EventId, Round, Timestamp};
use pitlink_proto::{Setting, Tenure, TimeSignal, Uptime};

use super::{Pit, Slot};

/// Two clocks differ by less than one part in this many.
const DRIFT_MAX: u32 = 1_000;
/// A clock that may be further behind proves no date. That takes a round trip as slow as this.
const SLACK_MAX: Duration = Duration::from_millis(900);
/// Nodes differ by less. A signal that is further from the pit's clock replaces all that it knew.
const DISAGREEMENT_MAX: Duration = Duration::from_millis(100);

/// It is stored in one write with [`Pit::take_changes`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Timepiece {
    /// It is never ahead of the cluster, and behind by at most `slack`.
    pub(crate) setting: Option<Setting>,
    pub(crate) slack: Duration,
    /// Of the unanswered percentage hits.
    pub(crate) stamps: BTreeMap<Slot, Stamp>,
    /// The cluster may have stopped waiting for the pit, so it starts no round.
    pub(crate) signed_off: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// As in its event, since version 0.1.0 may have given the slot to another.
    pub keyed_at: Timestamp,
    pub uptime: Uptime,
    pub carried: Option<ClusterTime>,
}

impl Timepiece {
    /// `None` if it cannot be proved.
    fn date(&self, stamp: &Stamp, now: ClusterTime) -> Option<ClusterTime> {
        let setting = self.setting?;
        let again = setting.read(stamp.uptime).filter(|_| self.slack <= SLACK_MAX);
        match (stamp.carried, again.map(|it| Some(it).filter(|it| it.era() == now.era()))) {
            // The first was read nearer to the keying, so it has drifted less.
            (Some(carried), Some(Some(again))) => {
                let apart = carried.since(again).max(again.since(carried));
                Some(if apart <= now.since(again) / DRIFT_MAX { carried } else { again })
            }
            (None, Some(again)) => again,
            // It was keyed before this era. Had the pit missed a whole one, it may have been in that.
            (carried, Some(None)) => carried.filter(|it| it.next_era() == now.start_of_era()),
            (carried, None) => carried.filter(|it| it.era() == now.era()),
        }
    }
}

impl Pit {
    /// For after [`Pit::restore`].
    #[must_use]
    pub fn with_timepiece(mut self, mut timepiece: Timepiece) -> Pit {
        let pending = self.tables.values().flat_map(|table| &table.pending);
        let stamped = pending.filter_map(|pending| {
            let (stamp, Action::Hit(keying)) =
                (timepiece.stamps.get(&pending.slot)?, &pending.event.action)
            else {
                return None;
            };
            (stamp.keyed_at == keying.keyed_at).then_some((pending.slot, *stamp))
        });
        timepiece.stamps = stamped.collect();
        self.memory.timepiece = Some(timepiece);
        self
    }

    pub fn timepiece(&self) -> Timepiece {
        self.memory.timepiece.clone().unwrap_or_default()
    }

    /// Tells it when the next input or signal came. A pit that is never told dates no hit.
    pub fn set_uptime(&mut self, uptime: Uptime) {
        self.uptime = Some(uptime);
    }

    /// Narrows what the pit knows of the time to what the signal allows.
    pub fn take_signal(&mut self, signal: TimeSignal) {
        let Some(uptime) = self.uptime else { return };
        let since = uptime.elapsed.saturating_sub(signal.uptime);
        let (earliest, latest) = (signal.now, signal.arrived.after(since).max(signal.now));
        let before = self.cluster_time().zip(self.memory.timepiece.as_ref().map(|it| it.slack));
        let agrees = |(now, slack): &(ClusterTime, Duration)| {
            now.since(latest).max(earliest.since(now.after(*slack))) <= DISAGREEMENT_MAX
        };
        let (low, high) = before.filter(agrees).map_or((earliest, latest), |(now, slack)| {
            (now.clamp(earliest, latest), now.after(slack).clamp(earliest, latest))
        });
        if before != Some((low, high.since(low))) {
            let setting = Some(Setting::new(uptime, low));
            self.change_timepiece(|it| (it.setting, it.slack) = (setting, high.since(low)));
        }
    }

    pub fn cluster_time(&self) -> Option<ClusterTime> {
        self.memory.timepiece.as_ref()?.setting?.read(self.uptime?)
    }

    /// When the hits of a batch were keyed, as far as the pit can prove it.
    pub fn dates(&self, batch: &[Delivery]) -> BTreeMap<EventId, ClusterTime> {
        let hits = batch.iter().filter(|it| matches!(it.event.action, Action::Hit(_)));
        let date = |Delivery { event, .. }: &Delivery| {
            let mut pending = self.tables.get(&event.id.table)?.pending.iter().take(batch.len());
            let slot = pending.find(|pending| pending.event.id == event.id)?.slot;
            Some((event.id.clone(), self.date(self.memory.timepiece.as_ref()?.stamps.get(&slot)?)?))
        };
        hits.filter_map(date).collect()
    }

    /// Whether a hit waits to be delivered, and the pit knows the time too loosely to prove its date.
    pub(crate) fn wants_better_time(&self) -> bool {
        let is_loose = |it: &Timepiece| it.slack > SLACK_MAX && !it.stamps.is_empty();
        self.can_hold_awards() && self.memory.timepiece.as_ref().is_some_and(is_loose)
    }

    /// Every hit that was keyed before this time has been answered.
    pub fn watermark(&self) -> Option<ClusterTime> {
        let stamps = self.memory.timepiece.as_ref()?.stamps.values();
        Some(stamps.filter_map(|stamp| self.date(stamp)).fold(self.cluster_time()?, Ord::min))
    }

    /// For a clean stop. Says whether the cluster may now be told, once this is stored.
    pub fn sign_off(&mut self) -> bool {
        let is_open = |round: Round| round.is_open();
        let playing = self.tables.values().any(|table| self.fold(table).round.is_some_and(is_open));
        let idle = !playing && self.depth() == 0 && !self.is_cut_off();
        if idle {
            self.stopping = true;
            self.change_timepiece(|it| it.signed_off = true);
        }
        idle
    }

    /// The cluster waits for the pit again.
    pub fn sign_on(&mut self) {
        if self.is_signed_off() && !self.stopping {
            self.change_timepiece(|it| it.signed_off = false);
        }
    }

    pub(crate) fn is_signed_off(&self) -> bool {
        self.memory.timepiece.as_ref().is_some_and(|it| it.signed_off)
    }

    /// Whether any award could wait for it.
    pub(crate) fn can_hold_awards(&self) -> bool {
        self.tenure == Tenure::Holding && self.briefing().is_some_and(|it| it.first_keyed)
    }

    pub(super) fn stamp(&mut self, slot: Slot, keyed_at: Timestamp) {
        let Some(uptime) = self.uptime else { return };
        let is_exact = self.memory.timepiece.as_ref().is_some_and(|it| it.slack <= SLACK_MAX);
        let stamp = Stamp { keyed_at, uptime, carried: self.cluster_time().filter(|_| is_exact) };
        self.change_timepiece(|it| it.stamps.extend([(slot, stamp)]));
    }

    pub(super) fn unstamp(&mut self, slot: Slot) {
        if self.memory.timepiece.as_ref().is_some_and(|it| it.stamps.contains_key(&slot)) {
            self.change_timepiece(|it| it.stamps.retain(|stamped, _| *stamped != slot));
        }
    }

    fn date(&self, stamp: &Stamp) -> Option<ClusterTime> {
        self.memory.timepiece.as_ref()?.date(stamp, self.cluster_time()?)
    }

    fn change_timepiece(&mut self, change: impl FnOnce(&mut Timepiece)) {
        change(self.memory.timepiece.get_or_insert_default());
        self.memories.timepiece = self.memory.timepiece.clone();
    }
}
