//! What a floor may do, but is warned about.

use pitlink_miniature::floor_text::{FLOOR, METER, assert_notes, edited, file, with_link_keys};

#[track_caller]
fn assert_warnings(text: &str, expected: &[(usize, &str)]) {
    let file = file(text);
    assert_notes(&file.errors, &[]);
    assert_notes(&file.warnings, expected);
    assert!(file.floor().is_some());
}

#[test]
fn a_seed_of_zero_or_below_the_largest_fixed_pay() {
    assert_warnings(&edited(&[("2000.00", "0")]), &[(8, "seed of zero")]);
    let five_dollars = |seed| edited(&[("\"1.00\"", "5"), ("2000.00", seed)]);
    assert_warnings(&five_dollars("999.99"), &[(8, "largest fixed pay of $1,000.00")]);
    assert_warnings(&five_dollars("1000"), &[]);
}

#[test]
fn no_reserve_except_on_a_house_link() {
    assert_warnings(&edited(&[("reserve = \"4%\"", "")]), &[(7, "no reserve")]);
    assert_warnings(&with_link_keys("kind = \"house\"").replace(METER, "prize = 5000"), &[]);
}

#[test]
fn a_negative_hold() {
    assert_warnings(&edited(&[("20%", "45%")]), &[(7, "negative hold, -0.22%")]);
    assert_warnings(&edited(&[("20%", "44%")]), &[]);
    let house = with_link_keys("kind = \"house\"").replace(METER, "prize = 1000000");
    assert_warnings(&house, &[(8, "Lower its prizes")]);
}

#[test]
fn decks_that_the_paytable_was_not_designed_for() {
    assert_warnings(&FLOOR.replace("decks = 6", "decks = 8"), &[(5, "designed for 6")]);
}

#[test]
fn fixed_pays_off_the_meter() {
    let from_meter = with_link_keys("fixed_pays = \"meter\"");
    let against_approval = (7, "pays them from the tray");
    assert_warnings(&from_meter.replace("20%", "69.99%"), &[against_approval, (10, "Below 70%")]);
    assert_warnings(&from_meter.replace("20%", "70%"), &[against_approval]);
}

#[test]
fn two_jackpot_games_on_one_table() {
    let (link, _) = FLOOR.split_once("[[table]]").unwrap();
    let second = link.replace("\"blazing\"", "\"second\"");
    let both = edited(&[("[\"blazing\"]", "[\"blazing\", \"second\"]")]);
    assert_warnings(&format!("{both}{second}"), &[]);
    let other_game = second.replace("dealer-up", "player");
    assert_warnings(&format!("{both}{other_game}"), &[(18, "two jackpot games")]);
}
