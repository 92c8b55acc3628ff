//! From `pitlink init` to a paid hit, by the commands that it prints.

use std::os::unix::fs::PermissionsExt;

use pitlink::local::{Console, Process};
use pitlink_harness::{binary, run};
use pitlink_ledger::Verdict;
use pitlink_proto::CardToken;
use pitlink_rules::Hand;

#[tokio::test]
async fn init_gives_a_cluster_that_pays_a_hit() {
    // A loopback address of this process's own, so that its fixed ports are free.
    let [_, a, b, c] = std::process::id().to_be_bytes();
    let nodes = [1, 2, 3].map(|id| format!("--node site-{id}=127.{}.{b}.{c}:740{id}", a + 1));
    let dir = tempfile::tempdir().unwrap();
    let made = run(dir.path(), &format!("init . {}", nodes.join(" ")), "").await.ok();
    let key = dir.path().join("node-1/key.pem").metadata().unwrap();
    assert_eq!(key.permissions().mode() & 0o777, 0o600);

    let mut processes = Vec::new();
    for config in made["nodes"].as_array().unwrap() {
        let mut node =
            Process::new(&binary().unwrap(), "node", dir.path().join(config.as_str().unwrap()));
        node.start().await.unwrap();
        processes.push(node);
    }
    assert_eq!(run(dir.path(), "apply floor.toml --timeout 60", "").await.ok()["applied"], true);
    let staff = run(dir.path(), "staff add pit-boss --role supervisor --site north", "").await.ok();
    let card = CardToken::new(staff["card"].as_str().unwrap()).unwrap();

    let config = dir.path().join("agent-north-1/agent.toml");
    let any_port =
        std::fs::read_to_string(&config).unwrap().replace(":7481", ":0").replace(":8481", ":0");
    std::fs::write(&config, any_port).unwrap();
    let mut agent = Process::new(&binary().unwrap(), "agent", config);
    let console = Console::new(agent.start().await.unwrap());
    console.until_linked().await.unwrap();
    let (table, seat) = ("N1".parse().unwrap(), "3".parse().unwrap());
    console.start(&table, &[seat]).await.unwrap();
    console.hit(&table, seat, Hand::ThreeSevensSuited, &[]).await.unwrap();
    console.decide(&table, seat, Verdict::Confirm, &card).await.unwrap();

    let award = &run(dir.path(), "awards", "").await.ok()["awards"][0];
    assert_eq!([&award["amount"], &award["decided_by"]], ["50000.20", "pit-boss"]);
    assert_eq!(run(dir.path(), "meters", "").await.ok()["meters"][0]["amount"], "2000.04");
    assert_eq!(run(dir.path(), "status", "").await.ok()["nodes"].as_array().unwrap().len(), 3);
}

#[tokio::test]
async fn mistakes_in_setting_up_are_named() {
    let dir = tempfile::tempdir().unwrap();
    let fails = async |arguments: &str, code: i32, words: &str| {
        let ran = run(dir.path(), arguments, "").await;
        assert!(ran.code == Some(code) && ran.stderr.contains(words), "{arguments}: {ran:?}");
    };
    fails("status", 1, "--config").await;
    fails("init c --node a=127.0.0.1:1 --node b=127.0.0.1:2", 2, "odd number").await;
    fails("init c --node 127.0.0.1:1", 2, "SITE=HOST:PORT").await;
    run(dir.path(), "init c", "").await.ok();
    fails("init c", 1, "not empty").await;
    fails("node --config c/agent-north-1/agent.toml", 1, "unknown field").await;

    let config = dir.path().join("c/node-1/node.toml");
    std::fs::write(&config, std::fs::read_to_string(&config).unwrap().replace(":7401", ":0"))
        .unwrap();
    std::fs::remove_dir_all(dir.path().join("c/node-1/data")).unwrap();
    fails("node --config c/node-1/node.toml", 1, "holds no data").await;
}
