//! Cards as real readers type them.

use std::process::Stdio;

use pitlink::local::PATIENCE;
use pitlink_harness::{Casino, Ran, binary, floor_text, parse_floor, run};
use pitlink_ledger::{Code, Refusal};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::Command;

const TYPINGS: [&str; 5] = ["550912", ";550912?", "%550912?", "%STAFF?;550912?", "m((àç&é§"];

async fn issue(casino: &Casino, name: &str, typed: &str) -> Ran {
    let config = casino.client_config.display();
    let add = format!("staff add {name} --role executive --site north --swipe --config {config}");
    run(casino.dir.path(), &add, typed).await
}

async fn void(casino: &Casino, swipe: Value) -> Result<(), Refusal> {
    let table = "N1".parse().unwrap();
    let voided = casino.console(&table).unwrap().post(&table, "void", &swipe).await;
    voided.map(drop).map_err(|error| error.downcast().unwrap())
}

async fn is_one_card_on_every_reader(casino: &Casino) {
    issue(casino, "deputy", ";550912?").await.ok();
    for typed in TYPINGS {
        casino.play("N1 start 1").await;
        void(casino, json!({"card": typed})).await.unwrap();
        issue(casino, "double", typed).await.refused("card-in-use");
    }
    casino.run("staff revoke deputy").await.ok();
    issue(casino, "double", "%550912?").await.refused("card-in-use");
    casino.play("N1 start 1").await;
    assert_eq!(void(casino, json!({"card": "550912"})).await.unwrap_err().code, Code::CardUnknown);
}

#[tokio::test]
async fn a_card_is_one_card_on_every_reader() {
    is_one_card_on_every_reader(&Casino::open().await).await;
}

#[tokio::test]
async fn so_is_a_card_that_was_stored_with_its_framing() {
    let mut casino = Casino::prepare(parse_floor(&floor_text()), |_| {}).await.unwrap();
    casino.open_at_level_zero().await;
    is_one_card_on_every_reader(&casino).await;
}

#[tokio::test]
async fn a_misread_is_no_card_and_locks_no_pit() {
    let casino = Casino::open().await;
    for typed in [";E?", "%E?;E?", "mE§", "%STAFF?;E?"] {
        let ran = issue(&casino, "deputy", typed).await;
        assert!(ran.code == Some(1) && ran.json.to_string().contains("could not read"), "{ran:?}");
    }
    casino.play("N1 start 1").await;
    for _ in 0..6 {
        let refusal = void(&casino, json!({"card": ";E?"})).await.unwrap_err();
        assert!(refusal.message.contains("swipe it again"), "{refusal}");
    }
    void(&casino, json!({"card": casino.supervisor.expose()})).await.unwrap();
}

#[tokio::test]
async fn no_token_reaches_the_journal_as_a_reason_or_a_reference() {
    let casino = Casino::open().await;
    casino.play("N1 start 1\nN1 hit 1 three-sevens-suited\nN1 confirm 1\nN1 end\nN1 start 1").await;
    let (card, other) = (casino.supervisor.expose(), casino.executive.expose());
    for reason in [format!("misdeal{card}"), format!("{other} misdeal"), ";550912?".into()] {
        let refusal = void(&casino, json!({"card": card, "reason": reason})).await.unwrap_err();
        assert!(refusal.message.contains("The reason seems to hold a card"), "{refusal}");
    }
    casino.run(&format!("pay 1 --reference {other}")).await.refused("malformed");
    void(&casino, json!({"card": card, "reason": "misdeal; shoe 4512"})).await.unwrap();
    let journal = casino.run("audit journal").await.ok().to_string();
    assert!(journal.contains("misdeal; shoe 4512"), "{journal}");
    assert!([card, other, ";550912?"].iter().all(|token| !journal.contains(token)), "{journal}");
}

#[tokio::test]
async fn at_a_terminal_no_track_is_shown_or_left_for_the_shell() {
    let casino = Casino::open().await;
    let line = r#""$PITLINK" staff add deputy --role executive --site north --swipe
                  read -t 1 rest; echo "the shell got [$rest]""#;
    let mut terminal = Command::new("script")
        .args(["--quiet", "--command", line, "/dev/null"])
        .envs([("PITLINK", &binary().unwrap()), ("PITLINK_CONFIG", &casino.client_config)])
        .env("SHELL", "bash")
        .env_remove("PITLINK_NODES")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .kill_on_drop(true)
        .spawn()
        .unwrap();
    let (mut keys, mut shown) = (terminal.stdin.take().unwrap(), Vec::new());
    let mut screen = BufReader::new(terminal.stdout.take().unwrap());
    let swiping = async {
        screen.read_until(b':', &mut shown).await?;
        keys.write_all(b"%E?\r;550912?\r+770034?\r").await?;
        screen.read_to_end(&mut shown).await
    };
    tokio::time::timeout(PATIENCE, swiping).await.unwrap().unwrap();
    let shown = String::from_utf8(shown).unwrap();
    assert!(shown.contains("the shell got []"), "{shown}");
    assert!(!shown.contains("550912") && !shown.contains("770034"), "{shown}");
    issue(&casino, "double", "550912").await.refused("card-in-use");
}
