//! `pitlink cert list`: the authority's register beside the cluster's revocations.

use std::fmt;

use pitlink_office::certificates::{Home, Line, Listing, list};

use crate::client::ConnectArgs;
use crate::output::{Print, columns};

#[derive(clap::Args)]
pub struct Args {
    /// Read only the register, and do not ask the cluster what is revoked
    #[arg(long)]
    offline: bool,
}

impl Args {
    pub async fn run(self, home: &Home, connect: &ConnectArgs) -> anyhow::Result<Listing> {
        list(home, Some(connect).filter(|_| !self.offline)).await
    }
}

impl Print for Listing {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.certificates.is_empty() {
            return f
                .write_str("There is no register here. Name the authority's folder with --dir.");
        }
        let rows = self.certificates.iter().map(|Line { holder, serial, expires, state }| {
            let [holder, expires] = [holder, expires].map(|it| it.clone().unwrap_or_default());
            [holder, serial.clone(), expires, state.to_string()]
        });
        f.write_str(&columns(["HOLDER", "SERIAL", "EXPIRES", "STATE"], rows))
    }
}
