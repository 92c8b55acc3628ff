//! What a restored cluster waits for, and what it then has in its books.

use pitlink::local::Party;
use pitlink_harness::succession::{
    Outbox, lose_every_node, restore, restore_nodes, second_controller,
};
use pitlink_harness::{Casino, floor_text, parse_floor, run};
use pitlink_ledger::{Code, HitId};
use serde_json::{Value, json};

use crate::dealing::{
    answer_to, awards, book, commit, every_pit_back, jackpots_once, obstacle, open, operate, win,
};

const SECOND_TABLE: &str = r#"
[[table]]
name = "N2"
site = "north"
pit = "PIT"
base_game = "free-bet"
decks = 6
seats = 7
sensors = ["blazing"]
"#;

fn only_missing(pit: &'static str, state: &'static str) -> impl Fn(&Value) -> bool {
    move |it| it["missing_pits"] == json!([{"pit": pit, "state": state}])
}

async fn pay_at_table(casino: &Casino, table: &str, hit: u64) {
    let table = table.parse().unwrap();
    casino.console(&table).unwrap().pay(&table, HitId(hit), &casino.supervisor).await.unwrap();
}

#[tokio::test]
async fn a_pit_that_is_not_back_keeps_the_jackpots_closed() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    win(&casino, "N1").await;
    pay_at_table(&casino, "N1", 1).await;
    casino.play("N1 cut").await;
    lose_every_node(&mut casino).await;
    restore_nodes(&mut casino, "monday").await;

    jackpots_once(&casino, only_missing("north-1", "awaited")).await;
    assert!(obstacle(&casino).await.contains("north-1"));
    let said = pitlink_harness::succeed(&mut casino.command("status").unwrap()).await.unwrap();
    assert!(said.contains("CLOSED") && said.contains("Not back yet: pit north-1"), "{said}");
    commit(&casino, "S1 start 1\nS1 hit 1 three-sevens-suited").await;
    assert_eq!(answer_to(&casino, "S1 confirm 1").await, Some(Code::InDoubt));
    // Not even an executive gets an amount from a meter that may hold a jackpot which was paid.
    assert_eq!(
        operate(&casino, "decide 1 confirm --reason real").await["hit"]["status"],
        "waiting"
    );

    casino.network.heal();
    let jackpots = every_pit_back(&casino).await;
    assert_eq!(
        (&jackpots["claims"][0]["amount"], &jackpots["claims"][0]["paid"]),
        (&json!("50000.20"), &json!(true))
    );
    book(&casino, jackpots["claims"].as_array().unwrap()).await;
    operate(&casino, "reopen --reason all-booked").await;
    assert_eq!(awards(&casino).await, ["S1 2000.04 owed", "N1 50000.20 paid"]);
    casino.run("pay 2 --reason again").await.refused("already-paid");
    casino.run("pay 1").await.refused("in-doubt");
    operate(&casino, "pay 1 --reason not-in-the-cage's-records").await;
    operate(&casino, "audit verify").await;
    assert!(casino.replicas_agree().await.unwrap());
}

#[tokio::test]
async fn an_award_at_a_table_that_the_backup_lacks_must_be_booked() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    let floor = parse_floor(&(floor_text() + &SECOND_TABLE.replace("PIT", "north-1")));
    casino.apply(floor.clone()).await.unwrap();
    commit(&casino, "N1 start 1\nN1 end").await;
    win(&casino, "N2").await;
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;

    let jackpots = every_pit_back(&casino).await;
    let refusal = obstacle(&casino).await;
    assert!(refusal.contains("later floor") && refusal.contains("seat 1 $50,000.40"), "{refusal}");
    assert_eq!(jackpots["claims"][0]["remedy"], "missed-hit N2 1 1 three-sevens-suited");
    // Its wagers have waited for the floor, and now reach their meter.
    casino.apply(floor).await.unwrap();
    let jackpots = every_pit_back(&casino).await;
    assert!(!obstacle(&casino).await.contains("later floor"));
    assert_eq!(
        (&jackpots["claims"][0]["remedy"], &jackpots["suspense"]),
        (&json!("decide 1 confirm"), &json!("0.00"))
    );
    book(&casino, jackpots["claims"].as_array().unwrap()).await;
    operate(&casino, "reopen --reason all-booked").await;
    win(&casino, "S1").await;
    assert_eq!(awards(&casino).await, ["N2 50000.40 owed", "S1 2000.28 owed"]);
    commit(&casino, "N2 end\nN2 start 1").await;
    let table = "N2".parse().unwrap();
    let round = casino.console(&table).unwrap().table(&table).await.unwrap().round.unwrap();
    assert_eq!(round.number.0, 2);
    operate(&casino, "audit verify").await;

    // The pits tell of that award again, and the books know it.
    operate(&casino, "backup tuesday").await;
    lose_every_node(&mut casino).await;
    restore(&mut casino, "tuesday").await;
    assert_eq!(every_pit_back(&casino).await["claims"], json!([]));
}

