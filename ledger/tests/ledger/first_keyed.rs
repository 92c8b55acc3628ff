//! First keyed, first paid: the order between tables on a link that asks for it.

use std::time::Duration;

use pitlink_ledger::{
    Action, Answer, ClusterTime, Code, Controller, FloorAnnex, HitId, HitStatus, Instance, Level,
    Operation, OutboxId, Takeover,
};
use pitlink_miniature::ledger::floors::{add_levels, house, table};
use pitlink_miniature::ledger::{
    Casino, Expect, FIXED, FULL, NORTH_SUPERVISOR, TENTH, Times, money, parse, second,
};

const LIMIT: Duration = Duration::from_secs(600);

fn open_with(edit: impl FnOnce(&mut pitlink_ledger::Floor)) -> Casino {
    let mut casino = Casino::with(edit);
    casino.make_first_keyed(&["blazing"], LIMIT).taken();
    casino
}

/// N1 has won the meter at second 100, and waits for the south.
fn held() -> (Casino, HitId) {
    let mut casino = open_with(|_| {});
    casino.start("N1", "1");
    let hit = casino.key_at("N1", "1", FULL, [100, 100]);
    casino.confirm(hit).taken();
    casino.end("N1").taken();
    assert_eq!(casino.status(hit), HitStatus::Waiting);
    (casino, hit)
}

fn waits_for(casino: &Casino, hit: HitId) -> Vec<String> {
    let holdup = casino.replica.ledger.holdup(&casino.hit(hit));
    holdup.into_iter().flat_map(|it| it.pits).map(|pit| pit.to_string()).collect()
}

fn lapse(casino: &mut Casino, link: &str, now: ClusterTime) -> Answer {
    casino.relay(Operation::Lapse { link: parse(link), pits: vec![parse("south")], now })
}

fn take_over(casino: &mut Casino, instance: u64) {
    let over = casino.replica.ledger.supplement().controllers.get("south").map(|it| it.instance);
    let controller = Controller { instance: Instance(instance), outbox: OutboxId(1) };
    casino.relay(Operation::TakeOver(Takeover { pit: parse("south"), controller, over })).taken();
}

fn sign_off(casino: &mut Casino, instance: u64) -> Answer {
    casino.relay(Operation::SignOff { pit: parse("south"), instance: Instance(instance) })
}

#[test]
fn an_award_waits_until_every_pit_is_heard_up_to_its_keying() {
    let (mut casino, hit) = held();
    assert_eq!(waits_for(&casino, hit), ["south"]);
    assert_eq!(casino.replica.ledger.word_wanted(&parse("south")), Some(second(100)));
    assert_eq!(casino.replica.ledger.word_wanted(&parse("north")), None);
    casino.hear("south", second(99));
    assert_eq!(casino.status(hit), HitStatus::Waiting);
    casino.hear("south", second(100));
    casino.assert_paid(hit, "50000.20");
    assert_eq!(casino.replica.ledger.word_wanted(&parse("south")), None);
}

#[test]
fn a_late_hit_goes_ahead_and_is_paid_from_the_meter_as_it_stood_there() {
    let (mut casino, later) = held();
    casino.play("N2", "1 2 3");
    casino.start("S1", "2 6");
    let whole = casino.key_at("S1", "2", FULL, [90, 130]);
    let tenth = casino.key_at("S1", "6", TENTH, [110, 130]);
    casino.confirm(whole).taken();
    casino.confirm(tenth).taken();
    casino.assert_paid(tenth, "5000.02");
    casino.assert_paid(whole, "45000.18");
    casino.assert_paid(later, "2000.04");
    casino.assert_meter("blazing", "2001", "0.20");
}

#[test]
fn a_late_hit_goes_between_those_keyed_before_and_after_it() {
    let (mut casino, first) = held();
    casino.start("N2", "1");
    let third = casino.key_at("N2", "1", TENTH, [120, 120]);
    casino.confirm(third).taken();
    casino.start("S1", "1");
    let between = casino.key_at("S1", "1", TENTH, [110, 130]);
    casino.assert_paid(first, "50000.20");
    casino.confirm(between).taken();
    casino.assert_paid(between, "200.02");
    assert_eq!(waits_for(&casino, third), ["south"]);
    casino.hear("south", second(130));
    casino.assert_paid(third, "180.02");
}

#[test]
fn a_late_hit_that_is_rejected_gives_its_place_up() {
    let (mut casino, later) = held();
    casino.start("S1", "1");
    let late = casino.key_at("S1", "1", FULL, [90, 130]);
    casino.hear("south", second(130));
    assert_eq!(casino.status(later), HitStatus::Waiting);
    casino.reject(late).taken();
    casino.assert_paid(later, "50000.20");
}

