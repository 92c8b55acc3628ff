use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

use rocksdb::{
    BlockBasedIndexType, BlockBasedOptions, DEFAULT_COLUMN_FAMILY_NAME, IteratorMode, WriteBatch,
};
use tempfile::TempDir;

use super::*;

const BLOCK_BYTES: usize = 32 << 10;

fn schema() -> Schema {
    let mut table = BlockBasedOptions::default();
    table.set_cache_index_and_filter_blocks(true);
    table.set_index_type(BlockBasedIndexType::TwoLevelIndexSearch);
    table.set_bloom_filter(10.0, false);
    table.set_partition_filters(true);
    let mut options = options();
    options.create_if_missing(true);
    options.set_block_based_table_factory(&table);
    Schema { families: vec![(DEFAULT_COLUMN_FAMILY_NAME, options.clone())], options }
}

/// One row a write, each of so many bytes and synced or not. Returns where each begins in the log.
fn written(writes: &[(usize, bool)]) -> (TempDir, Vec<usize>) {
    let dir = TempDir::new().unwrap();
    let (db, witness) = schema().open_witnessed(dir.path()).unwrap();
    let write = |(key, &(bytes, sync)): (usize, &(usize, bool))| {
        let (start, mut batch) =
            (fs::read(file(dir.path(), "log")).unwrap().len(), WriteBatch::new());
        batch.put(key.to_be_bytes(), vec![7; bytes]);
        witness.write(&db, batch, sync).unwrap();
        start
    };
    let starts = writes.iter().enumerate().map(write).collect();
    (dir, starts)
}

fn file(dir: &Path, extension: &str) -> PathBuf {
    files_in(dir, extension).unwrap().into_iter().max().unwrap()
}

fn manifest(dir: &Path) -> PathBuf {
    super::manifest(dir).unwrap()
}

fn change(path: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(path).unwrap();
    change(&mut bytes);
    fs::write(path, bytes).unwrap();
}

fn rows(dir: &Path) -> io::Result<usize> {
    Ok(schema().open_witnessed(dir)?.0.iterator(IteratorMode::Start).count())
}

#[test]
fn nothing_that_lies_behind_the_last_sync_keeps_a_database_shut() {
    type Tail = fn(&[u8]) -> Vec<u8>;
    let tails: [Tail; 6] = [
        |_| vec![5; 70_000],
        |record| [&record[..9], &[0; 4_096]].concat(),
        |record| record[..3].to_vec(),
        |_| vec![0; 70_000],
        |_| vec![0xff; 70_000],
        |record| [&record[..7], &[0x55; 40_000]].concat(),
    ];
    for (number, tail) in tails.iter().enumerate() {
        for torn in [|dir: &Path| file(dir, "log"), manifest] {
            let (dir, _) = written(&[(100, true); 3]);
            change(&torn(dir.path()), |bytes| bytes.extend(tail(bytes)));
            for _ in 0..2 {
                assert_eq!(rows(dir.path()).unwrap(), 3, "tail {number}");
            }
        }
    }
}

#[test]
fn an_unsynced_block_that_survives_without_the_one_before_is_dropped() {
    let overhead = written(&[(200, true), (0, false)]).1[1] - 200;
    let filling = BLOCK_BYTES - 2 * overhead - 200 - 1;
    let (dir, starts) = written(&[(200, true), (filling, false), (200, false)]);
    assert_eq!(starts[2], BLOCK_BYTES);
    change(&file(dir.path(), "log"), |bytes| bytes[starts[1]..starts[2]].fill(0));
    assert_eq!(rows(dir.path()).unwrap(), 1);
}

