//! Undoing a recorded award.

use pitlink_ledger::{Code, FixedPays, HitStatus, Order};
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH, money};

#[test]
fn a_back_out_returns_the_award_and_undoes_the_reseed_in_a_new_entry() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    casino.play("S1", "1 2");
    let journal = casino.replica.history.journal().to_vec();
    casino.back_out(hit).taken();
    casino.assert_meter("blazing", "50000.60", "0.12");
    assert_eq!(casino.books("blazing").seeds, money("0"));
    assert_eq!(casino.status(hit), HitStatus::BackedOut);
    assert_eq!(casino.replica.history.journal().split_last().unwrap().1, journal);
}

#[test]
fn later_awards_stand() {
    let mut casino = Casino::usual();
    let first = casino.win("N1", FULL);
    let later = casino.win("S1", TENTH);
    casino.back_out(first).taken();
    casino.assert_paid(later, "200.02");
    casino.assert_meter("blazing", "49800.38", "0.08");
}

#[test]
fn the_seed_goes_back_only_as_far_as_the_meter_has_it() {
    let mut casino = Casino::with(|floor| floor.links[0].meters[0].opening = money("100"));
    let first = casino.win("N1", FULL);
    casino.win("S1", TENTH);
    casino.back_out(first).taken();
    // The meter had $1,800.22 and got $100.20 back.
    casino.assert_meter("blazing", "0", "0.04");
    assert_eq!(casino.books("blazing").seeds, money("99.58"));
}

#[test]
fn what_comes_back_over_the_cap_goes_to_the_reserve() {
    let mut casino = Casino::with(|floor| floor.links[0].meters[0].cap = Some(money("50000")));
    let hit = casino.win("N1", TENTH);
    casino.play("S1", "1");
    casino.back_out(hit).taken();
    casino.assert_meter("blazing", "50000", "0.48");
}

#[test]
fn a_back_out_takes_effect_behind_a_waiting_hit() {
    let mut casino = Casino::usual();
    let first = casino.win("N1", TENTH);
    casino.start("S1", "1");
    let waiting = casino.key("S1", "1", FULL);
    casino.back_out(first).taken();
    casino.confirm(waiting).taken();
    casino.assert_paid(waiting, "45000.38");
    casino.assert_meter("blazing", "7000.10", "0");
}

#[test]
fn a_split_reseed_stands_until_its_last_winner_is_backed_out() {
    for first in [0, 1] {
        let mut casino = Casino::with(|floor| floor.links[0].order = Order::Split);
        casino.start("N1", "1 2");
        let hits = ["1", "2"].map(|spot| casino.key("N1", spot, FULL));
        hits.iter().for_each(|hit| casino.confirm(*hit).taken());
        casino.back_out(hits[first]).taken();
        casino.assert_meter("blazing", "27000.28", "0");
        casino.back_out(hits[1 - first]).taken();
        casino.assert_meter("blazing", "50000.40", "0.08");
    }
}

#[test]
fn a_fixed_pay_goes_back_to_the_meter_only_if_it_came_off_it() {
    for source in [FixedPays::Tray, FixedPays::Meter] {
        let mut casino = Casino::with(|floor| floor.links[0].fixed_pays = source);
        casino.start("N1", "1 2");
        let [early, late] = ["1", "2"].map(|spot| casino.key("N1", spot, FIXED));
        casino.back_out(early).taken();
        casino.end("N1").taken();
        casino.back_out(late).taken();
        casino.assert_meter("blazing", "50000.40", "0.08");
    }
}

#[test]
fn only_a_payable_award_is_backed_out_and_only_once() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.back_out(hit).refused(Code::NotPayable);
    casino.confirm(hit).taken();
    casino.back_out(hit).taken();
    casino.back_out(hit).refused(Code::NotPayable);
}
