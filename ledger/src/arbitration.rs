//! Who is paid first, and from how much.
//!
//! **Within a round**, the player farthest to the dealer's right is paid first, and each next
//! winner gets a share of what is then left. Seat 1 is at the dealer's left, so that is the highest
//! seat first. The order of keying and confirming plays no part.
//!
//! **Between tables**, the log decides. Each meter has one queue, and a hit takes a place in it
//! when it commits. A round's hits are all paid at the earliest of their places, from the meter as
//! it stood *there*:
//!
//! ```text
//! log:    wagers   N1 seat 3   wagers   S1 seat 5   N1 seat 6   wagers
//! paid:   ──────▶  seat 6, then seat 3 ──────────▶  S1 seat 5   ──────▶ the meter
//! ```
//!
//! So wagers made during a long verification belong to the next winner, and a quick supervisor
//! wins nothing. A hit that is withdrawn or rejected gives its place up, so a false hit cannot hold
//! one for its table.
//!
//! **An amount is named only when nothing can change it**: when every hit ahead is paid or gone,
//! and all of the round's own hits on the meter are decided. The first decision closes those hits,
//! so no further winner can slip in ahead of one who was promised an amount.
//!
//! This module leaves out who may decide a hit, house prizes, which have no queue, and the links on
//! which the time of keying decides in place of the log: see [`crate::first_keyed`].

use std::cmp::Reverse;
use std::collections::BTreeMap;

use pitlink_rules::{Money, Rate};

use crate::{Books, Hit, HitId, HitState, Meter, Order, Place, Working, faults};

/// One winner's award, and the books at the first place once it is paid.
pub(crate) struct Payment {
    pub hit: HitId,
    pub amount: Money,
    pub shortfall: Money,
    pub working: Working,
    pub books: Books,
}

type Hits = BTreeMap<HitId, Hit>;

/// The hits that are paid at the first place of the queue.
fn front<'a>(meter: &Meter, hits: &'a Hits) -> Vec<&'a Hit> {
    let queued = || meter.places().iter().filter_map(|place| hits.get(&place.hit));
    let Some(first) = queued().next() else { return Vec::new() };
    queued().filter(|hit| hit.party() == first.party()).collect()
}

/// The awards that can be named now, in the order of payment. Empty while the queue must wait.
pub(crate) fn due(meter: &Meter, order_of: impl Fn(&Hit) -> Order, hits: &Hits) -> Vec<Payment> {
    let winners = front(meter, hits);
    let (Some(queue), Some(order)) = (&meter.queue, winners.first().copied().map(order_of)) else {
        return Vec::new();
    };
    if winners.iter().any(|hit| hit.state == HitState::Unconfirmed) {
        return Vec::new();
    }
    let place = &queue.places[0];
    let mut payments = pay(&winners, order, place, queue.head);
    for payment in &mut payments {
        let Some(shown) = hits.get(&payment.hit).and_then(|hit| hit.shown) else { continue };
        let books = Books { amount: shown.amount, reserve: shown.reserve, ..Books::default() };
        let hoped = pay(&winners, order, place, books).into_iter().find(|p| p.hit == payment.hit);
        payment.shortfall = hoped.map_or(Money::ZERO, |hoped| hoped.amount - payment.amount);
        payment.shortfall = payment.shortfall.max(Money::ZERO);
    }
    payments
}

/// An award whose amount was named in a history that the books have lost. Wherever its hit now stands,
/// it comes off the head of the queue, so that nobody else is paid from that money.
pub(crate) fn recalled(meter: &Meter, hit: &Hit, amount: Money, reseeds: bool) -> Option<Payment> {
    let place = meter.places().iter().find(|place| place.hit == hit.id)?;
    let mut books = meter.queue.as_ref()?.head;
    let before = books.amount;
    books.amount -= amount;
    books.awards += amount;
    let (seed, released) = if reseeds { reseed(&mut books, place) } else { Default::default() };
    let borrowed = (-books.amount).clamp(Money::ZERO, books.reserve);
    books.amount += borrowed;
    books.reserve -= borrowed;
    books.cover_to(Some(Money::ZERO));
    let (share, after) = (hit.share()?.1, books.amount);
    let working = Working { place: hit.id, before, share, winners: 1, seed, released, after };
    Some(Payment { hit: hit.id, amount, shortfall: Money::ZERO, working, books })
}

/// The undecided hit that a waiting hit is held up by: one of its own round's, if there is one.
pub(crate) fn obstacle<'a>(meter: &Meter, waiting: &Hit, hits: &'a Hits) -> Option<&'a Hit> {
    let queued = meter.places().iter().filter_map(|place| hits.get(&place.hit));
    let own = queued.filter(|hit| hit.party() == waiting.party());
    own.chain(front(meter, hits)).find(|hit| hit.state == HitState::Unconfirmed)
}

/// What the meter would show if every hit in its queue were confirmed.
pub(crate) fn remainder(meter: &Meter, order_of: impl Fn(&Hit) -> Order, hits: &Hits) -> Money {
    let Some(queue) = &meter.queue else { return meter.books.amount };
    let queued = || queue.places.iter().filter_map(|place| Some((place, hits.get(&place.hit)?)));
    let mut unpaid: BTreeMap<_, Vec<&Hit>> = BTreeMap::new();
    queued().for_each(|(_, hit)| unpaid.entry(hit.party()).or_default().push(hit));

    let mut books = queue.head;
    for (place, hit) in queued() {
        let winners = unpaid.remove(&hit.party()).unwrap_or_default();
        books = pay(&winners, order_of(hit), place, books).pop().map_or(books, |last| last.books);
        place.replay(&mut books);
    }
    books.amount
}

/// Pays one round's winners from `books`.
fn pay(winners: &[&Hit], order: Order, place: &Place, mut books: Books) -> Vec<Payment> {
    let mut claims: Vec<_> =
        winners.iter().filter_map(|hit| Some((hit.share()?.1, hit.spot, hit.id))).collect();
    match order {
        _ if faults::planted("keying-order") => {}
        Order::RightToLeft => claims.sort_by_key(|(_, spot, _)| Reverse(*spot)),
        Order::LeftToRight => claims.sort_by_key(|(_, spot, _)| *spot),
        Order::Split => claims.sort_by_key(|(share, spot, _)| (*share, Reverse(*spot))),
    }

    let mut payments = Vec::new();
    for sharers in claims.chunk_by(|a, b| order == Order::Split && a.0 == b.0) {
        let (share, before) = (sharers[0].0, books.amount);
        let winners = u32::try_from(sharers.len()).unwrap_or(u32::MAX);
        let amount = before.share(share).divided_among(winners);
        for (paid, &(_, _, hit)) in (1..).zip(sharers) {
            books.amount -= amount;
            books.awards += amount;
            let emptied = share == Rate::WHOLE && paid == winners;
            let (seed, released) =
                if emptied { reseed(&mut books, place) } else { (Money::ZERO, Money::ZERO) };
            let after = books.amount;
            let working =
                Working { place: place.hit, before, share, winners, seed, released, after };
            payments.push(Payment { hit, amount, shortfall: Money::ZERO, working, books });
        }
    }
    payments
}

/// Adds the seed and moves the reserve onto the meter, up to the cap. Returns both.
fn reseed(books: &mut Books, place: &Place) -> (Money, Money) {
    let reserve = std::mem::take(&mut books.reserve);
    books.seeds += place.seed;
    books.amount += place.seed + reserve;
    books.spill_over(place.cap);
    (place.seed, (reserve - books.reserve).max(Money::ZERO))
}
