//! Bounded runs of the command itself.

use std::path::Path;

use serde_json::Value;
use tokio::process::Command;

use crate::story::{CENT, story};

async fn chaos(arguments: &str, path: &Path) -> (Option<i32>, Value, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pitlink-chaos"));
    command.arg("--json").args(arguments.split(' ')).arg(path).kill_on_drop(true);
    let output = command.output().await.unwrap();
    let report = serde_json::from_slice(&output.stdout).unwrap_or_default();
    (output.status.code(), report, String::from_utf8_lossy(&output.stderr).into_owned())
}

async fn survives(nodes: &str, seed: u64) {
    let _turn = crate::MACHINE.lock().await;
    let mut dir = tempfile::Builder::new().disable_cleanup(true).tempdir().unwrap();
    let arguments = format!("--nodes {nodes} --seed {seed} --faults 40 --dir");
    let (code, report, timeline) = chaos(&arguments, dir.path()).await;
    assert_eq!(code, Some(0), "{timeline}\n{report:#}");
    assert_eq!(report["violations"], Value::Array(Vec::new()));
    assert!(report["faults"].as_u64().unwrap() >= 40);
    assert!(report["acknowledged"].as_u64().unwrap() > 0);
    assert!(report["traffic"]["payments"].as_u64().unwrap() > 0);

    let (code, again, _) = chaos("--check", dir.path()).await;
    assert_eq!((code, &again["totals"]), (Some(0), &report["totals"]));
    dir.disable_cleanup(false);
}

#[tokio::test]
async fn three_nodes_survive() {
    survives("3", 1).await;
}

#[tokio::test]
async fn five_nodes_survive() {
    survives("5", 2).await;
}

#[tokio::test]
async fn a_violation_exits_with_1() {
    let (file, mut history) = (tempfile::NamedTempFile::new().unwrap(), story());
    history.namings[0].amount += CENT;
    history.write(file.path()).unwrap();
    let (code, report, _) = chaos("--check", file.path()).await;
    assert_eq!((code, &report["violations"][0]["property"]), (Some(1), &"payable-is-final".into()));
}

#[tokio::test]
async fn bad_input_is_explained() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::write(dir.path().join("history.json"), "{}").unwrap();
    for (arguments, expected, words) in [
        ("--check", 1, "is not the history.json of a run"),
        ("--dir", 1, "is not empty"),
        ("--binary", 1, "is no file"),
        ("--nodes 4 --dir", 2, "possible values: 3, 5"),
    ] {
        let (code, _, said) = chaos(arguments, dir.path()).await;
        assert!(code == Some(expected) && said.contains(words), "{arguments}: {code:?} {said}");
    }
}
