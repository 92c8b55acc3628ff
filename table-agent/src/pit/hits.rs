//! Where each of a table's hits stands.
//!
//! A meter pay has an amount only when the cluster's view says that it is payable. A fixed pay has
//! one as soon as it is keyed: the tray pays on through an outage.

use std::cmp::Reverse;

use pitlink_ledger::{
    FormerTerms, Hit, HitStatus, LinkKind, LinkName, LinkSpec, Order, Round, RoundNumber,
    Timestamp, WinFlags, Working,
};
use pitlink_rules::{MeterName, Money, Pay, Rate};

use super::Pit;
use super::fold::{Folded, Keyed};
use super::table::Table;
use crate::api::{Arithmetic, DoubtState, HitState, Obstacle};

pub(super) struct Hits {
    pub of_round: Vec<HitState>,
    pub unsettled: Vec<HitState>,
    pub awards: Vec<HitState>,
}

/// A hit, and the payout order of its link if it stands in a queue.
type Claim = (HitState, Option<Order>);

impl Pit {
    pub(super) fn hits(&self, table: &Table, folded: &Folded, now: Timestamp) -> Hits {
        let known = table.view.iter().flat_map(|view| &view.hits);
        let shown = folded.round.as_ref().map(|round| round.id);
        let delivered = table.view.as_ref().and_then(|view| Some(view.round.as_ref()?.id));
        let number = shown.filter(|_| shown == delivered).map(|id| id.number);
        let (of_round, earlier): (Vec<_>, Vec<_>) =
            known.partition(|hit| Some(hit.round) == number);

        let claim = |hit: &Hit| self.known_claim(table, folded, hit);
        let mut claims: Vec<_> = of_round.into_iter().map(claim).collect();
        if let Some(round) = &folded.round {
            claims.extend(folded.keyed.iter().map(|new| self.keyed_claim(table, round, new, now)));
        }
        let unsettled = earlier.into_iter().filter(|hit| !hit.is_settled());
        let owed =
            table.spec.iter().filter_map(|spec| self.dues(&spec.name)).flat_map(|it| &it.owed);
        let forgotten = |hit: &&Hit| table.memo.awards.iter().all(|known| known.id != hit.id);
        let older = owed.filter(|hit| hit.share().is_some()).filter(forgotten);
        let mut awards: Vec<_> = older.chain(&table.memo.awards).collect();
        awards.sort_by_key(|hit| hit.award().map(|award| award.position));
        Hits {
            of_round: in_payout_order(&claims),
            unsettled: in_payout_order(&unsettled.map(claim).collect::<Vec<_>>()),
            awards: in_payout_order(&awards.into_iter().map(claim).collect::<Vec<_>>()),
        }
    }

    pub(super) fn settled_hit(&self, table: &Table, hit: &Hit) -> HitState {
        self.known_claim(table, &Folded::default(), hit).0
    }

    /// Those of a round that was dealt before a floor changed its link's order or prize.
    pub(super) fn former_terms(
        &self,
        table: &Table,
        link: &LinkName,
        round: RoundNumber,
    ) -> Option<&FormerTerms> {
        FormerTerms::of(&self.dues(&table.spec.as_ref()?.name)?.terms, link, round)
    }

    fn order(&self, table: &Table, link: &LinkSpec, round: RoundNumber) -> Order {
        self.former_terms(table, &link.name, round).map_or(link.order, |terms| terms.order)
    }

    fn known_claim(&self, table: &Table, folded: &Folded, hit: &Hit) -> Claim {
        let undelivered = folded.withdrawn.contains(&hit.id);
        let status = if undelivered { HitStatus::Withdrawn } else { hit.status() };
        let booked = hit.award().filter(|_| status == HitStatus::Payable);
        let award = booked.filter(|_| hit.doubt.is_none());
        let wait = table.view.iter().flat_map(|view| &view.waits).find(|wait| wait.hit == hit.id);
        let (meter, share) = share_of(&hit.pay);
        let state = HitState {
            id: Some(hit.id),
            round: hit.round,
            seat: hit.spot.seat,
            sensor: hit.spot.sensor,
            link: Some(hit.link.clone()),
            wager: Some(hit.wager),
            hand: hit.hand,
            cards: hit.cards.clone(),
            meter,
            share,
            status,
            amount: award.map(|award| award.amount),
            doubt: hit.doubt.map(|doubt| DoubtState {
                paid: doubt.paid,
                booked: booked.map(|award| award.amount),
            }),
            flags: self.flags(award.map(|award| award.amount), Some(hit.wager)),
            arithmetic: award.and_then(|award| award.working).map(arithmetic),
            paid_at: award.map(|award| award.at),
            shortfall: award.map(|award| award.shortfall).filter(|short| *short > Money::ZERO),
            order: None,
            waits_for: wait.map(|wait| Obstacle {
                table: wait.table.clone(),
                seat: wait.spot.seat,
                sensor: wait.spot.sensor,
            }),
            undelivered,
            keyed_at: hit.keyed_at,
            offline_seconds: hit.offline.map(|lasted| lasted.as_secs()),
            decided_by: hit.decision.as_ref().map(|decision| decision.by.clone()),
            missed: hit.missed,
        };
        let queued = hit.kind == LinkKind::Progressive && !hit.missed;
        (
            state,
            self.link(&hit.link).filter(|_| queued).map(|link| self.order(table, link, hit.round)),
        )
    }

