//! Bytes that go bad long after they were written.

use anyhow::{Result, ensure};
use pitlink::local::{Party, until};
use pitlink_chaos_tests::disk::flip_in_largest_table;
use pitlink_harness::logs::{log_of, logged, until_logged};
use pitlink_harness::monitoring::{metric, until_readiness};
use pitlink_harness::run;
use pitlink_ledger::NodeId;

use crate::casino::{Casino, short_log, south};
use crate::load::{Load, Tally};

async fn until_scrubbed(casino: &Casino, node: NodeId) -> Result<()> {
    until("a scrub", || async {
        let passed = metric(&casino.nodes[&node], "pitlink_scrub_passed_timestamp_seconds").await?;
        ensure!(passed > 0.0, "none has passed");
        Ok(())
    })
    .await
}

#[tokio::test]
async fn case_18_a_scrub_takes_a_damaged_node_out_and_one_command_heals_it() -> Result<()> {
    let (mut casino, node) = (Casino::open(|_| {}).await?, NodeId(2));
    let (mut load, data) = (Load::begin(&casino)?, casino.nodes[&node].data_dir());
    for part in ["state", "log"] {
        load.advance(30).await?;
        until_scrubbed(&casino, node).await?;
        // A start moves the log's newest entries into a table.
        casino.start_node(node).await?;
        casino.stop_node(node).await?;
        flip_in_largest_table(&data.join(part))?;
        let backup =
            run(casino.dir.path(), &format!("backup bad --data-dir {}", data.display()), "").await;
        ensure!(backup.code == Some(1) && backup.stderr.contains("Corruption"), "{backup:?}");

        // A start reads the whole log, but little of the state.
        let runs = casino.start_node(node).await.is_ok();
        assert_eq!(runs, part == "state", "{}", log_of(&casino.nodes[&node]));
        if runs {
            until_readiness(&casino.nodes[&node], 503, "Run `pitlink heal`").await?;
            assert_eq!(metric(&casino.nodes[&node], "pitlink_data_damaged").await?, 1.0);
            let status = casino.run("status").await.ok();
            assert_eq!(status["nodes"][1]["role"], "damaged");
        }
        load.advance(5).await?;
        let healed = casino.heal(node, "").await.ok();
        ensure!(std::path::Path::new(healed["spoilt"].as_str().unwrap()).join(part).is_dir());
        if runs {
            ensure!(casino.node(node)?.exited().await?.success());
        }
        casino.start_node(node).await?;
        casino.until_quorum(node, true).await?;
    }
    until_scrubbed(&casino, node).await?;
    load.verify(&casino).await?;
    casino.close().await
}

#[tokio::test]
async fn case_18_damage_is_never_sent_and_is_healed_without_a_quorum() -> Result<()> {
    let mut casino = Casino::open(short_log).await?;
    let leader = casino.reign().await?.0;
    let [laggard, sound] = casino.others(leader)[..] else { unreachable!() };
    casino.kill_node(laggard).await?;
    let mut load = Load::begin(&casino)?;
    load.advance(30).await?;
    let tally = load.stop().await?;
    tally.verify(&casino).await?;
    let leader = casino.leader().await?;
    let sound = if leader == sound {
        casino.others(laggard).into_iter().find(|id| *id != leader).unwrap()
    } else {
        sound
    };

    // The next scrub is a minute away, so it is the sending that finds it.
    until_scrubbed(&casino, leader).await?;
    flip_in_largest_table(&casino.nodes[&leader].data_dir().join("state"))?;
    casino.cut(|from, to| [from, to] == [laggard, sound] || [from, to] == [sound, laggard]);
    casino.start_node(laggard).await?;
    until_readiness(&casino.nodes[&leader], 503, "its data is damaged").await?;
    assert_eq!(logged(&casino.nodes[&laggard], "received a snapshot"), 0);

    casino.kill_node(laggard).await?;
    casino.kill_node(leader).await?;
    let refused = casino.start_node(leader).await.unwrap_err().to_string();
    ensure!(refused.contains("is out of service") && refused.contains("pitlink heal"), "{refused}");
    casino.until_quorum(sound, false).await?;
    // Damage does not show that the folder is no old copy.
    let refused = casino.heal(leader, "--timeout 1").await;
    ensure!(refused.code == Some(1) && refused.stderr.contains("--log-is-current"), "{refused:?}");
    assert_eq!(casino.heal(leader, "--log-is-current").await.ok()["from"], sound.0);
    casino.network.heal();
    casino.start_node(leader).await?;
    tally.verify(&casino).await?;
    casino.start_node(laggard).await?;
    until_logged(&casino.nodes[&laggard], "received a snapshot").await?;
    casino.require_replicas_alike().await?;
    casino.close().await
}

#[tokio::test]
async fn case_18_an_agent_with_a_damaged_outbox_takes_no_more_and_delivers_what_it_has()
-> Result<()> {
    let (mut casino, (pit, table)) = (Casino::open(|plan| plan.sites.truncate(1)).await?, south());
    // Most of the file is then answered events, which a start does not read.
    let mut tally = Tally::default();
    tally.deal(&casino, &table, 150).await?;
    tally.verify(&casino).await?;
    casino.network.isolate(&Party::Agent(pit.clone()));
    tally.deal(&casino, &table, 3).await?;
    let agent = casino.agent(&pit)?;
    agent.start().await?;
    agent.stop().await?;
    flip_in_largest_table(&agent.data_dir())?;

    agent.start().await?;
    until_readiness(agent, 503, "6 events are left to deliver").await?;
    assert_eq!(metric(agent, "pitlink_data_damaged").await?, 1.0);
    let refused = tally.clone().deal(&casino, &table, 1).await.unwrap_err().to_string();
    ensure!(refused.contains("is damaged"), "{refused}");
    casino.network.heal();
    until_readiness(&casino.agents[&pit], 503, " 0 events are left to deliver").await?;

    let agent = casino.agent(&pit)?;
    agent.stop().await?;
    std::fs::rename(agent.data_dir(), agent.data_dir().with_extension("damaged"))?;
    agent.start().await?;
    casino.console(&table)?.until_linked().await?;
    tally.deal(&casino, &table, 1).await?;
    tally.verify(&casino).await?;
    casino.close().await
}
