//! Before a round is closed to more winners, somebody says that all of them are keyed.

use std::collections::BTreeSet;

use pitlink_ledger::{Answer, Code, FloorAnnex, HitId, HitStatus, Level, Operation, Spot, Verdict};
use pitlink_miniature::ledger::{
    Casino, Expect, FIXED, FULL, NORTH_SUPERVISOR, TENTH, floors, parse,
};

fn spots(text: &str) -> BTreeSet<Spot> {
    text.split_whitespace().map(parse).collect()
}

fn affirm(casino: &mut Casino, hit: HitId, verdict: Verdict, winners: &str) -> Answer {
    let operation = Operation::decision(hit, verdict, Some(spots(winners)));
    casino.swipe("north", NORTH_SUPERVISOR, operation)
}

fn strict() -> Casino {
    let mut casino = Casino::with(floors::add_levels);
    casino.annex(FloorAnnex { affirm_winners: true, ..FloorAnnex::default() }).taken();
    casino
}

#[test]
fn the_first_decision_must_name_just_the_standing_meter_winners() {
    let mut casino = strict();
    casino.start("N1", "1 2 3 4 5 2/2");
    let [left, right] = [("1", FULL), ("5", TENTH)].map(|(at, hand)| casino.key("N1", at, hand));
    casino.key("N1", "2/2", FULL);
    casino.key("N1", "3", FIXED);
    casino.key("N1", "4", FULL);
    casino.withdraw("N1", "4").taken();
    for verdict in [Verdict::Confirm, Verdict::Reject] {
        casino.decide(left, verdict).refused(Code::NotAffirmed);
        for wrong in ["", "1", "1 5", "1 2 5", "1 2/2 3 5", "1 2/2 4 5"] {
            affirm(&mut casino, left, verdict, wrong).refused(Code::NotAffirmed);
        }
    }
    assert_eq!(casino.status(left), HitStatus::Unconfirmed);

    affirm(&mut casino, left, Verdict::Confirm, "1 2/2 5").taken();
    let position = casino.replica.ledger.head().position;
    assert_eq!(casino.replica.annexes[&position].winners, spots("1 2/2 5"));
    casino.confirm(right).taken();
    casino.assert_paid(right, "5000.10");
}

#[test]
fn a_refused_decision_leaves_the_round_open_to_the_winner_who_was_overlooked() {
    let mut casino = strict();
    casino.start("N1", "1 7");
    let left = casino.key("N1", "1", FULL);
    affirm(&mut casino, left, Verdict::Confirm, "1 7").refused(Code::NotAffirmed);
    let right = casino.key("N1", "7", FULL);
    affirm(&mut casino, left, Verdict::Confirm, "1 7").taken();
    casino.confirm(right).taken();
    casino.assert_paid(right, "50000.40");
}

#[test]
fn without_the_control_none_is_needed_but_a_wrong_one_is_still_refused() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 2");
    let [hit, _] = ["1", "2"].map(|seat| casino.key("N1", seat, TENTH));
    affirm(&mut casino, hit, Verdict::Confirm, "1").refused(Code::NotAffirmed);
    casino.confirm(hit).taken();
}

#[test]
fn a_hit_whose_cards_are_gone_takes_none() {
    let mut casino = strict();
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", FULL);
    casino.restore(7).taken();
    casino.all_come_home();
    casino.ask(Operation::Decide { hit, verdict: Verdict::Reject }).taken();
}

#[test]
fn level_0_has_no_affirmation() {
    let hit = HitId(1);
    assert_eq!(Operation::decision(hit, Verdict::Confirm, None).level(), Level::ZERO);
    assert_eq!(Operation::decision(hit, Verdict::Confirm, Some(spots("1"))).level(), Level::ONE);
}
