//! Runs: many consecutively numbered records in one row.
//!
//! RocksDB's cost is by the row, and a round makes five records. So the journal, a table's events
//! and its past rounds are stored in runs, each keyed by a prefix and the number of its first record.

use bytes::Bytes;
use pitlink_proto::Malformed;
use prost::Message;
use prost::encoding::{WireType, decode_varint, encode_key, encode_varint};

/// A run takes no further record once it is this large, so that reading one record stays cheap.
const RUN_BYTES: usize = 15 << 10;

/// What precedes each record's length.
const RECORD_KEY: u8 = 1 << 3 | WireType::LengthDelimited as u8;

#[derive(Message)]
struct Records {
    #[prost(bytes = "bytes", repeated, tag = "1")]
    records: Vec<Bytes>,
}

pub(super) fn key(prefix: &[u8], number: u64) -> Vec<u8> {
    [prefix, &number.to_be_bytes()].concat()
}

/// Adds a record of `length` bytes, which `write` appends.
pub(super) fn push(row: &mut Vec<u8>, length: usize, write: impl FnOnce(&mut Vec<u8>)) {
    encode_key(1, WireType::LengthDelimited, row);
    encode_varint(length as u64, row);
    write(row);
}

/// For a run that will soon be full, so that it is not copied again and again as it grows.
pub(super) fn make_room(row: &mut Vec<u8>) {
    row.reserve_exact((RUN_BYTES + 1_024).saturating_sub(row.len()));
}

pub(super) fn is_full(row: &[u8]) -> bool {
    row.len() >= RUN_BYTES
}

fn first(prefix: &[u8], key: &[u8]) -> Option<u64> {
    Some(u64::from_be_bytes(key.strip_prefix(prefix)?.try_into().ok()?))
}

/// One record of a row, if it is of this prefix's. It steps over the others without decoding them.
pub(super) fn find(
    prefix: &[u8],
    (key, mut row): (&[u8], &[u8]),
    number: u64,
) -> Result<Option<Bytes>, Malformed> {
    let Some(mut ahead) = first(prefix, key).and_then(|first| number.checked_sub(first)) else {
        return Ok(None);
    };
    while let [RECORD_KEY, rest @ ..] = row {
        row = rest;
        let length = decode_varint(&mut row).map_err(Malformed::new)?;
        let parts = usize::try_from(length).ok().and_then(|length| row.split_at_checked(length));
        let Some((record, rest)) = parts else {
            return Err(Malformed::new("a record is cut short"));
        };
        if ahead == 0 {
            return Ok(Some(Bytes::copy_from_slice(record)));
        }
        (ahead, row) = (ahead - 1, rest);
    }
    if row.is_empty() {
        Ok(None)
    } else {
        Err(Malformed::new("it holds something that is no record"))
    }
}

pub(super) struct Run {
    pub first: u64,
    pub records: Vec<Bytes>,
}

impl Run {
    /// `None` if the row is not one of this prefix's.
    pub fn read(prefix: &[u8], key: &[u8], row: &[u8]) -> Result<Option<Run>, Malformed> {
        let Some(first) = first(prefix, key) else { return Ok(None) };
        let Records { records } =
            Records::decode(Bytes::copy_from_slice(row)).map_err(Malformed::new)?;
        Ok(Some(Run { first, records }))
    }

    pub fn record(&mut self, number: u64) -> Option<&mut Bytes> {
        self.records.get_mut(usize::try_from(number.checked_sub(self.first)?).ok()?)
    }

    pub fn into_row(self) -> Vec<u8> {
        Records { records: self.records }.encode_to_vec()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_record_is_found_as_the_whole_run_has_it() {
        let records = [vec![1; 8], vec![], vec![RECORD_KEY; 300]].map(Bytes::from).to_vec();
        let (key, row) = (key(b"e", 5), Run { first: 5, records: records.clone() }.into_row());
        let found: Vec<_> =
            (4..9).map(|number| find(b"e", (&key, &row), number).unwrap()).collect();
        let expected = [None].into_iter().chain(records.into_iter().map(Some)).chain([None]);
        assert_eq!(found, expected.collect::<Vec<_>>());
        assert_eq!(find(b"r", (&key, &row), 5).unwrap(), None);
        assert!(find(b"e", (&key, &row[..row.len() - 1]), 7).is_err());
        assert!(find(b"e", (&key, &[0xff]), 5).is_err());
    }
}
