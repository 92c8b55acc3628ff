//! The commands against a real cluster and its backup, held to totals worked out by hand.

use pitlink::commands::books::report;
use pitlink_harness::{Casino, binary};
use pitlink_ledger::{Books, Entry, Position};
use pitlink_miniature::ledger::{money, parse};
use pitlink_proto::{Annexed, Record};
use pitlink_raft::Backup;
use serde_json::{Value, json};

/// Four wagers on `blazing` in the north and two in the south, one on `levels`, a $25 pay, 10% of
/// $50,001.00, all of $45,001.10, a voided round, and $10 added.
async fn evening() -> Casino {
    let casino = Casino::open_with(|plan| {
        // Half a day from now, so that the test stays within one gaming day.
        let hour = jiff::Timestamp::now().as_second() / 3_600 + 9 + 12;
        plan.floor.controls.day_start_hour = (hour % 24).try_into().unwrap();
        plan.floor.controls.time_zone = Some(parse("Asia/Tokyo"));
    })
    .await;
    let script = "N1 start 1 2 3 1/2\nN1 hit 2 two-sevens\nN1 end
        S1 start 1 2\nS1 hit 1 three-sevens-suited\nS1 withdraw 1
        S1 hit 1 three-sevens-same-color 7d 7h 7h\nS1 hit 2 three-sevens-suited
        S1 confirm 1\nS1 reject 2\nS1 end
        N1 start 4\nN1 hit 4 three-sevens-suited\nN1 confirm 4\nN1 end
        S1 start 1 2 3";
    casino.play(script).await;
    casino.run("void S1 2 --reason misdeal").await.ok();
    casino.run("adjust blazing/main --kind increase --amount 10 --reason =1+1").await.ok();
    casino
}

/// Some columns of each row, joined by spaces.
async fn rows(casino: &Casino, command: &str, columns: &str) -> Vec<String> {
    let word = |cell: &Value| cell.as_str().map_or_else(|| cell.to_string(), str::to_owned);
    let row = |row: &Value| {
        let cell = |name| word(row.get(name).expect("the column should be there"));
        columns.split(' ').map(cell).collect::<Vec<_>>().join(" ")
    };
    casino.run(command).await.ok()["rows"].as_array().unwrap().iter().map(row).collect()
}

