//! After a restore from a backup, nothing is paid a second time and nothing is lost in silence.

use pitlink_ledger::{
    Action, Answer, Code, Doubt, Epoch, HitId, HitStatus, Lost, Operation, Recall, RoundNumber,
    Verdict,
};
use pitlink_miniature::ledger::{
    Casino, EXECUTIVE, Expect, FIXED, FULL, NORTH_SUPERVISOR, TENTH, money, parse,
};

/// Restored from a backup in which N1's seat 1 had an undecided hit.
fn restored() -> (Casino, HitId) {
    let mut casino = Casino::usual();
    casino.start("N1", "1 2");
    let hit = casino.key("N1", "1", FULL);
    casino.restore(7).taken();
    (casino, hit)
}

fn recall(casino: &mut Casino, round: u64, amount: &str) -> Answer {
    let recall =
        Recall { round: RoundNumber(round), spot: parse("1"), hand: FULL, amount: money(amount) };
    casino.act("N1", Action::Recall(recall))
}

fn resend(casino: &mut Casino, action: Action) -> Answer {
    let event = casino.event("N1", action);
    casino.resend(&event)
}

#[test]
fn only_a_node_restores_and_only_to_a_new_epoch_which_pits_are_told() {
    let mut casino = Casino::usual();
    casino.order(Operation::Restore(Epoch(7))).refused(Code::NotPermitted);
    casino.swipe("north", EXECUTIVE, Operation::Restore(Epoch(7))).refused(Code::NotPermitted);
    casino.restore(7).taken();
    casino.restore(7).refused(Code::Malformed);
    assert_eq!(casino.replica.restored().pit_floor(&parse("north")).epoch, Epoch(7));
}

#[test]
fn a_restore_puts_just_the_unsettled_hits_in_doubt() {
    let mut casino = Casino::usual();
    let paid = casino.win("N2", TENTH);
    casino.start("N1", "1");
    let undecided = casino.key("N1", "1", FULL);
    let waiting = casino.win("S1", TENTH);
    casino.restore(7).taken();
    let in_doubt = [paid, undecided, waiting].map(|id| casino.hit(id).doubt.is_some());
    assert_eq!(in_doubt, [false, true, true]);
}

/// Another pit may yet tell that it has paid this very jackpot.
#[test]
fn no_console_is_told_to_pay_a_new_hit_until_an_executive_reopens() {
    let mut casino = Casino::usual();
    casino.ask(Operation::Reopen).refused(Code::AlreadyOpen);
    casino.play("N2", "1");
    casino.restore(7).taken();
    casino.missed_hit("N2", 1, "1", TENTH).taken();
    assert!(casino.hit(casino.last_hit()).doubt.is_some());
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.confirm(hit).refused(Code::InDoubt);

    casino.all_come_home();
    casino.ask(Operation::Reopen).refused(Code::InDoubt);
    casino.ask(Operation::Decide { hit, verdict: Verdict::Reject }).taken();
    casino.ask_as(NORTH_SUPERVISOR, Operation::Reopen).refused(Code::ExecutiveNeeded);
    assert!(casino.replica.restored().head().reconciling);
    casino.ask(Operation::Reopen).taken();
    let later = casino.win("S1", TENTH);
    assert_eq!(casino.hit(later).doubt, None);
}

#[test]
fn a_hit_in_doubt_is_decided_by_an_executive_at_a_terminal_and_stays_marked() {
    let (mut casino, hit) = restored();
    let confirm = Operation::Decide { hit, verdict: Verdict::Confirm };
    casino.confirm(hit).refused(Code::InDoubt);
    casino.reject(hit).refused(Code::InDoubt);
    casino.swipe("north", EXECUTIVE, confirm.clone()).refused(Code::InDoubt);
    casino.void("N1", 1).refused(Code::InDoubt);
    casino.ask(confirm).taken();
    // A pit that is still away may have paid from this meter.
    assert_eq!(casino.status(hit), HitStatus::Waiting);
    casino.all_come_home();
    casino.assert_paid(hit, "50000.40");
    assert!(casino.hit(hit).doubt.is_some());
}

