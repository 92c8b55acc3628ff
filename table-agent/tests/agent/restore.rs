//! After a restore from a backup, no wager counts twice or vanishes unreported.

use pitlink_ledger::{
    Action, Code, Doubt, Epoch, Event, EventFact, Fact, HitId, HitStatus, Operation, Origin, Rank,
    RoundNumber, Verdict,
};
use pitlink_miniature::pits::{Casino, parse};
use pitlink_proto::{CardToken, Submission};
use pitlink_table_agent::api::DoubtState;
use pitlink_table_agent::pit::Update;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::json;

use crate::driver::{Driver, confirm};
use crate::mock_node::Health;
use crate::rig::{Rig, until};

fn events(casino: &Casino) -> impl Iterator<Item = &EventFact> {
    casino.history.journal().iter().filter_map(|entry| match &entry.fact {
        Fact::Event(fact) => Some(fact),
        _ => None,
    })
}

fn lost(casino: &Casino) -> Vec<(u64, u64)> {
    let ranges = events(casino).filter_map(|fact| match fact.event.action {
        Action::Lost(lost) => Some((lost.first.0, lost.last.0)),
        _ => None,
    });
    ranges.collect()
}

fn notices(north: &Driver) -> Vec<Code> {
    north.state("N2").notices.iter().map(|notice| notice.code).collect()
}

fn keeping(mut north: Driver, events_max: u64) -> Driver {
    north.pit = north.pit.with_window_events_max(events_max);
    north
}

fn confirm_as_executive(casino: &mut Casino, hit: HitId) {
    let sites = vec![parse("north")];
    let hire = Operation::AddStaff { name: parse("executive"), rank: Rank::Executive, sites };
    for operation in [hire, Operation::Decide { hit, verdict: Verdict::Confirm }] {
        let card = Some(CardToken::new("0815-north-executive").unwrap());
        let signed = Submission { card, reason: "On camera".into(), ..Submission::new(operation) };
        assert_eq!(casino.submit(Origin::Operator(parse("operator")), signed).refusal, None);
    }
}

fn deal(north: &mut Driver, casino: &mut Casino, rounds: usize) {
    (0..rounds).for_each(|_| north.play("N2 start 1; N2 end"));
    north.settle(casino);
}

#[test]
fn what_the_backup_lacks_goes_again_as_it_was_and_ahead_of_what_is_pending() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 1 2");
    north.settle(casino);
    let restored = &mut casino.restored(Epoch(7));
    north.play("N2 hit 1 one-seven; N2 end");
    north.restart();
    deal(&mut north, casino, 1_500);
    north.play("N2 start 1 2 3");

    north.restart();
    north.hear(restored);
    assert_eq!(north.state("N2").round.unwrap().number, RoundNumber(1_502), "it plays on");
    north.play("N2 end");
    north.settle(restored);

    let resent: Vec<&Event> = events(restored).filter(|it| it.resent).map(|it| &it.event).collect();
    assert_eq!(resent, events(casino).skip(1).map(|it| &it.event).collect::<Vec<_>>());
    assert_eq!((restored.wagers(), notices(&north)), (1_505, vec![]));
    assert!(restored.history.journal().iter().all(|entry| entry.refusal.is_none()));
    assert_eq!(north.state("N2").sensors[0].meters[0].amount, parse("10301.00"));
}

#[test]
fn an_award_paid_after_the_backup_comes_back_in_doubt_and_never_as_an_amount() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let restored = &mut casino.restored(Epoch(7));
    north.play("N2 start 2; N2 hit 2 three-sevens-suited");
    north.settle(casino);
    north.swipe(casino, "N2", confirm("2")).unwrap();
    let paid = north.hits("N2")[0].amount;
    assert_eq!(paid, Some(parse("10000.20")));

    north.settle(restored);
    let hit = north.hits("N2").remove(0);
    assert_eq!((hit.amount, hit.doubt), (None, Some(DoubtState { paid, booked: None })));
    assert_eq!(north.swipe(restored, "N2", confirm("2")), Err(Code::InDoubt));

    confirm_as_executive(restored, hit.id.unwrap());
    north.settle(restored);
    let state = north.state("N2");
    for hit in state.round.unwrap().hits.iter().chain(&state.awards) {
        assert_eq!((hit.status, hit.amount, hit.arithmetic), (HitStatus::Payable, None, None));
        assert_eq!(hit.doubt, Some(DoubtState { paid, booked: paid }));
    }
}

#[test]
fn a_hit_whose_answer_was_lost_but_whose_award_was_shown_is_in_doubt_too() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let restored = &mut casino.restored(Epoch(7));
    north.play("N2 start 2; N2 hit 2 three-sevens-suited");
    north.send(casino);
    let hit = casino.history.hits().next().unwrap().id;
    confirm_as_executive(casino, hit);
    north.hear(casino);

    north.settle(restored);
    let doubts: Vec<_> = restored.history.hits().map(|hit| hit.doubt).collect();
    assert_eq!(doubts, [Some(Doubt { paid: Some(parse("10000.20")) })]);
}

#[test]
fn a_hit_that_was_paid_without_its_table_hearing_of_it_is_in_doubt_too() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let restored = &mut casino.restored(Epoch(7));
    north.play("N2 start 2; N2 hit 2 three-sevens-suited");
    north.send(casino);
    let hit = casino.history.hits().next().unwrap().id;
    confirm_as_executive(casino, hit);

    north.settle(restored);
    assert_eq!(north.swipe(restored, "N2", confirm("2")), Err(Code::InDoubt));
}

