//! What the commands that run until stopped share: logs, the ready line, the signal to stop, and
//! the exit. None of it waits long for whoever should be reading the output.

use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

pub use pitlink_layout::Ready;
use pitlink_web::monitor::LogQueue;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde::Serialize;
use tokio::runtime::Runtime;
use tokio::signal::unix::{SignalKind, signal};
use tracing_subscriber::EnvFilter;

use crate::output::{Exit, Output};

/// openraft logs every failed retry as a warning or an error; the replica logs what matters.
const DEFAULT_LOG_FILTER: &str = "info,openraft=off";
const READER_PATIENCE: Duration = Duration::from_secs(1);
/// For work on the disk that a clean stop leaves in hand, such as the removal of a scratch folder.
const TIDYING_PATIENCE: Duration = Duration::from_secs(10);

static LOGS: OnceLock<LogQueue> = OnceLock::new();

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
        let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
        // What it cannot have, it does without: its bounds follow the limit.
        setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }).ok();
        let queue = LogQueue::to(std::io::stderr())?;
        let queue = LOGS.get_or_init(|| queue);
        std::panic::set_hook(Box::new(|panic| {
            queue.clone().write_all(format!("{panic}\n").as_bytes()).ok();
            queue.drain(READER_PATIENCE);
        }));
        let filter = EnvFilter::try_from_env("PITLINK_LOG");
        let logs = tracing_subscriber::fmt()
            .with_env_filter(filter.unwrap_or_else(|_| DEFAULT_LOG_FILTER.into()))
            .with_ansi(std::io::stderr().is_terminal())
            .log_internal_errors(false)
            .with_writer(|| queue.clone());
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

/// Prints the line that says where it listens.
pub(crate) fn announce(
    output: Output,
    ready: impl Serialize + Display + Send + 'static,
) -> anyhow::Result<()> {
    unless_stuck(move || output.report(&ready)).unwrap_or(Ok(()))
}

/// Returns the result only of a command that is no daemon.
pub(crate) fn exit(
    runtime: Runtime,
    result: anyhow::Result<Exit>,
    output: Output,
) -> anyhow::Result<Exit> {
    let Some(logs) = LOGS.get() else { return result };
    runtime.shutdown_timeout(if result.is_ok() { TIDYING_PATIENCE } else { Duration::ZERO });
    logs.drain(READER_PATIENCE);
    let failed = |error| unless_stuck(move || output.failure(&error)).unwrap_or(Exit::Failure);
    // After a fault RocksDB's threads still run, and would abort on finding its statics destroyed.
    signal_hook::low_level::exit(result.unwrap_or_else(failed) as i32)
}

fn unless_stuck<T: Send + 'static>(print: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (printed, outcome) = mpsc::channel();
    std::thread::spawn(move || printed.send(print()).ok());
    outcome.recv_timeout(READER_PATIENCE).ok()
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
