//! `/livez` and `/readyz`.

use pitlink::local::Process;
use pitlink_harness::Casino;
use pitlink_harness::monitoring::{get, monitor, until_readiness};
use pitlink_ledger::NodeId;

#[tokio::test]
async fn without_a_quorum_nodes_and_agents_are_alive_but_not_ready() {
    let mut casino = Casino::open().await;
    let (node, pit) = (NodeId(1), casino.agents.keys().next().unwrap().clone());
    until_readiness(&casino.nodes[&node], 200, "ok").await.unwrap();
    until_readiness(&casino.agents[&pit], 200, "ok").await.unwrap();

    casino.kill_node(NodeId(2)).await.unwrap();
    casino.kill_node(NodeId(3)).await.unwrap();
    until_readiness(&casino.nodes[&node], 503, "no quorum").await.unwrap();
    until_readiness(&casino.agents[&pit], 503, "cut off").await.unwrap();
    let (_, metrics) = get(monitor(&casino.nodes[&node]), "/metrics").await.unwrap();
    for line in ["pitlink_has_quorum 0", "pitlink_tables 2"] {
        assert!(metrics.lines().any(|it| it == line), "{line} is not in {metrics}");
    }

    casino.start_node(NodeId(2)).await.unwrap();
    until_readiness(&casino.nodes[&node], 200, "ok").await.unwrap();
    until_readiness(&casino.agents[&pit], 200, "ok").await.unwrap();
}

#[tokio::test]
async fn an_agent_whose_pit_has_no_table_is_not_ready_and_names_the_nearest() {
    let casino = Casino::open_with(|plan| plan.sites.truncate(1)).await;
    let (meant, nodes) =
        (casino.agents.keys().next().unwrap(), vec![casino.members[0].address.clone()]);
    for (pit, words) in [
        (format!("{meant}x"), format!("meant for pit {meant}?")),
        ("roof".into(), "no table in pit roof. Check".into()),
    ] {
        let config = casino.layout.add_agent(
            &pit.parse().unwrap(),
            "127.0.0.1:0".parse().unwrap(),
            nodes.clone(),
        );
        let mut agent = Process::new(&casino.agents[meant].binary, "agent", config.unwrap());
        agent.start().await.unwrap();
        until_readiness(&agent, 503, &words).await.unwrap();
    }
}