#[test]
fn rounds_and_awards_beyond_the_window_are_reported_once() {
    let casino = &mut Casino::open();
    let mut north = keeping(Driver::connected("north", casino), 5);
    deal(&mut north, casino, 2);
    let restored = &mut casino.restored(Epoch(7));
    north.play("N2 start 2; N2 hit 2 three-sevens-suited");
    north.settle(casino);
    north.swipe(casino, "N2", confirm("2")).unwrap();
    north.play("N2 end");
    deal(&mut north, casino, 5);
    assert_eq!(north.retained.0.len(), 5);
    north.play("N2 start 1 2 3");

    north.settle(restored);
    assert_eq!((restored.wagers(), lost(restored)), (2 + 2 + 3, vec![(3, 6)]));
    assert_eq!(notices(&north), [Code::EventsLost, Code::AwardLost]);

    let again = &mut restored.restored(Epoch(8));
    north.settle(again);
    assert_eq!(events(again).count(), events(restored).count());
}

#[test]
fn a_wiped_agent_reports_the_rounds_that_it_knows_of_and_reuses_no_number() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 1");
    north.settle(casino);
    let restored = &mut casino.restored(Epoch(7));
    north.play("N2 end");
    deal(&mut north, casino, 3);

    let mut wiped = Driver::connected("north", casino);
    wiped.settle(restored);
    assert_eq!((lost(restored), wiped.state("N2").next_round), (vec![(1, 4)], RoundNumber(5)));
}

#[test]
fn tables_that_came_or_went_since_the_backup_lose_no_wager() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let restored = &mut casino.restored(Epoch(7));
    deal(&mut north, casino, 2);
    casino.change_floor(|floor| floor.tables[1].name = parse("N3"));
    north.settle(casino);
    north.play("N3 start 1 2 3");
    north.settle(casino);

    north.restart();
    north.settle(restored);
    assert_eq!((restored.wagers(), restored.ledger.head().suspense.wagers), (2, 3));
    assert_eq!(lost(restored), []);
}

/// Backups are taken at any moment, also of a cluster that is itself catching up, and any of them
/// is restored at any moment. Requests commit late, twice, or with their answers lost.
#[test]
fn every_round_is_booked_once_or_reported_through_random_restores_and_crashes() {
    let opened = Casino::open();
    let mut seeds_with_losses = 0;
    for seed in 0..300 {
        let events_max = [6, 1_000][usize::from(seed % 2 == 0)];
        let (mut random, mut casino) = (StdRng::seed_from_u64(seed), opened.clone());
        let mut north = keeping(Driver::connected("north", &mut casino), events_max);
        let (mut backups, mut late, mut rounds) = (vec![casino.clone()], Vec::new(), 0);
        for step in 1..150 {
            let pit = north.pit.name().clone();
            match random.random_range(0..20) {
                0..4 => rounds += u64::from(north.try_line("N2 start 1").is_ok()),
                4..8 => drop(north.try_line("N2 end")),
                8 => drop(north.try_line("N2 hit 1 one-seven")),
                9..14 => {
                    let reply = north.send(&mut casino);
                    north.pit.receive(reply, north.now);
                }
                14 => {
                    north.save();
                    north.pit.read_back(&north.retained).unwrap();
                    late = north.pit.next_batch(north.now);
                    north.pit.resend();
                }
                15 => drop(casino.deliver(&pit, late.clone())),
                16 => {
                    north.restart();
                    north = keeping(north, events_max);
                    north.hear(&casino);
                }
                17 | 18 => backups.push(casino.clone()),
                _ => {
                    casino = backups[random.random_range(0..backups.len())].restored(Epoch(step));
                    late.clear();
                    north.pit.resend();
                    north.pit.receive(Update::of(&casino.ledger, &pit), north.now);
                }
            }
        }
        north.pit.resend();
        north.settle(&mut casino);

        let starts = events(&casino).filter(|it| matches!(it.event.action, Action::Start(_)));
        let booked: Vec<_> = starts.map(|it| it.event.round.number.0).collect();
        let lost = lost(&casino);
        assert!(booked.is_sorted_by(|a, b| a < b), "seed {seed}: {booked:?}");
        assert_eq!(casino.wagers(), i64::try_from(booked.len()).unwrap(), "seed {seed}");
        for round in 1..=rounds {
            let reported = lost.iter().any(|(first, last)| (*first..=*last).contains(&round));
            assert!(booked.contains(&round) || reported, "seed {seed}: round {round} vanished");
        }
        assert!(events_max < 1_000 || lost.is_empty(), "seed {seed}: {lost:?}");
        seeds_with_losses += u32::from(!lost.is_empty());
    }
    assert!(seeds_with_losses > 50, "only {seeds_with_losses} seeds outran the window");
}

#[tokio::test]
async fn an_agent_that_was_down_during_the_restore_resends_from_its_disk() {
    let rig = Rig::new().await;
    let backup = rig.casino().clone();
    let (agent, client) = rig.connected_agent().await;
    for _ in 0..3 {
        client.post("start", json!({"spots": [{"seat": 1}, {"seat": 2}]})).await.unwrap();
        client.post("end", json!({})).await.unwrap();
    }
    client.until_delivered().await;
    agent.run_until(async {}).await.unwrap();

    *rig.casino() = backup.restored(Epoch(7));
    rig.set_all(Health::LosesAnswers);
    let (_agent, client) = rig.connected_agent().await;
    until(async || rig.casino().wagers() == 6).await;
    rig.set_all(Health::Sound);
    client.until_delivered().await;
    let epoch = client.pit().await.epoch;
    assert_eq!((rig.casino().wagers(), epoch), (6, Some(Epoch(7))));
}
