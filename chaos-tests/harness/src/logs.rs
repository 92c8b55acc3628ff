//! What a process has logged.

use anyhow::{Result, ensure};
use pitlink_local::{Process, until};

pub fn log_of(process: &Process) -> String {
    String::from_utf8_lossy(&std::fs::read(process.log()).unwrap()).into_owned()
}

/// How often the process has logged this, over all of its runs.
pub fn logged(process: &Process, text: &str) -> usize {
    log_of(process).matches(text).count()
}

pub async fn until_logged(process: &Process, text: &str) -> Result<()> {
    until(&format!("{text:?} in {}", process.log().display()), || async {
        ensure!(logged(process, text) > 0, "it is not there");
        Ok(())
    })
    .await
}
