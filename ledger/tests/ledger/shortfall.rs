//! Hits keyed while a table was cut off.

use std::time::Duration;

use pitlink_ledger::{Action, Balance, Code, HitId, Keying, Operation};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH, money};
use pitlink_rules::Money;

fn shortfall(casino: &Casino, hit: HitId) -> Money {
    casino.hit(hit).award().unwrap().shortfall
}

/// South showed $50,000, but North took the meter first, and South is paid $2,000.24.
fn overtaken() -> (Casino, HitId) {
    let mut casino = Casino::usual();
    casino.win("N1", FULL);
    casino.start("S1", "1");
    let hit = casino.key_offline("S1", "1", FULL, "50000");
    casino.confirm(hit).taken();
    (casino, hit)
}

#[test]
fn a_late_hit_takes_its_place_on_delivery_and_is_never_topped_up_unasked() {
    let (casino, hit) = overtaken();
    casino.assert_paid(hit, "2000.24");
    assert_eq!(shortfall(&casino, hit), money("47999.76"));
    assert_eq!(casino.books("blazing").house, money("0"));
}

#[test]
fn a_shortfall_follows_the_rounds_own_order_of_payment() {
    let mut casino = Casino::usual();
    casino.win("N1", FULL);
    casino.start("S1", "2 6");
    let two = casino.key_offline("S1", "2", FULL, "50000");
    let six = casino.key_offline("S1", "6", TENTH, "50000");
    casino.confirm(two).taken();
    casino.confirm(six).taken();
    // They hoped for $5,000 and $45,000, and got $200.04 and $1,800.40.
    assert_eq!(shortfall(&casino, six), money("4799.96"));
    assert_eq!(shortfall(&casino, two), money("43199.60"));
}

#[test]
fn a_hit_paid_more_than_was_shown_has_no_shortfall() {
    let mut casino = Casino::usual();
    casino.start("S1", "1");
    let hit = casino.key_offline("S1", "1", FULL, "50000");
    casino.confirm(hit).taken();
    casino.assert_paid(hit, "50000.20");
    assert_eq!(shortfall(&casino, hit), money("0"));
    casino.ask(Operation::TopUp { hit, amount: None }).refused(Code::NoShortfall);
}

#[test]
fn a_hit_keyed_while_connected_has_no_shortfall() {
    let mut casino = Casino::usual();
    casino.win("N1", FULL);
    casino.start("S1", "1");
    let shown = Some(Balance { amount: money("50000"), reserve: money("0") });
    casino.act("S1", Action::Hit(Keying { shown, ..Casino::keying("1", FULL) })).taken();
    let hit = casino.last_hit();
    casino.confirm(hit).taken();
    assert_eq!(shortfall(&casino, hit), money("0"));
}

#[test]
fn top_ups_are_house_money_and_stop_at_the_shortfall() {
    let (mut casino, hit) = overtaken();
    let top_up = |amount: Option<&str>| Operation::TopUp { hit, amount: amount.map(money) };
    casino.ask(top_up(Some("40000"))).taken();
    for amount in ["7999.77", "0.005", "0", "-1"] {
        casino.ask(top_up(Some(amount))).refused(Code::BadAmount);
    }
    casino.ask(top_up(None)).taken();
    casino.ask(top_up(None)).refused(Code::NoShortfall);
    casino.assert_paid(hit, "2000.24");
    casino.assert_meter("blazing", "2000.04", "0");
    assert_eq!(casino.books("blazing").house, money("47999.76"));
}

#[test]
fn a_back_out_returns_the_top_up_to_the_house() {
    let (mut casino, hit) = overtaken();
    casino.ask(Operation::TopUp { hit, amount: None }).taken();
    casino.back_out(hit).taken();
    casino.assert_meter("blazing", "2000.24", "0.04");
    assert_eq!(casino.books("blazing").house, money("0"));
}

#[test]
fn a_shortfall_counts_the_reserve_that_the_round_would_have_released() {
    let mut casino = Casino::usual();
    casino.start("S1", "1 2");
    let shown = Some(Balance { amount: money("50000"), reserve: money("300") });
    let event = casino.event("S1", Action::Hit(Keying { shown, ..Casino::keying("1", TENTH) }));
    casino.deliver_from("south", &event, Some(Duration::from_secs(30))).taken();
    let (one, two) = (casino.last_hit(), casino.key("S1", "2", FULL));
    casino.confirm(one).taken();
    casino.confirm(two).taken();
    // A tenth of $2,300 was hoped for, and a tenth of $2,000.08 paid.
    assert_eq!(shortfall(&casino, one), money("30"));
}

#[test]
fn an_amount_that_no_table_could_have_shown_gives_no_shortfall() {
    for shown in ["1000000000.01", "9223372036854", "-9223372036854"] {
        let mut casino = Casino::usual();
        casino.start("S1", "1");
        let hit = casino.key_offline("S1", "1", FULL, shown);
        casino.confirm(hit).taken();
        assert_eq!(shortfall(&casino, hit), money("0"));
    }
}
