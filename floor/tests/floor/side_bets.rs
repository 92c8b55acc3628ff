//! The side bets that a table lists.

use pitlink_floor::floor_file::diff;
use pitlink_miniature::floor_text::{FLOOR, assert_notes, edited, file, floor};

/// The floor's limit is on line 1, and the entries are on lines 21 and on.
fn offering(floor_limit: u32, entries: &[&str]) -> String {
    format!("max_wager = {floor_limit}\n{FLOOR}side_bets = [\n{}\n]", entries.join(",\n"))
}

#[test]
fn entries_are_read_in_any_spelling_and_shown_as_changes() {
    let plain = floor(&offering(50, &[]));
    let listed =
        floor(&offering(50, &["'RM_04-crown'", "{ paytable = 'tri-01', max_wager = 25 }"]));
    let headed = format!(
        "max_wager = 50\n{FLOOR}[[table.side_bets]]\npaytable = 'rm-04-crown'\n\
         [[table.side_bets]]\npaytable = 'tri-01'\nmax_wager = '$25'"
    );
    assert_eq!(floor(&headed), listed);
    let change = "~ table N1: side_bets not set -> [rm-04-crown, tri-01 up to 25.00]";
    assert_eq!(diff(&plain, &listed)[0].to_string(), change);
    assert_eq!(diff(&listed, &floor(&headed.replace("$25", "$20"))).len(), 1);
}

#[test]
fn one_mistake_gives_one_error_on_the_entrys_line() {
    let mistakes = [
        ("'rm04'", "did you mean \"rm-04\"?"),
        ("'lucky-ladies'", "`pitlink paytables`"),
        ("'trilux-6'", "a jackpot's paytable"),
        ("true", "bad `side_bets`"),
        ("{ max_wager = 5 }", "has no `paytable`"),
        ("{ paytable = 'rm-04', max_wger = 5 }", "Did you mean `max_wager`?"),
        ("{ paytable = 'rm-04', crown_treasure = true }", "\"rm-04-crown\""),
        ("{ paytable = 'rm-07', max_wager = 0 }", "whole cents from $0.01"),
        ("{ paytable = 'rm-04', max_wager = 50.01 }", "over the floor's `max_wager` of $50.00"),
        ("{ paytable = 'rm-07', max_wager = 4.99 }", "need a wager of $5.00"),
        ("'rm-01'", "dealt from 1 deck, not 6"),
        ("'match-1'", "but deals free-bet"),
        ("'sup-01'", "needs a TriLux Bonus wager. Add one, like tri-01"),
        ("'bust-2'", "already has bust-1"),
    ];
    for (entry, words) in mistakes {
        assert_notes(&file(&offering(50, &["'bust-1'", entry])).errors, &[(22, words)]);
    }
    let on_a_link = edited(&[("blazing-7s-1", "rm-04")]);
    assert_notes(&file(&on_a_link).errors, &[(4, "is a side bet")]);
}

#[test]
fn limits_may_be_met_exactly() {
    assert_notes(&file(&offering(5, &["{ paytable = 'rm-07', max_wager = 5 }"])).errors, &[]);
    assert_notes(&file(&offering(4, &["'rm-07'"])).errors, &[(21, "`max_wager` is $4.00")]);
}

#[test]
fn what_rests_on_another_mistake_is_not_judged() {
    assert_notes(&file(&offering(50, &["'sup-01'", "'tri01'"])).errors, &[(22, "tri-01")]);
    let no_decks = offering(50, &["'rm-09'"]).replace("decks = 6\nseats", "decks = 'six'\nseats");
    assert_notes(&file(&no_decks).errors, &[(17, "not a number of decks")]);
}

#[test]
fn a_bahama_table_takes_only_bets_made_for_its_decks() {
    let example = include_str!("../../../examples/side-bets.toml");
    let last = example.lines().count();
    let errors = |old, new| file(&example.replace(old, new)).errors;
    assert_notes(&errors("\"bahama-tri-04\"", "'tri-04'"), &[(last, "but deals bahama-bonus")]);
    let limited = "{ paytable = 'bahama-special', max_wager = 5 }";
    assert_notes(&errors("\"bahama-special\"", limited), &[(last, "paid on the main wager")]);
}