#[test]
fn no_pit_dates_a_hit_before_its_own_word_or_after_its_delivery() {
    let mut casino = open_with(|_| {});
    casino.start("N1", "1");
    let first = casino.key_at("N1", "1", FULL, [100, 100]);
    casino.hear("south", second(105));
    casino.start("S1", "1 2");
    let dated = [("1", 50), ("2", 9_999)].map(|(seat, keyed)| {
        let hit = casino.key_at("S1", seat, TENTH, [keyed, 130]);
        casino.replica.ledger.hit_annex(hit).unwrap().dating.map(|it| (it.at, it.proved))
    });
    assert_eq!(dated, [Some((second(105), false)), Some((second(130), true))]);
    casino.confirm(first).taken();
    casino.assert_paid(first, "50000.20");
}

#[test]
fn a_hit_whose_time_is_not_proved_counts_as_keyed_when_it_is_delivered() {
    let (mut casino, hit) = held();
    casino.times = Some(Times { now: second(130), keyed: None });
    casino.start("S1", "1");
    casino.key("S1", "1", FULL);
    casino.assert_paid(hit, "50000.20");
}

#[test]
fn a_fenced_controllers_hit_has_its_date_but_is_no_word_of_the_pit() {
    let (mut casino, hit) = held();
    casino.times = Some(Times { now: second(130), keyed: Some(second(120)) });
    for action in [Action::Start(casino.wagers("S1", "1")), Action::Hit(Casino::keying("1", FULL))]
    {
        let event = casino.event("S1", action);
        casino.deliver_stray("south", &event).taken();
    }
    assert_eq!(waits_for(&casino, hit), ["south"]);
}

#[test]
fn a_pit_is_given_up_at_the_limit_and_what_it_then_delivers_goes_behind() {
    let (mut casino, hit) = held();
    lapse(&mut casino, "blazing", second(699)).refused(Code::NotAwaited);
    casino
        .ask(Operation::Lapse { link: parse("blazing"), pits: vec![], now: second(700) })
        .refused(Code::NotPermitted);
    lapse(&mut casino, "blazing", second(700)).taken();
    casino.assert_paid(hit, "50000.20");
    let next = casino.win("N2", TENTH);
    casino.assert_paid(next, "200.02");

    casino.start("S1", "1");
    casino.times = Some(Times { now: second(800), keyed: Some(second(90)) });
    let late = casino.key_offline("S1", "1", FULL, "50000");
    casino.confirm(late).taken();
    casino.assert_paid(late, "1800.42");
    assert_eq!(casino.hit(late).award().unwrap().shortfall, money("48199.58"));

    assert!(casino.replica.ledger.word_wanted(&parse("south")).is_some());
    casino.hear("south", second(800));
    casino.times = Some(Times { now: second(900), keyed: None });
    let held_again = casino.win("N1", FULL);
    assert_eq!(waits_for(&casino, held_again), ["south"]);
}

#[test]
fn one_links_limit_does_not_give_a_pit_up_on_another() {
    let mut casino = Casino::with(|floor| {
        add_levels(floor);
        floor.tables[2].sensors.push(parse("levels"));
    });
    casino.make_first_keyed(&["blazing", "levels"], LIMIT).taken();
    casino.start("N1", "1 1/2");
    let hits =
        [("1", 100), ("1/2", 400)].map(|(spot, at)| casino.key_at("N1", spot, FULL, [at, at]));
    hits.into_iter().for_each(|hit| casino.confirm(hit).taken());
    lapse(&mut casino, "levels", second(700)).refused(Code::NotAwaited);
    lapse(&mut casino, "blazing", second(700)).taken();
    assert_eq!(hits.map(|hit| casino.status(hit)), [HitStatus::Payable, HitStatus::Waiting]);
}

#[test]
fn a_hold_from_an_earlier_era_begins_again_with_the_new_one() {
    let (mut casino, hit) = held();
    let era = second(0).next_era();
    lapse(&mut casino, "blazing", era.after(LIMIT / 2)).refused(Code::NotAwaited);
    lapse(&mut casino, "blazing", era.after(LIMIT)).taken();
    casino.assert_paid(hit, "50000.20");
}

#[test]
fn only_an_executive_with_a_reason_gives_a_pit_up_sooner() {
    let (mut casino, hit) = held();
    let give_up = |pit| Operation::GiveUp(parse(pit));
    casino.ask_as(NORTH_SUPERVISOR, give_up("south")).refused(Code::ExecutiveNeeded);
    let mut unexplained = casino.request("executive", give_up("south"));
    unexplained.reason.clear();
    casino.submit(unexplained).refused(Code::ReasonNeeded);
    casino.swipe("north", "executive", give_up("south")).refused(Code::NotPermitted);
    assert!(casino.ask(give_up("sooth")).refused(Code::NotAwaited).contains("Check the name"));
    assert_eq!(casino.status(hit), HitStatus::Waiting);
    casino.ask(give_up("south")).taken();
    casino.assert_paid(hit, "50000.20");
    assert!(casino.ask(give_up("south")).refused(Code::NotAwaited).contains("given-up"));
}

