//! Reading a `[[table]]`.

use pitlink_ledger::{LinkName, Seat, Subject, TableSpec};
use pitlink_rules::{BaseGame, Decks};
use toml::de::DeValue;

use super::reading::{Reading, stand_in_name};
use super::section::{Block, Section};
use super::spellings::{Spellings, first_spelling};
use super::values::{self, Read};

const KEYS: &[&str] =
    &["name", "site", "pit", "base_game", "decks", "seats", "sensors", "side_bets"];

impl Reading {
    pub(super) fn read_table(&mut self, block: Block<'_>, spellings: &mut Spellings) {
        let mut section = Section::open(block, block.title("Table"), KEYS);
        let name = section.required("name", "\"N1\"", values::parsed);
        let site = section.required("site", "\"north\"", values::parsed);
        let pit = section.required("pit", "\"north-1\"", values::parsed);
        let sensors = section.required("sensors", "[\"blazing\"]", link_names).unwrap_or_default();
        let mut table = TableSpec {
            name: name.unwrap_or_else(|| stand_in_name(block)),
            site: first_spelling(
                &mut spellings.sites,
                site.unwrap_or_else(|| stand_in_name(block)),
            ),
            pit: first_spelling(&mut spellings.pits, pit.unwrap_or_else(|| stand_in_name(block))),
            base_game: (section.required("base_game", "\"free-bet\"", values::parsed))
                .unwrap_or(BaseGame::Blackjack),
            decks: section.required("decks", "6", values::parsed).unwrap_or(Decks::MOST),
            seats: section.required("seats", "7", values::seats).unwrap_or(Seat::LAST),
            sensors: (sensors.into_iter())
                .map(|link| first_spelling(&mut spellings.links, link))
                .collect(),
            side_bets: Vec::new(),
        };
        table.side_bets = self.read_side_bets(&section, &table);
        let origin = section.close(&mut self.errors);
        self.origins.insert(Subject::Table(self.floor.tables.len()), origin);
        self.floor.tables.push(table);
    }
}

/// A list of links, or one link alone.
fn link_names(value: &DeValue<'_>) -> Read<Vec<LinkName>> {
    match value.as_array() {
        Some(list) => list.iter().map(|item| values::parsed(item.get_ref())).collect(),
        None => Ok(vec![values::parsed(value)?]),
    }
}
