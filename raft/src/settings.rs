//! What an operator can choose about a replica.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use openraft::{Config, SnapshotPolicy};
use pitlink_ledger::{ClusterName, NodeId, SiteName};
use pitlink_proto::tls::Address;
use serde::{Deserialize, Serialize};

use crate::StartError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub data_dir: PathBuf,
    pub timing: Timing,
    pub snapshots: SnapshotSettings,
    /// Where this node reaches a member, if not at the member's own address.
    pub dial: BTreeMap<NodeId, Address>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Member {
    pub id: NodeId,
    pub site: SiteName,
    pub address: Address,
}

/// A follower trusts its leader for `election_max` after it last heard from it, then waits a random
/// time between `election_min` and `election_max`, and stands. Their sum is the gap at a failover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    /// Also how long a heartbeat's answer may take, so keep it well above a round trip and a sync.
    pub heartbeat: Duration,
    pub election_min: Duration,
    pub election_max: Duration,
}

impl Timing {
    /// Elections start 0.4 to 0.5 s after the leader is lost.
    pub const ONE_BUILDING: Timing = Timing::from_millis(50, 150, 250);
    /// For round trips of 80 ms. Elections start 1.6 to 2 s after the leader is lost.
    pub const DISTANT_SITES: Timing = Timing::from_millis(200, 600, 1_000);
    /// For round trips of 300 ms. Elections start 4 to 5 s after the leader is lost.
    pub const FAR_SITES: Timing = Timing::from_millis(500, 1_500, 2_500);

    const LONGEST: Duration = Duration::from_secs(60);

    const fn from_millis(heartbeat: u64, election_min: u64, election_max: u64) -> Timing {
        Timing {
            heartbeat: Duration::from_millis(heartbeat),
            election_min: Duration::from_millis(election_min),
            election_max: Duration::from_millis(election_max),
        }
    }
}

/// When the log is cut short. A snapshot is due when either `every` is reached. Of the entries that
/// it covers, the newest stay within both `keep`s, for followers that are only a little behind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SnapshotSettings {
    pub every_entries: u64,
    pub every_bytes: u64,
    pub keep_entries: u64,
    pub keep_bytes: u64,
    /// The largest of the pieces in which a snapshot travels.
    pub chunk_bytes: usize,
}

impl SnapshotSettings {
    const CHUNK_BYTES_MAX: usize = 1 << 20;
}

impl Default for SnapshotSettings {
    fn default() -> SnapshotSettings {
        SnapshotSettings {
            every_entries: 20_000,
            every_bytes: 32 << 20,
            keep_entries: 100_000,
            keep_bytes: 96 << 20,
            chunk_bytes: 128 << 10,
        }
    }
}

impl Settings {
    pub(crate) fn raft_config(&self, cluster: &ClusterName) -> Result<Config, StartError> {
        let wrong = |cause: &str| Err(StartError::Settings(cause.to_owned()));
        let Timing { heartbeat, election_min, election_max } = self.timing;
        let millis = |time: Duration| u64::try_from(time.as_millis()).unwrap_or(u64::MAX);
        let rising = [0, millis(heartbeat), millis(election_min), millis(election_max)];
        if !rising.is_sorted_by(|a, b| a < b) || election_max > Timing::LONGEST {
            return wrong("keep 1 ms <= heartbeat < election_min < election_max <= 60 s");
        }
        if self.snapshots.every_entries == 0 || self.snapshots.every_bytes == 0 {
            return wrong("set every_entries and every_bytes of snapshots above zero");
        }
        if !(1..=SnapshotSettings::CHUNK_BYTES_MAX).contains(&self.snapshots.chunk_bytes) {
            return wrong("keep chunk_bytes of snapshots between 1 and 1048576");
        }
        let config = Config {
            cluster_name: cluster.to_string(),
            heartbeat_interval: millis(heartbeat),
            election_timeout_min: millis(election_min),
            election_timeout_max: millis(election_max),
            // A node that was cut off must not raise the term when it comes back.
            enable_pre_vote: Some(true),
            // A leader without a quorum falls silent, so that those whom it still reaches can vote.
            quorum_loss_probe_interval: Some(2 * millis(election_max)),
            // A restarted leader may not know all that was committed until it is elected again.
            enable_leader_restore: Some(false),
            // The leader's sync and its followers' run side by side.
            broadcast_submitted_on_append: Some(true),
            // A follower whose log has shrunk is either told so and leaves service, or has lost only
            // entries that were never committed. Either way its replication must not stay stuck.
            allow_log_reversion: Some(true),
            max_payload_entries: 4_096,
            // Snapshots and purges follow `snapshot::policy`, which also counts bytes.
            snapshot_policy: SnapshotPolicy::Never,
            max_in_snapshot_log_to_keep: u64::MAX,
            ..Config::default()
        };
        config.validate().map_err(|error| StartError::Settings(error.to_string()))
    }
}
