//! `pitlink cert renew`: a new key and certificate for the same holder, in place.

use std::fmt;
use std::path::PathBuf;

use pitlink_office::certificates::{Home, HostChanges, Renewal, Renewals, Summary, Trust, renew};
use pitlink_proto::tls::Host;

use super::Validity;
use crate::output::Print;

#[derive(clap::Args)]
pub struct Args {
    /// A configuration file, its folder, or a folder with only ca.pem and cert.pem
    #[arg(required = true)]
    holders: Vec<PathBuf>,
    /// Replace ca.pem too. Only before a cluster's first start: it would cut a running one apart
    #[arg(long)]
    replace_ca: bool,
    /// Add a name or address by which other systems reach a node; give it once for each
    #[arg(long = "host", value_name = "HOST")]
    hosts: Vec<Host>,
    /// Take one out. All others are kept
    #[arg(long = "drop-host", value_name = "HOST")]
    dropped_hosts: Vec<Host>,
    #[command(flatten)]
    validity: Validity,
}

impl Args {
    pub fn run(self, home: &Home) -> anyhow::Result<Renewals> {
        let trust = if self.replace_ca { Trust::Replace } else { Trust::Keep };
        let hosts = HostChanges { add: self.hosts, drop: self.dropped_hosts };
        renew(home, &self.holders, self.validity.duration(), trust, &hosts)
    }
}

impl Print for Renewals {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Renewal { certificate, previous_serial, hosts } in &self.renewed {
            let Summary { holder, serial, expires } = certificate;
            writeln!(
                f,
                "Renewed {holder} until {expires}: serial {serial}, was {previous_serial}."
            )?;
            if !hosts.is_empty() {
                writeln!(f, "  Its hosts: {}", hosts.join(", "))?;
            }
        }
        writeln!(f, "An old certificate stays good until it expires or is revoked.")
    }
}
