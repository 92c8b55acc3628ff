//! The outbox on a real disk.

use std::fs;
use std::path::{Path, PathBuf};

use pitlink_ledger::{Operation, RoundNumber};
use pitlink_miniature::pits::{Casino, parse};
use pitlink_table_agent::outbox::{Outbox, Trouble};
use pitlink_table_agent::pit::Stored;
use tempfile::TempDir;

use crate::driver::{Driver, confirm};

fn open(dir: &Path) -> Result<(Outbox, Stored), Trouble> {
    Outbox::open(dir, &parse("casino"), &parse("north")).map_err(|error| error.trouble)
}

fn log_in(dir: &Path) -> PathBuf {
    let files = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|file| file.extension().is_some_and(|it| it == "log")).max().unwrap()
}

/// An outbox of three synced writes and then an unsynced one, and where each write begins.
fn written() -> (TempDir, Vec<usize>) {
    let dir = tempfile::tempdir().unwrap();
    let (mut outbox, _) = open(dir.path()).unwrap();
    let (casino, mut north) = (Casino::open(), Driver::new("north"));
    north.hear(&casino);
    let mut starts = Vec::new();
    for line in ["N2 start 1", "N2 hit 1 one-seven", "N2 end", ""] {
        match line {
            "" => north.hear(&casino),
            line => north.play(line),
        }
        starts.push(fs::read(log_in(dir.path())).unwrap().len());
        outbox.write(&north.pit.take_changes()).unwrap();
    }
    (dir, starts)
}

fn tamper(dir: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(log_in(dir)).unwrap();
    change(&mut bytes);
    fs::write(log_in(dir), bytes).unwrap();
}

#[test]
fn every_kind_of_row_comes_back_and_a_rewrite_replaces_them_all() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 2; N2 hit 2 three-sevens-suited 7d 7d 7d; N1 start 1");
    north.settle(casino);
    north.swipe(casino, "N2", confirm("2")).unwrap();
    north.play("N1 end");
    casino.operate(Operation::Void { table: parse("N1"), round: RoundNumber(1) });
    north.settle(casino);
    north.pit.cut_off();
    north.play("N2 end; N2 start 1");
    north.hear(casino);
    north.save();
    let memos = &north.disk.memos;
    assert!(memos["N2"].outage.is_some() && memos["N2"].awards.len() == 1);
    assert_eq!((memos["N1"].notices.len(), north.disk.events.len()), (1, 2));

    let dir = tempfile::tempdir().unwrap();
    open(dir.path()).unwrap().0.write(&north.pit.snapshot()).unwrap();
    let (mut outbox, stored) = open(dir.path()).unwrap();
    assert_eq!(stored, north.disk);

    outbox.rewrite(&Driver::new("north").pit.snapshot()).unwrap();
    drop(outbox);
    assert_eq!(open(dir.path()).unwrap().1, Stored::default());
}

#[test]
fn an_outbox_serves_one_agent_of_one_pit() {
    let dir = tempfile::tempdir().unwrap();
    let first = open(dir.path()).unwrap();
    assert_eq!(open(dir.path()).err(), Some(Trouble::InUse));
    drop(first);
    for (cluster, pit) in [("casino", "south"), ("other", "north")] {
        let error = Outbox::open(dir.path(), &parse(cluster), &parse(pit)).err().unwrap();
        assert!(error.to_string().contains("belongs to pit north of cluster casino"), "{error}");
    }
}

#[test]
fn a_torn_tail_loses_no_event() {
    for kept_bytes in [3, 12] {
        let (dir, starts) = written();
        tamper(dir.path(), |log| log.truncate(starts[3] + kept_bytes));
        assert_eq!(open(dir.path()).unwrap().1.events.len(), 3);
    }
}

#[test]
fn damage_in_the_middle_of_the_log_fails_every_open() {
    // A record begins with four bytes of checksum, two of length and one of type.
    for offset in [0, 4, 5, 6, 30] {
        let (dir, starts) = written();
        tamper(dir.path(), |log| log[starts[1] + offset] ^= 0x40);
        for _ in 0..2 {
            let trouble = open(dir.path()).err();
            assert!(matches!(trouble, Some(Trouble::Damaged(_))), "byte {offset}: {trouble:?}");
        }
    }
}

#[test]
fn a_missing_log_is_not_taken_for_an_empty_outbox() {
    let (dir, _) = written();
    fs::remove_file(log_in(dir.path())).unwrap();
    assert!(matches!(open(dir.path()).err(), Some(Trouble::Damaged(_))));
}
