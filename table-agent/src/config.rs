//! An agent's settings. Its pit and cluster are not among them: its certificate names both.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};

use pitlink_ledger::TableName;
use pitlink_proto::tls::{Address, TlsFiles};
use pitlink_web::{Access, Https};
use serde::{Deserialize, Serialize};

/// All of `agent.toml`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Keys")]
pub struct Settings {
    /// Whether it also tries the nodes that the cluster tells it of.
    pub discover: bool,
    #[serde(flatten)]
    pub config: Config,
}

/// Serde cannot both flatten a struct and refuse an unknown key.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    data_dir: PathBuf,
    listen: SocketAddr,
    metrics_listen: Option<SocketAddr>,
    nodes: Vec<Address>,
    #[serde(default)]
    discover: bool,
    outbox_events_max: Option<NonZeroUsize>,
    window_events_max: Option<NonZeroU64>,
    tls: TlsFiles,
    https: Option<Https>,
    #[serde(default)]
    table_tokens: BTreeMap<TableName, PathBuf>,
}

impl From<Keys> for Settings {
    fn from(keys: Keys) -> Settings {
        Settings { discover: keys.discover, config: keys.into() }
    }
}

impl From<Keys> for Config {
    fn from(keys: Keys) -> Config {
        Config {
            metrics_listen: keys.metrics_listen,
            outbox_events_max: keys.outbox_events_max,
            window_events_max: keys.window_events_max,
            https: keys.https,
            table_tokens: keys.table_tokens,
            ..Config::new(keys.data_dir, keys.listen, keys.nodes, keys.tls)
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Keys")]
pub struct Config {
    pub data_dir: PathBuf,
    /// For the pages and the HTTP API. Any address but loopback needs `https` and `table_tokens`.
    /// Port 0 takes any free one.
    pub listen: SocketAddr,
    /// For `/metrics`, `/livez` and `/readyz`, in plain HTTP.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metrics_listen: Option<SocketAddr>,
    /// Tried in turn, so the nearest comes first.
    pub nodes: Vec<Address>,
    /// How many unanswered events it takes to refuse START GAME, if not the default of
    /// [`crate::pit::OUTBOX_EVENTS_MAX`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outbox_events_max: Option<NonZeroUsize>,
    /// How many answered events each table keeps for a restore, if not the default of
    /// [`crate::pit::WINDOW_EVENTS_MAX`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub window_events_max: Option<NonZeroU64>,
    pub tls: TlsFiles,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub https: Option<Https>,
    /// The file that holds each table's token. If any is named, a table without one is shut.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub table_tokens: BTreeMap<TableName, PathBuf>,
}

impl Config {
    pub fn new(
        data_dir: PathBuf,
        listen: SocketAddr,
        nodes: Vec<Address>,
        tls: TlsFiles,
    ) -> Config {
        Config {
            data_dir,
            listen,
            metrics_listen: None,
            nodes,
            outbox_events_max: None,
            window_events_max: None,
            tls,
            https: None,
            table_tokens: BTreeMap::new(),
        }
    }

    /// Resolves relative paths against `dir`, the folder of the file that named them.
    #[must_use]
    pub fn relative_to(&self, dir: &Path) -> Config {
        let tokens = self.table_tokens.iter().map(|(table, file)| (table.clone(), dir.join(file)));
        Config {
            data_dir: dir.join(&self.data_dir),
            tls: self.tls.relative_to(dir),
            https: self.https.as_ref().map(|https| https.relative_to(dir)),
            table_tokens: tokens.collect(),
            ..self.clone()
        }
    }

    pub(crate) fn access(&self) -> Access<TableName> {
        Access {
            listen: self.listen,
            https: self.https.clone(),
            tokens: self.table_tokens.clone().into_iter().collect(),
            tokens_setting: "table_tokens",
        }
    }
}
