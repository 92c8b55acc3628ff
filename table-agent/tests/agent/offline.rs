//! A table that is cut off.

use std::time::Duration;

use pitlink_ledger::{Code, HitStatus};
use pitlink_miniature::pits::{Casino, parse};
use pitlink_table_agent::pit::{Swipe, Update};

use crate::driver::{Driver, confirm};

#[test]
fn no_round_starts_before_a_quorum_has_been_heard() {
    let casino = &mut Casino::open();
    let mut north = Driver::new("north");
    assert_eq!(north.try_line("N2 start 1"), Err(Code::NoQuorum));
    let views_alone = Update { pulse: false, ..Update::of(&casino.ledger, north.pit.name()) };
    north.pit.receive(views_alone, north.now);
    assert_eq!(north.try_line("N2 start 1"), Err(Code::NoQuorum));
    north.hear(casino);
    north.play("N2 start 1");
}

#[test]
fn the_offline_limit_is_each_links_own_and_survives_a_restart() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let contact = north.now.0;
    north.pit.cut_off();
    assert_eq!(north.try_line("N1 start 1 1/2"), Err(Code::OfflineLimit));
    let unavailable = |driver: &Driver| -> Vec<bool> {
        driver.state("N1").sensors.iter().map(|sensor| sensor.unavailable).collect()
    };
    assert_eq!(unavailable(&north), [false, true]);

    north.restart();
    // Each line takes a millisecond.
    north.now.0 = contact + 59_998;
    north.play("N1 start 1");
    assert_eq!(north.try_line("N2 start 1"), Err(Code::OfflineLimit));
    assert_eq!(unavailable(&north), [true, true]);
    north.play("N1 hit 1 one-seven; N1 end; N1 start; N1 end");

    north.settle(casino);
    north.play("N1 start 1 1/2");
}

#[test]
fn a_clock_that_went_back_ends_the_offline_limit_until_the_next_contact() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.now.0 -= 5_000;
    north.restart();
    assert_eq!(north.try_line("N2 start 1"), Err(Code::OfflineLimit));
    north.now.0 += 6_000;
    assert_eq!(north.try_line("N2 start 1"), Err(Code::OfflineLimit));
    north.hear(casino);
    north.pit.cut_off();
    north.play("N2 start 1");
}

#[test]
fn a_hit_that_waited_out_an_outage_is_paid_on_delivery_and_shows_its_shortfall() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let mut south = Driver::connected("south", casino);
    let contact = south.now.0;
    // Keyed before the outage is noticed.
    south.play("S1 start 2; S1 hit 2 three-sevens-suited");
    south.pit.cut_off();
    assert_eq!(south.pit.next_batch(south.now), []);
    assert_eq!(south.swipe(casino, "S1", confirm("2")), Err(Code::NoQuorum));
    assert_eq!(south.swipe(casino, "S1", Swipe::Void), Err(Code::NoQuorum));
    let hit = south.hits("S1").remove(0);
    assert_eq!((hit.status, hit.amount, hit.undelivered), (HitStatus::Unconfirmed, None, true));

    north.play("N2 start 4; N2 hit 4 three-sevens-suited");
    north.settle(casino);
    north.swipe(casino, "N2", confirm("4")).unwrap();

    // A crash between healing and delivery does not shorten the outage on record.
    south.now.0 = contact + 30_000;
    south.hear(casino);
    south.restart();
    south.settle(casino);
    south.swipe(casino, "S1", confirm("2")).unwrap();
    let hit = south.hits("S1").remove(0);
    assert_eq!((hit.amount, hit.shortfall), (Some(parse("2000.24")), Some(parse("7999.76"))));

    south.play("S1 end; S1 start 1; S1 hit 1 one-seven");
    south.settle(casino);
    let offline: Vec<_> = casino.history.hits().map(|hit| hit.offline).collect();
    assert_eq!(offline, [None, Some(Duration::from_secs(30)), None]);
}

#[test]
fn a_full_outbox_refuses_only_new_rounds() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.pit = north.pit.with_outbox_events_max(1);
    north.play("N2 start 1; N2 hit 1 one-seven; N2 end");
    assert_eq!(north.try_line("N2 start 1"), Err(Code::OutboxFull));
    north.settle(casino);
    north.play("N2 start 1");
}
