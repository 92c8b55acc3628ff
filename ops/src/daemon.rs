//! What the commands that run until stopped share: logs, the ready line, and the signal to stop.

use std::io::IsTerminal;
use std::path::PathBuf;

pub use pitlink_layout::Ready;
use tokio::signal::unix::{SignalKind, signal};
use tracing_subscriber::EnvFilter;

/// openraft logs every failed retry as a warning or an error; the replica logs what matters.
const DEFAULT_LOG_FILTER: &str = "info,openraft=off";

#[derive(clap::Args)]
pub struct DaemonArgs {
    /// The configuration file that `pitlink init` wrote
    #[arg(long, short, value_name = "FILE")]
    pub config: PathBuf,
    /// Write logs as JSON lines. PITLINK_LOG sets the level, such as "debug"
    #[arg(long, env = "PITLINK_LOG_JSON")]
    log_json: bool,
    /// Stop when standard input closes, so that this process cannot outlive its parent
    #[arg(long)]
    stop_with_stdin: bool,
}

impl DaemonArgs {
    /// Starts the logs, and returns a future that resolves when the process should stop.
    pub fn begin(&self) -> anyhow::Result<impl Future<Output = ()> + use<>> {
        Daemon { log_json: self.log_json, stop_with_stdin: self.stop_with_stdin }.begin()
    }
}

pub(crate) struct Daemon {
    pub log_json: bool,
    pub stop_with_stdin: bool,
}

impl Daemon {
    pub fn begin(self) -> anyhow::Result<impl Future<Output = ()> + use<>> {
        let filter = EnvFilter::try_from_env("PITLINK_LOG");
        let logs = tracing_subscriber::fmt()
            .with_env_filter(filter.unwrap_or_else(|_| DEFAULT_LOG_FILTER.into()))
            .with_ansi(std::io::stderr().is_terminal())
            .log_internal_errors(false)
            .with_writer(std::io::stderr);
        if self.log_json {
            logs.json().init()
        } else {
            logs.init()
        }

        let signalled = stop_signal()?;
        let (closed, on_close) = tokio::sync::oneshot::channel();
        if self.stop_with_stdin {
            // Not tokio's stdin, whose pending read would hold up the exit.
            std::thread::spawn(|| {
                closed.send(std::io::copy(&mut std::io::stdin(), &mut std::io::sink()))
            });
        }
        Ok(async move {
            tokio::select! {
                () = signalled => {}
                Ok(_) = on_close => {}
            }
        })
    }
}

/// Resolves on Ctrl-C or SIGTERM. Both are caught from this call on.
pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}
