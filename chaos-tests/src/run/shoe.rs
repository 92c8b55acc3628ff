//! A round's wagers and cards, which are the same for whoever asks, and at every try.

use rand::prelude::*;

use crate::chance::chance;
use crate::history::{Round, Spot};
use crate::rig::Rig;

/// The spots with a wager, in ascending order, and the chance for the rest of the round.
pub fn wagers(rig: &Rig, round: &Round) -> (Vec<Spot>, StdRng) {
    let mut shoe = chance(rig.setup.seed, (&round.table, round.number));
    let table = rig.terms.tables.get(&round.table);
    let (seats, sensors) = table.map_or((1, 1), |table| (table.seats, table.links.len()));
    let all =
        (1..=seats).flat_map(|seat| (1..).take(sensors).map(move |sensor| Spot { seat, sensor }));
    let count = shoe.random_range(3..=12);
    let mut spots = all.choose_multiple(&mut shoe, count);
    spots.sort();
    (spots, shoe)
}

/// One of the round's spots, and a hand that wins a share of a meter there.
pub fn any_winner(rig: &Rig, round: &Round, whim: &mut StdRng) -> Option<(Spot, String)> {
    let spot = *wagers(rig, round).0.choose(whim)?;
    let hand = rig.terms.link_at(&round.table, spot)?.1.shares.keys().choose(whim)?;
    Some((spot, hand.clone()))
}
