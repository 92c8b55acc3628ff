//! What a pit says of a lost history: it can close the jackpots, and it moves no money.

use pitlink_ledger::{
    Action, Code, Doubt, Epoch, FloorVersion, Hit, HitId, Miskeying, Operation, Order, OutboxId,
    Payment, Position, Recall, Recollection, Roll, RoundNumber, Testimony, Timestamp, Verdict,
};
use pitlink_miniature::ledger::floors::link;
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

/// The north says that N1 was told to pay seat 1 of a round from `blazing`.
fn claim(casino: &mut Casino, round: u64, amount: &str) {
    let (round, amount) = (RoundNumber(round), money(amount));
    let award = Recollection::of(Recall { round, spot: parse("1"), hand: FULL, amount });
    let awards =
        vec![Recollection { link: Some(parse("blazing")), keyed_at: Some(Timestamp(5)), ..award }];
    casino.relay(Operation::Recollect { pit: parse("north"), table: parse("N1"), awards }).taken();
}

fn testimony(casino: &Casino) -> Testimony {
    Testimony {
        pit: parse("north"),
        epoch: casino.replica.ledger.head().epoch,
        position: Position(1_000),
        floor: FloorVersion(0),
        roll: Roll::default(),
        next_epoch: Epoch(7),
        outbox: OutboxId(1),
    }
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
    let testimony = testimony(&casino);
    casino.order(Operation::Witness(testimony.clone())).refused(Code::NotPermitted);
    casino.relay(Operation::Witness(testimony)).taken();
    assert!(casino.replica.ledger.head().reconciling);
    casino.ask(Operation::Overrule(parse("north"))).taken();
    assert!(!casino.replica.ledger.head().reconciling);
    casino.pay(NORTH_SUPERVISOR, hit).refused(Code::InDoubt);
    casino.pay(EXECUTIVE, hit).taken();
}

#[test]
fn the_house_covers_nothing_that_wagers_sent_later_have_paid_for() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.change_floor(|floor| floor.links[0].meters[0].seed = money("0")).taken();
    casino.start("N2", "1");
    let second = casino.key("N2", "1", FULL);
    casino.restore(7).taken();
    recollect(&mut casino, "north", second, "50001");
    let decide = Operation::Decide { hit: second, verdict: Verdict::Confirm };
    assert!(casino.ask(decide).refused(Code::InDoubt).contains("south"));

    casino.play("S1", "1 2 3");
    casino.all_come_home();
    confirm(&mut casino, second);
    casino.ask(Operation::Decide { hit, verdict: Verdict::Reject }).taken();
    let books = casino.books("blazing");
    assert_eq!((books.house, books.held()), (money("0"), money("0.20")));
}

#[test]
fn an_award_that_was_entered_again_after_its_back_out_is_claimed() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    casino.back_out(hit).taken();
    casino.restore(7).taken();
    claim(&mut casino, 1, "50000.20");
    casino.all_come_home();
    casino.ask(Operation::Reopen).refused(Code::InDoubt);
    casino.missed_hit("N1", 1, "1", FULL).taken();
    casino.assert_meter("blazing", "2000.04", "0");
    casino.ask(Operation::Reopen).taken();
}

#[test]
fn a_claim_is_booked_once_and_on_the_link_that_paid_it() {
    let mut casino = Casino::with(|floor| floor.links.push(link("other")));
    casino.play("N1", "1");
    casino.restore(7).taken();
    casino.change_floor(|floor| floor.tables[0].sensors = vec![parse("other")]).taken();
    // As a table remembers it that has seen it booked after an earlier restore.
    claim(&mut casino, 1_000_000_000_001, "50000.20");
    claim(&mut casino, 1, "50000.20");
    casino.missed_hit("N1", 1, "1", FULL).taken();
    casino.all_come_home();
    casino.ask(Operation::Reopen).taken();
    casino.missed_hit("N1", 1, "1", FULL).refused(Code::HitStanding);
    casino.assert_meter("blazing", "2000.04", "0");
    casino.assert_meter("other", "50000", "0");
}

#[test]
fn a_pit_that_only_a_witness_knows_of_is_awaited() {
    let mut casino = Casino::usual();
    let roll = Roll { pits: ["north", "east"].map(parse).into(), ..Roll::default() };
    casino.relay(Operation::Witness(Testimony { roll, ..testimony(&casino) })).taken();
    casino.all_come_home();
    assert!(casino.ask(Operation::Reopen).refused(Code::InDoubt).contains("east"));
    casino.ask(Operation::WriteOff(parse("east"))).taken();
    casino.ask(Operation::Reopen).taken();
}

