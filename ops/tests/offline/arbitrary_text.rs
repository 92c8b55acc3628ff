//! No text makes a parser panic, or lets a floor through that the ledger would refuse.

use pitlink::replay::replay;
use pitlink::{script, text};
use pitlink_ledger::HitStatus;
use pitlink_miniature::floor_text::{file, floor};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

const FLOORS: [&str; 4] = [
    include_str!("../../../examples/scenarios/floor.toml"),
    include_str!("../../../examples/own-paytable.toml"),
    include_str!("../../../examples/house-jackpot.toml"),
    include_str!("../../../examples/side-bets.toml"),
];

const VALUES: &[&str] = &[
    "0",
    "-1",
    "8",
    "9000000000000",
    "-9223372036854.775808",
    "99999999999999999999",
    "nan",
    "true",
    "1979-05-27",
    "[]",
    "[[]]",
    "{}",
    "[{}]",
    "\"\"",
    "\"100%\"",
    "\"house\"",
    "\"levels\"",
    "\"\\u0000é\"",
    "\"\"\"",
    "[",
];

fn check_floor_text(text: &str) {
    let file = file(text);
    let last_line = text.split('\n').count();
    for note in file.errors.iter().chain(&file.warnings) {
        assert!(note.line.is_some_and(|line| (1..=last_line).contains(&line)), "{note}");
    }
    assert_eq!(file.floor().is_some(), file.errors.is_empty());
    if let Some(floor) = file.floor() {
        replay(floor, &[]).unwrap();
    }
}

/// A sound floor with some values replaced, and some lines dropped, doubled or cut into.
fn damaged_floor() -> impl Strategy<Value = String> {
    let damage = (any::<Index>(), 0..6_u8, select(VALUES), "\\PC{0,3}");
    (select(&FLOORS[..]), vec(damage, 1..4)).prop_map(|(text, damages)| {
        let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let mut lines: Vec<_> = lines.map(str::to_owned).collect();
        for (place, kind, value, noise) in damages {
            let line = place.get_mut(&mut lines);
            *line = match kind {
                0 => String::new(),
                1 => format!("{line}\n{line}"),
                2 => format!("{}{noise}", &line[..line.floor_char_boundary(line.len() / 2)]),
                _ => format!("{}= {value}", line.split('=').next().unwrap()),
            };
        }
        lines.join("\n")
    })
}

fn script_line() -> impl Strategy<Value = String> {
    prop_oneof![
        3 => "[NS]1 start( 1)?( 2)?( 2/2)?",
        6 => "[NS]1 hit (1|2|2/2) three-sevens(-suited|-same-color|-diamonds)?",
        6 => "[NS]1 (confirm|confirm|reject|withdraw) (1|2|2/2)",
        4 => "[NS]1 (end|end|cut|heal)",
        1 => "(N1 |\"|N1 hit |N1 hit 1 one-seven )?\\PC{0,12}",
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn decoded_bytes_have_only_line_feeds(bytes in vec(any::<u8>(), 0..64)) {
        if let Ok(text) = text::decode(&bytes) {
            prop_assert!(!text.contains(['\r', '\0', '\u{feff}']), "{text:?}");
        }
    }

    #[test]
    fn any_text_is_a_floor_or_has_errors(text in "(\\PC|[\\[\\]{}=\"'#.,\n]){0,60}") {
        check_floor_text(&text);
    }

    #[test]
    fn a_damaged_floor_is_a_floor_or_has_errors(text in damaged_floor()) {
        check_floor_text(&text);
    }

    #[test]
    fn a_refused_line_changes_nothing(lines in vec(script_line(), 0..80)) {
        let floor = floor(FLOORS[0]);
        let mut script = script::parse(&lines.join("\n"), &floor);
        let outcome = replay(&floor, &script).unwrap();
        for award in &outcome.awards {
            prop_assert_eq!(award.amount.is_some(), award.status == HitStatus::Payable);
        }

        script.retain(|line| outcome.refusals.iter().all(|refusal| refusal.line != line.number));
        let without = replay(&floor, &script).unwrap();
        prop_assert_eq!(without.refusals, []);
        prop_assert_eq!((without.awards, without.meters), (outcome.awards, outcome.meters));
    }
}
