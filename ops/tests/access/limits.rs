//! Each stated limit is refused by name, and one pit's flood leaves room for the others.

use pitlink::local::PATIENCE;
use pitlink_harness::Casino;
use pitlink_harness::visitor::{Session, agent_channel, event};
use pitlink_ledger::limits::{BATCH_EVENTS_MAX, WRONG_SWIPES_MAX};
use pitlink_ledger::{Action, Operation, Refusal, RequestId, Topic, Verdict};
use pitlink_node::TimingPreset;
use pitlink_proto::pb::agent_service_client::AgentServiceClient;
use pitlink_proto::{AGENT_MESSAGE_BYTES_MAX, CardToken, Submission, Wire, pb};
use tonic::Code;

#[tokio::test]
async fn a_message_that_is_too_large_or_too_full_ends_its_stream_with_the_limit() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    let huge = event("N1", 1, Action::Unreadable("x".repeat(AGENT_MESSAGE_BYTES_MAX)));
    let many = vec![event("N1", 1, Action::End); BATCH_EVENTS_MAX + 1];
    for (deliveries, limit) in [(vec![huge], AGENT_MESSAGE_BYTES_MAX), (many, BATCH_EVENTS_MAX)] {
        let session = Session::open(&casino).await;
        session.up.send(pb::SessionRequest { deliveries, ..Default::default() }).await.unwrap();
        let status = session.ended().await;
        assert!(status.message().contains(&limit.to_string()), "{status:?}");
    }
    let mut long_name = event("N1", 1, Action::End);
    long_name.event.as_mut().unwrap().id.as_mut().unwrap().table = "N".repeat(65);
    assert_eq!(Session::open(&casino).await.send(vec![long_name]).await, ["malformed"]);
}

#[tokio::test]
async fn a_pit_has_a_limit_of_streams_and_of_swipes_a_second() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    let (channel, mut sessions) = (agent_channel(&casino), Vec::new());
    let refused = loop {
        match Session::on(channel.clone()).await {
            Ok(session) => sessions.push(session),
            Err(status) => break status,
        }
        assert!(sessions.len() <= 16);
    };
    assert!(refused.message().contains("16 streams"), "{refused:?}");

    let swipes = (0..1_000).map(async |_| {
        let swipe =
            AgentServiceClient::new(channel.clone()).swipe(pb::SwipeRequest::default()).await;
        swipe.unwrap_err().code()
    });
    let codes = futures_util::future::join_all(swipes).await;
    assert!(codes.contains(&Code::InvalidArgument) && codes.contains(&Code::ResourceExhausted));
}

#[tokio::test]
async fn guessing_at_cards_locks_that_pit_s_swipes_and_no_other() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    casino
        .play("S1 start 1\nS1 hit 1 three-sevens-suited\nN1 start 1\nN1 hit 1 three-sevens-suited")
        .await;
    let (table, seat) = ("N1".parse().unwrap(), "1".parse().unwrap());
    for _ in 0..WRONG_SWIPES_MAX {
        let (console, guess) = (casino.console(&table).unwrap(), CardToken::generate());
        let error = console.decide(&table, seat, Verdict::Confirm, &guess).await.unwrap_err();
        assert_eq!(error.downcast::<Refusal>().unwrap().code.id(), "card-unknown");
    }
    assert_eq!(casino.refusal_of("N1 confirm 1").await.id(), "too-many-swipes");
    casino.play("S1 confirm 1").await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_pit_is_paid_while_another_floods_every_stream_that_it_may_open() {
    let _alone = crate::MACHINE.write().await;
    // Unoptimized nodes can lose their leader to it on the fast timing, which would end the flood.
    let casino = Casino::open_with(|plan| plan.timing = TimingPreset::DistantSites).await;
    let sessions = futures_util::future::join_all((0..15).map(|_| Session::open(&casino))).await;
    let mut floods = tokio::task::JoinSet::new();
    for (stream, Session { up, mut down }) in sessions.into_iter().enumerate() {
        floods.spawn(async move { while let Ok(Some(_)) = down.message().await {} });
        floods.spawn(async move {
            let (table, size) = (format!("ghost-{stream}"), BATCH_EVENTS_MAX as u64);
            for batch in 0..1_000 {
                let events =
                    (1..=size).map(|index| event(&table, batch * size + index, Action::End));
                if up
                    .send(pb::SessionRequest { deliveries: events.collect(), ..Default::default() })
                    .await
                    .is_err()
                {
                    break;
                }
            }
        });
    }
    let journalled = async || casino.client.meters().await.unwrap().position.0;
    tokio::time::timeout(PATIENCE, async { while journalled().await < 2_000 {} }).await.unwrap();

    let before = journalled().await;
    casino.play("S1 start 1\nS1 hit 1 three-sevens-suited\nS1 confirm 1\nS1 end").await;
    // The flood has 120 batches waiting at all times. Queued behind them, each of the four steps
    // would let that many through.
    let passed = (journalled().await - before) / BATCH_EVENTS_MAX as u64;
    assert!((1..120).contains(&passed), "{passed} batches of the flood went first");
    assert_eq!(casino.books("blazing/main").await.awards.to_string(), "50000.20");
}

#[tokio::test]
async fn an_agent_cannot_use_up_the_request_id_of_a_drill() {
    let _share = crate::MACHINE.read().await;
    let casino = Casino::open().await;
    let id = RequestId(u128::from_be_bytes(*b"pitdrill\0\0\0\0\xff\xff\xff\xfe"));
    let submission = Submission { id, ..Submission::new(Operation::Note(Topic::Drill)) };
    let swipe = pb::SwipeRequest { submission: submission.to_wire(), instance: None };
    let status = AgentServiceClient::new(agent_channel(&casino)).swipe(swipe).await.unwrap_err();
    assert!(status.message().contains("reserved"), "{status:?}");
}
