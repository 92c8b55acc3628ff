//! Voiding a misdealt round.

use pitlink_ledger::{Action, Code, HitStatus};
use pitlink_miniature::ledger::floors::{add_levels, meter};
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH, money, parse};

#[test]
fn a_void_takes_back_what_the_round_put_in_once() {
    let mut casino = Casino::with(add_levels);
    let meters = ["blazing", "levels/major", "levels/minor"];
    let before = meters.map(|meter| casino.books(meter));
    casino.start("N1", "1 2 2/2");
    casino.change_floor(|floor| floor.links[0].meters[0].contribution = parse("30%")).taken();
    casino.void("N1", 1).taken();
    casino.void("N1", 1).refused(Code::RoundVoided);
    casino.try_key("N1", "1", FULL).refused(Code::NoOpenRound);
    assert_eq!(meters.map(|meter| casino.books(meter)), before);
}

#[test]
fn an_earlier_round_can_be_voided() {
    let mut casino = Casino::usual();
    casino.play("N1", "1 2");
    casino.play("N1", "1");
    casino.void("N1", 1).taken();
    casino.void("N1", 1).refused(Code::RoundVoided);
    casino.void("N1", 3).refused(Code::UnknownRound);
    casino.assert_meter("blazing", "50000.20", "0.04");
}

#[test]
fn a_round_with_an_award_is_voided_only_once_that_is_undone() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", TENTH);
    casino.void("N1", 1).refused(Code::RoundHasAward);
    casino.back_out(hit).taken();
    casino.void("N1", 1).taken();

    casino.start("S1", "1");
    casino.key("S1", "1", FIXED);
    casino.void("S1", 1).refused(Code::RoundHasAward);
    casino.withdraw("S1", "1").taken();
    casino.void("S1", 1).taken();
    casino.assert_meter("blazing", "50000", "0");
}

#[test]
fn the_house_pays_where_meter_and_reserve_fall_short() {
    let mut casino = Casino::with(|f| f.links[0].meters[0] = meter("main", "0", "0", "20%", "4%"));
    casino.play("N1", "1 2 3 4");
    casino.win("S1", FULL);
    casino.assert_meter("blazing", "0.20", "0");
    casino.void("N1", 1).taken();
    casino.assert_meter("blazing", "0", "0");
    assert_eq!(casino.books("blazing").house, money("0.76"));
}

#[test]
fn a_void_drops_the_rounds_undecided_hits_and_frees_the_queue() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let north = casino.key("N1", "1", FULL);
    let south = casino.win("S1", TENTH);
    casino.void("N1", 1).taken();
    assert_eq!(casino.status(north), HitStatus::Voided);
    // South's place is ahead of the void, so it still counts North's 20 cents.
    casino.assert_paid(south, "5000.04");
    casino.assert_meter("blazing", "45000.16", "0.04");
}

#[test]
fn voided_wagers_leave_suspense() {
    let mut casino = Casino::usual();
    let mut start = casino.wagers("N1", "1 2");
    start.stakes[0].terms.decks = parse("8");
    casino.act("N1", Action::Start(start)).refused(Code::TermsMismatch);
    casino.void("N1", 1).taken();
    assert_eq!(casino.suspense(), Default::default());
}
