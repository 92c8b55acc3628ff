//! Rounds that were dealt on terms other than the floor's, and the suspense account.

use pitlink_ledger::{Action, Code, Operation, Start};
use pitlink_miniature::ledger::floors::{link, move_to, paytable};
use pitlink_miniature::ledger::{Casino, Expect, FULL, money, parse, path};
use pitlink_rules::{BaseGame, Game};

fn start_with(casino: &mut Casino, code: Code, edit: impl FnOnce(&mut Start)) -> String {
    let mut start = casino.wagers("N1", "1 2");
    edit(&mut start);
    casino.act("N1", Action::Start(start)).refused(code)
}

#[test]
fn wagers_on_other_terms_go_to_suspense_and_cannot_win() {
    type Edit = fn(&mut Start);
    let edits: [(&str, &str, Edit); 5] = [
        ("decks 8", "2", |start| start.stakes[0].terms.decks = parse("8")),
        ("wager $5.00", "10", |start| start.stakes[0].terms.wager = money("5")),
        ("blazing-7s-player", "2", |start| start.stakes[0].terms.game = Game::Blazing7sPlayer),
        ("bahama-bonus", "2", |start| start.base_game = BaseGame::BahamaBonus),
        ("paytable", "2", |s| s.stakes[0].terms.paytable = paytable("blazing-7s-2").fingerprint()),
    ];
    for (told, held, edit) in edits {
        let mut casino = Casino::usual();
        let message = start_with(&mut casino, Code::TermsMismatch, edit);
        assert!(["N1", "blazing", told].iter().all(|word| message.contains(word)), "{message}");
        assert_eq!((casino.suspense().amount, casino.suspense().wagers), (money(held), 2));
        casino.assert_meter("blazing", "50000", "0");
        casino.try_key("N1", "1", FULL).refused(Code::TermsMismatch);
        casino.end("N1").taken();
    }
}

#[test]
fn a_table_cannot_feed_a_link_that_it_was_never_on() {
    let mut casino = Casino::with(|floor| floor.links.push(link("other")));
    start_with(&mut casino, Code::TermsMismatch, |start| start.stakes[0].link = parse("other"));
    casino.assert_meter("other", "50000", "0");
    assert_eq!(casino.suspense().amount, money("2"));
}

#[test]
fn a_moved_table_feeds_and_wins_the_link_that_it_showed_and_is_told() {
    let mut casino = Casino::usual();
    let old = casino.wagers("N1", "1 2");
    casino.change_floor(|floor| move_to(floor, link("next"))).taken();
    casino.act("N1", Action::Start(old)).refused(Code::StaleTerms);
    casino.assert_meter("next", "50000", "0");
    let hit = casino.key("N1", "1", FULL);
    casino.confirm(hit).taken();
    casino.assert_paid(hit, "50000.40");
}

#[test]
fn an_old_base_game_or_seat_is_booked_and_told() {
    let mut casino = Casino::usual();
    start_with(&mut casino, Code::StaleTerms, |start| start.base_game = BaseGame::Zappit);
    casino.act("N2", Action::Start(casino.wagers("N2", "9"))).refused(Code::StaleTerms);
    casino.assert_meter("blazing", "50000.60", "0.12");
}

#[test]
fn late_wagers_of_a_removed_table_are_booked() {
    let mut casino = Casino::usual();
    let late = casino.wagers("S1", "1");
    casino.change_floor(|floor| floor.tables.truncate(2)).taken();
    casino.act("S1", Action::Start(late)).refused(Code::StaleTerms);
    casino.assert_meter("blazing", "50000.20", "0.04");
}

#[test]
fn an_executive_releases_suspense_to_a_meter_or_for_a_refund() {
    let mut casino = Casino::usual();
    start_with(&mut casino, Code::TermsMismatch, |start| start.stakes[0].terms.decks = parse("8"));
    let release = |to: Option<&str>, amount| Operation::ReleaseSuspense {
        to: to.map(path),
        amount: money(amount),
    };
    casino.ask(release(None, "2.01")).refused(Code::InsufficientFunds);
    casino.ask(release(Some("blazing"), "0.48")).taken();
    casino.assert_meter("blazing", "50000.48", "0");
    casino.ask(release(None, "1.52")).taken();
    assert_eq!(casino.suspense().amount, money("0"));
}
