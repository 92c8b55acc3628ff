//! The journal as it is stored, and copies of it.

use std::ops::Range;

use pitlink_ledger::{Entry, Hit, HitAnnex, HitId, Ledger, Position};

use crate::{JournalHash, Malformed, Record};

impl TryFrom<&[u8]> for JournalHash {
    type Error = Malformed;

    fn try_from(bytes: &[u8]) -> Result<JournalHash, Malformed> {
        bytes.try_into().map(JournalHash).map_err(|_| Malformed::new("a hash is 32 bytes"))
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
