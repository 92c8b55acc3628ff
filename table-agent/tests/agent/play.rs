//! What a table takes, refuses and shows.

use pitlink_ledger::{Code, HitStatus, Operation, Order, Phase, RoundNumber, Verdict};
use pitlink_miniature::pits::{Casino, parse};
use pitlink_table_agent::pit::{Input, Swipe, Update};

use crate::driver::{Driver, confirm};

#[test]
fn a_table_refuses_the_same_whether_its_events_are_delivered_or_not() {
    let script = [
        ("N2 end", Err(Code::NoOpenRound)),
        ("N9 start 1", Err(Code::UnknownTable)),
        ("S1 start 1", Err(Code::UnknownTable)),
        ("N2 start 8", Err(Code::UnknownSeat)),
        ("N2 start 1/2", Err(Code::UnknownSeat)),
        ("N2 start 1 1", Err(Code::Malformed)),
        ("N2 start 1 2", Ok(())),
        ("N2 start 3", Err(Code::RoundOpen)),
        ("N2 hit 3 one-seven", Err(Code::NoWager)),
        ("N2 hit 1 three-aces-suited", Err(Code::HandNotPaid)),
        ("N2 hit 1 three-sevens 7d 7s 2c", Err(Code::CardsMismatch)),
        ("N2 hit 1 three-sevens-suited 7d 7d 7d", Ok(())),
        ("N2 hit 1 one-seven", Err(Code::HitStanding)),
        ("N2 end", Err(Code::HitUndecided)),
        ("N2 withdraw 2", Err(Code::NoHit)),
        ("N2 withdraw 1", Ok(())),
        ("N2 hit 1 two-sevens", Ok(())),
        ("N2 end", Ok(())),
        ("N2 hit 2 one-seven", Err(Code::NoOpenRound)),
    ];
    for cut_off in [false, true] {
        let casino = &mut Casino::open();
        let mut north = Driver::connected("north", casino);
        for (line, expected) in script {
            if cut_off {
                north.pit.cut_off();
            } else {
                north.settle(casino);
            }
            assert_eq!(north.try_line(line), expected, "{line}, cut off: {cut_off}");
        }
        let summary = |driver: &Driver| {
            let round = driver.state("N2").round.unwrap();
            let hits: Vec<_> = round.hits.iter().map(|hit| (hit.status, hit.amount)).collect();
            (round.phase, round.withdrawals, hits)
        };
        let hits = vec![(HitStatus::Withdrawn, None), (HitStatus::Payable, Some(parse("25.00")))];
        assert_eq!(summary(&north), (Phase::Ended, 1, hits.clone()));
        north.settle(casino);
        assert_eq!(summary(&north), (Phase::Ended, 1, hits));
        assert_eq!(north.state("N2").notices, []);
    }
}

#[test]
fn start_takes_the_lit_sensors_and_a_named_round_cannot_act_on_another() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let (table, now) = (&parse("N1"), north.now);
    for (spot, lit) in [("2", true), ("5/2", true), ("3", true), ("3", false)] {
        north.pit.light(table, parse(spot), lit, None).unwrap();
    }
    let first = Some(RoundNumber(1));
    north.pit.input(table, Input::Start(None), first, now).unwrap();
    assert_eq!(north.state("N1").round.unwrap().wagers, [parse("2"), parse("5/2")]);
    assert_eq!(north.state("N1").lit, []);

    north.play("N1 end");
    let again = north.pit.input(table, Input::Start(None), first, now);
    assert_eq!(again.unwrap_err().code, Code::RoundOutOfStep);
    north.play("N1 start 1");
    let late = north.pit.input(table, Input::End, first, now);
    assert_eq!(late.unwrap_err().code, Code::RoundOutOfStep);
}

#[test]
fn a_meter_pay_has_no_amount_until_the_cluster_names_it() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 2 6; N2 hit 2 three-sevens-suited; N2 hit 6 three-sevens-same-color");
    assert_eq!(north.pit.operation(&parse("N2"), confirm("2"), None), Ok(None));
    north.settle(casino);

    north.swipe(casino, "N2", confirm("2")).unwrap();
    let hits = north.hits("N2");
    assert_eq!((hits[0].status, hits[0].amount), (HitStatus::Waiting, None));
    assert_eq!(hits[0].waits_for.as_ref().unwrap().seat.number(), 6);
    assert_eq!(north.swipe(casino, "N2", confirm("2")), Err(Code::HitDecided));

    north.swipe(casino, "N2", confirm("6")).unwrap();
    let amounts: Vec<_> = north.hits("N2").iter().map(|hit| hit.amount.unwrap()).collect();
    assert_eq!(amounts, [parse("9000.36"), parse("1000.04")]);

    north.play("N2 end; N2 start 1");
    north.settle(casino);
    assert_eq!(north.pit.view(&parse("N2")).unwrap().hits, []);
    north.restart();
    let awards: Vec<_> = north.state("N2").awards.iter().map(|hit| hit.amount.unwrap()).collect();
    assert_eq!(awards, [parse("1000.04"), parse("9000.36")]);
}

