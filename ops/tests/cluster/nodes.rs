//! Losing, stopping and restarting nodes.

use std::time::Duration;

use pitlink_harness::Casino;
use pitlink_ledger::{Code, NodeId};
use pitlink_node::Snapshots;

#[tokio::test]
async fn a_claim_goes_on_after_its_leader_is_killed() {
    let mut casino = Casino::open().await;
    casino
        .play("N1 start 2 6\nN1 hit 2 three-sevens-suited\nN1 hit 6 three-sevens-same-color")
        .await;
    casino.play("N1 confirm 2").await;
    let old = casino.leader().await.unwrap();
    casino.kill_node(old).await.unwrap();

    casino.play("S1 start 1\nS1 heal\nN1 heal\nN1 confirm 6\nN1 end").await;
    assert_ne!(casino.leader().await.unwrap(), old);
    let awards = casino.run("awards").await.ok();
    assert_eq!([0, 1].map(|i| awards["awards"][i]["amount"].clone()), ["5000.04", "45000.36"]);

    casino.start_node(old).await.unwrap();
    assert!(casino.replicas_agree().await.unwrap());
}

#[tokio::test]
async fn a_leader_that_is_stopped_hands_over_first() {
    let mut casino = Casino::open().await;
    let old = casino.leader().await.unwrap();
    casino.stop_node(old).await.unwrap();

    // A follower that had to find out by a timeout would still name the old leader.
    let other = *casino.nodes.keys().find(|id| **id != old).unwrap();
    let status = casino.client_of(other, Duration::from_secs(10)).unwrap().status().await.unwrap();
    let leaders: Vec<_> = status.nodes.iter().filter_map(|n| n.progress.as_ref()?.leader).collect();
    assert!(leaders.iter().any(|leader| *leader != old.0), "{status:?}");
    let log = std::fs::read_to_string(casino.nodes[&old].log()).unwrap();
    assert!(log.contains("handed over"), "{log}");
}

#[tokio::test]
async fn every_node_serves_reads_and_writes() {
    let casino = Casino::open().await;
    for member in &casino.members {
        let (id, nodes) = (member.id, format!("--nodes {}", member.address));
        casino
            .run(&format!("staff add relief-{id} --role supervisor --site north {nodes}"))
            .await
            .ok();
        let staff = casino.run(&format!("staff list {nodes}")).await.ok();
        assert_eq!(staff["staff"].as_array().unwrap().len() as u64, 2 + id.0);
    }
}

#[tokio::test]
async fn one_node_is_a_cluster_and_keeps_its_books_through_a_kill() {
    let mut casino = Casino::open_with(|plan| plan.sites.truncate(1)).await;
    casino.play("N1 start 3\nN1 hit 3 three-sevens-suited").await;
    casino.start_node(NodeId(1)).await.unwrap();
    casino.play("S1 start 1\nS1 heal\nN1 heal\nN1 confirm 3").await;
    let books = casino.books("blazing/main").await;
    assert_eq!(
        (books.awards.to_string(), books.amount.to_string()),
        ("50000.20".into(), "2000.24".into())
    );
}

#[tokio::test]
async fn a_node_that_missed_the_purged_log_catches_up_by_snapshot() {
    let snapshots = Snapshots { every_entries: Some(10), keep_entries: Some(0) };
    let mut casino = Casino::open_with(|plan| plan.snapshots = snapshots).await;
    casino.kill_node(NodeId(3)).await.unwrap();
    casino.play(&"N1 start 1\nN1 hit 1 one-seven\nN1 end\n".repeat(30)).await;

    casino.start_node(NodeId(3)).await.unwrap();
    assert!(casino.replicas_agree().await.unwrap());
    let third = casino.client_of(NodeId(3), Duration::from_secs(30)).unwrap();
    assert_eq!(third.all_hits().await.unwrap().len(), 30);
    let log = std::fs::read_to_string(casino.nodes[&NodeId(3)].log()).unwrap();
    assert!(log.contains("snapshot"), "{log}");
}

#[tokio::test]
async fn without_a_quorum_nothing_is_confirmed_and_status_says_so() {
    let mut casino = Casino::open().await;
    casino.play("N1 start 3\nN1 hit 3 three-sevens-suited").await;
    for id in [2, 3] {
        casino.kill_node(NodeId(id)).await.unwrap();
    }
    casino.console(&"N1".parse().unwrap()).unwrap().until_cut_off().await.unwrap();

    assert_eq!(casino.refusal_of("N1 confirm 3").await, Code::NoQuorum);
    let status = casino.run("status").await;
    assert_eq!((status.code, status.json["quorum"].as_bool()), (Some(1), Some(false)));
    assert_eq!(status.json["nodes"][2]["role"], "unreachable");
    assert_eq!(casino.run("meters --timeout 1").await.code, Some(1));

    let id = "0123456789abcdef0123456789abcdef";
    let decide = format!("decide 1 confirm --reason outage --request-id {id}");
    casino.run(&format!("{decide} --timeout 1")).await.refused("outcome-unknown");
    casino.start_node(NodeId(2)).await.unwrap();
    let first = casino.run(&decide).await.ok();
    assert_eq!(first["hit"]["amount"], "50000.20");
    assert_eq!(casino.run(&decide).await.ok()["position"], first["position"]);
    assert_eq!(casino.run(&format!("request {id}")).await.ok()["position"], first["position"]);
}
