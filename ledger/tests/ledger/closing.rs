//! Closing a link, and what arrives for it afterwards.

use pitlink_ledger::{Action, AdjustmentKind, Code, LinkSpec};
use pitlink_miniature::ledger::floors::{levels, link, meter, move_to};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH, money, parse};

/// On the same terms as `blazing`, with other rates and an empty meter.
fn empty(name: &str) -> LinkSpec {
    LinkSpec { meters: vec![meter("main", "0", "1000", "30%", "5%")], ..link(name) }
}

fn succeed(casino: &mut Casino, old: &str, successor: LinkSpec) {
    let name = successor.name.clone();
    casino.change_floor(|floor| move_to(floor, successor)).taken();
    casino.close(old, Some(name.as_str())).taken();
}

#[test]
fn closing_moves_meter_and_reserve_to_the_successor_for_good() {
    let mut casino = Casino::usual();
    casino.play("N1", "1");
    succeed(&mut casino, "blazing", empty("next"));
    casino.assert_meter("blazing", "0", "0");
    casino.assert_meter("next", "50000.20", "0.04");
    casino.close("blazing", Some("next")).refused(Code::LinkClosed);
    casino.adjust("blazing", AdjustmentKind::Increase, ["1", "0"]).refused(Code::LinkClosed);
    let back = casino.change_floor(|floor| floor.tables[0].sensors = vec![parse("blazing")]);
    back.refused(Code::FloorInvalid);
}

#[test]
fn a_meter_without_a_namesake_goes_to_the_successors_top_meter() {
    let mut casino = Casino::usual();
    succeed(&mut casino, "blazing", levels());
    casino.assert_meter("levels/major", "60000", "0");
    succeed(&mut casino, "levels", LinkSpec { name: parse("again"), ..levels() });
    casino.assert_meter("again/major", "70000", "0");
    casino.assert_meter("again/minor", "10000", "0");
}

#[test]
fn a_link_closes_only_without_tables_or_waiting_hits_and_with_a_home_for_its_money() {
    let mut casino = Casino::usual();
    casino.close("blazing", None).refused(Code::LinkInUse);
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.change_floor(|floor| move_to(floor, empty("next"))).taken();
    casino.close("blazing", Some("next")).refused(Code::QueueBusy);
    casino.reject(hit).taken();
    casino.end("N1").taken();
    casino.close("blazing", None).refused(Code::LinkHoldsMoney);
    casino.close("blazing", Some("blazing")).refused(Code::LinkClosed);
    casino.close("blazing", Some("next")).taken();
}

#[test]
fn closing_never_takes_the_jackpot_from_an_open_round() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.change_floor(|floor| move_to(floor, levels())).taken();
    casino.close("blazing", Some("levels")).refused(Code::LinkInUse);
    casino.end("N1").taken();
    casino.close("blazing", Some("levels")).taken();
}

#[test]
fn a_late_hit_wins_from_a_successor_on_the_same_terms() {
    let mut casino = Casino::usual();
    let late = casino.wagers("N1", "1");
    succeed(&mut casino, "blazing", empty("next"));
    casino.act("N1", Action::Start(late)).refused(Code::LinkClosed);
    let hit = casino.key("N1", "1", FULL);
    casino.confirm(hit).taken();
    casino.assert_paid(hit, "50000.30");
}

#[test]
fn late_wagers_go_to_the_last_successor_at_its_rates() {
    let mut casino = Casino::usual();
    let late = casino.wagers("S1", "1 2");
    succeed(&mut casino, "blazing", empty("next"));
    succeed(&mut casino, "next", empty("last"));
    casino.act("S1", Action::Start(late)).refused(Code::LinkClosed);
    casino.assert_meter("last", "50000.60", "0.10");
}

#[test]
fn late_wagers_feed_a_successor_on_other_terms_but_cannot_win_it() {
    let mut casino = Casino::usual();
    let late = casino.wagers("S1", "1");
    succeed(&mut casino, "blazing", levels());
    casino.act("S1", Action::Start(late)).refused(Code::LinkClosed);
    casino.assert_meter("levels/minor", "5000.0875", "0.01");
    casino.try_key("S1", "1", FULL).refused(Code::TermsMismatch);
}

#[test]
fn late_wagers_without_a_successor_go_to_suspense() {
    let mut casino = Casino::with(|floor| floor.links[0] = empty("blazing"));
    let late = casino.wagers("S1", "1 2");
    casino.change_floor(|floor| move_to(floor, empty("next"))).taken();
    casino.close("blazing", None).taken();
    casino.act("S1", Action::Start(late)).refused(Code::LinkClosed);
    assert_eq!(casino.suspense().amount, money("2"));
}

#[test]
fn corrections_follow_the_money_to_the_successor() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", TENTH);
    succeed(&mut casino, "blazing", empty("next"));
    casino.back_out(hit).taken();
    casino.void("N1", 1).taken();
    casino.assert_meter("next", "50000", "0");
}
