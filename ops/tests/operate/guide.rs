//! The deployment guide and the page on upgrades, followed word for word on the machines of `machines.sh`.

use std::fs;

use pitlink::client::ClientConfig;
use pitlink::local::PATIENCE;
use pitlink_harness::manual;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::process::Command;

use crate::operator::{list, survivable_sites};

const NAMESPACES: &str = "--user --map-root-user --net --mount --pid --kill-child --mount-proc";

/// What the guide promises, asked after its last step.
const AFTERWARDS: [&str; 3] = [
    r#"# on north
    curl --fail --retry 30 --retry-delay 1 --retry-connrefused 127.0.0.1:8481/readyz
    curl --fail --json '{"spots": [{"seat": 1}, {"seat": 2}]}' \
      '127.0.0.1:7481/v1/tables/N1/start?wait=committed'
    curl --fail 127.0.0.1:9400/ -o overview.html
    until grep 'loaded changed TLS files' ../units/pitlink-node.log; do sleep 0.1; done"#,
    r#"# on south
    curl --fail --retry 30 --retry-delay 1 --retry-connrefused 127.0.0.1:8482/readyz
    curl --fail --json '{"spots": [{"seat": 3}]}' \
      '127.0.0.1:7482/v1/tables/S1/start?wait=committed'"#,
    "# on admin
    curl --fail east.example:8400/livez
    cd casino
    pitlink meters --json >../meters.json
    pitlink status --wait --json >../status.json
    cp drill-*.json ../drill.json",
];

#[tokio::test]
async fn the_deployment_guide_works_as_written() {
    let work = tempfile::tempdir().unwrap();
    let home = work.path().join("admin/home");
    manual::pack_archive(&home).await;

    let mut script = include_str!("machines.sh").to_owned();
    let blocks = ["deployment.md", "upgrades.md"].map(manual::blocks).concat();
    for block in blocks.iter().map(String::as_str).chain(AFTERWARDS) {
        let machines = block.lines().next().and_then(|line| line.strip_prefix("# on "));
        for machine in machines.expect("each block says where it runs").split(' ') {
            script += &format!("on {machine} <<'BLOCK'\n{block}\nBLOCK\n");
        }
    }
    let path = std::env::var("PATH").unwrap() + ":/usr/sbin:/sbin";
    let transcript = work.path().join("transcript");
    let log = fs::File::create(&transcript).unwrap();
    let mut shell = Command::new("unshare")
        .args(NAMESPACES.split(' '))
        .args(["bash", "-euc", &script])
        .env_clear()
        .envs([("PATH", path.as_str()), ("PITLINK_TIMEOUT", "60")])
        .env("WORK", work.path())
        .stdout(log.try_clone().unwrap())
        .stderr(log)
        .kill_on_drop(true)
        .spawn()
        .expect("this test needs unshare, from util-linux");
    let ended = tokio::time::timeout(6 * PATIENCE, shell.wait()).await;
    assert!(
        matches!(ended, Ok(Ok(status)) if status.success()),
        "the guide failed (it needs iproute2, curl, and root or `unshare -Urn`):\n{}",
        fs::read_to_string(transcript).unwrap()
    );

    let [meters, status, drill] = ["meters", "status", "drill"].map(|name| -> Value {
        serde_json::from_slice(&fs::read(home.join(format!("{name}.json"))).unwrap()).unwrap()
    });
    assert_eq!(list(&meters["meters"])[0]["amount"], "50000.60");
    assert_eq!(survivable_sites(&status), ["east", "north", "south"]);
    assert_eq!((&drill["drill"], &drill["passed"]), (&"site north".into(), &true.into()));
    println!("{drill:#}");
}

/// serde's complaint about an unknown key lists the known ones.
fn keys<T: DeserializeOwned>() -> Vec<String> {
    let error = toml::from_str::<T>("unknown = 1").err().unwrap();
    let (_, known) = error.message().split_once("expected").unwrap();
    known.split('`').skip(1).step_by(2).map(str::to_owned).collect()
}

#[test]
fn the_guide_lists_every_configuration_key() {
    let guide = manual::page("deployment.md");
    let section = |title: &str| guide.split("\n### ").find(|it| it.starts_with(title)).unwrap();
    for (file, keys) in [
        ("node.toml", keys::<pitlink_node::Config>()),
        ("agent.toml", keys::<pitlink_table_agent::Config>()),
        ("client.toml", keys::<ClientConfig>()),
    ] {
        let tables = [section(file), section("In all three files")].concat();
        assert!(keys.len() > 1);
        for key in keys {
            let listed = ['`', '.'].iter().any(|end| tables.contains(&format!("\n| `{key}{end}")));
            assert!(listed, "the guide lacks `{key}` of {file}");
        }
    }
}
