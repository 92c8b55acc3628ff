//! Reading a `[[link]]` and its meters.

use std::time::Duration;

use pitlink_ledger::{
    BetweenTables, FixedPays, FloorAnnex, LinkKind, LinkSpec, MeterSpec, Order, Subject,
};
use pitlink_rules::{Decks, Game, MeterName, Money, Paytable, nearest};

use super::origins::Origin;
use super::paytables::{Faulty, meter_name};
use super::reading::{Reading, stand_in_name};
use super::section::{Block, Section};
use super::{Note, values};

const KEYS: &[&str] = &[
    "name",
    "kind",
    "game",
    "paytable",
    "decks",
    "wager",
    "order",
    "between_tables",
    "hold_limit",
    "fixed_pays",
    "offline_limit",
    "executive_from",
    "meters",
];
const METER_KEYS: &[&str] = &["seed", "opening", "contribution", "reserve", "cap", "prize"];

impl Reading {
    pub(super) fn read_link(&mut self, block: Block<'_>, faulty: &Faulty) {
        let mut section = Section::open(block, block.title("Link"), KEYS);
        let paytable = section.required("paytable", "\"blazing-7s-1\"", |value| {
            self.named_paytable(&values::text(value)?, faulty)
        });
        let paytable = paytable.flatten().unwrap_or_else(|| {
            section.mark_unread("paytable");
            Paytable { name: stand_in_name(block), rows: Vec::new() }
        });
        let mut link = LinkSpec {
            name: (section.required("name", "\"blazing\"", values::parsed))
                .unwrap_or_else(|| stand_in_name(block)),
            kind: section.optional("kind", values::parsed).unwrap_or(LinkKind::Progressive),
            game: (section.required("game", "\"blazing-7s-dealer-up\"", values::parsed))
                .unwrap_or(Game::Blazing7sDealerUp),
            paytable,
            decks: section.required("decks", "6", values::parsed).unwrap_or(Decks::MOST),
            wager: section.required("wager", "\"1.00\"", values::parsed).unwrap_or_default(),
            order: section.optional("order", values::parsed).unwrap_or(Order::RightToLeft),
            fixed_pays: section.optional("fixed_pays", values::parsed).unwrap_or(FixedPays::Tray),
            offline_limit: (section.optional("offline_limit", values::duration))
                .unwrap_or(LinkSpec::DEFAULT_OFFLINE_LIMIT),
            executive_from: section.optional("executive_from", values::parsed),
            meters: Vec::new(),
        };

        self.annex.first_keyed.extend(hold_limit(&mut section).map(|it| (link.name.clone(), it)));

        let index = self.floor.links.len();
        let kind = section.has_read("kind").then_some(link.kind);
        for (name, block) in self.meter_blocks(&mut section, &link) {
            let title = format!("Meter {name} of link {}", link.name);
            let (meter, origin) =
                self.read_meter(name, Section::open(block, title, METER_KEYS), kind);
            self.origins.insert(Subject::Meter { link: index, meter: link.meters.len() }, origin);
            link.meters.push(meter);
        }
        let origin = section.close(&mut self.errors);
        self.origins.insert(Subject::Link(index), origin);
        self.floor.links.push(link);
    }

