//! Exactly once and in order, whatever is lost, repeated, wiped or copied.

use pitlink_ledger::limits::BATCH_EVENTS_MAX;
use pitlink_ledger::{Answer, Code, Delivery, Fact, HitStatus, Phase, RoundNumber, refusal};
use pitlink_miniature::pits::{Casino, parse};
use pitlink_proto::{AGENT_MESSAGE_BYTES_MAX, Wire, pb};
use pitlink_table_agent::pit::{Stored, Update};
use prost::Message;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::driver::{Driver, confirm};

#[test]
fn a_view_that_comes_before_its_answers_shows_each_event_once() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 1 2; N2 hit 1 one-seven; N2 withdraw 1; N2 hit 1 two-sevens");
    let lost = north.send(casino);
    north.hear(casino);
    north.play("N2 withdraw 1");
    assert_eq!(north.pit.next_batch(north.now), [], "one batch at a time");
    let round = north.state("N2").round.unwrap();
    let hits: Vec<_> = round.hits.iter().map(|hit| (hit.status, hit.undelivered)).collect();
    assert_eq!(hits, [(HitStatus::Withdrawn, false), (HitStatus::Withdrawn, true)]);
    assert_eq!(round.withdrawals, 2);

    north.pit.resend();
    north.settle(casino);
    assert_eq!(north.pit.receive(lost, north.now), []);
    assert_eq!((casino.wagers(), casino.history.hits().count()), (2, 2));
}

#[test]
fn a_wiped_agent_finds_its_open_round_and_is_not_taken_for_a_repeat() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 1 2; N2 hit 2 three-sevens-suited");
    north.settle(casino);

    let mut wiped = Driver::connected("north", casino);
    assert_eq!(wiped.state("N2"), north.state("N2"));
    wiped.swipe(casino, "N2", confirm("2")).unwrap();
    wiped.play("N2 end; N2 start 1 2");
    wiped.settle(casino);
    assert_eq!((casino.wagers(), wiped.state("N2").notices), (4, vec![]));
}

#[test]
fn an_old_copy_of_the_outbox_repeats_its_events_without_harm() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 1 2; N2 end");
    let mut copy = north.clone();
    north.play("N2 start 3; N2 end");
    north.settle(casino);

    copy.restart();
    copy.settle(casino);
    copy.play("N2 start 4 5 6 7");
    copy.settle(casino);
    let state = copy.state("N2");
    assert_eq!((casino.wagers(), state.round.unwrap().number), (7, RoundNumber(3)));
    assert_eq!(state.notices, []);
}

#[test]
fn a_clones_conflicting_event_is_relabelled_and_those_behind_it_count_once() {
    // Either the clone knows the cursor before it sends, or it sends blind and loses the answers.
    for blind in [false, true] {
        let casino = &mut Casino::open();
        let mut north = Driver::connected("north", casino);
        let mut clone = north.clone();
        north.play("N2 start 1");
        north.settle(casino);

        clone.play("N2 start 2 3; N2 end; N2 start 4 5 6 7; N2 hit 4 one-seven");
        if blind {
            let lost = clone.send(casino);
            assert_eq!(lost.answers[0].1.refusal.as_ref().unwrap().code, Code::EventConflict);
            clone.pit.resend();
        }
        clone.settle(casino);
        assert_eq!((casino.wagers(), casino.history.hits().count()), (7, 1), "blind: {blind}");
        assert_eq!(clone.hits("N2")[0].status, HitStatus::Payable);
    }
}

#[test]
fn a_gap_is_relabelled_in_order_and_synced_before_it_is_sent() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let backup = &mut casino.clone();
    north.play("N2 start 1; N2 end; N2 start 1; N2 end; N2 start 1; N2 end");
    north.settle(casino);

    north.play("N2 start 2 3");
    let reply = north.send(backup);
    north.play("N2 hit 3 two-sevens");
    assert_eq!(reply.answers[0].1.refusal.as_ref().unwrap().code, Code::SequenceGap);
    north.save();
    assert_eq!(north.pit.receive(reply, north.now), []);
    assert!(north.pit.clone().take_changes().needs_sync());

    north.play("N2 end");
    north.restart();
    north.settle(backup);
    let state = north.state("N2");
    assert_eq!((backup.wagers(), state.notices), (2, vec![]));
    assert_eq!(state.sensors[0].meters[0].amount, parse("10000.40"));
    let round = state.round.unwrap();
    assert_eq!((round.number, round.phase, round.hits.len()), (RoundNumber(4), Phase::Ended, 1));
}

#[test]
fn an_answer_that_settles_nothing_changes_nothing() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 1");
    let id = north.send(casino).answers.remove(0).0;
    let unknown = Answer { position: None, refusal: Some(refusal!(OutcomeUnknown, "Try again.")) };
    north.pit.receive(Update { answers: vec![(id, unknown)], ..Update::default() }, north.now);
    assert_eq!(north.pit.awaiting_since(), Some(north.now));
    north.pit.resend();
    north.settle(casino);
    assert_eq!(casino.wagers(), 1);
}

