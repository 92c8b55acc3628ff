//! A card's token is never written down.

use std::path::{Path, PathBuf};

use pitlink_harness::Casino;
use pitlink_ledger::{Code, Refusal, Verdict};
use pitlink_miniature::ledger::parse;
use pitlink_proto::CardToken;

fn files_holding(folder: &Path, wanted: &[u8]) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(files_holding(&path, wanted));
        } else if path.is_file() {
            let bytes = std::fs::read(&path).unwrap();
            found.extend(bytes.windows(wanted.len()).any(|part| part == wanted).then_some(path));
        }
    }
    found
}

#[tokio::test]
async fn no_token_reaches_a_log_the_raft_log_an_outbox_or_a_backup() {
    let mut casino = Casino::open().await;
    let (table, seat, stranger) = (parse("S1"), parse("1"), CardToken::generate());
    let console = casino.console(&table).unwrap();
    casino.play("S1 start 1\nS1 hit 1 three-sevens-suited").await;
    let wrong = console.decide(&table, seat, Verdict::Confirm, &stranger).await.unwrap_err();
    assert_eq!(wrong.downcast::<Refusal>().unwrap().code, Code::CardUnknown);
    casino.play("S1 cut").await;
    console.decide(&table, seat, Verdict::Confirm, &casino.supervisor).await.unwrap_err();
    casino.play("S1 heal\nS1 confirm 1\nS1 end").await;
    casino.run("back-out 1 --reason plainly-stored").await.ok();
    casino.run("backup evening.backup").await.ok();
    let swipes = casino.run("report exceptions --from 2025-01-01 --kind wrong-swipe").await.ok();
    assert_eq!(swipes["rows"][0]["origin"], "pit south-1");
    casino.shut_down().await.unwrap();

    let holding = |wanted: &[u8]| files_holding(casino.layout.dir(), wanted);
    for token in [&casino.supervisor, &casino.executive, &stranger] {
        assert_eq!(holding(token.expose().as_bytes()), [] as [PathBuf; 0]);
    }
    // The search does see into those files: what travels beside a token is there in the clear.
    let digests = holding(&stranger.digest(&parse("local")).0);
    assert!(digests.len() >= 2, "a quorum's Raft logs should hold the digest: {digests:?}");
    assert!(holding(b"plainly-stored").iter().any(|path| path.ends_with("evening.backup")));
    let named = |path: &PathBuf, part: &str| path.to_string_lossy().contains(part);
    assert!(holding(b"blazing").iter().any(|path| named(path, "south-1")), "the outbox");
    assert!(holding(b"INFO").iter().any(|path| named(path, "south-1")), "the agent's log");
}
