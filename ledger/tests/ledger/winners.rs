//! A link's latest winners, for its signs.

use pitlink_ledger::{HitId, Level};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FIXED, FULL, TENTH, money};

fn latest(casino: &Casino) -> Vec<HitId> {
    let ledger = casino.replica.restored();
    ledger.supplement().winners.values().flat_map(|it| &it.latest).map(|it| it.hit).collect()
}

#[test]
fn the_last_five_awards_from_a_meter_are_kept_newest_first() {
    let mut casino = Casino::usual();
    let won = ["N1", "S1", "N2", "N1", "S1", "N2"].map(|table| casino.win(table, TENTH));
    casino.pay(EXECUTIVE, won[0]).taken();
    casino.pay(EXECUTIVE, won[2]).taken();
    casino.start("N1", "1 2");
    casino.key("N1", "1", FIXED);
    casino.key("N1", "2", FULL);
    assert_eq!(latest(&casino), [won[5], won[4], won[3], won[2], won[1]]);

    casino.back_out(won[3]).taken();
    assert_eq!(latest(&casino), [won[5], won[4], won[2], won[1]]);
}

#[test]
fn a_winner_is_listed_once_the_amount_is_final() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let first = casino.key("N1", "1", TENTH);
    let second = casino.win("S1", FULL);
    assert_eq!(latest(&casino), []);
    casino.reject(first).taken();
    let winner = &casino.replica.ledger.supplement().winners["blazing"].latest[0];
    assert_eq!((winner.hit, winner.table.as_str()), (second, "S1"));
    assert_eq!(winner.amount, money("50000.40"));
}

#[test]
fn level_0_keeps_none() {
    let mut casino = Casino::at(Level::ZERO, |_| {});
    casino.win("N1", FULL);
    assert_eq!(latest(&casino), []);
}
