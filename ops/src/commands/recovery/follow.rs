//! `pitlink backup --follow`: keep a backup current, until it is stopped.

use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use pitlink_ledger::Position;
use pitlink_office::backup::{self, Parting};
use pitlink_proto::pb;
use pitlink_proto::tls::{self, Address, Credentials};
use pitlink_raft::{FollowedBackup, NewBackupFile};
use pitlink_web::monitor::{Monitor, Monitored, Process, Scrape};
use serde::Serialize;
use tokio::sync::watch;
use tokio::task::block_in_place;

use crate::client::ConnectArgs;
use crate::daemon::{Daemon, announce};
use crate::output::{Exit, Output};

const RETRY_PAUSE: Duration = Duration::from_millis(200);
/// Each try at a base is journalled, so one that keeps failing must not be made too often.
const BASE_RETRY_PAUSE: Duration = Duration::from_secs(10);
const READY_LAG_MAX: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[group(id = "following")]
#[command(next_help_heading = "Following")]
pub struct Args {
    /// Keep a backup in this folder current to within a second, until stopped
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["file", "data_dir"])]
    pub follow: Option<PathBuf>,
    /// Serve /metrics, /livez and /readyz here, in plain HTTP
    #[arg(long, value_name = "ADDRESS", requires = "follow")]
    metrics_listen: Option<SocketAddr>,
    /// Write logs as JSON lines
    #[arg(long, requires = "follow")]
    log_json: bool,
    /// Stop when standard input closes
    #[arg(long, requires = "follow")]
    stop_with_stdin: bool,
}

#[derive(Serialize)]
struct Started {
    folder: PathBuf,
    metrics: Option<SocketAddr>,
}

#[derive(Clone, Copy)]
struct Currency {
    /// When the folder last had all that was committed, or else when this process started.
    since: Instant,
    /// `None` until it first has.
    position: Option<Position>,
}

struct Follower {
    connect: ConnectArgs,
    credentials: Credentials,
    backup: FollowedBackup,
    currency: watch::Sender<Currency>,
}

pub async fn run(
    folder: PathBuf,
    args: Args,
    connect: ConnectArgs,
    output: Output,
) -> anyhow::Result<Exit> {
    let stop = Daemon { log_json: args.log_json, stop_with_stdin: args.stop_with_stdin }.begin()?;
    let config = connect.config()?;
    ensure!(!config.nodes.is_empty(), "`nodes` is empty; list at least one node's address");
    let credentials = Credentials::load(&config.tls)?;
    let operates = matches!(credentials.identity().role, tls::Role::Operator(_));
    ensure!(operates, "a backup takes an operator's certificate");
    let backup = block_in_place(|| FollowedBackup::open(&folder, &credentials.identity().cluster))?;
    let currency = watch::Sender::new(Currency { since: Instant::now(), position: None });
    let watched = Watched(Process::new(folder.clone(), credentials.clone()), currency.subscribe());
    let monitor = match args.metrics_listen {
        Some(at) => Some(
            Monitor::serve(at, watched).await.with_context(|| format!("cannot listen on {at}"))?,
        ),
        None => None,
    };
    announce(output, Started { folder, metrics: monitor.as_ref().map(|monitor| monitor.address) })?;

    let mut follower = Follower { connect, credentials, backup, currency };
    let following = async {
        let mut last_causes = vec![String::new(); config.nodes.len()];
        for (index, node) in config.nodes.iter().enumerate().cycle() {
            let before = follower.currency.borrow().since;
            let failed = follower.follow(node).await.err();
            let served = follower.currency.borrow().since > before;
            let cause = failed.map(|cause| format!("{cause:#}"));
            if let Some(cause) = cause.filter(|cause| served || *cause != last_causes[index]) {
                tracing::warn!(%node, %cause, "the backup is not being kept current");
                last_causes[index] = cause;
            }
            tokio::time::sleep(RETRY_PAUSE).await;
        }
    };
    tokio::select! {
        () = stop => {}
        () = following => {}
    }
    Ok(Exit::Success)
}

impl Follower {
    async fn follow(&mut self, node: &Address) -> anyhow::Result<()> {
        let Some(after) = self.backup.place() else {
            let taken = self.take_base().await;
            if let Err(cause) = &taken {
                tracing::warn!(cause = format!("{cause:#}"), "no base backup could be taken");
                tokio::time::sleep(BASE_RETRY_PAUSE).await;
            }
            return Ok(());
        };
        let (backup, currency, mut unfinished) = (&mut self.backup, &self.currency, false);
        let take = |piece: pb::FollowLogResponse| {
            let heard = Instant::now();
            unfinished = true;
            block_in_place(|| backup.append(&piece))?;
            let Some(place) = piece.reached else { return Ok(ControlFlow::Continue(())) };
            unfinished = false;
            currency.send_replace(Currency {
                since: heard,
                position: Some(place.journal_position.into()),
            });
            Ok(backup.place().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(())))
        };
        let parting =
            backup::follow(tls::channel(node, &self.credentials, None), after, take).await;
        if unfinished {
            block_in_place(|| self.backup.rewind());
        }
        match parting? {
            Parting::Done => {}
            Parting::TooFarBehind => self.backup.close_generation(),
            Parting::OtherHistory => {
                let kept = self.backup.keep_generation()?.unwrap_or_default();
                tracing::error!(kept = %kept.display(), "the cluster has left the history that this backup has");
            }
            Parting::Failed(cause) => anyhow::bail!(cause),
        }
        Ok(())
    }

    async fn take_base(&mut self) -> anyhow::Result<()> {
        let append = |file: &mut NewBackupFile, piece: &pb::TakeBackupResponse| {
            Ok(block_in_place(|| file.append(&piece.data))?)
        };
        let base = backup::fetch(&self.connect, || Ok(self.backup.begin_base()?), append).await?;
        let position = block_in_place(|| self.backup.finish_base(base))?;
        tracing::info!(%position, "a new base backup is written and verified");
        Ok(())
    }
}

struct Watched(Process, watch::Receiver<Currency>);

impl Monitored for Watched {
    async fn metrics(&self, scrape: &mut Scrape) {
        self.0.report(scrape).await;
        let Currency { since, position } = *self.1.borrow();
        let help = "How long ago the backup last had all that was committed, or else its follower started.";
        scrape.gauge("pitlink_backup_lag_seconds", help, since.elapsed());
        let help = "The last journal entry in the backup, or 0 until it is first current.";
        scrape.gauge("pitlink_backup_journal_position", help, position.unwrap_or_default().0);
    }

    async fn live(&self) -> Result<(), String> {
        Ok(())
    }

    async fn ready(&self) -> Result<(), String> {
        let Currency { since, position } = *self.1.borrow();
        let current = position.is_some() && since.elapsed() < READY_LAG_MAX;
        current.then_some(()).ok_or_else(|| "The backup is not current. The log says why.".into())
    }
}

impl std::fmt::Display for Started {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Following the cluster into {}.", self.folder.display())?;
        self.metrics.map_or(Ok(()), |address| write!(f, " Metrics: http://{address}/metrics"))
    }
}
