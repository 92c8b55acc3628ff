//! Whose card may do what, and from where.

use pitlink_ledger::{
    Adjustment, AdjustmentKind, Code, Fact, HitId, Operation, Rank, Request, RoundNumber, Verdict,
};
use pitlink_miniature::ledger::{
    Casino, EXECUTIVE, Expect, FIXED, FULL, NORTH_SUPERVISOR, SOUTH_EXECUTIVE, SOUTH_SUPERVISOR,
    TENTH, money, parse, path,
};
use pitlink_rules::Hand;

/// A hit at N1, on a meter that shows $50,000.20.
fn keyed(hand: Hand, executive_from: Option<&str>) -> (Casino, Operation) {
    let mut casino = Casino::with(|f| f.links[0].executive_from = executive_from.map(money));
    casino.start("N1", "1");
    let hit = casino.key("N1", "1", hand);
    (casino, Operation::Decide { hit, verdict: Verdict::Confirm })
}

#[test]
fn a_supervisor_decides_at_the_tables_own_console_with_a_card_of_that_site() {
    let (mut casino, confirm) = keyed(FULL, None);
    casino.swipe("north", "stranger", confirm.clone()).refused(Code::CardUnknown);
    casino.swipe("north", SOUTH_SUPERVISOR, confirm.clone()).refused(Code::WrongSite);
    casino.swipe("south", NORTH_SUPERVISOR, confirm.clone()).refused(Code::WrongPit);
    casino.ask_as(NORTH_SUPERVISOR, confirm.clone()).refused(Code::ExecutiveNeeded);
    casino.swipe("north", NORTH_SUPERVISOR, confirm).taken();
    assert_eq!(casino.hit(HitId(1)).decision.unwrap().by.as_str(), NORTH_SUPERVISOR);
}

#[test]
fn a_share_that_reaches_executive_from_takes_an_executives_card() {
    let (mut casino, confirm) = keyed(TENTH, Some("5000.03"));
    casino.swipe("north", NORTH_SUPERVISOR, confirm).taken();

    let (mut casino, confirm) = keyed(TENTH, Some("5000.02"));
    casino.confirm(HitId(1)).refused(Code::ExecutiveNeeded);
    casino.reject(HitId(1)).refused(Code::ExecutiveNeeded);
    let void = Operation::Void { table: parse("N1"), round: RoundNumber(1) };
    casino.swipe("north", NORTH_SUPERVISOR, void).refused(Code::ExecutiveNeeded);
    casino.swipe("north", SOUTH_EXECUTIVE, confirm).taken();
}

/// The journal's hash covers the refusal, so every version must choose the same one.
#[test]
fn a_void_is_refused_for_an_award_then_for_a_doubt_and_only_then_for_the_card() {
    let void = Operation::Void { table: parse("N1"), round: RoundNumber(1) };
    let (mut casino, _) = keyed(FULL, Some("1"));
    casino.restore(7).taken();
    casino.swipe("north", NORTH_SUPERVISOR, void.clone()).refused(Code::InDoubt);
    casino.ask(void.clone()).refused(Code::InDoubt);

    let mut casino = Casino::with(|floor| floor.links[0].executive_from = Some(money("1")));
    casino.start("N1", "1 2");
    casino.key("N1", "1", FULL);
    casino.key("N1", "2", FIXED);
    casino.swipe("north", NORTH_SUPERVISOR, void.clone()).refused(Code::RoundHasAward);
    casino.withdraw("N1", "2").taken();
    casino.ask_as(NORTH_SUPERVISOR, void.clone()).refused(Code::ExecutiveNeeded);
    casino.swipe("north", EXECUTIVE, void).taken();
}

#[test]
fn a_supervisor_voids_the_rounds_of_their_own_site() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let void = Operation::Void { table: parse("N1"), round: RoundNumber(1) };
    casino.swipe("north", SOUTH_SUPERVISOR, void.clone()).refused(Code::WrongSite);
    casino.swipe("north", NORTH_SUPERVISOR, void).taken();
}

#[test]
fn corrections_take_an_operators_terminal_an_executive_of_the_site_and_a_reason() {
    let mut casino = Casino::with(|floor| floor.tables.truncate(2));
    let hit = casino.win("N1", FULL);
    let (meter, amount, reserve) = (path("blazing"), money("1"), money("0"));
    let (table, round, spot) = (parse("N1"), RoundNumber(1), parse("1"));
    for operation in [
        Operation::BackOut { hit },
        Operation::TopUp { hit, amount: None },
        Operation::MissedHit { table, round, spot, hand: FULL, cards: Vec::new() },
        Operation::Transfer { from: meter.clone(), to: path("next"), amount, reserve },
        Operation::ReleaseSuspense { to: Some(meter.clone()), amount },
        Operation::Adjust(Adjustment { meter, kind: AdjustmentKind::Increase, amount, reserve }),
        Operation::CloseLink { link: parse("blazing"), successor: None },
    ] {
        casino.swipe("north", EXECUTIVE, operation.clone()).refused(Code::NotPermitted);
        casino.ask_as(NORTH_SUPERVISOR, operation.clone()).refused(Code::ExecutiveNeeded);
        casino.ask_as(SOUTH_EXECUTIVE, operation.clone()).refused(Code::WrongSite);
        let request = Request { reason: " ".into(), ..casino.request(EXECUTIVE, operation) };
        casino.submit(request).refused(Code::ReasonNeeded);
    }
}

#[test]
fn an_agent_changes_neither_floor_nor_staff() {
    let mut casino = Casino::usual();
    let over = casino.replica.ledger.head().floor_version;
    let sites = vec![parse("north")];
    for operation in [
        Operation::ApplyFloor { floor: casino.floor.clone(), over },
        Operation::AddStaff { name: parse("dealer"), rank: Rank::Executive, sites },
        Operation::RevokeStaff { name: parse(EXECUTIVE) },
    ] {
        casino.swipe("north", "dealer", operation).refused(Code::NotPermitted);
    }
}

#[test]
fn a_revoked_card_decides_nothing_and_is_not_issued_again() {
    let (mut casino, _) = keyed(FULL, None);
    casino.hire(NORTH_SUPERVISOR, Rank::Executive, &["north"]).refused(Code::StaffExists);
    casino.ask(Operation::RevokeStaff { name: parse(NORTH_SUPERVISOR) }).taken();
    casino.confirm(HitId(1)).refused(Code::CardUnknown);
    casino.hire(NORTH_SUPERVISOR, Rank::Supervisor, &["north"]).refused(Code::CardInUse);

    let (name, sites) = (parse(NORTH_SUPERVISOR), vec![parse("north")]);
    casino.ask_as("new card", Operation::AddStaff { name, rank: Rank::Supervisor, sites }).taken();
    let (name, sites) = (parse("relief"), vec![parse("north")]);
    let lost_card = Operation::AddStaff { name, rank: Rank::Supervisor, sites };
    casino.ask_as(NORTH_SUPERVISOR, lost_card).refused(Code::CardInUse);
}

#[test]
fn the_journal_keeps_who_tried_and_why_they_were_refused() {
    let (mut casino, confirm) = keyed(FULL, None);
    let answer = casino.swipe("north", SOUTH_SUPERVISOR, confirm);
    let entry = casino.replica.history.journal().last().unwrap();
    assert_eq!((entry.answer(), entry.hit), (answer, Some(HitId(1))));
    let Fact::Request(fact) = &entry.fact else { panic!("not a request: {entry:?}") };
    assert_eq!(fact.staff, Some(parse(SOUTH_SUPERVISOR)));
}
