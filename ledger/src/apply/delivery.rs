//! Exactly once, in order: deciding whether a table event is new, a repeat, or early.

use super::strays::Voice;
use super::{Applier, Outcome, Stop};
use crate::cause::{self, Denial, decline};
use crate::{
    Action, Answer, Cursor, Delivery, Entry, Event, EventFact, EventId, Fact, Fault, PitName,
    Sequence, faults, level_zero, refusal,
};

impl Applier<'_> {
    pub(super) fn deliver(
        &mut self,
        pit: &PitName,
        delivery: &Delivery,
        voice: Voice,
    ) -> Result<Answer, Fault> {
        let Delivery { event, offline, resent } = delivery;
        if let Some(answer) = self.answer_if_not_next(pit, event)? {
            return Ok(answer);
        }
        let fact = EventFact {
            pit: pit.clone(),
            event: event.clone(),
            offline: *offline,
            resent: *resent,
        };
        let table = &event.id.table;
        self.record(Fact::Event(fact), |this| {
            if matches!(event.action, Action::Start(_)) {
                this.note_dealing(pit)?;
            }
            match (this.admit(pit, event, voice), &event.action) {
                (Ok(voice), Action::Start(start)) => this.start(event, start, voice),
                (Ok(voice), Action::Hit(keying)) => this.key(pit, delivery, keying, voice),
                (Ok(voice), Action::Withdraw(spot)) => this.withdraw(delivery, *spot, voice),
                (Ok(voice), Action::End) => this.end(event, voice),
                (Ok(_), Action::Recall(recall)) => this.recall(pit, table, *recall),
                (Ok(_) | Err(Stop::Refused(_)), Action::Lost(lost)) => {
                    let lost = cause::events_lost(lost.first, lost.last, table);
                    let hint = level_zero::later(this.ledger.level(), cause::may_be_elsewhere());
                    Err(hint.into_iter().fold(lost, Denial::and).into())
                }
                (Ok(_), Action::Unreadable(cause)) => decline!(unreadable_event(cause)),
                (Err(Stop::Refused(why)), Action::Start(start)) => this.foreign_start(start, why),
                (Err(Stop::Refused(why)), Action::Recall(recall)) => {
                    this.foreign_recall(pit, (table, *recall), why)
                }
                (Err(stop), _) => Err(stop),
            }
        })
    }

    /// Uses up the event's sequence number, and checks that its table is the pit's. The cursor moves
    /// even if it is not: a repeat of this event must not be taken for the next one.
    fn admit(&mut self, pit: &PitName, event: &Event, voice: Voice) -> Outcome<Voice> {
        let EventId { ref table, incarnation, sequence } = event.id;
        self.table_mut(table)?.cursor = Some(Cursor { incarnation, sequence });
        let (of_pit, site) = self.voice_of(pit, event)?;
        self.entry().site = Some(site);
        Ok(if voice == Voice::Own { of_pit } else { voice })
    }

    fn answer_if_not_next(&self, pit: &PitName, event: &Event) -> Result<Option<Answer>, Fault> {
        let EventId { table, incarnation, sequence } = &event.id;
        let unrecorded = |refusal| Ok(Some(Answer { position: None, refusal: Some(refusal) }));
        let Some(before) = sequence.0.checked_sub(1).map(Sequence) else {
            return unrecorded(refusal!(Malformed, "Events are numbered from 1, not 0."));
        };
        let cursor = self.ledger.tables.get(table).and_then(|table| table.cursor);
        if cursor == Some(Cursor { incarnation: *incarnation, sequence: before }) {
            return Ok(None);
        }

        if let Some(first) = self.recorded(&event.id)? {
            let same = matches!(&first.fact, Fact::Event(f) if f.pit == *pit && f.event == *event);
            if same && faults::planted("no-deduplication") {
                return Ok(None);
            }
            if same {
                return Ok(Some(first.answer()));
            }
            return unrecorded(refusal!(
                EventConflict,
                "Event {sequence} of table {table} was already taken with other content, as \
                 happens when an outbox is copied. Send it under a new incarnation."
            ));
        }
        let previous = EventId { sequence: before, ..event.id.clone() };
        if before.0 == 0 || self.recorded(&previous)?.is_some() {
            return Ok(None);
        }
        unrecorded(refusal!(
            SequenceGap,
            "Event {sequence} of table {table} came before event {before}. Send the earlier events \
             first, or send this one under a new incarnation."
        ))
    }

    fn recorded(&self, id: &EventId) -> Result<Option<Entry>, Fault> {
        let mut unstored = self.ledger.changes.journal.iter();
        match unstored.rfind(|entry| matches!(&entry.fact, Fact::Event(f) if f.event.id == *id)) {
            Some(entry) => Ok(Some(entry.clone())),
            None => self.history.event(id),
        }
    }
}
