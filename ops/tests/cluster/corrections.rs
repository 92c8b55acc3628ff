//! Changing a live floor and correcting the books, from the command line.

use pitlink_harness::{Casino, floor_text, parse_floor};
use pitlink_ledger::{Code, Order, Verdict};
use pitlink_rules::Money;

fn money(text: &str) -> Money {
    text.parse().unwrap()
}

#[tokio::test]
async fn apply_shows_its_changes_keeps_the_meter_and_notices_another_change() {
    let casino = Casino::open().await;
    casino.play("S1 start 1\nS1 end").await;
    casino.write_floor(&floor_text().replace("\"20%\"", "\"30%\"").replace("50000.00", "7000.00"));

    let dry = casino.run("apply next.toml --dry-run").await.ok();
    assert_eq!((dry["applied"].as_bool(), dry["version"].as_u64()), (Some(false), Some(1)));
    assert!(dry["changes"].to_string().contains("contribution"), "{dry}");
    assert!(dry["warnings"].to_string().contains("hold"), "{dry}");
    assert_eq!(casino.run("apply next.toml --over 1").await.ok()["version"], 2);
    casino.run("apply next.toml --over 1").await.refused("floor-changed");
    assert_eq!(casino.run("apply next.toml").await.ok()["applied"], false);

    casino.play("S1 start 1\nS1 end").await;
    assert_eq!(casino.books("blazing/main").await.amount, money("50000.50"));

    // One bad change, and the good one beside it is not made either.
    casino.write_floor(&floor_text().replace("wager = \"1.00\"", "wager = \"2.00\""));
    let failed = casino.run("apply next.toml").await;
    assert_eq!((failed.code, failed.json["errors"][0]["key"].as_str()), (Some(1), Some("wager")));
    assert!(failed.json["errors"][0]["line"].is_u64(), "{failed:?}");
    assert_eq!(casino.client.floor(None).await.unwrap().0.0, 2);
}

#[tokio::test]
async fn a_shortfall_is_reported_and_topped_up_once() {
    let casino = Casino::open().await;
    casino.play("S1 cut\nS1 start 1\nS1 hit 1 three-sevens-suited").await;
    casino
        .play("N1 start 4\nN1 hit 4 three-sevens-suited\nN1 confirm 4\nS1 heal\nS1 confirm 1")
        .await;

    let award = &casino.run("awards --table s1").await.ok()["awards"][0];
    assert_eq!([&award["amount"], &award["shortfall"]], ["2000.24", "47999.76"]);
    assert_eq!(casino.run("top-up 2 --reason outage").await.ok()["hit"]["topped_up"], "47999.76");
    casino.run("top-up 2 --reason outage").await.refused("no-shortfall");
    assert_eq!(casino.books("blazing/main").await.house, money("47999.76"));
}

#[tokio::test]
async fn voids_back_outs_missed_hits_and_adjustments_reach_the_books() {
    let casino = Casino::open().await;
    casino.play("S1 start 1 2\nS1 hit 1 three-sevens-suited\nS1 confirm 1\nS1 end").await;
    casino.run("void S1 1 --reason misdeal").await.refused("round-has-award");
    assert_eq!(casino.run("back-out 1 --reason camera").await.ok()["hit"]["status"], "backed-out");
    assert_eq!(casino.books("blazing/main").await.amount, money("50000.40"));

    let missed = "missed-hit S1 1 2 three-sevens-same-color 7d 7h 7h --reason camera";
    assert_eq!(casino.run(missed).await.ok()["hit"]["amount"], "5000.04");
    casino.run(missed).await.refused("hit-standing");

    casino.play("S1 start 1 2 3").await;
    casino.run("void S1 2 --reason misdeal").await.ok();
    casino.run("adjust blazing/main --kind malfunction --amount -0.36 --reason sensor").await.ok();
    casino.run("transfer blazing/main levels/minor --amount 5,000 --reason move").await.ok();
    let books = casino.books("blazing/main").await;
    assert_eq!((books.amount, books.reserve, books.wagers), (money("40000"), money("0.08"), 2));
    assert_eq!(casino.books("levels/minor").await.amount, money("10000"));
}

