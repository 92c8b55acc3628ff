//! `pitlink cert issue`: a folder for a new holder.

use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;

use pitlink_layout::issue::{self, Issue};
use pitlink_ledger::{NodeId, PitName, UserName};
use pitlink_office::certificates::{Home, Summary};
use pitlink_proto::tls::Host;

use super::Validity;
use crate::client::ConnectArgs;
use crate::output::Print;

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
        /// The node's id
        id: NodeId,
        /// A name or address by which other systems reach it; give it once for each [default: those
        /// of its latest certificate]
        #[arg(long = "host", value_name = "HOST")]
        hosts: Vec<Host>,
        #[command(flatten)]
        terms: Terms,
    },
    /// A pit's agent
    Agent {
        /// The pit, as the floor file names it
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
        /// The holder, as the journal will name them
        name: UserName,
        #[command(flatten)]
        terms: Terms,
    },
    /// Somebody who may only read
    Auditor {
        /// The holder, as the journal will name them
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

impl Args {
    pub fn run(self, home: &Home, connect: &ConnectArgs) -> anyhow::Result<Issue> {
        let (holder, Terms { out, validity }) = match self.holder {
            Holder::Node { id, hosts, terms } => {
                (issue::Holder::Node(id, hosts.into_iter().collect()), terms)
            }
            Holder::Agent { pit, listen, metrics_listen, terms } => {
                (issue::Holder::Agent { pit, listen, metrics_listen }, terms)
            }
            Holder::Operator { name, terms } => (issue::Holder::Operator(name), terms),
            Holder::Auditor { name, terms } => (issue::Holder::Auditor(name), terms),
        };
        issue::issue(home, connect, holder, out, validity.duration())
    }
}

impl Print for Issue {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Summary { holder, serial, expires } = &self.certificate;
        writeln!(f, "Issued serial {serial} to {holder}, until {expires}.")?;
        writeln!(f, "Move {} to its holder: the key in it is secret.", self.folder.display())
    }
}
