//! The demo tells its whole story, and leaves nothing running.

use std::path::Path;
use std::process::Stdio;

use pitlink::local::{Console, PATIENCE, until};
use pitlink_harness::{binary, run};
use pitlink_ledger::Verdict;
use pitlink_proto::CardToken;
use pitlink_rules::{Hand, Money};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tokio::io::AsyncReadExt;
use tokio::process::{Child, Command};

/// How many processes have this folder on their command line.
fn processes_in(dir: &Path) -> usize {
    let commands = std::fs::read_dir("/proc").unwrap().flatten();
    let commands =
        commands.filter_map(|process| std::fs::read(process.path().join("cmdline")).ok());
    commands.filter(|line| String::from_utf8_lossy(line).contains(dir.to_str().unwrap())).count()
}

fn endless_demo(dir: &Path) -> Child {
    let mut command = Command::new(binary().unwrap());
    command.args(["demo", "--json", "--dir"]).arg(dir).kill_on_drop(true);
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// What the demo says next, up to and including `words`.
async fn hear(demo: &mut Child, words: &str) -> String {
    let mut said = String::new();
    while !said.ends_with(words) {
        let next = demo.stderr.as_mut().unwrap().read_u8();
        let byte = tokio::time::timeout(PATIENCE, next).await.unwrap();
        said.push(byte.unwrap_or_else(|_| panic!("the demo ended early: {said}")).into());
    }
    said
}

#[tokio::test]
async fn the_whole_story_ends_in_balanced_books_at_ctrl_c() {
    let dir = tempfile::tempdir().unwrap();
    let mut demo = endless_demo(dir.path());
    let invitation = hear(&mut demo, "floor overview").await;
    let word_after = |label: &str| {
        invitation.split_once(label).unwrap().1.split_whitespace().next().unwrap().to_owned()
    };
    let address = word_after("your console").split('/').nth(2).unwrap().parse().unwrap();
    let card = CardToken::new(&word_after("supervisor card")).unwrap();
    let office = word_after("back office");
    let (office, token) = office.split_once("/#token=").unwrap();
    let sign = word_after("a pit's sign").replace("/sign", "/v1/sign");
    for url in [format!("{office}/v1/office"), sign] {
        let mut curl = tokio::process::Command::new("curl");
        let authorization = format!("Authorization: Bearer {token}");
        curl.args(["--fail", "--noproxy", "*", "--max-time", "60", "-H", &authorization, &url]);
        pitlink_harness::succeed(&mut curl).await.unwrap();
    }

    // The visitor wins with the printed card, then walks away from an undecided hit.
    let (console, table, seat) =
        (Console::new(address), "V1".parse().unwrap(), "3".parse().unwrap());
    console.start(&table, &[seat]).await.unwrap();
    console.hit(&table, seat, Hand::ThreeSevensSuited, &[]).await.unwrap();
    until("the visitor's award", || async {
        let swiped = console.decide(&table, seat, Verdict::Confirm, &card).await;
        anyhow::ensure!(!console.table(&table).await?.awards.is_empty(), "{swiped:?}");
        Ok(())
    })
    .await
    .unwrap();
    console.end(&table).await.unwrap();
    console.start(&table, &[seat]).await.unwrap();
    console.hit(&table, seat, Hand::ThreeSevensSuited, &[]).await.unwrap();

    let story = hear(&mut demo, "until Ctrl-C").await;
    assert!(story.contains("Waiting for pit south-1, at most 9:"), "{story}");
    let paid = |seat: &str| -> Money {
        let after = story.split_once(&format!("pay seat {seat} ")).unwrap().1;
        after.split_once(", 100%").unwrap().0.parse().unwrap()
    };
    assert!(paid("3") > paid("5").times(10), "{story}");
    assert_eq!(processes_in(dir.path()), 7);
    kill_process(Pid::from_raw(demo.id().unwrap().try_into().unwrap()).unwrap(), Signal::INT)
        .unwrap();

    let output = tokio::time::timeout(PATIENCE, demo.wait_with_output()).await.unwrap().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && report["books_balance"] == true, "{report}");
    let count = |field: &str| report[field].as_u64().unwrap();
    assert!(count("wagers") > 4 && count("awards") >= 5 && count("failovers") == 1, "{report}");
    assert_eq!(
        (count("visitor_wagers"), report["visitor_awarded"].as_str()),
        (2, Some("77001.00"))
    );
    assert_eq!(processes_in(dir.path()), 0);
}

#[tokio::test]
async fn it_ends_by_itself_and_writes_over_nothing() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("operator"), "somebody's file").unwrap();
    let report = run(dir.path(), "demo --seconds 1 --dir .", "").await.ok();
    assert_eq!(report["books_balance"], true);
    assert!(dir.path().join("run-2/node-1").is_dir());
}

#[tokio::test]
async fn its_children_end_even_if_it_is_killed() {
    let dir = tempfile::tempdir().unwrap();
    let mut demo = endless_demo(dir.path());
    hear(&mut demo, "nodes are up").await;
    demo.kill().await.unwrap();
    until("the children to end", || async {
        anyhow::ensure!(processes_in(dir.path()) == 0, "some still run");
        Ok(())
    })
    .await
    .unwrap();
}
