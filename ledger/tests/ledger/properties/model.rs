//! The ledger against a naive model, which keeps the whole log and recomputes it from the start.
//!
//! The model counts in millionths and uses none of the ledger's arithmetic.

use pitlink_ledger::{Action, FixedPays, Order, Verdict};
use pitlink_miniature::ledger::floors::meter;
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH};
use pitlink_rules::Money;
use proptest::prelude::*;
use proptest::sample::select;

const TABLES: [&str; 3] = ["N1", "N2", "S1"];
const DOLLAR: i64 = 1_000_000;
/// A $1 wager adds 63.37% to a meter that opens at its seed of $30, and 11.11% to the reserve.
const SEED: i64 = 30 * DOLLAR;
const CONTRIBUTION: i64 = 633_700;
const RESERVE: i64 = 111_100;

enum Line {
    Wagers(i64),
    Hit(usize),
    FixedPay,
}

struct Claim {
    round: usize,
    seat: i64,
    /// Zero for a fixed pay.
    percent: i64,
    withdrawn: bool,
    verdict: Option<Verdict>,
}

impl Claim {
    fn stands(&self) -> bool {
        !self.withdrawn && self.verdict != Some(Verdict::Reject)
    }
}

struct Model {
    order: Order,
    cap: i64,
    log: Vec<Line>,
    claims: Vec<Claim>,
}

impl Model {
    fn of_round(&self, round: usize) -> impl Iterator<Item = (usize, &Claim)> {
        self.claims.iter().enumerate().filter(move |(_, claim)| claim.round == round)
    }

    /// Each claim's award, then the amount, the reserve and what the house covered.
    fn recompute(&self) -> (Vec<Option<i64>>, [i64; 3]) {
        let fixed = |claim: &Claim| (claim.percent == 0 && claim.stands()).then_some(25 * DOLLAR);
        let mut awards: Vec<_> = self.claims.iter().map(fixed).collect();
        let (mut amount, mut reserve, mut house, mut blocked) = (SEED, 0, 0, false);
        for line in &self.log {
            match *line {
                Line::Wagers(count) => {
                    amount += count * CONTRIBUTION;
                    reserve += count * RESERVE + (amount - self.cap).max(0);
                    amount = amount.min(self.cap);
                }
                Line::FixedPay => {
                    house += (25 * DOLLAR - amount).max(0);
                    amount = (amount - 25 * DOLLAR).max(0);
                }
                Line::Hit(index) if self.claims[index].stands() && awards[index].is_none() => {
                    let round = self.of_round(self.claims[index].round);
                    let mut left: Vec<_> =
                        round.filter(|(_, c)| c.stands() && c.percent > 0).collect();
                    blocked |= left.iter().any(|(_, claim)| claim.verdict.is_none());
                    left.sort_by_key(|(_, claim)| match self.order {
                        Order::RightToLeft => -claim.seat,
                        Order::LeftToRight => claim.seat,
                        Order::Split => claim.percent,
                    });
                    while !blocked && !left.is_empty() {
                        let percent = left[0].1.percent;
                        let alike = left.iter().filter(|(_, c)| c.percent == percent).count();
                        let sharers = if self.order == Order::Split { alike } else { 1 };
                        let each = amount * percent / 100 / i64::try_from(sharers).unwrap();
                        for (winner, _) in left.drain(..sharers) {
                            awards[winner] = Some(each / 10_000 * 10_000);
                            amount -= each / 10_000 * 10_000;
                        }
                        if percent == 100 {
                            let all = amount + SEED + reserve;
                            (amount, reserve) = (all.min(self.cap), (all - self.cap).max(0));
                        }
                    }
                }
                Line::Hit(_) => {}
            }
        }
        (awards, [amount, reserve, house])
    }
}

