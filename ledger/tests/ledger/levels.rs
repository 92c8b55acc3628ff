//! Each entry is applied by the rules level in force at its place in the log.

use pitlink_ledger::limits::BOOKS_MAX;
use pitlink_ledger::{
    Action, Annex, Books, Build, Code, Command, Ground, HitId, Ledger, Level, NodeId, Operation,
    Origin, Request, Stored, Timestamp, TrayPay,
};
use pitlink_miniature::ledger::{Casino, EXECUTIVE, Expect, FIXED, money, parse};

fn latest_annex(casino: &Casino) -> Option<&Annex> {
    casino.replica.annexes.get(&casino.replica.ledger.head().position)
}

fn tell_build(casino: &mut Casino, origin: Origin) -> pitlink_ledger::Answer {
    let request = casino.request(EXECUTIVE, Operation::RecordBuild(Build::this()));
    casino.submit(Request { origin, card: None, ..request })
}

#[test]
fn a_new_cluster_begins_at_the_newest_level_and_says_so_in_its_first_entry() {
    let casino = Casino::usual();
    assert_eq!(casino.replica.ledger.level(), Level::NEWEST);
    assert_eq!(casino.replica.annexes[&1.into()].level, Some(Level::NEWEST));
}

#[test]
fn a_founding_after_the_first_entry_does_nothing() {
    let mut casino = Casino::at(Level::ZERO, |_| {});
    assert_eq!(casino.send(Command::Found(Level::ONE)), []);
    assert_eq!(casino.replica.ledger.level(), Level::ZERO);
}

#[test]
fn causes_and_tray_pays_are_hashed_from_the_upgrade_on() {
    let mut casino = Casino::at(Level::ZERO, |_| {});
    casino.start("N1", "1 2");
    casino.key("N1", "1", FIXED);
    let before = casino.back_out(HitId(9)).refused(Code::UnknownHit);
    assert!(casino.replica.annexes.is_empty());

    casino.order(Operation::Upgrade(Level::ONE)).taken();
    assert_eq!(latest_annex(&casino).unwrap().level, Some(Level::ONE));
    assert_eq!(casino.back_out(HitId(9)).refused(Code::UnknownHit), before);
    let ground = Ground { cause: "unknown_hit".into(), values: vec!["9".into()] };
    assert_eq!(latest_annex(&casino).unwrap().grounds, [ground]);
    casino.key("N1", "2", FIXED);
    let TrayPay { link, wager, times, amount, .. } =
        latest_annex(&casino).unwrap().tray_pay.clone().unwrap();
    assert_eq!((link, wager, times, amount), (parse("blazing"), money("1"), 25, money("25")));
    casino.end("N1").taken();
    assert_eq!(latest_annex(&casino), None);
    assert_eq!(casino.replica.restored().level(), Level::ONE);
}

#[test]
fn an_event_from_before_the_upgrade_is_still_a_repeat_after_it() {
    let mut casino = Casino::at(Level::ZERO, |_| {});
    let start = casino.event("N1", Action::Start(casino.wagers("N1", "1 2")));
    let first = casino.deliver(&start);
    casino.order(Operation::Upgrade(Level::ONE)).taken();
    assert_eq!((casino.deliver(&start), casino.books("blazing").wagers), (first, 2));
}

#[test]
fn a_level_is_never_lowered() {
    let mut casino = Casino::usual();
    for level in [Level::ZERO, Level::ONE] {
        casino.order(Operation::Upgrade(level)).taken();
        assert_eq!((casino.replica.ledger.level(), latest_annex(&casino)), (Level::NEWEST, None));
    }
}

#[test]
fn what_needs_the_next_level_is_refused_with_the_command_and_stays_out_of_the_journal() {
    let mut casino = Casino::at(Level::ZERO, |_| {});
    let before = casino.state();
    let told = tell_build(&mut casino, Origin::Node(NodeId(1))).refused(Code::UpgradeNeeded);
    assert!(told.contains("`pitlink upgrade`"), "{told}");
    casino.swipe("north", EXECUTIVE, Operation::Upgrade(Level::ONE)).refused(Code::UpgradeNeeded);
    casino.order(Operation::Upgrade(Level::ZERO)).refused(Code::UpgradeNeeded);
    assert_eq!(casino.state(), before);
}

#[test]
fn only_a_node_says_which_build_it_runs() {
    let mut casino = Casino::usual();
    tell_build(&mut casino, Origin::Operator(parse("operator"))).refused(Code::NotPermitted);
    tell_build(&mut casino, Origin::Pit(parse("north"))).refused(Code::NotPermitted);
    tell_build(&mut casino, Origin::Node(NodeId(2))).taken();
    let builds = casino.replica.restored().regime().builds.clone();
    assert_eq!(Vec::from_iter(builds), [(NodeId(2), Build::this())]);
}

#[test]
fn a_level_that_this_build_lacks_stops_the_node() {
    let (casino, later) = (Casino::usual(), Level(Level::NEWEST.0 + 1));
    let upgrade = Request { card: None, ..casino.request(EXECUTIVE, Operation::Upgrade(later)) };
    for command in [Command::Found(later), Command::Request(Box::new(upgrade))] {
        let applied =
            casino.replica.ledger.clone().apply(Timestamp(0), &command, &casino.replica.history);
        assert!(applied.unwrap_err().0.ends_with("upgrade this node"));
    }
}

/// The one sentence that is too far off for the recorded log of level 0 to reach.
#[test]
fn a_full_suspense_account_is_refused_in_the_words_of_level_0() {
    let mut casino = Casino::at(Level::ZERO, |_| {});
    let ledger = &casino.replica.ledger;
    let mut stored = Stored {
        head: ledger.head().clone(),
        links: ledger.links().cloned().collect(),
        tables: ledger.tables().cloned().collect(),
        staff: Vec::new(),
    };
    stored.head.suspense = Books { wagered: BOOKS_MAX, ..Books::default() };
    let mut full = Ledger::restore(stored, &casino.replica.history).unwrap();
    let start = casino.event("N1", Action::Start(casino.wagers("N1", "1")));
    casino.deliver_from("south", &start, None);
    let answers = full.apply(
        Timestamp(0),
        casino.log.last().unwrap(),
        &pitlink_ledger::MemoryHistory::default(),
    );
    let told = answers.unwrap()[0].refused(Code::Overflow);
    assert_eq!(told, "The suspense account is full. The journal has these wagers.");
}
