//! One floor against an earlier one.

use pitlink_floor::floor_file::{change_warnings, diff};
use pitlink_miniature::floor_text::{
    FLOOR, SECOND_TABLE, assert_notes, edited, file, floor, with_link_keys,
};

fn changes(old: &str, new: &str) -> Vec<String> {
    diff(&floor(old), &floor(new)).iter().map(ToString::to_string).collect()
}

#[test]
fn the_order_of_lists_is_no_change() {
    let (last, first) = (format!("{FLOOR}{SECOND_TABLE}"), format!("{SECOND_TABLE}{FLOOR}"));
    assert_eq!(changes(&last, &first), [""; 0]);
}

#[test]
fn changes_are_told_key_by_key() {
    let new = with_link_keys("offline_limit = \"90s\"")
        .replace("2000.00\"", "2500\"\ncap = 90000")
        .replace("seats = 7", "seats = 6");
    let expected = [
        "~ floor: max_wager not set -> 5.00",
        "~ link blazing: offline_limit 1m -> 90s",
        "~ meter blazing/main: seed 2000.00 -> 2500.00",
        "~ meter blazing/main: cap not set -> 90000.00",
        "~ table N1: seats 7 -> 6",
    ];
    assert_eq!(changes(FLOOR, &format!("max_wager = 5\n{new}")), expected);
}

#[test]
fn what_is_added_is_shown_with_its_values() {
    let two_tables = format!("{FLOOR}{SECOND_TABLE}");
    let added = "+ table High Limit: base_game zappit, decks 6, pit south-1, seats 5, \
                 sensors [blazing], site south";
    assert_eq!(changes(FLOOR, &two_tables), [added]);
    assert_eq!(changes(&two_tables, FLOOR), ["- table High Limit"]);
}

#[test]
fn a_new_opening_amount_is_said_to_be_ignored() {
    let changes = changes(FLOOR, &edited(&[("seed", "opening = 9000\nseed")]));
    assert!(matches!(&changes[..], [only] if only.contains("9000.00 is ignored")), "{changes:?}");
}

#[test]
fn other_rows_under_the_same_name_are_a_change() {
    let paying = |share: &str| {
        let pays = format!("pays = [{{ hand = \"three-sevens\", pay = \"{share}\" }}]");
        edited(&[("blazing-7s-1", "ours")]) + "[[paytable]]\nname = \"ours\"\n" + &pays
    };
    let changes = changes(&paying("100%"), &paying("50%"));
    assert!(matches!(&changes[..], [only] if only.contains("paytable ours (")), "{changes:?}");
}

#[test]
fn a_raised_rate_is_warned_about_with_the_hold() {
    let (old, raised) = (floor(FLOOR), file(&edited(&[("20%", "25%")])));
    let new = raised.floor().unwrap();
    let notes: Vec<_> = change_warnings(&old, new).iter().map(|f| raised.locate(f)).collect();
    assert_notes(&notes, &[(9, "from 20% to 25%. The link's hold goes from 24.78% to 19.78%.")]);
    assert_eq!(change_warnings(new, &old), []);
}
