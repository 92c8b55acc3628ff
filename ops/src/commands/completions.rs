//! `pitlink completions`.

use std::io::Write;

use clap_complete::Shell;

use crate::output::Exit;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  pitlink completions bash > /etc/bash_completion.d/pitlink")]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(args: Args, mut definition: clap::Command) -> anyhow::Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut definition, "pitlink", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(Exit::Success)
}
