//! Getting each event to the cluster exactly once, and in order.
//!
//! The pit sends from its oldest unanswered event, whichever table's that is, one batch at a time. So
//! the log has them in the order in which they were taken. It sends again whatever may be lost; the
//! ledger takes a repeat for what it is. An event leaves the outbox only with an answer that the
//! journal holds.
//!
//! The ledger turns down an identity if it lacks the one before (a restore lost it) or
//! has it with other content (a running agent was cloned). Such an event gets a new identity. Those
//! behind it keep theirs until they are turned down themselves: any of them may have been applied
//! with its answer lost, and under a new identity it would count twice.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use pitlink_ledger::limits::BATCH_EVENTS_MAX;
use pitlink_ledger::{Answer, Code, Delivery, EventId, Position, Refusal, TableName, Timestamp};

use super::table::{Labels, Pending, Table};
use super::{Notice, Pit, Slot};

const NOTICES_MAX: usize = 20;

/// An event that has left the outbox.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answered {
    pub slot: Slot,
    pub id: EventId,
    pub position: Position,
    pub refusal: Option<Refusal>,
}

/// The batch that is on its way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flight {
    through: Slot,
    sent_at: Timestamp,
}

impl Pit {
    /// The next message's events. Empty while cut off, and while a batch awaits its answers.
    pub fn next_batch(&mut self, now: Timestamp) -> Vec<Delivery> {
        if self.is_cut_off() {
            return Vec::new();
        }
        let mut batch = self.next_resent(now);
        if self.flight.is_none() && self.depth > 0 {
            let oldest = self.sendable(BATCH_EVENTS_MAX - batch.len());
            let through = oldest.last().map(|(_, last)| last.slot);
            batch.extend(oldest.into_iter().map(|(table, Pending { slot, event, .. })| Delivery {
                event: event.clone(),
                offline: table.delay(*slot),
                resent: false,
            }));
            self.flight = through.map(|through| Flight { through, sent_at: now });
        }
        batch
    }

    /// The oldest events that can travel together. Were a batch to run on past an event that may be
    /// turned down, into another table, another incarnation or beyond the cluster's cursor, the rest
    /// would overtake it.
    fn sendable(&self, most: usize) -> Vec<(&Table, &Pending)> {
        // A parked table may wait for days, and must not stop the others.
        let parked = |name| self.recoveries.get(name).is_some_and(|recovery| recovery.parked);
        let tables = self.tables.iter().filter(|(name, _)| !parked(*name));
        let fronts = tables
            .filter_map(|(name, table)| Some(Reverse((table.pending.front()?.slot, name, 0))));
        let (mut fronts, mut batch) = (fronts.collect::<BinaryHeap<_>>(), Vec::new());
        let mut unexpected = None;
        while let Some(Reverse((_, name, index))) = fronts.pop().filter(|_| batch.len() < most) {
            let table = &self.tables[name];
            let kind = |it: &Pending| (it.event.id.incarnation, table.view_covers(&it.event.id));
            let (first, next) = (&table.pending[0], &table.pending[index]);
            if self.is_recovering(name)
                || kind(next) != kind(first)
                || unexpected.is_some_and(|it| it != name)
            {
                break;
            }
            unexpected = Some(name).filter(|_| !table.view_expects(&first.event.id));
            batch.push((table, next));
            fronts
                .extend(table.pending.get(index + 1).map(|it| Reverse((it.slot, name, index + 1))));
        }
        batch
    }

    /// Gives up waiting for the batches that are on their way, so that their events go again.
    pub fn resend(&mut self) {
        self.flight = None;
        self.recoveries.values_mut().for_each(|recovery| recovery.flight = None);
    }

    /// When the oldest batch without an answer was sent.
    pub fn awaiting_since(&self) -> Option<Timestamp> {
        let resent = self.recoveries.values().filter_map(|recovery| Some(recovery.flight?.0));
        resent.chain(self.flight.map(|flight| flight.sent_at)).min()
    }

    pub(super) fn take_answers(
        &mut self,
        answers: Vec<(EventId, Answer)>,
        now: Timestamp,
    ) -> Vec<Answered> {
        let mut answered = Vec::new();
        let mut new_labels = BTreeMap::<TableName, Labels>::new();
        for (id, answer) in answers {
            if self.is_recovering(&id.table) {
                self.take_resent_answer(&id, answer, now);
                continue;
            }
            let Answer { position, refusal } = answer;
            let name = id.table.clone();
            let Some(table) = self.tables.get_mut(&name) else { continue };
            let mut sent = table.pending.iter().take(BATCH_EVENTS_MAX);
            let Some(index) = sent.position(|pending| pending.event.id == id) else { continue };
            let slot = table.pending[index].slot;
            match (position, refusal.as_ref().map(|refusal| refusal.code)) {
                (Some(position), _) => {
                    answered.push(Answered { slot, id, position, refusal: refusal.clone() });
                    self.remove(&name, index, refusal.map(|refusal| (position, refusal)), now);
                }
                (None, Some(code @ (Code::SequenceGap | Code::EventConflict))) => {
                    let labels = new_labels.entry(name.clone()).or_insert_with(|| {
                        table.labels = self.incarnations.fresh();
                        self.incarnations.fresh()
                    });
                    let event = &mut table.pending[index].event;
                    event.id = labels.take(&name);
                    self.changes.events.insert(slot, Some(event.clone()));
                    if code == Code::SequenceGap {
                        self.forget_versions(&name);
                    }
                }
                // It says nothing of the event's fate, so the batch stays unanswered.
                (None, _) => continue,
            }
            self.flight.take_if(|flight| flight.through == slot);
            self.drop_if_gone(&name);
        }
        answered
    }

    /// Moves an event from the outbox to the window.
    pub(super) fn remove(
        &mut self,
        name: &TableName,
        index: usize,
        refused: Option<(Position, Refusal)>,
        now: Timestamp,
    ) {
        let Some(Table { pending, memo, .. }) = self.tables.get_mut(name) else { return };
        let Some(Pending { slot, event, .. }) = pending.remove(index) else { return };
        self.depth -= 1;
        self.changes.events.insert(slot, None);

        let first = pending.front().map(|first| first.slot);
        if memo.outage.take_if(|outage| first.is_none_or(|slot| slot > outage.through)).is_some() {
            self.changes.memos.insert(name.clone(), Some(memo.clone()));
        }
        if let Some((position, refusal)) = refused {
            self.notify(name, Notice { position, at: now, round: event.round.number, refusal });
        }
        self.unstamp(slot);
        self.retain(event);
    }

    pub(super) fn notify(&mut self, name: &TableName, notice: Notice) {
        let Some(Table { memo, .. }) = self.tables.get_mut(name) else { return };
        // A report that is made again has its first answer again.
        if memo
            .notices
            .iter()
            .any(|it| (it.position, &it.refusal) == (notice.position, &notice.refusal))
        {
            return;
        }
        memo.notices.push(notice);
        memo.notices.drain(..memo.notices.len().saturating_sub(NOTICES_MAX));
        self.changes.memos.insert(name.clone(), Some(memo.clone()));
    }
}
