//! The journal repeats the books and terms now and then, so that a reader can start anywhere.

use pitlink_ledger::limits::READINGS_INTERVAL;
use pitlink_ledger::{Account, Action, Fact, Position};
use pitlink_miniature::ledger::{Casino, Expect, floors, money, path};

#[test]
fn readings_come_at_each_interval_with_the_books_and_terms_and_move_no_money() {
    let mut casino = Casino::with(|floor| {
        floor.links.push(floors::house("prize", "100"));
        floor.controls.day_start_hour = 6;
    });
    casino.change_floor(|floor| drop(floor.links.pop())).taken();
    while casino.replica.ledger.head().position.0 < READINGS_INTERVAL {
        casino.start("N1", "1");
    }
    let before = casino.books("blazing");
    assert_eq!(before.contributions, money("0.24").times(9_994));
    casino.replica.ledger = casino.replica.restored();
    let event = casino.event("N1", Action::Start(casino.wagers("N1", "1")));
    let answer = casino.deliver(&event);
    assert_eq!(answer.position, Some(Position(READINGS_INTERVAL + 2)));
    assert_eq!(casino.deliver(&event), answer);

    let entry = casino.replica.history.journal().iter().nth_back(1).unwrap();
    let Fact::Readings(readings) = &entry.fact else { panic!("not readings: {entry:?}") };
    let accounts: Vec<_> = readings.accounts.iter().map(|it| it.account.clone()).collect();
    let [blazing, prize] = ["blazing", "prize"].map(|link| Account::Meter(path(link)));
    assert_eq!(accounts, [blazing, prize, Account::Suspense]);
    assert_eq!((readings.accounts[0].change, entry.postings.len()), (before, 0));
    assert_eq!((readings.links.len(), readings.controls.day_start_hour), (2, 6));

    casino.replica.ledger = casino.replica.restored();
    (0..READINGS_INTERVAL).for_each(|_| casino.start("N1", "1"));
    let journal = casino.replica.history.journal().iter();
    let taken = journal.filter(|entry| matches!(entry.fact, Fact::Readings(_)));
    assert_eq!(taken.map(|entry| entry.position.0).collect::<Vec<_>>(), [10_001, 20_002]);
}