#[test]
fn hits_are_numbered_in_the_order_in_which_the_ledger_then_pays_them() {
    for &order in Order::ALL {
        let casino = &mut Casino::open();
        casino.change_floor(|floor| floor.links[0].order = order);
        let mut north = Driver::connected("north", casino);
        north.play(
            "N2 start 1 4 6 7; N2 hit 4 three-sevens-same-color; N2 hit 6 three-sevens-suited; \
             N2 hit 1 three-sevens-same-color; N2 hit 7 one-seven",
        );
        let mut numbered = north.hits("N2");
        assert_eq!(numbered.pop().unwrap().order, None);
        numbered.sort_by_key(|hit| hit.order.unwrap());

        north.settle(casino);
        for seat in ["1", "4", "6"] {
            north.swipe(casino, "N2", confirm(seat)).unwrap();
        }
        let paid: Vec<_> = north.state("N2").awards.iter().map(|hit| hit.seat).zip(1..).collect();
        let foretold: Vec<_> = numbered.iter().map(|hit| (hit.seat, hit.order.unwrap())).collect();
        assert_eq!(foretold, paid, "{order}");
    }
}

#[test]
fn an_undecided_hit_of_an_earlier_round_is_reached_by_its_id() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 2");
    north.settle(casino);
    let mut replaced = north.clone();
    replaced.restart();
    replaced.play("N2 hit 2 three-sevens-suited");
    replaced.settle(casino);

    north.play("N2 end; N2 start 2");
    north.settle(casino);
    let state = north.state("N2");
    assert_eq!(state.notices[0].code, Code::HitUndecided);
    assert_eq!(north.swipe(casino, "N2", confirm("2")), Err(Code::NoHit));
    let (hit, verdict) = (state.unsettled[0].id, Verdict::Confirm);
    let at = |spot| Swipe::Decide { spot: parse(spot), hit, verdict };
    assert_eq!(north.swipe(casino, "N2", at("3")), Err(Code::UnknownHit));
    north.swipe(casino, "N2", at("2")).unwrap();
    assert_eq!(north.state("N2").awards[0].amount, Some(parse("10000.20")));
}

#[test]
fn a_refusal_by_the_cluster_becomes_a_notice_and_the_table_plays_on() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N2 start 2");
    north.settle(casino);
    north.play("N2 hit 2 one-seven");
    casino.operate(Operation::Void { table: parse("N2"), round: RoundNumber(1) });
    north.settle(casino);
    north.restart();

    let state = north.state("N2");
    assert_eq!((state.pending, state.notices[0].code), (0, Code::NoOpenRound));
    assert_eq!((state.round.unwrap().phase, north.hits("N2")), (Phase::Voided, vec![]));
    north.play("N2 start 1");
}

#[test]
fn views_never_run_backwards() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    let old = Update::of(&casino.ledger, north.pit.name());
    casino.change_floor(|floor| floor.tables[1].seats = 9.try_into().unwrap());
    north.play("N2 start 1 2");
    north.settle(casino);
    let before = north.state("N2");
    assert_eq!(before.sensors[0].meters[0].amount, parse("10000.40"));

    north.pit.receive(old, north.now);
    assert_eq!(north.state("N2"), before);
}

#[test]
fn an_undelivered_round_takes_hits_after_its_link_has_left_the_pit() {
    let casino = &mut Casino::open();
    let mut north = Driver::connected("north", casino);
    north.play("N1 start 3/2");
    casino.change_floor(|floor| floor.tables[0].sensors.truncate(1));
    north.hear(casino);
    north.play("N1 hit 3/2 two-sevens");
    north.settle(casino);
    assert_eq!(north.state("N1").notices[0].code, Code::StaleTerms);
    assert_eq!(north.hits("N1")[0].amount, Some(parse("25.00")));
}
