//! `pitlink cert issue`: a folder for a new holder.

use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::bail;
use pitlink_ledger::{NodeId, PitName, UserName};
use pitlink_office::certificates::{Home, Summary, ensure_unused, usual_files};
use pitlink_proto::tls::{Certificate, Identity, Role};
use serde::Serialize;

use super::Validity;
use crate::client::{ClientConfig, ConnectArgs};
use crate::config_file;
use crate::output::Usage;

#[derive(clap::Args)]
#[command(subcommand_value_name = "HOLDER", subcommand_help_heading = "Holders")]
pub struct Args {
    #[command(subcommand)]
    holder: Holder,
}

#[derive(clap::Subcommand)]
enum Holder {
    /// Only the three PEM files, for a node that exists. `pitlink member add` makes a new one
    Node {
        id: NodeId,
        #[command(flatten)]
        terms: Terms,
    },
    /// A pit's agent
    Agent {
        pit: PitName,
        /// For its HTTP API
        #[arg(long, default_value = "127.0.0.1:7481", value_name = "IP:PORT")]
        listen: SocketAddr,
        /// For /metrics, /livez and /readyz
        #[arg(long, default_value = "127.0.0.1:8481", value_name = "IP:PORT")]
        metrics_listen: SocketAddr,
        #[command(flatten)]
        terms: Terms,
    },
    /// Somebody who may run every command
    Operator {
        name: UserName,
        #[command(flatten)]
        terms: Terms,
    },
    /// Somebody who may only read
    Auditor {
        name: UserName,
        #[command(flatten)]
        terms: Terms,
    },
}

#[derive(clap::Args)]
struct Terms {
    /// A new or empty folder [default: ROLE-NAME in --dir]
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    #[command(flatten)]
    validity: Validity,
}

#[derive(Serialize)]
pub struct Report {
    #[serde(flatten)]
    certificate: Summary,
    folder: PathBuf,
    config: Option<PathBuf>,
}

impl Args {
    pub fn run(self, office: &Home, connect: &ConnectArgs) -> anyhow::Result<Report> {
        let (role, terms) = match &self.holder {
            Holder::Node { id, terms } => (Role::Node(*id), terms),
            Holder::Agent { listen, .. } if !listen.ip().is_loopback() => {
                bail!(Usage("an agent's --listen must be a loopback address".into()))
            }
            Holder::Agent { pit, terms, .. } => (Role::Agent(pit.clone()), terms),
            Holder::Operator { name, terms } => (Role::Operator(name.clone()), terms),
            Holder::Auditor { name, terms } => (Role::Auditor(name.clone()), terms),
        };
        let name = role.to_string().replacen(' ', "-", 1).replace('%', "%25").replace('/', "%2F");
        let folder = terms.out.clone().unwrap_or_else(|| office.dir.join(name));
        ensure_unused(&folder, "Use `pitlink cert renew` on it, or name another with --out")?;

        // The caller's certificate may be expired or revoked: the authority's key is the way back in.
        let (authority, ClientConfig { nodes, tls: own }) =
            (office.authority()?, connect.config()?);
        let cluster = match authority.cluster() {
            Some(cluster) => cluster.clone(),
            None => Certificate::read(&own.certificate)?.identity.cluster,
        };
        let issued = authority.issue(&Identity { cluster, role }, terms.validity.duration())?;
        let tls = usual_files();
        issued.write(&tls.relative_to(&folder))?;

        let config = match self.holder {
            Holder::Node { .. } => None,
            Holder::Agent { listen, metrics_listen, .. } => {
                let mut config =
                    pitlink_table_agent::Config::new("data".into(), listen, nodes, tls);
                config.metrics_listen = Some(metrics_listen);
                let path = folder.join("agent.toml");
                config_file::write(&path, "pitlink agent --config agent.toml", &config)?;
                Some(path)
            }
            Holder::Operator { .. } | Holder::Auditor { .. } => {
                let (path, config) = (folder.join("client.toml"), ClientConfig { nodes, tls });
                config_file::write(&path, "pitlink status --config client.toml", &config)?;
                Some(path)
            }
        };
        Ok(Report { certificate: Summary::from(&issued), folder, config })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary { holder, serial, expires } = &self.certificate;
        writeln!(f, "Issued serial {serial} to {holder}, until {expires}.")?;
        writeln!(f, "Move {} to its holder: the key in it is secret.", self.folder.display())
    }
}
