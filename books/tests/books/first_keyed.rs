//! The audit checks the order of a first-keyed link from the journal alone.

use std::time::Duration;

use pitlink_ledger::{Entry, Fact, Operation, Position};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH, parse, second};
use pitlink_proto::Annexed;

use crate::recorded::Recorded;

/// S1's late hit goes ahead of N1's. Then N1 wins twice more: once when the south is heard, and once
/// when it is given up.
fn evening() -> Casino {
    let mut casino = Casino::usual();
    casino.make_first_keyed(&["blazing"], Duration::from_secs(60)).taken();
    casino.start("N1", "1");
    let later = casino.key_at("N1", "1", FULL, [100, 100]);
    casino.start("S1", "1");
    let late = casino.key_at("S1", "1", TENTH, [90, 110]);
    [later, late].into_iter().for_each(|hit| casino.confirm(hit).taken());
    casino.hear("south", second(110));
    casino.end("N1").taken();
    casino.start("N1", "1");
    let last = casino.key_at("N1", "1", FULL, [200, 200]);
    casino.confirm(last).taken();
    let pits = vec![parse("south")];
    casino.relay(Operation::Lapse { link: parse("blazing"), pits, now: second(260) }).taken();
    // The seed, the reserve of the one wager before the first jackpot, and the two wagers after it.
    casino.assert_paid(last, "2000.44");
    casino
}

fn operation(entry: &mut Entry) -> Option<&mut Operation> {
    match &mut entry.fact {
        Fact::Request(request) => Some(&mut request.operation),
        _ => None,
    }
}

/// What the audit says once `alter` has changed the first entry that it wants to.
async fn problem(alter: impl Fn(&mut Annexed) -> Option<()>) -> String {
    let casino = evening();
    let recorded = Recorded::of(&casino);
    for position in (1..=casino.replica.ledger.head().position.0).map(Position) {
        let mut altered = false;
        let forged = recorded.forged_whole(position, |annexed| altered = alter(annexed).is_some());
        if altered {
            return forged.verify(&[]).await.first_bad.expect("the forgery is found").problem;
        }
    }
    panic!("no entry was altered");
}

fn redate(from: u64, to: u64) -> impl Fn(&mut Annexed) -> Option<()> {
    move |it| {
        it.annex.dating.as_mut().filter(|it| it.at == second(from)).map(|it| it.at = second(to))
    }
}

#[tokio::test]
async fn the_honest_journal_verifies_in_full() {
    let verification = Recorded::of(&evening()).verify(&[]).await;
    assert!(
        verification.verified && verification.partly_checked == 0,
        "{:?}",
        verification.first_bad
    );
}

#[tokio::test]
async fn an_award_ahead_of_an_earlier_hit_is_found() {
    assert!(problem(redate(90, 105)).await.contains("before hit 1, which was keyed earlier"));
}

#[tokio::test]
async fn a_date_before_its_pits_word_is_found() {
    assert!(problem(redate(200, 50)).await.contains("pit north had been heard up to 100.000 s"));
}

#[tokio::test]
async fn a_hit_without_its_date_is_found() {
    assert!(problem(|it| it.annex.dating.take().map(drop)).await.contains("has a date"));
}

#[tokio::test]
async fn an_award_that_did_not_wait_for_a_pit_is_found() {
    let said = problem(|it| match operation(&mut it.entry)? {
        Operation::Hear { watermarks } => watermarks.insert(parse("south"), second(99)).map(drop),
        _ => None,
    });
    assert!(said.await.contains("before pit south has been heard up to 100.000 s"));
}

#[tokio::test]
async fn a_pit_that_was_given_up_before_the_limit_is_found() {
    let said = problem(|it| match operation(&mut it.entry)? {
        Operation::Lapse { now, .. } => {
            *now = second(259);
            Some(())
        }
        _ => None,
    });
    assert!(said.await.contains("has held no award for the limit"));
}
