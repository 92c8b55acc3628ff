//! The steps of one round.

use pitlink_ledger::{Action, Code, HitStatus, Keying};
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH, parse};
use pitlink_rules::Hand;

#[test]
fn end_game_waits_for_this_tables_undecided_hits_only() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.end("N1").refused(Code::HitUndecided);
    casino.play("N2", "1");
    casino.reject(hit).taken();
    casino.end("N1").taken();
}

#[test]
fn a_spot_has_one_hit_at_a_time() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.key("N1", "1", FIXED);
    casino.try_key("N1", "1", FULL).refused(Code::HitStanding);
}

#[test]
fn a_withdrawn_hit_can_be_keyed_anew_and_the_round_counts_it() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let mistake = casino.key("N1", "1", FULL);
    casino.withdraw("N1", "1").taken();
    casino.withdraw("N1", "1").refused(Code::NoHit);
    casino.confirm(mistake).refused(Code::HitDecided);
    let hit = casino.key("N1", "1", TENTH);
    casino.confirm(hit).taken();
    casino.assert_paid(hit, "5000.02");
    let view = casino.replica.ledger.table_view(&parse("N1")).unwrap();
    assert_eq!(view.round.unwrap().withdrawals(), 1);
}

#[test]
fn a_rejected_seat_can_be_keyed_with_a_fixed_pay() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.reject(hit).taken();
    let held = casino.key("N1", "1", Hand::ThreeSevens);
    casino.assert_paid(held, "200");
    assert_eq!(casino.status(hit), HitStatus::Rejected);
}

#[test]
fn a_recorded_award_is_neither_withdrawn_nor_rejected() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.confirm(hit).taken();
    casino.withdraw("N1", "1").refused(Code::HitDecided);
    casino.reject(hit).refused(Code::HitDecided);
    casino.confirm(hit).refused(Code::HitDecided);
    casino.assert_paid(hit, "50000.20");
}

#[test]
fn nothing_is_keyed_or_ended_outside_a_round() {
    let mut casino = Casino::usual();
    casino.try_key("N1", "1", FULL).refused(Code::NoOpenRound);
    casino.play("N1", "1");
    casino.try_key("N1", "1", FULL).refused(Code::NoOpenRound);
    casino.end("N1").refused(Code::NoOpenRound);
}

#[test]
fn a_hit_left_undecided_by_the_next_start_keeps_its_place() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.play("N1", "1 2");
    casino.confirm(hit).taken();
    casino.assert_paid(hit, "50000.20");
}

#[test]
fn cards_are_checked_against_the_hand_keyed() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let mut key = |hand, cards: &str| {
        let cards = cards.split(' ').map(parse).collect();
        casino.act("N1", Action::Hit(Keying { cards, ..Casino::keying("1", hand) }))
    };
    assert!(key(FULL, "7d 7h 7d").refused(Code::CardsMismatch).contains("same-color"));
    key(FIXED, "7d 7h 7d").refused(Code::CardsMismatch);
    key(TENTH, "2d 3h 7d").refused(Code::CardsMismatch);
    key(TENTH, "7d 7h").refused(Code::CardsMismatch);
    key(TENTH, "7d 7h 7d").taken();
    assert_eq!(casino.hit(casino.last_hit()).cards.len(), 3);
}
