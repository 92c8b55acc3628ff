//! An award is owed until its one payment is on record.

use pitlink_ledger::{Action, Code, Dues, Handover, Operation};
use pitlink_miniature::ledger::{
    Casino, EXECUTIVE, Expect, FIXED, FULL, NORTH_SUPERVISOR, SOUTH_SUPERVISOR, money,
};

#[track_caller]
fn assert_dues(casino: &Casino, dues: [&str; 3]) {
    let [owed, paid, owed_back] = dues.map(money);
    assert_eq!(casino.replica.restored().supplement().dues, Dues { owed, paid, owed_back });
}

#[test]
fn an_award_is_paid_once_by_somebody_of_its_site() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    assert_dues(&casino, ["50000.20", "0", "0"]);
    assert!(casino.pay(SOUTH_SUPERVISOR, hit).refusal.is_some());
    casino.pay(NORTH_SUPERVISOR, hit).taken();
    assert!(casino.pay(EXECUTIVE, hit).refused(Code::AlreadyPaid).contains(NORTH_SUPERVISOR));
    assert_dues(&casino, ["0", "50000.20", "0"]);
}

#[test]
fn a_wrong_amount_or_withholding_records_nothing() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    for (amount, withheld) in
        [("50000.21", "0"), ("50000.20", "50000.21"), ("50000.20", "-1"), ("50000.20", "0.001")]
    {
        let handover = Handover { withheld: money(withheld), ..Casino::at_cage() };
        let answer = casino.ask(Operation::Pay { hit, amount: Some(money(amount)), handover });
        assert!(answer.refusal.is_some(), "{amount} less {withheld}");
    }
    assert_dues(&casino, ["50000.20", "0", "0"]);
}

#[test]
fn nothing_is_owed_on_an_undecided_hit_or_a_small_fixed_pay() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 2");
    for (seat, hand, code) in [("1", FULL, Code::NotPayable), ("2", FIXED, Code::NotOwed)] {
        let hit = casino.key("N1", seat, hand);
        casino.pay(EXECUTIVE, hit).refused(code);
    }
    assert_dues(&casino, ["0", "0", "0"]);
}

#[test]
fn a_back_out_ends_a_debt_or_turns_a_payment_into_one() {
    let mut casino = Casino::usual();
    let unpaid = casino.win("N1", FULL);
    casino.back_out(unpaid).taken();
    casino.pay(EXECUTIVE, unpaid).refused(Code::NotPayable);
    assert_dues(&casino, ["0", "0", "0"]);

    let hit = casino.win("N1", FULL);
    casino.pay(EXECUTIVE, hit).taken();
    assert!(casino.ask(Operation::TakeBack { hit }).refusal.is_some());
    casino.back_out(hit).taken();
    assert_dues(&casino, ["0", "0", "50000.40"]);
    casino.ask(Operation::TakeBack { hit }).taken();
    assert_dues(&casino, ["0", "0", "0"]);
}

#[test]
fn an_award_from_before_a_restore_is_paid_only_by_an_executive_after_the_reopening() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    casino.restore(7).taken();
    casino.pay(EXECUTIVE, hit).refused(Code::InDoubt);
    casino.all_come_home();
    casino.ask(Operation::Reopen).taken();
    casino.pay(NORTH_SUPERVISOR, hit).refused(Code::InDoubt);
    casino.pay(EXECUTIVE, hit).taken();
}

#[test]
fn a_flagged_fixed_pay_from_a_fenced_controller_takes_an_executive() {
    let mut casino = Casino::with(|floor| floor.controls.camera_over = money("1"));
    let start = casino.event("N1", Action::Start(casino.wagers("N1", "1")));
    casino.deliver_stray("north", &start).taken();
    let keyed = casino.event("N1", Action::Hit(Casino::keying("1", FIXED)));
    casino.deliver_stray("north", &keyed).taken();
    let hit = casino.last_hit();
    casino.pay(NORTH_SUPERVISOR, hit).refused(Code::ExecutiveNeeded);
    casino.pay(EXECUTIVE, hit).taken();
    assert_dues(&casino, ["0", "25", "0"]);
}
