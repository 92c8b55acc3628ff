//! Where each row of the applied state lives. Numbers are big-endian, so that keys sort by them.

use pitlink_ledger::{EventId, HitId, RequestId, RoundNumber, TableName};

/// Rows that the ledger keeps in memory, and that are written over again and again.
pub(super) const HOT: &str = "hot";
/// In runs by position: the hash of the chain so far, then the encoded entry.
pub(super) const JOURNAL: &str = "journal";
/// Hits, past rounds, and the journal position of each event and request.
pub(super) const HISTORY: &str = "history";
pub(super) const FAMILIES: [&str; 3] = [HOT, JOURNAL, HISTORY];

pub(super) const APPLIED: &[u8] = b"applied";
pub(super) const HEAD: &[u8] = b"head";
pub(super) const LINEAGE: &[u8] = b"lineage";
pub(super) const MEMBERSHIP: &[u8] = b"membership";
/// These two from format 2.
pub(super) const REGIME: &[u8] = b"regime";
pub(super) const SUPPLEMENT: &[u8] = b"supplement";
pub(super) const LINKS: &[u8] = b"link/";
pub(super) const STAFF: &[u8] = b"staff/";
pub(super) const TABLES: &[u8] = b"table/";

pub(super) fn named(prefix: &[u8], name: &str) -> Vec<u8> {
    [prefix, name.as_bytes()].concat()
}

/// The prefix of the runs of an incarnation's events. No name holds a control character, so a zero
/// ends one.
pub(super) fn events(id: &EventId) -> Vec<u8> {
    [b"e", id.table.as_str().as_bytes(), b"\0", &id.incarnation.0.to_be_bytes()].concat()
}

pub(super) fn hit(id: HitId) -> Vec<u8> {
    [&b"h"[..], &id.0.to_be_bytes()].concat()
}

/// From format 2.
pub(super) fn hit_annex(id: HitId) -> Vec<u8> {
    [&b"a"[..], &id.0.to_be_bytes()].concat()
}

pub(super) fn request(id: RequestId) -> Vec<u8> {
    [&b"q"[..], &id.0.to_be_bytes()].concat()
}

/// The prefix of the runs of a table's past rounds.
pub(super) fn rounds(table: &TableName) -> Vec<u8> {
    [b"r", table.as_str().as_bytes(), b"\0"].concat()
}

pub(super) fn corrected_round(table: &TableName, number: RoundNumber) -> Vec<u8> {
    [b"c", table.as_str().as_bytes(), b"\0", &number.0.to_be_bytes()].concat()
}
