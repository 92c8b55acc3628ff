//! Scripts on floors that the recorded scenarios do not cover. Each amount is worked out from the
//! rules, on a meter that opens at its $2,000 seed and takes 20 cents, and 4 in reserve, a wager.

use pitlink::replay::{Outcome, Undelivered, replay};
use pitlink::script::parse;
use pitlink_ledger::Code;
use pitlink_miniature::floor_text::{FLOOR, METER, SECOND_TABLE, edited, floor, with_link_keys};
use serde_json::json;

use crate::binary::{Saved, pitlink};

/// Plays lines that are separated by semicolons, with a second table, S1.
fn play(floor_text: &str, lines: &str) -> Outcome {
    let floor = floor(&format!("{floor_text}{}", SECOND_TABLE.replace("High Limit", "S1")));
    replay(&floor, &parse(&lines.replace(';', "\n"), &floor)).unwrap()
}

/// Each award's seat, and its amount or else its status.
fn awards(outcome: &Outcome) -> Vec<String> {
    let shown = outcome.awards.iter().map(|award| {
        let result = award.amount.map_or(award.status.to_string(), |amount| amount.to_string());
        format!("{} {result}", award.seat)
    });
    shown.collect()
}

fn meter(outcome: &Outcome) -> String {
    format!("{} + {}", outcome.meters[0].amount, outcome.meters[0].reserve)
}

fn refusals(outcome: &Outcome) -> Vec<(usize, Code)> {
    outcome.refusals.iter().map(|refusal| (refusal.line, refusal.code)).collect()
}

#[test]
fn the_links_order_says_who_is_paid_first() {
    let script =
        "N1 start 1 2 3 4 5; N1 hit 1 three-sevens-same-color; N1 hit 2 three-sevens-suited;
                  N1 hit 3 three-sevens-suited; N1 confirm 2; N1 confirm 3; N1 confirm 1";
    let orders = [
        ("right-to-left", ["3 2001.00", "2 2000.20", "1 200.00"]),
        ("left-to-right", ["1 200.10", "2 1800.90", "3 2000.20"]),
        ("split", ["1 200.10", "3 900.45", "2 900.45"]),
    ];
    for (order, expected) in orders {
        assert_eq!(
            awards(&play(&with_link_keys(&format!("order = \"{order}\"")), script)),
            expected
        );
    }
}

#[test]
fn a_capped_meter_spills_into_its_reserve() {
    let capped = edited(&[("seed", "cap = \"2000.50\"\nseed")]);
    assert_eq!(meter(&play(&capped, "N1 start 1 2 3 4 5")), "2000.50 + 0.70");
}

#[test]
fn a_house_prize_pays_each_winner_at_once_and_stays() {
    let house = with_link_keys("kind = \"house\"").replace(METER, "prize = 5000");
    let outcome = play(
        &house,
        "N1 start 1 2 3; N1 hit 1 three-sevens-suited; N1 hit 2 three-sevens-suited; N1 confirm 2;\
         N1 hit 3 three-sevens-same-color; N1 confirm 3",
    );
    assert_eq!(awards(&outcome), ["2 5000.00", "3 500.00", "1 unconfirmed"]);
    assert_eq!(meter(&outcome), "5000.00 + 0.00");
}

#[test]
fn fixed_pays_come_off_the_meter_at_the_end_of_the_round() {
    let from_meter = with_link_keys("fixed_pays = \"meter\"");
    let round = "N1 start 1 2; N1 hit 1 three-sevens; N1 hit 2 two-sevens; N1 withdraw 2";
    let open = play(&from_meter, round);
    assert_eq!((awards(&open), meter(&open)), (vec!["1 200.00".into()], "2000.40 + 0.08".into()));
    assert_eq!(meter(&play(&from_meter, &format!("{round}; N1 end"))), "1800.40 + 0.08");
}

#[test]
fn a_line_that_is_wrong_for_the_moment_is_listed_and_the_script_goes_on() {
    let lines = [
        ("N1 end", Some(Code::NoOpenRound)),
        ("N1 start 1 8", Some(Code::UnknownSeat)),
        ("N1 start 1/2", Some(Code::UnknownSeat)),
        ("N1 start 1 2", None),
        ("N1 start 3", Some(Code::RoundOpen)),
        ("N1 hit 3 one-seven", Some(Code::NoWager)),
        ("N1 hit 1 three-sevens-diamonds", Some(Code::HandNotPaid)),
        ("N1 hit 1 three-sevens 7d 7d 7d", Some(Code::CardsMismatch)),
        ("N1 hit 1 three-sevens 7d 7c 7d", None),
        ("N1 hit 1 three-sevens", Some(Code::HitStanding)),
        ("N1 confirm 1", Some(Code::FixedPay)),
        ("N1 confirm 2", Some(Code::NoHit)),
        ("N1 hit 2 three-sevens-suited", None),
        ("N1 reject 2", None),
        ("N1 confirm 2", Some(Code::HitDecided)),
        ("N1 what", Some(Code::Malformed)),
        ("N1 end", None),
    ];
    let outcome = play(FLOOR, &lines.map(|(line, _)| line).join(";"));
    let expected: Vec<_> = (1..).zip(lines).filter_map(|(n, (_, code))| Some((n, code?))).collect();
    assert_eq!(refusals(&outcome), expected);
    assert_eq!(awards(&outcome), ["1 200.00", "2 rejected"]);
    assert_eq!(outcome.awards[0].round.0, 1);
}

