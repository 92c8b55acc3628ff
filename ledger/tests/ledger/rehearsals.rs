//! A rehearsal shows just what the request then does.

use pitlink_ledger::{
    Account, Code, Fault, Ledger, Operation, Rehearsal, RoundNumber, Timestamp, Verdict,
};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH, parse, path, second};

fn rehearse(casino: &Casino, ledger: Ledger, operation: Operation) -> Result<Rehearsal, Fault> {
    ledger.rehearse((Timestamp(1), second(0)), operation, &casino.replica.history)
}

#[test]
fn it_names_the_amounts_and_the_refusal_that_the_request_then_meets() {
    let mut casino = Casino::usual();
    casino.start("N1", "1 2");
    let hit = casino.key("N1", "1", TENTH);
    let behind = casino.win("S1", FULL);
    casino.play("N2", "1 2 3");
    let pay = Operation::Pay { hit, amount: None, handover: Casino::at_cage() };
    let steps = [
        (pay.clone(), Some(Code::NotPayable), 0),
        (Operation::Decide { hit, verdict: Verdict::Confirm }, None, 2),
        (Operation::Void { table: parse("N2"), round: RoundNumber(1) }, None, 0),
        (pay.clone(), None, 1),
        (pay, Some(Code::AlreadyPaid), 0),
        (Operation::BackOut { hit: behind }, None, 1),
    ];
    for (operation, code, hits) in steps {
        let before = casino.books("blazing/main");
        let seen = rehearse(&casino, casino.replica.ledger.clone(), operation.clone()).unwrap();
        let answer = casino.ask(operation.clone());
        let codes = [seen.refusal, answer.refusal].map(|it| it.map(|refusal| refusal.code));
        assert_eq!((codes, seen.hits.len()), ([code; 2], hits), "{operation:?}");
        for shown in seen.hits {
            let real = casino.hit(shown.id);
            let [shown, real] =
                [shown, real].map(|it| (it.status(), it.award().map(|it| it.amount)));
            assert_eq!(shown, real, "{operation:?}");
        }
        let after = casino.books("blazing/main");
        let moved =
            (after != before).then(|| (Account::Meter(path("blazing/main")), before, after));
        let shown = seen.accounts.into_iter().map(|it| (it.account, it.before, it.after));
        assert_eq!(Vec::from_iter(shown), Vec::from_iter(moved), "{operation:?}");
    }
}

#[test]
fn a_copy_that_is_older_than_the_hit_shows_nothing() {
    let mut casino = Casino::usual();
    let hit = casino.win("N1", FULL);
    casino.ask(Operation::Pay { hit, amount: None, handover: Casino::at_cage() }).taken();
    casino.play("N1", "1");
    let copy = casino.replica.restored();
    casino.back_out(hit).taken();
    assert!(rehearse(&casino, copy, Operation::BackOut { hit }).is_err());
}
