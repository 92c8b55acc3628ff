//! The rules for which tables may share a link.

use std::collections::BTreeMap;

use pitlink_rules::side_bet::Bet;
use pitlink_rules::{BaseGame, nearest};

use super::{Finding, Floor, LinkSpec, Profile, Subject, TableSpec};
use crate::{LinkName, Sensor, TableName};

pub(super) fn check(floor: &Floor, errors: &mut Vec<Finding>) {
    let links: BTreeMap<_, _> = floor.links.iter().map(|link| (&link.name, link)).collect();
    let mut first_on_link: BTreeMap<&LinkName, &TableSpec> = BTreeMap::new();
    let mut meant: BTreeMap<&LinkName, Option<&str>> = BTreeMap::new();

    for (index, table) in floor.tables.iter().enumerate() {
        let TableSpec { name, site, decks, sensors, .. } = table;
        let mut error = |key, message| errors.push(Subject::Table(index).finding(key, message));
        if sensors.is_empty() || sensors.len() > Sensor::ALL.len() {
            let count = sensors.len();
            error("sensors", format!("Table {name} has {count} sensors a seat; it needs 1 or 2."));
        }
        if table.side_bets.len() > Bet::ALL.len() {
            let (count, most) = (table.side_bets.len(), Bet::ALL.len());
            error("side_bets", format!("Table {name} has {count} side bets; {most} is the most."));
        }

        let mut wired: Vec<&LinkSpec> = Vec::new();
        for link_name in sensors.iter().take(Sensor::ALL.len()) {
            let Some(&link) = links.get(link_name) else {
                let find = || nearest(link_name.as_str(), links.keys().map(|&name| name.as_str()));
                let hint = meant
                    .entry(link_name)
                    .or_insert_with(find)
                    .map_or("Add it as a [[link]].".to_owned(), |n| format!("Did you mean {n}?"));
                error(
                    "sensors",
                    format!("Table {name} names the unknown link {link_name}. {hint}"),
                );
                continue;
            };
            if let Some(fault) = base_game_fault(floor.profile, name, table.base_game, link) {
                error("base_game", fault);
            }
            if *decks != link.decks {
                let message = format!(
                    "Table {name} deals {decks} decks, but link {link_name} has {}. \
                     Linked tables must use the same number of decks.",
                    link.decks
                );
                error("decks", message);
            }
            let first = *first_on_link.entry(link_name).or_insert(table);
            if floor.profile == Profile::WaCardRoom && first.site != *site {
                let message = format!(
                    "Table {name} stands at {site}, but link {link_name} also has table {} at {}. \
                     Under the profile wa-card-room a link stays within one site.",
                    first.name, first.site
                );
                error("site", message);
            }
            wired.push(link);
        }

        if let [first, second] = wired[..] {
            if first.name == second.name {
                let message = format!(
                    "Table {name} has both sensors on link {}. Each needs a link of its own.",
                    first.name
                );
                error("sensors", message);
            } else if first.kind != second.kind {
                let message = format!(
                    "Table {name} has the {} link {} and the {} link {}. \
                     A table's sensors must all be of one kind.",
                    first.kind, first.name, second.kind, second.name
                );
                error("sensors", message);
            }
        }
    }
}

/// Why a table that deals `base_game` may not feed `link`, if it may not.
pub(crate) fn base_game_fault(
    profile: Profile,
    table: &TableName,
    base_game: BaseGame,
    link: &LinkSpec,
) -> Option<String> {
    let barred = |game: &BaseGame| profile == Profile::WaCardRoom && *game == BaseGame::Blackjack;
    let approved = link.game.base_games();
    if approved.contains(&base_game) && !barred(&base_game) {
        return None;
    }
    let allowed: Vec<_> = approved.iter().filter(|g| !barred(g)).map(|game| game.id()).collect();
    let under = if approved.contains(&base_game) { " under the profile wa-card-room" } else { "" };
    Some(format!(
        "Table {table} deals {base_game}, but link {} is {}, which{under} may be shared only by: {}.",
        link.name,
        link.game,
        allowed.join(", ")
    ))
}
