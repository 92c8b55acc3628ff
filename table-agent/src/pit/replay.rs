//! What one table owes a restored cluster: the events after the backup, a [`Lost`] for any rounds
//! that the window lacks, and then a [`Recall`] of each award.
//!
//! Events go under their own identities. Where the ledger turns one down, because the one before it
//! is lost, it goes under its [`stand_in`]. Reports have no other. Since a stand-in follows from
//! the event alone, nothing counts twice however often a replay is begun again.

use std::ops::Range;

use pitlink_ledger::limits::BATCH_EVENTS_MAX;
use pitlink_ledger::{
    Action, Cursor, Event, EventId, Incarnation, Lost, Recall, RoundId, RoundNumber, Sequence,
    TableName, TableView, Timestamp,
};
use pitlink_proto::Record;

use super::Retained;
use super::table::Table;

const PAGE_EVENTS: u64 = BATCH_EVENTS_MAX as u64;

#[derive(Clone, Debug)]
pub(super) struct Replay {
    table: TableName,
    unread: Range<u64>,
    /// The first round that neither the backup nor the replay so far accounts for.
    /// `None` where that cannot be told.
    due: Option<RoundNumber>,
    /// The last round that the old cluster had.
    dealt: RoundNumber,
    reported: bool,
}

impl Replay {
    /// Finds where the backup stopped, and says how many events that took reading.
    ///
    /// The restored view's cursor tells exactly. But it may name an event that the window does not
    /// hold: one too old, another agent's, or a report. The view's round then decides.
    pub fn plan<D: Retained>(
        name: &TableName,
        table: &Table,
        restored: Option<&TableView>,
        kept: Range<u64>,
        disk: &D,
    ) -> Result<(Replay, usize), D::Error> {
        let cursor = restored.and_then(|view| view.cursor);
        let round = restored.and_then(|view| view.round.as_ref());
        let latest = round.map(|round| round.id).unwrap_or_default();
        let is_at = |id: &EventId| cursor == Some(cursor_of(id));

        let old = table.view.as_ref();
        let stood_still = old.is_some_and(|old| {
            old.cursor == cursor && old.round.as_ref().map(|round| round.id) == Some(latest)
        });
        // Whether the backup and the window have all of the backup's latest round between them.
        let mut whole = stood_still || round.is_none_or(|round| !round.is_open());
        let (mut first, mut earliest, mut searched) = (kept.end, None, 0);
        let mut unsearched = kept.clone();
        'search: while !unsearched.is_empty() {
            let page = unsearched.end.saturating_sub(PAGE_EVENTS).max(kept.start)..unsearched.end;
            unsearched.end = page.start;
            for (index, event) in disk.read(name, page)?.into_iter().rev() {
                searched += 1;
                if is_at(&event.id) || is_at(&stand_in(&event)) {
                    (first, whole) = (index + 1, true);
                    break 'search;
                }
                let opens_latest = event.round == latest && is_start(&event);
                let before = Sequence(event.id.sequence.0.saturating_sub(1));
                whole |= opens_latest || is_at(&EventId { sequence: before, ..event.id.clone() });
                if event.round.number >= latest.number && !opens_latest {
                    (first, earliest) = (index, Some(event.round.number));
                }
            }
        }
        whole |= table.pending.iter().take(BATCH_EVENTS_MAX).any(|it| is_at(&it.event.id));

        let dealt = table.memo.dealt;
        let due = match earliest {
            // It is on neither floor, so it left before the backup or came and went since.
            Some(earliest) if restored.is_none() && old.is_none() => earliest,
            _ if whole || dealt < latest.number => latest.number.next(),
            _ => latest.number,
        };
        let unread = first..kept.end;
        Ok((
            Replay { table: name.clone(), unread, due: Some(due), dealt, reported: false },
            searched,
        ))
    }

    /// For a controller that is shown no table. The ledger takes what it has already as a repeat.
    pub fn whole(name: &TableName, unread: Range<u64>) -> Replay {
        Replay { table: name.clone(), unread, due: None, dealt: RoundNumber(0), reported: false }
    }

    pub fn unread(&self) -> usize {
        usize::try_from(self.unread.end - self.unread.start).unwrap_or(usize::MAX)
    }

    /// Empty once everything has been given.
    pub fn next_page<D: Retained>(
        &mut self,
        paid: &[Recall],
        disk: &D,
    ) -> Result<Vec<Event>, D::Error> {
        let mut page = Vec::new();
        while page.is_empty() && !self.unread.is_empty() {
            let end = self.unread.end.min(self.unread.start + PAGE_EVENTS);
            for (_, event) in disk.read(&self.table, self.unread.start..end)? {
                let number = event.round.number;
                let lacking = RoundNumber(number.0.saturating_sub(is_start(&event).into()));
                page.extend(self.lost_through(lacking));
                self.due = self.due.map(|due| due.max(number.next()));
                page.push(event);
            }
            self.unread.start = end;
        }
        if page.is_empty() && !std::mem::replace(&mut self.reported, true) {
            page.extend(self.lost_through(self.dealt));
            page.extend(recalls(&self.table, paid));
        }
        Ok(page)
    }

    fn lost_through(&self, last: RoundNumber) -> Option<Event> {
        let first = self.due.filter(|due| *due <= last)?;
        Some(report(&self.table, last, Action::Lost(Lost { first, last })))
    }
}

pub(super) fn recalls(table: &TableName, paid: &[Recall]) -> impl Iterator<Item = Event> {
    paid.iter().map(|&award| report(table, award.round, Action::Recall(award)))
}

fn report(table: &TableName, number: RoundNumber, action: Action) -> Event {
    let (incarnation, sequence) = Default::default();
    let id = EventId { table: table.clone(), incarnation, sequence };
    let event = Event { id, round: RoundId { number, started_at: Timestamp(0) }, action };
    Event { id: stand_in(&event), ..event }
}

/// The first identity of an incarnation that is the event's 64-bit FNV-1a hash. It must stay the
/// same from version to version. Should two collide, the ledger says so, and one takes the next.
pub(super) fn stand_in(event: &Event) -> EventId {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    let incarnation = Incarnation(event.to_bytes().into_iter().fold(0xcbf2_9ce4_8422_2325, mix));
    EventId { table: event.id.table.clone(), incarnation, sequence: Sequence(1) }
}

fn cursor_of(id: &EventId) -> Cursor {
    Cursor { incarnation: id.incarnation, sequence: id.sequence }
}

fn is_start(event: &Event) -> bool {
    matches!(event.action, Action::Start(_))
}
