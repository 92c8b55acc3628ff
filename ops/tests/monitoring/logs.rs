//! One hit, followed from its table to its award in JSON logs.

use anyhow::ensure;
use pitlink::local::{Process, until};
use pitlink_harness::Casino;
use serde_json::{Value, json};

/// Each line about table S1, as its message, hit, status and amount.
fn trail(process: &Process) -> anyhow::Result<Vec<Value>> {
    let log = std::fs::read_to_string(process.log())?;
    let mut trail = Vec::new();
    // What it logged before its restart is plain text.
    for line in log.lines().skip_while(|line| !line.starts_with('{')) {
        let fields = serde_json::from_str::<Value>(line)?["fields"].take();
        if fields["table"] == "S1" {
            ensure!(fields["round"] == 2 && fields["seat"] == 4, "{fields}");
            trail.push(json!(["message", "hit", "status", "amount"].map(|key| &fields[key])));
        }
    }
    Ok(trail)
}

#[tokio::test]
async fn a_percentage_hit_has_the_same_fields_everywhere_and_no_card_is_logged() {
    let mut casino = Casino::open().await;
    let (pit, node) = ("south-1".parse().unwrap(), *casino.nodes.keys().next().unwrap());
    let settings = [("PITLINK_LOG_JSON", "true"), ("PITLINK_LOG", "info,openraft=off")];
    let settings = settings.map(|(key, value)| (key.into(), value.into()));
    casino.node(node).unwrap().environment.extend(settings.clone());
    casino.start_node(node).await.unwrap();
    let agent = casino.agent(&pit).unwrap();
    agent.environment.extend(settings);
    agent.start().await.unwrap();

    casino.play("S1 heal\nS1 start 1\nS1 hit 1 one-seven\nS1 end").await;
    casino.play("S1 start 4\nS1 hit 4 three-sevens-suited\nS1 confirm 4\nS1 end").await;
    let steps = |message| {
        [json!([message, 2, "unconfirmed", null]), json!([message, 2, "payable", "50000.40"])]
    };
    let followed = until("the hit's trail", || async {
        let (at_table, at_node) = (trail(&casino.agents[&pit])?, trail(&casino.nodes[&node])?);
        let keyed = json!(["hit keyed", null, null, null]);
        ensure!(at_table.split_first() == Some((&keyed, &steps("hit shown")[..])), "{at_table:?}");
        ensure!(at_node == steps("hit recorded"), "{at_node:?}");
        Ok(())
    });
    followed.await.unwrap();

    for process in casino.nodes.values().chain(casino.agents.values()) {
        let log = std::fs::read_to_string(process.log()).unwrap();
        assert!(
            !log.contains(casino.supervisor.expose()) && !log.contains(casino.executive.expose())
        );
    }
}
