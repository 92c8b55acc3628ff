//! The order in which one round's hits on a meter are paid.

use pitlink_ledger::{HitId, Order};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH};
use pitlink_rules::Hand;

/// Five seats wager, so the meter stands at $50,001.00 with 20 cents in reserve.
fn round<const N: usize>(order: Order, hits: [(&str, Hand); N]) -> (Casino, [HitId; N]) {
    let mut casino = Casino::with(|floor| floor.links[0].order = order);
    casino.start("N1", "1 2 4 6 7");
    let hits = hits.map(|(spot, hand)| casino.key("N1", spot, hand));
    hits.iter().for_each(|hit| casino.confirm(*hit).taken());
    (casino, hits)
}

#[test]
fn right_to_left_pays_the_highest_seat_first_and_each_next_from_what_is_left() {
    let (casino, [two, four, seven]) =
        round(Order::RightToLeft, [("2", FULL), ("4", TENTH), ("7", TENTH)]);
    casino.assert_paid(seven, "5000.10");
    casino.assert_paid(four, "4500.09");
    casino.assert_paid(two, "40500.81");
    casino.assert_meter("blazing", "2000.20", "0");
}

#[test]
fn left_to_right_pays_the_lowest_seat_first() {
    let (casino, [seven, four, two]) =
        round(Order::LeftToRight, [("7", TENTH), ("4", TENTH), ("2", FULL)]);
    casino.assert_paid(two, "50001");
    casino.assert_paid(four, "200.02");
    casino.assert_paid(seven, "180.01");
    casino.assert_meter("blazing", "1620.17", "0");
}

#[test]
fn a_second_full_winner_gets_the_reseeded_meter() {
    let (casino, [one, six]) = round(Order::RightToLeft, [("1", FULL), ("6", FULL)]);
    casino.assert_paid(six, "50001");
    casino.assert_paid(one, "2000.20");
    casino.assert_meter("blazing", "2000", "0");
}

#[test]
fn split_pays_smaller_shares_first_and_equal_shares_divide_one_award() {
    let hits = [("7", FULL), ("6", FULL), ("4", FULL), ("2", TENTH), ("1", TENTH)];
    let (casino, hits) = round(Order::Split, hits);
    hits[3..].iter().for_each(|hit| casino.assert_paid(*hit, "2500.05"));
    hits[..3].iter().for_each(|hit| casino.assert_paid(*hit, "15000.30"));
    casino.assert_meter("blazing", "2000.20", "0");
}

#[test]
fn cents_that_do_not_divide_stay_on_the_meter() {
    let mut casino = Casino::with(|floor| floor.links[0].order = Order::Split);
    casino.start("N1", "1 2 3");
    let hits = ["1", "2", "3"].map(|spot| casino.key("N1", spot, FULL));
    hits.iter().for_each(|hit| casino.confirm(*hit).taken());
    hits.iter().for_each(|hit| casino.assert_paid(*hit, "16666.86"));
    casino.assert_meter("blazing", "2000.14", "0");
}
