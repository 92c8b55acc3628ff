//! Corrections that a restore has lost, and that a pit remembers.

use pitlink_harness::Casino;
use pitlink_harness::succession::{lose_every_node, restore};
use serde_json::{Value, json};

use crate::dealing::{awards, book, commit, every_pit_back, obstacle, open, operate, win};

/// Restores the backup once N1 has heard of everything, and returns the claims.
async fn lose_the_rest(casino: &mut Casino) -> Vec<Value> {
    commit(casino, "N1 start 1\nN1 end").await;
    lose_every_node(casino).await;
    restore(casino, "monday").await;
    claims(casino).await
}

async fn claims(casino: &Casino) -> Vec<Value> {
    every_pit_back(casino).await["claims"].as_array().unwrap().clone()
}

fn remedies(claims: &[Value]) -> Vec<&str> {
    claims.iter().map(|claim| claim["remedy"].as_str().unwrap()).collect()
}

#[tokio::test]
async fn a_missed_fixed_pay_that_was_paid_comes_back_paid() {
    let mut casino = open().await;
    commit(&casino, "N1 start 3\nN1 end").await;
    operate(&casino, "backup monday").await;
    operate(&casino, "missed-hit N1 1 3 three-sevens --reason camera").await;
    operate(&casino, "pay 1 --method cheque --reference C-17").await;

    let claims = lose_the_rest(&mut casino).await;
    assert_eq!(remedies(&claims), ["missed-hit N1 1 3 three-sevens"]);
    assert!(obstacle(&casino).await.contains("seat 3 $200.00"));
    book(&casino, &claims).await;
    operate(&casino, "reopen --reason done").await;
    casino.run("pay 1 --reason again").await.refused("already-paid");
    casino.run("missed-hit N1 1 3 three-sevens --reason again").await.refused("hit-standing");
    let row = operate(&casino, "report payments --from 2020-01-01").await["rows"][0].take();
    assert_eq!(
        ["kind", "amount", "method", "reference"].map(|key| &row[key]),
        ["recalled", "200.00", "cheque", "C-17"]
    );
    operate(&casino, "audit verify").await;
}

#[tokio::test]
async fn a_top_up_is_made_again_and_is_not_owed_again() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    casino.play("N1 cut\nN1 start 1\nN1 hit 1 three-sevens-suited").await;
    win(&casino, "S1").await;
    casino.network.heal();
    commit(&casino, "N1 confirm 1\nN1 end").await;
    for command in ["pay 2", "top-up 2 --amount 1000 --reason cable", "pay 2"] {
        operate(&casino, command).await;
    }
    let dues = |jackpots: &Value| (jackpots["owed"].clone(), jackpots["paid"].clone());
    let before = dues(&operate(&casino, "status").await["jackpots"]);

    let awards = lose_the_rest(&mut casino).await;
    book(&casino, &awards).await;
    assert!(obstacle(&casino).await.contains("was topped up by $1,000.00"));
    let rest = claims(&casino).await;
    let hit = &rest[0]["hit"];
    assert_eq!(remedies(&rest), [format!("top-up {hit} --amount 1000.00")]);
    book(&casino, &rest).await;
    operate(&casino, "reopen --reason done").await;
    assert_eq!(dues(&operate(&casino, "status").await["jackpots"]), before);
    casino.run(&format!("pay {hit} --reason again")).await.refused("already-paid");
    operate(&casino, "audit verify").await;
}

#[tokio::test]
async fn a_hit_that_was_amended_cannot_be_paid_as_it_was_first_keyed_too() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    commit(&casino, "N1 start 3 4\nN1 hit 3 three-sevens-suited").await;
    let (table, card) = ("N1".parse().unwrap(), casino.supervisor.expose());
    let amend = json!({"seat": 3, "card": card, "to": {"seat": 4}, "hand": "three-sevens-suited"});
    casino.console(&table).unwrap().post(&table, "amend", &amend).await.unwrap();
    commit(&casino, "N1 confirm 4\nN1 end").await;

    let claims = lose_the_rest(&mut casino).await;
    assert_eq!(remedies(&claims), ["missed-hit N1 1 4 three-sevens-suited"]);
    for command in ["decide 1 confirm", "missed-hit N1 1 4 three-sevens-suited"] {
        let ran = casino.run(&format!("{command} --reason camera")).await;
        assert!(ran.stderr.contains("Hit 1 was amended to seat 4"), "{ran:?}");
        ran.refused("in-doubt");
    }
    operate(&casino, "decide 1 reject --reason amended").await;
    book(&casino, &claims).await;
    operate(&casino, "reopen --reason done").await;
    assert_eq!(awards(&casino).await, ["N1 50000.40 owed"]);
    operate(&casino, "audit verify").await;
}
