//! What an agent keeps through crashes, cuts and the loss of its disk.

use std::time::Duration;

use anyhow::ensure;
use pitlink::local::until;
use pitlink_harness::Casino;
use pitlink_ledger::{Code, HitStatus, PitName, TableName};

fn south() -> (PitName, TableName) {
    ("south-1".parse().unwrap(), "S1".parse().unwrap())
}

#[tokio::test]
async fn a_round_taken_while_cut_off_survives_a_kill_and_counts_once() {
    let (mut casino, (pit, table)) = (Casino::open().await, south());
    casino.play("S1 cut\nS1 start 1 2\nS1 end\nS1 start 3 4 5\nS1 hit 4 three-sevens-suited").await;

    casino.agent(&pit).unwrap().start().await.unwrap();
    let state = casino.console(&table).unwrap().table(&table).await.unwrap();
    let round = state.round.unwrap();
    assert_eq!((state.pending, round.number.0, round.wagers.len()), (4, 2, 3));
    assert_eq!((round.hits[0].status, round.hits[0].amount), (HitStatus::Unconfirmed, None));
    assert_eq!(casino.books("blazing/main").await.wagers, 0);

    casino.play("S1 heal\nS1 confirm 4\nS1 end").await;
    let books = casino.books("blazing/main").await;
    assert_eq!((books.wagers, books.awards.to_string()), (5, "50001.00".into()));
}

#[tokio::test]
async fn a_wiped_agent_recovers_its_open_round_and_its_new_events_count() {
    let (mut casino, (pit, _)) = (Casino::open().await, south());
    casino.play("S1 start 1 2\nS1 hit 2 three-sevens-same-color").await;

    let agent = casino.agent(&pit).unwrap();
    agent.kill().await.unwrap();
    std::fs::remove_dir_all(agent.data_dir()).unwrap();
    agent.start().await.unwrap();
    casino.play("S1 heal").await;

    assert_eq!(casino.refusal_of("S1 start 1").await, Code::RoundOpen);
    casino.play("S1 confirm 2\nS1 end\nS1 start 1 2").await;
    let books = casino.books("blazing/main").await;
    assert_eq!((books.wagers, books.awards.to_string()), (4, "5000.04".into()));
}

#[tokio::test]
async fn past_the_offline_limit_a_round_is_finished_but_none_is_started() {
    let casino = Casino::open_with(|plan| plan.floor.links[0].offline_limit = Duration::ZERO).await;
    casino.play("S1 start 1 2\nS1 cut\nS1 hit 1 one-seven\nS1 end").await;

    assert_eq!(casino.refusal_of("S1 start 1").await, Code::OfflineLimit);
    let (_, table) = south();
    assert!(casino.console(&table).unwrap().table(&table).await.unwrap().sensors[0].unavailable);

    casino.play("S1 heal\nS1 start 1").await;
    assert_eq!(casino.books("blazing/main").await.wagers, 3);
}

#[tokio::test]
async fn another_site_sees_the_meter_move_and_its_waiting_award_become_payable() {
    let (casino, (_, table)) = (Casino::open().await, south());
    casino
        .play("N1 start 3\nN1 hit 3 three-sevens-suited\nS1 start 5\nS1 hit 5 three-sevens-suited")
        .await;
    casino.play("S1 confirm 5\nS1 end\nS1 start 1").await;
    let console = casino.console(&table).unwrap();
    let waiting = console.table(&table).await.unwrap().unsettled.remove(0);
    assert_eq!((waiting.amount, waiting.waits_for.unwrap().table.as_str()), (None, "N1"));

    casino.play("N1 confirm 3").await;
    until("the south to hear of it", || async {
        let state = console.table(&table).await?;
        let paid: Vec<_> = state.awards.iter().filter_map(|hit| hit.amount).collect();
        ensure!(paid == ["2000.24".parse()?], "paid {paid:?}");
        ensure!(state.sensors[0].meters[0].amount == "2000.24".parse()?, "{:?}", state.sensors);
        Ok(())
    })
    .await
    .unwrap();
}

#[tokio::test]
async fn a_refused_input_changes_nothing_and_the_table_plays_on() {
    let casino = Casino::open().await;
    assert_eq!(casino.refusal_of("S1 end").await, Code::NoOpenRound);
    casino.play("S1 start 1").await;
    assert_eq!(casino.refusal_of("S1 hit 2 one-seven").await, Code::NoWager);
    assert_eq!(casino.refusal_of("S1 hit 1 three-sevens 7d 7h 8c").await, Code::CardsMismatch);
    casino.play("S1 hit 1 three-sevens 7d 7h 7c\nS1 end").await;
    assert_eq!(casino.client.all_hits().await.unwrap().len(), 1);
}
