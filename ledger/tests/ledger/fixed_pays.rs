//! Pays of so many times the wager, from the tray or off the meter.

use pitlink_ledger::{Code, FixedPays, HitStatus};
use pitlink_miniature::ledger::floors::add_levels;
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, money};

fn off_the_meter(opening: &str) -> Casino {
    Casino::with(|floor| {
        floor.links[0].fixed_pays = FixedPays::Meter;
        floor.links[0].meters[0].opening = money(opening);
    })
}

#[test]
fn a_tray_pay_scales_with_the_wager_and_needs_neither_meter_nor_supervisor() {
    let mut casino = Casino::with(add_levels);
    casino.start("N1", "1 1/2");
    let [first, second] = ["1", "1/2"].map(|spot| casino.key("N1", spot, FIXED));
    casino.assert_paid(first, "25");
    casino.assert_paid(second, "125");
    casino.confirm(first).refused(Code::FixedPay);
    casino.end("N1").taken();
    casino.assert_meter("blazing", "50000.20", "0.04");
}

#[test]
fn a_fixed_pay_can_be_withdrawn_until_end_game() {
    let mut casino = off_the_meter("100");
    casino.start("N1", "1 2");
    let [first, _] = ["1", "2"].map(|spot| casino.key("N1", spot, FIXED));
    casino.withdraw("N1", "1").taken();
    casino.end("N1").taken();
    casino.withdraw("N1", "2").refused(Code::NoOpenRound);
    assert_eq!(casino.status(first), HitStatus::Withdrawn);
    casino.assert_meter("blazing", "75.40", "0.08");
}

#[test]
fn a_meter_pay_comes_off_at_end_game_and_only_once() {
    let mut casino = off_the_meter("100");
    casino.start("N1", "1");
    casino.key("N1", "1", FIXED);
    casino.assert_meter("blazing", "100.20", "0.04");
    casino.end("N1").taken();
    casino.assert_meter("blazing", "75.20", "0.04");
    casino.start("N1", "1");
    casino.assert_meter("blazing", "75.40", "0.08");
}

#[test]
fn a_round_that_the_next_start_ends_is_charged_too() {
    let mut casino = off_the_meter("100");
    casino.start("N1", "1");
    casino.key("N1", "1", FIXED);
    casino.start("N1", "1");
    casino.assert_meter("blazing", "75.40", "0.08");
}

#[test]
fn the_house_covers_what_an_empty_meter_cannot() {
    let mut casino = off_the_meter("10");
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FIXED);
    casino.end("N1").taken();
    casino.assert_paid(hit, "25");
    casino.assert_meter("blazing", "0", "0.04");
    assert_eq!(casino.books("blazing").house, money("14.80"));
}

#[test]
fn a_meter_pay_behind_a_waiting_hit_comes_off_what_that_hit_leaves() {
    let mut casino = off_the_meter("10");
    casino.start("S1", "1");
    let full = casino.key("S1", "1", FULL);
    casino.start("N1", "1");
    casino.key("N1", "1", FIXED);
    casino.end("N1").taken();
    casino.confirm(full).taken();
    casino.assert_paid(full, "10.20");
    casino.assert_meter("blazing", "1975.24", "0.04");
    assert_eq!(casino.books("blazing").house, money("0"));
}
