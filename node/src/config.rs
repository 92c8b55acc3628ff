//! A node's configuration file. Who the node is comes from its certificate.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use pitlink_ledger::NodeId;
use pitlink_proto::tls::{Address, TlsFiles};
use pitlink_raft::{Settings, SnapshotSettings, Timing};
use pitlink_rules::id_enum;
use pitlink_web::Https;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub data_dir: PathBuf,
    pub listen: SocketAddr,
    /// For `/metrics`, `/livez` and `/readyz`, in plain HTTP.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub metrics_listen: Option<SocketAddr>,
    /// For the floor overview. Any address but loopback needs `https` and `overview_token`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub overview_listen: Option<SocketAddr>,
    /// The file that holds the overview's token.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub overview_token: Option<PathBuf>,
    /// The same on every node.
    pub timing: TimingPreset,
    pub tls: TlsFiles,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub https: Option<Https>,
    #[serde(default, skip_serializing_if = "Snapshots::is_default")]
    pub snapshots: Snapshots,
    /// Where this node reaches a member, if not at the member's own address.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub dial: Vec<Dial>,
}

id_enum! {
    /// How far apart the nodes stand, which sets heartbeats and election timeouts.
    pub enum TimingPreset as "timing" {
        OneBuilding = "one-building",
        DistantSites = "distant-sites",
        FarSites = "far-sites",
    }
}

impl TimingPreset {
    pub fn timing(self) -> Timing {
        match self {
            TimingPreset::OneBuilding => Timing::ONE_BUILDING,
            TimingPreset::DistantSites => Timing::DISTANT_SITES,
            TimingPreset::FarSites => Timing::FAR_SITES,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Snapshots {
    /// How many log entries pass between snapshots.
    pub every_entries: Option<u64>,
    /// How many are kept behind a snapshot, for members that lag.
    pub keep_entries: Option<u64>,
}

impl Snapshots {
    fn is_default(&self) -> bool {
        *self == Snapshots::default()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dial {
    pub node: NodeId,
    pub address: Address,
}

impl Config {
    /// Resolves relative paths against the folder of the file that named them.
    #[must_use]
    pub fn relative_to(self, dir: &Path) -> Config {
        Config {
            data_dir: dir.join(&self.data_dir),
            tls: self.tls.relative_to(dir),
            overview_token: self.overview_token.map(|file| dir.join(file)),
            https: self.https.map(|https| https.relative_to(dir)),
            ..self
        }
    }

    pub fn replica_settings(&self) -> Settings {
        let mut snapshots = SnapshotSettings::default();
        snapshots.every_entries = self.snapshots.every_entries.unwrap_or(snapshots.every_entries);
        snapshots.keep_entries = self.snapshots.keep_entries.unwrap_or(snapshots.keep_entries);
        let timing = self.timing.timing();
        let dial: BTreeMap<_, _> = self.dial.iter().map(|d| (d.node, d.address.clone())).collect();
        Settings { data_dir: self.data_dir.clone(), timing, snapshots, dial }
    }
}