#[test]
fn damage_to_a_synced_write_is_refused_and_left_as_it_is_though_the_witness_lags() {
    for offset in [0, 4, 5, 6, 30] {
        for lags in [false, true] {
            let (dir, starts) = written(&[(100, true), (100, true), (100, false)]);
            let flip =
                || change(&file(dir.path(), "log"), |bytes| bytes[starts[1] + offset] ^= 0x40);
            flip();
            if lags {
                fs::write(dir.path().join("synced"), "").unwrap();
            }
            for _ in 0..2 {
                assert!(is_damage(&rows(dir.path()).unwrap_err()), "byte {offset}");
            }
            flip();
            assert_eq!(rows(dir.path()).unwrap(), 3, "byte {offset}");
        }
    }
}

fn copy_files(from: &Path, to: &Path) {
    for file in fs::read_dir(from).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), to.join(file.file_name())).unwrap();
    }
}

/// Three rows, an open, and then a row and a flush for each `true`, or a row alone. It calls
/// `before_flush` each time.
fn flushed(steps: &[bool], mut before_flush: impl FnMut(&Path)) -> TempDir {
    let (dir, _) = written(&[(100, true); 3]);
    let (db, witness) = schema().open_witnessed(dir.path()).unwrap();
    for (step, &flush) in steps.iter().enumerate() {
        let mut batch = WriteBatch::new();
        batch.put(format!("step {step}"), "row");
        witness.write(&db, batch, true).unwrap();
        if flush {
            before_flush(dir.path());
            db.flush().unwrap();
        }
    }
    dir
}

#[test]
fn a_manifest_is_not_cut_short_at_the_cost_of_a_synced_write() {
    for steps in [&[false][..], &[true], &[true, false], &[true, true, false]] {
        let dir = flushed(steps, |_| {});
        let bytes = fs::read(manifest(dir.path())).unwrap();
        let next = |at: &usize| {
            Some(at + 7 + usize::from(u16::from_le_bytes(*bytes.get(at + 4..)?.first_chunk()?)))
        };
        let clean_cuts = std::iter::successors(Some(0), next).map(|at| (at, 0));
        let tears = (bytes.len() - 150..bytes.len()).step_by(10).map(|at| (at, bytes.len() - at));
        let outcomes = clean_cuts.chain(tears).map(|(at, junk)| {
            let copy = TempDir::new().unwrap();
            copy_files(dir.path(), copy.path());
            change(&manifest(copy.path()), |bytes| drop(bytes.splice(at.., vec![0xff; junk])));
            rows(copy.path()).map_err(|error| is_damage(&error))
        });
        let (outcomes, whole): (Vec<_>, _) = (outcomes.collect(), Ok(3 + steps.len()));
        assert!(
            outcomes.iter().all(|it| [whole, Err(true)].contains(it)),
            "{steps:?} {outcomes:?}"
        );
        assert!(outcomes.contains(&Err(true)), "{steps:?}");
    }
}

/// RocksDB reads a record of some types for ever, and skips one of zeros without a word.
#[test]
fn a_record_of_any_wrong_type_is_refused_in_bounded_time() {
    let (done, outcome) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let (dir, starts) = written(&[(100, true); 3]);
        let bytes = fs::read(manifest(dir.path())).unwrap();
        let second = 7 + usize::from(u16::from_le_bytes([bytes[4], bytes[5]]));
        for (path, at) in [(file(dir.path(), "log"), starts[1]), (manifest(dir.path()), second)] {
            for kind in (0..=12).chain(129..=132).filter(|kind| *kind != 1) {
                let copy = TempDir::new().unwrap();
                copy_files(dir.path(), copy.path());
                let header =
                    |bytes: &mut Vec<u8>| bytes[at + 4..at + 7].copy_from_slice(&[0, 0, kind]);
                change(&copy.path().join(path.file_name().unwrap()), header);
                let verified = schema().verify(copy.path(), &mut unpaced);
                assert!(is_damage(&verified.unwrap_err()), "{path:?} {kind}");
                assert!(is_damage(&rows(copy.path()).unwrap_err()), "{path:?} {kind}");
            }
        }
        done.send(()).unwrap();
    });
    outcome.recv_timeout(std::time::Duration::from_secs(120)).unwrap();
}

