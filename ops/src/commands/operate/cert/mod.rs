//! `pitlink cert`: who may connect.
//!
//! Issuing and renewing need the authority's key and no cluster. Revoking needs the cluster and no
//! key.

mod issue;
mod list;
mod renew;
mod revoke;

use std::path::PathBuf;
use std::time::Duration;

use pitlink_office::certificates::ensure_unused;
use pitlink_proto::tls::{Authority, Credentials};
use serde::Serialize;

use super::dir::DirArgs;
use crate::client::ConnectArgs;
use crate::output::{Exit, Output};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pitlink cert issue agent east-1
  pitlink cert issue auditor commission --days 30
  pitlink cert renew node-1 agent-north-1
  pitlink cert list
  pitlink cert revoke agent-north-1/cert.pem --reason \"controller stolen\"")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    dir: DirArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a folder with a new certificate and, but for a node, its configuration
    Issue(issue::Args),
    /// Replace a key and certificate in place. A running process takes them within seconds
    Renew(renew::Args),
    /// Shut a certificate out of the cluster for good, and end its open streams
    Revoke(revoke::Args),
    /// List what the authority has issued, and what the cluster has revoked
    List(list::Args),
    /// Make a new authority, to change over to
    Authority {
        /// A new or empty folder
        folder: PathBuf,
    },
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let Args { action, dir, connect } = args;
    let home = dir.home();
    match action {
        Action::Issue(args) => output.print(&args.run(&home, &connect)?)?,
        Action::Renew(args) => output.print(&args.run(&home)?)?,
        Action::Revoke(args) => output.print(&args.run(&home, &connect).await?)?,
        Action::List(args) => output.print(&args.run(&home, &connect).await?)?,
        Action::Authority { folder } => {
            ensure_unused(&folder, "Name a new folder")?;
            let credentials = Credentials::load(&connect.config()?.tls)?;
            let made =
                NewAuthority { certificate: folder.join("ca.pem"), key: folder.join("ca.key") };
            Authority::create(&credentials.identity().cluster)?
                .write(&made.certificate, &made.key)?;
            output.report(&made)?;
        }
    }
    Ok(Exit::Success)
}

#[derive(Serialize)]
struct NewAuthority {
    certificate: PathBuf,
    key: PathBuf,
}

impl std::fmt::Display for NewAuthority {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let certificate = self.certificate.display();
        write!(f, "Add {certificate} to every ca.pem before renewing under this authority.")
    }
}

#[derive(clap::Args)]
struct Validity {
    /// How long the certificate lasts
    #[arg(long, default_value_t = 365, value_parser = clap::value_parser!(u16).range(1..))]
    days: u16,
}

impl Validity {
    fn duration(&self) -> Duration {
        Duration::from_hours(24 * u64::from(self.days))
    }
}
