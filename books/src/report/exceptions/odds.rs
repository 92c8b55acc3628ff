//! Tables whose fixed pays are too many to be luck. These need no supervisor, so a dealer can
//! key them at will.
//!
//! Of `n` wagers that each win a hand with the exact chance `p`, the chance that `k` or more do is
//! at most `exp(-n D(k/n, p))`, where `D` is the relative entropy (Chernoff's bound). Unlike a
//! count of standard deviations, that holds for the rarest hand and the shortest day.

use std::collections::BTreeMap;

use pitlink_ledger::{Action, Fact, LinkName, LinkTerms, Operation, TableName};
use pitlink_rules::odds::Odds;
use pitlink_rules::{Hand, Money, Pay};

use super::{Exception, Kind, Seen};
use crate::terms::Terms;

/// A thousand honest tables with seven fixed pays each are then named once in 140 reports at most.
const CHANCE_TO_REPORT: f64 = 1e-6;

#[derive(Default)]
pub(super) struct FixedPays {
    tallies: BTreeMap<TableName, Vec<Tally>>,
    /// Working out a paytable's odds takes a while, and many tables share one.
    chances: Vec<(LinkTerms, BTreeMap<Hand, f64>)>,
}

/// One table's play on one set of terms.
struct Tally {
    terms: LinkTerms,
    wagers: u64,
    wins: BTreeMap<Hand, Wins>,
}

struct Wins {
    count: u64,
    each: Money,
    latest: Exception,
}

impl FixedPays {
    pub fn watch(&mut self, seen: Seen<'_>, terms: &Terms) {
        let keys = match &seen.entry.fact {
            Fact::Event(fact) => {
                if let (Action::Start(start), Some(_)) = (&fact.event.action, &seen.entry.site) {
                    for stake in &start.stakes {
                        if let Some(tally) = self.tally(&fact.event.id.table, &stake.link, terms) {
                            tally.wagers += u64::from(stake.seats.count());
                        }
                    }
                }
                matches!(fact.event.action, Action::Hit(_))
            }
            Fact::Request(fact) => matches!(fact.operation, Operation::MissedHit { .. }),
            _ => false,
        };
        if let Some(hit) = seen.hit.filter(|hit| keys && matches!(hit.pay, Pay::Fixed(_)))
            && let Some(award) = hit.award()
            && let Some(tally) = self.tally(&hit.table, &hit.link, terms)
        {
            let count = tally.wins.get(&hit.hand).map_or(0, |wins| wins.count) + 1;
            let latest = seen.exception(Kind::FixedPaysAboveOdds);
            tally.wins.insert(hit.hand, Wins { count, each: award.amount, latest });
        }
    }

    fn tally(&mut self, table: &TableName, link: &LinkName, terms: &Terms) -> Option<&mut Tally> {
        let link = terms.links.get(link)?;
        if !self.chances.iter().any(|(known, _)| *known == link.terms) {
            let odds = Odds::of(&link.spec.paytable, link.spec.game, link.spec.decks).ok()?;
            let rows = odds.rows().map(|row| (row.hand, row.chance.probability()));
            self.chances.push((link.terms, rows.collect()));
        }
        let tallies = self.tallies.entry(table.clone()).or_default();
        if !tallies.iter().any(|tally| tally.terms == link.terms) {
            tallies.push(Tally { terms: link.terms, wagers: 0, wins: BTreeMap::new() });
        }
        tallies.iter_mut().find(|tally| tally.terms == link.terms)
    }

    pub fn above_odds(self) -> Vec<Exception> {
        let mut found = Vec::new();
        for Tally { terms, wagers, wins } in self.tallies.into_values().flatten() {
            let chances = self.chances.iter().find(|(known, _)| *known == terms);
            for (hand, Wins { count, each, latest }) in wins {
                let Some(&chance) = chances.and_then(|(_, rows)| rows.get(&hand)) else {
                    continue;
                };
                // The period's first hits may be on wagers made just before it.
                let wagers = wagers.max(count);
                if chance_of_at_least(count, wagers, chance) < CHANCE_TO_REPORT {
                    let expected = wagers as f64 * chance;
                    found.push(Exception {
                        round: None,
                        hit: None,
                        amount: count.try_into().ok().and_then(|count| each.checked_times(count)),
                        detail: format!(
                            "{hand} paid {count} times in {wagers} wagers, where the odds give \
                             {expected:.1}"
                        ),
                        ..latest
                    });
                }
            }
        }
        found
    }
}

/// An upper bound.
fn chance_of_at_least(wins: u64, wagers: u64, chance: f64) -> f64 {
    let seen = wins as f64 / wagers as f64;
    if seen <= chance {
        return 1.0;
    }
    let term = |seen: f64, due: f64| {
        if seen > 0.0 { seen * (seen / due).ln() } else { 0.0 }
    };
    (-(wagers as f64) * (term(seen, chance) + term(1.0 - seen, 1.0 - chance))).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_never_below_the_binomial_tail_nor_far_above() {
        for (wagers, chance) in [(10_u32, 0.14_f64), (300, 0.14), (300, 0.000_4)] {
            let mut exactly = vec![(1.0 - chance).powf(wagers.into())];
            for wins in 0..wagers {
                let ratio =
                    f64::from(wagers - wins) / f64::from(wins + 1) * chance / (1.0 - chance);
                exactly.push(exactly[wins as usize] * ratio);
            }
            for wins in 1..=wagers {
                let tail: f64 = exactly[wins as usize..].iter().sum();
                let bound = chance_of_at_least(wins.into(), wagers.into(), chance);
                assert!(tail < 1e-200 || (0.999 * tail..50.0 * tail).contains(&bound), "{wins}");
            }
        }
    }
}
