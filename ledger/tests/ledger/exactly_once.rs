//! Events and requests that arrive twice, early, or from another life of an outbox.

use std::time::Duration;

use pitlink_ledger::{
    Action, Code, Command, Delivery, Event, Incarnation, Operation, Request, Sequence, Timestamp,
};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FULL, TENTH, money, parse};

fn start(casino: &mut Casino, spots: &str) -> Event {
    casino.event("N1", Action::Start(casino.wagers("N1", spots)))
}

fn under(incarnation: u64, sequence: u64, mut event: Event) -> Event {
    (event.id.incarnation, event.id.sequence) = (Incarnation(incarnation), Sequence(sequence));
    event
}

#[test]
fn a_repeat_gets_its_first_answer_however_it_travelled() {
    let mut casino = Casino::usual();
    let event = start(&mut casino, "1");
    let first = casino.deliver(&event);
    casino.end("N1").taken();
    assert_eq!(casino.deliver_from("north", &event, Some(Duration::from_secs(9))), first);
    casino.assert_meter("blazing", "50000.20", "0.04");
}

#[test]
fn a_repeat_within_one_command_counts_once() {
    let mut casino = Casino::usual();
    let delivery = Delivery { event: start(&mut casino, "1"), offline: None, resent: false };
    let answers =
        casino.send(Command::Events { pit: parse("north"), deliveries: vec![delivery; 2] });
    assert_eq!(answers[0], answers[1]);
    casino.assert_meter("blazing", "50000.20", "0.04");
}

#[test]
fn a_refused_event_stays_refused_when_it_would_now_be_taken() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    let end = casino.event("N1", Action::End);
    casino.deliver(&end).refused(Code::HitUndecided);
    casino.confirm(hit).taken();
    casino.deliver(&end).refused(Code::HitUndecided);
    casino.end("N1").taken();
}

#[test]
fn the_same_identity_with_other_content_is_refused() {
    let mut casino = Casino::usual();
    let event = start(&mut casino, "1");
    casino.deliver(&event).taken();
    let other = Event { action: Action::Start(casino.wagers("N1", "1 2")), ..event };
    let answer = casino.deliver(&other);
    answer.refused(Code::EventConflict);
    assert_eq!(answer.position, None);
    casino.assert_meter("blazing", "50000.20", "0.04");
}

#[test]
fn an_event_after_a_gap_keeps_its_identity_for_when_the_gap_is_filled() {
    let mut casino = Casino::usual();
    let (first, second) = (start(&mut casino, "1"), casino.event("N1", Action::End));
    casino.deliver(&second).refused(Code::SequenceGap);
    casino.deliver(&under(1, 0, first.clone())).refused(Code::Malformed);
    casino.deliver(&first).taken();
    casino.deliver(&second).taken();
}

#[test]
fn a_new_incarnation_starts_at_one_and_carries_on_the_open_round() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.event("N1", Action::Hit(Casino::keying("1", FULL)));
    casino.deliver(&under(2, 2, hit.clone())).refused(Code::SequenceGap);
    casino.deliver(&under(2, 1, hit)).taken();
}

#[test]
fn an_old_incarnation_is_booked_once_but_cannot_touch_its_successors_round() {
    let mut casino = Casino::usual();
    casino.play("N1", "1");
    let old = start(&mut casino, "1 2");
    let mut new = under(2, 1, old.clone());
    new.round.started_at = Timestamp(999);
    casino.deliver(&new).taken();

    casino.deliver(&old).refused(Code::RoundOutOfStep);
    casino.deliver(&old).refused(Code::RoundOutOfStep);
    casino.assert_meter("blazing", "50001", "0.20");
    casino.try_key("N1", "1", FULL).refused(Code::RoundOutOfStep);
    casino.deliver(&under(2, 2, Event { action: Action::End, ..new })).taken();
}

#[test]
fn an_unreadable_event_does_not_jam_those_behind_it() {
    let mut casino = Casino::usual();
    casino.act("N1", Action::Unreadable("unknown action".into())).refused(Code::Malformed);
    casino.play("N1", "1");
}

#[test]
fn a_request_acts_once_under_its_id() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", TENTH);
    let request = casino.request(EXECUTIVE, Operation::BackOut { hit });
    let first = casino.submit(request.clone());
    first.taken();
    assert_eq!(casino.submit(request.clone()), first);
    let other = Request { operation: Operation::TopUp { hit, amount: None }, ..request };
    casino.submit(other).refused(Code::RequestConflict);
    assert_eq!(casino.books("blazing").amount, money("50000.20"));
}
