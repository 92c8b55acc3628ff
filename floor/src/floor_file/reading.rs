//! The walk through a file: its own keys, then paytables, links and tables, each of which may
//! refer to those before it.

use pitlink_ledger::{Floor, FloorAnnex, Profile, Subject};
use pitlink_rules::Paytable;
use toml::de::DeTable;

use super::origins::Origins;
use super::pieces::Piece;
use super::section::{Block, Lines, Section};
use super::spellings::Spellings;
use super::{Note, values};

const KEYS: &[&str] = &["casino", "profile", "max_wager", "controls", "link", "table", "paytable"];

/// A floor with stand-ins for whatever `errors` say could not be read.
pub(super) struct Reading {
    pub floor: Floor,
    pub annex: FloorAnnex,
    pub paytables: Vec<Paytable>,
    pub origins: Origins,
    pub errors: Vec<Note>,
}

/// `None` if the text is not TOML.
pub(super) fn read(pieces: Vec<Piece>) -> Option<Reading> {
    let mut pieces = pieces.into_iter();
    let first = pieces.next()?;
    let (document, lines) = (DeTable::parse(&first.text).ok()?, Lines::of(&first));
    let block = Block { table: document.get_ref(), line: 1, lines: &lines };
    let mut section = Section::open(block, "The floor".to_owned(), KEYS);
    let floor = Floor {
        controls: Default::default(),
        profile: section.optional("profile", values::parsed).unwrap_or(Profile::Standard),
        max_wager: section.optional("max_wager", values::parsed),
        links: Vec::new(),
        tables: Vec::new(),
    };
    let mut reading = Reading {
        floor,
        annex: FloorAnnex {
            casino: section.optional("casino", values::parsed),
            ..Default::default()
        },
        paytables: Vec::new(),
        origins: Origins::default(),
        errors: Vec::new(),
    };

    // Applying an empty file by mistake would take every table off the floor.
    if !["link", "table", "paytable"].iter().any(|key| section.has(key)) {
        section.fault("link", "has no [[link]] and no [[table]]. Check that it is the right file.");
    }
    match section.blocks("controls", "[controls]")[..] {
        [] => {}
        [block] => reading.read_controls(block),
        _ => section.fault("controls", "has several [[controls]]. Keep one, as [controls]."),
    }
    let paytables = reading.read_paytables(section.blocks("paytable", "[[paytable]]"));
    for block in section.blocks("link", "[[link]]") {
        reading.read_link(block, &paytables);
    }
    let mut spellings = Spellings::of(&reading.floor);
    for block in section.blocks("table", "[[table]]") {
        reading.read_table(block, &mut spellings);
    }
    for piece in pieces {
        let (document, lines) = (DeTable::parse(&piece.text).ok()?, Lines::of(&piece));
        let block =
            Block { table: document.get_ref(), line: piece.lines_before + 1, lines: &lines };
        let mut further = Section::open(block, section.title.clone(), KEYS);
        for block in further.blocks("table", "[[table]]") {
            reading.read_table(block, &mut spellings);
        }
        further.close(&mut reading.errors);
    }
    let origin = section.close(&mut reading.errors);
    reading.origins.insert(Subject::Floor, origin);
    Some(reading)
}

/// A name for what has none that can be read. Messages show it, and no two are alike.
pub(super) fn stand_in_name<T: std::str::FromStr<Err: std::fmt::Debug>>(block: Block<'_>) -> T {
    format!("at line {}", block.line).parse().expect("a short line of letters is a valid name")
}
