//! Bringing a restored cluster up to date.
//!
//! A new epoch means that the cluster has gone back to a backup. Each table then gives it, ahead of
//! its unanswered events, the [`Replay`] of its window. Meanwhile the dealer plays on: the table
//! goes on showing the old cluster's last view, and takes the new one when it has caught up.
//!
//! Only the fact that a table is recovering is stored, not how far it has come. The cluster's view
//! tells that, so a crash in the middle, or a second restore, is just a new beginning.
//!
//! A table that the restored floor lacks is *parked* while a later floor is awaited: it tells of its
//! awards, and keeps its wagers until they can reach their meter.

use std::collections::VecDeque;

use pitlink_ledger::limits::BATCH_EVENTS_MAX;
use pitlink_ledger::{
    Action, Answer, Code, Delivery, Epoch, Event, EventId, Sequence, TableName, TableView,
    Timestamp,
};
use pitlink_proto::Tenure;

use super::replay::{Replay, recalls, stand_in};
use super::{Pit, Retained};

/// One call of [`Pit::read_back`] moves on to no further table once it has read this many events.
const READ_EVENTS_MAX: usize = 20_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Recovery {
    /// The restored cluster's latest view.
    pub view: Option<TableView>,
    /// `None` until that view has shown where the backup stopped.
    replay: Option<Replay>,
    /// Read back, and not yet answered.
    queue: VecDeque<Event>,
    /// When the batch on its way was sent, and how many answers are still due.
    pub flight: Option<(Timestamp, usize)>,
    pub parked: bool,
}

impl Recovery {
    /// Zero only while it is parked, since the table is not done.
    pub fn backlog(&self) -> usize {
        let unread = self.replay.as_ref().map_or(0, Replay::unread);
        (self.queue.len() + unread).max(usize::from(!self.parked))
    }

    /// Events that cannot overtake one another: they are turned down together, or not at all.
    fn sendable(&self) -> usize {
        let first = self.queue.front().map(|event| event.id.incarnation);
        let run = self.queue.iter().take_while(|event| Some(event.id.incarnation) == first);
        let unchained = self.queue.iter().take_while(|event| event.id.sequence == Sequence(1));
        run.count().max(unchained.count())
    }
}

impl Pit {
    /// How many tables have yet to bring a restored cluster up to date.
    pub fn recovering(&self) -> usize {
        self.recoveries.len()
    }

    pub fn is_recovering(&self, table: &TableName) -> bool {
        self.recoveries.contains_key(table)
    }

    /// Reads what recovering tables will send next. All changes so far must be on `disk`.
    pub fn read_back<D: Retained>(&mut self, disk: &D) -> Result<(), D::Error> {
        let idle = self.recoveries.iter().filter(|(_, recovery)| recovery.queue.is_empty());
        let (mut read, fenced) = (0, self.tenure == Tenure::Fenced);
        let awaits_floor = self.briefing().is_some_and(|briefing| briefing.awaits_floor);
        for name in idle.map(|(name, _)| name.clone()).collect::<Vec<_>>() {
            if read >= READ_EVENTS_MAX {
                break;
            }
            let (Some(recovery), Some(table)) =
                (self.recoveries.get_mut(&name), self.tables.get(&name))
            else {
                continue;
            };
            let paid = self.paid.get(&name).map_or(&[][..], Vec::as_slice);
            // No view will come to either.
            let unseen = fenced || table.spec.is_none();
            let parks = unseen && awaits_floor && recovery.replay.is_none();
            if !std::mem::replace(&mut recovery.parked, parks) && parks {
                recovery.queue = recalls(&name, paid).collect();
            }
            if parks || (recovery.view.is_none() && !unseen) {
                continue;
            }
            let replay = match &mut recovery.replay {
                Some(replay) => replay,
                unplanned => {
                    let kept =
                        self.windows.get(&name).map(|it| it.kept.clone()).unwrap_or_default();
                    let (replay, searched) = match fenced {
                        true => (Replay::whole(&name, kept), 0),
                        false => Replay::plan(&name, table, recovery.view.as_ref(), kept, disk)?,
                    };
                    read += searched;
                    unplanned.insert(replay)
                }
            };
            recovery.queue = replay.next_page(paid, disk)?.into();
            read += recovery.queue.len();
            if recovery.queue.is_empty() {
                self.end_recovery(&name);
            }
        }
        Ok(())
    }

