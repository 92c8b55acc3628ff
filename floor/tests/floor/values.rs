//! Spellings that mean one thing are read; the others are refused with the cause.

use std::time::Duration;

use pitlink_ledger::{FixedPays, LinkKind, MeterSpec, Order, Profile};
use pitlink_miniature::floor_text::{
    FLOOR, METER, SECOND_TABLE, assert_notes, edited, file, floor, with_link_keys,
};
use pitlink_rules::{Money, Paytable, Rate};

#[test]
fn keys_that_are_left_out_have_defaults() {
    let floor = floor(&edited(&[("reserve = \"4%\"\n", "")]));
    assert_eq!((floor.profile, floor.max_wager), (Profile::Standard, None));
    let (link, meter) = (&floor.links[0], &floor.links[0].meters[0]);
    assert_eq!(
        (link.kind, link.order, link.fixed_pays),
        (LinkKind::Progressive, Order::RightToLeft, FixedPays::Tray)
    );
    assert_eq!((link.offline_limit, link.executive_from), (Duration::from_secs(60), None));
    assert_eq!((meter.opening, meter.reserve, meter.cap), (meter.seed, Rate::ZERO, None));
}

#[test]
fn other_spellings_give_the_same_floor() {
    let spellings = [
        ("\"2000.00\"", "\"$2,000.00\""),
        ("\"2000.00\"", "\" 2000 \""),
        ("\"2000.00\"", "2000"),
        ("\"2000.00\"", "2_000.00"),
        ("\"20%\"", "\"20 %\""),
        ("decks = 6", "Decks\t=\t\"6\""),
        ("base_game = \"free-bet\"", "base-game = 'Free_Bet'"),
        ("blazing-7s-1", "BLAZING-7S-1"),
        ("meters.main", "Meters.MAIN"),
        ("[\"blazing\"]", "[\"Blazing\"]"),
        ("[\"blazing\"]", "\"blazing\""),
        ("[[table]]", "[table]"),
        ("[[link]]", "[[ LINK ]]"),
    ];
    for spelling in spellings {
        assert_eq!(floor(&edited(&[spelling])), floor(FLOOR), "{spelling:?}");
    }
}

#[test]
fn an_unquoted_amount_keeps_every_digit() {
    let floor = floor(&edited(&[("seed", "opening = 999999999.000001\nseed")]));
    assert_eq!(floor.links[0].meters[0].opening, Money::from_micros(999_999_999_000_001));
}

#[test]
fn ambiguous_amounts_and_rates_are_refused_with_the_cause() {
    let cases = [
        ("\"2000.00\"", "\"2.000,00\"", 8, "comma seems to mark the cents"),
        ("\"2000.00\"", "2.000", 8, "may separate thousands"),
        ("\"2000.00\"", "2e3", 8, "not an amount"),
        ("\"2000.00\"", "0x10", 8, "not an amount"),
        ("\"20%\"", "0.2", 9, "a fraction or a percentage"),
        ("\"20%\"", "20", 9, "a fraction or a percentage"),
        ("\"20%\"", "\"12,5%\"", 9, "has a comma"),
    ];
    for (old, new, line, cause) in cases {
        assert_notes(&file(&edited(&[(old, new)])).errors, &[(line, cause)]);
    }
    assert_eq!(floor(&edited(&[("\"4%\"", "0")])).links[0].meters[0].reserve, Rate::ZERO);
}

#[test]
fn a_length_of_time_needs_a_unit_unless_it_is_zero() {
    let limit = |typed: &str| with_link_keys(&format!("offline_limit = {typed}"));
    let lengths = [("\"90s\"", 90), ("\"5 M\"", 300), ("\"24h\"", 86_400), ("\"0s\"", 0), ("0", 0)];
    for (typed, seconds) in lengths {
        assert_eq!(floor(&limit(typed)).links[0].offline_limit, Duration::from_secs(seconds));
    }
    let refused = [
        ("60", "has no unit"),
        ("\"-5s\"", "not a length of time"),
        ("\"1,500s\"", "not a length of time"),
        ("\"25h\"", "over 24 hours"),
    ];
    for (typed, cause) in refused {
        assert_notes(&file(&limit(typed)).errors, &[(7, cause)]);
    }
}

#[test]
fn a_site_in_other_letter_case_is_the_same_site() {
    let second = SECOND_TABLE.replace("\"south\"", "\"NORTH\"");
    let floor = floor(&format!("profile = \"wa-card-room\"\n{FLOOR}{second}"));
    assert_eq!(floor.tables[1].site.as_str(), "north");
}

#[test]
fn a_house_meter_has_only_a_prize() {
    let house = with_link_keys("kind = \"house\"");
    let meter = floor(&house.replace(METER, "prize = 5000")).links[0].meters[0].clone();
    assert_eq!(meter, MeterSpec::house("main".parse().unwrap(), Money::from_dollars(5_000)));

    let rising = house.replace(METER, "prize = 5000\ncontribution = \"1%\"");
    assert_notes(&file(&rising).errors, &[(10, "only `prize`")]);
    assert_notes(&file(&edited(&[(METER, "prize = 5000")])).errors, &[(8, "kind = \"house\"")]);
}

const OWN: &str = r#"[[paytable]]
name = "Ours"
pays = [
  { hand = "three-sevens-suited", pay = "100%", meter = "Main" },
  { hand = "three-sevens-same-color", pay = "10 %" },
  { hand = "three-sevens", pay = 200 },
  { hand = "Two-Sevens", pay = "25 for 1" },
  { hand = "one-seven", pay = "2" },
]
"#;

#[test]
fn an_own_paytable_is_known_by_its_rows() {
    let floor = floor(&(edited(&[("blazing-7s-1", "ours")]) + OWN));
    let approved = Paytable::built_in("blazing-7s-1").unwrap();
    assert_eq!(floor.links[0].paytable.name.as_str(), "Ours");
    assert_eq!(floor.links[0].paytable.fingerprint(), approved.fingerprint());
}

#[test]
fn an_own_paytable_takes_a_built_in_name_only_with_the_same_rows() {
    let same = OWN.replace("Ours", "blazing-7s-1");
    assert_notes(&file(&format!("{same}{FLOOR}")).errors, &[]);
    let other = same.replace("200", "300");
    assert_notes(&file(&format!("{other}{FLOOR}")).errors, &[(2, "name of a built-in")]);
}

#[test]
fn a_fault_in_an_own_paytable_is_told_once() {
    let faults = [
        ("200", "\"200 to 1\"", 6, "would return the wager"),
        ("200", "2.5", 6, "is not a pay"),
        ("200", "200, meter = \"main\"", 6, "takes no `meter`"),
        ("one-seven", "one-sevn", 8, "did you mean \"one-seven\""),
        ("one-seven", "flush", 3, "does not have"),
        ("one-seven", "three-sevens-diamonds", 3, "can never pay"),
        ("name = \"Ours\"", "", 1, "has no `name`"),
    ];
    for (old, new, line, cause) in faults {
        let text = OWN.replace(old, new) + &edited(&[("blazing-7s-1", "ours")]);
        assert_notes(&file(&text).errors, &[(line, cause)]);
    }
    assert_notes(&file(&format!("{OWN}{OWN}")).errors, &[(11, "defined twice")]);
}