    fn keyed_claim(&self, table: &Table, round: &Round, keyed: &Keyed, now: Timestamp) -> Claim {
        let Keyed { slot, keying, mark, withdrawn } = keyed;
        let link = self.link_played(round, mark.spot).ok();
        let (status, amount) = match mark.pay {
            _ if *withdrawn => (HitStatus::Withdrawn, None),
            Pay::Fixed(times) => {
                (HitStatus::Payable, link.and_then(|link| link.wager.checked_times(times)))
            }
            Pay::Share { .. } => (HitStatus::Unconfirmed, None),
        };
        let (meter, share) = share_of(&mark.pay);
        let delay_seconds = table.delay(*slot).map(|lasted| lasted.as_secs());
        let state = HitState {
            id: None,
            round: round.id.number,
            seat: mark.spot.seat,
            sensor: mark.spot.sensor,
            link: link.map(|link| link.name.clone()),
            wager: link.map(|link| link.wager),
            hand: mark.hand,
            cards: keying.cards.clone(),
            meter,
            share,
            status,
            amount,
            doubt: None,
            flags: self.flags(amount, link.map(|link| link.wager)),
            arithmetic: None,
            paid_at: None,
            shortfall: None,
            order: None,
            waits_for: None,
            undelivered: true,
            keyed_at: keying.keyed_at,
            offline_seconds: self.offline_seconds(now).max(delay_seconds),
            decided_by: None,
            missed: false,
        };
        let queued = link.filter(|link| link.kind == LinkKind::Progressive);
        (state, queued.map(|link| self.order(table, link, round.id.number)))
    }

    pub(super) fn flags(&self, win: Option<Money>, wager: Option<Money>) -> WinFlags {
        match (&self.floor, win, wager) {
            (Some(known), Some(win), Some(wager)) => known.floor.controls.flags(win, wager),
            _ => WinFlags::default(),
        }
    }
}

fn arithmetic(working: Working) -> Arithmetic {
    Arithmetic {
        before: working.before.floor_to_cent(),
        share: working.share,
        winners: working.winners,
        seed: working.seed.floor_to_cent(),
        released: working.released.floor_to_cent(),
        after: working.after.floor_to_cent(),
    }
}

fn share_of(pay: &Pay) -> (Option<MeterName>, Option<Rate>) {
    match pay {
        Pay::Fixed(_) => (None, None),
        Pay::Share { meter, share } => (Some(meter.clone()), Some(*share)),
    }
}

/// Numbers the hits that are paid together. The list keeps its own order.
fn in_payout_order(claims: &[Claim]) -> Vec<HitState> {
    let queued = |(hit, order): &Claim| {
        let gone = [HitStatus::Withdrawn, HitStatus::Rejected, HitStatus::Voided];
        order.filter(|_| hit.meter.is_some() && !gone.contains(&hit.status))
    };
    let numbered = claims.iter().map(|claim @ (hit, _)| {
        let order = queued(claim).map(|order| {
            let ahead = claims.iter().filter(|rival @ (other, _)| {
                (other.round, other.sensor, &other.meter) == (hit.round, hit.sensor, &hit.meter)
                    && queued(rival).is_some()
                    && is_paid_before(other, hit, order)
            });
            ahead.fold(1, |turn, _| turn + 1)
        });
        HitState { order, ..hit.clone() }
    });
    numbered.collect()
}

fn is_paid_before(one: &HitState, other: &HitState, order: Order) -> bool {
    match order {
        Order::RightToLeft => one.seat > other.seat,
        Order::LeftToRight => one.seat < other.seat,
        Order::Split => (one.share, Reverse(one.seat)) < (other.share, Reverse(other.seat)),
    }
}
