//! Every dashboard and alert query, against a Prometheus that scrapes a live cluster.

use std::collections::BTreeSet;
use std::process::Command;

use pitlink_harness::{Casino, Follower};
use pitlink_ledger::{Code, FixedPays};
use pitlink_rules::Money;
use serde_json::Value;

use crate::prometheus::Prometheus;
use crate::tools::{read, succeed};
use pitlink_harness::monitoring::{get, monitor};

fn dashboard_queries() -> Vec<String> {
    let dashboard: Value = serde_json::from_str(&read("ops/deploy/grafana/pitlink.json")).unwrap();
    let panels = dashboard["panels"].as_array().unwrap().iter().filter(|it| it["type"] != "row");
    let targets = panels.flat_map(|panel| panel["targets"].as_array().unwrap());
    let queries = targets.map(|target| target["expr"].as_str().unwrap());
    queries.map(|it| it.replace("$cluster", "pitlink").replace("$__rate_interval", "5m")).collect()
}

/// The metrics that a query names, each with its label matchers.
fn selectors(query: &str) -> Vec<&str> {
    let starts = ["pitlink_", "process_", "up{"].iter().flat_map(|it| query.match_indices(it));
    let selectors = starts.map(|(start, _)| {
        let rest = &query[start..];
        let name = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        if rest[name..].starts_with('{') {
            &rest[..=rest.find('}').unwrap()]
        } else {
            &rest[..name]
        }
    });
    selectors.collect()
}

async fn check_exposition(casino: &Casino, follower: &Follower) {
    let mut exported = BTreeSet::new();
    let processes = casino.nodes.values().chain(casino.agents.values());
    for address in processes.map(monitor).chain([follower.metrics]) {
        let (_, text) = get(address, "/metrics").await.unwrap();
        succeed("prometheus", Command::new("promtool").args(["check", "metrics"]), &text);
        assert!(!text.contains("table=\""), "{text}");
        let names = text.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
        exported.extend(names.map(String::from));
    }
    let page = read("docs/monitoring.md");
    let section = page.split("\n## ").find(|section| section.starts_with("Metrics")).unwrap();
    let rows = section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    assert_eq!(rows.map(String::from).collect::<BTreeSet<_>>(), exported);
}

#[tokio::test]
async fn every_query_has_data_and_real_trouble_raises_its_alerts() {
    let mut casino = Casino::open_with(|plan| {
        let blazing = &mut plan.floor.links[0];
        blazing.fixed_pays = FixedPays::Meter;
        blazing.meters[0].seed = Money::from_dollars(1);
    })
    .await;
    let follower = Follower::start(&casino, "followed").await.unwrap();
    let prometheus = Prometheus::scraping(&casino, follower.metrics).await;
    prometheus.until_data("count(pitlink_build_info) == 6").await;
    prometheus.until_data("sum(pitlink_tables_online) == 2").await;

    // The north wins the meter while the south is cut off, and a fixed pay then drains it.
    casino.play("S1 start 1 2\nS1 cut\nS1 hit 1 three-sevens-suited").await;
    prometheus
        .until_data("pitlink_agent_outbox_events == 1 and pitlink_agent_outbox_age_seconds > 0")
        .await;
    prometheus.until_data(r#"ALERTS{alertname="PitlinkPitCutOff"}"#).await;
    prometheus.until_data(r#"ALERTS{alertname="PitlinkTablesOffline"}"#).await;
    casino.play("N1 start 3\nN1 hit 3 three-sevens-suited").await;
    prometheus.until_data(r#"pitlink_unsettled_hits{status="unconfirmed"} == 1 and ignoring (status) pitlink_oldest_undecided_hit_age_seconds > 0"#).await;
    casino.play("N1 confirm 3\nN1 end\nS1 heal\nS1 confirm 1\nS1 end").await;
    casino.play("N1 start 1\nN1 hit 1 three-sevens\nN1 end").await;
    assert_eq!(casino.refusal_of("N1 end").await, Code::NoOpenRound);
    casino.run("decide 1 reject --reason late").await.refused("hit-decided");

    for figure in [
        "max(pitlink_rounds_total) == 3",
        "max(pitlink_wagers_total) == 4",
        "max(pitlink_awards_total) == 2",
        "max(pitlink_shortfalls_total) == 1",
        "max(pitlink_house_covers_total) == 1",
        r#"max(pitlink_refusals_total{code="hit-decided"}) == 1"#,
        r#"pitlink_meter_amount_dollars{link="levels",meter="major"} == 10000"#,
        "sum(pitlink_agent_events_total) == 9",
        "sum(pitlink_agent_retained_events) == 9",
        "sum(pitlink_raft_is_leader) == 1",
        r#"ALERTS{alertname="PitlinkShortfall",alertstate="firing"}"#,
        r#"ALERTS{alertname="PitlinkHouseCoveredMeter",alertstate="firing"}"#,
        r#"ALERTS{alertname="PitlinkMeterRunningDry",link="blazing"}"#,
    ] {
        prometheus.until_data(figure).await;
    }
    check_exposition(&casino, &follower).await;

    let (panels, rules) = (dashboard_queries(), prometheus.rules().await);
    assert_eq!(rules.len(), read("ops/deploy/prometheus/alerts.yml").matches("- alert:").count());
    for query in &panels {
        prometheus.until_data(query).await;
    }
    let alerts = rules.iter().map(|rule| rule["query"].as_str().unwrap());
    for query in alerts.chain(panels.iter().map(String::as_str)) {
        prometheus.values(query).await.unwrap();
        assert!(!selectors(query).is_empty(), "{query}");
        for selector in selectors(query) {
            prometheus.until_data(selector).await;
        }
    }

    for node in casino.nodes.keys().copied().skip(1).collect::<Vec<_>>() {
        casino.kill_node(node).await.unwrap();
    }
    prometheus.until_data(r#"count(ALERTS{alertname="PitlinkNodeDown"}) == 2"#).await;
    prometheus.until_data(r#"ALERTS{alertname="PitlinkNoQuorum"}"#).await;
}