async fn printed(casino: &Casino, arguments: &str) -> String {
    let mut command = tokio::process::Command::new(binary().unwrap());
    command.args(arguments.split(' ')).arg("--config").arg(&casino.client_config);
    let output = command.env_remove("PITLINK_NODES").output().await.unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[tokio::test]
async fn the_reports_agree_with_totals_worked_out_by_hand() {
    let casino = evening().await;
    let columns = "link meter opening wagers contributions opened seeds adjustments awards closing";
    let meters = [
        "blazing main 0.00 6 1.44 50000.00 2000.00 10.00 50001.20 2010.24",
        "levels major 0.00 1 0.712500 10000.00 0.00 0.00 0.00 10000.712500",
        "levels minor 0.00 1 0.487500 5000.00 0.00 0.00 0.00 5000.487500",
    ];
    assert_eq!(rows(&casino, "report meters", columns).await, meters);
    let held = rows(&casino, "report liability", "account amount reserve held").await;
    assert_eq!(held[3], "total 17011.29 0.15 17011.44");
    let settlement = [
        "site north 2.16 45001.10 -44998.94",
        "site south 0.48 5000.10 -4999.62",
        "house null 0.00 0.00 67010.00",
        "fund null 0.00 0.00 -17011.44",
    ];
    assert_eq!(
        rows(&casino, "report settlement", "party site collected awarded pays").await,
        settlement
    );

    let columns = "link table round seat hand cards amount meter_before meter_after confirmed_by camera tax_form";
    let wins = [
        "blazing N1 1 2 two-sevens null 25.00 null null null false false",
        "blazing S1 1 1 three-sevens-same-color 7d 7h 7h 5000.10 50001.00 45000.90 supervisor true true",
        "blazing N1 2 4 three-sevens-suited null 45001.10 45001.10 2000.24 supervisor true true",
    ];
    assert_eq!(rows(&casino, "report wins", columns).await, wins);
    let arithmetic = "100% of $45,001.10; seed $2,000.00, from reserve $0.24; leaves $2,000.24";
    assert_eq!(rows(&casino, "report wins --flagged", "arithmetic").await[1], arithmetic);
    let award = &casino.run("awards").await.ok()["awards"][0];
    assert_eq!((&award["camera"], award.get("doubt")), (&json!(true), Some(&Value::Null)));

    let exceptions = [
        "withdrawn S1 2 null",
        "re-keyed S1 3 null",
        "most-seats-keyed S1 4 null",
        "rejected S1 4 null",
        "void S1 null -0.72",
        "adjustment null null 10.00",
    ];
    // A busy machine may cut a table off for a moment, which is rightly reported too.
    let mut found = rows(&casino, "report exceptions", "kind table hit amount").await;
    found.retain(|row| !row.contains("offline"));
    assert_eq!(found, exceptions);

    let story = rows(&casino, "audit journal --hit 3", "kind table origin staff").await;
    assert_eq!(
        story,
        [
            "hit S1 pit south-1 null",
            "confirm S1 pit south-1 supervisor",
            "award S1 null supervisor"
        ]
    );
    let starts = rows(&casino, "audit journal --table s1 --kind start,void", "kind round").await;
    assert_eq!(starts, ["start 1", "start 2", "void 2"]);
    assert_eq!(rows(&casino, "audit journal --until 2020-01-01T00:00Z", "kind").await, [""; 0]);
    let first = rows(&casino, "audit journal --since 2020-01-01T00:00Z --limit 1", "entry").await;
    assert_eq!(first, ["1"]);

    let csv = printed(&casino, "report exceptions --kind void,adjustment --csv").await;
    assert!(csv.contains(",-0.72,") && csv.ends_with(",'=1+1\n"), "{csv}");
    let table = printed(&casino, "report settlement").await;
    assert!(table.contains("(Asia/Tokyo)") && table.contains("-$44,998.94"), "{table}");
    let past = casino
        .run("report meters --day 2020-03-08 --time-zone America/Los_Angeles --day-start-hour 2")
        .await
        .ok();
    assert_eq!((&past["begins"], &past["rows"]), (&json!("2020-03-08T03:00:00-07:00"), &json!([])));
    for wrong in [
        "--csv",
        "--time-zone Mars/Olympus",
        "--from 2020-01-02 --to 2020-01-01",
        "--from 1900-01-01",
        "--day 2020-02-30",
    ] {
        assert_eq!(casino.run(&format!("report meters {wrong}")).await.code, Some(2), "{wrong}");
    }

    let client = casino.client.clone();
    let totals = tokio::spawn(async move { report::totals(&client).await }).await.unwrap().unwrap();
    assert_eq!(
        (totals.jackpots.amount, totals.fixed_pays.amount),
        (money("50001.20"), money("25"))
    );
}

#[tokio::test]
async fn a_backup_with_one_altered_entry_fails_verification_at_that_entry() {
    let casino = evening().await;
    let head = casino.run("audit verify").await.ok()["head"].as_str().unwrap().to_owned();
    casino.play("N1 start 1\nN1 end").await;
    casino.run(&format!("audit verify --expect {head}")).await.ok();
    let dir = casino.layout.dir();
    casino.run("backup honest.backup").await.ok();
    casino.run(&format!("audit verify --backup honest.backup --expect {head}")).await.ok();
    for report in ["meters", "wins", "settlement"] {
        let backup = casino.run(&format!("report {report} --backup honest.backup")).await.ok();
        assert_eq!(backup["rows"], casino.run(&format!("report {report}")).await.ok()["rows"]);
    }

    let start = rows(&casino, "audit journal --table S1 --kind start", "entry").await;
    let position: Position = parse(&start[0]);
    let forge = |name: &str, rechain: bool, alter: fn(&mut Entry)| {
        let backup = Backup::open(&dir.join("honest.backup")).unwrap();
        let mut rows = backup.journal(Position(position.0 - 1), 1_000).unwrap();
        let mut hash = rows.remove(0).hash;
        alter(&mut rows[0].entry);
        for row in rows {
            let annex = Annexed::from_bytes(&row.bytes[..]).unwrap().annex;
            let bytes = Annexed { entry: row.entry.clone(), annex }.to_bytes();
            hash = if rechain { hash.followed_by(&bytes) } else { row.hash };
            backup.replace_journal_row(row.entry.position, hash, &bytes).unwrap();
        }
        backup.pack(&dir.join(name)).unwrap();
    };
    let skim = |entry: &mut Entry| {
        let cent = money("-0.01");
        entry.postings[0].change += Books { amount: cent, contributions: cent, ..Books::default() };
    };
    forge("altered", false, skim);
    forge("rechained", true, skim);
    forge("backdated", true, |entry| entry.at.0 -= 1);
    let kept = parse(head.split_once(':').unwrap().0);
    for (name, position, words) in [
        ("altered", position, "its hash does not follow"),
        ("rechained", position, "contributions of $0.47 on blazing/main, not $0.48"),
        ("backdated", kept, "not the one that was kept"),
    ] {
        let ran = casino.run(&format!("audit verify --backup {name} --expect {head}")).await;
        let bad = &ran.json["first_bad"];
        assert_eq!((ran.code, bad["position"].as_u64()), (Some(1), Some(position.0)), "{ran:?}");
        assert!(bad["problem"].as_str().unwrap().contains(words), "{ran:?}");
    }
}
