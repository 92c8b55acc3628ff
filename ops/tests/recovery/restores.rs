//! What comes back after a restore, and what does not.

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::succession::{lose_every_node, restore};
use pitlink_ledger::{Code, Doubt, HitStatus, NodeId};
use pitlink_rules::Money;
use serde_json::json;

use crate::dealing::{answer_to, commit, open, operate};

fn money(text: &str) -> Money {
    text.parse().unwrap()
}

#[tokio::test]
async fn agents_resend_what_the_backup_lacks_and_an_operator_s_request_is_lost() {
    let mut casino = open().await;
    commit(&casino, "N1 start 1 2 3/2\nN1 end\nS1 start 1 2").await;
    operate(&casino, "backup monday").await;
    commit(&casino, "S1 hit 1 two-sevens\nS1 end\nS1 start 4 5 6\nS1 end\nN1 start 1/2 2\nN1 end")
        .await;
    let before = [casino.books("blazing/main").await, casino.books("levels/major").await];
    operate(&casino, "adjust blazing/main --kind increase --amount 100 --reason promotion").await;

    lose_every_node(&mut casino).await;
    let report = restore(&mut casino, "monday").await;
    assert_eq!(report["meters"][0]["amount"], "50000.80");
    assert!(report["lost"].to_string().contains("adjustments"), "{report}");

    assert_eq!([casino.books("blazing/main").await, casino.books("levels/major").await], before);
    assert_eq!((before[0].wagers, before[0].amount), (8, money("50001.60")));
    assert_eq!(casino.client.all_hits().await.unwrap().len(), 1);
    commit(&casino, "S1 start 7\nS1 hit 7 three-sevens-suited").await;
    assert_eq!(answer_to(&casino, "S1 confirm 7").await, Some(Code::InDoubt));
    operate(&casino, "decide 2 reject --reason to-be-entered-again").await;
    operate(&casino, "reopen --reason every-pit-is-back").await;
    operate(&casino, "missed-hit S1 3 7 three-sevens-suited --reason keyed-while-closed").await;
    assert_eq!(casino.books("blazing/main").await.awards, money("50001.80"));
    assert!(casino.replicas_agree().await.unwrap());
    let nodes = casino.client.status().await.unwrap().nodes;
    assert_eq!(nodes.iter().map(|node| node.id).collect::<Vec<_>>(), [4, 5, 6]);
}

#[tokio::test]
async fn an_award_paid_after_the_backup_comes_back_in_doubt_and_is_never_paid_twice() {
    let mut casino = open().await;
    commit(&casino, "S1 start 1 2\nS1 hit 2 three-sevens-suited").await;
    operate(&casino, "backup monday").await;
    commit(&casino, "S1 confirm 2").await;
    let (table, paid) = ("S1".parse().unwrap(), money("50000.40"));
    let console = casino.console(&table).unwrap();
    assert_eq!(console.table(&table).await.unwrap().round.unwrap().hits[0].amount, Some(paid));

    lose_every_node(&mut casino).await;
    assert_eq!(restore(&mut casino, "monday").await["in_doubt"], json!([1]));
    let hit = casino.client.all_hits().await.unwrap().remove(0);
    assert_eq!(
        (hit.status(), hit.doubt),
        (HitStatus::Unconfirmed, Some(Doubt { paid: Some(paid) }))
    );
    assert_eq!(answer_to(&casino, "S1 confirm 2").await, Some(Code::InDoubt));
    assert_eq!(casino.books("blazing/main").await.awards, Money::ZERO);

    operate(&casino, "decide 1 confirm --reason paid-before-the-restore").await;
    let books = casino.books("blazing/main").await;
    assert_eq!((books.awards, books.amount), (paid, money("2000.08")));
    let shown = until("the table to hear of the decision", || async {
        let hit = console.table(&table).await?.round.unwrap().hits.remove(0);
        ensure!(hit.status == HitStatus::Payable, "it is {}", hit.status);
        Ok(hit)
    });
    assert_eq!(shown.await.unwrap().amount, None, "the dealer must not be told to pay again");
    commit(&casino, "S1 end\nS1 start 1").await;
}

#[tokio::test]
async fn a_whole_round_with_an_award_after_the_backup_comes_back_in_doubt() {
    let mut casino = open().await;
    operate(&casino, "backup monday").await;
    commit(&casino, "N1 start 1 2\nN1 hit 1 three-sevens-same-color\nN1 confirm 1\nN1 end").await;
    commit(&casino, "N1 start 1 2 3\nN1 end").await;
    let before = casino.books("blazing/main").await;

    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;
    let hit = casino.client.all_hits().await.unwrap().remove(0);
    assert_eq!(hit.doubt, Some(Doubt { paid: Some(money("5000.04")) }));
    operate(&casino, "decide 1 confirm --reason paid-before-the-restore").await;
    assert_eq!(casino.books("blazing/main").await, before);
}

#[tokio::test]
async fn the_survivor_of_a_lost_majority_founds_the_next_cluster() {
    let mut casino = open().await;
    commit(&casino, "S1 start 1 2\nS1 hit 2 three-sevens-same-color\nS1 confirm 2\nS1 end").await;
    operate(&casino, "adjust blazing/main --kind increase --amount 100 --reason promotion").await;
    assert!(casino.replicas_agree().await.unwrap());
    for id in [NodeId(1), NodeId(3)] {
        casino.kill_node(id).await.unwrap();
        std::fs::remove_dir_all(casino.node(id).unwrap().data_dir()).unwrap();
    }
    casino.play("N1 cut\nN1 start 1 2 3\nN1 end").await;
    casino.network.heal();

    let online = casino.run("backup rescue --timeout 1").await;
    assert!(online.code == Some(1) && online.stderr.contains("--data-dir"), "{online:?}");
    // Killed, so that its state must be brought up from its log.
    casino.kill_node(NodeId(2)).await.unwrap();
    let report = casino.run("backup rescue --data-dir node-2/data").await.ok();
    assert_eq!((&report["taken_from"], &report["noted"]), (&json!(2), &json!(false)));

    assert_eq!(restore(&mut casino, "rescue").await["in_doubt"], json!([]));
    let books = casino.books("blazing/main").await;
    assert_eq!(
        (books.wagers, books.awards, books.amount),
        (5, money("5000.04"), money("45100.96"))
    );
    assert_eq!(casino.client.all_hits().await.unwrap()[0].doubt, None);
    assert!(casino.replicas_agree().await.unwrap());
}