#[test]
fn a_table_that_left_the_floor_still_delivers_and_is_then_forgotten() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 1 2; N2 end");
    casino.change_floor(|floor| floor.tables.retain(|table| table.name.as_str() != "N2"));
    north.hear(casino);
    assert_eq!(north.try_line("N2 start 1"), Err(Code::UnknownTable));
    north.restart();
    north.settle(casino);
    assert_eq!(casino.wagers(), 2);
    assert!(!north.disk.views.contains_key("N2") && !north.disk.memos.contains_key("N2"));
}

/// The tables of the journal's events, in order.
fn journalled(casino: &Casino) -> Vec<String> {
    let events = casino.history.journal().iter().filter_map(|entry| match &entry.fact {
        Fact::Event(fact) => Some(fact.event.id.table.to_string()),
        _ => None,
    });
    events.collect()
}

#[test]
fn a_backlog_of_100_000_drains_in_full_batches_and_in_the_order_of_play() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    for _ in 0..25_000 {
        north.play("N2 start 1; N1 start 1; N1 end; N2 end");
    }
    let first = north.send(casino);
    assert_eq!(first.answers.len(), BATCH_EVENTS_MAX);
    north.pit.receive(first, north.now);
    north.settle(casino);
    assert_eq!(casino.wagers(), 50_000);
    assert!(journalled(casino) == ["N2", "N1", "N1", "N2"].repeat(25_000));
}

#[test]
fn no_table_overtakes_an_event_that_is_turned_down() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let backup = &mut casino.clone();
    north.play("N2 start 1; N2 end");
    north.settle(casino);
    // The first answer tells that the cluster has gone back, and its views are then believed.
    north.play("N2 start 1");
    let reply = north.send(backup);
    north.pit.receive(reply, north.now);
    north.play("N2 end; N1 start 1; N2 start 1; N1 end");
    north.settle(backup);
    assert_eq!(journalled(backup), ["N2", "N2", "N1", "N2", "N1"]);
}

#[test]
fn a_full_batch_of_the_largest_events_fits_a_message() {
    let casino = &mut Casino::open();
    let [table, first, second] = ["t", "a", "b"].map(|letter| letter.repeat(64));
    casino.change_floor(|floor| {
        floor.tables[0].name = parse(&table);
        floor.tables[0].sensors = vec![parse(&first), parse(&second)];
        for name in [&first, &second] {
            floor.links.push(floor.links[0].clone());
            floor.links.last_mut().unwrap().name = parse(name);
        }
    });
    let mut north = Driver::connected("north", casino);
    north.play(&format!("{table} start 7 7/2"));
    let largest: Delivery = north.pit.next_batch(north.now).remove(0);
    let request = pb::SessionRequest {
        deliveries: vec![largest.to_wire(); BATCH_EVENTS_MAX],
        ..Default::default()
    };
    // Half, to leave room for numbers that take more bytes.
    assert!(request.encoded_len() < AGENT_MESSAGE_BYTES_MAX / 2);
}

#[test]
fn every_wager_counts_once_through_random_losses_repeats_and_crashes() {
    let opened = Casino::open();
    for seed in 0..200 {
        let (mut random, casino) = (StdRng::seed_from_u64(seed), &mut opened.clone());
        let mut north = Driver::connected("north", casino);
        let (mut requests, mut replies) = (Vec::<Vec<Delivery>>::new(), Vec::<Update>::new());
        let (mut wagers, mut hits, mut played) = (0, 0, Vec::new());
        for _ in 0..200 {
            let table = ["N1", "N2"][random.random_range(0..2)];
            let mut taken = |line: &str| {
                let taken = north.try_line(&format!("{table} {line}")).is_ok();
                played.extend(taken.then_some(table));
                taken
            };
            match random.random_range(0..14) {
                0 | 1 => wagers += 2 * i64::from(taken("start 1 2")),
                2 => hits += usize::from(taken("hit 1 three-sevens-suited")),
                3 => drop(taken("withdraw 1")),
                4 => drop(taken("end")),
                5 | 6 => requests.push(north.pit.next_batch(north.now)),
                7 | 8 if !requests.is_empty() => {
                    let recent = requests.len().saturating_sub(3)..requests.len();
                    let request = requests[random.random_range(recent)].clone();
                    let answers = casino.deliver(north.pit.name(), request);
                    replies
                        .push(Update { answers, ..Update::of(&casino.ledger, north.pit.name()) });
                }
                9 | 10 if !replies.is_empty() => {
                    let recent = replies.len().saturating_sub(3)..replies.len();
                    north.pit.receive(replies[random.random_range(recent)].clone(), north.now);
                }
                11 => north.pit.cut_off(),
                12 => north.restart(),
                _ => north.pit.resend(),
            }
        }
        north.pit.resend();
        north.settle(casino);
        assert_eq!((casino.wagers(), casino.history.hits().count()), (wagers, hits), "seed {seed}");
        assert_eq!(journalled(casino), played, "seed {seed}");
        assert!(
            casino.history.journal().iter().all(|entry| entry.refusal.is_none()),
            "seed {seed}"
        );

        let mut rewritten = Stored::default();
        rewritten.apply(north.pit.snapshot());
        rewritten.memos.retain(|table, _| north.disk.memos.contains_key(table));
        assert_eq!(rewritten, north.disk, "seed {seed}");
    }
}
