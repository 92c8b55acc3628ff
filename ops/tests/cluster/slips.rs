//! Names, dates and amounts that were typed a little wrongly.

use std::process::Stdio;

use pitlink::local::PATIENCE;
use pitlink_harness::{Casino, binary, floor_text, succeed};
use serde_json::json;
use tokio::io::AsyncWriteExt;
use tokio::process::Command;

async fn one_node() -> Casino {
    Casino::open_with(|plan| plan.sites.truncate(1)).await
}

#[tokio::test]
async fn a_filter_by_an_unknown_name_gives_the_nearest_and_a_date_is_read_or_explained() {
    let casino = one_node().await;
    for (command, words) in [
        ("awards --table N11", "no table N11. Did you mean N1?"),
        ("awards --link blazng", "no link blazng. Did you mean blazing?"),
        ("audit journal --table S11", "no table S11. Did you mean S1?"),
    ] {
        let ran = casino.run(command).await;
        assert!(ran.code == Some(0) && ran.stderr.contains(words), "{ran:?}");
    }
    let known = casino.run("awards --table n1").await;
    assert_eq!((known.stderr.as_str(), &known.json["awards"]), ("", &json!([])));

    let report = casino.run("report wins --day 12/20/2026").await.ok();
    assert_eq!(report, casino.run("report wins --day 2026-12-20").await.ok());
    let ambiguous = casino.run("report wins --from 3/4/2026").await;
    assert!(ambiguous.code == Some(2) && ambiguous.stderr.contains("ambiguous"), "{ambiguous:?}");
}

#[tokio::test]
async fn csv_has_a_byte_order_mark_only_when_that_is_asked_for() {
    let casino = one_node().await;
    let printed = async |line: &str| succeed(&mut casino.command(line).unwrap()).await.unwrap();
    for command in ["report wins --csv", "audit journal --csv"] {
        let plain = printed(command).await;
        assert!(plain.starts_with(char::is_alphabetic));
        assert_eq!(printed(&format!("{command} --bom")).await, format!("\u{feff}{plain}"));
    }
}

async fn apply_at_a_terminal(casino: &Casino, answer: &str) -> (Option<i32>, String) {
    let mut terminal = Command::new("script")
        .args(["--quiet", "--return", "--command", r#""$PITLINK" apply next.toml"#, "/dev/null"])
        .envs([("PITLINK", &binary().unwrap()), ("PITLINK_CONFIG", &casino.client_config)])
        .env_remove("PITLINK_NODES")
        .current_dir(casino.dir.path())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .kill_on_drop(true)
        .spawn()
        .unwrap();
    let mut keys = terminal.stdin.take().unwrap();
    keys.write_all(answer.as_bytes()).await.unwrap();
    let output =
        tokio::time::timeout(PATIENCE, terminal.wait_with_output()).await.unwrap().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[tokio::test]
async fn a_seed_that_looks_mistyped_is_asked_about_at_a_terminal_and_warned_of_in_a_script() {
    let casino = one_node().await;
    let with_seed = |seed: &str| casino.write_floor(&floor_text().replace("2000.00", seed));
    let version = async || casino.client.floor(None).await.unwrap().0.0;
    let before = version().await;

    with_seed("200000");
    let (code, shown) = apply_at_a_terminal(&casino, "\r").await;
    assert!(code == Some(1) && shown.contains("Check the decimal point"), "{shown}");
    assert_eq!(version().await, before);
    assert_eq!(apply_at_a_terminal(&casino, "y\r").await.0, Some(0));
    assert_eq!(version().await, before + 1);

    with_seed("2500");
    let (code, shown) = apply_at_a_terminal(&casino, "").await;
    assert!(code == Some(0) && !shown.contains("[y/N]"), "{shown}");
    with_seed("250000");
    let scripted = casino.run("apply next.toml").await.ok();
    assert!(
        scripted["applied"] == true && scripted["warnings"].to_string().contains("decimal point")
    );
}
