//! A whole agent while its nodes fail, and across its own restarts.

use std::future::ready;

use pitlink_ledger::{Code, Fact, HitStatus, NodeId};
use pitlink_miniature::pits::{CARD, parse};
use pitlink_table_agent::api::ConnectionState;
use serde_json::json;

use crate::mock_node::Health;
use crate::rig::{Client, HEADERS, Rig, until};

async fn key_a_jackpot(client: Client) {
    client.post("start", json!({"spots": [{"seat": 2}]})).await.unwrap();
    client.post("hit", json!({"seat": 2, "hand": "three-sevens-suited"})).await.unwrap();
}

async fn moves_on_from_a_node_that(health: Health) {
    let rig = Rig::new().await;
    rig.nodes[1].set(Health::NoQuorum);
    let (_agent, client) = rig.connected_agent().await;
    rig.nodes[0].set(health);
    rig.nodes[1].set(Health::Sound);
    key_a_jackpot(client).await;
    client.until_delivered().await;
    assert_eq!(client.pit().await.connection.node, Some(NodeId(2)));
    let casino = rig.casino();
    assert_eq!((casino.wagers(), casino.history.hits().count()), (1, 1));
}

#[tokio::test]
async fn it_moves_on_from_a_node_without_a_quorum() {
    moves_on_from_a_node_that(Health::NoQuorum).await;
}

#[tokio::test]
async fn it_moves_on_from_a_silent_node() {
    moves_on_from_a_node_that(Health::Frozen).await;
}

#[tokio::test]
async fn it_moves_on_from_a_node_that_pulses_but_does_not_answer() {
    moves_on_from_a_node_that(Health::LosesAnswers).await;
}

#[tokio::test]
async fn an_open_round_is_back_after_a_restart_without_the_cluster_and_after_a_wipe() {
    let rig = Rig::new().await;
    let (agent, client) = rig.connected_agent().await;
    rig.set_all(Health::NoQuorum);
    client.until_connection(ConnectionState::CutOff).await;
    key_a_jackpot(client).await;
    let swipe = json!({"seat": 2, "card": CARD});
    assert_eq!(client.post("confirm", &swipe).await, Err((503, Code::NoQuorum)));
    agent.run_until(ready(())).await.unwrap();

    let (agent, client) = rig.agent().await;
    let state = client.table().await;
    assert_eq!((state.stale, state.pending), (true, 2));
    assert_eq!(state.round.unwrap().hits[0].status, HitStatus::Unconfirmed);
    rig.set_all(Health::Sound);
    client.until_delivered().await;
    assert!(client.table().await.round.unwrap().hits[0].offline_seconds.is_some());
    agent.run_until(ready(())).await.unwrap();

    std::fs::remove_dir_all(&rig.config.data_dir).unwrap();
    let (_agent, client) = rig.connected_agent().await;
    let state = client.post("confirm", &swipe).await.unwrap();
    assert_eq!(state.awards[0].amount, Some(parse("10000.20")));
}

fn decisions(rig: &Rig) -> usize {
    let casino = rig.casino();
    let entries = casino.history.journal().iter();
    entries.filter(|entry| entry.hit.is_some() && matches!(entry.fact, Fact::Request(_))).count()
}

#[tokio::test]
async fn a_swipe_whose_answer_is_lost_goes_again_under_its_id() {
    let rig = Rig::new().await;
    let (_agent, client) = rig.connected_agent().await;
    key_a_jackpot(client).await;
    client.until_delivered().await;
    rig.set_all(Health::LosesAnswers);
    let swipe = tokio::spawn(client.post("confirm", json!({"seat": 2, "card": CARD})));
    until(async || decisions(&rig) > 0).await;
    rig.nodes[0].set(Health::NoQuorum);
    rig.nodes[1].set(Health::Sound);
    assert_eq!(swipe.await.unwrap().unwrap().awards[0].amount, Some(parse("10000.20")));
    assert_eq!(decisions(&rig), 1);
}

#[tokio::test]
async fn requests_that_are_never_answered_end_as_unknown() {
    let rig = Rig::new().await;
    let (_agent, client) = rig.connected_agent().await;
    key_a_jackpot(client).await;
    client.until_delivered().await;
    rig.set_all(Health::LosesAnswers);
    let swipe = client.post("confirm", json!({"seat": 2, "card": CARD}));
    let line = "POST /v1/tables/N1/start?wait=committed";
    let (swipe, start) = tokio::join!(swipe, client.send(line, HEADERS, "{}"));
    assert_eq!([swipe, start], [const { Err((503, Code::OutcomeUnknown)) }; 2]);
    assert_eq!((decisions(&rig), client.pit().await.outbox_depth), (1, 1));
}
