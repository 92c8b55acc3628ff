//! `pitlink audit`: checking the journal from its first entry, and reading it.

mod list;

use indicatif::{ProgressBar, ProgressStyle};
pub use pitlink_books::audit::{Head, Verification, verify};
use pitlink_books::journal::Journal;

use super::source::SourceArgs;
use crate::output::{Exit, Output};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check the hash chain, recompute every balance, and print a head to keep elsewhere
    Verify(VerifyArgs),
    /// List journal entries with who, when and where, oldest first
    Journal(list::Args),
}

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// A head that an earlier check printed. The journal must still pass through it
    #[arg(long, value_name = "POSITION:HASH")]
    expect: Vec<Head>,
    #[command(flatten)]
    source: SourceArgs,
}

pub(super) async fn run(command: Command, output: Output) -> anyhow::Result<Exit> {
    let args = match command {
        Command::Verify(args) => args,
        Command::Journal(args) => return list::run(args).await,
    };
    let source = args.source.open()?;
    let journal = Journal::pin(&source).await?;
    let style = ProgressStyle::with_template("{bar:40} {human_pos} of {human_len} entries, {eta}")?;
    let bar = ProgressBar::new(journal.closing.position.0).with_style(style);
    let verification = verify(&journal, &args.expect, |done| bar.set_position(done.0)).await;
    bar.finish_and_clear();
    let verification = verification?;
    output.report(&verification)?;
    Ok(Exit::success_if(verification.verified))
}
