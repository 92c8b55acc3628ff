//! Finding the programs under test. Cargo tells a library nothing of where they are.

use std::path::PathBuf;

use anyhow::Context;

/// The real `pitlink`.
pub fn binary() -> anyhow::Result<PathBuf> {
    beside_this_program("pitlink")
}

/// `pitlink` with crash points and planted bugs.
pub fn faulty_binary() -> anyhow::Result<PathBuf> {
    beside_this_program("pitlink-faulty")
}

fn beside_this_program(name: &str) -> anyhow::Result<PathBuf> {
    let program = std::env::current_exe()?;
    // A test runs from `deps`, one folder below the binaries.
    let folders = program.ancestors().skip(1).take(2);
    folders.map(|folder| folder.join(name)).find(|path| path.is_file()).with_context(|| {
        format!(
            "there is no {name} beside {}; `./run test` and `./run chaos` build it",
            program.display()
        )
    })
}
