//! The floor of a run: three sites, every payout order, a link with two meters, a house prize, and
//! a cap that the wagers keep reaching. Two of its five links are first-keyed, one with a limit that faults
//! outlast. The shares are copied from the approvals, not from the product.

use std::fmt::Write;

use pitlink::floor_file::FloorFile;
use pitlink_ledger::{Floor, FloorAnnex};
use rand::prelude::*;

use crate::history::{LinkTerms, MeterTerms, Micros, Order, Share, TableTerms, Terms};

pub const SITES: [&str; 3] = ["north", "south", "east"];
pub const SUITED: &str = "three-sevens-suited";
pub const SAME_COLOR: &str = "three-sevens-same-color";
pub const FIXED_PAYS: [&str; 3] = ["one-seven", "two-sevens", "three-sevens"];
const DIAMONDS: &str = "three-sevens-diamonds";
const HOLD_SECONDS: [(&str, u64); 2] = [("blazing", 600), ("shared", 2)];
const HOUSE: &str = "house";
const DOLLAR: Micros = 1_000_000;

pub fn terms() -> Terms {
    let mut terms = Terms::default();
    let (right, left, split) = (Order::RightToLeft, Order::LeftToRight, Order::Split);
    for (link, paytable, wager, order, shares) in [
        ("blazing", "blazing-7s-1", 1, right, [(SUITED, "main", 100), (SAME_COLOR, "main", 10)]),
        ("plain", "blazing-7s-1", 1, right, [(SUITED, "main", 100), (SAME_COLOR, "main", 10)]),
        ("levels", "blazing-7s-ml04", 5, left, [(DIAMONDS, "major", 100), (SUITED, "minor", 100)]),
        ("shared", "blazing-7s-2", 2, split, [(DIAMONDS, "main", 100), (SUITED, "main", 10)]),
        (HOUSE, "blazing-7s-2", 1, right, [(DIAMONDS, "main", 100), (SUITED, "main", 10)]),
    ] {
        let shares = shares.map(|(hand, meter, percent)| {
            (hand.to_owned(), Share { meter: format!("{link}/{meter}"), percent })
        });
        let (paytable, wager, shares) = (paytable.to_owned(), wager * DOLLAR, shares.into());
        let hold_seconds = HOLD_SECONDS.into_iter().find(|(name, _)| *name == link).map(|it| it.1);
        let house = link == HOUSE;
        let link_terms = LinkTerms { paytable, wager, order, house, hold_seconds, shares };
        terms.links.insert(link.to_owned(), link_terms);
    }
    for (link, meter, opening, seed, cap, contribution, reserve) in [
        ("blazing", "main", 50_000, 2_000, None, 2_037, 411),
        ("plain", "main", 30_000, 2_000, None, 2_000, 400),
        ("levels", "major", 10_000, 10_000, None, 1_225, 200),
        ("levels", "minor", 5_000, 5_000, Some(5_020), 875, 100),
        ("shared", "main", 9_000, 4_000, None, 1_999, 333),
        (HOUSE, "main", 7_500, 7_500, None, 0, 0),
    ] {
        let meter_terms = MeterTerms {
            link: link.to_owned(),
            opening: opening * DOLLAR,
            seed: seed * DOLLAR,
            cap: cap.map(|cap: Micros| cap * DOLLAR),
            contribution_basis_points: contribution,
            reserve_basis_points: reserve,
        };
        terms.meters.insert(format!("{link}/{meter}"), meter_terms);
    }
    for site in SITES {
        // The north has two tables on a first-keyed link, and the south on one that is not.
        let sensors: &[&[&str]] = match site {
            "north" => &[&["blazing", "levels"], &["blazing", "shared"]],
            "south" => &[&["blazing", "plain"], &["plain", "shared"]],
            _ => &[&["blazing", "levels"], &["plain", "shared"], &[HOUSE]],
        };
        for (number, links) in (1..).zip(sensors) {
            let links = links.iter().copied().map(str::to_owned).collect();
            let table = TableTerms { site: site.into(), pit: site.into(), seats: 7, links };
            terms.tables.insert(format!("{site}-{number}"), table);
        }
    }
    terms
}

/// The same links and tables, with other orders, seeds, prizes, rates and caps.
pub(crate) fn revised(terms: &Terms, whim: &mut StdRng) -> Terms {
    let mut revised = terms.clone();
    for link in revised.links.values_mut().filter(|link| !link.house) {
        let orders = [link.order, Order::RightToLeft, Order::LeftToRight, Order::Split];
        link.order = orders[whim.random_range(0..orders.len())];
    }
    for (path, meter) in &mut revised.meters {
        meter.seed -= whim.random_range(0..4) * 100 * DOLLAR;
        meter.cap = meter.cap.map(|cap| cap + whim.random_range(0..3) * 10 * DOLLAR);
        if terms.is_house(path) {
            meter.opening = meter.seed;
        } else {
            meter.contribution_basis_points += whim.random_range(-200..=200);
            meter.reserve_basis_points += whim.random_range(-100..=100);
        }
    }
    revised
}

/// The same floor for the cluster, by way of a floor file.
pub fn floor(terms: &Terms) -> anyhow::Result<(Floor, FloorAnnex)> {
    let dollars = |amount: Micros| format!("\"{}.00\"", amount / DOLLAR);
    let percent = |points: i64| format!("\"{}.{:02}%\"", points / 100, points % 100);
    let mut text = String::new();
    for (name, link) in &terms.links {
        let order = match link.order {
            Order::RightToLeft => "right-to-left",
            Order::LeftToRight => "left-to-right",
            Order::Split => "split",
        };
        writeln!(text, "[[link]]\nname = {name:?}\ngame = \"blazing-7s-dealer-up\"\ndecks = 6")?;
        writeln!(text, "paytable = {:?}\nwager = {}", link.paytable, dollars(link.wager))?;
        writeln!(text, "order = {order:?}")?;
        if link.house {
            writeln!(text, "kind = \"house\"")?;
        }
        if let Some(seconds) = link.hold_seconds {
            writeln!(text, "between_tables = \"first-keyed\"\nhold_limit = \"{seconds}s\"")?;
        }
        for (path, meter) in &terms.meters {
            let Some(name) = path.strip_prefix(&format!("{name}/")) else { continue };
            writeln!(text, "[link.meters.{name}]")?;
            if link.house {
                writeln!(text, "prize = {}", dollars(meter.seed))?;
                continue;
            }
            writeln!(text, "opening = {}\nseed = {}", dollars(meter.opening), dollars(meter.seed))?;
            writeln!(text, "contribution = {}", percent(meter.contribution_basis_points))?;
            writeln!(text, "reserve = {}", percent(meter.reserve_basis_points))?;
            if let Some(cap) = meter.cap {
                writeln!(text, "cap = {}", dollars(cap))?;
            }
        }
    }
    for (name, TableTerms { site, pit, seats, links }) in &terms.tables {
        writeln!(text, "[[table]]\nname = {name:?}\nsite = {site:?}\npit = {pit:?}")?;
        writeln!(
            text,
            "base_game = \"free-bet\"\ndecks = 6\nseats = {seats}\nsensors = {links:?}"
        )?;
    }
    FloorFile::parse("floor.toml", &text).into_annexed()
}
