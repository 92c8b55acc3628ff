//! How much an honest table's wins may cost, from the exact chance of each.
//!
//! A rare seed beside many small pays is nothing like a bell curve, so the distribution is worked out:
//! each kind of win is binomial, and the kinds are added as if they were independent. Amounts are whole
//! steps, and only the chances are floats.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// An honest table falls below its range no oftener than this, and likewise above it.
const TAIL: f64 = 0.025;
const NEGLIGIBLE: f64 = 1e-10;
/// A step is at most a standard deviation of the common wins over this, unless it is exact.
const STEPS_A_DEVIATION: f64 = 40.0;

/// So many wagers, each of which costs this much with this chance.
#[derive(Clone, Copy)]
pub(super) struct Risk {
    pub wagers: u64,
    pub chance: f64,
    pub micros: u64,
}

/// In millionths of a dollar.
pub(super) fn usual_cost(risks: &[Risk]) -> RangeInclusive<i128> {
    let step = i128::from(step_of(risks));
    let mut totals = BTreeMap::from([(0, 1.0)]);
    for risk in risks {
        let mut own = BTreeMap::<i128, f64>::new();
        for (wins, chance) in binomial(risk.wagers, risk.chance) {
            let cost = i128::from(wins) * i128::from(risk.micros);
            *own.entry((cost + step / 2) / step).or_default() += chance;
        }
        let mut sums = BTreeMap::<i128, f64>::new();
        for (so_far, one) in totals {
            for (more, other) in own.iter().filter(|(_, other)| one * **other > NEGLIGIBLE) {
                *sums.entry(so_far + more).or_default() += one * other;
            }
        }
        totals = sums;
    }
    step * past_tail(totals.iter())..=step * past_tail(totals.iter().rev())
}

fn past_tail<'a>(mut totals: impl Iterator<Item = (&'a i128, &'a f64)>) -> i128 {
    let mut passed = 0.0;
    let found = totals.find(|(_, chance)| {
        passed += **chance;
        passed > TAIL
    });
    found.map_or(0, |(steps, _)| *steps)
}

fn step_of(risks: &[Risk]) -> u64 {
    let exact = risks.iter().fold(0, |divisor, risk| common_divisor(divisor, risk.micros)).max(1);
    let expected = |risk: &Risk| risk.wagers as f64 * risk.chance;
    let common = risks.iter().filter(|risk| expected(risk) >= 1.0);
    let variance: f64 = common.map(|risk| expected(risk) * (risk.micros as f64).powi(2)).sum();
    #[allow(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "it saturates")]
    let coarse = (variance.sqrt() / STEPS_A_DEVIATION) as u64;
    (coarse - coarse % exact).max(exact)
}

fn common_divisor(one: u64, other: u64) -> u64 {
    if other == 0 { one } else { common_divisor(other, one % other) }
}

/// The chance of each number of wins, found by going outwards from the likeliest.
fn binomial(wagers: u64, chance: f64) -> impl Iterator<Item = (u64, f64)> {
    #[allow(clippy::cast_possible_truncation, clippy::cast_sign_loss, reason = "at most `wagers`")]
    let likeliest = (((wagers + 1) as f64 * chance) as u64).min(wagers);
    let odds = chance / (1.0 - chance);
    let rise = move |wins: u64| (wagers - wins) as f64 / (wins + 1) as f64 * odds;
    let more =
        |&(wins, weight): &(u64, f64)| (wins < wagers).then(|| (wins + 1, weight * rise(wins)));
    let fewer =
        |&(wins, weight): &(u64, f64)| (wins > 0).then(|| (wins - 1, weight / rise(wins - 1)));
    let counts = |(_, weight): &(u64, f64)| *weight > NEGLIGIBLE;
    let above = std::iter::successors(Some((likeliest, 1.0)), more).take_while(counts);
    let below = std::iter::successors(Some((likeliest, 1.0)), fewer).take_while(counts).skip(1);
    let weights: Vec<_> = above.chain(below).collect();
    let whole: f64 = weights.iter().map(|(_, weight)| weight).sum();
    weights.into_iter().map(move |(wins, weight)| (wins, weight / whole))
}

#[cfg(test)]
mod tests {
    use super::{Risk, usual_cost};

    fn risk(wagers: u64, chance: f64, micros: u64) -> Risk {
        Risk { wagers, chance, micros }
    }

    #[test]
    fn one_kind_of_win_has_the_binomials_quantiles() {
        assert_eq!(usual_cost(&[risk(100, 0.5, 1)]), 40..=60);
        assert_eq!(usual_cost(&[risk(1_000, 0.01, 25)]), 100..=425);
        assert_eq!(usual_cost(&[risk(7, 1.0, 3), risk(7, 0.0, 5), risk(0, 0.5, 5)]), 21..=21);
        assert_eq!(usual_cost(&[]), 0..=0);
    }

    #[test]
    fn a_rare_seed_widens_the_range_only_once_it_is_likely_enough() {
        let with_seed = |chance| usual_cost(&[risk(100, 0.5, 2), risk(100, chance, 2_000)]);
        assert_eq!(with_seed(1e-6), 80..=120);
        assert!((2_090..=2_110).contains(with_seed(5e-4).end()));
    }

    #[test]
    fn many_wagers_come_to_the_bell_curve() {
        let range = usual_cost(&[risk(100_000_000, 0.5, 1_000)]);
        let (mean, reach) = (50_000_000_000, 9_799_820);
        for (found, due) in [(range.start(), mean - reach), (range.end(), mean + reach)] {
            assert!((found - due).abs() < reach / 50, "{range:?}");
        }
    }
}
