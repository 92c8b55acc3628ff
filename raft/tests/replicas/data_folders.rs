use std::fs;
use std::path::Path;
use std::sync::Arc;

use pitlink_ledger::{NodeId, Position};
use pitlink_proto::tls::Role;
use pitlink_raft::{FORMAT, Replica, Settings, StartError, prepare_founder, prepare_joiner};
use prometheus::Registry;

use crate::cluster::{Cluster, Listener};
use crate::commands::{floor, round};

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

async fn refusal(cluster: &Cluster, settings: Settings, role: Role) -> StartError {
    let (credentials, listener) = (cluster.credentials(role), Arc::new(Listener::default()));
    Replica::start(settings, credentials, listener, &Registry::new()).await.unwrap_err()
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_whole_cluster_stops_and_goes_on_where_it_was() {
    let mut cluster = Cluster::new(3).started().await;
    cluster.commit(1, &floor(2)).await;
    let answers = cluster.commit(2, &round(0, 1)).await;
    cluster.commit(2, &round(0, 2)).await;
    let (status, ledger) = (cluster.agreed().await, cluster.ledger(1).await);
    for id in 1..=3 {
        cluster.stop(id).await;
    }
    cluster.start(1).await.unwrap();
    assert_eq!(cluster.ledger(1).await, ledger);
    assert_eq!(cluster.node(1).status().journal_hash, status.journal_hash);
    cluster.start(2).await.unwrap();
    assert_eq!(cluster.commit(1, &round(0, 1)).await, answers);
    cluster.commit(1, &round(0, 3)).await;
    cluster.start(3).await.unwrap();
    assert_eq!(cluster.agreed().await.journal_position, Position(10));
    cluster.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn state_that_a_crash_loses_is_applied_again_from_the_log() {
    let mut cluster = Cluster::new(1).started().await;
    cluster.commit(1, &floor(1)).await;
    cluster.commit(1, &round(0, 1)).await;
    let (status, ledger) = (cluster.agreed().await, cluster.ledger(1).await);
    // The files of a running node are what a kill would leave: nothing has been flushed.
    let (dir, image) = (cluster.data_dir(1), cluster.data_dir(99));
    copy(&dir, &image);
    cluster.stop(1).await;
    fs::remove_dir_all(&dir).unwrap();
    fs::rename(&image, &dir).unwrap();

    cluster.start(1).await.unwrap();
    assert_eq!(cluster.node(1).status().snapshot_index, None);
    assert_eq!(cluster.agreed().await.journal_hash, status.journal_hash);
    assert_eq!(cluster.ledger(1).await, ledger);
    cluster.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_folder_that_lost_any_part_is_refused_and_nothing_is_made_in_its_place() {
    let mut cluster = Cluster::new(1);
    let (dir, aside) = (cluster.data_dir(1), cluster.data_dir(99));
    let ticket = fs::read(dir.join("ticket")).unwrap();
    cluster.start(1).await.unwrap();
    cluster.commit(1, &floor(1)).await;
    assert!(!dir.join("ticket").exists());
    cluster.stop(1).await;

    for lost in [dir.join("log"), dir.join("state"), dir.join("format"), dir.clone()] {
        fs::rename(&lost, &aside).unwrap();
        let error = cluster.start(1).await.unwrap_err();
        assert!(matches!(error, StartError::Wiped { .. }) && !lost.exists(), "{error}");
        assert!(error.to_string().contains("`pitlink heal`"));
        fs::rename(&aside, &lost).unwrap();
    }

    // A ticket that turns up again neither resets the node nor hides a lost log.
    fs::write(dir.join("ticket"), &ticket).unwrap();
    cluster.start(1).await.unwrap();
    assert_eq!(cluster.agreed().await.journal_position, Position(1));
    cluster.stop(1).await;
    fs::write(dir.join("ticket"), &ticket).unwrap();
    fs::remove_dir_all(dir.join("log")).unwrap();
    assert!(matches!(cluster.start(1).await, Err(StartError::Wiped { missing: "log", .. })));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn the_wrong_folder_certificate_or_settings_are_refused_by_name() {
    let mut cluster = Cluster::new(2);
    let node = |id| Role::Node(NodeId(id));
    let error = refusal(&cluster, cluster.settings(1), node(2)).await;
    assert!(error.to_string().contains("belongs to node 1 of cluster casino"), "{error}");
    let error = refusal(&cluster, cluster.settings(1), Role::Agent("pit".parse().unwrap())).await;
    assert!(matches!(error, StartError::NotANode(_)), "{error}");
    let mut hasty = cluster.settings(1);
    hasty.timing.election_min = hasty.timing.heartbeat;
    assert!(
        refusal(&cluster, hasty, node(1)).await.to_string().contains("heartbeat < election_min")
    );

    let format = cluster.data_dir(2).join("format");
    let text = fs::read_to_string(&format).unwrap();
    fs::write(&format, text.replace(&format!("format {FORMAT}"), "format 7")).unwrap();
    let error = cluster.start(2).await.unwrap_err();
    assert!(error.to_string().contains("is in data format 7"), "{error}");

    cluster.start(1).await.unwrap();
    assert!(matches!(
        refusal(&cluster, cluster.settings(1), node(1)).await,
        StartError::InUse { .. }
    ));
    let again = prepare_joiner(&cluster.data_dir(1), &cluster.name, NodeId(1));
    assert!(matches!(again, Err(StartError::NotEmpty { .. })));
    let outsider =
        prepare_founder(&cluster.data_dir(3), &cluster.name, NodeId(3), &cluster.members);
    assert!(matches!(outsider, Err(StartError::Settings(_))));
    cluster.finish().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_joiner_founds_nothing_and_learns_all_from_the_leader() {
    let mut cluster = Cluster::new(3);
    fs::remove_dir_all(cluster.data_dir(3)).unwrap();
    prepare_joiner(&cluster.data_dir(3), &cluster.name, NodeId(3)).unwrap();
    cluster.start(3).await.unwrap();
    let status = cluster.node(3).status();
    assert_eq!((status.role, status.members.len()), (pitlink_raft::Role::Learner, 0));

    cluster.start(1).await.unwrap();
    cluster.start(2).await.unwrap();
    cluster.commit(3, &floor(1)).await;
    cluster.agreed().await;
    cluster.finish().await;
}
