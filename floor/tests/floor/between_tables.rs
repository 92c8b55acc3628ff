//! The order between tables, and its limit.

use std::time::Duration;

use pitlink_floor::floor_file::diff_annexed;
use pitlink_miniature::floor_text::{FLOOR, METER, assert_notes, edited, file, with_link_keys};

const FIRST_KEYED: &str = "between_tables = \"first-keyed\"";

fn limit(keys: &str) -> Option<Duration> {
    let (_, annex) = file(&with_link_keys(keys)).into_annexed().unwrap();
    annex.first_keyed.get("blazing").copied()
}

#[test]
fn a_link_is_first_recorded_unless_it_says_otherwise_and_waits_ten_minutes() {
    assert_eq!([limit(""), limit("between_tables = \"first-recorded\"")], [None, None]);
    assert_eq!(limit(FIRST_KEYED), Some(Duration::from_secs(600)));
    for (typed, seconds) in [("0s", 0), ("90s", 90), ("24h", 86_400)] {
        let keys = format!("{FIRST_KEYED}\nhold_limit = \"{typed}\"");
        assert_eq!(limit(&keys), Some(Duration::from_secs(seconds)));
    }
}

#[test]
fn each_mistake_is_named_once_on_its_line() {
    for (keys, line, words) in [
        ("between_tables = \"first-keyd\"\nhold_limit = \"5m\"", 7, "first-keyed"),
        ("hold_limit = \"5m\"", 7, "holds no award"),
        ("between_tables = \"first-keyed\"\nhold_limit = \"25h\"", 8, "over 24 hours"),
        ("between_tables = \"first-keyed\"\nhold_limit = 10", 8, "has no unit"),
        ("between_tables = \"first-keyed\"\nhold_limit = \"-1m\"", 8, "not a length of time"),
    ] {
        assert_notes(&file(&with_link_keys(keys)).errors, &[(line, words)]);
    }
    let house = format!("{FIRST_KEYED}\nkind = \"house\"\n[link.meters");
    let house = edited(&[("[link.meters", &house), (METER, "prize = \"5000.00\"")]);
    assert_notes(&file(&house).errors, &[(7, "cannot be first-keyed")]);
}

#[test]
fn the_setting_is_among_a_floors_changes() {
    let [old, new] =
        [FLOOR, &with_link_keys(FIRST_KEYED)].map(|it| file(it).into_annexed().unwrap());
    let changes = diff_annexed((&old.0, &old.1), (&new.0, &new.1));
    assert_eq!(
        changes.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            "~ link blazing: between_tables not set -> first-keyed",
            "~ link blazing: hold_limit not set -> 10m"
        ]
    );
}
