//! What agents are shown, and how a node learns that it has changed.

use pitlink_ledger::{Command, FloorVersion, Operation, TableView, Timestamp};
use pitlink_miniature::ledger::floors::{link, move_to};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FULL, TENTH, parse};

fn view(casino: &Casino, table: &str) -> TableView {
    casino.replica.ledger.table_view(&parse(table)).unwrap()
}

#[test]
fn a_waiting_hit_names_an_undecided_hit_of_its_own_round_first() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    casino.key("N1", "1", FULL);
    casino.start("S1", "2 3");
    let [two, _] = ["2", "3"].map(|spot| casino.key("S1", spot, TENTH));
    casino.confirm(two).taken();
    assert_eq!(view(&casino, "S1").waits[0].spot, parse("3"));
}

#[test]
fn a_table_gets_a_new_version_when_it_waits_for_somebody_else() {
    let mut casino = Casino::usual();
    let [first, _] = ["N1", "N2"].map(|table| {
        casino.start(table, "1");
        casino.key(table, "1", FULL)
    });
    casino.win("S1", FULL);
    let before = view(&casino, "S1");
    casino.reject(first).taken();
    let after = view(&casino, "S1");
    assert_eq!((before.waits[0].table.as_str(), after.waits[0].table.as_str()), ("N1", "N2"));
    assert!(after.version > before.version);
}

#[test]
fn a_pit_keeps_the_link_of_an_open_round_until_it_ends() {
    let links = |casino: &Casino| casino.replica.ledger.pit_floor(&parse("south")).floor.links;
    let mut casino = Casino::usual();
    casino.start("S1", "1");
    casino.change_floor(|floor| move_to(floor, link("next"))).taken();
    assert_eq!(links(&casino), [link("blazing"), link("next")]);
    casino.end("S1").taken();
    assert_eq!(links(&casino), [link("next")]);
}

#[test]
fn the_changes_say_whether_a_floor_was_applied() {
    for (over, applied) in [(FloorVersion(1), true), (FloorVersion(0), false)] {
        let mut casino = Casino::usual();
        let operation = Operation::ApplyFloor { floor: casino.floor.clone(), over };
        let command = Command::Request(Box::new(casino.request(EXECUTIVE, operation)));
        casino.replica.apply(Timestamp(0), &command);
        assert_eq!(casino.replica.ledger.take_changes().floor, applied);
    }
}