#[test]
fn a_percentage_hit_that_is_sent_again_is_in_doubt_and_a_fixed_pay_is_not() {
    let mut casino = Casino::usual();
    casino.restore(7).taken();
    casino.all_come_home();
    casino.ask(Operation::Reopen).taken();
    casino.start("N1", "1 2");
    for (seat, hand) in [("1", FULL), ("2", FIXED)] {
        let event = casino.event("N1", Action::Hit(Casino::keying(seat, hand)));
        casino.resend(&event).taken();
    }
    assert_eq!([1, 2].map(|id| casino.hit(HitId(id)).doubt), [Some(Doubt::default()), None]);
}

#[test]
fn what_a_table_recalls_paying_is_kept_on_the_hit_which_then_cannot_be_withdrawn() {
    let (mut casino, hit) = restored();
    recall(&mut casino, 1, "50000.40").taken();
    assert_eq!(casino.hit(hit).doubt, Some(Doubt { paid: Some(money("50000.40")) }));
    resend(&mut casino, Action::Withdraw(parse("1"))).refused(Code::InDoubt);
    casino.assert_meter("blazing", "50000.40", "0.08");
}

#[test]
fn a_hit_in_doubt_is_withdrawn_only_by_an_event_from_before_the_restore() {
    let (mut casino, hit) = restored();
    casino.withdraw("N1", "1").refused(Code::InDoubt);
    resend(&mut casino, Action::Withdraw(parse("1"))).taken();
    assert_eq!(casino.status(hit), HitStatus::Withdrawn);
}

#[test]
fn a_seat_that_was_rejected_and_keyed_again_comes_back_with_its_second_hand() {
    let (mut casino, first) = restored();
    casino.try_key("N1", "1", TENTH).refused(Code::HitStanding);
    resend(&mut casino, Action::Hit(Casino::keying("1", TENTH))).taken();
    let second = casino.last_hit();
    assert_eq!(casino.status(first), HitStatus::Withdrawn);

    recall(&mut casino, 1, "50000.40").refused(Code::AwardLost);
    let (round, amount) = (RoundNumber(1), money("5000.04"));
    casino
        .act("N1", Action::Recall(Recall { round, spot: parse("1"), hand: TENTH, amount }))
        .taken();
    assert_eq!(casino.hit(second).doubt, Some(Doubt { paid: Some(amount) }));
    casino.ask(Operation::Decide { hit: second, verdict: Verdict::Confirm }).taken();
    casino.assert_paid(second, "5000.04");
}

#[test]
fn a_table_that_was_added_or_moved_after_the_backup_still_reports_its_losses() {
    let mut casino = Casino::usual();
    casino.win("N1", FULL);
    casino.restore(7).taken();
    let award = |round| {
        let (round, amount) = (RoundNumber(round), money("50000.20"));
        Action::Recall(Recall { round, spot: parse("1"), hand: FULL, amount })
    };
    let lost = Action::Lost(Lost { first: RoundNumber(2), last: RoundNumber(3) });
    for (table, action, code) in [
        ("N9", award(1), Code::AwardLost),
        ("N9", lost.clone(), Code::EventsLost),
        ("N1", award(1), Code::WrongPit),
        ("N1", award(2), Code::AwardLost),
        ("N1", lost, Code::EventsLost),
    ] {
        let event = casino.event(table, action);
        casino.deliver_from("south", &event, None).refused(code);
    }
}

#[test]
fn recalling_an_award_that_the_books_have_changes_nothing() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    casino.play("N1", "1");
    casino.restore(7).taken();
    let before = casino.hit(hit);
    recall(&mut casino, 1, "50000.20").taken();
    assert_eq!(casino.hit(hit), before);
    recall(&mut casino, 1, "50000.21").refused(Code::AwardLost);
}

#[test]
fn an_award_that_the_restored_books_cannot_place_is_reported_lost() {
    let (mut casino, hit) = restored();
    assert!(recall(&mut casino, 2, "5000").refused(Code::AwardLost).contains("$5,000.00"));
    casino.ask(Operation::Decide { hit, verdict: Verdict::Reject }).taken();
    recall(&mut casino, 1, "50000.40").refused(Code::AwardLost);
    casino.assert_meter("blazing", "50000.40", "0.08");
}

#[test]
fn lost_rounds_are_journalled_and_the_table_plays_on() {
    let mut casino = Casino::usual();
    let lost = casino.act("N1", Action::Lost(Lost { first: RoundNumber(3), last: RoundNumber(9) }));
    assert!(lost.refused(Code::EventsLost).contains("Rounds 3 to 9") && lost.position.is_some());
    casino.play("N1", "1");
}
