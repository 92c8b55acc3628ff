//! Writes whose outcome is unknown, and what happens when they are sent again.

use std::time::Duration;

use anyhow::{Result, ensure};
use pitlink::local::{PATIENCE, until};
use pitlink_harness::logs::logged;
use pitlink_harness::visitor::{self, Session};
use pitlink_harness::within;
use pitlink_ledger::{
    Action, Adjustment, AdjustmentKind, Code, Delivery, MeterPath, Operation, Position, Refusal,
    RoundNumber, Seats, Sensor, Stake, Start,
};
use pitlink_proto::pb::operator_service_client::OperatorServiceClient;
use pitlink_proto::{Submission, Wire, pb};
use pitlink_rules::Money;
use pitlink_table_agent::api::StartRequest;

use crate::casino::{Casino, SPARE_TABLE, north, parse, short_log, spare_event};
use crate::load::{Load, booked_rounds, one_wager};

/// A round of one wager, and a second END GAME, whose first answer is a refusal.
fn round(casino: &Casino, number: u64) -> Vec<Delivery> {
    let (link, seats) = (&casino.floor.links[0], Seats::from_bits(1).unwrap());
    let stake =
        Stake { sensor: Sensor::First, seats, link: link.name.clone(), terms: link.terms() };
    let base_game = casino.floor.tables[0].base_game;
    let start = Action::Start(Start { base_game, stakes: vec![stake], seen: Position(0) });
    let actions = (3 * number - 2..).zip([start, Action::End, Action::End]);
    actions.map(|(sequence, action)| spare_event(sequence, number, action)).collect()
}

#[tokio::test]
async fn case_01_a_write_that_seemed_to_fail_applies_once_and_keeps_its_answer() -> Result<()> {
    let mut casino = Casino::open(short_log).await?;
    let (mut load, (pit, _)) = (Load::begin(&casino)?, north());
    let (mut sent, mut first_answers, mut committed_unseen) = (Vec::new(), Vec::new(), 0);
    let mut rounds = Vec::new();

    // The leader's entries get out, but no word of them comes back. Whether a given one gets out
    // is a race, so the partition flaps until two have.
    while committed_unseen < 2 {
        let number = rounds.len() as u64 + 1;
        ensure!(number <= 10, "no write committed behind its sender's back");
        let (events, (leader, _)) = (round(&casino, number), casino.reign().await?);
        let mut session = Session::at(&casino, leader, &pit).await?;
        casino.cut(|_, to| to == leader);
        let answer = session.deliver(&events).await;
        ensure!(answer.is_err(), "a leader that hears nobody answered {answer:?}");

        let successor = casino.successor(leader).await?;
        rounds.push((parse(SPARE_TABLE), RoundNumber(number)));
        let booked = booked_rounds(&casino.client_of(successor, PATIENCE)?).await?;
        committed_unseen += usize::from(booked.contains(rounds.last().unwrap()));
        first_answers.extend(Session::at(&casino, successor, &pit).await?.deliver(&events).await?);
        sent.extend(events);
        casino.network.heal();
        load.advance(3).await?;
    }
    let codes = first_answers.iter().map(|answer| answer.refusal.as_ref().map(|it| it.code));
    ensure!(codes.take(3).eq([None, None, Some(Code::NoOpenRound)]), "{first_answers:?}");

    let laggard = casino.others(casino.reign().await?.0)[0];
    casino.kill_node(laggard).await?;
    let installed = logged(&casino.nodes[&laggard], "received a snapshot");
    load.advance(40).await?;
    casino.start_node(laggard).await?;
    casino.until_quorum(laggard, true).await?;
    // A node serves from a snapshot a moment before it logs it.
    until("the snapshot to be logged", || async {
        ensure!(logged(&casino.nodes[&laggard], "received a snapshot") > installed, "none is");
        Ok(())
    })
    .await?;
    let mut tally = load.stop().await?;
    for node in casino.ids() {
        let again = || async { Session::at(&casino, node, &pit).await?.deliver(&sent).await };
        assert_eq!(until("an answer", again).await?, first_answers, "node {node}");
    }

    tally.taken.extend(rounds);
    tally.verify(&casino).await?;
    casino.require_replicas_alike().await?;
    casino.close().await
}

#[tokio::test]
async fn case_17_without_a_quorum_a_request_ends_as_unknown_and_can_be_looked_up() -> Result<()> {
    /// A node's deadline is 3 s, and an agent's 6 s.
    const BOUND: Duration = Duration::from_secs(20);
    let mut casino = Casino::open(|_| {}).await?;
    let ((leader, _), (_, table)) = (casino.reign().await?, north());
    let raise = Submission {
        card: Some(casino.executive.clone()),
        reason: "a promotion".into(),
        ..Submission::new(Operation::Adjust(Adjustment {
            meter: MeterPath { link: parse("blazing"), meter: parse("main") },
            kind: AdjustmentKind::Increase,
            amount: Money::from_dollars(100),
            reserve: Money::ZERO,
        }))
    };
    for follower in casino.others(leader) {
        casino.kill_node(follower).await?;
    }

    // None of these callers has a deadline of its own within the bound.
    let mut writer = OperatorServiceClient::new(visitor::as_operator(&casino, leader)?);
    let (mut reader, console) = (writer.clone(), casino.console(&table)?);
    let start = StartRequest { spots: Some(one_wager()), round: None };
    let (write, read, round) = within(BOUND, async {
        Ok(tokio::join!(
            writer.submit(pb::SubmitRequest { submission: raise.to_wire() }),
            reader.list_meters(pb::ListMetersRequest {}),
            console.post(&table, "start?wait=committed", &start),
        ))
    })
    .await?;
    let (write, read) = (write.unwrap_err(), read.unwrap_err());
    ensure!(write.message().contains("[outcome-unknown]"), "{write}");
    ensure!(read.message().contains("[no-quorum]"), "{read}");
    assert_eq!(round.unwrap_err().downcast::<Refusal>()?.code, Code::OutcomeUnknown);

    let follower = casino.others(leader)[0];
    casino.start_node(follower).await?;
    console.until_linked().await?;
    let (found, books) = (casino.client.answer(raise.id).await?, casino.books().await?);
    assert_eq!(books.wagers, 1);
    assert_eq!(found.is_some(), books.adjustments != Money::ZERO, "{found:?} but {books:?}");

    let position = Some(casino.client.submit(&raise).await?.position);
    ensure!(found.is_none_or(|answer| answer.position == position), "it got a second answer");
    assert_eq!(casino.client.answer(raise.id).await?.unwrap().position, position);
    assert_eq!(casino.books().await?.adjustments, Money::from_dollars(100));
    casino.close().await
}
