//! A node of a later version, which says things that this agent has no words for.

use pitlink_ledger::Code;
use pitlink_miniature::pits::CARD;
use pitlink_proto::pb;
use serde_json::json;

use crate::rig::{Client, Rig, until};

const UNKNOWN: i32 = 99;

async fn agent_hearing(
    accent: fn(&mut pb::SessionResponse),
) -> (Rig, pitlink_table_agent::Agent, Client) {
    let rig = Rig::new().await;
    rig.nodes.iter().for_each(|node| node.speak_with(accent));
    let (agent, client) = rig.connected_agent().await;
    (rig, agent, client)
}

fn floor(response: &mut pb::SessionResponse) -> &mut pb::Floor {
    response.floor.as_mut().unwrap().floor.as_mut().unwrap()
}

async fn deal_rounds(rig: &Rig, client: Client) {
    for _ in 0..3 {
        client.post("start", json!({"spots": [{"seat": 2}]})).await.unwrap();
        client.post("hit", json!({"seat": 2, "hand": "two-sevens"})).await.unwrap();
        client.post("end", json!({})).await.unwrap();
        client.until_delivered().await;
    }
    assert_eq!(rig.casino().wagers(), 3);
    assert_eq!(rig.nodes.iter().map(|node| node.sessions()).sum::<usize>(), 1);
}

#[tokio::test]
async fn an_unknown_code_is_an_answer_and_is_shown() {
    let (rig, _agent, client) = agent_hearing(|response| {
        for answer in response.acknowledgements.iter_mut().flat_map(|it| &mut it.answer) {
            let (code, message) = ("too-fast".into(), "Deal more slowly.".into());
            answer.refusal = Some(pb::Refusal { code, message, exact_code: None });
        }
    })
    .await;
    deal_rounds(&rig, client).await;
    let state = serde_json::to_string(&client.table().await).unwrap();
    assert!(state.contains("Deal more slowly. [too-fast]"), "{state}");
}

#[tokio::test]
async fn unknown_terms_elsewhere_in_the_pit_leave_a_table_playing() {
    let (rig, _agent, client) = agent_hearing(|response| {
        let floor = floor(response);
        (floor.profile, floor.links[1].game, floor.tables[0].base_game) =
            (UNKNOWN, UNKNOWN, UNKNOWN);
    })
    .await;
    deal_rounds(&rig, client).await;
    assert_eq!(client.pit().await.tables.len(), 1);
}

#[tokio::test]
async fn a_link_with_unknown_terms_takes_no_wager() {
    let (rig, _agent, client) =
        agent_hearing(|response| floor(response).links[0].order = UNKNOWN).await;
    let started = client.post("start", json!({"spots": [{"seat": 2}]})).await;
    assert_eq!((started.err(), rig.casino().wagers()), (Some((409, Code::LinkClosed)), 0));
}

#[tokio::test]
async fn hits_in_an_unknown_state_stop_no_delivery_and_name_no_amount() {
    let (rig, _agent, client) = agent_hearing(|response| {
        for hit in response.tables.iter_mut().flat_map(|view| &mut view.hits) {
            hit.state = Some(pb::HitState { kind: None });
        }
    })
    .await;
    deal_rounds(&rig, client).await;
    client.post("start", json!({"spots": [{"seat": 2}]})).await.unwrap();
    client.post("hit", json!({"seat": 2, "hand": "three-sevens-suited"})).await.unwrap();
    client.until_delivered().await;
    let hit = rig.casino().ledger.head().last_hit;
    let confirm =
        pitlink_ledger::Operation::Decide { hit, verdict: pitlink_ledger::Verdict::Confirm };
    let origin = pitlink_ledger::Origin::Pit("north".parse().unwrap());
    let mut swipe = pitlink_proto::Submission::new(confirm);
    swipe.card = Some(pitlink_proto::CardToken::new(CARD).unwrap());
    let position = rig.casino().submit(origin, swipe).position.unwrap();
    until(async || client.table().await.version > position).await;
    let state = client.table().await;
    assert_eq!((state.awards, state.round.unwrap().hits), (vec![], vec![]));
}

#[tokio::test]
async fn an_unknown_phase_ends_the_round_and_the_next_is_dealt() {
    let (rig, _agent, client) = agent_hearing(|response| {
        response
            .tables
            .iter_mut()
            .flat_map(|view| &mut view.round)
            .for_each(|it| it.phase = UNKNOWN);
    })
    .await;
    for _ in 0..2 {
        client.post("start", json!({"spots": [{"seat": 2}]})).await.unwrap();
        client.until_delivered().await;
    }
    assert_eq!(rig.casino().wagers(), 2);
}
