//! `./run chaos`: one run and its verdict.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::Parser;
use pitlink_chaos_tests::checker::{Verdict, Violation, check, gaps};
use pitlink_chaos_tests::faults::Length;
use pitlink_chaos_tests::history::History;
use pitlink_chaos_tests::lives::{Accident, Lives, Story, live};
use pitlink_chaos_tests::run::{HISTORY_FILE, Nodes, Setup, Upgrade, run_through};
use pitlink_chaos_tests::{binary, faulty_binary};
use serde::Serialize;
use tokio_util::sync::CancellationToken;

const DEFAULT_SECONDS: u64 = 30;

/// Runs a real cluster under faults, and checks all that its users saw
#[derive(Parser)]
#[command(after_help = "The timeline goes to standard error. Ctrl-C ends the faults early.\n\
    Exits with 1 on a violation, and then keeps the history and the logs.")]
struct Args {
    /// Draws the faults and the cards [default: random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Inflict faults for at least this long [default: 30, unless --faults is given]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=7_200))]
    seconds: Option<u64>,
    /// Inflict at least this many
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    faults: Option<u16>,
    #[arg(long, default_value = "3")]
    nodes: Nodes,
    /// The pitlink to test. A pitlink-faulty beside it is used for the crash points
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// Start every process on this older pitlink, and upgrade the cluster during the run
    #[arg(long, value_name = "PATH")]
    upgrade_from: Option<PathBuf>,
    /// Inflict only one failover, and hold each step of the upgrade to its gap in play
    #[arg(long, requires = "upgrade_from", conflicts_with_all = ["seconds", "faults"])]
    calm: bool,
    /// In place of the faults: so many restores, rollbacks, clones and replaced controllers
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1_000))]
    #[arg(conflicts_with_all = ["seconds", "faults", "nodes", "upgrade_from", "check"])]
    accidents: Option<u16>,
    /// A new or empty folder to work in, which is kept [default: a temporary one]
    #[arg(long, value_name = "D")]
    dir: Option<PathBuf>,
    /// Run nothing, and check a kept history.json or the folder that holds it
    #[arg(long, value_name = "PATH")]
    #[arg(conflicts_with_all = ["seed", "seconds", "faults", "nodes", "binary", "upgrade_from", "dir"])]
    check: Option<PathBuf>,
    /// Print the verdict as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report {
    seed: u64,
    #[serde(flatten)]
    verdict: Verdict,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    longest_gap_millis: BTreeMap<String, u64>,
    kept: Option<PathBuf>,
}

