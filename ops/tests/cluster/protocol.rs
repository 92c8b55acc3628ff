//! The gRPC services, as a client other than our agent would meet them.

use futures_util::StreamExt;
use pitlink::local::until;

use pitlink_harness::visitor::{Session, channel, delivery, event};
use pitlink_harness::{Casino, floor_text, parse_floor};
use pitlink_ledger::{Action, Keying, Position, Seats, Sensor, Stake, Start, Timestamp};
use pitlink_proto::pb::agent_service_client::AgentServiceClient;
use pitlink_proto::tls::Role;
use pitlink_proto::{Wire, pb};
use pitlink_rules::{BaseGame, Hand, Money};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1 as reflection;

/// Seats 1 and 2 on the link `blazing`.
fn start(casino: &Casino, change: impl FnOnce(&mut Stake)) -> Action {
    let link = &casino.floor.links[0];
    let seats = Seats::from_bits(0b11).unwrap();
    let mut stake =
        Stake { sensor: Sensor::First, seats, link: link.name.clone(), terms: link.terms() };
    change(&mut stake);
    Action::Start(Start { base_game: BaseGame::FreeBet, stakes: vec![stake], seen: Position(0) })
}

#[tokio::test]
async fn bad_events_get_coded_refusals_and_the_stream_goes_on() {
    let casino = Casino::open().await;
    let mut session = Session::open(&casino).await;
    let mut no_action = event("N1", 1, Action::End);
    no_action.event.as_mut().unwrap().action = None;
    let (spot, hand) = ("5".parse().unwrap(), Hand::OneSeven);
    let unwagered = Keying { spot, hand, cards: vec![], keyed_at: Timestamp(1), shown: None };
    let huge = start(&casino, |stake| stake.terms.wager = Money::from_micros(i64::MAX));

    let (events, codes): (Vec<_>, Vec<_>) = [
        (pb::Delivery::default(), "malformed"),
        (no_action, "malformed"),
        (event("N1", 2, huge), "overflow"),
        (event("N1", 4, Action::End), "sequence-gap"),
        (event("N1", 3, start(&casino, |_| {})), "ok"),
        (event("N1", 3, Action::End), "event-conflict"),
        (event("N1", 4, Action::Hit(unwagered)), "no-wager"),
        (event("N9", 1, start(&casino, |_| {})), "unknown-table"),
        (event("S1", 1, start(&casino, |_| {})), "wrong-pit"),
    ]
    .into_iter()
    .unzip();
    assert_eq!(session.send(events).await, codes);

    let again = vec![event("N1", 3, start(&casino, |_| {})), event("N1", 5, Action::End)];
    assert_eq!(session.send(again).await, ["ok", "ok"]);
    assert_eq!(casino.books("blazing/main").await.wagers, 2);
    assert_eq!(casino.client.meters().await.unwrap().suspense.amount, Money::from_dollars(4));
}

#[tokio::test]
async fn wagers_on_other_terms_feed_no_meter_and_wait_in_suspense() {
    let casino = Casino::open().await;
    let eight_decks = start(&casino, |stake| stake.terms.decks = "8".parse().unwrap());
    let codes = Session::open(&casino).await.send(vec![event("N1", 1, eight_decks)]).await;
    assert_eq!(codes, ["terms-mismatch"]);
    assert_eq!(casino.books("blazing/main").await.wagers, 0);

    casino.run("release 2.01 --refund --reason decks").await.refused("insufficient-funds");
    casino.run("release 2 --to blazing/main --reason decks").await.ok();
    assert_eq!(casino.books("blazing/main").await.amount, Money::from_dollars(50_002));
}

#[tokio::test]
async fn wagers_in_a_later_agents_words_wait_in_suspense_at_either_level() {
    type Accent = fn(&mut pb::Start);
    let accents: [(Accent, i32); 6] = [
        (|start| start.base_game = 99, 2),
        (|start| start.stakes[0].terms.as_mut().unwrap().game = 99, 2),
        (|start| start.stakes[0].terms.as_mut().unwrap().kind = 99, 2),
        (|start| start.stakes[0].terms.as_mut().unwrap().decks = 12, 2),
        (|start| start.stakes[0].seats = 0b1100_0000_0001, 3),
        (|start| start.stakes.push(pb::Stake { sensor: 3, ..start.stakes[0].clone() }), 4),
    ];
    let mut casino = Casino::prepare(parse_floor(&floor_text()), |_| {}).await.unwrap();
    casino.open_at_level_zero().await;
    let (mut session, mut numbers, mut held) = (Session::open(&casino).await, 1.., 0);
    for _ in ["before the upgrade", "after it"] {
        for ((accent, dollars), number) in accents.iter().zip(&mut numbers) {
            let mut sent: pb::Delivery =
                delivery("N1", number, number, start(&casino, |_| {})).to_wire();
            let action = sent.event.as_mut().unwrap().action.as_mut().unwrap();
            let Some(pb::action::Kind::Start(start)) = &mut action.kind else { unreachable!() };
            accent(start);
            assert_eq!(session.send(vec![sent.clone(), sent]).await, ["terms-mismatch"; 2]);
            held += dollars;
            let suspense = casino.client.meters().await.unwrap().suspense;
            assert_eq!(suspense.amount, Money::from_dollars(held));
        }
        casino.run("upgrade").await.ok();
    }
    assert_eq!(casino.books("blazing/main").await.wagers, 0);
    casino.run("audit verify").await.ok();
}

#[tokio::test]
async fn health_and_reflection_answer_and_an_auditor_cannot_deal() {
    let casino = Casino::open().await;
    let channel = channel(&casino, Role::Auditor("audit".parse().unwrap()));
    until("the node to be healthy", || async {
        let request = tonic_health::pb::HealthCheckRequest::default();
        let status = HealthClient::new(channel.clone()).check(request).await?.into_inner().status();
        anyhow::ensure!(status == ServingStatus::Serving, "{status:?}");
        Ok(())
    })
    .await
    .unwrap();

    let list = reflection::server_reflection_request::MessageRequest::ListServices(String::new());
    let request =
        reflection::ServerReflectionRequest { host: String::new(), message_request: Some(list) };
    let mut client =
        reflection::server_reflection_client::ServerReflectionClient::new(channel.clone());
    let responses = client.server_reflection_info(tokio_stream::once(request)).await.unwrap();
    let listed = format!("{:?}", responses.into_inner().next().await.unwrap().unwrap());
    assert!(
        listed.contains("pitlink.v1.AgentService") && listed.contains("pitlink.v1.OperatorService")
    );

    let denied = AgentServiceClient::new(channel).session(tokio_stream::empty()).await.unwrap_err();
    assert_eq!(denied.code(), tonic::Code::PermissionDenied);
}
