//! However a backup is damaged, it is refused as such or gives the books that it was taken of.

use std::fs;
use std::path::Path;

use pitlink_proto::pb;
use pitlink_proto::pb::backup_record::Kind;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use ring::digest::{SHA256, digest};
use tempfile::TempDir;

use super::log_file::{self, LogFile};
use super::{Backup, BackupError, file};
use crate::version::Format;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../ops/tests/recovery/fixtures");
const NAMES: [&str; 6] = ["", "..", "../CURRENT", "/tmp/x", "CURRENT", "999999.sst"];

#[derive(Clone, Debug)]
enum Harm {
    Flip(u8),
    Fill(u8, usize),
    Cut,
    Drop(usize),
    Insert(Vec<u8>),
}

fn harm() -> impl Strategy<Value = (Index, Harm)> {
    let harm = prop_oneof![
        3 => (0..8_u8).prop_map(Harm::Flip),
        1 => (select(vec![0, 0xff]), 1..600_usize).prop_map(|(byte, count)| Harm::Fill(byte, count)),
        1 => Just(Harm::Cut),
        1 => (1..60_usize).prop_map(Harm::Drop),
        1 => vec(any::<u8>(), 1..12).prop_map(Harm::Insert),
    ];
    (any::<Index>(), harm)
}

fn harmed(bytes: &[u8], (place, harm): &(Index, Harm)) -> Vec<u8> {
    let (mut bytes, at) = (bytes.to_vec(), place.index(bytes.len().max(1)));
    let end = |count: usize| bytes.len().min(at + count);
    match *harm {
        Harm::Flip(bit) => bytes.iter_mut().skip(at).take(1).for_each(|it| *it ^= 1 << bit),
        Harm::Fill(byte, count) => bytes.iter_mut().skip(at).take(count).for_each(|it| *it = byte),
        Harm::Cut => bytes.truncate(at),
        Harm::Drop(count) => drop(bytes.drain(at..end(count))),
        Harm::Insert(ref more) => drop(bytes.splice(at..at, more.iter().copied())),
    }
    bytes
}

fn fixture(format: u32) -> impl AsRef<Path> {
    format!("{FIXTURES}/format-{format}/backup")
}

fn sealed(body: Vec<u8>) -> Vec<u8> {
    [&body[..], digest(&SHA256, &body).as_ref()].concat()
}

/// As a node would have written it whose files were so, with every checksum of the backup's own.
fn repacked(format: u32, change: impl FnOnce(&mut Vec<pb::SnapshotChunk>)) -> Vec<u8> {
    let mut chunks = Vec::new();
    let keep = |chunk: &pb::SnapshotChunk| {
        chunks.push(chunk.clone());
        Ok(())
    };
    let info = file::read(fixture(format).as_ref(), keep).unwrap();
    change(&mut chunks);
    let mut body = file::beginning(&info, Format::known(format).unwrap());
    for chunk in chunks {
        let sha256 = digest(&SHA256, &chunk.data).as_ref().to_vec().into();
        body.extend(file::record(Kind::Chunk(pb::SnapshotChunk { sha256, ..chunk })));
    }
    sealed([body, file::record(Kind::End(Default::default()))].concat())
}

/// Whether it opens. If it does, it must be the fixture in all that counts.
fn opens(format: u32, bytes: &[u8]) -> bool {
    let dir = TempDir::new().unwrap();
    let path = dir.path().join("backup");
    fs::write(&path, bytes).unwrap();
    match Backup::open(&path).and_then(|it| it.verify_chain(|_| {}).map(|()| it)) {
        Ok(backup) => {
            let sound = Backup::open(fixture(format).as_ref()).unwrap();
            assert_eq!(format!("{:?}", backup.ledger()), format!("{:?}", sound.ledger()));
            assert_eq!(backup.hits(None, 1_000), sound.hits(None, 1_000));
            true
        }
        Err(error @ BackupError::Io { .. }) => panic!("the machine is blamed: {error}"),
        Err(_) => false,
    }
}

#[test]
fn a_backup_that_is_only_repacked_opens() {
    assert!([1, 2].into_iter().all(|format| opens(format, &repacked(format, |_| {}))));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(5),
        ..Default::default()
    })]

    #[test]
    fn in_the_file(format in 1..=2_u32, harm in harm()) {
        let sound = fs::read(fixture(format)).unwrap();
        let bytes = harmed(&sound, &harm);
        prop_assert_eq!(opens(format, &bytes), bytes == sound);
        opens(format, &sealed(harmed(&sound[..sound.len() - 32], &harm)));
    }

    #[test]
    fn in_the_state_before_it_was_packed(format in 1..=2_u32, which: Index, harm in harm()) {
        opens(format, &repacked(format, |chunks| {
            let chunk = which.get_mut(chunks);
            chunk.data = harmed(&chunk.data, &harm).into();
        }));
    }

    #[test]
    fn in_the_list_of_files(
        format in 1..=2_u32,
        which: Index,
        name in select(&NAMES[..]),
        way in 0..4,
    ) {
        opens(format, &repacked(format, |chunks| {
            let at = which.index(chunks.len());
            match way {
                0 => chunks[at].file = name.to_owned(),
                1 => chunks[at].offset = u64::MAX,
                2 => chunks.push(chunks[at].clone()),
                _ => drop(chunks.remove(at)),
            }
        }));
    }

    /// A record that is cut out whole shows only in the replay, by its entries' numbers.
    #[test]
    fn in_a_followed_log_yields_only_what_was_written(harm in harm()) {
        let dir = TempDir::new().unwrap();
        let (path, mut read) = (dir.path().join("log"), Vec::new());
        let record = |at| pb::FollowLogResponse {
            at,
            reached: (at % 3 == 0).then(Default::default),
            ..Default::default()
        };
        let (written, mut log): (Vec<_>, _) = ((1..9).map(record).collect(), LogFile::create(&path)?);
        written.iter().try_for_each(|record| log.append(record))?;
        fs::write(&path, harmed(&fs::read(&path)?, &harm))?;
        let outcome = log_file::read(&path, u64::MAX, |record| {
            read.push(record);
            Ok(())
        });
        let mut rest = written.iter();
        prop_assert!(read.iter().all(|record| rest.any(|it| it == record)), "{read:?}");
        prop_assert!(!matches!(outcome, Err(BackupError::Io { .. })), "the machine is blamed");
    }
}
