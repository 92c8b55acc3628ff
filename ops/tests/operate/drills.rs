//! Drills: those that run, those that are refused, and one that nobody stays to end.

use std::process::Stdio;
use std::time::Duration;

use pitlink::client::ClientConfig;
use pitlink::commands::operate::admin::{Admin, request_id};
use pitlink::local::PATIENCE;
use pitlink_harness::{Casino, binary};
use pitlink_ledger::{NodeId, Topic};
use pitlink_proto::pb;
use serde_json::{Value, json};

use crate::load::Load;
use crate::operator::{
    all_well, list, notes, ok, open, open_at, refused, run, status_when, survivable_sites,
};

fn read_report(casino: &Casino, file: &str) -> Value {
    serde_json::from_slice(&std::fs::read(casino.layout.dir().join(file)).unwrap()).unwrap()
}

fn dark_nodes(status: &Value) -> Vec<u64> {
    let dark = list(&status["nodes"]).iter().filter(|node| !node["dark_millis"].is_null());
    dark.map(|node| node["id"].as_u64().unwrap()).collect()
}

async fn assert_passed(casino: &Casino, report: &Value) {
    assert!(report["passed"] == true && report["reads"].as_u64() > Some(1), "{report}");
    assert_eq!(read_report(casino, report["file"].as_str().unwrap()), *report);
    let verdict = format!("operator: Drill of {} passed.", report["drill"].as_str().unwrap());
    assert!(notes(casino, Topic::Drill).await.last().unwrap().starts_with(&verdict));
}

/// Asks a node directly, without the command's own checks.
async fn go_dark(casino: &Casino, node: usize, out: &[u64], seconds: u32) -> Result<(), String> {
    let nodes = vec![casino.members[node - 1].address.clone()];
    let config = ClientConfig { nodes, ..ClientConfig::read(&casino.client_config).unwrap() };
    let request = &pb::GoDarkRequest { request_id: request_id(), nodes: out.to_vec(), seconds };
    let admin = Admin::new(&config, PATIENCE).unwrap();
    let gone = admin.call(|mut node| async move { node.go_dark(request.clone()).await }).await;
    gone.map(drop).map_err(|error| error.to_string())
}

#[tokio::test]
async fn drilling_the_leader() {
    let casino = open().await;
    let load = Load::start(&casino);
    load.flows(&casino).await;
    let report = ok(&casino, "drill leader").await;
    assert_passed(&casino, &report).await;
    assert_eq!(notes(&casino, Topic::Membership).await.len(), 1);

    all_well(&casino).await;
    let strict = run(&casino, "drill leader --gap-limit-millis 0 --report strict.json").await;
    assert_eq!((strict.code, &strict.json["passed"]), (Some(1), &json!(false)), "{strict:?}");
    assert!(notes(&casino, Topic::Drill).await.last().unwrap().contains("FAILED"));
    refused(&casino, "drill leader --report strict.json", "name a new file").await;
    load.finish(&casino).await;
}

#[tokio::test]
async fn drilling_a_node() {
    let casino = open().await;
    let load = Load::start(&casino);
    let leader = casino.leader().await.unwrap();
    // The second starts while the first one's claim would still stand, had it not been closed.
    for node in [leader.0, leader.0 % 3 + 1] {
        all_well(&casino).await;
        let report = ok(&casino, &format!("drill node {node} --seconds 10")).await;
        assert_passed(&casino, &report).await;
        assert_eq!(report["nodes_out"], json!([node]));
    }
    assert_eq!(notes(&casino, Topic::Drill).await.len(), 6);
    load.finish(&casino).await;
}

#[tokio::test]
async fn drilling_a_site() {
    let casino = open_at(&["north", "north", "south", "south", "east"]).await;
    let load = Load::start(&casino);
    ok(&casino, "leader transfer 1").await;
    let (report, during) = tokio::join!(
        ok(&casino, "drill site north --seconds 20"),
        status_when(&casino, "the north to be out, and another site to lead", |status| {
            dark_nodes(status) == [1, 2] && status["leader"].as_u64() > Some(2)
        })
    );
    assert_passed(&casino, &report).await;
    assert!(survivable_sites(&during).iter().all(|site| *site == "north"), "{during}");
    load.finish(&casino).await;
}

#[tokio::test]
async fn a_drill_that_would_lose_the_quorum_is_refused() {
    let mut casino = open_at(&["north", "north", "south"]).await;
    refused(&casino, "drill site north", "no quorum").await;
    refused(&casino, "drill site west", "no node stands at west").await;
    assert!(go_dark(&casino, 1, &[1, 2], 5).await.unwrap_err().contains("no quorum"));
    assert!(go_dark(&casino, 1, &[1], 601).await.unwrap_err().contains("at most 600"));
    assert!(go_dark(&casino, 1, &[2], 5).await.unwrap_err().contains("this node among them"));

    casino.kill_node(NodeId(3)).await.unwrap();
    refused(&casino, "drill node 1", "node 3 cannot be reached").await;
    assert!(go_dark(&casino, 1, &[1], 5).await.unwrap_err().contains("Node 3 cannot be reached"));
    assert_eq!(notes(&casino, Topic::Drill).await, [""; 0]);
}

#[tokio::test]
async fn of_drills_that_start_at_once_only_one_runs() {
    let casino = open().await;
    let results: [_; 3] = tokio::join!(
        go_dark(&casino, 1, &[1], 600),
        go_dark(&casino, 2, &[2], 600),
        go_dark(&casino, 3, &[3], 600)
    )
    .into();
    let gone: Vec<_> = (1..).zip(&results).filter(|(_, it)| it.is_ok()).map(|(id, _)| id).collect();
    assert_eq!(gone.len(), 1, "{results:?}");
    status_when(&casino, "one node to be out", |status| dark_nodes(status) == gone).await;
    refused(&casino, "drill leader", "is out in a drill").await;
}

#[tokio::test]
async fn a_drill_ends_by_itself_when_its_command_is_killed() {
    let casino = open().await;
    let load = Load::start(&casino);
    let mut command = tokio::process::Command::new(binary().unwrap())
        .args("drill node 2 --seconds 15 --timeout 60 --report cut.json --config".split(' '))
        .arg(&casino.client_config)
        .env_remove("PITLINK_NODES")
        .current_dir(casino.layout.dir())
        .stdout(Stdio::null())
        .kill_on_drop(true)
        .spawn()
        .unwrap();
    status_when(&casino, "node 2 to be out", |status| dark_nodes(status) == [2]).await;
    command.kill().await.unwrap();
    let alone = casino.client_of(NodeId(2), Duration::from_secs(1)).unwrap();
    assert!(alone.meters().await.is_err());

    all_well(&casino).await;
    load.finish(&casino).await;
    let report = read_report(&casino, "cut.json");
    assert_eq!((&report["finished"], &report["passed"]), (&Value::Null, &json!(false)));
}
