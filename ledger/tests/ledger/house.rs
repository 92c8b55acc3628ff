//! Prizes that the casino sets and owns.

use pitlink_ledger::{AdjustmentKind, Code, Floor};
use pitlink_miniature::ledger::floors::{house, link};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH, money};

fn casino() -> Casino {
    Casino::with(|floor| floor.links = vec![house("blazing", "1000.05"), link("players")])
}

#[test]
fn a_prize_never_rises() {
    let mut casino = casino();
    casino.play("N1", "1 2 3");
    casino.assert_meter("blazing", "1000.05", "0");
    assert_eq!(casino.books("blazing").wagers, 3);
}

#[test]
fn each_winner_gets_a_share_of_the_full_prize_as_soon_as_confirmed() {
    let mut casino = casino();
    casino.start("S1", "1");
    casino.key("S1", "1", FULL);
    casino.start("N1", "1 2 3");
    let hits = [("1", FULL), ("2", FULL), ("3", TENTH)].map(|(s, hand)| casino.key("N1", s, hand));
    for (hit, amount) in hits.into_iter().zip(["1000.05", "1000.05", "100"]) {
        casino.confirm(hit).taken();
        casino.assert_paid(hit, amount);
    }
    casino.assert_meter("blazing", "1000.05", "0");
    assert_eq!(casino.books("blazing").house, money("2100.10"));
}

#[test]
fn house_hits_never_close() {
    let mut casino = casino();
    casino.start("N1", "1 2");
    let first = casino.key("N1", "1", FULL);
    casino.confirm(first).taken();
    casino.key("N1", "2", FULL);
    casino.withdraw("N1", "2").taken();
}

#[test]
fn a_hit_wins_the_prize_that_stood_when_its_round_was_dealt() {
    let mut casino = casino();
    casino.start("N1", "1 2");
    let before = casino.key("N1", "1", FULL);
    casino.change_floor(|floor| floor.links[0] = house("blazing", "400")).taken();
    let after = casino.key("N1", "2", FULL);
    for hit in [before, after] {
        casino.confirm(hit).taken();
        casino.assert_paid(hit, "1000.05");
    }
    let late = casino.win("S1", FULL);
    casino.assert_paid(late, "400");
}

#[test]
fn money_never_moves_between_kinds() {
    let mut casino = casino();
    casino.transfer("blazing", "players", ["1", "0"]).refused(Code::KindMismatch);
    casino.transfer("players", "blazing", ["1", "0"]).refused(Code::KindMismatch);
    casino.close("players", Some("blazing")).refused(Code::KindMismatch);
    casino.adjust("blazing", AdjustmentKind::Increase, ["1", "0"]).refused(Code::KindMismatch);
}

#[test]
fn a_backed_out_prize_goes_back_to_the_house() {
    let mut casino = casino();
    let hit = casino.win("N1", FULL);
    casino.back_out(hit).taken();
    casino.assert_meter("blazing", "1000.05", "0");
    assert_eq!(casino.books("blazing").house, money("0"));
}

#[test]
fn the_casino_may_withdraw_a_prize() {
    let mut casino = casino();
    casino.change_floor(|floor| floor.tables.clear()).taken();
    casino.close("blazing", None).taken();
    casino.assert_meter("blazing", "0", "0");
}

#[test]
fn executive_from_goes_by_the_prize_that_the_hit_wins() {
    let mut casino = casino();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    let lower = |floor: &mut Floor| {
        floor.links[0] = house("blazing", "400");
        floor.links[0].executive_from = Some(money("500"));
    };
    casino.change_floor(lower).taken();
    casino.confirm(hit).refused(Code::ExecutiveNeeded);
}
