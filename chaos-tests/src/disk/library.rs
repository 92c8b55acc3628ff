//! Compiling the shim, once for each version of its source.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, ensure};

const SOURCES: [(&str, &str); 8] = [
    ("shim.h", include_str!("../../shim/shim.h")),
    ("clock.c", include_str!("../../shim/clock.c")),
    ("files.c", include_str!("../../shim/files.c")),
    ("names.c", include_str!("../../shim/names.c")),
    ("resolver.c", include_str!("../../shim/resolver.c")),
    ("panel.c", include_str!("../../shim/panel.c")),
    ("sockets.c", include_str!("../../shim/sockets.c")),
    ("undo.c", include_str!("../../shim/undo.c")),
];
const FLAGS: &str = "-Wall -Wextra -Werror -fanalyzer -O2 -shared -fPIC -fvisibility=hidden";

/// The library lies beside this program, in the target folder.
pub(super) fn build() -> anyhow::Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    (SOURCES, FLAGS).hash(&mut hasher);
    let program = std::env::current_exe()?;
    let library = program.with_file_name(format!("pitlink-shim-{:016x}.so", hasher.finish()));
    if library.exists() {
        return Ok(library);
    }
    // Tests may race to get here. Each builds apart, and a rename is atomic.
    let work = tempfile::tempdir_in(program.parent().context("this program has no folder")?)?;
    for (name, text) in SOURCES {
        fs::write(work.path().join(name), text)?;
    }
    let compiled = Command::new("cc")
        .current_dir(work.path())
        .args(FLAGS.split(' '))
        .args(SOURCES.iter().map(|(name, _)| name).filter(|name| name.ends_with(".c")))
        .args(["-o", "shim.so", "-ldl", "-pthread"])
        .output()
        .context("cannot run cc for the disk shim; install GCC 10 or later")?;
    let complaints = String::from_utf8_lossy(&compiled.stderr);
    ensure!(compiled.status.success(), "cc (GCC 10 or later) refused the shim:\n{complaints}");
    fs::rename(work.path().join("shim.so"), &library)?;
    Ok(library)
}
