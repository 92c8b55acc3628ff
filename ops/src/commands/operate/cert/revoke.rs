//! `pitlink cert revoke`: shut a certificate out of the cluster for good.

use std::fmt;

use pitlink_office::certificates::{Home, Revoked, Target, revoke};

use crate::client::ConnectArgs;
use crate::output::Print;

#[derive(clap::Args)]
pub struct Args {
    /// A certificate's file, or its serial as `pitlink cert list` or openssl prints it
    certificate: String,
    /// Why, for the journal
    #[arg(long)]
    reason: String,
    /// Take a serial that the authority's register does not list
    #[arg(long)]
    unlisted: bool,
}

impl Args {
    pub async fn run(self, home: &Home, connect: &ConnectArgs) -> anyhow::Result<Revoked> {
        let Args { certificate, reason, unlisted } = self;
        revoke(home, connect, &Target { certificate, unlisted }, reason).await
    }
}

impl Print for Revoked {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let holder = self.holder.as_deref().unwrap_or("an unknown holder");
        write!(f, "Revoked serial {} of {holder}, in journal entry {}.", self.serial, self.position)
    }
}
