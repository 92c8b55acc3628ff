//! Recording payments, at the console and at the cage.

use anyhow::{Context, ensure};
use pitlink::local::until;
use pitlink_harness::{Casino, floor_text, parse_floor};
use pitlink_ledger::{Code, HitId, Refusal};
use pitlink_table_agent::api::{HitWithDues, TableWithDues};
use serde_json::json;

const WIN: &str = "N1 start 1\nN1 hit 1 three-sevens-suited\nN1 confirm 1\nN1 end\n";

async fn pay(casino: &Casino, table: &str, hit: u64) -> Result<TableWithDues, Refusal> {
    let table = table.parse().unwrap();
    let paid = casino.console(&table).unwrap().pay(&table, HitId(hit), &casino.supervisor).await;
    paid.map_err(|error| error.downcast().unwrap())
}

/// A hit in one of table N1's lists of earlier rounds, once `wanted` holds of it.
async fn listed(casino: &Casino, id: u64, wanted: impl Fn(&HitWithDues) -> bool) -> HitWithDues {
    let table = "N1".parse().unwrap();
    let found = until("the table to list the hit", || async {
        let state = casino.console(&table)?.dues(&table).await?;
        let mut hits = state.table.awards.into_iter().chain(state.owed_from_tray);
        let hit = hits.find(|it| it.hit.id == Some(HitId(id))).context("it does not")?;
        ensure!(wanted(&hit), "it is {hit:?}");
        Ok(hit)
    });
    found.await.unwrap()
}

#[tokio::test]
async fn an_award_is_owed_until_its_one_payment_however_many_follow_it() {
    let mut casino = Casino::open().await;
    casino.play(&WIN.repeat(22)).await;
    let pit = "north-1".parse().unwrap();
    casino.agent(&pit).unwrap().kill().await.unwrap();
    std::fs::remove_dir_all(casino.agent(&pit).unwrap().data_dir()).unwrap();
    casino.agent(&pit).unwrap().start().await.unwrap();
    let first = listed(&casino, 1, |_| true).await;
    assert_eq!((first.owed, first.payment), ("50000.20".parse().ok(), None));
    assert_eq!(casino.run("awards --owed").await.ok()["awards"].as_array().unwrap().len(), 22);

    assert_eq!(pay(&casino, "S1", 1).await.unwrap_err().code, Code::WrongPit);
    let (console, cage) = tokio::join!(pay(&casino, "N1", 1), casino.run("pay 1"));
    assert!(console.is_ok() != (cage.code == Some(0)), "{console:?} {cage:?}");
    let place = if console.is_ok() { "at table N1" } else { "at cage main" };
    let again = pay(&casino, "N1", 1).await.unwrap_err();
    assert!(again.code == Code::AlreadyPaid && again.message.contains(place), "{again}");
    casino.run("pay 1").await.refused("already-paid");

    let paid = casino
        .run("pay 22 --method cheque --withheld 479.81 --reference =W-2G --cage east")
        .await
        .ok();
    let payment = &paid["hit"]["payment"];
    assert_eq!(
        (&paid["hit"]["status"], &payment["cage"], &payment["by"]),
        (&json!("payable"), &json!("east"), &json!("executive"))
    );
    // The table hears of the cage's payment, and remembers it while it is cut off.
    listed(&casino, 22, |it| it.payment.is_some()).await;
    casino.play("N1 cut").await;
    casino.agent(&pit).unwrap().start().await.unwrap();
    assert_eq!(listed(&casino, 22, |_| true).await.owed, None);
    assert_eq!(pay(&casino, "N1", 21).await.unwrap_err().code, Code::NoQuorum);

    casino.run("back-out 22 --reason cheated").await.ok();
    let total = casino.run("report liability").await.ok()["rows"]
        .as_array()
        .unwrap()
        .last()
        .unwrap()
        .clone();
    assert_eq!(
        [&total["owed"], &total["paid"], &total["owed_back"]],
        ["40004.80", "50000.20", "2000.24"]
    );
    let wins = casino.run("report wins --from 2020-01-01").await.ok()["rows"].take();
    assert_eq!([0, 1, 21].map(|row| &wins[row]["payment"]), ["paid", "owed", "owed-back"]);
    casino.run("take-back 22 --reason returned").await.ok();
    let rows = casino.run("report payments --from 2020-01-01").await.ok()["rows"].take();
    assert_eq!(
        [&rows[1]["withheld"], &rows[1]["reference"], &rows[2]["amount"]],
        ["479.81", "=W-2G", "-2000.24"]
    );
    casino.run("audit verify").await.ok();
    assert!(casino.replicas_agree().await.unwrap());
}

#[tokio::test]
async fn a_missed_hit_of_an_ended_round_is_owed_at_its_table() {
    let casino = Casino::open().await;
    casino.play("N1 start 1 2\nN1 end\nN1 start 1\nN1 end").await;
    casino.run("missed-hit N1 1 1 three-sevens-suited --reason camera").await.ok();
    casino.run("missed-hit N1 1 2 two-sevens --reason camera").await.ok();
    casino.play("N1 start 1\nN1 end").await;
    for (hit, amount) in [(1, "50000.60"), (2, "25.00")] {
        listed(&casino, hit, |it| it.owed == amount.parse().ok()).await;
        pay(&casino, "N1", hit).await.unwrap();
    }
    assert_eq!(casino.run("awards --owed").await.ok()["awards"], json!([]));
}

#[tokio::test]
async fn an_award_from_before_the_upgrade_is_neither_owed_nor_paid() {
    let mut casino = Casino::prepare(parse_floor(&floor_text()), |_| {}).await.unwrap();
    casino.open_at_level_zero().await;
    casino.play(WIN).await;
    assert_eq!(pay(&casino, "N1", 1).await.unwrap_err().code, Code::UpgradeNeeded);
    casino.run("upgrade").await.ok();
    casino.until_linked().await;
    casino.play(WIN).await;
    casino.run("pay 1").await.refused("not-owed");
    let awards = casino.run("awards").await.ok()["awards"].take();
    assert_eq!([1, 0].map(|row| &awards[row]["payment_status"]), ["not-recorded", "owed"]);
    casino.run("audit verify").await.ok();
}