/// As when the last release, which notes nothing, is killed during a compaction.
#[test]
fn a_leftover_table_is_no_damage_whoever_opened_the_folder_last() {
    for notes in [true, false] {
        let dir = flushed(&[false], |_| {});
        if !notes {
            drop(rocksdb::DB::open(&schema().options, dir.path()).unwrap());
        }
        fs::copy(file(dir.path(), "sst"), dir.path().join("000099.sst")).unwrap();
        assert_eq!(rows(dir.path()).unwrap(), 4, "{notes}");
    }
}

#[test]
fn a_flush_whose_record_was_torn_loses_nothing() {
    for steps in [&[true, false][..], &[true, true, false]] {
        let (retired, mut synced) = (TempDir::new().unwrap(), 0);
        let dir = flushed(steps, |dir| {
            synced = fs::read(manifest(dir)).unwrap().len();
            fs::write(retired.path().join("name"), file(dir, "log").to_str().unwrap()).unwrap();
            fs::copy(file(dir, "log"), retired.path().join("bytes")).unwrap();
        });
        // Until the record is synced, the write-ahead file stays.
        let name = fs::read_to_string(retired.path().join("name")).unwrap();
        fs::copy(retired.path().join("bytes"), name).unwrap();
        change(&manifest(dir.path()), |bytes| bytes[synced + 9..].fill(0));
        assert_eq!(rows(dir.path()).unwrap(), 3 + steps.len(), "{steps:?}");
    }
}

#[test]
fn a_flipped_bit_anywhere_in_a_table_is_found() {
    let (dir, _) = written(&[(10, true); 20]);
    assert_eq!(rows(dir.path()).unwrap(), 20);
    let table = file(dir.path(), "sst");
    let unnoticed = (0..fs::read(&table).unwrap().len()).filter(|&at| {
        change(&table, |bytes| bytes[at] ^= 1);
        let found = schema().verify(dir.path(), &mut unpaced).is_err_and(|error| is_damage(&error));
        change(&table, |bytes| bytes[at] ^= 1);
        !found
    });
    assert_eq!(unnoticed.collect::<Vec<_>>(), [0; 0]);
    schema().verify_on_disk(dir.path(), &mut unpaced).unwrap();
    fs::remove_file(table).unwrap();
    assert!(is_damage(&schema().verify(dir.path(), &mut unpaced).unwrap_err()));
}

#[test]
fn a_folder_that_is_taken_away_is_missed() {
    let takings: [fn(&Path); 3] = [
        |dir| fs::remove_dir_all(dir).unwrap(),
        |dir| fs::rename(dir, dir.with_extension("old")).unwrap(),
        |dir| fs::remove_file(file(dir, "log")).unwrap(),
    ];
    for take in takings {
        let parent = TempDir::new().unwrap();
        let dir = parent.path().join("log");
        let (_db, witness) = schema().open_witnessed(&dir).unwrap();
        witness.require_in_place().unwrap();
        take(&dir);
        assert!(witness.require_in_place().unwrap_err().to_string().contains("deleted or moved"));
    }
}

#[test]
fn a_scrub_believes_damage_that_it_finds_twice_running() {
    let (scrub, passes) = (Scrub::default(), Cell::new(0));
    scrub.hurry();
    let found = scrub.run(|pace| {
        pace()?;
        match passes.replace(passes.get() + 1) {
            0 => Err(damage("once")),
            1 => {
                scrub.stop();
                Ok(())
            }
            _ => unreachable!(),
        }
    });
    assert!(found.is_none() && passes.get() == 2);

    let scrub = Scrub::default();
    scrub.hurry();
    assert_eq!(scrub.run(|_| Err(damage("always"))).unwrap().to_string(), "always");
    assert_eq!(scrub.passed_at(), None);
}
