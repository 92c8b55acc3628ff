//! A fixed pay's hit, put together from the journal alone.

use pitlink_ledger::{Action, Award, Decision, Entry, Fact, Hit, HitState, Operation, TrayPay};
use pitlink_rules::{Money, Pay};

/// The hit as `entry` made it. `None` if that entry keys none.
pub(crate) fn hit(entry: &Entry, pay: &TrayPay) -> Option<Hit> {
    let (position, at) = (entry.position, entry.at);
    let (table, round, spot, hand, cards, keyed_at, offline, decision) = match &entry.fact {
        Fact::Event(fact) => {
            let (event, Action::Hit(it)) = (&fact.event, &fact.event.action) else { return None };
            let (table, round) = (&event.id.table, event.round.number);
            (table, round, it.spot, it.hand, &it.cards, it.keyed_at, fact.offline, None)
        }
        Fact::Request(fact) => {
            let Operation::MissedHit { table, round, spot, hand, cards } = &fact.operation else {
                return None;
            };
            let decision = Decision { by: fact.staff.clone()?, at };
            (table, *round, *spot, *hand, cards, at, None, Some(decision))
        }
        Fact::Award(_) | Fact::Readings(_) => return None,
    };
    let (amount, shortfall, topped_up) = (pay.amount, Money::ZERO, Money::ZERO);
    let award =
        Award { amount, position, at, working: None, charged_to: None, shortfall, topped_up };
    Some(Hit {
        id: entry.hit?,
        table: table.clone(),
        site: entry.site.clone()?,
        round,
        spot,
        link: pay.link.clone(),
        kind: pay.kind,
        wager: pay.wager,
        hand,
        pay: Pay::Fixed(pay.times),
        cards: cards.clone(),
        state: HitState::Payable(award),
        keyed_at,
        recorded_at: at,
        offline,
        shown: None,
        missed: decision.is_some(),
        doubt: None,
        decision,
        version: position,
    })
}
