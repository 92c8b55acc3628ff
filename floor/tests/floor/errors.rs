//! Every mistake is told in one run, on its line, and only once.

use pitlink_ledger::Subject;
use pitlink_miniature::floor_text::{FLOOR, SECOND_TABLE, assert_notes, edited, file};

#[test]
fn one_mistake_gives_one_error() {
    let mistakes = [
        ("[[link]]", "[[links]]", 1, "Did you mean `link`?"),
        ("name = \"blazing\"", "", 1, "has no `name`"),
        ("dealer-up", "deeler-up", 3, "did you mean \"blazing-7s-dealer-up\"?"),
        ("blazing-7s-1", "blazng-7s-1", 4, "did you mean \"blazing-7s-1\"?"),
        ("blazing-7s-1", "lucky-ladies", 4, "`pitlink paytables`"),
        ("decks = 6", "decks = \"six\"", 5, "not a number of decks"),
        ("wager = \"1.00\"", "", 1, "has no `wager`"),
        ("wager = \"1.00\"", "wager = [1, 5]", 6, "write one value"),
        ("meters.main", "meters.mian", 7, "Did you mean main?"),
        ("link.meters", "link.meter", 7, "Did you mean `meters`?"),
        ("[link.meters.main]", "[link.meters]", 7, "[link.meters.main]"),
        ("\"2000.00\"", "\"-5\"", 8, "use whole cents from $0.00"),
        ("contribution", "contributon", 9, "Did you mean `contribution`?"),
        ("reserve = \"4%\"", "cap = 1000", 8, "above its cap"),
        ("reserve = \"4%\"", "order = \"split\"", 10, "before the link's first meter"),
        ("\"4%\"", "\"81%\"", 7, "101.00%, over 100%"),
        ("free-bet", "freebet", 15, "did you mean \"free-bet\"?"),
        ("free-bet", "bahama-bonus", 15, "may be shared only by"),
        ("decks = 6\nseats", "decks = 8\nseats", 16, "deals 8 decks, but link blazing has 6"),
        ("seats = 7", "seats = 10", 17, "1 to 9 seats"),
        ("seats = 7", "seats = 7\nSeats = 6", 17, "two spellings"),
        ("[\"blazing\"]", "[\"blazign\"]", 18, "Did you mean blazing?"),
        ("[\"blazing\"]", "[true]", 18, "bad `sensors`"),
    ];
    for (old, new, line, words) in mistakes {
        let file = file(&edited(&[(old, new)]));
        assert_notes(&file.errors, &[(line, words)]);
        assert_eq!(file.floor(), None);
    }
}

#[test]
fn broken_syntax_is_explained_in_plain_words() {
    let mistakes = [
        ("\"N1\"", "“N1”", 12, "curly quotes"),
        ("\"2000.00\"", "$2,000", 8, "Write seed = \"$2,000\""),
        ("\"20%\"", "20%  # of each wager", 9, "Write contribution = \"20%\""),
        ("\"north\"", "north", 13, "Write site = \"north\""),
        ("\"north\"", "\"north", 13, "Close the quote"),
        ("\"north\"", "", 13, "has no value"),
        ("seats = 7", "seats = 7\nseats = 6", 18, "given twice"),
        ("[[link]]", "```toml\n[[link]]", 1, "copied from a page"),
        ("[[table]]", "[[table]", 11, "brackets"),
        ("[[link]]", "Floor of the north casino\n[[link]]", 1, "begin a comment with #"),
    ];
    for (old, new, line, words) in mistakes {
        assert_notes(&file(&edited(&[(old, new)])).errors, &[(line, words)]);
    }
}

#[test]
fn mistakes_of_every_kind_come_at_once_with_the_warnings() {
    let text = edited(&[
        ("decks = 6", "decks = 4"),
        ("\"2000.00\"", "$2,000"),
        ("\"20%\"", "0.2"),
        ("\"4%\"", "\"0%\""),
        ("free-bet", "fre-bet"),
        ("seats", "saets"),
    ]);
    let file = file(&text);
    let errors = [
        (5, "is dealt from 6 or more"),
        (8, "needs quotes"),
        (9, "ambiguous"),
        (15, "did you mean"),
        (16, "deals 6 decks, but link blazing has 4"),
        (17, "unknown key `saets`"),
    ];
    assert_notes(&file.errors, &errors);
    assert_notes(&file.warnings, &[(10, "no reserve")]);
    let keys: Vec<_> = file.errors.iter().filter_map(|error| error.key.as_deref()).collect();
    assert_eq!(keys, ["decks", "seed", "contribution", "base_game", "decks", "saets"]);

    let told = file.into_floor().unwrap_err().to_string();
    assert!(told.starts_with("floor.toml has 6 errors:\nfloor.toml:5: "), "{told}");
    assert_eq!(told.lines().count(), 7);
}

#[test]
fn the_floors_own_keys_bind_its_links_and_tables() {
    let two_sites = format!("profile = \"wa-card-room\"\n{FLOOR}{SECOND_TABLE}");
    assert_notes(&file(&two_sites).errors, &[(22, "stays within one site")]);
    let low_limit = format!("max_wager = \"0.50\"\n{FLOOR}");
    assert_notes(&file(&low_limit).errors, &[(7, "over the `max_wager` of $0.50")]);
}

#[test]
fn an_empty_file_is_no_floor() {
    assert_notes(&file("# to follow\n").errors, &[(1, "has no [[link]]")]);
}

#[test]
fn a_clusters_finding_gets_its_line() {
    let file = file(FLOOR);
    let line = |subject: Subject, key| file.locate(&subject.finding(key, String::new())).line;
    assert_eq!(line(Subject::Link(0), "wager"), Some(6));
    assert_eq!(line(Subject::Meter { link: 0, meter: 0 }, "cap"), Some(7));
    assert_eq!(line(Subject::Table(0), "sensors"), Some(18));
    assert_eq!(line(Subject::Floor, "link"), None);
}
