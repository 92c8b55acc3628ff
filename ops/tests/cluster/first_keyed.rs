//! First keyed, first paid, through real agents and nodes.

use std::time::Duration;

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::{Casino, parse_floor, scenario_file, succeed};
use pitlink_ledger::{Code, PitName};
use serde_json::{Value, json};

const NORTH_WINS: &str = "N1 start 4\nN1 hit 4 three-sevens-suited\nN1 confirm 4\nN1 end";
const SOUTH_HITS: &str = "S1 start 1\nS1 hit 1 three-sevens-suited";
/// Hits that are keyed further apart than a second stand in order.
const APART: Duration = Duration::from_millis(1_100);

fn scenario(suffix: &str) -> String {
    std::fs::read_to_string(scenario_file(&format!("first-keyed.{suffix}"))).unwrap()
}

fn south() -> PitName {
    "south-1".parse().unwrap()
}

async fn open(hold_limit: &str) -> Casino {
    let casino = Casino::open_with(|plan| plan.floor = parse_floor(&scenario("toml"))).await;
    let setting = format!("hold_limit = \"{hold_limit}\"\nbetween_tables =");
    casino.write_floor(&scenario("toml").replace("between_tables =", &setting));
    casino.run("apply next.toml").await.ok();
    // Each pit has the setting once it has had an answer since.
    casino.play("N1 start\nN1 end\nS1 start\nS1 end").await;
    casino
}

/// Each award as its table and amount, in the order of the hits' numbers, once none is unsettled.
async fn awards(casino: &Casino) -> Vec<String> {
    let settled = until("every hit to be settled", || async {
        let mut hits = casino.client.all_hits().await?;
        hits.reverse();
        let paid = hits.iter().map(|hit| Some(format!("{} {}", hit.table, hit.award()?.amount)));
        paid.collect::<Option<Vec<_>>>().ok_or_else(|| anyhow::anyhow!("they are {hits:?}"))
    });
    let awards = settled.await.unwrap();
    casino.run("audit verify").await.ok();
    awards
}

async fn jackpots(casino: &Casino) -> Value {
    casino.run("status").await.json["jackpots"].take()
}

async fn exceptions(casino: &Casino, kind: &str) -> Value {
    casino.run(&format!("report exceptions --kind {kind} --from 2020-01-01")).await.ok()["rows"]
        .take()
}

#[tokio::test]
async fn the_scenario_gives_its_recorded_result() {
    let casino = open("10m").await;
    for line in scenario("play").lines() {
        if line.starts_with("N1 hit") {
            tokio::time::sleep(APART).await;
        }
        casino.play(line).await;
    }
    awards(&casino).await;
    let mut recorded: Value = serde_json::from_str(&scenario("json")).unwrap();
    recorded["awards"].as_array_mut().unwrap().iter_mut().for_each(|it| it["round"] = json!(2));
    assert_eq!(casino.outcome(Vec::new()).await.differences(&recorded), [""; 0]);
    assert!(casino.replicas_agree().await.unwrap());
}

#[tokio::test]
async fn within_a_pit_the_first_keyed_is_first_on_any_link() {
    let mut casino = Casino::open().await;
    let mut floor = casino.floor.clone();
    floor.tables[1].pit = floor.tables[0].pit.clone();
    casino.apply(floor).await.unwrap();
    casino.play("N1 start\nN1 end\nN1 cut").await;
    casino.play(&format!("{SOUTH_HITS}\nN1 start 1\nN1 hit 1 three-sevens-suited")).await;
    casino.agent(&"north-1".parse().unwrap()).unwrap().start().await.unwrap();
    casino.play("N1 heal\nN1 confirm 1\nS1 confirm 1").await;
    assert_eq!(awards(&casino).await, ["S1 50000.20", "N1 2000.24"]);
}

#[tokio::test]
async fn the_order_outlasts_a_restart_of_every_node_and_of_the_cut_off_agent() {
    let mut casino = open("10m").await;
    casino.play("S1 cut").await;
    let nodes: Vec<_> = casino.nodes.keys().copied().collect();
    for id in &nodes {
        casino.kill_node(*id).await.unwrap();
    }
    tokio::time::sleep(APART).await;
    casino.play(SOUTH_HITS).await;
    casino.agent(&south()).unwrap().start().await.unwrap();
    for id in &nodes {
        casino.start_node(*id).await.unwrap();
    }
    tokio::time::sleep(APART).await;
    casino.play(&format!("N1 heal\n{NORTH_WINS}\nS1 heal\nS1 confirm 1")).await;
    assert_eq!(awards(&casino).await, ["N1 2000.04", "S1 50000.20"]);
    assert_eq!(exceptions(&casino, "time-unproved").await, json!([]));
}

