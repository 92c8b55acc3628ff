//! Memory and totals stay bounded, however long the tables play.

use pitlink_ledger::limits::{CORRECTIONS_MAX, KEYINGS_MAX, QUEUE_MAX, TABLE_HITS_MAX};
use pitlink_ledger::{Action, AdjustmentKind, Code, FixedPays};
use pitlink_miniature::ledger::floors::{house, link, move_to};
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH, money, parse};

fn hits_in_view(casino: &Casino, table: &str) -> usize {
    casino.replica.ledger.table(&parse(table)).unwrap().hits.len()
}

#[test]
fn play_behind_a_waiting_hit_takes_constant_memory() {
    let mut casino = Casino::with(|floor| {
        floor.links[0].fixed_pays = FixedPays::Meter;
        floor.links[0].meters[0].cap = Some(money("50000"));
    });
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    for _ in 0..50 {
        casino.start("S1", "1 2 3 4 5");
        casino.key("S1", "2", TENTH);
        casino.key("S1", "1", FIXED);
        casino.play("N2", "1 2 3 4 5");
        casino.withdraw("S1", "2").taken();
        casino.end("S1").taken();
        let places = casino.replica.ledger.link(&parse("blazing")).unwrap().meters[0].places();
        assert_eq!((places.len(), places[0].after.len(), hits_in_view(&casino, "S1")), (1, 1, 2));
    }
    casino.confirm(hit).taken();
    // The reseeded $2,000.24, 500 wagers, and 50 pays of $25.
    casino.assert_meter("blazing", "850.24", "20");
}

#[test]
fn a_round_takes_only_so_many_keyings() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    for _ in 0..KEYINGS_MAX {
        casino.key("N1", "1", FIXED);
        casino.withdraw("N1", "1").taken();
    }
    casino.try_key("N1", "1", FIXED).refused(Code::LimitReached);
}

#[test]
fn only_so_many_hits_wait_on_a_meter_of_either_kind() {
    for spec in [link("blazing"), house("blazing", "1000")] {
        let mut casino = Casino::with(|floor| floor.links[0] = spec);
        for _ in 0..QUEUE_MAX / 5 {
            casino.start("N1", "1 2 3 4 5");
            for spot in ["1", "2", "3", "4", "5"] {
                casino.key("N1", spot, FULL);
            }
        }
        casino.start("S1", "1");
        casino.try_key("S1", "1", FULL).refused(Code::LimitReached);
    }
}

#[test]
fn only_so_many_corrections_wait_behind_a_hit() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    for round in (1..).take(CORRECTIONS_MAX) {
        casino.start("S1", "1");
        casino.void("S1", round).taken();
    }
    casino.start("N2", "1");
    casino.void("N2", 1).refused(Code::LimitReached);
    casino.confirm(hit).taken();
    casino.void("N2", 1).taken();
}

#[test]
fn corrections_do_not_pile_hits_on_an_idle_table() {
    let mut casino = Casino::usual();
    for _ in 0..TABLE_HITS_MAX + 5 {
        casino.play("N1", "1");
    }
    for round in (1..).take(TABLE_HITS_MAX + 5) {
        casino.missed_hit("N1", round, "1", FIXED).taken();
    }
    assert_eq!(hits_in_view(&casino, "N1"), TABLE_HITS_MAX);
}

#[test]
fn full_books_take_nothing_more_but_can_be_emptied() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", TENTH);
    let billions = ["1000000000", "1000000000"];
    for _ in 0..500 {
        casino.adjust("blazing", AdjustmentKind::Increase, billions).taken();
    }
    casino.adjust("blazing", AdjustmentKind::Increase, billions).refused(Code::Overflow);
    casino.back_out(hit).refused(Code::Overflow);
    casino.act("N1", Action::Start(casino.wagers("N1", "1"))).refused(Code::Overflow);
    assert_eq!(casino.suspense().amount, money("1"));

    casino.change_floor(|floor| move_to(floor, link("next"))).taken();
    casino.close("blazing", Some("next")).refused(Code::Overflow);
    casino.transfer("blazing", "next", billions).taken();
    casino.close("blazing", Some("next")).taken();
}