#[tokio::test]
async fn a_cut_off_table_s_wagers_follow_its_closed_link_to_the_successor() {
    let casino = Casino::open().await;
    casino.play("S1 cut\nS1 start 1 2\nS1 end").await;

    let text = floor_text();
    let first_link = &text[text.find("[[link]]").unwrap()..text.rfind("[[link]]").unwrap()];
    let heir = first_link.replace("\"blazing\"", "\"heir\"").replace("50000.00", "0");
    casino.write_floor(&(heir + &text.replace("[\"blazing\"", "[\"heir\"")));
    casino.run("link close blazing --into heir --reason renamed").await.refused("link-in-use");
    casino.run("apply next.toml").await.ok();
    casino.run("link close blazing --reason renamed").await.refused("link-holds-money");
    casino.run("link close blazing --into heir --reason renamed").await.ok();

    casino.play("S1 heal\nS1 start 1").await;
    assert_eq!(casino.books("heir/main").await.amount, money("50000.60"));
    let table = "S1".parse().unwrap();
    let state = casino.console(&table).unwrap().table(&table).await.unwrap();
    assert_eq!((state.notices[0].code, state.sensors[0].link.as_str()), (Code::LinkClosed, "heir"));
}

#[tokio::test]
async fn a_large_award_takes_an_executive_and_a_split_divides_it() {
    let casino = Casino::open_with(|plan| {
        plan.floor.links[0].executive_from = Some(money("10000"));
        plan.floor.links[0].order = Order::Split;
    })
    .await;
    casino.play("S1 start 1 2\nS1 hit 1 three-sevens-suited\nS1 hit 2 three-sevens-suited").await;
    assert_eq!(casino.refusal_of("S1 confirm 1").await, Code::ExecutiveNeeded);

    let (table, seat) = ("S1".parse().unwrap(), "1".parse().unwrap());
    let console = casino.console(&table).unwrap();
    console.decide(&table, seat, Verdict::Confirm, &casino.executive).await.unwrap();
    assert_eq!(
        casino.run("decide 2 confirm --reason remote").await.ok()["hit"]["amount"],
        "25000.20"
    );
}

#[tokio::test]
async fn a_house_prize_a_cap_and_fixed_pays_off_the_meter_work_through_the_agent() {
    let floor = r#"
        [[link]]
        name = "prize"
        kind = "house"
        game = "bahama-bonus"
        paytable = "bahama-3"
        decks = 6
        wager = 1
        meters.main.prize = 9000

        [[link]]
        name = "capped"
        game = "trilux"
        paytable = "trilux-6"
        decks = 8
        wager = 2
        fixed_pays = "meter"
        meters.main = { seed = 500, cap = 501, contribution = "75%" }

        [[table]]
        name = "B1"
        site = "north"
        pit = "north-1"
        base_game = "bahama-bonus"
        decks = 6
        seats = 5
        sensors = ["prize"]

        [[table]]
        name = "T1"
        site = "north"
        pit = "north-1"
        base_game = "trilux"
        decks = 8
        seats = 9
        sensors = ["capped"]"#;
    let casino = Casino::open_with(|plan| plan.floor = parse_floor(floor)).await;
    casino.play("B1 start 1 2\nB1 hit 1 four-of-a-kind-suited\nB1 confirm 1").await;
    casino.play("B1 hit 2 four-of-a-kind-same-color 9h 9d 9h 9h\nB1 confirm 2\nB1 end").await;
    casino.play("T1 start 9\nT1 hit 9 flush\nT1 end").await;

    let (prize, capped) = (casino.books("prize/main").await, casino.books("capped/main").await);
    assert_eq!((prize.amount, prize.awards), (money("9000"), money("9900")));
    assert_eq!((capped.amount, capped.reserve), (money("495"), money("0.50")));
}
