//! Amounts that look like slips of the finger, such as cents typed without their point.

use pitlink_ledger::{Finding, Floor, LinkKind, LinkSpec, MeterSpec, Subject};
use pitlink_rules::Money;
use pitlink_rules::odds::{MeterEconomics, Odds};

use super::hold::odds_terms;

/// A meter outgrows its average so far about once in 20,000 lives.
const FACTOR: u32 = 10;
const OPENING_OVER_SEED: u32 = 100;

/// Of the amounts that `new` would put on a meter or promise, those that are out of all proportion:
/// to what the link takes in, or to what they were in `old`. One that does not change is let be.
pub fn slips(old: Option<&Floor>, new: &Floor) -> Vec<Finding> {
    let mut slips = Vec::new();
    for (index, link) in new.links.iter().enumerate() {
        let odds = Odds::of(&link.paytable, link.game, link.decks).ok();
        let economics = odds.and_then(|odds| odds.economics(&odds_terms(link)).ok());
        let old_link = old.and_then(|old| old.link(&link.name));
        for (place, meter) in link.meters.iter().enumerate() {
            let figures =
                economics.iter().flat_map(|it| &it.meters).find(|it| it.name == meter.name);
            let was = old_link.and_then(|it| it.meter(&meter.name));
            let seed_key = if link.kind == LinkKind::House { "prize" } else { "seed" };
            let doubts = [
                (seed_key, meter.seed, of_seed(link, meter, was, figures)),
                (
                    "opening",
                    meter.opening,
                    was.is_none().then(|| of_opening(meter, figures)).flatten(),
                ),
            ];
            for (key, amount, doubt) in doubts {
                let message = |doubt| {
                    let (meter, link, amount) = (&meter.name, &link.name, amount.dollars());
                    format!(
                        "Meter {meter} of link {link} has `{key}` at {amount}, {doubt}. Check the decimal point."
                    )
                };
                let subject = Subject::Meter { link: index, meter: place };
                slips.extend(doubt.map(|doubt| subject.finding(key, message(doubt))));
            }
        }
    }
    slips
}

fn of_seed(
    link: &LinkSpec,
    meter: &MeterSpec,
    was: Option<&MeterSpec>,
    figures: Option<&MeterEconomics>,
) -> Option<String> {
    match was.map(|it| it.seed) {
        Some(was) if was == meter.seed => return None,
        Some(was) if is_over(meter.seed, FACTOR, was) => {
            return Some(format!("where it was {}", was.dollars()));
        }
        _ => {}
    }
    // A house prize is all that its wagers buy, whereas a seed comes on top of the contributions.
    let (share, words) =
        if link.kind == LinkKind::House { (1, "more than") } else { (2, "over half of") };
    let chance = figures?.whole;
    let cost = i128::from(meter.seed.micros()) * i128::from(chance.ways()) * share;
    (cost > i128::from(link.wager.micros()) * i128::from(chance.deals()))
        .then(|| format!("which is {words} what is wagered between two wins of it"))
}

fn of_opening(meter: &MeterSpec, figures: Option<&MeterEconomics>) -> Option<String> {
    let average = figures.and_then(|it| it.average_jackpot);
    if let Some(average) = average.filter(|it| is_over(meter.opening, FACTOR, *it)) {
        return Some(format!("though it is won at {} on average", average.dollars()));
    }
    is_over(meter.opening, OPENING_OVER_SEED, meter.seed)
        .then(|| format!("though its seed is {}", meter.seed.dollars()))
}

fn is_over(amount: Money, factor: u32, usual: Money) -> bool {
    usual > Money::ZERO && usual.checked_times(factor).is_some_and(|bound| amount >= bound)
}
