//! Each table's hold, beside what it should be.

use pitlink_books::report::Subject;
use pitlink_miniature::ledger::{Casino, Expect, FIXED, FULL, TENTH, floors};
use pitlink_rules::Hand;
use serde_json::Value;

use crate::recorded::Recorded;

async fn lines(casino: &Casino, columns: &str) -> Vec<String> {
    let rows = Recorded::of(casino).rows_of(Subject::Hold, "1970-01-01").await;
    let line = |row: &Value| {
        let cells = columns.split(' ').map(|name| row[name].to_string().replace('"', ""));
        cells.collect::<Vec<_>>().join(" ")
    };
    rows.iter().map(line).collect()
}

#[tokio::test]
async fn a_table_is_charged_its_contributions_tray_pays_and_seeds_but_not_the_players_money() {
    let mut casino = Casino::with(floors::add_levels);
    casino.start("N1", "1 2 3 1/2");
    casino.key("N1", "1", FIXED);
    casino.key("N1", "2", FIXED);
    casino.withdraw("N1", "2").taken();
    casino.end("N1").taken();
    casino.play("N1", "1 2 3 4");
    casino.void("N1", 2).taken();
    let false_hit = casino.win("N2", FULL);
    casino.back_out(false_hit).taken();
    casino.win("S1", TENTH);
    casino.win("S1", FULL);
    assert_eq!(
        lines(&casino, "table link wagers contributions fixed_pays seeds kept hold").await,
        [
            "N1 blazing 3 0.72 25.00 0.00 -22.72 -757.33%",
            "N1 levels 1 1.20 0.00 0.00 3.80 76.00%",
            "N2 blazing 1 0.24 0.00 0.00 0.76 76.00%",
            "S1 blazing 2 0.48 0.00 2000.00 -1998.48 -99924.00%",
        ]
    );
    let theoretical = lines(&casino, "link theoretical").await;
    assert_eq!(theoretical.iter().filter(|it| *it == "blazing 24.78%").count(), 3);
}

#[tokio::test]
async fn a_table_that_pays_too_much_or_too_little_is_outside_its_range() {
    let mut casino = Casino::usual();
    for (table, small, large) in [("N1", 90, 4), ("N2", 90, 40), ("S1", 0, 0)] {
        for round in 0..100 {
            casino.start(table, "1 2 3 4 5 6 7");
            for (seat, hand, rounds) in [("1", Hand::OneSeven, small), ("2", FIXED, large)] {
                if round < rounds {
                    casino.key(table, seat, hand);
                }
            }
            casino.end(table).taken();
        }
    }
    assert_eq!(
        lines(&casino, "table hold outside").await,
        ["N1 36.00% false", "N2 -92.57% true", "S1 76.00% true"]
    );
}