#[test]
fn a_pit_that_has_signed_off_holds_nothing_until_a_controller_takes_it_again() {
    let (mut casino, hit) = held();
    take_over(&mut casino, 1);
    sign_off(&mut casino, 1).taken();
    casino.assert_paid(hit, "50000.20");
    // Its last watermark may commit after its sign-off.
    casino.hear("south", second(101));
    casino.times = Some(Times { now: second(200), keyed: None });
    let next = casino.win("N1", FULL);
    assert_eq!(casino.status(next), HitStatus::Payable);

    take_over(&mut casino, 2);
    assert!(sign_off(&mut casino, 1).refusal.is_some(), "a late sign-off covers nobody");
    casino.times = Some(Times { now: second(300), keyed: None });
    let last = casino.win("N1", FULL);
    assert_eq!(waits_for(&casino, last), ["south"]);
}

#[test]
fn a_pit_that_deals_after_its_sign_off_is_waited_for_again() {
    let mut casino = open_with(|_| {});
    take_over(&mut casino, 1);
    sign_off(&mut casino, 1).taken();
    casino.play("S1", "1");
    casino.times = Some(Times { now: second(100), keyed: None });
    let hit = casino.win("N1", FULL);
    assert_eq!(waits_for(&casino, hit), ["south"]);
}

#[test]
fn an_amended_hit_keeps_its_date_and_a_missed_one_joins_the_tail() {
    let (mut casino, later) = held();
    casino.start("S1", "1 2 3");
    let hit = casino.key_at("S1", "1", TENTH, [90, 130]);
    casino.ask(Operation::Amend { hit, spot: parse("2"), hand: FULL, cards: vec![] }).taken();
    let amended = casino.last_hit();
    casino.missed_hit("S1", 1, "3", FULL).taken();
    let missed = casino.last_hit();
    casino.confirm(amended).taken();
    casino.assert_paid(amended, "50000.20");
    casino.hear("south", second(130));
    casino.assert_paid(later, "2000.04");
    assert_eq!(waits_for(&casino, missed), ["north"]);
}

#[test]
fn only_the_pits_of_the_link_hold_it_and_a_floor_can_release_it() {
    for edit in [0, 1] {
        let (mut casino, hit) = held();
        casino.change_floor(|floor| floor.tables.push(table("N3", &["blazing"]))).taken();
        assert_eq!(waits_for(&casino, hit), ["south"], "a plain floor leaves the annex");
        match edit {
            0 => casino.make_first_keyed(&[], LIMIT).taken(),
            _ => casino.change_floor(|floor| drop(floor.tables.remove(2))).taken(),
        }
        casino.assert_paid(hit, "50000.20");
    }
}

#[test]
fn a_hit_from_before_the_link_was_first_keyed_keeps_its_place_and_waits_for_nobody() {
    let mut casino = Casino::usual();
    casino.start("N1", "1");
    let old = casino.key("N1", "1", FULL);
    casino.make_first_keyed(&["blazing"], LIMIT).taken();
    casino.start("S1", "1");
    casino.key_at("S1", "1", FULL, [1, 100]);
    casino.confirm(old).taken();
    casino.assert_paid(old, "50000.20");
}

#[test]
fn rounds_and_fixed_pays_touch_none_of_it_and_a_long_hold_takes_no_more_memory() {
    let (mut casino, _) = held();
    let size = |casino: &Casino| {
        let ledger = &casino.replica.ledger;
        let places = ledger.link(&parse("blazing")).unwrap().meters[0].places();
        (ledger.supplement().clone(), places.iter().map(|it| it.after.len()).sum::<usize>())
    };
    casino.play("N2", "1");
    let before = size(&casino);
    for _ in 0..500 {
        casino.start("N2", "1 2");
        casino.key("N2", "1", FIXED);
        casino.end("N2").taken();
    }
    assert_eq!(size(&casino), before);
}

#[test]
fn the_setting_needs_level_1_a_progressive_link_and_a_limit_within_a_day() {
    Casino::at(Level::ZERO, |_| {})
        .make_first_keyed(&["blazing"], LIMIT)
        .refused(Code::UpgradeNeeded);
    let mut casino = Casino::with(|floor| floor.links.push(house("prize", "1000")));
    assert!(
        casino
            .make_first_keyed(&["prize"], LIMIT)
            .refused(Code::FloorInvalid)
            .contains("House link")
    );
    let too_long = casino.make_first_keyed(&["blazing"], Duration::MAX);
    assert!(too_long.refused(Code::FloorInvalid).contains("over 24 hours"));
    casino.make_first_keyed(&["nowhere"], LIMIT).taken();
    assert_eq!(casino.replica.ledger.supplement().floor, FloorAnnex::default());
}
