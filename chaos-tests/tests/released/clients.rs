//! The released client and agents on an upgraded cluster, and this version's on a released one.

use pitlink_harness::binary;
use pitlink_harness::logs::logged;
use pitlink_ledger::{Code, Level, Operation, PitName};
use pitlink_proto::Submission;
use serde_json::json;

use crate::{MACHINE, released, released_casino, roll_forward};

const WIN: &str =
    "N1 start 1 2\nN1 hit 1 two-sevens\nN1 hit 2 three-sevens-suited\nN1 confirm 2\nN1 end";
/// The fields that a command's list has beside the release's. All else must be the same.
const ADDED: [(&str, &str, &str); 3] = [
    (
        "awards",
        "awards",
        "payment_status payment owed owed_back payment_in_doubt amended_from stray withholding",
    ),
    ("report wins", "rows", "payment owed paid owed_back withholding withheld"),
    ("report liability", "rows", "owed owed_back paid"),
];

#[tokio::test]
async fn the_released_client_and_agents_work_on_after_the_upgrade() {
    let _turn = MACHINE.lock().await;
    let (mut casino, old) = (released_casino().await, released());
    casino.play(WIN).await;
    let head =
        casino.run_with(&old, "audit verify").await.ok()["head"].as_str().unwrap().to_owned();
    roll_forward(&mut casino, &[1, 2, 3]).await;
    casino.until_linked().await;
    assert_eq!(casino.run("upgrade").await.ok()["older_agents"], json!(["north-1", "south-1"]));

    casino.play(WIN).await;
    casino.play("S1 start 3\nS1 hit 3 three-sevens-same-color").await;
    assert_eq!(casino.refusal_of("S1 end").await, Code::HitUndecided);
    casino.run_with(&old, "decide 5 confirm --reason camera").await.ok();
    casino.run_with(&old, "back-out 3 --reason misdeal").await.ok();
    let again = casino.run_with(&old, "decide 5 reject --reason camera").await;
    assert_eq!(
        again.json["error"]["message"],
        "Hit 5 is already payable. The first decision stands."
    );
    again.refused("hit-decided");
    let later = casino.client.submit(&Submission::new(Operation::Upgrade(Level(2)))).await;
    assert!(later.is_err());

    let verify = format!("audit verify --expect {head}");
    let reads = [
        &verify,
        "meters",
        "awards",
        "staff list",
        "report meters",
        "report wins",
        "report liability",
        "report settlement",
    ];
    for read in reads {
        let mut ours = casino.run(read).await.ok();
        for (_, list, fields) in ADDED.iter().filter(|(command, ..)| *command == read) {
            for row in ours[list].as_array_mut().unwrap() {
                let row = row.as_object_mut().unwrap();
                fields.split(' ').for_each(|field| drop(row.remove(field).expect(field)));
            }
        }
        assert_eq!(casino.run_with(&old, read).await.ok(), ours, "{read}");
    }
    assert_eq!(casino.run("report wins").await.ok()["rows"].as_array().unwrap().len(), 5);
    casino.run_with(&old, "status --wait").await.ok();
    casino.run_with(&old, "report exceptions").await.ok();
    let listed = casino.run_with(&old, "audit journal").await.ok().to_string();
    for words in
        ["Every member has rules level 1.", "Node 2 runs version", "already_decided(5; payable)"]
    {
        assert!(listed.contains(words), "{words} is not in {listed}");
    }
    for agent in casino.agents.values() {
        assert_eq!(logged(agent, "is not valid"), 0);
    }
}

#[tokio::test]
async fn a_first_keyed_link_names_the_released_agents_and_outlasts_the_released_clients_apply() {
    let _turn = MACHINE.lock().await;
    let (mut casino, old) = (released_casino().await, released());
    let plain = pitlink_harness::floor_text();
    let setting = "between_tables = \"first-keyed\"\nhold_limit = \"1s\"\ndecks = 6";
    casino.write_floor(&plain.replacen("decks = 6", setting, 1));
    casino.run("apply next.toml").await.refused("upgrade-needed");
    roll_forward(&mut casino, &[1, 2, 3]).await;
    casino.run("apply next.toml").await.refused("upgrade-needed");
    casino.until_linked().await;
    casino.run("upgrade").await.ok();
    let warnings = casino.run("apply next.toml").await.ok()["warnings"].to_string();
    assert!(warnings.contains("Upgrade the agent of pits north-1"), "{warnings}");

    std::fs::write(casino.dir.path().join("old.toml"), plain.replacen("seats = 7", "seats = 8", 1))
        .unwrap();
    assert_eq!(casino.run_with(&old, "apply old.toml").await.ok()["applied"], true);
    casino.play(WIN).await;
    let paid = pitlink::local::until("the awards", || async {
        anyhow::ensure!(casino.client.hits(true, |_| true, 1).await?.is_empty(), "one waits");
        Ok(())
    });
    paid.await.unwrap();
    let given_up = casino.run("report exceptions --kind give-up").await.ok()["rows"].to_string();
    assert!(given_up.contains("pit south-1 on link blazing"), "{given_up}");
    casino.run_with(&old, "audit verify").await.ok();
}

#[tokio::test]
async fn this_client_and_agent_work_against_the_release_and_name_the_old_nodes() {
    let _turn = MACHINE.lock().await;
    let mut casino = released_casino().await;
    let north: PitName = "north-1".parse().unwrap();
    casino.play("N1 start 4\nN1 end").await;
    let agent = casino.agent(&north).unwrap();
    agent.binary = binary().unwrap();
    agent.start().await.unwrap();
    casino.until_linked().await;
    casino.play(WIN).await;
    assert_eq!(casino.run("awards --jackpots").await.ok()["awards"][0]["amount"], "50000.60");

    let status = casino.run("status").await.ok();
    assert_eq!((&status["rules_level"], &status["mixed"]), (&json!(0), &json!(false)));
    assert_eq!(status["builds"][2]["version"], "0.1.0");
    for (rolled, old) in [(&[][..], json!([1, 2, 3])), (&[2], json!([1, 3])), (&[1], json!([3]))] {
        roll_forward(&mut casino, rolled).await;
        for command in ["upgrade --dry-run", "upgrade"] {
            let ran = casino.run(command).await;
            let named = ran.json["holdouts"].as_array().unwrap().iter().map(|it| &it["node"]);
            assert_eq!(
                (json!(named.collect::<Vec<_>>()), &ran.json["rules_level"]),
                (old.clone(), &json!(0))
            );
            assert!(ran.stderr.contains("node 3 is old (it runs version 0.1.0)"), "{ran:?}");
            ran.refused("upgrade-blocked");
        }
    }
    assert_eq!(casino.run("status").await.ok()["mixed"], true);
    let refusal = casino.raise_level(1, 1).await.unwrap();
    assert_eq!(refusal.message, "Rules level 1 must wait: node 3 runs version 0.1.0.");

    // None of that asking may look like an intrusion to an old node.
    assert_eq!(casino.run("report exceptions").await.ok()["rows"], json!([]));
    casino.run("audit verify").await.ok();
    casino.require_replicas_alike().await.unwrap();

    let agent = casino.agent(&north).unwrap();
    agent.binary = released();
    agent.start().await.unwrap();
    casino.until_linked().await;
    casino.play("N1 start 4\nN1 end").await;
    assert_eq!(casino.books("blazing/main").await.wagers, 4);
}
