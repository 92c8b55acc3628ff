//! One controller for a pit.

use anyhow::ensure;
use pitlink::local::{Console, until};
use pitlink_harness::succession::{Outbox, lose_every_node, restore, second_controller};
use pitlink_ledger::{Code, PitName, Refusal, TableName};
use serde_json::json;

use crate::dealing::{
    answer_to, awards, book, commit, every_pit_back, jackpots_once, open, operate, win,
};

fn north() -> (PitName, TableName) {
    ("north-1".parse().unwrap(), "N1".parse().unwrap())
}

fn code<T>(result: anyhow::Result<T>) -> Option<Code> {
    result.err().map(|error| error.downcast::<Refusal>().unwrap().code)
}

async fn until_fenced(console: &Console) {
    let fenced = until("the controller to be fenced off", || async {
        ensure!(code(console.table(&north().1).await) == Some(Code::Fenced), "it is not");
        Ok(())
    });
    fenced.await.unwrap();
    console.until_linked().await.unwrap();
}

#[tokio::test]
async fn a_clone_is_fenced_off_and_reported_and_what_both_had_waiting_counts_once() {
    let (mut casino, (pit, table)) = (open().await, north());
    casino.play("N1 cut\nN1 start 1 2\nN1 end").await;
    casino.agent(&pit).unwrap().kill().await.unwrap();
    let mut clone = second_controller(&casino, &pit, "clone", Outbox::Copied).await;
    casino.network.heal();
    casino.agent(&pit).unwrap().start().await.unwrap();
    casino.until_linked().await;
    let console = Console::new(clone.start().await.unwrap());
    until_fenced(&console).await;

    win(&casino, "N1").await;
    assert_eq!(awards(&casino).await, ["N1 50000.60 owed"]);
    assert_eq!(console.pit().await.unwrap().tables, []);
    assert_eq!(code(console.start(&table, &["1".parse().unwrap()]).await), Some(Code::Fenced));
    assert_eq!(code(console.pay(&table, 1.into(), &casino.supervisor).await), Some(Code::Fenced));
    jackpots_once(&casino, |it| it["fenced_pits"] == json!(["north-1"])).await;
    let found = operate(&casino, "report exceptions --kind security --from 2020-01-01").await;
    assert!(found["rows"][0]["reason"].as_str().unwrap().contains("fenced off"), "{found}");

    // It stays out when the holder only loses its line, and gets in when it is restarted in its place.
    casino.play("N1 cut\nN1 heal").await;
    assert_eq!(code(console.table(&table).await), Some(Code::Fenced));
    casino.agent(&pit).unwrap().kill().await.unwrap();
    clone.start().await.unwrap();
    casino.agents.insert(pit, clone);
    casino.until_linked().await;
    commit(&casino, "N1 start 1\nN1 end").await;
    assert_eq!(casino.books("blazing/main").await.wagers, 4);
}

#[tokio::test]
async fn after_a_restore_a_clone_sends_its_window_behind_the_holders() {
    let (mut casino, (pit, _)) = (open().await, north());
    operate(&casino, "backup monday").await;
    win(&casino, "N1").await;
    casino.agent(&pit).unwrap().kill().await.unwrap();
    let mut clone = second_controller(&casino, &pit, "clone", Outbox::Copied).await;
    casino.agent(&pit).unwrap().start().await.unwrap();
    casino.until_linked().await;
    let console = Console::new(clone.start().await.unwrap());
    until_fenced(&console).await;
    let before = casino.books("blazing/main").await;
    lose_every_node(&mut casino).await;
    restore(&mut casino, "monday").await;

    book(&casino, every_pit_back(&casino).await["claims"].as_array().unwrap()).await;
    console.until_linked().await.unwrap();
    assert_eq!(operate(&casino, "awards").await["awards"][0]["round"], 1);
    assert_eq!(casino.books("blazing/main").await, before);
}

#[tokio::test]
async fn a_replacement_takes_over_in_one_step_and_the_old_outbox_is_still_booked() {
    let (mut casino, (pit, _)) = (open().await, north());
    commit(&casino, "N1 start 1 2").await;
    casino.play("N1 cut\nN1 hit 2 two-sevens\nN1 end\nN1 start 3\nN1 end").await;
    casino.play("N1 start 4\nN1 hit 4 three-sevens-suited").await;
    let mut new = second_controller(&casino, &pit, "new", Outbox::Empty).await;
    new.start().await.unwrap();
    let old = casino.agents.insert(pit, new).unwrap();
    casino.until_linked().await;
    commit(&casino, "N1 end\nN1 start 5 6").await;

    casino.network.heal();
    until_fenced(&Console::new(old.address().unwrap())).await;
    assert_eq!(casino.books("blazing/main").await.wagers, 6);
    // The replacement's own round is still open, and takes its hits.
    commit(&casino, "N1 hit 5 one-seven\nN1 end").await;
    let hits = operate(&casino, "awards").await["awards"].take();
    assert_eq!((&hits[2]["amount"], &hits[2]["round"]), (&json!("25.00"), &json!(1)));
    assert_eq!(
        (&hits[1]["stray"], &hits[1]["round"]),
        (&json!(true), &json!(1_000_000_000_002_u64))
    );
    let swipe = json!({"seat": 4, "hit": 2, "card": casino.supervisor.expose()});
    let console = casino.console(&north().1).unwrap();
    assert_eq!(
        code(console.post(&north().1, "confirm", &swipe).await),
        Some(Code::ExecutiveNeeded)
    );
    operate(&casino, "decide 2 confirm --reason not-keyed-again").await;
    assert_eq!(awards(&casino).await, ["N1 50001.20 owed"]);
    operate(&casino, "audit verify").await;
    assert!(casino.replicas_agree().await.unwrap());
}

#[tokio::test]
async fn a_controller_without_its_data_takes_no_wager_that_could_never_win() {
    let (mut casino, (pit, _)) = (open().await, north());
    casino.play("N1 cut").await;
    std::fs::remove_dir_all(casino.agent(&pit).unwrap().data_dir()).unwrap();
    assert_eq!(casino.refusal_of("N1 start 1").await, Code::OutboxFailed);
    casino.agent(&pit).unwrap().start().await.unwrap();
    assert_eq!(casino.refusal_of("N1 start 1").await, Code::NoQuorum);
    casino.network.heal();
    assert_eq!(answer_to(&casino, "N1 start 1").await, None);
    assert_eq!(casino.books("blazing/main").await.wagers, 1);
}
