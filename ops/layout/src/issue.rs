//! A folder for a new holder of a certificate. It needs the authority's key, and no cluster.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::bail;
use pitlink_floor::config_file;
use pitlink_ledger::{NodeId, PitName, UserName};
use pitlink_office::certificates::{Home, Summary, ensure_unused, usual_files};
use pitlink_office::client::{ClientConfig, Connect};
use pitlink_proto::tls::{Certificate, Host, Identity, Role};
use pitlink_rules::Usage;
use pitlink_table_agent::Settings;
use serde::Serialize;

pub enum Holder {
    /// It gets only the three PEM files.
    Node(NodeId, BTreeSet<Host>),
    Agent {
        pit: PitName,
        listen: SocketAddr,
        metrics_listen: SocketAddr,
    },
    Operator(UserName),
    Auditor(UserName),
}

#[derive(Serialize)]
pub struct Issue {
    #[serde(flatten)]
    pub certificate: Summary,
    pub folder: PathBuf,
    pub config: Option<PathBuf>,
}

/// `connect` gives the nodes for the holder's configuration. Without `out`, the folder is in `home`.
pub fn issue(
    home: &Home,
    connect: &impl Connect,
    holder: Holder,
    out: Option<PathBuf>,
    validity: Duration,
) -> anyhow::Result<Issue> {
    let role = match &holder {
        Holder::Node(id, _) => Role::Node(*id),
        Holder::Agent { listen, .. } if !listen.ip().is_loopback() => {
            bail!(Usage("an agent's --listen must be a loopback address".into()))
        }
        Holder::Agent { pit, .. } => Role::Agent(pit.clone()),
        Holder::Operator(name) => Role::Operator(name.clone()),
        Holder::Auditor(name) => Role::Auditor(name.clone()),
    };
    let name = role.to_string().replacen(' ', "-", 1).replace('%', "%25").replace('/', "%2F");
    let folder = out.unwrap_or_else(|| home.dir.join(name));
    ensure_unused(&folder, "Use `pitlink cert renew` on it, or name another with --out")?;

    // The caller's certificate may be expired or revoked: the authority's key is the way back in.
    let (authority, ClientConfig { nodes, tls: own }) = (home.authority()?, connect.config()?);
    let cluster = match authority.cluster() {
        Some(cluster) => cluster.clone(),
        None => Certificate::read(&own.certificate)?.identity.cluster,
    };
    let hosts = match (&holder, &role) {
        (Holder::Node(_, hosts), _) if !hosts.is_empty() => hosts.clone(),
        (_, Role::Node(_)) => home.latest_hosts(&role)?,
        _ => BTreeSet::new(),
    };
    let issued = authority.issue_for(&Identity { cluster, role }, &hosts, validity)?;
    let tls = usual_files();
    issued.write(&tls.relative_to(&folder))?;

    let config = match holder {
        Holder::Node(..) => None,
        Holder::Agent { listen, metrics_listen, .. } => {
            let mut config = pitlink_table_agent::Config::new("data".into(), listen, nodes, tls);
            config.metrics_listen = Some(metrics_listen);
            let path = folder.join("agent.toml");
            let settings = Settings { discover: true, ..Settings::of(config) };
            config_file::write(&path, "pitlink agent --config agent.toml", &settings)?;
            Some(path)
        }
        Holder::Operator(_) | Holder::Auditor(_) => {
            let (path, config) = (folder.join("client.toml"), ClientConfig { nodes, tls });
            config_file::write(&path, "pitlink status --config client.toml", &config)?;
            Some(path)
        }
    };
    Ok(Issue { certificate: Summary::from(&issued), folder, config })
}
