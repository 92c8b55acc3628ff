//! The `[controls]` section.

use pitlink_floor::floor_file::{diff, diff_annexed};
use pitlink_ledger::Controls;
use pitlink_miniature::floor_text::{FLOOR, assert_notes, file, floor};
use pitlink_rules::Money;

/// The heading is on line 19.
fn with_controls(keys: &str) -> String {
    format!("{FLOOR}[controls]\n{keys}")
}

#[test]
fn each_control_is_read_and_each_has_a_default() {
    assert_eq!(floor(&with_controls("")).controls, Controls::default());
    let text = with_controls(
        "time_zone = 'america/los angeles'\nday_start_hour = '06:00'\ncamera_over = '$1,500'\n\
         tax_form_from = 600\ntax_form_times = 250",
    );
    let expected = Controls {
        time_zone: Some("America/Los_Angeles".parse().unwrap()),
        day_start_hour: 6,
        camera_over: Money::from_dollars(1_500),
        tax_form_from: Money::from_dollars(600),
        tax_form_times: 250,
    };
    assert_eq!(floor(&text).controls, expected);

    let changes = diff(&floor(FLOOR), &floor(&text));
    let expected = [
        "~ controls: time_zone not set -> America/Los_Angeles",
        "~ controls: day_start_hour 0 -> 6",
        "~ controls: camera_over 3000.00 -> 1500.00",
        "~ controls: tax_form_from 2000.00 -> 600.00",
        "~ controls: tax_form_times 300 -> 250",
    ];
    assert_eq!(changes.iter().map(ToString::to_string).collect::<Vec<_>>(), expected);
}

#[test]
fn the_casinos_name_and_the_affirmation_travel_beside_the_floor() {
    let old = file(FLOOR).into_annexed().unwrap();
    for (typed, on) in [("true", true), ("'Yes'", true), ("false", false), ("'off'", false)] {
        let text = with_controls(&format!("affirm_winners = {typed}"));
        assert_eq!(file(&text).into_annexed().unwrap().1.affirm_winners, on, "{typed}");
    }
    let text = format!("casino = 'Le Héron & Co'\n{}", with_controls("affirm_winners = true"));
    let new = file(&text).into_annexed().unwrap();
    let changes = diff_annexed((&old.0, &old.1), (&new.0, &new.1));
    assert_eq!(
        changes.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["~ floor: casino not set -> Le Héron & Co", "~ controls: affirm_winners false -> true"]
    );
    assert_notes(&file(&format!("casino = ''\n{FLOOR}")).errors, &[(1, "casino")]);
}

#[test]
fn withholding_is_off_without_a_rate_and_has_the_federal_thresholds_unless_it_names_others() {
    let read = |keys| {
        let (_, annex) = file(&with_controls(keys)).into_annexed().unwrap();
        annex.withholding.map(|it| format!("{} {} {}", it.rate, it.over, it.times))
    };
    assert_eq!([read(""), read("withholding = 0")], [None, None]);
    assert_eq!(read("withholding = '24%'").unwrap(), "24% 5000.00 300");
    let keys = "withholding = '30%'\nwithholding_over = '$4,000'\nwithholding_times = 1";
    assert_eq!(read(keys).unwrap(), "30% 4000.00 1");
    let errors = file(&with_controls("withholding = '24%'\nwithholding_over = 600")).errors;
    assert!(matches!(&errors[..], [only] if only.message.contains("no record")), "{errors:?}");
}

#[test]
fn a_bad_control_gives_one_error_on_its_line() {
    let mistakes = [
        ("time_zone = 'America/Los_Angles'", "did you mean \"America/Los_Angeles\"?"),
        ("time_zone = 'Chicago'", "did you mean \"America/Chicago\"?"),
        ("time_zone = '-08:00'", "a region and a city"),
        ("time_zone = 'Etc/Unknown'", "unknown time zone"),
        ("timezone = 'UTC'", "Did you mean `time_zone`?"),
        ("day_start_hour = 24", "from 0 to 23"),
        ("day_start_hour = '6:30'", "a whole hour"),
        ("camera_over = -1", "from $0.00"),
        ("tax_form_times = 2.5", "a whole number"),
        ("withholding = '101%'", "100%"),
        ("withholding_over = 5000", "needs a rate"),
        ("affirm_winners = 'maybe'", "true or false"),
        ("affirm_winner = true", "Did you mean `affirm_winners`?"),
        ("casino = 'The Heron'", "at the top of the file"),
    ];
    for (line, words) in mistakes {
        assert_notes(&file(&with_controls(line)).errors, &[(20, words)]);
    }
    assert_notes(&file(&format!("{FLOOR}[control]")).errors, &[(19, "Did you mean `controls`?")]);
    assert_notes(&file(&format!("{FLOOR}camera_over = 1")).errors, &[(19, "under [controls]")]);
    let twice = format!("{FLOOR}[[controls]]\n[[controls]]");
    assert_notes(&file(&twice).errors, &[(19, "Keep one")]);
}
