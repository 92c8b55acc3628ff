//! What makes no sense gets a coded refusal, and no money is lost to it.

use pitlink_ledger::{Action, AdjustmentKind, Code, HitId, Operation, Request, RoundNumber};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FULL, money};
use pitlink_rules::{Hand, Money};

#[test]
fn an_unknown_tables_wagers_are_held_once_and_its_outbox_drains() {
    let mut casino = Casino::usual();
    let start = casino.event("N9", Action::Start(casino.wagers("N1", "1 2")));
    casino.deliver(&start).refused(Code::UnknownTable);
    casino.deliver(&start).refused(Code::UnknownTable);
    casino.end("N9").refused(Code::UnknownTable);
    assert_eq!(casino.suspense().amount, money("2"));
}

#[test]
fn an_agent_does_not_speak_for_another_pits_table() {
    let mut casino = Casino::usual();
    let start = casino.event("N1", Action::Start(casino.wagers("N1", "1")));
    casino.deliver_from("south", &start, None).refused(Code::WrongPit);
    casino.assert_meter("blazing", "50000", "0");
    assert_eq!(casino.suspense().amount, money("1"));
}

#[test]
fn a_spot_that_did_not_wager_cannot_hit() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.try_key("N1", "2", FULL).refused(Code::NoWager);
    casino.try_key("N1", "1/2", FULL).refused(Code::NoWager);
}

#[test]
fn a_hand_that_the_paytable_lacks_is_not_keyed() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.try_key("N1", "1", Hand::ThreeSevensDiamonds).refused(Code::HandNotPaid);
}

#[test]
fn a_wager_that_cannot_be_real_money_is_not_booked() {
    let mut casino = Casino::usual();
    for micros in [i64::MAX, i64::MIN, 0, 1, 10_000_010_000] {
        let mut start = casino.wagers("N1", "1 2");
        start.stakes[0].terms.wager = Money::from_micros(micros);
        casino.act("N1", Action::Start(start)).refused(Code::Overflow);
    }
    let mut twice = casino.wagers("N1", "1");
    twice.stakes.push(twice.stakes[0].clone());
    casino.act("N1", Action::Start(twice)).refused(Code::Malformed);
    assert_eq!(casino.suspense().wagers + casino.books("blazing").wagers, 0);
}

#[test]
fn a_wild_round_number_does_not_use_up_the_tables_rounds() {
    let mut casino = Casino::usual();
    let mut start = casino.event("N1", Action::Start(casino.wagers("N1", "1")));
    start.round.number = RoundNumber(u64::MAX);
    casino.deliver(&start).refused(Code::RoundOutOfStep);
    casino.play("N1", "1");
    casino.assert_meter("blazing", "50000.40", "0.08");
}

#[test]
fn requests_name_what_they_cannot_find() {
    let mut casino = Casino::usual();
    let raise = AdjustmentKind::Increase;
    assert!(
        casino.adjust("blasing", raise, ["1", "0"]).refused(Code::UnknownLink).contains("blaz")
    );
    casino.adjust("blazing/mega", raise, ["1", "0"]).refused(Code::UnknownMeter);
    casino.adjust("blazing", raise, ["1000000000.01", "0"]).refused(Code::BadAmount);
    casino.back_out(HitId(7)).refused(Code::UnknownHit);
    casino.void("N9", 1).refused(Code::UnknownTable);
    let request = casino.request(EXECUTIVE, Operation::BackOut { hit: HitId(7) });
    casino.submit(Request { reason: "x".repeat(1001), ..request }).refused(Code::LimitReached);
}
