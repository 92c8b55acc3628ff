//! The journal's hash chain. Two nodes with the same head have the same journal, byte for byte.

use std::fmt;
use std::ops::Range;

use pitlink_ledger::{Entry, Hit, HitAnnex, HitId, Ledger, Position};
use ring::digest::{Context, SHA256};

use crate::{Malformed, Record};

/// SHA-256 of the hash before and an entry's bytes. Before the first entry it is all zeros.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct JournalHash(pub [u8; 32]);

impl JournalHash {
    #[must_use]
    pub fn followed_by(&self, entry_bytes: &[u8]) -> JournalHash {
        let mut context = Context::new(&SHA256);
        context.update(&self.0);
        context.update(entry_bytes);
        JournalHash(context.finish().as_ref().try_into().expect("SHA-256 gives 32 bytes"))
    }
}

impl TryFrom<&[u8]> for JournalHash {
    type Error = Malformed;

    fn try_from(bytes: &[u8]) -> Result<JournalHash, Malformed> {
        bytes.try_into().map(JournalHash).map_err(|_| Malformed::new("a hash is 32 bytes"))
    }
}

impl fmt::Display for JournalHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

impl fmt::Debug for JournalHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JournalRow {
    pub entry: Entry,
    /// The entry as it was stored and hashed.
    pub bytes: Vec<u8>,
    /// The chain up to and including this entry.
    pub hash: JournalHash,
}

impl JournalRow {
    /// A stored row is the hash, then the entry.
    pub fn decode(row: &[u8]) -> Result<JournalRow, Malformed> {
        let (hash, bytes) =
            row.split_first_chunk().ok_or_else(|| Malformed::new("it is cut short"))?;
        Ok(JournalRow {
            entry: Entry::from_bytes(bytes)?,
            bytes: bytes.to_vec(),
            hash: JournalHash(*hash),
        })
    }
}

/// An entry that a copy of the journal should have, and cannot give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnreadableEntry {
    pub position: Position,
    pub cause: String,
}

/// A whole journal on this machine, with the state that it ends in: a backup. Through this the
/// books read one without knowing how it is stored. Every method blocks.
pub trait JournalCopy {
    /// Trouble with the copy, which says nothing of the journal in it.
    type Error: std::error::Error + Send + Sync + 'static;

    fn closing_ledger(&self) -> &Ledger;

    /// Oldest first, and perhaps fewer than `limit`. A page stops before an unreadable entry, unless
    /// it would begin with it.
    fn journal_page(
        &self,
        from: Position,
        limit: usize,
    ) -> Result<Result<Vec<JournalRow>, UnreadableEntry>, Self::Error>;

    /// Newest first.
    fn hits_before(&self, before: HitId, limit: usize) -> Result<Vec<Hit>, Self::Error>;

    /// Of those of these hits that have one. Level 0 has none.
    fn hit_annexes(&self, _: Range<HitId>) -> Result<Vec<HitAnnex>, Self::Error> {
        Ok(Vec::new())
    }
}
