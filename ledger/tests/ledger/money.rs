//! Contributions, caps, rounding and reseeds.

use pitlink_ledger::{Books, Working};
use pitlink_miniature::ledger::floors::{add_levels, meter};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH, money};
use pitlink_rules::Rate;

#[test]
fn each_wager_feeds_every_meter_and_reserve_of_its_own_link() {
    let mut casino = Casino::with(add_levels);
    casino.start("N1", "1 2 3 2/2");
    casino.assert_meter("blazing", "50000.60", "0.12");
    casino.assert_meter("levels/major", "10000.6125", "0.10");
    casino.assert_meter("levels/minor", "5000.4375", "0.05");
}

#[test]
fn a_basis_point_of_a_cent_is_not_lost() {
    let mut casino = Casino::with(|floor| {
        floor.links[0].wager = money("0.01");
        floor.links[0].meters[0] = meter("main", "0", "0", "0.01%", "0.03%");
    });
    casino.play("N1", "1");
    casino.assert_meter("blazing", "0.000001", "0.000003");
}

#[test]
fn what_would_pass_the_cap_goes_to_the_reserve() {
    let mut casino = Casino::with(|floor| floor.links[0].meters[0].cap = Some(money("50000.30")));
    casino.play("N1", "1 2");
    casino.assert_meter("blazing", "50000.30", "0.18");
    casino.play("N1", "1");
    casino.assert_meter("blazing", "50000.30", "0.42");
}

#[test]
fn a_full_award_adds_the_seed_and_moves_the_reserve_onto_the_meter() {
    let mut casino = Casino::usual();
    casino.play("S1", "1 2 3 4");
    let hit = casino.win("N1", FULL);
    let working = Working {
        place: hit,
        before: money("50001"),
        share: Rate::WHOLE,
        winners: 1,
        seed: money("2000"),
        released: money("0.20"),
        after: money("2000.20"),
    };
    assert_eq!(casino.hit(hit).award().unwrap().working, Some(working));
    let books = Books {
        amount: money("2000.20"),
        opening: money("50000"),
        contributions: money("1.20"),
        seeds: money("2000"),
        awards: money("50001"),
        wagers: 5,
        wagered: money("5"),
        ..Books::default()
    };
    assert_eq!(casino.books("blazing"), books);
}

#[test]
fn a_reseed_releases_the_reserve_only_up_to_the_cap() {
    let mut casino = Casino::with(|floor| {
        floor.links[0].meters[0].opening = money("2000");
        floor.links[0].meters[0].cap = Some(money("2000.50"));
    });
    casino.play("S1", "1 2 3 4 5 6");
    let hit = casino.win("N1", FULL);
    casino.assert_paid(hit, "2000.50");
    // Seven wagers put in $1.68, of which the meter took 50 cents before and 50 cents after.
    casino.assert_meter("blazing", "2000.50", "0.68");
}

#[test]
fn a_smaller_share_only_lowers_the_meter_even_below_the_seed() {
    let mut casino = Casino::with(|floor| floor.links[0].meters[0].opening = money("2000"));
    let hit = casino.win("N1", TENTH);
    casino.assert_paid(hit, "200.02");
    casino.assert_meter("blazing", "1800.18", "0.04");
}

#[test]
fn an_award_is_rounded_down_and_the_fraction_stays() {
    let mut casino = Casino::with(|floor| floor.links[0].meters[0].opening = money("100.099"));
    let tenth = casino.win("N1", TENTH);
    casino.assert_paid(tenth, "10.02");
    casino.assert_meter("blazing", "90.279", "0.04");
    let full = casino.win("N1", FULL);
    casino.assert_paid(full, "90.47");
    casino.assert_meter("blazing", "2000.089", "0");
}

#[test]
fn an_award_touches_only_its_own_meter() {
    let mut casino = Casino::with(add_levels);
    casino.start("N1", "1/2");
    let hit = casino.key("N1", "1/2", FULL);
    casino.confirm(hit).taken();
    casino.assert_paid(hit, "5000.43");
    casino.assert_meter("levels/minor", "5000.0575", "0");
    casino.assert_meter("levels/major", "10000.6125", "0.10");
}