    /// A link's meters in its paytable's order, so that their order in the file means nothing.
    fn meter_blocks<'a>(
        &mut self,
        section: &mut Section<'a>,
        link: &LinkSpec,
    ) -> Vec<(MeterName, Block<'a>)> {
        let Some(value) = section.value("meters") else { return Vec::new() };
        let entries = value.get_ref().as_table().into_iter().flatten();
        let blocks: Vec<_> = entries
            .map(|(name, value)| (meter_name(name.get_ref()), Block::of(value, section.lines)))
            .collect();
        if !value.get_ref().is_table() || blocks.iter().any(|(_, block)| block.is_none()) {
            let remedy = "give each meter a heading with its name, like [link.meters.main]";
            section.fault("meters", &format!("has bad `meters`: {remedy}."));
        }
        let mut meters = Vec::new();
        for entry in blocks {
            match entry {
                (Ok(name), Some(block)) => meters.push((name, block)),
                (Err(cause), _) => section.fault("meters", &format!("has a bad meter: {cause}.")),
                (Ok(_), None) => {}
            }
        }

        let paid_from = link.paytable.meters();
        let mut lacking = paid_from.clone();
        lacking.retain(|paid| meters.iter().all(|(name, _)| name != *paid));
        for (name, block) in meters.iter_mut().filter(|(name, _)| !paid_from.contains(&name)) {
            let meant = nearest(name.as_str(), lacking.iter().map(|name| name.as_str()));
            if let Some(place) = lacking.iter().position(|name| Some(name.as_str()) == meant) {
                let (meant, paytable) = (lacking.remove(place), &link.paytable.name);
                let message = format!(
                    "{} has the meter {name}, which paytable {paytable} does not pay from. \
                     Did you mean {meant}?",
                    section.title
                );
                self.errors.push(Note::at(block.line, "meters", message));
                *name = meant.clone();
            }
        }
        let rank = |name| paid_from.iter().position(|paid| **paid == name).unwrap_or(usize::MAX);
        meters.sort_by_key(|(name, block)| (rank(name.clone()), block.line));
        meters
    }

    /// `kind` is `None` where the link's could not be read, and the meter's own keys must tell.
    fn read_meter(
        &mut self,
        name: MeterName,
        mut section: Section<'_>,
        kind: Option<LinkKind>,
    ) -> (MeterSpec, Origin) {
        let only_prize = section.has("prize") && !section.has("seed");
        let meter = match kind {
            Some(LinkKind::House) => house_meter(name, &mut section),
            Some(LinkKind::Progressive) | None if only_prize => {
                if kind.is_some() {
                    section.fault("prize", PRIZE_ON_PROGRESSIVE);
                }
                METER_KEYS.iter().for_each(|key| section.mark_unread(key));
                MeterSpec::house(name, Money::ZERO)
            }
            Some(LinkKind::Progressive) | None => progressive_meter(name, &mut section),
        };
        (meter, section.close(&mut self.errors))
    }
}

/// `None` unless the link is first-keyed.
fn hold_limit(section: &mut Section<'_>) -> Option<Duration> {
    let order = section.optional("between_tables", values::parsed);
    let limit = section.optional("hold_limit", values::duration);
    if order == Some(BetweenTables::FirstKeyed) {
        return Some(limit.unwrap_or(FloorAnnex::DEFAULT_HOLD_LIMIT));
    }
    if limit.is_some() && section.has_read("between_tables") {
        let remedy = "Set between_tables = \"first-keyed\", or remove it.";
        section.fault("hold_limit", &format!("has a `hold_limit`, but holds no award. {remedy}"));
    }
    None
}

const PRIZE_ON_PROGRESSIVE: &str = "has a `prize`, which only a house link takes. Give the link \
                                    kind = \"house\", or the meter a `seed` and a `contribution`.";

fn house_meter(name: MeterName, section: &mut Section<'_>) -> MeterSpec {
    let stray = METER_KEYS.iter().copied().filter(|key| *key != "prize" && section.has(key));
    for key in stray.collect::<Vec<_>>() {
        let rule = "A house prize is the casino's own and never rises, so it has only `prize`.";
        section.fault(key, &format!("cannot have `{key}`. {rule}"));
    }
    let prize = section.required("prize", "\"5000.00\"", values::parsed);
    MeterSpec::house(name, prize.unwrap_or_default())
}

fn progressive_meter(name: MeterName, section: &mut Section<'_>) -> MeterSpec {
    if section.has("prize") {
        section.fault("prize", PRIZE_ON_PROGRESSIVE);
    }
    let seed = section.required("seed", "\"2000.00\"", values::parsed).unwrap_or_default();
    MeterSpec {
        name,
        opening: section.optional("opening", values::parsed).unwrap_or(seed),
        seed,
        contribution: section.required("contribution", "\"20%\"", values::rate).unwrap_or_default(),
        reserve: section.optional("reserve", values::rate).unwrap_or_default(),
        cap: section.optional("cap", values::parsed),
    }
}
