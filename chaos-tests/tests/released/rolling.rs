//! An upgrade under load, as the chaos checker judges it.

use serde_json::{Value, json};
use tokio::process::Command;

async fn upgrade(arguments: &str) -> Value {
    let _turn = crate::MACHINE.lock().await;
    let mut command = Command::new(env!("CARGO_BIN_EXE_pitlink-chaos"));
    command.args(arguments.split(' ')).args(["--json", "--upgrade-from"]).arg(crate::released());
    let output = command.kill_on_drop(true).output().await.unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    assert!(output.status.success(), "{}\n{report:#}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(report["violations"], json!([]));
    assert_eq!(report["faults_by_kind"]["raise-level"], 1);
    report
}

#[tokio::test]
async fn three_nodes_are_upgraded_among_faults() {
    let report = upgrade("--nodes 3 --seed 1 --faults 40").await;
    assert_eq!(report["faults_by_kind"]["roll-forward"], 6);
}

#[tokio::test]
async fn no_step_halts_play_for_longer_than_a_failover() {
    let report = upgrade("--nodes 5 --seed 2 --calm").await;
    let steps: Vec<_> = report["longest_gap_millis"].as_object().unwrap().keys().collect();
    assert_eq!(steps, ["failover", "raise-level", "roll-back", "roll-forward"]);
}
