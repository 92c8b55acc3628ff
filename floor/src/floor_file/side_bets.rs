//! Reading a table's `side_bets`, and holding them against the table.
//!
//! They touch no meter, so the ledger only carries them to the display and does not judge them.

use pitlink_ledger::{SideBetSpec, TableSpec};
use pitlink_rules::side_bet::Bet;
use pitlink_rules::{Money, Paytable, PaytableName, SideBet, Wager, nearest};
use toml::de::DeValue;

use super::Note;
use super::reading::Reading;
use super::section::{Block, Section, Value};
use super::values::{self, Read};
use crate::text::excerpt;

const KEY: &str = "side_bets";
const ENTRY_KEYS: &[&str] = &["paytable", "max_wager"];

/// Every name that [`SideBet::built_in`] knows.
pub fn side_bet_names() -> Vec<String> {
    let variants = |bet: SideBet| [Some(bet), bet.with_crown_treasure()];
    SideBet::built_ins().flat_map(variants).flatten().map(|bet| bet.name()).collect()
}

struct Entry {
    line: usize,
    bet: SideBet,
    max_wager: Option<Money>,
    /// False if `max_wager` has an error of its own.
    limit_known: bool,
}

impl Reading {
    /// `table` holds the section's other values.
    pub(super) fn read_side_bets(
        &mut self,
        section: &Section<'_>,
        table: &TableSpec,
    ) -> Vec<SideBetSpec> {
        let Some(value) = section.value(KEY) else { return Vec::new() };
        let items = value.get_ref().as_array().map_or(vec![value], |list| list.iter().collect());
        let read: Vec<_> = items.iter().map(|item| self.read_entry(item, section)).collect();
        let offered: Vec<_> = Bet::ALL
            .iter()
            .filter(|&&bet| read.iter().any(|e| e.as_ref().is_none_or(|e| e.bet.bet() == bet)))
            .collect();

        let mut entries: Vec<Entry> = Vec::new();
        for entry in read.into_iter().flatten() {
            let (bet, mut faults) = (entry.bet, table_faults(entry.bet, table, section));
            faults.extend(limit_fault(&entry, self.floor.max_wager));
            if bet.bet().needs().is_some_and(|needed| !offered.contains(&&needed)) {
                faults.push(missing_companion(bet));
            }
            let line = entry.line;
            match entries.iter().find(|earlier| earlier.bet.bet() == bet.bet()) {
                Some(Entry { bet: earlier, .. }) => faults.push(format!(
                    "but already has {} for {}. Keep one.",
                    earlier.name(),
                    earlier.title()
                )),
                None => entries.push(entry),
            }
            let message = |fault| format!("{} offers {}, {fault}", section.title, bet.name());
            self.errors.extend(faults.into_iter().map(|fault| Note::at(line, KEY, message(fault))));
        }
        let spec = |entry: Entry| SideBetSpec {
            paytable: PaytableName::new(&entry.bet.name()).expect("a built-in's name is valid"),
            max_wager: entry.max_wager,
        };
        entries.into_iter().map(spec).collect()
    }

    /// A paytable's name alone, or with the table's limit for it.
    fn read_entry(&mut self, item: Value<'_>, table: &Section<'_>) -> Option<Entry> {
        let line = table.lines.number(item);
        let Some(block) = Block::of(item, table.lines) else {
            let bet = side_bet(item.get_ref()).map_err(|cause| {
                let message = format!("{} {}", table.title, values::complaint(KEY, &cause));
                self.errors.push(Note::at(line, KEY, message));
            });
            return Some(Entry { line, bet: bet.ok()?, max_wager: None, limit_known: true });
        };
        let title = format!("{}, in a side bet,", table.title);
        let mut section = Section::open(block, title, ENTRY_KEYS);
        let bet = section.required("paytable", "\"rm-04\"", side_bet);
        let max_wager = section.optional("max_wager", values::parsed).map(Wager::amount);
        let limit_known = section.has_read("max_wager");
        section.close(&mut self.errors);
        Some(Entry { line, bet: bet?, max_wager, limit_known })
    }
}

fn side_bet(value: &DeValue<'_>) -> Read<SideBet> {
    let typed = values::text(value)?;
    SideBet::built_in(&typed).ok_or_else(|| {
        let (shown, names) = (excerpt(&typed), side_bet_names());
        if Paytable::built_in(&typed).is_some() {
            return format!("\"{shown}\" is a jackpot's paytable; give it to a [[link]]");
        }
        match nearest(&typed, names.iter().map(String::as_str)) {
            Some(name) => format!("unknown side bet \"{shown}\"; did you mean \"{name}\"?"),
            None => format!("unknown side bet \"{shown}\"; `pitlink paytables` lists them"),
        }
    })
}

fn table_faults(bet: SideBet, table: &TableSpec, section: &Section<'_>) -> Vec<String> {
    let mut faults = Vec::new();
    if section.has_read("base_game") && !bet.base_games().contains(&table.base_game) {
        let games: Vec<_> = bet.base_games().iter().map(|game| game.id()).collect();
        let (dealt, games) = (table.base_game, games.join(", "));
        faults.push(format!("but deals {dealt}. Its pays are made for the cards of: {games}."));
    }
    if section.has_read("decks") && bet.check_decks(table.decks).is_err() {
        faults.push(format!("which is dealt from {}, not {}.", bet.deck_rule(), table.decks));
    }
    faults
}

fn limit_fault(entry: &Entry, floor_limit: Option<Money>) -> Option<String> {
    // The floor's own limit has its own error if it is not above zero.
    let floor_limit = floor_limit.filter(|limit| *limit > Money::ZERO);
    if entry.max_wager.is_some() && entry.bet.bet() == Bet::BahamaSpecial {
        return Some("which is paid on the main wager. Remove its `max_wager`.".to_owned());
    }
    if let Some((own, floor)) = entry.max_wager.zip(floor_limit).filter(|(own, floor)| own > floor)
    {
        let (own, floor) = (own.dollars(), floor.dollars());
        return Some(format!("up to {own}, over the floor's `max_wager` of {floor}. Lower it."));
    }
    let limit = entry.max_wager.or(floor_limit).filter(|_| entry.limit_known)?;
    let least = entry.bet.envy_wager().filter(|least| *least > limit)?;
    Some(format!(
        "whose envy pays need a wager of {}, but `max_wager` is {}. Raise it, or choose a paytable \
         without envy.",
        least.dollars(),
        limit.dollars()
    ))
}

fn missing_companion(bet: SideBet) -> String {
    let fits = |other: &SideBet| {
        Some(other.bet()) == bet.bet().needs() && other.base_games() == bet.base_games()
    };
    let example = SideBet::built_ins().find(fits).expect("each needed bet has a paytable");
    format!(
        "but {} needs a {} wager. Add one, like {}.",
        bet.title(),
        example.title(),
        example.name()
    )
}
