//! Taking backups, and refusing files that are not whole.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::logs::{log_of, until_logged};
use pitlink_harness::{Ran, run};
use pitlink_ledger::{Account, Books, Fact, Operation, Position, Topic};
use pitlink_raft::{Backup, BackupError};
use tempfile::TempDir;

use crate::dealing::{commit, open};
use crate::fixtures::committed;

#[track_caller]
fn refused(ran: &Ran, words: &str) {
    assert!(ran.code == Some(1) && ran.stderr.contains(words), "no {words:?} in {ran:?}");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_backup_under_load_is_whole_private_and_on_record() {
    let (casino, done) = (open().await, AtomicBool::new(false));
    commit(&casino, "S1 start 1 2\nS1 end").await;
    let deal = async |round: &str| {
        let mut rounds = 0;
        while !done.load(Ordering::Relaxed) {
            commit(&casino, round).await;
            rounds += 1;
        }
        rounds
    };
    let back_up = async {
        let mut taken = Vec::new();
        for name in ["a.backup", "b.backup", "c.backup"] {
            let before = casino.books("blazing/main").await.wagers;
            taken.push((name, before, casino.run(&format!("backup {name} --timeout 60")).await));
        }
        done.store(true, Ordering::Relaxed);
        taken
    };
    let (north, south, taken) =
        tokio::join!(deal("N1 start 1 2 3\nN1 end"), deal("S1 start 4\nS1 end"), back_up);
    assert_eq!(casino.books("blazing/main").await.wagers, 2 + 3 * north + south);

    let mut notes = 0;
    for (earlier, (name, wagers_before, ran)) in taken.into_iter().enumerate() {
        let (report, path) = (ran.ok(), casino.layout.dir().join(name));
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
        let backup = Backup::open(&path).unwrap();
        backup.verify_chain(|_| {}).unwrap();
        assert_eq!(report["journal_hash"], backup.info().hash.to_string());

        // The hot state and the journal are of one moment, which is not before the command.
        let meter = backup.ledger().meter_readings().next().unwrap();
        let (mut posted, mut next) = (Books::default(), Position(1));
        notes = 0;
        while next <= backup.info().position {
            for entry in backup.journal(next, 100).unwrap().into_iter().map(|row| row.entry) {
                let own = entry.postings.iter();
                own.filter(|posting| posting.account == Account::Meter(meter.path.clone()))
                    .for_each(|posting| posted += posting.change);
                notes += usize::from(matches!(&entry.fact, Fact::Request(request)
                    if request.operation == Operation::Note(Topic::Backup)));
                next = entry.position.next();
            }
        }
        // The node notes each backup that it begins, and the command each that it has checked.
        assert_eq!((posted, notes), (meter.books, 2 * earlier + 1));
        assert!(posted.wagers >= wagers_before);
    }
    assert_eq!(notes, 5);

    let first = casino.layout.dir().join("a.backup");
    let bytes = fs::read(&first).unwrap();
    refused(&casino.run("backup a.backup").await, "never written over");
    assert_eq!(fs::read(&first).unwrap(), bytes);
    refused(
        &casino.run("backup d.backup --data-dir node-1/data").await,
        "in use by a running node",
    );
    let names = fs::read_dir(casino.layout.dir()).unwrap().map(|it| it.unwrap().file_name());
    let names: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
    assert!(!names.iter().any(|it| it.contains("partial") || it == "d.backup"), "{names:?}");
}

#[tokio::test]
async fn a_damaged_truncated_or_newer_backup_is_refused_by_name() {
    let (dir, good) = (TempDir::new().unwrap(), fs::read(committed().join("backup")).unwrap());
    let flipped = |at: usize| {
        let mut bytes = good.clone();
        bytes[at] ^= 1;
        bytes
    };
    let heading = b"pitlink backup format 1\n".len();
    for (bytes, words) in [
        (flipped(good.len() / 2), "is damaged"),
        (flipped(heading + 2), "is damaged"),
        (flipped(good.len() - 1), "does not match its checksum"),
        ([&good[..], b"more"].concat(), "goes on after its checksum"),
        (good[..good.len() / 2].to_vec(), "is truncated"),
        (good[..good.len() - 1].to_vec(), "is truncated"),
        (Vec::new(), "is truncated"),
        ([b"pitlink backup format 27\n", &good[heading..]].concat(), "is in backup format 27"),
        (b"[[link]]\n".to_vec(), "is not a Pitlink backup"),
    ] {
        fs::write(dir.path().join("bad"), bytes).unwrap();
        refused(&run(dir.path(), "restore bad --dir .", "").await, words);
    }
    refused(&run(dir.path(), "restore absent", "").await, "absent cannot be used");
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
}

#[tokio::test]
async fn an_altered_journal_is_refused_although_the_checksums_hold() {
    let (dir, position) = (TempDir::new().unwrap(), Position(4));
    let backup = Backup::open(&committed().join("backup")).unwrap();
    let [row, next] = &backup.journal(position, 2).unwrap()[..] else { panic!("too short") };
    backup.replace_journal_row(position, row.hash, &next.bytes).unwrap();
    backup.pack(&dir.path().join("altered")).unwrap();
    backup.replace_journal_row(position, row.hash, b"\xff").unwrap();
    backup.pack(&dir.path().join("garbled")).unwrap();

    let entry = "journal entry 4 of the backup is wrong";
    refused(&run(dir.path(), "restore altered", "").await, &format!("{entry}: it does not match"));
    refused(&run(dir.path(), "restore garbled", "").await, &format!("{entry}: it cannot be read"));
    let garbled = Backup::open(&dir.path().join("garbled")).unwrap();
    assert_eq!(garbled.journal(Position(1), 100).unwrap().len(), 3);
    assert!(
        matches!(garbled.journal(position, 1), Err(BackupError::Entry { position: at, .. }) if at == position)
    );
}

#[tokio::test]
async fn a_restore_needs_the_authority_and_never_writes_over_data() {
    let dir = TempDir::new().unwrap();
    fs::copy(committed().join("backup"), dir.path().join("old")).unwrap();
    let pitlink = async |arguments: &str| run(dir.path(), arguments, "").await;
    refused(&pitlink("restore old").await, "lacks the cluster's authority");
    pitlink("init --cluster local").await.ok();

    let ticket = dir.path().join("pitlink/node-3/data/ticket");
    let before = fs::read(&ticket).unwrap();
    refused(&pitlink("restore old --first-id 3").await, "never writes over data");
    assert_eq!(fs::read(&ticket).unwrap(), before);
    fs::remove_dir_all(dir.path().join("pitlink/node-1")).unwrap();
    refused(&pitlink("restore old --first-id 1").await, "node 1 was a member before");
    assert_eq!(
        pitlink("restore old --node a=127.0.0.1:1 --node b=127.0.0.1:2").await.code,
        Some(2)
    );

    assert_eq!(pitlink("restore old --dry-run").await.ok()["nodes"], serde_json::json!([]));
    let report = pitlink("restore old --node west=127.0.0.1:7404").await.ok();
    assert_eq!(report["nodes"], serde_json::json!(["pitlink/node-4/node.toml"]));
    assert_eq!(report["moved"], true);
}

#[tokio::test]
async fn a_node_that_has_lost_its_quorum_sends_no_backup_and_journals_none() {
    let casino = open().await;
    for node in casino.nodes.values() {
        until_logged(node, "in contact with a quorum").await.unwrap();
    }
    casino.cut(|_, _| true);
    for node in casino.nodes.values() {
        let lost = until("the node to miss its quorum", || async {
            let log = log_of(node);
            ensure!(
                log.rfind("lost contact with the") > log.rfind("in contact with a"),
                "it has one"
            );
            Ok(())
        });
        lost.await.unwrap();
    }
    let ran = casino.run("backup stale.backup --timeout 1").await;
    refused(&ran, "no node could send a backup");
    assert_eq!(ran.stderr.matches("[no-quorum]").count(), 3, "{ran:?}");
    assert_eq!(ran.stderr.matches("check that most nodes are up").count(), 3, "{ran:?}");
    assert!(!casino.layout.dir().join("stale.backup").exists());

    casino.network.heal();
    let journal = casino.run("audit journal --timeout 60").await.ok().to_string();
    assert!(journal.contains("supervisor") && !journal.contains("backup"), "{journal}");
}