#[tokio::main]
async fn main() -> ExitCode {
    let args = Args::parse();
    let passed = async {
        if let Some(count) = args.accidents {
            return judge_lives(&args, count.into()).await;
        }
        let report = judge(&args).await?;
        let text =
            if args.json { serde_json::to_string_pretty(&report)? } else { describe(&report)? };
        writeln!(std::io::stdout(), "{text}")?;
        anyhow::Ok(report.verdict.violations.is_empty())
    };
    match passed.await {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

async fn judge(args: &Args) -> anyhow::Result<Report> {
    if let Some(path) = &args.check {
        let file = if path.is_dir() { path.join(HISTORY_FILE) } else { path.clone() };
        let history = History::read(&file)?;
        return Ok(Report {
            seed: history.seed,
            verdict: check(&history),
            longest_gap_millis: gaps(&history),
            kept: None,
        });
    }
    let released =
        args.upgrade_from.as_deref().map(|path| built(path, "--upgrade-from")).transpose()?;
    let upgrade = released.map(|released| Upgrade { released, calm: args.calm });
    let setup = prepare(args)?;
    let (seed, dir) = (setup.seed, setup.dir.clone());
    let seconds = args.seconds.unwrap_or(if args.faults.is_some() { 0 } else { DEFAULT_SECONDS });
    let length =
        Length { time: Duration::from_secs(seconds), faults: args.faults.unwrap_or(1).into() };
    eprintln!("seed {seed}, in {}", dir.display());

    let stop = CancellationToken::new();
    let interrupts = async {
        while tokio::signal::ctrl_c().await.is_ok() && !stop.is_cancelled() {
            eprintln!("ending the faults; Ctrl-C again leaves without a verdict");
            stop.cancel();
        }
    };
    let history = tokio::select! {
        history = run_through(upgrade.as_ref(), setup, length, &stop) => history?,
        () = interrupts => anyhow::bail!("interrupted; the logs are in {}", dir.display()),
    };
    let verdict = check(&history);
    let keeps = args.dir.is_some() || !verdict.violations.is_empty();
    if !keeps {
        std::fs::remove_dir_all(&dir)?;
    }
    Ok(Report { seed, verdict, longest_gap_millis: gaps(&history), kept: keeps.then_some(dir) })
}

async fn judge_lives(args: &Args, count: usize) -> anyhow::Result<bool> {
    let Setup { seed, binary, dir, narrate, .. } = prepare(args)?;
    eprintln!("seed {seed}, in {}", dir.display());
    let lives = Lives {
        seed,
        binary,
        dir,
        accidents: Accident::drawn(seed, count),
        planted: None,
        narrate,
    };
    let story = live(&lives).await?;
    let (violations, awards, payments) = (story.check(), story.awards(), story.payments.len());
    let kept = (args.dir.is_some() || !violations.is_empty()).then_some(&lives.dir);
    if kept.is_none() {
        std::fs::remove_dir_all(&lives.dir)?;
    }
    let Story { accidents, wagers, second_tries, .. } = story;
    let mut out = std::io::stdout();
    if args.json {
        let report = serde_json::json!({
            "seed": seed, "accidents": accidents, "wagers": wagers, "awards": awards,
            "payments": payments, "second_tries": second_tries, "violations": violations, "kept": kept,
        });
        writeln!(out, "{report:#}")?;
    } else {
        accidents.iter().try_for_each(|(kind, count)| writeln!(out, "{count:8}  {kind}"))?;
        writeln!(out, "{wagers:8}  wagers\n{awards:8}  awards\n{payments:8}  payments")?;
        writeln!(out, "{second_tries:8}  second payments refused")?;
        writeln!(out, "{}", verdict_of(seed, &violations, kept)?)?;
    }
    Ok(violations.is_empty())
}

fn built(path: &Path, flag: &str) -> anyhow::Result<PathBuf> {
    let binary = std::path::absolute(path)?;
    ensure!(binary.is_file(), "{} is no file; give {flag} a built pitlink", binary.display());
    Ok(binary)
}

fn prepare(args: &Args) -> anyhow::Result<Setup> {
    let binary = built(&args.binary.clone().map_or_else(binary, Ok)?, "--binary")?;
    let beside = binary.with_file_name("pitlink-faulty");
    let faulty_binary = if beside.is_file() { beside } else { faulty_binary()? };
    let dir = match &args.dir {
        None => tempfile::Builder::new().prefix("pitlink-chaos-").tempdir()?.keep(),
        Some(dir) => {
            let shown = dir.display();
            std::fs::create_dir_all(dir).with_context(|| format!("cannot make {shown}"))?;
            ensure!(
                dir.read_dir()?.next().is_none(),
                "{shown} is not empty; give --dir a new folder"
            );
            dir.canonicalize()?
        }
    };
    let seed = args.seed.unwrap_or_else(|| rand::random::<u32>().into());
    Ok(Setup { seed, nodes: args.nodes, binary, faulty_binary, dir, narrate: true })
}

fn describe(Report { seed, verdict, longest_gap_millis, kept }: &Report) -> anyhow::Result<String> {
    let mut text = format!("{:8}  faults\n", verdict.faults);
    for (kind, count) in &verdict.faults_by_kind {
        writeln!(text, "{count:8}    {kind}")?;
    }
    writeln!(text, "{:8}  acknowledged calls", verdict.acknowledged)?;
    for (what, count) in serde_json::to_value(&verdict.traffic)?.as_object().into_iter().flatten() {
        writeln!(text, "{:>8}  {}", count.to_string(), what.replace('_', " "))?;
    }
    for (kind, millis) in longest_gap_millis {
        writeln!(text, "{millis:8}  ms, the longest gap in play at a {kind}")?;
    }
    Ok(text + &verdict_of(*seed, &verdict.violations, kept.as_ref())?)
}

fn verdict_of(
    seed: u64,
    violations: &[Violation],
    kept: Option<&PathBuf>,
) -> anyhow::Result<String> {
    let mut text = String::new();
    for violation in violations {
        writeln!(text, "{violation}")?;
    }
    if let Some(dir) = kept {
        writeln!(text, "The files of the run are in {}", dir.display())?;
    }
    match violations.len() {
        0 => write!(text, "Seed {seed}: no violation.")?,
        count => write!(text, "Seed {seed}: FAILED. Violations: {count}.")?,
    }
    Ok(text)
}
