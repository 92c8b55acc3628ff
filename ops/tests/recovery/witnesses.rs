//! A cluster that has gone back without a restore, and a pit that only says so.

use pitlink_harness::succession::{revert_to_images, take_images};
use pitlink_harness::{Casino, floor_text, parse_floor, visitor};
use pitlink_ledger::{Build, Code, Controller, HitId, Roll};
use pitlink_proto::pb::agent_service_client::AgentServiceClient;
use pitlink_proto::{Bookmark, JournalHash, Tenure, Wire, announce, pb};
use serde_json::json;
use tokio_stream::StreamExt;

use crate::dealing::{
    answer_to, awards, book, commit, every_pit_back, jackpots_once, obstacle, operate, win,
};

async fn one_node() -> Casino {
    Casino::open_with(|plan| plan.sites.truncate(1)).await
}

#[tokio::test]
async fn a_reverted_node_names_no_money_until_the_pits_have_told_what_it_lost() {
    let mut casino = one_node().await;
    take_images(&mut casino).await;
    win(&casino, "N1").await;
    commit(&casino, "S1 start 1\nS1 end").await;
    // The pit that paid is away, and the other is witness enough, also after a restart.
    casino.play("N1 cut").await;
    let south = "south-1".parse().unwrap();
    casino.agent(&south).unwrap().kill().await.unwrap();
    revert_to_images(&mut casino).await;
    casino.agent(&south).unwrap().start().await.unwrap();

    let jackpots = jackpots_once(&casino, |it| it["closed"] == true).await;
    assert_eq!(jackpots["pits_ahead"][0]["pit"], "south-1");
    commit(&casino, "S1 start 1\nS1 hit 1 three-sevens-suited").await;
    assert_eq!(answer_to(&casino, "S1 confirm 1").await, Some(Code::InDoubt));
    let table = "S1".parse().unwrap();
    assert!(casino.console(&table).unwrap().dues(&table).await.unwrap().jackpots_closed);
    assert!(obstacle(&casino).await.contains("north-1"));

    casino.network.heal();
    book(&casino, every_pit_back(&casino).await["claims"].as_array().unwrap()).await;
    operate(&casino, "decide 1 confirm --reason real").await;
    operate(&casino, "reopen --reason done").await;
    assert_eq!(awards(&casino).await, ["S1 2000.28 owed", "N1 50000.20 owed"]);
    assert_eq!(casino.books("blazing/main").await.wagers, 3);
    operate(&casino, "audit verify").await;
}

#[tokio::test]
async fn a_reverted_node_that_has_gone_further_is_on_another_history_and_forgets_no_payment() {
    let mut casino = one_node().await;
    win(&casino, "N1").await;
    take_images(&mut casino).await;
    operate(&casino, "pay 1").await;
    commit(&casino, "N1 start 1\nN1 end").await;
    casino.play("N1 cut\nS1 cut").await;
    revert_to_images(&mut casino).await;
    for _ in 0..10 {
        casino.run("back-out 77 --reason padding --timeout 60").await.refused("unknown-hit");
    }
    casino.network.heal();

    every_pit_back(&casino).await;
    operate(&casino, "reopen --reason done").await;
    let table = "N1".parse().unwrap();
    let again = casino.console(&table).unwrap().pay(&table, HitId(1), &casino.supervisor).await;
    let refusal = again.unwrap_err().to_string();
    assert!(refusal.contains("at cage main") && refusal.contains("already-paid"), "{refusal}");
    operate(&casino, "audit verify").await;
}

#[tokio::test]
async fn at_level_0_too_a_reverted_node_pays_nothing() {
    let floor = parse_floor(&floor_text());
    let mut casino = Casino::prepare(floor, |plan| plan.sites.truncate(1)).await.unwrap();
    casino.open_at_level_zero().await;
    take_images(&mut casino).await;
    win(&casino, "N1").await;
    commit(&casino, "S1 start 1\nS1 end").await;
    casino.play("N1 cut").await;
    revert_to_images(&mut casino).await;
    jackpots_once(&casino, |it| it["closed"] == true).await;
    assert!(obstacle(&casino).await.contains("north-1"));

    casino.network.heal();
    jackpots_once(&casino, |it| it["hits_in_doubt"] == json!([1])).await;
    operate(&casino, "upgrade").await;
    book(&casino, every_pit_back(&casino).await["claims"].as_array().unwrap()).await;
    operate(&casino, "reopen --reason done").await;
    assert_eq!(awards(&casino).await, ["N1 50000.20 owed"]);
    operate(&casino, "audit verify").await;
}

#[tokio::test]
async fn a_false_claim_stops_payouts_moves_no_money_and_is_overruled() {
    let casino = one_node().await;
    commit(&casino, "S1 start 1\nS1 hit 1 three-sevens-suited").await;
    let before = casino.books("blazing/main").await;
    let (epoch, floor) = Default::default();
    let greeting = pb::word::Kind::Greeting(pb::Greeting {
        controller: Controller { instance: 7.into(), outbox: 7.into() }.to_wire(),
        tenure: Tenure::Untried.to_wire(),
        bookmark: Bookmark { epoch, position: 900.into(), hash: JournalHash([7; 32]), floor }
            .to_wire(),
        roll: Roll::default().to_wire(),
    });
    let spot = Some(pb::Spot { seat: 1, sensor: 1 });
    let award =
        pb::Recall { round: 5, spot, amount: 50_000_000_000, hand: "three-sevens-suited".into() };
    let awards_told = vec![pb::Recollection { award: Some(award), ..Default::default() }];
    let lie = pb::word::Kind::Recollect(pb::Recollect {
        table: "N1".into(),
        awards: awards_told,
        ..Default::default()
    });
    let say = |kind| pb::SessionRequest {
        word: Some(pb::Word { kind: Some(kind), uptime: None }),
        ..Default::default()
    };
    let mut request = tonic::Request::new(
        tokio_stream::iter([greeting, lie]).map(say).chain(tokio_stream::pending()),
    );
    announce(&Build::this(), request.metadata_mut());
    let mut liar = AgentServiceClient::new(visitor::agent_channel(&casino));
    let mut stream = liar.session(request).await.unwrap().into_inner();
    tokio::spawn(async move { while let Ok(Some(_)) = stream.message().await {} });

    jackpots_once(&casino, |it| {
        it["claims"][0]["round"] == 5 && it["missing_pits"][0]["pit"] == "north-1"
    })
    .await;
    assert_eq!(answer_to(&casino, "S1 confirm 1").await, Some(Code::InDoubt));
    assert_eq!(casino.books("blazing/main").await, before);
    casino.run("overrule south-1 --reason honest").await.refused("not-awaited");
    operate(&casino, "overrule north-1 --reason a-stolen-key").await;
    commit(&casino, "S1 confirm 1").await;
    operate(&casino, "pay 1").await;
    assert_eq!(awards(&casino).await, ["S1 50000.20 paid"]);
    let listed = operate(&casino, "audit journal --kind overrule").await;
    let reasons = [0, 1].map(|row| &listed["rows"][row]["reason"]);
    assert_eq!(reasons, ["honest", "a-stolen-key"]);
    operate(&casino, "audit verify").await;
}