#[test]
fn what_a_cut_table_still_holds_is_left_out() {
    let script = "S1 cut; S1 start 1; S1 cut; S1 hit 1 two-sevens; N1 heal; N1 start 2";
    let outcome = play(FLOOR, script);
    assert_eq!((awards(&outcome), refusals(&outcome)), (vec![], vec![]));
    assert_eq!(meter(&outcome), "2000.20 + 0.04");
    assert_eq!(
        outcome.undelivered,
        [Undelivered { table: "S1".parse().unwrap(), lines: vec![2, 4] }]
    );

    let healed = play(FLOOR, &format!("{script}; S1 heal; S1 heal"));
    assert_eq!(
        (awards(&healed), meter(&healed)),
        (vec!["1 25.00".into()], "2000.40 + 0.08".into())
    );
}

#[test]
fn a_shortfall_is_measured_from_the_meter_as_it_stood_at_the_cut() {
    let outcome = play(
        &edited(&[("seed", "opening = 9000\nseed")]),
        "S1 start 1; N1 start 2 3; S1 cut; S1 hit 1 three-sevens-suited;\
         N1 hit 2 three-sevens-suited; N1 confirm 2; S1 heal; S1 confirm 1",
    );
    assert_eq!(awards(&outcome), ["2 9000.60", "1 2000.12"]);
    assert_eq!(outcome.awards[1].shortfall.unwrap().to_string(), "7000.48");
}

#[test]
fn only_an_offline_limit_of_zero_runs_out() {
    let script = "N1 cut; N1 start 1";
    assert_eq!(refusals(&play(&with_link_keys("offline_limit = \"1s\""), script)), []);
    assert_eq!(
        refusals(&play(&with_link_keys("offline_limit = 0"), script)),
        [(2, Code::OfflineLimit)]
    );
}

#[test]
fn no_hit_is_too_large_for_the_replays_card() {
    let script = "N1 start 1; N1 hit 1 three-sevens-suited; N1 confirm 1";
    assert_eq!(awards(&play(&with_link_keys("executive_from = 1"), script)), ["1 2000.20"]);
}

#[test]
fn a_refusal_on_delivery_is_put_on_the_events_own_line() {
    // Only the ledger knows that a meter's queue is full. One undecided hit holds up 999 more.
    let waiting = "N1 start 1; N1 hit 1 three-sevens-same-color; N1 confirm 1; N1 end;";
    let script = format!(
        "S1 start 1 2; S1 hit 1 three-sevens-suited; S1 cut; S1 hit 2 three-sevens-suited; {} S1 heal",
        waiting.repeat(999)
    );
    assert_eq!(refusals(&play(FLOOR, &script)), [(4, Code::LimitReached)]);
}

#[test]
fn a_comparison_ignores_order_and_nothing_else() {
    let outcome = play(FLOOR, "N1 start 1 2; N1 hit 1 one-seven; N1 hit 2 two-sevens");
    let record =
        |awards| json!({"awards": awards, "meters": [{"amount": "2000.40"}], "refusals": []});
    let (one, two) = (json!({"seat": 1, "amount": "2.00"}), json!({"seat": 2, "amount": "25.00"}));
    assert_eq!(outcome.differences(&record(json!([two, one]))).len(), 0);
    assert_eq!(outcome.differences(&record(json!([one]))).len(), 1);
    assert_eq!(outcome.differences(&record(json!([one, one, two]))).len(), 1);
    assert_eq!(outcome.differences(&record(json!([one, {"seat": 2, "amount": null}]))).len(), 2);
    assert_eq!(outcome.differences(&json!({})).len(), 3);
}

#[test]
fn refused_lines_pass_but_a_bad_floor_fails() {
    let (sound, script) = (Saved::new(FLOOR), Saved::new("N9 end\n"));
    let run = pitlink(&["replay", sound.path(), script.path(), "--json"]);
    assert_eq!((run.code, &run.json()["refusals"][0]["code"]), (0, &json!("unknown-table")));

    let broken = Saved::new(edited(&[("20%", "20")]));
    let run = pitlink(&["replay", broken.path(), script.path()]);
    assert!(run.code == 1 && run.stderr.contains(":9: Meter main"), "{}", run.stderr);
    assert_eq!(pitlink(&["replay", sound.path(), "no-such.play"]).code, 1);
}
