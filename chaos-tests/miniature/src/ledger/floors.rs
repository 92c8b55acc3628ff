//! Floors to start from.
//!
//! The usual one has the link `blazing`: a $1 wager adds 20 cents to a meter that opens at $50,000
//! and 4 cents to its reserve, and the seed is $2,000. Tables N1, N2 and S1 feed it.

use pitlink_ledger::{
    FixedPays, Floor, LinkKind, LinkSpec, MeterSpec, Order, Profile, Seat, TableSpec,
};
use pitlink_rules::{BaseGame, Game, Paytable};

use super::parse;

pub fn usual() -> Floor {
    let tables = ["N1", "N2", "S1"].map(|name| table(name, &["blazing"])).to_vec();
    Floor {
        controls: Default::default(),
        profile: Profile::Standard,
        max_wager: None,
        links: vec![link("blazing")],
        tables,
    }
}

pub fn link(name: &str) -> LinkSpec {
    LinkSpec {
        name: parse(name),
        kind: LinkKind::Progressive,
        game: Game::Blazing7sDealerUp,
        paytable: paytable("blazing-7s-1"),
        decks: parse("6"),
        wager: parse("1"),
        order: Order::RightToLeft,
        fixed_pays: FixedPays::Tray,
        offline_limit: LinkSpec::DEFAULT_OFFLINE_LIMIT,
        executive_from: None,
        meters: vec![meter("main", "50000", "2000", "20%", "4%")],
    }
}

/// A $5 wager with two meters. [`super::FULL`] wins all of `minor`.
pub fn levels() -> LinkSpec {
    let major = meter("major", "10000", "10000", "12.25%", "2%");
    let minor = meter("minor", "5000", "5000", "8.75%", "1%");
    let (paytable, wager) = (paytable("blazing-7s-ml04"), parse("5"));
    LinkSpec { paytable, wager, meters: vec![major, minor], ..link("levels") }
}

pub fn house(name: &str, prize: &str) -> LinkSpec {
    let meters = vec![MeterSpec::house(parse("main"), parse(prize))];
    LinkSpec { kind: LinkKind::House, meters, ..link(name) }
}

/// Puts `levels` on N1's second sensor.
pub fn add_levels(floor: &mut Floor) {
    floor.links.push(levels());
    floor.tables[0].sensors.push(parse("levels"));
}

/// Adds a link and moves every table onto it.
pub fn move_to(floor: &mut Floor, link: LinkSpec) {
    floor.tables.iter_mut().for_each(|table| table.sensors = vec![link.name.clone()]);
    floor.links.push(link);
}

pub fn meter(name: &str, opening: &str, seed: &str, rate: &str, reserve: &str) -> MeterSpec {
    MeterSpec {
        name: parse(name),
        opening: parse(opening),
        seed: parse(seed),
        contribution: parse(rate),
        reserve: parse(reserve),
        cap: None,
    }
}

pub fn paytable(name: &str) -> Paytable {
    Paytable::built_in(name).unwrap()
}

/// A table's site, which is also the name of its pit.
pub fn site_of(table: &str) -> &'static str {
    if table.starts_with('S') { "south" } else { "north" }
}

pub fn table(name: &str, sensors: &[&str]) -> TableSpec {
    TableSpec {
        side_bets: Vec::new(),
        name: parse(name),
        site: parse(site_of(name)),
        pit: parse(site_of(name)),
        base_game: if name == "S1" { BaseGame::Zappit } else { BaseGame::FreeBet },
        decks: parse("6"),
        seats: Seat::try_from(7).unwrap(),
        sensors: sensors.iter().map(|link| parse(link)).collect(),
    }
}
