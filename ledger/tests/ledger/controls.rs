//! The parts of a floor that touch no money.

use pitlink_ledger::{Code, Controls, SideBetSpec};
use pitlink_miniature::ledger::{Casino, Expect, money, parse};

#[test]
fn the_camera_is_for_wins_over_its_threshold() {
    let camera = |win| Controls::default().flags(money(win), money("25")).camera;
    assert_eq!(["3000", "3000.01"].map(camera), [false, true]);
}

#[test]
fn a_tax_form_takes_both_the_amount_and_the_multiple_of_the_wager() {
    let form = |(win, wager)| Controls::default().flags(money(win), money(wager)).tax_form;
    let wins = [("1999.99", "1"), ("2000", "1"), ("2999.99", "10"), ("3000", "10")];
    assert_eq!(wins.map(form), [false, true, false, true]);
    let absurd = Controls { tax_form_times: u32::MAX, ..Controls::default() };
    assert!(!absurd.flags(money("1000000000"), money("10000")).tax_form);
}

#[test]
fn controls_come_with_the_floor_and_reach_the_pits() {
    let mut casino = Casino::usual();
    casino.change_floor(|floor| floor.controls.day_start_hour = 24).refused(Code::FloorInvalid);
    casino.change_floor(|floor| floor.controls.camera_over = money("500")).taken();
    let floor = casino.replica.restored().pit_floor(&parse("south")).floor;
    assert_eq!(floor.controls, Controls { camera_over: money("500"), ..Controls::default() });
}

#[test]
fn a_table_lists_no_more_side_bets_than_there_are() {
    let bets = vec![SideBetSpec { paytable: parse("tri-01"), max_wager: None }; 100];
    let answer = Casino::usual().change_floor(|floor| floor.tables[0].side_bets = bets);
    assert!(answer.refused(Code::FloorInvalid).contains("100 side bets"));
}