#[tokio::test]
async fn a_table_that_moved_after_the_backup_brings_its_wagers_from_both_pits() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    commit(&casino, "N1 start 1 2\nN1 end").await;
    let floor = parse_floor(&floor_text().replace("north-1", "south-1"));
    casino.apply(floor.clone()).await.unwrap();
    commit(&casino, "S1 start\nS1 end").await;
    win(&casino, "N1").await;
    let before = casino.books("blazing/main").await;
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;

    every_pit_back(&casino).await;
    casino.apply(floor).await.unwrap();
    book(&casino, every_pit_back(&casino).await["claims"].as_array().unwrap()).await;
    operate(&casino, "reopen --reason all-booked").await;
    assert_eq!(casino.books("blazing/main").await, before);
    operate(&casino, "audit verify").await;
}

#[tokio::test]
async fn a_later_floor_that_changed_nothing_can_be_applied_again() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    casino
        .apply(parse_floor(&(floor_text() + &SECOND_TABLE.replace("PIT", "north-1"))))
        .await
        .unwrap();
    commit(&casino, "N2 start 1 2\nN2 end").await;
    casino.apply(parse_floor(&floor_text())).await.unwrap();
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;

    every_pit_back(&casino).await;
    std::fs::write(casino.dir.path().join("same.toml"), floor_text()).unwrap();
    assert_eq!(operate(&casino, "apply same.toml").await["applied"], true);
    assert_eq!(every_pit_back(&casino).await["suspense"], "2.00");
    let said = pitlink_harness::succeed(&mut casino.command("status").unwrap()).await.unwrap();
    assert!(said.contains("$2.00 of wagers is in suspense"), "{said}");
    assert_eq!(operate(&casino, "apply same.toml").await["applied"], false);
    operate(&casino, "reopen --reason done").await;
}

#[tokio::test]
async fn a_dark_pit_that_the_backup_never_knew_is_awaited_too() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    let floor = parse_floor(&(floor_text() + &SECOND_TABLE.replace("PIT", "north-2")));
    casino.apply(floor.clone()).await.unwrap();
    commit(&casino, "N1 start 1\nN1 end").await;
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;
    assert!(obstacle(&casino).await.contains("had a later floor"));
    casino.apply(floor).await.unwrap();
    jackpots_once(&casino, only_missing("north-2", "awaited")).await;
    assert!(obstacle(&casino).await.contains("north-2"));
    casino.run("write-off south-1 --reason mistaken").await.refused("not-awaited");
    operate(&casino, "write-off north-2 --reason never-opened").await;
    operate(&casino, "reopen --reason done").await;
}

#[tokio::test]
async fn the_books_take_what_each_table_paid_whichever_pit_is_back_first() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    win(&casino, "S1").await;
    win(&casino, "N1").await;
    let before = casino.books("blazing/main").await;
    casino.network.isolate(&Party::Agent("south-1".parse().unwrap()));
    lose_every_node(&mut casino).await;
    restore_nodes(&mut casino, "monday").await;
    jackpots_once(&casino, only_missing("south-1", "awaited")).await;
    casino.network.heal();

    book(&casino, every_pit_back(&casino).await["claims"].as_array().unwrap()).await;
    assert_eq!(awards(&casino).await, ["N1 2000.24 owed", "S1 50000.20 owed"]);
    let after = casino.books("blazing/main").await;
    assert_eq!(
        (after.held(), after.awards, after.house),
        (before.held(), before.awards, before.house)
    );
    let sites = operate(&casino, "report wins --jackpots --from 2020-01-01").await;
    let won = sites["rows"].as_array().unwrap().iter().map(|row| (&row["site"], &row["amount"]));
    assert!(won.eq([(&json!("north"), &json!("2000.24")), (&json!("south"), &json!("50000.20"))]));
    operate(&casino, "audit verify").await;
}

