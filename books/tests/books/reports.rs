//! Meters, wins, liability and settlement, over several days and at the edges of the rules.

use pitlink_books::report::{self, Party};
use pitlink_ledger::{Action, HitStatus, Operation};
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH, floors, money, parse};
use pitlink_rules::Hand;

use crate::recorded::{Recorded, into, moment};

#[tokio::test]
async fn each_day_opens_as_the_last_closed_and_a_back_out_falls_on_its_own_day() {
    let mut casino = Casino::usual();
    casino.clock = Some(moment("2026-06-01T23:59:59.999Z"));
    let hit = casino.win("N1", FULL);
    casino.clock = Some(moment("2026-06-03T00:00Z"));
    casino.back_out(hit).taken();
    let recorded = Recorded::of(&casino);
    let (journal, days) =
        (recorded.journal().await, recorded.days("2026-06-01", "2026-06-03").await);

    let (mut lines, mut wins) = (Vec::new(), Vec::new());
    report::meters(&journal, &days, into(&mut lines)).await.unwrap();
    let figures = lines.iter().map(|it| [it.opening.amount, it.change.awards, it.closing.amount]);
    let due = [
        ["50000", "50000.20", "2000.04"],
        ["2000.04", "0", "2000.04"],
        ["2000.04", "-50000.20", "50000.20"],
    ];
    assert_eq!(figures.collect::<Vec<_>>(), due.map(|day| day.map(money)));
    report::wins(&journal, &days, into(&mut wins)).await.unwrap();
    let wins: Vec<_> = wins.iter().map(|win| (win.day, win.hit.status())).collect();
    assert_eq!(wins, [(parse("2026-06-01"), HitStatus::BackedOut)]);

    let last_day = report::settlement(&journal, &days[2..]).await.unwrap();
    let pays: Vec<_> = last_day.values().map(|share| share.pays).collect();
    assert_eq!(pays, ["50000.20", "-2000", "-48000.20"].map(money));
}

#[tokio::test]
async fn a_win_is_flagged_by_the_thresholds_of_its_time_and_a_withdrawn_pay_is_no_win() {
    let mut casino = Casino::with(floors::add_levels);
    casino.start("N1", "1 2 1/2");
    casino.key("N1", "1", FIXED);
    casino.key("N1", "2", FIXED);
    casino.withdraw("N1", "2").taken();
    casino.key("N1", "1/2", Hand::ThreeSevensSameColor);
    casino.win("N2", TENTH);
    casino.change_floor(|floor| floor.controls.camera_over = money("4600")).taken();
    casino.win("N2", TENTH);

    let (recorded, mut wins) = (Recorded::of(&casino), Vec::new());
    report::wins(&recorded.journal().await, &recorded.whole().await, into(&mut wins))
        .await
        .unwrap();
    let flags = wins.iter().map(|win| (win.award.amount, win.flags.camera, win.flags.tax_form));
    let due = [
        ("25", false, false),
        ("2500", false, true),
        ("5000.06", true, true),
        ("4500.07", false, true),
    ];
    assert_eq!(
        flags.collect::<Vec<_>>(),
        due.map(|(won, camera, form)| (money(won), camera, form))
    );
    assert_eq!(wins[1].arithmetic(), "500 for 1 on $5.00");
}

#[tokio::test]
async fn a_house_prize_is_no_liability_suspense_is_and_fractions_of_a_cent_stay_with_the_fund() {
    let mut casino = Casino::with(|floor| {
        floor.links[0].meters[0] = floors::meter("main", "1000", "1000", "12.25%", "0.5%");
        floor.links.push(floors::house("prize", "700"));
        floor.tables[2].sensors = vec![parse("prize")];
    });
    casino.play("N1", "1");
    casino.win("S1", TENTH);
    let stray = casino.event("N2", Action::Start(casino.wagers("N2", "1 2 3")));
    casino.deliver_from("east", &stray, None);
    casino.ask(Operation::ReleaseSuspense { to: None, amount: money("1") }).taken();

    let totals = report::totals(&Recorded::of(&casino)).await.unwrap();
    assert_eq!(totals.liability, money("1002.1275"));
    let shares =
        totals.settlement.into_iter().map(|(party, share)| (party, [share.net, share.pays]));
    let due = [
        (Party::Site(parse("north")), ["0.1275", "0.13"]),
        (Party::Site(parse("south")), ["-70", "-70"]),
        (Party::UnknownSite, ["3", "3"]),
        (Party::House, ["1069", "1069"]),
        (Party::Fund, ["-1002.1275", "-1002.13"]),
    ];
    assert_eq!(shares.collect::<Vec<_>>(), due.map(|(party, figures)| (party, figures.map(money))));
}

#[tokio::test]
async fn altering_the_stored_hit_neither_hides_a_jackpot_nor_changes_who_confirmed_it() {
    let mut casino = Casino::usual();
    casino.win("N1", TENTH);
    let (mut recorded, mut wins) = (Recorded::of(&casino), Vec::new());
    let (honest, stored) = (recorded.hits[0].clone(), &mut recorded.hits[0]);
    (stored.state, stored.decision) = (pitlink_ledger::HitState::Rejected, None);
    report::wins(&recorded.journal().await, &recorded.whole().await, into(&mut wins))
        .await
        .unwrap();
    let [win] = &wins[..] else { panic!("{wins:?}") };
    assert_eq!((win.award.amount, &win.hit.decision), (money("5000.02"), &honest.decision));
}

#[tokio::test]
async fn a_thinned_trend_keeps_the_peak_the_fall_and_the_end() {
    let mut casino = Casino::usual();
    for round in 0..1_500 {
        casino.play("N1", "1");
        if round == 699 {
            casino.win("S1", FULL);
        }
    }
    let recorded = Recorded::of(&casino);
    let (journal, days) = (recorded.journal().await, recorded.whole().await);
    let trend = report::trend(&journal, &days, moment("1970-01-01T00:00Z")).await.unwrap();
    let points = trend.values().next().unwrap();
    let amounts = || points.iter().map(|point| point.amount);
    assert_eq!([amounts().max(), amounts().min()], ["50140.20", "2028.04"].map(money).map(Some));
    assert_eq!(amounts().next_back(), Some(casino.books("blazing/main").amount));
    assert!(points.len() <= 600 && points.is_sorted_by_key(|point| point.at), "{}", points.len());
}

#[tokio::test]
async fn a_wins_withholding_is_that_of_its_own_floor_also_when_read_from_readings() {
    let mut casino = Casino::usual();
    let withholding = Some(pitlink_ledger::Withholding::at(parse("24%")));
    casino.annex(pitlink_ledger::FloorAnnex { withholding, ..Default::default() }).taken();
    (0..pitlink_ledger::limits::READINGS_INTERVAL).for_each(|_| casino.start("N1", "1"));
    casino.clock = Some(moment("2026-06-01T12:00Z"));
    casino.win("S1", TENTH);
    casino.annex(Default::default()).taken();
    casino.win("S1", FULL);
    let recorded = Recorded::of(&casino);
    let all = report::Subject::Wins { jackpots: false, flagged: false };
    let wins = recorded.rows_of(all, "2026-06-01").await;
    assert_eq!([0, 1].map(|it| wins[it]["withholding"].as_str()), [Some("1247.76"), None]);

    assert!(recorded.verify(&[]).await.first_bad.is_none());
    let readings = casino.replica.ledger.head().last_readings;
    let forged = recorded.forged_whole(readings, |it| it.annex.floor = None);
    assert_eq!(forged.verify(&[]).await.first_bad.unwrap().position, readings);
}
