//! A real Prometheus with the shipped configuration, pointed at a test's own processes.

use std::fs::{self, File};
use std::net::SocketAddr;

use anyhow::{Context, ensure};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use pitlink::local::{Cluster, until};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::process::{Child, Command};

use crate::tools::read;
use pitlink_harness::monitoring::{get, monitor};

pub struct Prometheus {
    address: SocketAddr,
    _child: Child,
    _dir: TempDir,
}

impl Prometheus {
    pub async fn scraping(cluster: &Cluster, backup: SocketAddr) -> Prometheus {
        let dir = tempfile::tempdir().unwrap();
        let mut jobs =
            [cluster.nodes.values().collect::<Vec<_>>(), cluster.agents.values().collect()]
                .map(|job| json!(job.into_iter().map(monitor).collect::<Vec<_>>()))
                .into_iter()
                .chain([json!([backup])]);
        let config = read("ops/deploy/prometheus/prometheus.yml").replace("15s", "2s");
        let lines = config.lines().map(|line| match line.split_once("targets: ") {
            Some((indent, _)) => format!("{indent}targets: {}\n", jobs.next().unwrap()),
            None => format!("{line}\n"),
        });
        fs::write(dir.path().join("prometheus.yml"), lines.collect::<String>()).unwrap();
        fs::write(dir.path().join("alerts.yml"), read("ops/deploy/prometheus/alerts.yml")).unwrap();

        let log = dir.path().join("log");
        let child = Command::new("prometheus")
            .args(["--config.file=prometheus.yml", "--storage.tsdb.path=data"])
            .arg("--web.listen-address=127.0.0.1:0")
            .current_dir(dir.path())
            .stderr(File::create(&log).unwrap())
            .kill_on_drop(true)
            .spawn()
            .expect("install the package prometheus");
        let address = until("Prometheus to be ready", || async {
            let log = fs::read_to_string(&log)?;
            let (_, rest) = log.split_once("\"Listening on\" address=").context(log.clone())?;
            let address = rest.lines().next().unwrap_or_default().parse()?;
            ensure!(get(address, "/-/ready").await?.0 == 200, "{log}");
            Ok(address)
        });
        Prometheus { address: address.await.unwrap(), _child: child, _dir: dir }
    }

    /// The values of the series that a query gives, leaving out those that are not numbers.
    pub async fn values(&self, query: &str) -> anyhow::Result<Vec<f64>> {
        let encoded = utf8_percent_encode(query, NON_ALPHANUMERIC);
        let data = self.api(&format!("query?query={encoded}")).await?;
        let series = data["result"].as_array().context("no result")?;
        let values = series.iter().filter_map(|it| it["value"][1].as_str()?.parse().ok());
        Ok(values.filter(|value: &f64| value.is_finite()).collect())
    }

    pub async fn until_data(&self, query: &str) {
        let found = until(query, || async {
            ensure!(!self.values(query).await?.is_empty(), "no data");
            Ok(())
        });
        found.await.unwrap();
    }

    pub async fn rules(&self) -> Vec<Value> {
        let data = self.api("rules").await.unwrap();
        let groups = data["groups"].as_array().unwrap();
        groups.iter().flat_map(|group| group["rules"].as_array().unwrap().clone()).collect()
    }

    async fn api(&self, call: &str) -> anyhow::Result<Value> {
        let (status, body) = get(self.address, &format!("/api/v1/{call}")).await?;
        ensure!(status == 200, "{body}");
        Ok(serde_json::from_str::<Value>(&body)?["data"].take())
    }
}
