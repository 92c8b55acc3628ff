//! Who is paid first between tables.

use pitlink_ledger::{Code, HitStatus, Operation, Verdict, Wait};
use pitlink_miniature::ledger::floors::add_levels;
use pitlink_miniature::ledger::{
    Casino, Expect, FIXED, FULL, SOUTH_EXECUTIVE, TENTH, money, parse,
};
use pitlink_rules::Hand;

#[test]
fn a_quick_supervisor_wins_nothing_and_the_waiting_table_plays_on() {
    let mut casino = Casino::usual();
    casino.start("S1", "5");
    casino.start("N1", "3");
    let north = casino.key("N1", "3", FULL);
    let south = casino.key("S1", "5", FULL);
    casino.confirm(south).taken();
    assert_eq!(casino.status(south), HitStatus::Waiting);
    casino.end("S1").taken();
    casino.play("S1", "5");
    let view = casino.replica.ledger.table_view(&parse("S1")).unwrap();
    assert_eq!(view.waits, [Wait { hit: south, table: parse("N1"), spot: parse("3") }]);

    casino.confirm(north).taken();
    casino.assert_paid(north, "50000.40");
    casino.assert_paid(south, "2000.08");
    casino.assert_meter("blazing", "2000.20", "0.04");
}

#[test]
fn wagers_during_a_verification_belong_to_the_next_winner() {
    let mut casino = Casino::usual();
    casino.start("N1", "3");
    let north = casino.key("N1", "3", FULL);
    casino.play("N2", "1 2 3 4");
    let south = casino.win("S1", FULL);
    casino.confirm(north).taken();
    casino.assert_paid(north, "50000.20");
    casino.assert_paid(south, "2001.04");
    casino.assert_meter("blazing", "2000.20", "0");
}

#[test]
fn a_rounds_hits_are_all_paid_at_the_earliest_of_their_places() {
    let mut casino = Casino::usual();
    casino.start("N1", "3 6");
    let three = casino.key("N1", "3", FULL);
    let south = casino.win("S1", FULL);
    let six = casino.key("N1", "6", TENTH);
    casino.confirm(three).taken();
    casino.confirm(six).taken();
    casino.assert_paid(six, "5000.04");
    casino.assert_paid(three, "45000.36");
    casino.assert_paid(south, "2000.28");
}

#[test]
fn two_rounds_of_one_table_have_a_place_each() {
    let mut casino = Casino::usual();
    casino.start("S1", "1");
    let south = casino.key("S1", "1", TENTH);
    let first = casino.win("N1", FULL);
    let second = casino.win("N1", FULL);
    casino.reject(south).taken();
    casino.assert_paid(first, "50000.40");
    casino.assert_paid(second, "2000.28");
}

#[test]
fn a_rejected_hit_holds_no_place_for_its_round() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 3");
    let false_hit = casino.key("N1", "1", TENTH);
    let south = casino.win("S1", FULL);
    let north = casino.key("N1", "3", FULL);
    casino.confirm(north).taken();
    casino.reject(false_hit).taken();
    casino.assert_paid(south, "50000.60");
    casino.assert_paid(north, "2000.12");
}

#[test]
fn a_withdrawn_hit_gives_its_place_up() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.key("N1", "1", FULL);
    let south = casino.win("S1", FULL);
    casino.withdraw("N1", "1").taken();
    casino.assert_paid(south, "50000.40");
}

#[test]
fn the_first_decision_either_way_closes_the_rounds_hits_on_that_meter() {
    for verdict in [Verdict::Confirm, Verdict::Reject] {
        let mut casino = Casino::usual();
        casino.start("N1", "1 2 3 4");
        let first = casino.key("N1", "1", TENTH);
        casino.key("N1", "2", TENTH);
        casino.decide(first, verdict).taken();
        casino.try_key("N1", "3", FULL).refused(Code::HitsClosed);
        casino.withdraw("N1", "2").refused(Code::HitsClosed);
        casino.key("N1", "4", FIXED);
        casino.withdraw("N1", "4").taken();
    }
}

#[test]
fn other_meters_neither_close_nor_wait() {
    let mut casino = Casino::with(add_levels);
    casino.start("N1", "1 1/2 2/2 3/2");
    casino.key("N1", "3/2", Hand::ThreeSevensDiamonds);
    let minor = casino.key("N1", "1/2", FULL);
    casino.confirm(minor).taken();
    casino.assert_paid(minor, "5001.31");
    casino.key("N1", "2/2", Hand::ThreeSevensDiamonds);
    casino.key("N1", "1", FULL);
}

#[test]
fn a_meter_of_the_same_name_on_the_other_sensor_does_not_close() {
    let mut casino = Casino::with(|floor| {
        floor.links.push(pitlink_miniature::ledger::floors::link("second"));
        floor.tables[0].sensors.push(parse("second"));
    });
    casino.start("N1", "1 1/2");
    let hit = casino.key("N1", "1", FULL);
    casino.confirm(hit).taken();
    casino.key("N1", "1/2", FULL);
}

#[test]
fn no_amount_is_named_until_all_of_the_rounds_hits_are_decided() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 5");
    let five = casino.key("N1", "5", TENTH);
    let one = casino.key("N1", "1", TENTH);
    casino.confirm(five).taken();
    assert_eq!([five, one].map(|h| casino.status(h)), [HitStatus::Waiting, HitStatus::Unconfirmed]);
    casino.assert_meter("blazing", "50000.40", "0.08");
    casino.reject(one).taken();
    casino.assert_paid(five, "5000.04");
}

#[test]
fn an_executive_of_any_site_frees_a_meter_and_the_first_in_the_log_stands() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    let south = casino.win("S1", TENTH);
    casino.ask_as(SOUTH_EXECUTIVE, Operation::Decide { hit, verdict: Verdict::Confirm }).taken();
    casino.assert_paid(south, "200.02");
    casino.withdraw("N1", "1").refused(Code::HitDecided);
    casino.end("N1").taken();
    casino.assert_paid(hit, "50000.20");
}

#[test]
fn displays_show_the_meter_less_payable_awards_and_what_would_remain() {
    let mut casino = Casino::usual();
    let shown = |casino: &Casino| {
        let meter = casino.replica.ledger.link_view(&parse("blazing")).unwrap().meters.remove(0);
        (meter.amount, meter.would_remain)
    };
    casino.start("N1", "1");
    let north = casino.key("N1", "1", FULL);
    casino.win("S1", TENTH);
    assert_eq!(shown(&casino), (money("50000.40"), Some(money("1800.22"))));
    casino.confirm(north).taken();
    assert_eq!(shown(&casino), (money("1800.22"), None));
}

#[test]
fn a_cap_spills_behind_a_waiting_hit_only_if_that_hit_falls() {
    for (verdict, amount, reserve) in
        [(Verdict::Confirm, "2001.24", "0.20"), (Verdict::Reject, "50000", "1.44")]
    {
        let mut casino = Casino::with(|floor| floor.links[0].meters[0].cap = Some(money("50000")));
        casino.start("N1", "1");
        let hit = casino.key("N1", "1", FULL);
        casino.play("S1", "1 2 3 4 5");
        casino.decide(hit, verdict).taken();
        casino.assert_meter("blazing", amount, reserve);
    }
}
