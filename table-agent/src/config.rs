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
    /// Like `table_tokens`, for tokens that only read their table.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub display_tokens: BTreeMap<TableName, PathBuf>,
    /// The file of a token that only reads what the sign shows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sign_token: Option<PathBuf>,
}

/// Whose a token is.
#[derive(Clone, Debug)]
pub(crate) enum Holder {
    Console(TableName),
    Display(TableName),
    Sign,
}

impl Settings {
    /// With nothing that [`Config`] has no place for.
    pub fn of(config: Config) -> Settings {
        Settings { discover: false, config, display_tokens: BTreeMap::new(), sign_token: None }
    }

    /// Resolves relative paths against `dir`, the folder of the file that named them.
    #[must_use]
    pub fn relative_to(&self, dir: &Path) -> Settings {
        Settings {
            discover: self.discover,
            config: self.config.relative_to(dir),
            display_tokens: within(dir, &self.display_tokens),
            sign_token: self.sign_token.as_ref().map(|file| dir.join(file)),
        }
    }

    pub(crate) fn access(&self) -> Access<Holder> {
        let Settings { config, display_tokens, sign_token, .. } = self.clone();
        let consoles = config.table_tokens.into_iter().map(|it| (Holder::Console(it.0), it.1));
        let displays = display_tokens.into_iter().map(|it| (Holder::Display(it.0), it.1));
        Access {
            listen: config.listen,
            https: config.https,
            tokens: consoles
                .chain(displays)
                .chain(sign_token.map(|it| (Holder::Sign, it)))
                .collect(),
            tokens_setting: "table_tokens",
        }
    }
}

fn within(dir: &Path, tokens: &BTreeMap<TableName, PathBuf>) -> BTreeMap<TableName, PathBuf> {
    tokens.iter().map(|(table, file)| (table.clone(), dir.join(file))).collect()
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
    #[serde(default)]
    display_tokens: BTreeMap<TableName, PathBuf>,
    sign_token: Option<PathBuf>,
}

impl From<Keys> for Settings {
    fn from(keys: Keys) -> Settings {
        let (display_tokens, sign_token) = (keys.display_tokens.clone(), keys.sign_token.clone());
        Settings { discover: keys.discover, config: keys.into(), display_tokens, sign_token }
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
        Config {
            data_dir: dir.join(&self.data_dir),
            tls: self.tls.relative_to(dir),
            https: self.https.as_ref().map(|https| https.relative_to(dir)),
            table_tokens: within(dir, &self.table_tokens),
            ..self.clone()
        }
    }
}
