//! An executive's adjustments and transfers.

use pitlink_ledger::AdjustmentKind::{
    AboveCap, Increase, Malfunction, ReserveAsReceipts, SeedRecovery,
};
use pitlink_ledger::Code;
use pitlink_miniature::ledger::floors::{link, move_to};
use pitlink_miniature::ledger::{Casino, Expect, FULL, money};

/// `blazing` stands at $50,001.00 with 20 cents in reserve, and `next` at $50,000.
fn casino() -> Casino {
    let mut casino = Casino::with(|floor| floor.links.push(link("next")));
    casino.play("N1", "1 2 3 4 5");
    casino
}

#[test]
fn each_kind_moves_money_in_its_own_direction() {
    for (kind, fits, leaves, misfit) in [
        (Increase, ["5", "1"], ["50006", "1.20"], ["-5", "0"]),
        (SeedRecovery, ["-5", "-0.10"], ["49996", "0.10"], ["5", "0"]),
        (AboveCap, ["-5", "5"], ["49996", "5.20"], ["0", "-0.10"]),
        (ReserveAsReceipts, ["0", "-0.20"], ["50001", "0"], ["-5", "0"]),
        (Malfunction, ["-1", "2"], ["50000", "2.20"], ["0", "0"]),
    ] {
        let mut casino = casino();
        casino.adjust("blazing", kind, misfit).refused(Code::BadAmount);
        casino.adjust("blazing", kind, fits).taken();
        casino.assert_meter("blazing", leaves[0], leaves[1]);
        assert_eq!(casino.books("blazing").adjustments, money(fits[0]) + money(fits[1]));
    }
}

#[test]
fn a_meter_and_its_reserve_are_never_overdrawn() {
    let mut casino = casino();
    casino.adjust("blazing", Malfunction, ["-50001.01", "0"]).refused(Code::InsufficientFunds);
    casino.adjust("blazing", Malfunction, ["0", "-0.21"]).refused(Code::InsufficientFunds);
    casino.transfer("blazing", "next", ["0", "0.21"]).refused(Code::InsufficientFunds);
}

#[test]
fn the_house_recovers_its_seeds_and_none_of_the_players_opening_amount() {
    let mut casino = casino();
    casino.adjust("blazing", SeedRecovery, ["-2000.01", "0"]).refused(Code::BadAmount);
    casino.adjust("blazing", SeedRecovery, ["-2000", "0"]).taken();
    casino.adjust("blazing", SeedRecovery, ["-0.01", "0"]).refused(Code::BadAmount);
    casino.win("N1", FULL);
    casino.adjust("blazing", SeedRecovery, ["-2000", "0"]).taken();
}

#[test]
fn a_successor_that_gave_back_a_seed_has_none_to_recover() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    let mut next = link("next");
    next.meters[0].opening = money("0");
    casino.change_floor(|floor| move_to(floor, next)).taken();
    casino.close("blazing", Some("next")).taken();
    casino.back_out(hit).taken();
    casino.adjust("next", SeedRecovery, ["-1", "0"]).refused(Code::BadAmount);
}

#[test]
fn a_transfer_moves_amount_and_reserve_and_keeps_to_the_cap() {
    let mut casino = casino();
    casino.change_floor(|floor| floor.links[1].meters[0].cap = Some(money("50100"))).taken();
    casino.transfer("blazing", "next", ["150", "0.05"]).taken();
    casino.assert_meter("blazing", "49851", "0.15");
    casino.assert_meter("next", "50100", "50.05");
    casino.transfer("blazing", "blazing", ["1", "0"]).refused(Code::BadAmount);
    casino.transfer("blazing", "next", ["-1", "0"]).refused(Code::BadAmount);
}

#[test]
fn money_leaves_a_meter_only_while_no_hit_waits() {
    let mut casino = casino();
    casino.start("N1", "1");
    casino.key("N1", "1", FULL);
    casino.adjust("blazing", Malfunction, ["-1", "0"]).refused(Code::QueueBusy);
    casino.transfer("blazing", "next", ["0", "0.01"]).refused(Code::QueueBusy);
}

#[test]
fn money_that_arrives_behind_a_waiting_hit_is_the_next_winners() {
    let mut casino = casino();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.adjust("blazing", Increase, ["100", "0"]).taken();
    casino.transfer("next", "blazing", ["10", "0"]).taken();
    casino.confirm(hit).taken();
    casino.assert_paid(hit, "50001.20");
    casino.assert_meter("blazing", "2110.24", "0");
}
