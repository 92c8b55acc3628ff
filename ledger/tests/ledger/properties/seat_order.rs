//! Keying and confirming in any order pays the same.

use pitlink_ledger::{Books, Order, Verdict};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH};
use pitlink_rules::Money;
use proptest::prelude::*;
use proptest::sample::select;

const SEATS: [usize; 6] = [0, 1, 2, 3, 4, 5];

/// Each seat's award, and the books. A seat's claim is whether it is for 100%, and its verdict.
fn play(
    order: Order,
    claims: &[(bool, Verdict)],
    keying: &[usize],
    deciding: &[usize],
) -> (Vec<Option<Money>>, Books) {
    let mut casino = Casino::with(|floor| floor.links[0].order = order);
    casino.start("N1", "1 2 3 4 5 6");
    let mut hits = SEATS.map(|_| Default::default());
    for &seat in keying {
        let hand = if claims[seat].0 { FULL } else { TENTH };
        hits[seat] = casino.key("N1", &(seat + 1).to_string(), hand);
    }
    for &seat in deciding {
        casino.play("S1", "1");
        casino.decide(hits[seat], claims[seat].1).taken();
    }
    let awards = hits.map(|hit| casino.hit(hit).award().map(|award| award.amount));
    (awards.to_vec(), casino.books("blazing"))
}

proptest! {
    #![proptest_config(super::seeded(64))]

    #[test]
    fn the_order_of_keying_and_deciding_changes_no_award(
        order in select(Order::ALL),
        claims in prop::array::uniform6((any::<bool>(), select(Verdict::ALL))),
        keying in Just(SEATS.to_vec()).prop_shuffle(),
        deciding in Just(SEATS.to_vec()).prop_shuffle(),
    ) {
        let shuffled = play(order, &claims, &keying, &deciding);
        prop_assert_eq!(shuffled, play(order, &claims, &SEATS, &SEATS));
    }
}
