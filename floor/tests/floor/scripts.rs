//! Reading a script's lines.

use pitlink_floor::script::{Play, Step, parse};
use pitlink_ledger::{Code, Refusal, Verdict};
use pitlink_miniature::floor_text::{FLOOR, SECOND_TABLE, floor};
use pitlink_rules::Hand;

fn step(line: &str) -> Result<Step, Refusal> {
    parse(line, &floor(&format!("{FLOOR}{SECOND_TABLE}"))).remove(0).step
}

#[test]
fn lines_are_read_as_people_type_them() {
    let spot = |typed: &str| typed.parse().unwrap();
    let cards = ["7d", "7h", "7s"].map(|card| card.parse().unwrap()).to_vec();
    let hit = Play::Hit { spot: spot("3"), hand: Hand::ThreeSevens, cards };
    let lines = [
        ("n1\tSTART\t1, 3/2#lit", "N1", Play::Start(vec![spot("1"), spot("3/2")])),
        ("  N1 start", "N1", Play::Start(vec![])),
        ("N1 Hit 3/1 Three_Sevens 7d 7♥ 7S", "N1", hit),
        ("\"high limit\" reject 2", "High Limit", Play::Decide(spot("2"), Verdict::Reject)),
        ("“High Limit” heal  # at last", "High Limit", Play::Heal),
    ];
    for (line, table, play) in lines {
        assert_eq!(step(line), Ok(Step { table: table.parse().unwrap(), play }));
    }
}

#[test]
fn comments_and_empty_lines_count_in_line_numbers() {
    let lines = parse("# one\n\n \t\nN1 end\n  # five\nN1 cut", &floor(FLOOR));
    assert_eq!(lines.iter().map(|line| line.number).collect::<Vec<_>>(), [4, 6]);
}

#[test]
fn a_bad_line_is_refused_with_its_cause() {
    let lines = [
        ("N2 end", Code::UnknownTable, "Did you mean N1?"),
        ("N1 confrim 3", Code::Malformed, "did you mean \"confirm\"?"),
        ("start 1 3", Code::Malformed, "has no table"),
        ("N1", Code::Malformed, "has no verb"),
        ("\"High Limit end", Code::Malformed, "never closed"),
        ("N1 end 3", Code::Malformed, "Nothing follows"),
        ("N1 confirm", Code::Malformed, "takes one seat"),
        ("N1 hit 3", Code::Malformed, "a seat and a hand"),
        ("N1 start one", Code::Malformed, "not a seat"),
        ("N1 hit 3 one-seven 7x", Code::Malformed, "not a card"),
        ("N1 start 0", Code::UnknownSeat, "seat 0"),
        ("N1 start 1 10", Code::UnknownSeat, "seat 10"),
        ("N1 withdraw 1/3", Code::UnknownSeat, "seat 1/3"),
        ("N1 hit 3 tree-sevens", Code::HandNotPaid, "did you mean \"three-sevens\"?"),
    ];
    for (line, code, words) in lines {
        let refusal = step(line).unwrap_err();
        assert!(refusal.code == code && refusal.message.contains(words), "{line}: {refusal}");
    }
}
