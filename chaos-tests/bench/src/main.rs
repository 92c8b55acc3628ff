//! Pitlink and etcd, measured in one run. `docs/performance.md` has the method and the figures.

mod against_etcd;
mod dealing;
mod etcd;
mod fan_out;
mod history;
mod hold;
mod nodes;
mod report;
mod samples;
mod through_agent;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use pitlink::output::{Exit, Output};

use crate::report::Report;

/// The load shares its cores with what is measured, so it must be cheap.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Measures Pitlink, and etcd beside it, on this machine. Run nothing else meanwhile.
#[derive(Parser)]
#[command(name = "./run bench")]
struct Args {
    /// Only the three ratios to etcd, in under 45 seconds
    #[arg(long, conflicts_with = "only")]
    quick: bool,
    /// Only these parts
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// Where the data goes: a real disk, with 30 GB free for `history` [default: /var/tmp]
    #[arg(long)]
    dir: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Part {
    /// Throughput, latency and failover, each beside etcd
    Etcd,
    /// The gap at a planned change of leader
    Transfer,
    /// From a wager to every pit, with 10,000 tables
    FanOut,
    /// What a first-keyed link adds to a swipe, with the same tables
    Hold,
    /// From a swipe to a payable award, with 80 ms between sites
    Confirm,
    /// Latency, throughput and a backlog through a real agent
    Agent,
    /// Ten minutes of full load, with memory, restart and a new node at 1 and 10 million rounds
    History,
}

/// What every part needs.
struct Bench {
    /// The `pitlink` binary.
    binary: PathBuf,
    scratch: PathBuf,
    quick: bool,
}

impl Bench {
    fn folder(&self) -> anyhow::Result<tempfile::TempDir> {
        Ok(tempfile::Builder::new().prefix("pitlink-bench-").tempdir_in(&self.scratch)?)
    }
}

fn main() -> ExitCode {
    pitlink_proto::tls::install_provider();
    let args = Args::parse();
    let output = Output::new(args.json);
    // One thread leaves the most for the servers, which share the machine.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let result = runtime.map_err(Into::into).and_then(|runtime| {
        runtime.block_on(async {
            tokio::select! {
                result = run(args, output) => result,
                () = pitlink::daemon::stop_signal()? => anyhow::bail!("interrupted"),
            }
        })
    });
    result.unwrap_or_else(|error| output.failure(&error)).into()
}

async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let bench = Bench {
        binary: std::env::current_exe()?.with_file_name("pitlink"),
        // Not /tmp, which is often memory, where a sync costs nothing.
        scratch: args.dir.unwrap_or_else(|| "/var/tmp".into()),
        quick: args.quick,
    };
    let parts = match (args.quick, &args.only[..]) {
        (true, _) => &[Part::Etcd],
        (false, []) => Part::value_variants(),
        (false, only) => only,
    };
    let mut report = Report::default();
    for part in parts {
        match part {
            Part::Etcd => against_etcd::compare(&bench, &mut report).await?,
            Part::Transfer => against_etcd::transfer(&bench, &mut report).await?,
            Part::FanOut => fan_out::measure(&bench, &mut report).await?,
            Part::Hold => hold::measure(&bench, &mut report).await?,
            Part::Confirm => through_agent::confirm(&bench, &mut report).await?,
            Part::Agent => through_agent::measure(&bench, &mut report).await?,
            Part::History => history::measure(&bench, &mut report).await?,
        }
    }
    output.report(&report)?;
    Ok(Exit::Success)
}
