//! What a link keeps of its wagers.

use pitlink_ledger::{FixedPays, LinkKind, LinkSpec};
use pitlink_rules::odds::{Funding, MeterTerms, Odds, Ratio, Terms};

/// A link's terms, as far as they bear on its odds.
pub fn odds_terms(link: &LinkSpec) -> Terms {
    let meters = link.meters.iter().map(|meter| MeterTerms {
        name: meter.name.clone(),
        seed: meter.seed,
        contribution: meter.contribution,
        reserve: meter.reserve,
    });
    let funding = match (link.kind, link.fixed_pays) {
        (LinkKind::House, _) => Funding::House,
        (LinkKind::Progressive, FixedPays::Tray) => Funding::Progressive,
        (LinkKind::Progressive, FixedPays::Meter) => Funding::FixedPaysFromMeter,
    };
    Terms { wager: link.wager, funding, meters: meters.collect() }
}

/// `None` for a link with errors.
pub(super) fn hold(link: &LinkSpec) -> Option<Ratio> {
    let odds = Odds::of(&link.paytable, link.game, link.decks).ok()?;
    Some(odds.economics(&odds_terms(link)).ok()?.hold)
}
