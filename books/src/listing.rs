//! The journal's entries themselves, with who, when and where.

use std::ops::Range;

use jiff::civil::Date;
use pitlink_ledger::{Entry, Fact, HitId, Position, Posting, TableName};

use crate::accounts::name;
use crate::boundary::Boundaries;
use crate::calendar::Calendar;
pub use crate::describe::Kind;
use crate::describe::{Description, describe};
use crate::journal::Journal;
use crate::sheet::{Cell, Columns, Heading};
use crate::source::Source;

const COLUMNS: Columns = Columns(
    "entry time kind [site] table round hit origin staff detail reason refusal [message] \
     [offline_seconds] [postings]",
);

/// An entry is listed if it meets every condition that is set.
#[derive(Clone, Debug, Default)]
pub struct Filter {
    pub since: Option<jiff::Timestamp>,
    pub until: Option<jiff::Timestamp>,
    /// The first and the last gaming day.
    pub days: Option<(Date, Date)>,
    pub first_entry: Option<Position>,
    pub table: Option<TableName>,
    pub hit: Option<HitId>,
    /// Empty for every kind.
    pub kinds: Vec<Kind>,
    pub refused: bool,
    pub limit: Option<u64>,
}

pub struct Listing<'a, S> {
    journal: &'a Journal<'a, S>,
    calendar: &'a Calendar,
    filter: Filter,
    range: Range<Position>,
}

impl<'a, S: Source> Listing<'a, S> {
    /// Finds where the filter's period begins and ends.
    pub async fn new(
        journal: &'a Journal<'a, S>,
        calendar: &'a Calendar,
        filter: Filter,
    ) -> anyhow::Result<Listing<'a, S>> {
        let (mut since, mut until) = (Vec::from_iter(filter.since), Vec::from_iter(filter.until));
        if let Some((first, last)) = filter.days {
            since.push(calendar.start_of(first)?);
            until.push(calendar.start_of(last.tomorrow()?)?);
        }
        let (mut range, mut boundaries) = (journal.all(), Boundaries::new(journal));
        if let Some(moment) = since.into_iter().max() {
            range.start = boundaries.first_from(moment).await?;
        }
        if let Some(moment) = until.into_iter().min() {
            range.end = boundaries.first_from(moment).await?;
        }
        range.start = range.start.max(filter.first_entry.unwrap_or_default());
        Ok(Listing { journal, calendar, filter, range })
    }

    pub fn heading(&self) -> Heading {
        let last = self.journal.closing.position;
        let title = format!("The journal, which ends at entry {last}");
        Heading { columns: COLUMNS, title, facts: vec![("journal_end", last.0.into())] }
    }

    /// Oldest first.
    pub async fn rows(
        &self,
        mut take: impl FnMut(Vec<Cell>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let Listing { journal, calendar, filter, range } = self;
        let (mut entries, mut hits) = (journal.entries(range.clone()), journal.hits());
        let mut room = filter.limit.unwrap_or(u64::MAX);
        while room > 0
            && let Some(entry) = entries.next_entry().await?
        {
            if (filter.refused && entry.refusal.is_none())
                || filter.hit.is_some_and(|id| entry.hit != Some(id))
            {
                continue;
            }
            let description = describe(&entry, hits.of(&entry).await?);
            let at_table = |wanted: &TableName| {
                let folded = |table: &TableName| table.as_str().to_lowercase();
                description.table.as_ref().map(folded) == Some(folded(wanted))
            };
            if filter.table.as_ref().is_none_or(at_table)
                && (filter.kinds.is_empty() || filter.kinds.contains(&description.kind))
            {
                take(cells(&entry, description, calendar))?;
                room -= 1;
            }
        }
        Ok(())
    }
}

fn cells(entry: &Entry, description: Description, calendar: &Calendar) -> Vec<Cell> {
    let posting = |Posting { account, change }: &Posting| {
        format!("{}: amount {}, reserve {}", name(account), change.amount, change.reserve)
    };
    let postings = entry.postings.iter().map(posting).reduce(|all, next| all + "; " + &next);
    let offline = match &entry.fact {
        Fact::Event(fact) => fact.offline,
        _ => None,
    };
    vec![
        Cell::number(entry.position.0),
        Cell::Text(calendar.show_stamp(entry.at)),
        Cell::text(description.kind),
        Cell::text_if(entry.site.as_ref()),
        Cell::text_if(description.table),
        Cell::number_if(description.round.map(|round| round.0)),
        Cell::number_if(entry.hit.map(|hit| hit.0)),
        Cell::text_if(description.origin),
        Cell::text_if(description.staff),
        Cell::Text(description.detail),
        Cell::text_if(description.reason),
        Cell::text_if(entry.refusal.as_ref().map(|refusal| refusal.code)),
        Cell::text_if(entry.refusal.as_ref().map(|refusal| &refusal.message)),
        Cell::number_if(offline.map(|offline| offline.as_secs())),
        Cell::text_if(postings),
    ]
}
