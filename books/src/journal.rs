//! A journal pinned at its last entry, so that play which goes on meanwhile changes no result.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use anyhow::{Context, ensure};
use pitlink_ledger::{Entry, Fact, Hit, HitAnnex, HitId, Level, Operation, Position};
use pitlink_proto::{Annexed, Record};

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

    /// Where the journal ends by now.
    pub(crate) async fn latest(&self) -> anyhow::Result<Position> {
        Ok(self.source.closing().await?.position)
    }

    pub fn all(&self) -> Range<Position> {
        Position(1)..self.closing.position.next()
    }

    pub fn entries(&self, unread: Range<Position>) -> Entries<'a, S> {
        Entries { source: self.source, unread, page: VecDeque::new() }
    }

    pub fn hits(&self) -> Hits<'a, S> {
        Hits { source: self.source, page: BTreeMap::new(), annexes: BTreeMap::new() }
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
        Ok(self.next_annexed().await?.map(|annexed| annexed.entry))
    }

    pub(crate) async fn next_annexed(&mut self) -> anyhow::Result<Option<Annexed>> {
        let row = self.next_row().await?;
        row.map(|(position, row)| decode(position, &row)).transpose()
    }
}

/// Fails with a [`BadEntry`], unless the fault is this version's. An entry that is filed under a
/// stray round comes back naming that round.
pub(crate) fn decode(position: Position, row: &Row) -> anyhow::Result<Annexed> {
    let mut annexed = Annexed::from_bytes(&row.bytes[..])
        .map_err(|cause| BadEntry::new(position, format!("it cannot be read: {cause}")))?;
    let (found, level) = (annexed.entry.position, annexed.annex.level.unwrap_or_default());
    ensure!(found == position, BadEntry::new(position, format!("entry {found} is in its place")));
    ensure!(
        level <= Level::NEWEST,
        "from entry {position} the journal is at rules level {level}; read it with a newer `pitlink`"
    );
    let named = match &mut annexed.entry.fact {
        Fact::Event(fact) => Some(&mut fact.event.round.number),
        Fact::Request(fact) => match &mut fact.operation {
            Operation::MissedHit { round, .. } => Some(round),
            _ => None,
        },
        Fact::Award(_) | Fact::Readings(_) => None,
    };
    if let Some((named, filed)) = named.zip(annexed.annex.round) {
        ensure!(filed.is_stray(), BadEntry::new(position, "it is filed under a table's own round"));
        *named = filed;
    }
    Ok(annexed)
}

/// Looks up hits as they now stand, holding one page of them.
pub struct Hits<'a, S> {
    source: &'a S,
    page: BTreeMap<HitId, Hit>,
    annexes: BTreeMap<HitId, HitAnnex>,
}

impl<S: Source> Hits<'_, S> {
    pub async fn get(&mut self, id: HitId) -> anyhow::Result<&Hit> {
        self.find(id)
            .await?
            .with_context(|| format!("the journal names hit {id}, which is missing"))
    }

    pub(crate) async fn find(&mut self, id: HitId) -> anyhow::Result<Option<&Hit>> {
        if !self.page.contains_key(&id) {
            let before = HitId(id.0.saturating_add(HIT_REACH.into()));
            let (page, annexes) =
                self.source.annexed_page(before, 2 * usize::from(HIT_REACH)).await?;
            self.annexes = annexes.into_iter().map(|annex| (annex.hit, annex)).collect();
            self.page = page.into_iter().map(|hit| (hit.id, hit)).collect();
        }
        Ok(self.page.get(&id))
    }

    /// Of the hit that was last looked up.
    pub(crate) fn annex(&self, id: HitId) -> Option<&HitAnnex> {
        self.annexes.get(&id)
    }

    /// The hit that an entry concerns, if one is.
    pub async fn of(&mut self, entry: &Entry) -> anyhow::Result<Option<&Hit>> {
        match entry.hit {
            Some(id) => self.get(id).await.map(Some),
            None => Ok(None),
        }
    }
}
