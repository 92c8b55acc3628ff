//! Awards that pass through a replaced controller, whose rounds a restore numbers anew.

use pitlink::local::{Console, Process};
use pitlink_harness::succession::{Outbox, lose_every_node, restore_nodes, second_controller};
use pitlink_harness::{Casino, floor_text, parse_floor};
use pitlink_ledger::PitName;
use serde_json::{Value, json};

use crate::dealing::{book, commit, every_pit_back, jackpots_once, open, operate, win};

fn north() -> PitName {
    "north-1".parse().unwrap()
}

/// A pay of 200 for 1 takes a record of payment on it.
fn flagging_floor() -> String {
    floor_text() + "[controls]\ncamera_over = \"100.00\"\n"
}

/// Puts a new controller in the pit, and returns the old one.
async fn replace(casino: &mut Casino) -> Process {
    let mut new = second_controller(casino, &north(), "new", Outbox::Empty).await;
    new.start().await.unwrap();
    let old = casino.agents.insert(north(), new).unwrap();
    casino.until_linked().await;
    old
}

async fn deliver(controller: &Process) {
    Console::new(controller.address().unwrap()).until_linked().await.unwrap();
}

async fn dues(casino: &Casino) -> [Value; 2] {
    let mut jackpots = operate(casino, "status").await["jackpots"].take();
    ["owed", "paid"].map(|key| jackpots[key].take())
}

/// Books each claim as `status` says, reopens, and sees the books and the dues as they were.
async fn recover(casino: &Casino, claims: usize, before: (pitlink_ledger::Books, [Value; 2])) {
    let told = |it: &Value| {
        let paid = it["claims"].as_array().unwrap().iter().filter(|claim| claim["paid"] == true);
        it["missing_pits"] == json!([]) && paid.count() == claims
    };
    book(casino, jackpots_once(casino, told).await["claims"].as_array().unwrap()).await;
    operate(casino, "reopen --reason done").await;
    assert_eq!((casino.books("blazing/main").await, dues(casino).await), before);
    operate(casino, "audit verify").await;
}

async fn state(casino: &Casino) -> (pitlink_ledger::Books, [Value; 2]) {
    commit(casino, "N1 start\nN1 end").await;
    (casino.books("blazing/main").await, dues(casino).await)
}

#[tokio::test]
async fn a_successor_that_returns_after_its_pit_is_back_still_tells_its_payments() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    casino.agent(&north()).unwrap().kill().await.unwrap();
    let mut old = replace(&mut casino).await;
    win(&casino, "N1").await;
    operate(&casino, "pay 1").await;
    let before = state(&casino).await;
    casino.agent(&north()).unwrap().kill().await.unwrap();
    lose_every_node(&mut casino).await;
    restore_nodes(&mut casino, "monday").await;

    old.start().await.unwrap();
    every_pit_back(&casino).await;
    casino.agent(&north()).unwrap().start().await.unwrap();
    recover(&casino, 1, before).await;
}

#[tokio::test]
async fn equal_prizes_at_one_seat_stay_apart_and_a_stray_is_known_under_its_new_number() {
    let (text, meter) = (flagging_floor(), "[link.meters.main]");
    let (link, rest) = text.split_once(meter).unwrap();
    let house = format!(
        "{link}kind = \"house\"\n{meter}\nprize = \"10000.00\"\n{}",
        &rest[rest.find("[[link]]").unwrap()..].replace(r#", "levels""#, "")
    );
    let mut casino = Casino::open_with(|plan| plan.floor = parse_floor(&house)).await;
    operate(&casino, "backup monday").await;
    win(&casino, "N1").await;
    commit(&casino, "N1 start 2\nN1 end").await;
    casino.play("N1 cut\nN1 start 1 2\nN1 hit 2 three-sevens\nN1 hit 1 three-sevens-suited").await;
    let old = replace(&mut casino).await;
    win(&casino, "N1").await;
    casino.network.heal();
    deliver(&old).await;
    operate(&casino, "decide 4 confirm --reason camera").await;
    for hit in 1..=4 {
        operate(&casino, &format!("pay {hit} --reason camera")).await;
    }
    let before = state(&casino).await;

    for _ in 0..2 {
        lose_every_node(&mut casino).await;
        restore_nodes(&mut casino, "monday").await;
        jackpots_once(&casino, |it| it["paid"] == "200.00" && it["owed"] == "0.00").await;
        deliver(&old).await;
        let all_three = |it: &Value| {
            let claims = it["claims"].as_array().unwrap();
            claims.len() == 3 && claims.iter().all(|claim| claim["hit"].is_number())
        };
        jackpots_once(&casino, all_three).await;
        recover(&casino, 3, before.clone()).await;
    }
}

#[tokio::test]
async fn a_keying_that_arrives_while_its_claim_is_open_is_that_claims_hit() {
    let mut casino = Casino::open_with(|plan| plan.floor = parse_floor(&flagging_floor())).await;
    operate(&casino, "backup monday").await;
    casino.play("N1 cut\nN1 start 1 2\nN1 hit 2 three-sevens\nN1 hit 1 three-sevens-suited").await;
    let mut old = replace(&mut casino).await;
    commit(&casino, "N1 start 2\nN1 end").await;
    casino.network.heal();
    deliver(&old).await;
    for command in ["decide 2 confirm --reason camera", "pay 1", "pay 2"] {
        operate(&casino, command).await;
    }
    let before = state(&casino).await;
    old.kill().await.unwrap();
    lose_every_node(&mut casino).await;
    restore_nodes(&mut casino, "monday").await;
    jackpots_once(&casino, |it| it["claims"].as_array().unwrap().len() == 2).await;

    old.start().await.unwrap();
    let matched = |it: &Value| it["paid"] == "200.00" && it["claims"][0]["hit"].is_number();
    assert_eq!(jackpots_once(&casino, matched).await["owed"], "0.00");
    recover(&casino, 1, before).await;
}

#[tokio::test]
async fn a_keying_that_arrives_after_its_claim_was_booked_makes_no_second_hit() {
    let mut casino = Casino::open_with(|plan| plan.floor = parse_floor(&flagging_floor())).await;
    operate(&casino, "backup monday").await;
    let floor = parse_floor(&flagging_floor().replace("north-1", "south-1"));
    casino.apply(floor.clone()).await.unwrap();
    commit(
        &casino,
        "S1 start\nS1 end\nN1 start 1 2 3\nN1 hit 3 three-sevens\nN1 hit 1 three-sevens-suited",
    )
    .await;
    operate(&casino, "amend 2 2 three-sevens-suited --reason camera").await;
    for command in ["decide 3 confirm --reason camera", "pay 1", "pay 3"] {
        operate(&casino, command).await;
    }
    commit(&casino, "N1 end").await;
    let before = state(&casino).await;

    // The second restore comes before the floor is applied, and must still wait for it.
    for _ in 0..2 {
        lose_every_node(&mut casino).await;
        restore_nodes(&mut casino, "monday").await;
        assert!(every_pit_back(&casino).await["later_floor_at"].is_string());
    }
    book(&casino, every_pit_back(&casino).await["claims"].as_array().unwrap()).await;
    casino.apply(floor).await.unwrap();
    assert_eq!(every_pit_back(&casino).await["hits_in_doubt"], json!([]));
    operate(&casino, "reopen --reason done").await;
    let after = casino.books("blazing/main").await;
    assert_eq!((after.wagers, after.awards, dues(&casino).await), (3, before.0.awards, before.1));
    operate(&casino, "audit verify").await;
}
