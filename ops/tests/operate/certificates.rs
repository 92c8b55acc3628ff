//! Issuing, renewing and revoking under the cluster's own authority.

use std::os::unix::fs::PermissionsExt;

use anyhow::ensure;
use pitlink::local::{Process, until};
use pitlink_harness::{Casino, binary};
use pitlink_ledger::{PitName, TableName};
use serde_json::Value;

use crate::load::Load;
use crate::operator::{all_well, list, ok, open, refused, run};

pub const HOLDERS: &str = "node-1 node-2 node-3 agent-north-1 agent-south-1 operator";

fn key_mode(casino: &Casino, folder: &str) -> u32 {
    let key = casino.layout.dir().join(folder).join("key.pem");
    key.metadata().unwrap().permissions().mode() & 0o777
}

fn serial_of<'a>(listed: &'a Value, holder: &str) -> &'a str {
    let line = list(&listed["certificates"]).iter().find(|line| line["holder"] == holder);
    line.unwrap()["serial"].as_str().unwrap()
}

#[tokio::test]
async fn issuing_a_certificate() {
    let mut casino = open().await;
    ok(&casino, "cert issue auditor commission --days 30").await;
    ok(&casino, "cert issue operator relief").await;
    assert_eq!(key_mode(&casino, "auditor-commission"), 0o600);
    refused(&casino, "cert issue operator relief", "never written over").await;
    refused(&casino, "cert issue operator third --dir node-1", "cannot open the authority").await;

    let (auditor, relief) = ("-c auditor-commission/client.toml", "-c operator-relief/client.toml");
    for read in ["meters", "cert list"] {
        ok(&casino, &format!("{read} {auditor}")).await;
    }
    assert_eq!(list(&run(&casino, &format!("status {auditor}")).await.json["nodes"]).len(), 3);
    for change in ["leader transfer", "member remove 3"] {
        refused(&casino, &format!("{change} {auditor}"), "may not call").await;
    }
    ok(&casino, &format!("staff add relief --role supervisor --site north {relief}")).await;

    let pit: PitName = "south-1".parse().unwrap();
    casino.agent(&pit).unwrap().kill().await.unwrap();
    let ports = "--listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0";
    ok(&casino, &format!("cert issue agent south-1 --out spare {ports}")).await;
    let config = casino.layout.dir().join("spare/agent.toml");
    let mut spare = Process::new(&binary().unwrap(), "agent", config);
    spare.start().await.unwrap();
    casino.agents.insert(pit, spare);
    casino.play("S1 heal\nS1 start 1 2\nS1 heal").await;
    assert_eq!(casino.books("blazing/main").await.wagers, 2);
}

#[tokio::test]
async fn renewing_certificates() {
    let casino = open().await;
    let load = Load::start(&casino);
    load.flows(&casino).await;
    let renewed = ok(&casino, &format!("cert renew {HOLDERS}")).await;
    assert_eq!((list(&renewed["renewed"]).len(), key_mode(&casino, "node-1")), (6, 0o600));

    // Whoever still called under an old certificate would be shut out from here on.
    for renewal in list(&renewed["renewed"]) {
        let old = renewal["previous_serial"].as_str().unwrap();
        until("the holder to take its new certificate", || async {
            let ran = run(&casino, &format!("cert revoke {old} --reason renewed")).await;
            ensure!(ran.code == Some(0), "{ran:?}");
            Ok(())
        })
        .await
        .unwrap();
    }
    all_well(&casino).await;
    let listed = ok(&casino, "cert list").await;
    let count =
        |state| list(&listed["certificates"]).iter().filter(|it| it["state"] == state).count();
    assert_eq!((count("good"), count("revoked")), (6, 6));
    load.finish(&casino).await;
}

#[tokio::test]
async fn revoking_a_certificate() {
    let casino = open().await;
    let table: TableName = "S1".parse().unwrap();
    let console = casino.console(&table).unwrap();
    let listed = ok(&casino, "cert list").await;
    let serial = serial_of(&listed, "agent south-1").to_uppercase();
    let revoked = ok(&casino, &format!("cert revoke {serial} --reason copied")).await;
    assert_eq!(revoked["holder"], "agent south-1");

    // Once every node has the entry, none can take the agent back.
    assert!(casino.replicas_agree().await.unwrap());
    console.until_cut_off().await.unwrap();
    casino.play("S1 start 1 2 3\nS1 end\nN1 start 1\nN1 heal").await;
    assert_eq!(console.pit().await.unwrap().outbox_depth, 2);
    assert_eq!(casino.books("blazing/main").await.wagers, 1);

    ok(&casino, "cert renew agent-south-1/agent.toml").await;
    console.until_linked().await.unwrap();
    assert_eq!(casino.books("blazing/main").await.wagers, 4);
}

#[tokio::test]
async fn a_revocation_that_would_shut_the_operator_or_a_member_out_is_refused() {
    let casino = open().await;
    all_well(&casino).await;
    refused(&casino, "cert revoke operator/cert.pem --reason slip", "last way in").await;
    refused(&casino, "cert revoke node-2/cert.pem --reason slip", "node 2 is a member").await;
    refused(&casino, "cert revoke 4f00 --reason slip", "--unlisted").await;
    assert_eq!(run(&casino, "cert revoke nothing.pem --reason slip").await.code, Some(2));

    ok(&casino, "cert issue operator relief").await;
    ok(&casino, "cert revoke operator/cert.pem --reason left -c operator-relief/client.toml").await;
    until("the revocation to reach the node that is asked", || async {
        let ran = run(&casino, "meters").await;
        ensure!(ran.stderr.contains("is revoked"), "{ran:?}");
        Ok(())
    })
    .await
    .unwrap();
    ok(&casino, "cert renew operator").await;
    ok(&casino, "meters").await;
}
