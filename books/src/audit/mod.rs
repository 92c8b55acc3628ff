//! Checking a journal from its first entry: the hash chain here, each entry in `checker`, and the
//! records of its awards in `stored`.

mod checker;
mod head;
mod stored;

use std::fmt;

use pitlink_ledger::Position;
use pitlink_proto::{Annexed, JournalHash};
use serde::Serialize;

use self::checker::Checker;
pub use self::head::Head;
use self::stored::StoredHits;
use crate::journal::{BadEntry, Journal, decode};
use crate::source::Source;

#[derive(Clone, Debug, Serialize)]
pub struct Verification {
    pub verified: bool,
    /// How many entries passed.
    pub entries: u64,
    /// Only a journal that passes has a head worth keeping.
    pub head: Option<Head>,
    pub first_bad: Option<BadEntry>,
    /// How the stored meters differ from the sum of a journal in which no entry is bad.
    pub meters_differ: Option<String>,
    /// Entries with figures that could be checked only for conservation and consistency.
    pub partly_checked: u64,
}

/// An error means that the journal could not be fetched, and says nothing of its soundness.
pub async fn verify<S: Source>(
    journal: &Journal<'_, S>,
    expected: &[Head],
    progress: impl Fn(Position),
) -> anyhow::Result<Verification> {
    let mut checker = Checker::default();
    let mut head = Head { position: Position(0), hash: JournalHash::default() };
    let first_bad = match follow_chain(journal, expected, &mut checker, &mut head, progress).await {
        Ok(()) => None,
        Err(error) => Some(error.downcast::<BadEntry>()?),
    };
    let meters_differ = journal.closing.accounts.difference(&checker.accounts);
    let meters_differ = meters_differ.filter(|_| first_bad.is_none());
    let verified = first_bad.is_none() && meters_differ.is_none();
    Ok(Verification {
        verified,
        entries: head.position.0,
        head: verified.then_some(head),
        first_bad,
        meters_differ,
        partly_checked: checker.partly_checked,
    })
}

async fn follow_chain<S: Source>(
    journal: &Journal<'_, S>,
    expected: &[Head],
    checker: &mut Checker,
    head: &mut Head,
    progress: impl Fn(Position),
) -> anyhow::Result<()> {
    let (mut entries, mut stored) =
        (journal.entries(journal.all()), StoredHits::new(journal.hits()));
    head.require_as(expected)?;
    while let Some((position, row)) = entries.next_row().await? {
        let next = Head { position, hash: head.hash.followed_by(&row.bytes) };
        if next.hash != row.hash {
            let problem = "its hash does not follow from its bytes and the entry before";
            return Err(BadEntry::new(position, problem).into());
        }
        let Annexed { entry, annex } = decode(position, &row)?;
        let from_tray =
            checker.check(&entry, &annex).map_err(|cause| BadEntry::new(position, cause))?;
        next.require_as(expected)?;
        stored.check(&entry, from_tray).await?;
        *head = next;
        progress(position);
    }
    match expected.iter().map(|kept| kept.position).max().filter(|kept| *kept > head.position) {
        None => {
            let since = head.position.next()..=journal.latest().await?;
            Ok(stored
                .finish(&checker.dues.of_hits, head.position, |version| since.contains(&version))?)
        }
        Some(kept) => {
            let problem = format!(
                "it is missing, though a head was kept at entry {kept}: the journal has been cut \
                 short, or this is an older copy"
            );
            Err(BadEntry::new(head.position.next(), problem).into())
        }
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(BadEntry { position, problem }) = &self.first_bad {
            writeln!(f, "FAILED at entry {position}: {problem}.")?;
        }
        if let Some(difference) = &self.meters_differ {
            writeln!(f, "FAILED: the stored meters are not the journal's sum: {difference}.")?;
        }
        let Some(head) = &self.head else {
            return f.write_str("Keep this copy as it is, and verify the other nodes and backups.");
        };
        writeln!(f, "All {} entries are sound, and the meters are their sum.", self.entries)?;
        if self.partly_checked > 0 {
            let count = self.partly_checked;
            writeln!(f, "In {count} of them, some figures were checked for consistency only.")?;
        }
        writeln!(f, "\nHead: {head}")?;
        f.write_str("Keep it outside the cluster, and give it to --expect next time.")
    }
}