#[tokio::test]
async fn an_award_that_was_backed_out_does_not_come_back_as_owed_or_paid() {
    let mut casino = open().await;
    win(&casino, "S1").await;
    operate(&casino, "backup monday").await;
    win(&casino, "N1").await;
    win(&casino, "N1").await;
    pay_at_table(&casino, "N1", 3).await;
    for hit in [3, 2, 1] {
        operate(&casino, &format!("back-out {hit} --reason cheated")).await;
    }
    commit(&casino, "N1 start 1\nN1 end\nS1 start 1\nS1 end").await;
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;

    let jackpots = every_pit_back(&casino).await;
    let claims = jackpots["claims"].as_array().unwrap();
    let mut remedies: Vec<_> =
        claims.iter().map(|claim| claim["remedy"].as_str().unwrap()).collect();
    remedies.sort_unstable();
    assert_eq!(remedies, ["back-out 1", "decide 3 confirm"]);
    assert_eq!(
        operate(&casino, "decide 2 reject --reason backed-out").await["hit"]["doubt"],
        json!({"paid": null})
    );
    book(&casino, claims).await;
    assert!(obstacle(&casino).await.contains("hit 3 was backed out"));
    operate(&casino, "back-out 3 --reason again").await;
    operate(&casino, "reopen --reason done").await;
    assert_eq!(awards(&casino).await, ["S1 50000.20 -", "N1 2000.24 owed-back"]);
    operate(&casino, "audit verify").await;
}

#[tokio::test]
async fn what_was_revoked_stays_revoked() {
    let mut casino = open().await;
    let dir = casino.dir.path().to_owned();
    operate(&casino, "cert issue auditor leaver --dir .").await;
    let leaver = "meters --config auditor-leaver/client.toml --timeout 60";
    let card =
        operate(&casino, "staff add deputy --role executive --site north").await["card"].take();
    operate(&casino, "backup monday").await;
    run(&dir, leaver, "").await.ok();
    operate(&casino, "staff revoke deputy").await;
    operate(&casino, "cert revoke auditor-leaver/cert.pem --dir . --reason left").await;
    commit(&casino, "N1 start 1\nN1 end").await;
    casino.agent(&"north-1".parse().unwrap()).unwrap().start().await.unwrap();
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;

    let reopen = "reopen --reason mine --config operator/client.toml --timeout 60";
    run(&dir, reopen, card.as_str().unwrap()).await.refused("card-unknown");
    let refused = run(&dir, leaver, "").await;
    assert!(refused.stderr.contains("is revoked"), "{refused:?}");
    operate(&casino, "reopen --reason done").await;
}

#[tokio::test]
async fn a_new_controller_cannot_vouch_for_what_the_old_one_paid() {
    let mut casino = open().await;
    let pit = "north-1".parse().unwrap();
    operate(&casino, "backup monday").await;
    win(&casino, "N1").await;
    commit(&casino, &"N1 start 1 2\nN1 end\n".repeat(10)).await;
    let before = casino.books("blazing/main").await;
    casino.agent(&pit).unwrap().kill().await.unwrap();
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;
    let mut new = second_controller(&casino, &pit, "new", Outbox::Empty).await;
    new.start().await.unwrap();
    jackpots_once(&casino, only_missing("north-1", "stranger")).await;
    assert!(obstacle(&casino).await.contains("have a new controller"));

    // Fenced off, the old one is still a witness.
    casino.agent(&pit).unwrap().start().await.unwrap();
    let jackpots = every_pit_back(&casino).await;
    assert_eq!(
        (&jackpots["claims"][0]["amount"], &jackpots["fenced_pits"]),
        (&json!("50000.20"), &json!(["north-1"]))
    );
    // And it has sent its window again, so the award has its wager and its hit.
    assert_eq!(jackpots["claims"][0]["remedy"], "decide 1 confirm");
    book(&casino, jackpots["claims"].as_array().unwrap()).await;
    operate(&casino, "reopen --reason done").await;
    assert_eq!(casino.books("blazing/main").await, before);
    operate(&casino, "audit verify").await;

    operate(&casino, "backup tuesday").await;
    lose_every_node(&mut casino).await;
    restore_nodes(&mut casino, "tuesday").await;
    assert_eq!(every_pit_back(&casino).await["claims"], json!([]));
    casino.until_linked().await;
    assert_eq!(casino.books("blazing/main").await, before);
}

#[tokio::test]
async fn a_pit_that_was_written_off_closes_the_jackpots_again_when_it_returns() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    win(&casino, "N1").await;
    casino.play("N1 cut").await;
    lose_every_node(&mut casino).await;
    restore_nodes(&mut casino, "monday").await;
    operate(&casino, "write-off north-1 --reason flooded").await;
    operate(&casino, "reopen --reason done").await;
    casino.network.heal();
    let jackpots = every_pit_back(&casino).await;
    assert_eq!(jackpots["claims"][0]["remedy"], "decide 1 confirm");
}

#[tokio::test]
async fn a_restore_keeps_the_old_timing_and_finds_the_authority_here() {
    let casino = open().await;
    operate(&casino, "backup monday").await;
    let report = run(casino.dir.path(), "restore monday", "").await.ok();
    assert_eq!(
        (&report["timing"], &report["nodes"][0]),
        (&json!("distant-sites"), &json!("./node-4/node.toml"))
    );
}