/// Plays each step on both, the model saying which the ledger must take.
fn compare(order: Order, cap: Option<i64>, source: FixedPays, steps: &[(usize, u8, i64)]) {
    let mut casino = Casino::with(|floor| {
        let link = &mut floor.links[0];
        (link.order, link.fixed_pays) = (order, source);
        link.meters[0] = meter("main", "30", "30", "63.37%", "11.11%");
        link.meters[0].cap = cap.map(Money::from_micros);
    });
    let mut model = Model { order, cap: cap.unwrap_or(i64::MAX), log: vec![], claims: vec![] };
    let mut open = [None; 3];
    for (index, &(table, kind, seat)) in steps.iter().enumerate() {
        let (name, spot) = (TABLES[table], seat.to_string());
        let Some((round, seats)) = open[table] else {
            let spots: Vec<_> = (1..=seat + 2).map(|seat| seat.to_string()).collect();
            casino.start(name, &spots.join(" "));
            model.log.push(Line::Wagers(seat + 2));
            open[table] = Some((index, seat + 2));
            continue;
        };
        let closed = model.of_round(round).any(|(_, claim)| claim.verdict.is_some());
        let standing = model.of_round(round).find(|(_, c)| c.seat == seat && c.stands());
        let undecided = |c: &Claim| c.stands() && c.percent > 0 && c.verdict.is_none();
        let next =
            model.of_round(round).filter(|(_, c)| undecided(c)).max_by_key(|(_, c)| c.seat % seat);
        match (kind, standing.map(|(at, c)| (at, c.percent)), next.map(|(at, _)| at)) {
            (0..=4, standing, _) => {
                let (hand, percent) = [(FULL, 100), (TENTH, 10), (FIXED, 0)][usize::from(kind % 3)];
                let allowed = seat <= seats && standing.is_none() && !(closed && percent > 0);
                assert_eq!(casino.try_key(name, &spot, hand).refusal.is_none(), allowed);
                if allowed {
                    model.log.push(Line::Hit(model.claims.len()));
                    model.claims.push(Claim {
                        round,
                        seat,
                        percent,
                        withdrawn: false,
                        verdict: None,
                    });
                }
            }
            (5, standing, _) => {
                let allowed = standing.filter(|(_, percent)| !(closed && *percent > 0));
                assert_eq!(casino.withdraw(name, &spot).refusal.is_none(), allowed.is_some());
                allowed.into_iter().for_each(|(at, _)| model.claims[at].withdrawn = true);
            }
            (6..=9, _, Some(at)) => {
                let verdict = if kind == 6 { Verdict::Reject } else { Verdict::Confirm };
                casino.decide((at as u64 + 1).into(), verdict).taken();
                model.claims[at].verdict = Some(verdict);
            }
            (_, _, Some(_)) => assert!(casino.act(name, Action::End).refusal.is_some()),
            (_, _, None) => {
                casino.end(name).taken();
                open[table] = None;
                let pays =
                    model.of_round(round).filter(|(_, c)| c.percent == 0 && c.stands()).count();
                let charged = if source == FixedPays::Meter { pays } else { 0 };
                model.log.extend((0..charged).map(|_| Line::FixedPay));
            }
        }
        let hits = casino.replica.history.hits();
        let awards = hits.map(|hit| hit.award().map(|award| award.amount.micros())).collect();
        let books = casino.books("blazing");
        let found = (awards, [books.amount, books.reserve, books.house].map(Money::micros));
        assert_eq!(found, model.recompute(), "after step {index}");
    }
}

proptest! {
    #![proptest_config(super::seeded(192))]

    #[test]
    fn awards_and_meters_equal_those_of_a_model_that_recomputes_from_the_start(
        order in select(Order::ALL),
        cap in select(&[None, Some(SEED), Some(33 * DOLLAR), Some(45 * DOLLAR)][..]),
        source in select(FixedPays::ALL),
        steps in prop::collection::vec((0..3_usize, 0..11_u8, 1..=4_i64), 1..150),
    ) {
        compare(order, cap, source, &steps);
    }
}
