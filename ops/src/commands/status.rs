//! `pitlink status`: the members, the leader, the quorum, which sites the cluster could lose, and
//! the versions.

use pitlink_office::admin::Admin;
pub use pitlink_office::status::{NodeLine, Report, SiteLine, Standing};

use crate::client::ConnectArgs;
use crate::output::{Exit, Output};

#[derive(clap::Args)]
#[command(after_help = "Exits with 1 when no node that answers has a quorum.

Example:
  pitlink status --wait --timeout 60")]
pub struct Args {
    /// Wait, up to --timeout, until every member is well and up to date; exit with 1 if not
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let admin = Admin::connect(&args.connect)?;
    if !args.wait {
        return show(&admin, output).await;
    }
    let (report, well) = admin.survey_once_well().await?;
    output.report(&report)?;
    Ok(Exit::success_if(well))
}

pub(super) async fn show(admin: &Admin, output: Output) -> anyhow::Result<Exit> {
    let survey = admin.survey().await?;
    output.report(&survey)?;
    Ok(Exit::success_if(survey.report.quorum))
}
