//! The rules for a link's own terms and meters.

use pitlink_rules::{Money, Rate, nearest};

use super::finding::repeats;
use super::{Finding, FixedPays, Floor, LinkKind, LinkSpec, MeterSpec, Subject};
use crate::limits::{AMOUNT_MAX, OFFLINE_LIMIT_MAX, WAGER_MAX};

pub(super) fn check(floor: &Floor, index: usize, errors: &mut Vec<Finding>) {
    let link = &floor.links[index];
    let LinkSpec { name, game, decks, paytable, .. } = link;
    let mut error = |key, message| errors.push(Subject::Link(index).finding(key, message));

    if !game.allows_decks(*decks) {
        let rule = game.deck_rule();
        error("decks", format!("Link {name} has {decks} decks, but {game} is dealt from {rule}."));
    }
    for fault in paytable.faults(*game) {
        error("paytable", format!("Link {name} cannot use paytable {}: {fault}", paytable.name));
    }

    let wager = link.wager.dollars();
    if link.wager <= Money::ZERO || link.wager > WAGER_MAX || !link.wager.is_whole_cents() {
        let most = WAGER_MAX.dollars();
        let message =
            format!("Link {name} has a wager of {wager}; use whole cents from $0.01 to {most}.");
        error("wager", message);
    } else if let Some(most) = floor.max_wager.filter(|most| link.wager > *most) {
        let most = most.dollars();
        error(
            "wager",
            format!("Link {name} has a wager of {wager}, over the `max_wager` of {most}."),
        );
    }
    if link.offline_limit > OFFLINE_LIMIT_MAX {
        error("offline_limit", format!("Link {name} has an `offline_limit` over 24 hours."));
    }
    if link.executive_from.is_some_and(|from| from < Money::ZERO) {
        error("executive_from", format!("Link {name} has an `executive_from` below zero."));
    }

    let paid_from = paytable.meters();
    if paid_from.is_empty() {
        let message = format!(
            "Link {name} has no jackpot: paytable {} needs a percentage pay.",
            paytable.name
        );
        error("paytable", message);
    }
    for meter in paid_from.iter().filter(|meter| link.meter(meter).is_none()) {
        let message = format!(
            "Link {name} lacks the meter {meter}, from which paytable {} pays. \
             Add [link.meters.{meter}].",
            paytable.name
        );
        error("meters", message);
    }
    if link.fixed_pays == FixedPays::Meter && link.kind == LinkKind::House {
        let message = format!("House link {name} has no meter for fixed pays to come off.");
        error("fixed_pays", message);
    } else if link.fixed_pays == FixedPays::Meter && paid_from.len() > 1 {
        let message = format!(
            "Link {name} has {} meters; fixed pays can come off the meter only where there is one.",
            paid_from.len()
        );
        error("fixed_pays", message);
    }
    let rates = link.meters.iter().flat_map(|meter| [meter.contribution, meter.reserve]);
    let total: u64 = rates.map(|rate| u64::from(rate.basis_points())).sum();
    if total > Rate::WHOLE.basis_points().into() {
        let message = format!(
            "The contribution and reserve rates of link {name} add up to {}.{:02}%, over 100%.",
            total / 100,
            total % 100
        );
        error("meters", message);
    }

    let subject = |meter| Subject::Meter { link: index, meter };
    errors.extend(repeats("meter", link.meters.iter().map(|m| m.name.as_str()), subject));
    for (place, meter) in link.meters.iter().enumerate() {
        check_meter(link, meter, &mut |key, fault| {
            let message = format!("Meter {} of link {name} {fault}", meter.name);
            errors.push(subject(place).finding(key, message));
        });
    }
}

fn check_meter(link: &LinkSpec, meter: &MeterSpec, error: &mut impl FnMut(&'static str, String)) {
    let paid_from = link.paytable.meters();
    if !paid_from.contains(&&meter.name) {
        let hint = nearest(meter.name.as_str(), paid_from.iter().map(|name| name.as_str()))
            .map_or("Remove it.".to_owned(), |name| format!("Did you mean {name}?"));
        error("name", format!("would never be won under paytable {}. {hint}", link.paytable.name));
    }

    let amounts = match link.kind {
        LinkKind::House => vec![("prize", Some(meter.seed))],
        LinkKind::Progressive => {
            vec![("seed", Some(meter.seed)), ("opening", Some(meter.opening)), ("cap", meter.cap)]
        }
    };
    for (key, amount) in amounts {
        let Some(amount) = amount else { continue };
        // An opening amount carried over from another system may hold a fraction of a cent.
        if !(Money::ZERO..=AMOUNT_MAX).contains(&amount)
            || (key != "opening" && !amount.is_whole_cents())
        {
            let (amount, most) = (amount.dollars(), AMOUNT_MAX.dollars());
            error(key, format!("has `{key}` = {amount}; use whole cents from $0.00 to {most}."));
        } else if let Some(cap) = meter.cap.filter(|cap| amount > *cap) {
            let (amount, cap) = (amount.dollars(), cap.dollars());
            error(key, format!("has `{key}` = {amount}, above its cap of {cap}."));
        }
    }

    if link.kind == LinkKind::House {
        if *meter != MeterSpec::house(meter.name.clone(), meter.seed) {
            error("prize", "is a house prize: it takes no contribution, reserve or cap.".into());
        }
        if meter.seed == Money::ZERO {
            error("prize", "has a prize of zero.".into());
        }
    }
}
