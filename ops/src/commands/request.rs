//! `pitlink request`: what became of a request whose outcome was unknown.

use std::fmt;

use pitlink_ledger::RequestId;
use pitlink_office::requests::{Fate, fate};

use crate::client::ConnectArgs;
use crate::output::{Exit, Output, Print};

#[derive(clap::Args)]
#[command(after_help = "Exits with 0 only if the request was carried out.")]
pub struct Args {
    /// The id that the failed command printed
    id: RequestId,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub async fn run(args: Args, output: Output) -> anyhow::Result<Exit> {
    let fate = fate(&args.connect.client()?, args.id).await?;
    output.print(&fate)?;
    Ok(Exit::success_if(fate.position.is_some() && fate.refusal.is_none()))
}

impl Print for Fate {
    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let id = self.request;
        match (self.position, &self.refusal) {
            (_, Some(refusal)) => write!(f, "Request {id} was refused: {refusal}"),
            (Some(position), None) => write!(f, "Request {id} was carried out: entry {position}."),
            (None, None) => write!(
                f,
                "Request {id} has not committed. Run the command again; to be sure that money \
                 moves only once, add --request-id {id}."
            ),
        }
    }
}
