//! An operator's own authority, which openssl plays, and changing from one authority to another.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::ensure;
use pitlink::client::{Client, ClientConfig};
use pitlink::local::{Cluster, PATIENCE, Plan, until};
use pitlink_harness::manual::{self, bash};
use pitlink_harness::{binary, floor_text, parse_floor};
use pitlink_ledger::NodeId;
use pitlink_node::TimingPreset;

use crate::certificates::HOLDERS;
use crate::load::Load;
use crate::operator::{all_well, ok, open, refused};

const MAKE_ROOT: &str = "openssl req -x509 -newkey rsa:2048 -noenc -days 30 -subj /CN=root \
                         -addext keyUsage=keyCertSign -keyout root.key -out root.pem";
const MAKE_INTERMEDIATE: &str = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 \
    -noenc -days 30 -subj /CN=issuing -addext keyUsage=keyCertSign -CA root.pem -CAkey root.key \
    -keyout issuer.key -out issuer.pem";

async fn prepare(dir: &Path) -> Cluster {
    pitlink_proto::tls::install_provider();
    let mut plan = Plan::new(&binary().unwrap(), dir, parse_floor(&floor_text()));
    plan.timing = TimingPreset::DistantSites;
    Cluster::prepare(plan).await.unwrap()
}

#[tokio::test]
async fn using_your_own_authority() {
    let dir = tempfile::tempdir().unwrap();
    let mut cluster = prepare(dir.path()).await;
    let install = "cp root.pem authority/ca.pem; openssl pkey -in root.key -out authority/ca.key";
    bash(dir.path(), &format!("{MAKE_ROOT}\n{install}")).await;
    refused(&cluster, "cert renew node-1", "would not take").await;
    ok(&cluster, &format!("cert renew --replace-ca {HOLDERS}")).await;
    ok(&cluster, "cert issue auditor commission").await;
    bash(dir.path(), "openssl verify -CAfile root.pem -purpose sslserver node-1/cert.pem").await;
    fs::remove_dir_all(dir.path().join("authority")).unwrap();

    cluster.open().await.unwrap();
    Load::start(&cluster).finish(&cluster).await;
    ok(&cluster, "meters -c auditor-commission/client.toml").await;
}

#[tokio::test]
async fn using_certificates_made_elsewhere() {
    let dir = tempfile::tempdir().unwrap();
    let mut cluster = prepare(dir.path()).await;
    fs::remove_dir_all(dir.path().join("authority")).unwrap();
    let recipe = manual::blocks("procedures.md").into_iter().find(|it| it.contains("openssl req"));
    let recipe = recipe.expect("the procedure has a recipe").replace("//casino/", "//local/");
    let (certify, _examples) = recipe.split_once("\n}\n").unwrap();
    let sign = async |calls: &str| bash(dir.path(), &format!("{certify}\n}}\n{calls}")).await;
    bash(dir.path(), &format!("{MAKE_ROOT}\n{MAKE_INTERMEDIATE}")).await;

    sign("certify node-1 node/1 clientAuth").await;
    let error = cluster.start_node(NodeId(1)).await.unwrap_err();
    assert!(error.to_string().contains("serverAuth"), "{error}");

    sign(
        "for id in 1 2 3; do certify node-$id node/$id clientAuth,serverAuth; done
         for pit in north-1 south-1; do certify agent-$pit agent/$pit clientAuth; done
         certify operator operator/operator clientAuth
         cp -r operator auditor; certify auditor auditor/commission clientAuth",
    )
    .await;
    cluster.open().await.unwrap();
    Load::start(&cluster).finish(&cluster).await;

    ok(&cluster, "meters -c auditor/client.toml").await;
    let printed = bash(dir.path(), "openssl x509 -noout -serial -in auditor/cert.pem").await;
    let serial = printed.trim().strip_prefix("serial=").unwrap();
    ok(&cluster, &format!("cert revoke {serial} --unlisted --reason ended")).await;
    assert!(cluster.replicas_agree().await.unwrap());
    refused(&cluster, "meters -c auditor/client.toml", "is revoked").await;
}

#[tokio::test]
async fn changing_the_authority() {
    let casino = open().await;
    let (load, dir) = (Load::start(&casino), casino.layout.dir());
    ok(&casino, "cert issue auditor left-behind").await;
    let config = ClientConfig::read(&dir.join("auditor-left-behind/client.toml")).unwrap();
    let left_behind = |timeout| Client::new(&config, timeout).unwrap();
    let trust = async |folders: &str, files: &str| {
        bash(dir, &format!("for f in {folders}; do cat {files} >$f/new; mv $f/new $f/ca.pem; done"))
            .await
    };

    ok(&casino, "cert authority next").await;
    trust(&format!("{HOLDERS} auditor-left-behind"), "next/ca.pem authority/ca.pem").await;
    load.flows(&casino).await;

    bash(dir, "cp next/ca.pem next/ca.key authority").await;
    ok(&casino, &format!("cert renew {HOLDERS}")).await;
    load.flows(&casino).await;
    left_behind(PATIENCE).meters().await.unwrap();
    let connected = left_behind(Duration::from_secs(5));
    until("a standing connection", || connected.meters()).await.unwrap();

    trust(HOLDERS, "authority/ca.pem").await;
    until("the old authority's holder to be shut out", || async {
        ensure!(connected.meters().await.is_err(), "it still reads");
        Ok(())
    })
    .await
    .unwrap();
    all_well(&casino).await;
    load.finish(&casino).await;
}
