//! The tax to keep back from a win.

use pitlink_ledger::{Code, FloorAnnex, Handover, History, Level, Operation, Withholding};
use pitlink_miniature::ledger::{Casino, Expect, FULL, TENTH, money, parse};

fn federal() -> Withholding {
    Withholding::at(parse("24%"))
}

#[test]
fn it_is_a_rate_of_proceeds_that_pass_both_thresholds_to_the_nearest_cent() {
    for (win, wager, tax) in [
        ("50000.20", "1", Some("11999.81")),
        ("5001.00", "1", None),
        ("5001.01", "1", Some("1200.00")),
        ("5001.03", "1", Some("1200.01")),
        ("7524.99", "25", None),
        ("7525.00", "25", Some("1800.00")),
        ("0", "1", None),
    ] {
        assert_eq!(federal().of(money(win), money(wager)), tax.map(money), "{win} on {wager}");
    }
}

#[test]
fn a_top_up_bears_what_the_whole_win_lacks() {
    let mut casino = Casino::usual();
    casino.start("S1", "1");
    casino.win("N1", TENTH);
    let hit = casino.key_offline("S1", "1", FULL, "50000.20");
    casino.confirm(hit).taken();
    let tax = |casino: &Casino| {
        let annex = casino.replica.history.hit_annex(hit).unwrap().unwrap();
        federal().of_owed(&casino.hit(hit), &annex)
    };
    assert_eq!(tax(&casino), Some(money("10799.85")));
    let handover = Handover { withheld: money("10799.85"), ..Casino::at_cage() };
    casino.ask(Operation::Pay { hit, amount: None, handover }).taken();
    assert_eq!(tax(&casino), None);
    casino.ask(Operation::TopUp { hit, amount: None }).taken();
    assert_eq!(tax(&casino), Some(money("11999.81") - money("10799.85")));
}

#[test]
fn a_top_up_does_not_bear_the_tax_of_an_award_from_level_0() {
    let mut casino = Casino::at(Level::ZERO, |_| {});
    casino.start("S1", "1");
    casino.win("N1", TENTH);
    let hit = casino.key_offline("S1", "1", FULL, "50000.20");
    casino.confirm(hit).taken();
    casino.order(Operation::Upgrade(Level::ONE)).taken();
    casino.ask(Operation::TopUp { hit, amount: None }).taken();
    let annex = casino.replica.history.hit_annex(hit).unwrap().unwrap();
    assert_eq!(federal().of_owed(&casino.hit(hit), &annex), Some(money("1199.96")));
}

#[test]
fn a_floor_that_would_tax_a_pay_with_no_record_is_refused() {
    let mut casino = Casino::usual();
    let annex =
        |withholding| FloorAnnex { withholding: Some(withholding), ..FloorAnnex::default() };
    for over in ["600", "-1"] {
        casino
            .annex(annex(Withholding { over: money(over), ..federal() }))
            .refused(Code::FloorInvalid);
    }
    casino.annex(annex(Withholding { over: money("2000"), ..federal() })).taken();
}
