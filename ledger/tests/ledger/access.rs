//! Shutting out those who guess at cards, and revoked certificates.

use pitlink_ledger::limits::{REVOCATIONS_MAX, WRONG_SWIPES_MAX};
use pitlink_ledger::{
    Answer, Code, Command, Fact, HitId, HitStatus, Operation, Revocation, Timestamp, Topic, Verdict,
};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FULL, NORTH_SUPERVISOR, parse};

const CONFIRM: Operation = Operation::Decide { hit: HitId(1), verdict: Verdict::Confirm };
const NOON: u64 = 1_800_000_000_000;
const DAY: u64 = 24 * 60 * 60 * 1_000;

/// A hit at N1, at noon.
fn keyed() -> Casino {
    let mut casino = Casino::usual();
    casino.clock = Some(Timestamp(NOON));
    casino.start("N1", "1");
    casino.key("N1", "1", FULL);
    casino
}

fn guess(casino: &mut Casino, times: u32) {
    for _ in 0..times {
        casino.swipe("north", "stranger", CONFIRM).refused(Code::CardUnknown);
    }
}

fn revoke(casino: &mut Casino, serial: &str, expires_at: Option<u64>) -> Answer {
    let revocation = Revocation { serial: parse(serial), expires_at: expires_at.map(Timestamp) };
    casino.order(Operation::RevokeCertificate(revocation))
}

fn revoked(casino: &Casino) -> Vec<&str> {
    casino.replica.ledger.head().revocations.iter().map(|it| it.serial.as_str()).collect()
}

#[test]
fn five_wrong_swipes_lock_a_pit_for_the_rest_of_the_minute_even_to_a_good_card() {
    let mut casino = keyed();
    guess(&mut casino, WRONG_SWIPES_MAX);
    casino.clock = Some(Timestamp(NOON + 59_999));
    let (good, bad) = (casino.confirm(HitId(1)), casino.swipe("north", "stranger", CONFIRM));
    assert!(good.refused(Code::TooManySwipes).contains("Wait 1 s"));
    assert_eq!(good, bad, "a guesser learns nothing");
    assert_eq!((good.position, casino.status(HitId(1))), (None, HitStatus::Unconfirmed));

    casino.clock = Some(Timestamp(NOON + 60_000));
    casino.confirm(HitId(1)).taken();
}

#[test]
fn wrong_swipes_are_journalled_and_count_only_within_their_minute() {
    let mut casino = keyed();
    guess(&mut casino, WRONG_SWIPES_MAX - 1);
    casino.clock = Some(Timestamp(NOON + 60_000));
    guess(&mut casino, WRONG_SWIPES_MAX - 1);
    casino.confirm(HitId(1)).taken();
    let refusals = casino.replica.history.journal().iter().filter_map(|e| e.refusal.as_ref());
    assert_eq!(refusals.filter(|refusal| refusal.code == Code::CardUnknown).count(), 8);
}

#[test]
fn a_lock_stops_neither_play_nor_another_place_and_survives_a_restart() {
    let mut casino = keyed();
    guess(&mut casino, WRONG_SWIPES_MAX);
    casino.replica.ledger = casino.replica.restored();
    casino.confirm(HitId(1)).refused(Code::TooManySwipes);
    casino.play("N2", "1");
    casino.ask(CONFIRM).taken();
}

#[test]
fn a_clock_that_goes_back_neither_lifts_a_lock_nor_holds_it_for_long() {
    let mut casino = keyed();
    guess(&mut casino, WRONG_SWIPES_MAX);
    casino.clock = Some(Timestamp(NOON - 5_000));
    casino.confirm(HitId(1)).refused(Code::TooManySwipes);
    casino.clock = Some(Timestamp(NOON - DAY));
    casino.confirm(HitId(1)).taken();
}

#[test]
fn a_repeated_request_gets_its_first_answer_before_its_card_is_looked_at() {
    let mut casino = keyed();
    let first = casino.swipe("north", NORTH_SUPERVISOR, CONFIRM);
    let good: Command = casino.log.last().unwrap().clone();
    guess(&mut casino, 1);
    let wrong = casino.log.last().unwrap().clone();
    for _ in 0..WRONG_SWIPES_MAX {
        casino.send(wrong.clone())[0].refused(Code::CardUnknown);
    }
    guess(&mut casino, WRONG_SWIPES_MAX - 1);
    casino.order(Operation::RevokeStaff { name: parse(NORTH_SUPERVISOR) }).taken();
    assert_eq!(casino.send(good), [first]);
}

#[test]
fn an_operator_revokes_a_certificate_once_and_an_agent_never() {
    let mut casino = Casino::usual();
    revoke(&mut casino, "1a", None).taken();
    revoke(&mut casino, "1a", None).taken();
    let other = Revocation { serial: parse("2b"), expires_at: None };
    casino
        .swipe("north", EXECUTIVE, Operation::RevokeCertificate(other))
        .refused(Code::NotPermitted);
    casino.replica.ledger = casino.replica.restored();
    assert_eq!(revoked(&casino), ["1a"]);
}

#[test]
fn a_revocation_is_dropped_a_week_after_its_certificate_expires() {
    let mut casino = keyed();
    revoke(&mut casino, "1a", Some(NOON)).taken();
    revoke(&mut casino, "2b", None).taken();
    casino.clock = Some(Timestamp(NOON + 7 * DAY));
    revoke(&mut casino, "3c", None).taken();
    assert_eq!(revoked(&casino), ["1a", "2b", "3c"]);
    casino.clock = Some(Timestamp(NOON + 7 * DAY + 1));
    revoke(&mut casino, "4d", None).taken();
    assert_eq!(revoked(&casino), ["2b", "3c", "4d"]);
}

#[test]
fn the_list_of_revocations_is_bounded() {
    let mut casino = Casino::usual();
    (0..REVOCATIONS_MAX).for_each(|n| revoke(&mut casino, &format!("{n:x}"), None).taken());
    revoke(&mut casino, "ffff", None).refused(Code::LimitReached);
    revoke(&mut casino, "1", None).taken();
}

#[test]
fn a_note_is_journalled_and_changes_nothing_and_an_agent_writes_none() {
    let mut casino = Casino::usual();
    let before = casino.state().without_counters();
    casino.order(Operation::Note(Topic::Drill)).taken();
    let fact = &casino.replica.history.journal().last().unwrap().fact;
    assert!(matches!(fact, Fact::Request(note) if note.reason.contains("surveillance")));
    assert_eq!(casino.state().without_counters(), before);
    casino.swipe("north", EXECUTIVE, Operation::Note(Topic::Security)).refused(Code::NotPermitted);
}