    /// A controller that is fenced off gets no floor, so only its briefing tells it of a restore.
    pub(super) fn recover_fenced(&mut self, epoch: Epoch, now: Timestamp) {
        let restored = self.epoch().is_some_and(|ours| ours != epoch);
        if restored && self.served_fenced.replace(epoch) != Some(epoch) {
            self.begin_recovery(now);
        }
    }

    pub(super) fn begin_recovery(&mut self, now: Timestamp) {
        // A table that has left the floor since the backup has only its window.
        for name in self.windows.keys().cloned().collect::<Vec<_>>() {
            self.table_or_new(&name);
        }
        for name in self.tables.keys().cloned().collect::<Vec<_>>() {
            // The old cluster applied these, and may have paid for them. Only the answers were lost.
            while self.tables.get(&name).is_some_and(|table| {
                table.pending.front().is_some_and(|first| table.view_covers(&first.event.id))
            }) {
                self.remove(&name, 0, None, now);
            }
            self.forget_versions(&name);
            let table = self.table_or_new(&name);
            let shown = table.view.iter().flat_map(|view| &view.round).map(|round| round.id.number);
            table.memo.dealt = shown.fold(table.memo.dealt, Ord::max);
            // The restored cluster gives their numbers to other hits.
            table.memo.awards.clear();
            let memo = table.memo.clone();
            self.changes.memos.insert(name.clone(), Some(memo));
            self.mark_recovering(&name, true);
            self.recoveries.insert(name, Recovery::default());
        }
        self.resend();
    }

    fn end_recovery(&mut self, name: &TableName) {
        self.mark_recovering(name, false);
        if let Some(view) = self.recoveries.remove(name).and_then(|recovery| recovery.view) {
            self.table_or_new(name).view = None;
            self.take_view(view);
        }
        self.drop_if_gone(name);
    }

    fn mark_recovering(&mut self, name: &TableName, recovering: bool) {
        let window = self.windows.entry(name.clone()).or_default();
        window.recovering = recovering;
        self.changes.windows.insert(name.clone(), window.clone());
    }

    pub(super) fn next_resent(&mut self, now: Timestamp) -> Vec<Delivery> {
        let mut batch = Vec::new();
        for recovery in self.recoveries.values_mut().filter(|it| it.flight.is_none()) {
            let count = recovery.sendable().min(BATCH_EVENTS_MAX - batch.len());
            batch.extend(recovery.queue.iter().take(count).map(|event| Delivery {
                event: event.clone(),
                offline: None,
                resent: !is_report(event),
            }));
            recovery.flight = (count > 0).then_some((now, count));
        }
        batch
    }

    pub(super) fn take_resent_answer(&mut self, id: &EventId, answer: Answer, now: Timestamp) {
        let Some(Recovery { queue, flight, .. }) = self.recoveries.get_mut(&id.table) else {
            return;
        };
        let Some(index) = queue.iter().position(|event| event.id == *id) else { return };
        let mut notice = None;
        match (answer.position, answer.refusal) {
            (Some(position), refusal) => {
                // The dealer can do nothing about the refusal of an event that is long past.
                let report = queue.remove(index).filter(is_report);
                notice =
                    report.zip(refusal).map(|(event, why)| (position, event.round.number, why));
            }
            (None, Some(why)) if matches!(why.code, Code::SequenceGap | Code::EventConflict) => {
                queue[index].id = stand_in(&queue[index]);
            }
            (None, _) => return,
        }
        *flight = flight.map(|(sent_at, due)| (sent_at, due - 1)).filter(|(_, due)| *due > 0);
        if let Some((position, round, refusal)) = notice {
            self.notify(&id.table, super::Notice { position, at: now, round, refusal });
        }
    }
}

fn is_report(event: &Event) -> bool {
    matches!(event.action, Action::Lost(_) | Action::Recall(_))
}