#[tokio::test]
async fn a_waiting_table_plays_on_and_says_why_until_an_executive_gives_up() {
    let casino = open("10m").await;
    casino.play(&format!("S1 cut\n{SOUTH_HITS}\n{NORTH_WINS}\nN1 start 1\nN1 end")).await;
    let table = "N1".parse().unwrap();
    let state = casino.console(&table).unwrap().dues(&table).await.unwrap();
    let held = state.table.unsettled[0].held.clone().unwrap();
    assert_eq!(held.pits, [south()]);
    assert!((500..600).contains(&held.seconds_left.unwrap()), "{held:?}");
    assert_eq!(jackpots(&casino).await["held"][0]["pits"], json!(["south-1"]));
    let said = succeed(&mut casino.command("status").unwrap()).await.unwrap();
    assert!(said.contains("Hit 1 on link blazing WAITS for pit south-1, at most "), "{said}");

    casino.run("give-up south-2 --reason typo").await.refused("not-awaited");
    casino.run("give-up south-1 --reason phoned").await.ok();
    assert_eq!(awards(&casino).await, ["N1 50000.20"]);
    assert_eq!(
        jackpots(&casino).await["absent_pits"],
        json!([{"pit": "south-1", "state": "given-up", "links": []}])
    );
    casino.play("S1 heal\nS1 confirm 1").await;
    assert_eq!(awards(&casino).await, ["N1 50000.20", "S1 2000.44"]);
    assert_eq!(exceptions(&casino, "shortfall").await[0]["amount"], "47999.56");
    assert_eq!(exceptions(&casino, "give-up").await[0]["reason"], "phoned");
    let heard = until("the pit to be heard again", || async {
        ensure!(jackpots(&casino).await["absent_pits"] == json!([]), "it is still given up");
        Ok(())
    });
    heard.await.unwrap();
}

#[tokio::test]
async fn a_pit_that_stays_silent_is_given_up_at_the_limit() {
    let mut casino = open("3s").await;
    casino.agent(&south()).unwrap().kill().await.unwrap();
    casino.play(NORTH_WINS).await;
    assert_eq!(awards(&casino).await, ["N1 50000.20"]);
    let rows = exceptions(&casino, "give-up").await;
    assert_eq!(rows.as_array().unwrap().len(), 1, "{rows}");
    assert_eq!(rows[0]["detail"], "pit south-1 on link blazing, at its hold limit");
    assert_eq!(jackpots(&casino).await["absent_pits"][0]["links"], json!(["blazing"]));
}

#[tokio::test]
async fn a_clean_stop_signs_off_and_the_pit_deals_again_only_once_it_is_back() {
    let mut casino = open("10m").await;
    assert!(casino.agent(&south()).unwrap().stop().await.unwrap().success());
    assert_eq!(jackpots(&casino).await["absent_pits"][0]["state"], "signed-off");
    casino.play(NORTH_WINS).await;
    assert_eq!(awards(&casino).await, ["N1 50000.20"]);

    casino.network.isolate(&pitlink::local::Party::Agent(south()));
    casino.agent(&south()).unwrap().start().await.unwrap();
    assert_eq!(casino.refusal_of("S1 start 1").await, Code::NoQuorum);
    casino.play("S1 heal\nS1 start 1").await;

    // With a round open it may yet have a hit, and is waited for.
    assert!(casino.agent(&south()).unwrap().stop().await.unwrap().success());
    casino.play(NORTH_WINS).await;
    let jackpots = jackpots(&casino).await;
    assert_eq!((&jackpots["absent_pits"], &jackpots["held"][0]["hit"]), (&json!([]), &json!(2)));
}

#[tokio::test]
async fn an_idle_floor_and_plain_rounds_enter_nothing_of_their_own() {
    let casino = open("10m").await;
    let before = casino.client.meters().await.unwrap().position.0;
    casino.play("N1 start 1\nN1 hit 1 two-sevens\nN1 end").await;
    tokio::time::sleep(APART).await;
    assert_eq!(casino.client.meters().await.unwrap().position.0, before + 3);
}

#[tokio::test]
async fn apply_shows_the_setting_and_a_floor_without_it_releases_what_waits() {
    let casino = open("10m").await;
    assert_eq!(casino.run("apply next.toml").await.ok()["changes"], json!([]));
    casino.play(&format!("S1 cut\n{NORTH_WINS}")).await;
    casino.write_floor(&scenario("toml").replace("first-keyed", "first-recorded"));
    let changes = casino.run("apply next.toml").await.ok()["changes"].take();
    assert_eq!(
        (&changes[0]["key"], &changes[0]["from"]),
        (&json!("between_tables"), &json!("first-keyed"))
    );
    assert_eq!(awards(&casino).await, ["N1 50000.20"]);
}
