//! Reading on from any entry, with the books and terms as they stood there.

use std::ops::Range;

use pitlink_ledger::{Annex, Dues, Entry, Fact, FloorAnnex, Level, Position, Readings};
use pitlink_proto::Annexed;

use crate::accounts::Accounts;
use crate::calendar::Day;
use crate::journal::{BadEntry, Entries, Journal, PAGE_ROWS};
use crate::source::Source;
use crate::terms::{Terms, follow_annex};

pub(super) struct Walk<'a, S> {
    entries: Entries<'a, S>,
    pub accounts: Accounts,
    pub terms: Terms,
    pub floor: FloorAnnex,
    pub level: Level,
    pub dues: Dues,
    /// That of the latest entry.
    pub annex: Annex,
}

/// The entries of consecutive days.
pub(super) fn span(days: &[Day]) -> Range<Position> {
    match (days.first(), days.last()) {
        (Some(first), Some(last)) => first.entries.start..last.entries.end,
        _ => Position(1)..Position(1),
    }
}

impl<'a, S: Source> Walk<'a, S> {
    /// Starts from the nearest earlier readings, so the length of the history plays no part.
    pub async fn over(journal: &Journal<'a, S>, range: Range<Position>) -> anyhow::Result<Self> {
        let (accounts, terms, floor, level, dues, annex) = Default::default();
        let mut walk = Walk {
            entries: journal.entries(Position(1)..range.end),
            accounts,
            terms,
            floor,
            level,
            dues,
            annex,
        };
        if let Some((position, annex, readings)) = readings_before(journal, range.start).await? {
            let accounts = Accounts::of_postings(&readings.accounts);
            walk.accounts = accounts.map_err(|cause| BadEntry::new(position, cause))?;
            (walk.level, walk.terms) =
                (annex.level.unwrap_or_default(), Terms::of_readings(&readings));
            walk.dues = annex.all_dues.unwrap_or_default();
            walk.floor = annex.floor.unwrap_or_default();
            walk.entries = journal.entries(position.next()..range.end);
        }
        walk.go_to(range.start).await?;
        Ok(walk)
    }

    /// The next entry, once it is booked.
    pub async fn next_before(&mut self, end: Position) -> anyhow::Result<Option<Entry>> {
        if self.entries.position() >= end {
            return Ok(None);
        }
        let Some(Annexed { entry, annex }) = self.entries.next_annexed().await? else {
            return Ok(None);
        };
        let posted = self.accounts.post(&entry.postings);
        posted.map_err(|cause| BadEntry::new(entry.position, cause))?;
        self.terms.follow(&entry);
        follow_annex(&mut self.floor, &entry, &annex);
        self.dues = annex.dues.iter().fold(self.dues, |dues, posting| dues + posting.change);
        (self.level, self.annex) = (annex.level.unwrap_or(self.level), annex);
        Ok(Some(entry))
    }

    pub async fn go_to(&mut self, end: Position) -> anyhow::Result<()> {
        while self.next_before(end).await?.is_some() {}
        Ok(())
    }
}

async fn readings_before<S: Source>(
    journal: &Journal<'_, S>,
    mut end: Position,
) -> anyhow::Result<Option<(Position, Annex, Readings)>> {
    let mut found = None;
    while found.is_none() && end > Position(1) {
        let start = Position(end.0.saturating_sub(PAGE_ROWS).max(1));
        let mut entries = journal.entries(start..end);
        while let Some(Annexed { entry, annex }) = entries.next_annexed().await? {
            if let Fact::Readings(readings) = entry.fact {
                found = Some((entry.position, annex, readings));
            }
        }
        end = start;
    }
    Ok(found)
}
