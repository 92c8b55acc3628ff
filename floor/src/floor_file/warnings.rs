//! What a floor may do, though its operator should think twice.

use std::collections::BTreeMap;

use pitlink_ledger::{Finding, FixedPays, Floor, LinkKind, LinkSpec, Subject};
use pitlink_rules::{Money, Rate};

use super::hold::hold;
use super::origins::Origins;

/// With less, fixed pays take most of what goes on the meter, and it hardly rises.
const ADVISED_CONTRIBUTION_WITH_FIXED_PAYS: Rate =
    Rate::from_basis_points(7_000).expect("70% is a rate");

/// Says nothing about a value that is only a stand-in.
pub(super) fn warnings(floor: &Floor, origins: &Origins) -> Vec<Finding> {
    let mut warnings = Vec::new();
    for (index, link) in floor.links.iter().enumerate() {
        warn_of_terms(link, index, origins, &mut warnings);
        warn_of_meters(link, index, origins, &mut warnings);
    }

    let known = |(index, _): &(usize, _)| origins.has_read(Subject::Link(*index), &["game"]);
    let links = floor.links.iter().enumerate().filter(known);
    let games: BTreeMap<_, _> = links.map(|(_, link)| (&link.name, link.game)).collect();
    for (index, table) in floor.tables.iter().enumerate() {
        if let [first, second] = &table.sensors[..]
            && let Some((first, second)) = games.get(first).zip(games.get(second))
            && first != second
        {
            let message = format!(
                "Table {} offers two jackpot games, {first} and {second}. The approvals allow two \
                 sensors, yet some tell a card room to choose one jackpot option. Ask your regulator.",
                table.name
            );
            warnings.push(Subject::Table(index).finding("sensors", message));
        }
    }
    warnings
}

fn warn_of_terms(link: &LinkSpec, index: usize, origins: &Origins, out: &mut Vec<Finding>) {
    let (subject, name, paytable) = (Subject::Link(index), &link.name, &link.paytable.name);
    if let Some(approval) = link.paytable.approval() {
        let allowed = origins.has_read(subject, &["decks"]) && link.game.allows_decks(link.decks);
        if allowed && !approval.is_designed_for(link.decks) {
            let designed: Vec<_> = approval.designed_decks.iter().map(|d| d.to_string()).collect();
            let message = format!(
                "Link {name} has {} decks, but paytable {paytable} was designed for {}, so its \
                 published figures do not apply. `pitlink odds` gives the real ones.",
                link.decks,
                designed.join(" or ")
            );
            out.push(subject.finding("decks", message));
        }
        if takes_fixed_pays(link) {
            let message = format!(
                "Link {name} takes fixed pays off the meter, but the approval of paytable \
                 {paytable} pays them from the tray. Ask your regulator."
            );
            out.push(subject.finding("fixed_pays", message));
        }
    }

    let meter_read = |meter| {
        let keys = ["seed", "prize", "contribution", "reserve"];
        origins.has_read(Subject::Meter { link: index, meter }, &keys)
    };
    let all_read = origins.has_read(subject, &["kind", "game", "decks", "wager", "fixed_pays"])
        && (0..link.meters.len()).all(meter_read);
    if let Some(hold) = hold(link).filter(|hold| all_read && hold.is_negative()) {
        let lowered = if link.kind == LinkKind::House { "prizes" } else { "rates or seeds" };
        let message = format!(
            "Link {name} has a negative hold, {hold}: in the long run it pays out more than it \
             takes. Lower its {lowered}."
        );
        out.push(subject.finding("meters", message));
    }
}

fn warn_of_meters(link: &LinkSpec, index: usize, origins: &Origins, out: &mut Vec<Finding>) {
    let progressive = link.kind == LinkKind::Progressive;
    let seed_key = if progressive { "seed" } else { "prize" };
    let largest_pay = link.wager.checked_times(link.paytable.largest_fixed_pay());
    for (place, meter) in link.meters.iter().enumerate() {
        let subject = Subject::Meter { link: index, meter: place };
        let mut warn = |key, predicate: &str| {
            if origins.has_read(subject, &[key]) {
                let message = format!("Meter {} of link {} {predicate}", meter.name, link.name);
                out.push(subject.finding(key, message));
            }
        };
        if progressive && meter.seed == Money::ZERO {
            warn("seed", "has a seed of zero, so it restarts from its reserve alone.");
        } else if let Some(pay) =
            largest_pay.filter(|pay| Money::ZERO < meter.seed && meter.seed < *pay)
        {
            let (seed, pay) = (meter.seed.dollars(), pay.dollars());
            let predicate = format!(
                "has a {seed_key} of {seed}, below the largest fixed pay of {pay}, so a better \
                 hand can win less than a worse one."
            );
            warn(seed_key, &predicate);
        }
        if progressive && meter.reserve == Rate::ZERO {
            warn("reserve", "has no reserve, so each 100% award drops it to its bare seed.");
        }
        if takes_fixed_pays(link) && meter.contribution < ADVISED_CONTRIBUTION_WITH_FIXED_PAYS {
            let predicate = format!(
                "pays the fixed pays from a contribution of {}. Below \
                 {ADVISED_CONTRIBUTION_WITH_FIXED_PAYS} it rises slowly or falls.",
                meter.contribution
            );
            warn("contribution", &predicate);
        }
    }
}

fn takes_fixed_pays(link: &LinkSpec) -> bool {
    link.kind == LinkKind::Progressive && link.fixed_pays == FixedPays::Meter
}

/// Each rate that `new` raises over `old`, with what becomes of its link's hold. The findings are
/// about `new`.
pub fn change_warnings(old: &Floor, new: &Floor) -> Vec<Finding> {
    let mut warnings = Vec::new();
    for (index, link) in new.links.iter().enumerate() {
        let Some(old_link) = old.link(&link.name) else { continue };
        for (place, meter) in link.meters.iter().enumerate() {
            let Some(old_meter) = old_link.meter(&meter.name) else { continue };
            let rates = [
                ("contribution", old_meter.contribution, meter.contribution),
                ("reserve", old_meter.reserve, meter.reserve),
            ];
            for (key, from, to) in rates.into_iter().filter(|(_, from, to)| from < to) {
                let effect = match hold(old_link).zip(hold(link)) {
                    Some((was, is)) if was == is => format!(" The link's hold stays at {is}."),
                    Some((was, is)) => format!(" The link's hold goes from {was} to {is}."),
                    None => String::new(),
                };
                let message = format!(
                    "Meter {} of link {} has its {key} raised from {from} to {to}.{effect}",
                    meter.name, link.name
                );
                warnings.push(Subject::Meter { link: index, meter: place }.finding(key, message));
            }
        }
    }
    warnings
}