/// The north says that N1 was told to pay `amount` at a seat for this keying, and did.
fn recollect_keying(casino: &mut Casino, hit: &Hit, seat: &str, amount: &str) {
    let (spot, amount, handover) = (parse(seat), money(amount), Casino::at_cage());
    let payment =
        Payment { amount, by: parse(EXECUTIVE), at: Timestamp(1), handover, recalled: false };
    let awards = vec![Recollection {
        link: Some(hit.link.clone()),
        keyed_at: Some(hit.keyed_at),
        payments: vec![payment],
        miskeyed: (spot != hit.spot).then_some(Miskeying { spot: hit.spot, hand: hit.hand }),
        ..Recollection::of(Recall { spot, ..hit.recalled_at(amount) })
    }];
    casino.relay(Operation::Recollect { pit: parse("north"), table: parse("N1"), awards }).taken();
}

/// The award in the books that each open claim names.
fn claimed(casino: &Casino) -> Vec<Option<HitId>> {
    let hold = casino.replica.ledger.supplement().hold.iter();
    hold.flat_map(|hold| &hold.claims).map(|claim| claim.booked).collect()
}

fn missed(hit: &Hit, seat: &str) -> Operation {
    let (table, round, spot) = (hit.table.clone(), hit.round, parse(seat));
    Operation::MissedHit { table, round, spot, hand: FULL, cards: Vec::new() }
}

#[test]
fn a_hand_that_was_amended_in_the_lost_history_is_not_booked_beside_its_first_keying() {
    let mut casino = Casino::usual();
    let id = casino.win("N1", FULL);
    let hit = casino.hit(id);
    casino.relay(Operation::Witness(testimony(&casino))).taken();
    recollect_keying(&mut casino, &hit, "2", "50000.20");
    casino.ask(missed(&hit, "2")).refused(Code::InDoubt);
    casino.ask(Operation::BackOut { hit: id }).taken();
    casino.ask(missed(&hit, "2")).taken();
    let dues = casino.replica.ledger.supplement().dues;
    assert_eq!((dues.owed, dues.paid, claimed(&casino)), (money("0"), money("50000.20"), vec![]));
}

#[test]
fn of_two_claims_for_one_hand_only_one_can_stand() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let id = casino.key("N1", "1", FULL);
    let hit = casino.hit(id);
    casino.restore(7).taken();
    recollect_keying(&mut casino, &hit, "1", "2000.04");
    recollect_keying(&mut casino, &hit, "1", "50000.20");
    confirm(&mut casino, id);
    assert_eq!(claimed(&casino), [Some(id)]);
    casino.ask(missed(&hit, "1")).refused(Code::InDoubt);
}

#[test]
fn a_hand_that_the_books_awarded_otherwise_is_backed_out_before_its_claim_is_booked() {
    let mut casino = Casino::usual();
    let id = casino.win("N1", FULL);
    let hit = casino.hit(id);
    casino.relay(Operation::Witness(testimony(&casino))).taken();
    recollect_keying(&mut casino, &hit, "1", "2000.04");
    casino.ask(missed(&hit, "1")).refused(Code::InDoubt);
    assert_eq!(claimed(&casino), [Some(id)]);

    casino.ask(Operation::BackOut { hit: id }).taken();
    assert_eq!(claimed(&casino), [None]);
    casino.ask(missed(&hit, "1")).taken();
    for amount in ["2000.04", "50000.20"] {
        recollect_keying(&mut casino, &hit, "1", amount);
    }
    assert_eq!(claimed(&casino), []);
    assert_eq!(casino.replica.ledger.supplement().dues.owed_back, money("50000.20"));
    let dues = casino.replica.ledger.supplement().dues;
    assert_eq!((dues.owed, dues.paid), (money("0"), money("2000.04")));
}

#[test]
fn an_award_made_while_its_pit_was_written_off_does_not_stand_for_another_amount() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let id = casino.key("N1", "1", FULL);
    let hit = casino.hit(id);
    casino.restore(7).taken();
    for pit in ["north", "south"] {
        casino.ask(Operation::WriteOff(parse(pit))).taken();
    }
    confirm(&mut casino, id);
    casino.assert_paid(id, "50000.20");
    casino.act("N1", Action::Recall(hit.recalled_at(money("48000")))).refused(Code::AwardLost);
    assert_eq!(claimed(&casino), [Some(id)]);
    casino.ask(Operation::BackOut { hit: id }).taken();
    assert_eq!(claimed(&casino), [None]);
}

#[test]
fn the_house_covers_no_claim_while_a_back_out_would_refill_the_meter() {
    let mut casino = Casino::usual();
    let id = casino.win("N1", FULL);
    let hit = casino.hit(id);
    casino.restore(7).taken();
    recollect_keying(&mut casino, &hit, "1", "2000.04");
    claim(&mut casino, 9, "50000.20");
    for pit in ["north", "south"] {
        casino.ask(Operation::WriteOff(parse(pit))).taken();
    }
    let other = missed(&Hit { round: RoundNumber(9), ..hit.clone() }, "1");
    assert!(casino.ask(other.clone()).refused(Code::InDoubt).contains("is backed out"));
    for operation in [Operation::BackOut { hit: id }, other, missed(&hit, "1")] {
        casino.ask(operation).taken();
    }
    // The second jackpot took its seed and the reserve.
    casino.assert_meter("blazing/main", "2000", "0");
}
