//! A journal pinned at its last entry, so that play which goes on meanwhile changes no result.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use anyhow::Context;
use pitlink_ledger::{Entry, Hit, HitId, Position};
use pitlink_proto::Record;

pub use crate::source::BadEntry;
use crate::source::{Closing, Row, Source};

pub(crate) const PAGE_ROWS: u64 = 1_000;
/// Hits are fetched this far to either side of the one wanted: its neighbours come next.
const HIT_REACH: u16 = 250;

pub struct Journal<'a, S> {
    source: &'a S,
    pub closing: Closing,
}

impl<'a, S: Source> Journal<'a, S> {
    pub async fn pin(source: &'a S) -> anyhow::Result<Journal<'a, S>> {
        Ok(Journal { source, closing: source.closing().await? })
    }

    pub fn all(&self) -> Range<Position> {
        Position(1)..self.closing.position.next()
    }

    pub fn entries(&self, unread: Range<Position>) -> Entries<'a, S> {
        Entries { source: self.source, unread, page: VecDeque::new() }
    }

    pub fn hits(&self) -> Hits<'a, S> {
        Hits { source: self.source, page: BTreeMap::new() }
    }
}

/// Holds one page at a time.
pub struct Entries<'a, S> {
    source: &'a S,
    unread: Range<Position>,
    page: VecDeque<Row>,
}

impl<S: Source> Entries<'_, S> {
    /// The position of the next entry.
    pub fn position(&self) -> Position {
        self.unread.start
    }

    pub async fn next_row(&mut self) -> anyhow::Result<Option<(Position, Row)>> {
        let Range { start, end } = self.unread;
        if start >= end {
            return Ok(None);
        }
        if self.page.is_empty() {
            let limit = (end.0 - start.0).min(PAGE_ROWS).try_into()?;
            self.page = self.source.rows(start, limit).await?.into();
        }
        let row = self.page.pop_front().ok_or_else(|| BadEntry::new(start, "it is missing"))?;
        self.unread.start = start.next();
        Ok(Some((start, row)))
    }

    pub async fn next_entry(&mut self) -> anyhow::Result<Option<Entry>> {
        let row = self.next_row().await?;
        Ok(row.map(|(position, row)| decode(position, &row)).transpose()?)
    }
}

pub(crate) fn decode(position: Position, row: &Row) -> Result<Entry, BadEntry> {
    match Entry::from_bytes(&row.bytes[..]) {
        Ok(entry) if entry.position == position => Ok(entry),
        Ok(entry) => {
            Err(BadEntry::new(position, format!("entry {} is in its place", entry.position)))
        }
        Err(cause) => Err(BadEntry::new(position, format!("it cannot be read: {cause}"))),
    }
}

/// Looks up hits as they now stand, holding one page of them.
pub struct Hits<'a, S> {
    source: &'a S,
    page: BTreeMap<HitId, Hit>,
}

impl<S: Source> Hits<'_, S> {
    pub async fn get(&mut self, id: HitId) -> anyhow::Result<&Hit> {
        if !self.page.contains_key(&id) {
            let before = HitId(id.0.saturating_add(HIT_REACH.into()));
            let page = self.source.hit_page(before, 2 * usize::from(HIT_REACH)).await?;
            self.page = page.into_iter().map(|hit| (hit.id, hit)).collect();
        }
        self.page.get(&id).with_context(|| format!("the journal names hit {id}, which is missing"))
    }

    /// The hit that an entry concerns, if one is.
    pub async fn of(&mut self, entry: &Entry) -> anyhow::Result<Option<&Hit>> {
        match entry.hit {
            Some(id) => self.get(id).await.map(Some),
            None => Ok(None),
        }
    }
}
