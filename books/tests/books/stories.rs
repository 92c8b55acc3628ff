//! One hit's story, picked from the journal.

use pitlink_books::story::{Reach, story};
use pitlink_ledger::{Code, History, HitId, Operation};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FIXED, FULL, TENTH, parse};

use crate::recorded::Recorded;

/// Each step as its kind and its bearing, with `!` for a refusal.
async fn told(casino: &Casino, id: HitId) -> String {
    let (recorded, annex) = (Recorded::of(casino), casino.replica.history.hit_annex(id).unwrap());
    let journal = recorded.journal().await;
    let story = story(&journal, (&casino.hit(id), annex.as_ref()), Reach::Near).await.unwrap();
    assert!(story.complete);
    let steps = story.steps.iter().map(|step| {
        let refused = if step.refusal.is_some() { "!" } else { "" };
        format!("{}{refused}:{}", step.kind, step.bearing)
    });
    steps.collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn it_has_the_round_what_went_ahead_and_each_try_to_pay_but_no_other_play() {
    let mut casino = Casino::usual();
    casino.win("N1", TENTH);
    casino.start("S1", "1");
    let ahead = casino.key("S1", "1", TENTH);
    casino.start("N1", "1 2");
    for _ in 0..600 {
        casino.play("N2", "1");
    }
    casino.key("N1", "2", FIXED);
    let hit = casino.key("N1", "1", FULL);
    casino.confirm(hit).taken();
    casino.end("N1").taken();
    casino.confirm(ahead).taken();
    casino.win("N1", TENTH);
    casino.pay(EXECUTIVE, hit).taken();
    casino.pay(EXECUTIVE, hit).refused(Code::AlreadyPaid);
    casino.back_out(hit).taken();
    assert_eq!(
        told(&casino, hit).await,
        "start:round hit:round hit:own confirm:own end:round award:queue award:own payment:own \
         payment!:own back-out:own"
    );
}

#[tokio::test]
async fn an_amendment_is_in_the_story_of_both_hits() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 2");
    let hit = casino.key("N1", "1", TENTH);
    casino.ask(Operation::Amend { hit, spot: parse("2"), hand: FULL, cards: vec![] }).taken();
    assert_eq!(told(&casino, hit).await, "start:round hit:own amend:own");
    assert_eq!(told(&casino, casino.last_hit()).await, "start:round hit:round amend:own");
}
