//! What a pit says of a lost history: it can close the jackpots, and it moves no money.

use pitlink_ledger::{
    Code, Doubt, Epoch, FloorVersion, HitId, Operation, Order, Payment, Position, Recollection,
    Roll, Testimony, Timestamp, Verdict,
};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FULL, NORTH_SUPERVISOR, money, parse};

/// `pit` says that the hit's table was told to pay `amount`, and did.
fn recollect(casino: &mut Casino, pit: &str, hit: HitId, amount: &str) {
    let (hit, amount, handover) = (casino.hit(hit), money(amount), Casino::at_cage());
    let payment =
        Payment { amount, by: parse(EXECUTIVE), at: Timestamp(1), handover, recalled: false };
    let award = Recollection::of(hit.recalled_at(amount));
    let awards = vec![Recollection { payments: vec![payment], ..award }];
    casino.relay(Operation::Recollect { pit: parse(pit), table: hit.table, awards }).taken();
}

fn confirm(casino: &mut Casino, hit: HitId) {
    casino.ask(Operation::Decide { hit, verdict: Verdict::Confirm }).taken();
}

#[test]
fn only_a_tables_own_pit_can_say_that_its_award_was_paid() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    casino.restore(7).taken();
    recollect(&mut casino, "south", hit, "50000.20");
    assert_eq!(casino.replica.ledger.supplement().dues.owed, money("50000.20"));
    recollect(&mut casino, "north", hit, "50000.20");
    assert_eq!(casino.replica.ledger.supplement().dues.paid, money("50000.20"));
}

#[test]
fn another_pit_cannot_set_the_amount_of_a_hit() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.restore(7).taken();
    recollect(&mut casino, "south", hit, "90000");
    assert_eq!(casino.hit(hit).doubt, Some(Doubt::default()));
    recollect(&mut casino, "north", hit, "50000.10");
    casino.ask(Operation::Overrule(parse("south"))).taken();
    confirm(&mut casino, hit);
    casino.assert_paid(hit, "50000.10");
}

#[test]
fn a_pit_is_believed_once_the_floor_gives_it_the_table_again() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.restore(7).taken();
    recollect(&mut casino, "south", hit, "50000.10");
    casino.change_floor(|floor| floor.tables[0].pit = parse("south")).taken();
    confirm(&mut casino, hit);
    casino.assert_paid(hit, "50000.10");
}

#[test]
fn winners_who_split_a_meter_are_booked_with_one_reseed() {
    let play = || {
        let mut casino = Casino::with(|floor| floor.links[0].order = Order::Split);
        casino.start("N1", "1 2");
        let hits = ["1", "2"].map(|seat| casino.key("N1", seat, FULL));
        (casino, hits)
    };
    let ((mut lost, hits), (mut restored, _)) = (play(), play());
    hits.into_iter().for_each(|hit| lost.confirm(hit).taken());
    restored.restore(7).taken();
    for hit in hits {
        lost.assert_paid(hit, "25000.20");
        recollect(&mut restored, "north", hit, "25000.20");
    }
    hits.into_iter().for_each(|hit| confirm(&mut restored, hit));
    assert_eq!(restored.books("blazing"), lost.books("blazing"));
}

/// The pit may have told the truth.
#[test]
fn an_award_that_is_owed_when_a_witness_is_overruled_takes_an_executive() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    let testimony = Testimony {
        pit: parse("north"),
        epoch: casino.replica.ledger.head().epoch,
        position: Position(1_000),
        floor: FloorVersion(0),
        roll: Roll::default(),
        next_epoch: Epoch(7),
    };
    casino.order(Operation::Witness(testimony.clone())).refused(Code::NotPermitted);
    casino.relay(Operation::Witness(testimony)).taken();
    assert!(casino.replica.ledger.head().reconciling);
    casino.ask(Operation::Overrule(parse("north"))).taken();
    assert!(!casino.replica.ledger.head().reconciling);
    casino.pay(NORTH_SUPERVISOR, hit).refused(Code::InDoubt);
    casino.pay(EXECUTIVE, hit).taken();
}
