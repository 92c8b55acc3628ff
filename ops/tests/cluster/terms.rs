//! A dealt round keeps its terms, and an honest mistake can be mended.

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::{Casino, floor_text, parse_floor};
use pitlink_ledger::Order;
use serde_json::{Value, json};

/// Each hit, oldest first, as its seat, status and amount.
async fn hits(casino: &Casino) -> Vec<String> {
    let hits = casino.run("awards").await.ok()["awards"].take();
    let words = |it: &Value| {
        format!(
            "{} {} {}",
            it["seat"],
            it["status"].as_str().unwrap(),
            it["amount"].as_str().unwrap_or("-")
        )
    };
    hits.as_array().unwrap().iter().rev().map(words).collect()
}

async fn apply(casino: &mut Casino, text: &str) -> Value {
    casino.write_floor(text);
    let report = casino.run("apply next.toml").await.ok();
    casino.floor = parse_floor(text);
    report
}

#[tokio::test]
async fn a_round_keeps_its_order_seats_and_links() {
    let mut casino = Casino::open().await;
    casino.play("N1 start 2 6 6/2\nS1 cut").await;
    let changed =
        floor_text().replace("wager = \"1.00\"", "wager = \"1.00\"\norder = \"left-to-right\"");
    let changed = changed.replacen("seats = 7", "seats = 4", 1).replace(", \"levels\"]", "]");
    let old = casino.floor.clone();
    apply(&mut casino, &changed).await;
    casino.floor = old;
    let table = "N1".parse().unwrap();
    let version = casino.client.meters().await.unwrap().position;
    let state = until("the table to hear of the floor", || async {
        let state = casino.console(&table)?.table(&table).await?;
        ensure!(state.version >= version, "it has not");
        Ok(state)
    });
    let state = state.await.unwrap();
    let order = state.sensors[0].terms.as_ref().unwrap().order;
    assert_eq!((state.seats.number(), state.sensors.len(), order), (6, 2, Order::RightToLeft));

    let both = "T hit 2 three-sevens-suited\nT hit 4 three-sevens-suited\n";
    casino.play(&both.replace('T', "N1").replace('4', "6")).await;
    casino.play("N1 hit 6/2 two-sevens\nN1 confirm 2\nN1 confirm 6\nN1 end").await;
    // A table that is cut off deals on by the order that it shows.
    casino
        .play(&format!(
            "S1 start 2 4\n{}S1 heal\nS1 confirm 2\nS1 confirm 4\nS1 end",
            both.replace('T', "S1")
        ))
        .await;
    casino
        .play(&format!(
            "N1 start 2 4\n{}N1 confirm 2\nN1 confirm 4\nN1 end",
            both.replace('T', "N1")
        ))
        .await;
    let paid = [
        "2 payable 2000.08",
        "6 payable 50000.40",
        "6 payable 125.00",
        "2 payable 2000.08",
        "4 payable 2000.40",
        "2 payable 2000.40",
        "4 payable 2000.08",
    ];
    assert_eq!(hits(&casino).await, paid);
    assert_eq!(casino.console(&table).unwrap().table(&table).await.unwrap().seats.number(), 4);
    casino.run("audit verify").await.ok();
}

#[tokio::test]
async fn a_table_that_is_moved_while_its_pit_is_cut_off_keeps_its_hits() {
    let mut casino = Casino::open().await;
    casino.play("N1 cut\nN1 start 1\nN1 hit 1 three-sevens-suited").await;
    let moved = floor_text().replace("north-1", "south-1").replace("\"north\"", "\"south\"");
    casino.write_floor(&moved);
    until("the node to miss the pit", || async {
        let warnings = casino.run("apply next.toml --dry-run").await.ok()["warnings"].to_string();
        ensure!(
            warnings.contains("Pit north-1 is silent, and may deal on at table N1"),
            "{warnings}"
        );
        Ok(())
    })
    .await
    .unwrap();
    apply(&mut casino, &moved).await;
    casino.play("S1 start 1\nS1 end\nN1 start 2\nN1 end").await;
    casino.network.heal();
    casino.until_linked().await;

    let hit = casino.run("decide 1 confirm --reason camera").await.ok()["hit"].take();
    assert_eq!((&hit["amount"], &hit["site"]), (&json!("50000.60"), &json!("north")));
    assert_eq!(casino.client.meters().await.unwrap().suspense.wagers, 0);
    casino.run("audit verify").await.ok();
}

#[tokio::test]
async fn a_table_that_is_removed_while_cut_off_is_paid_and_lets_its_link_close() {
    let mut casino = Casino::open().await;
    casino.play("N1 cut\nN1 start 1/2\nN1 hit 1/2 three-sevens-suited").await;
    let text = floor_text();
    let (links, tables) = text.split_once("[[table]]").unwrap();
    apply(&mut casino, &format!("{links}[[table]]{}", tables.split_once("[[table]]").unwrap().1))
        .await;
    casino.network.heal();
    casino.until_linked().await;
    assert_eq!(
        casino.run("decide 1 confirm --reason camera").await.ok()["hit"]["amount"],
        "5000.43"
    );
    casino.run("pay 1").await.ok();
    casino.run("link close levels --into blazing --reason no-tables").await.ok();
    casino.run("audit verify").await.ok();
}

#[tokio::test]
async fn a_raised_seed_is_no_money_that_the_house_can_recover() {
    let mut casino = Casino::open().await;
    apply(&mut casino, &floor_text().replace("seed = \"2000.00\"", "seed = \"45000.00\"")).await;
    let recover =
        |amount| format!("adjust blazing/main --amount=-{amount} --kind seed-recovery --reason q3");
    casino.run(&recover("40000")).await.refused("bad-amount");
    casino.run(&recover("2000")).await.ok();
    casino.run(&recover("0.01")).await.refused("bad-amount");
}

#[tokio::test]
async fn a_wrong_hand_is_amended_in_its_place_and_a_wrong_confirmation_cancelled() {
    let casino = Casino::open().await;
    casino.play("N1 start 1 2\nN1 hit 1 three-sevens-same-color").await;
    casino.play("S1 start 1\nS1 hit 1 three-sevens-suited\nS1 confirm 1\nS1 end").await;
    casino.play("S1 start 3\nS1 hit 3 three-sevens-suited\nS1 confirm 3").await;
    let refused = casino.run("decide 2 reject --reason false").await;
    assert!(refused.stderr.contains("`pitlink cancel`"), "{refused:?}");
    casino.run("cancel 2 --reason false").await.ok();

    let table = "N1".parse().unwrap();
    let amend = json!({"seat": 1, "to": {"seat": 2}, "hand": "three-sevens-suited", "card": casino.supervisor.expose()});
    casino.console(&table).unwrap().post(&table, "amend", &amend).await.unwrap();
    casino.play("N1 confirm 2").await;
    assert_eq!(
        hits(&casino).await,
        ["1 withdrawn -", "1 rejected -", "3 payable 2000.48", "2 payable 50000.40"]
    );
    let found =
        casino.run("report exceptions --kind amended,cancelled --from 2020-01-01").await.ok();
    assert_eq!([0, 1].map(|row| &found["rows"][row]["kind"]), ["cancelled", "amended"]);
    casino.run("audit verify").await.ok();
}
