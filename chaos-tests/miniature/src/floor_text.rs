//! A small sound floor, and edits to it.

use pitlink_floor::floor_file::{FloorFile, Note};
use pitlink_ledger::Floor;

/// The link is on lines 1 to 6, its meter on 7 to 10, and the table on 11 to 18.
pub const FLOOR: &str = r#"[[link]]
name = "blazing"
game = "blazing-7s-dealer-up"
paytable = "blazing-7s-1"
decks = 6
wager = "1.00"
[link.meters.main]
seed = "2000.00"
contribution = "20%"
reserve = "4%"
[[table]]
name = "N1"
site = "north"
pit = "north-1"
base_game = "free-bet"
decks = 6
seats = 7
sensors = ["blazing"]
"#;

pub const SECOND_TABLE: &str = r#"[[table]]
name = "High Limit"
site = "south"
pit = "south-1"
base_game = "zappit"
decks = 6
seats = 5
sensors = ["blazing"]
"#;

pub const METER: &str = "seed = \"2000.00\"\ncontribution = \"20%\"\nreserve = \"4%\"";

/// [`FLOOR`], with the first occurrence of each text replaced.
pub fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(FLOOR.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "the floor has no {old}");
        text.replacen(old, new, 1)
    })
}

/// [`FLOOR`], with more keys for its link.
pub fn with_link_keys(keys: &str) -> String {
    edited(&[("[link.meters", &format!("{keys}\n[link.meters"))])
}

pub fn file(text: &str) -> FloorFile {
    FloorFile::parse("floor.toml", text)
}

pub fn floor(text: &str) -> Floor {
    file(text).into_floor().unwrap()
}

/// There are just these notes: each on its line, with these words in its message.
#[track_caller]
pub fn assert_notes(notes: &[Note], expected: &[(usize, &str)]) {
    let fits = |(note, (line, words)): (&Note, &(usize, &str))| {
        note.line == Some(*line) && note.message.contains(words)
    };
    let agree = notes.len() == expected.len() && notes.iter().zip(expected).all(fits);
    assert!(agree, "expected {expected:?}, but found {notes:#?}");
}
