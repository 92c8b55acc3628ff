//! Accidents that span the lives of a cluster, and that their judge can fail.

use pitlink_chaos_tests::checker::Property;
use pitlink_chaos_tests::faulty_binary;
use pitlink_chaos_tests::history::Round;
use pitlink_chaos_tests::lives::{
    Accident, CONTRIBUTION, Closing, Lives, OPENING, Order, Story, Teller, live,
};

async fn violations(
    accidents: Vec<Accident>,
    planted: Option<&'static str>,
) -> Vec<(Property, String)> {
    let _turn = crate::MACHINE.lock().await;
    let (dir, binary) = (tempfile::tempdir().unwrap(), faulty_binary().unwrap());
    let lives =
        Lives { seed: 1, binary, dir: dir.path().to_owned(), accidents, planted, narrate: true };
    let story = live(&lives)
        .await
        .unwrap_or_else(|error| panic!("{error:#}; see {}", dir.keep().display()));
    story.check().into_iter().map(|it| (it.property, it.detail)).collect()
}

async fn is_caught(bug: &'static str, accident: Accident, words: &str) {
    let found = violations(vec![accident], Some(bug)).await;
    let caught = |(property, detail): &(_, String)| {
        *property == Property::NeverPaidTwice && detail.contains(words)
    };
    assert!(found.iter().any(caught), "{found:?}");
}

#[tokio::test]
async fn nothing_is_paid_twice_through_every_kind_of_accident() {
    assert_eq!(violations(Accident::drawn(1, Accident::ALL.len()), None).await, []);
}

#[tokio::test]
async fn a_reopening_that_awaits_no_pit_is_caught() {
    is_caught("blind-reopening", Accident::Restore, "were promised").await;
}

#[tokio::test]
async fn a_node_that_is_deaf_to_its_witnesses_is_caught() {
    is_caught("deaf-to-witnesses", Accident::Rollback, "were promised").await;
}

#[tokio::test]
async fn a_clone_that_is_not_fenced_off_is_caught() {
    is_caught("no-fencing", Accident::Clone, "two controllers").await;
}

#[test]
fn each_way_to_spoil_a_story_is_found() {
    let round = |number| Round { table: "north".into(), number };
    let order = |number, amount, teller| Order { round: round(number), amount, teller };
    let first = OPENING + CONTRIBUTION;
    let sound = Story {
        wagers: 2,
        orders: [order(1, first, Teller::Console), order(1, first, Teller::Cage)].into(),
        payments: vec![round(1)],
        closing: Closing { meter: CONTRIBUTION, wagers: 2, audit: None },
        ..Story::default()
    };
    let found = |spoil: &dyn Fn(&mut Story)| {
        let mut story = sound.clone();
        spoil(&mut story);
        story.check().into_iter().map(|it| it.property).collect::<Vec<_>>()
    };
    assert_eq!(found(&|_| {}), []);
    assert_eq!(
        found(&|it| it.orders.extend([order(2, 1, Teller::Console)])),
        [Property::NeverPaidTwice]
    );
    assert_eq!(
        found(&|it| it.orders.extend([order(1, first, Teller::Clone)])),
        [Property::NeverPaidTwice]
    );
    assert_eq!(found(&|it| it.payments.push(round(1))), [Property::NeverPaidTwice]);
    assert_eq!(
        found(&|it| it.orders.extend([order(1, first + 1, Teller::Cage)])),
        [Property::PayableIsFinal, Property::NeverPaidTwice]
    );
    assert_eq!(found(&|it| it.closing.wagers = 1), [Property::NothingLost]);
    assert_eq!(found(&|it| it.closing.wagers = 3), [Property::CountedOnce]);
    assert_eq!(found(&|it| it.closing.audit = Some("bad".into())), [Property::BooksAgree]);
    assert_eq!(found(&|it| it.payments.clear()), [Property::Coverage]);
}
