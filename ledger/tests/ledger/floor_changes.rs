//! Applying a floor over live meters.

use pitlink_ledger::{Code, Floor, FloorVersion, LinkSpec, MeterSpec, Operation};
use pitlink_miniature::ledger::floors::{house, link, move_to, paytable};
use pitlink_miniature::ledger::{Casino, Expect, FULL, money, parse};
use pitlink_rules::Game;

#[test]
fn a_live_meter_is_never_reset_and_new_rates_count_from_then_on() {
    let mut casino = Casino::usual();
    casino.play("N1", "1 2");
    let edit = |floor: &mut Floor| {
        floor.links[0].meters[0].opening = money("7");
        floor.links[0].meters[0].contribution = parse("30%");
    };
    casino.change_floor(edit).taken();
    casino.assert_meter("blazing", "50000.40", "0.08");
    casino.play("N1", "1");
    casino.assert_meter("blazing", "50000.70", "0.12");
}

#[test]
fn game_paytable_decks_and_wager_are_fixed_while_a_link_holds_money() {
    type Edit = fn(&mut LinkSpec);
    let edits: [(&str, Edit); 4] = [
        ("game", |link| link.game = Game::Blazing7sPlayer),
        ("paytable", |link| link.paytable = paytable("blazing-7s-2")),
        ("decks", |link| link.decks = parse("8")),
        ("wager", |link| link.wager = money("2")),
    ];
    for (term, edit) in edits {
        let change = |floor: &mut Floor| {
            edit(&mut floor.links[0]);
            floor.tables.iter_mut().for_each(|table| table.decks = floor.links[0].decks);
        };
        let message = Casino::usual().change_floor(change).refused(Code::FloorInvalid);
        assert!(message.contains(&format!("cannot change its {term}")), "{message}");

        let mut empty = Casino::with(|floor| floor.links[0].meters[0].opening = money("0"));
        empty.change_floor(change).taken();
    }
}

#[test]
fn a_paytable_is_the_same_by_content_and_not_by_name() {
    let mut casino = Casino::usual();
    casino.change_floor(|floor| floor.links[0].paytable.name = parse("our-own")).taken();
    let one_row_less = |floor: &mut Floor| drop(floor.links[0].paytable.rows.pop());
    casino.change_floor(one_row_less).refused(Code::FloorInvalid);
}

#[test]
fn a_link_never_changes_its_kind() {
    let mut casino = Casino::with(|floor| floor.links[0] = house("blazing", "1000"));
    casino.change_floor(|floor| floor.links[0] = link("blazing")).refused(Code::FloorInvalid);
}

#[test]
fn terms_do_not_change_under_an_open_round() {
    let mut casino = Casino::with(|floor| floor.links[0] = house("blazing", "1000"));
    casino.start("N1", "1");
    casino.change_floor(|floor| floor.links[0].wager = money("2")).refused(Code::FloorInvalid);
    casino.end("N1").taken();
    casino.change_floor(|floor| floor.links[0].wager = money("2")).taken();
}

#[test]
fn a_meter_with_entries_in_the_journal_is_never_dropped() {
    let mut casino = Casino::with(|floor| floor.links[0] = house("blazing", "1000"));
    let other_meters = |floor: &mut Floor| {
        floor.links[0].paytable = paytable("blazing-7s-ml04");
        floor.links[0].meters =
            ["major", "minor"].map(|name| MeterSpec::house(parse(name), money("500"))).to_vec();
    };
    casino.change_floor(other_meters).refused(Code::FloorInvalid);
}

#[test]
fn a_cap_is_never_set_below_the_amount() {
    let mut casino = Casino::usual();
    casino.play("N1", "1");
    let cap = |cap| move |floor: &mut Floor| floor.links[0].meters[0].cap = Some(money(cap));
    casino.change_floor(cap("50000.19")).refused(Code::FloorInvalid);
    casino.change_floor(cap("50000.20")).taken();
}

#[test]
fn a_link_with_money_stays_in_the_floor() {
    let mut casino = Casino::usual();
    let replace = |floor: &mut Floor| {
        floor.links.clear();
        move_to(floor, link("next"));
    };
    assert!(casino.change_floor(replace).refused(Code::FloorInvalid).contains("$50,000.00"));
}

#[test]
fn a_table_leaves_the_floor_only_between_rounds() {
    let mut casino = Casino::usual();
    casino.start("S1", "1");
    casino.change_floor(|floor| floor.tables.truncate(2)).refused(Code::FloorInvalid);
    casino.end("S1").taken();
    casino.change_floor(|floor| floor.tables.truncate(2)).taken();
    assert_eq!(casino.replica.ledger.floor(), casino.floor);
}

#[test]
fn a_floor_with_one_error_changes_nothing() {
    let mut casino = Casino::usual();
    let before = casino.state().without_counters();
    let edit = |floor: &mut Floor| {
        floor.links.push(link("next"));
        floor.tables[2].decks = parse("8");
    };
    casino.change_floor(edit).refused(Code::FloorInvalid);
    assert_eq!(casino.state().without_counters(), before);
}

#[test]
fn a_concurrent_change_is_noticed() {
    let mut casino = Casino::usual();
    let apply = Operation::ApplyFloor { floor: casino.floor.clone(), over: FloorVersion(1) };
    casino.ask(apply.clone()).taken();
    casino.ask(apply).refused(Code::FloorChanged);
}

#[test]
fn a_waiting_hit_reseeds_with_the_seed_in_force_at_its_place() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.change_floor(|floor| floor.links[0].meters[0].seed = money("9000")).taken();
    casino.confirm(hit).taken();
    casino.assert_meter("blazing", "2000.04", "0");
}

#[test]
fn a_new_cap_holds_the_meter_that_a_waiting_hit_reseeds() {
    let mut casino = Casino::with(|floor| floor.links[0].meters[0].opening = money("100"));
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    let lower = |floor: &mut Floor| {
        floor.links[0].meters[0].seed = money("500");
        floor.links[0].meters[0].cap = Some(money("1500"));
    };
    casino.change_floor(lower).taken();
    casino.confirm(hit).taken();
    casino.assert_meter("blazing", "1500", "500.04");
}

#[test]
fn a_table_with_a_waiting_award_stays_on_the_floor() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.key("N1", "1", FULL);
    casino.win("S1", FULL);
    casino.change_floor(|floor| floor.tables.truncate(2)).refused(Code::FloorInvalid);
}

#[test]
fn a_table_that_comes_back_carries_on_its_rounds() {
    let mut casino = Casino::usual();
    let first = casino.floor.clone();
    casino.play("S1", "1");
    casino.change_floor(|floor| floor.tables.truncate(2)).taken();
    casino.change_floor(|floor| *floor = first).taken();
    casino.play("S1", "1");
}
