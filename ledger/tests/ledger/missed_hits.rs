//! Hits that an executive enters afterwards.

use pitlink_ledger::{Code, FixedPays, HitStatus};
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH};

#[test]
fn a_missed_hit_is_flagged_and_paid_from_the_meter_as_it_is_now() {
    let mut casino = Casino::usual();
    casino.play("N1", "1");
    casino.play("N1", "2 3");
    casino.missed_hit("N1", 1, "1", TENTH).taken();
    casino.assert_paid(casino.last_hit(), "5000.06");
    assert!(casino.hit(casino.last_hit()).missed);
}

#[test]
fn a_missed_hit_joins_the_tail_on_its_own() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 7");
    let keyed = casino.key("N1", "1", TENTH);
    let south = casino.win("S1", TENTH);
    casino.missed_hit("N1", 1, "7", FULL).taken();
    let missed = casino.last_hit();
    assert_eq!(casino.status(missed), HitStatus::Waiting);
    casino.confirm(keyed).taken();
    casino.assert_paid(keyed, "5000.04");
    casino.assert_paid(south, "4500.05");
    casino.assert_paid(missed, "40500.51");
}

#[test]
fn a_missed_hit_gets_past_closed_hits() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.reject(hit).taken();
    casino.missed_hit("N1", 1, "1", FULL).taken();
    casino.assert_paid(casino.last_hit(), "50000.20");
}

#[test]
fn a_missed_hit_needs_a_wager_that_has_not_won_in_a_round_that_stands() {
    let mut casino = Casino::usual();
    casino.win("N1", TENTH);
    casino.play("N1", "1");
    casino.missed_hit("N1", 1, "1", FULL).refused(Code::HitStanding);
    casino.missed_hit("N1", 1, "2", FULL).refused(Code::NoWager);
    casino.missed_hit("N1", 9, "1", FULL).refused(Code::UnknownRound);
    casino.void("N1", 2).taken();
    casino.missed_hit("N1", 2, "1", FULL).refused(Code::RoundVoided);
}

#[test]
fn a_missed_fixed_pay_comes_off_the_meter_once() {
    let mut casino = Casino::with(|floor| floor.links[0].fixed_pays = FixedPays::Meter);
    casino.start("N1", "1");
    casino.missed_hit("N1", 1, "1", FIXED).taken();
    casino.assert_meter("blazing", "49975.20", "0.04");
    casino.end("N1").taken();
    casino.assert_meter("blazing", "49975.20", "0.04");
}

#[test]
fn a_missed_hit_does_not_close_the_rounds_own_hits() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 2");
    casino.missed_hit("N1", 1, "1", TENTH).taken();
    casino.key("N1", "2", TENTH);
}
