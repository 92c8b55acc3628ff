//! Bugs planted in real processes. Each script forces the one fault that its bug needs, and is
//! played twice: the sound build must pass, and the planted one must be caught.

use std::collections::BTreeSet;
use std::time::Duration;

use futures_util::future::try_join_all;
use jiff::SignedDuration;
use pitlink::local::{PATIENCE, Party, until};
use pitlink_chaos_tests::checker::{Property, Violation, check};
use pitlink_chaos_tests::history::{Act, HitNumber, Outcome};
use pitlink_chaos_tests::run::floor::{SAME_COLOR, SUITED};
use pitlink_chaos_tests::run::{Await, Host, Keypad, Nodes, Rig, Setup};
use pitlink_ledger::ClusterTime;

use crate::story::{key, round, seat};

const TABLE: &str = "north-1";

/// The planted bug's name, and whether nodes have it or agents.
#[derive(Clone, Copy)]
enum Bug {
    InNodes(&'static str),
    InAgents(&'static str),
}

async fn is_caught(bug: Bug, by: Property, script: impl AsyncFn(&Rig, &mut Keypad<'_>)) {
    let _turn = crate::MACHINE.lock().await;
    assert_eq!(violated(None, &script).await, BTreeSet::new());
    let found = violated(Some(bug), &script).await;
    assert!(found.contains(&by), "{found:?}");
}

async fn violated(
    bug: Option<Bug>,
    script: &impl AsyncFn(&Rig, &mut Keypad<'_>),
) -> BTreeSet<Property> {
    let dir = tempfile::tempdir().unwrap();
    let rig = Rig::start(Setup::new(0, Nodes::Three, dir.path()).unwrap()).await.unwrap();
    match bug {
        Some(Bug::InNodes(name)) => plant(&rig, name, rig.nodes()).await,
        Some(Bug::InAgents(name)) => plant(&rig, name, rig.agents()).await,
        None => {}
    }
    let mut keypad = Keypad::new(&rig, TABLE).unwrap();
    keypad.patience = PATIENCE;
    keypad.until_linked().await.unwrap();
    tokio::time::timeout(3 * PATIENCE, script(&rig, &mut keypad)).await.unwrap();

    let history = rig.history().await.unwrap();
    let violations = check(&history).violations;
    eprintln!("{violations:#?}");
    // The other tables deal nothing, which is no lack of progress.
    let idle = |it: &&Violation| {
        it.detail.ends_with("no round after the healing") && !it.detail.starts_with(TABLE)
    };
    let found = violations.iter().filter(|it| !idle(it)).map(|found| found.property);
    found.filter(|property| *property != Property::Coverage).collect()
}

async fn plant(rig: &Rig, name: &str, hosts: impl Iterator<Item = &Host>) {
    let failpoints = &format!("{name}=return");
    let restarts = hosts.map(|host| async move {
        host.machine.lock().await.start_faulty(&rig.setup.faulty_binary, failpoints).await
    });
    try_join_all(restarts).await.unwrap();
    rig.client.meters().await.unwrap();
}

fn first_round() -> Act {
    Act::Start { round: round(TABLE, 1), spots: vec![seat(2), seat(6)] }
}

async fn start_round(keypad: &mut Keypad<'_>) {
    assert_eq!(keypad.press(first_round(), Await::Outbox).await, Outcome::Taken);
}

/// An election may leave a swipe without an answer. The supervisor then swipes again.
async fn confirm(keypad: &mut Keypad<'_>, hit: HitNumber) {
    loop {
        keypad.until_linked().await.unwrap();
        match keypad.press(Act::Confirm { hit }, Await::Quorum).await {
            Outcome::Unknown => {}
            Outcome::Refused(code) if code == "no-quorum" => {}
            _ => break,
        }
    }
}

async fn until_paid(rig: &Rig) {
    let paid = until("every hit to be paid", || async {
        anyhow::ensure!(rig.client.hits(true, |_| true, 1).await?.is_empty(), "one waits");
        Ok(())
    });
    paid.await.unwrap();
}

/// The south is stranded, and its wall clock ten minutes ahead, when it hits. Then the north does.
async fn stranded_pit_hits_first(rig: &Rig, north: &mut Keypad<'_>) {
    let (mut south, agent) =
        (Keypad::new(rig, "south-1").unwrap(), rig.agent_of("south-1").unwrap());
    south.patience = PATIENCE;
    south.until_linked().await.unwrap();
    let party = agent.party.clone();
    let stranded = rig.wires.cut(move |from, to| [from, to].contains(&&party));
    until("the south to be cut off", || async {
        anyhow::ensure!(Keypad::new(rig, "south-1")?.look().await?.stale, "it is not");
        Ok(())
    })
    .await
    .unwrap();
    let shift = async |minutes| {
        agent.machine.lock().await.disk.shift_clock(SignedDuration::from_mins(minutes))
    };
    let start = Act::Start { round: round("south-1", 1), spots: vec![seat(2)] };
    assert_eq!(south.press(start, Await::Outbox).await, Outcome::Taken);
    shift(10).await.unwrap();
    assert_eq!(
        south.press(key(round("south-1", 1), 2, SUITED), Await::Outbox).await,
        Outcome::Taken
    );
    shift(0).await.unwrap();

    tokio::time::sleep(Duration::from_millis(1_200)).await;
    north.until_linked().await.unwrap();
    start_round(north).await;
    assert_eq!(north.press(key(round(TABLE, 1), 2, SUITED), Await::Outbox).await, Outcome::Taken);
    confirm(north, 1).await;
    drop(stranded);
    confirm(&mut south, 2).await;
    until_paid(rig).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn ordering_tables_by_arrival_is_caught() {
    is_caught(
        Bug::InNodes("arrival-order"),
        Property::FirstKeyedFirstPaid,
        stranded_pit_hits_first,
    )
    .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn trusting_the_wall_clock_is_caught() {
    is_caught(Bug::InAgents("wall-clock"), Property::FirstKeyedFirstPaid, stranded_pit_hits_first)
        .await;
}

/// The south's machine stays up, and is all that knows how long the nodes were away.
#[tokio::test(flavor = "multi_thread")]
async fn the_order_of_keying_outlasts_a_reboot_of_every_node() {
    let _turn = crate::MACHINE.lock().await;
    let script = async |rig: &Rig, north: &mut Keypad<'_>| {
        let rebooting = async {
            tokio::time::sleep(Duration::from_secs(1)).await;
            cut_power(rig.nodes()).await;
        };
        tokio::join!(stranded_pit_hits_first(rig, north), rebooting);
        let dates: Vec<_> =
            rig.history().await.unwrap().journal.iter().filter_map(|it| it.date).collect();
        assert!(dates.len() == 2 && dates.iter().all(|date| date.proved), "{dates:?}");
        assert!(ClusterTime(dates[0].at).era() > 1, "{dates:?}");
    };
    assert_eq!(violated(None, &script).await, BTreeSet::new());
}

/// The pit reconnects to a node that must first wait for a quorum, so its first round trip is slow.
#[tokio::test(flavor = "multi_thread")]
async fn a_hit_keyed_while_every_node_reboots_keeps_its_date() {
    let _turn = crate::MACHINE.lock().await;
    let script = async |rig: &Rig, north: &mut Keypad<'_>| {
        let apart =
            rig.wires.cut(|from, to| [from, to].iter().all(|it| matches!(it, Party::Node(_))));
        cut_power(rig.nodes()).await;
        start_round(north).await;
        let hit = key(round(TABLE, 1), 2, SUITED);
        assert_eq!(north.press(hit, Await::Outbox).await, Outcome::Taken);
        drop(apart);
        confirm(north, 1).await;
        until_paid(rig).await;
        let dates: Vec<_> =
            rig.history().await.unwrap().journal.iter().filter_map(|it| it.date).collect();
        assert!(matches!(&dates[..], [only] if only.proved), "{dates:?}");
    };
    assert_eq!(violated(None, &script).await, BTreeSet::new());
}

async fn cut_power(hosts: impl Iterator<Item = &Host>) {
    let mut machines = Vec::new();
    for host in hosts {
        machines.push(host.machine.lock().await);
    }
    try_join_all(machines.iter_mut().map(|machine| machine.cut_power(None))).await.unwrap();
    try_join_all(machines.iter_mut().map(|machine| machine.start())).await.unwrap();
}

#[tokio::test(flavor = "multi_thread")]
async fn paying_in_the_order_of_keying_is_caught() {
    is_caught(Bug::InNodes("keying-order"), Property::AwardOrder, async |rig, keypad| {
        start_round(keypad).await;
        for (seat, hand) in [(2, SAME_COLOR), (6, SUITED)] {
            let outcome = keypad.press(key(round(TABLE, 1), seat, hand), Await::Outbox).await;
            assert_eq!(outcome, Outcome::Taken);
        }
        for hit in [1, 2] {
            confirm(keypad, hit).await;
        }
        until_paid(rig).await;
    })
    .await;
}

/// The cluster books a round, and the agent crashes before it notes that. It sends the round again.
#[tokio::test(flavor = "multi_thread")]
async fn a_missing_deduplication_is_caught() {
    is_caught(Bug::InNodes("no-deduplication"), Property::CountedOnce, async |rig, keypad| {
        let mut machine = rig.agent_of(TABLE).unwrap().machine.lock().await;
        machine.start_faulty(&rig.setup.faulty_binary, "before-outbox-trim=return").await.unwrap();
        keypad.until_linked().await.unwrap();
        // The crash may come before the console's answer, so any outcome will do.
        keypad.press(first_round(), Await::Outbox).await;
        assert!(!machine.process.exited().await.unwrap().success());
        machine.start().await.unwrap();
    })
    .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_log_that_is_not_synced_is_caught() {
    is_caught(Bug::InNodes("no-sync"), Property::NothingLost, async |rig, keypad| {
        start_round(keypad).await;
        keypad.until_linked().await.unwrap();
        // An agent that found the round missing would deliver it again, and hide the loss.
        rig.agent_of(TABLE).unwrap().machine.lock().await.kill().await.unwrap();
        cut_power(rig.nodes()).await;
    })
    .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn an_outbox_that_is_not_synced_is_caught() {
    is_caught(Bug::InAgents("no-outbox-sync"), Property::NothingLost, async |rig, keypad| {
        let agent = rig.agent_of(TABLE).unwrap();
        let mute = rig.wires.cut(|from, _| matches!(from, Party::Agent(_)));
        start_round(keypad).await;
        agent.machine.lock().await.cut_power(None).await.unwrap();
        // What the relays still hold of the round must not arrive after all.
        rig.wires.network(|network| network.reset(|from, _| *from == agent.party));
        agent.machine.lock().await.start().await.unwrap();
        drop(mute);
    })
    .await;
}

#[tokio::test(flavor = "multi_thread")]
async fn the_normal_binary_has_no_failpoint() {
    let _turn = crate::MACHINE.lock().await;
    let dir = tempfile::tempdir().unwrap();
    let setup = Setup::new(0, Nodes::Three, dir.path()).unwrap();
    let rig = Rig::start(setup.clone()).await.unwrap();
    let mut keypad = Keypad::new(&rig, TABLE).unwrap();
    keypad.patience = PATIENCE;
    let agent = rig.agent_of(TABLE).unwrap();
    let crash = "before-outbox-sync=return";

    agent.machine.lock().await.start_faulty(&setup.binary, crash).await.unwrap();
    keypad.until_linked().await.unwrap();
    start_round(&mut keypad).await;

    // The same switch does end the faulty one: as it starts, or else at its first event.
    if agent.machine.lock().await.start_faulty(&setup.faulty_binary, crash).await.is_ok() {
        let outcome = keypad.press(Act::End { round: round(TABLE, 1) }, Await::Outbox).await;
        assert_eq!(outcome, Outcome::Unknown);
    }
    let log = std::fs::read_to_string(agent.machine.lock().await.process.log()).unwrap();
    assert_eq!(log.matches("crash point before-outbox-sync").count(), 1);
}
