//! `pitlink office`: the back office, in this machine's browser.

use std::fmt;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use pitlink_office::back_office::BackOffice;
use pitlink_web::Https;
use serde::Serialize;
use tokio_util::sync::CancellationToken;

use crate::client::ConnectArgs;
use crate::daemon::{Daemon, announce};
use crate::output::{Exit, Output};

/// How long a stop waits for the requests in hand. A long report is not worth more.
const DRAIN_PATIENCE: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(
    after_help = "It has the rights of the certificate in client.toml: an auditor's only reads.
Whoever has the address that it prints has those rights, until it is stopped.

Examples:
  pitlink office
  pitlink office --listen 127.0.0.1:8080 --config auditor/client.toml"
)]
pub struct Args {
    /// Where to serve the pages. Any address but loopback needs --certificate
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:7470")]
    listen: SocketAddr,
    /// A server certificate that your browsers trust, to serve over TLS
    #[arg(long, value_name = "FILE", requires_all = ["key", "hosts"])]
    certificate: Option<PathBuf>,
    /// Its key
    #[arg(long, value_name = "FILE", requires = "certificate")]
    key: Option<PathBuf>,
    /// A name by which browsers reach this machine; give it once for each
    #[arg(long = "host", value_name = "NAME", requires = "certificate")]
    hosts: Vec<String>,
    /// Stop when standard input closes, so that this process cannot outlive its parent
    #[arg(long)]
    stop_with_stdin: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

#[derive(Serialize)]
struct Open {
    listening: SocketAddr,
    url: String,
    may_act: bool,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let Args { listen, certificate, key, hosts, stop_with_stdin, connect } = args;
    let https = certificate.zip(key).map(|(certificate, key)| Https { certificate, key, hosts });
    let office = BackOffice::bind(connect.config()?, connect.timeout(), listen, https).await?;
    let stopped = Daemon { log_json: false, stop_with_stdin }.begin()?;
    let (listening, url, may_act) = (office.address(), office.url().to_owned(), office.may_act());
    announce(output, Open { listening, url, may_act })?;

    let stop = CancellationToken::new();
    let drained = async {
        stopped.await;
        stop.cancel();
        tokio::time::sleep(DRAIN_PATIENCE).await;
    };
    tokio::select! {
        served = office.serve(stop.clone()) => served?,
        () = drained => {}
    }
    Ok(Exit::Success)
}

impl fmt::Display for Open {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rights = if self.may_act { "" } else { ", to read only," };
        write!(f, "The back office is open{rights} until Ctrl-C:\n\n  {}", self.url)
    }
}
