//! Running `pitlink`, or any other program, for a bounded time.

use std::path::Path;
use std::process::Stdio;

use anyhow::{Result, ensure};
use pitlink_local::PATIENCE;
use serde_json::Value;
use tokio::io::AsyncWriteExt;
use tokio::process::Command;

use crate::{binary, within};

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub json: Value,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> Value {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.json
    }

    #[track_caller]
    pub fn refused(self, code: &str) {
        assert_eq!(
            (self.code, self.json["error"]["code"].as_str()),
            (Some(1), Some(code)),
            "{self:?}"
        );
    }
}

/// Runs `pitlink ARGUMENTS --json` in a folder.
pub async fn run(dir: &Path, arguments: &str, input: &str) -> Ran {
    run_with(&binary().unwrap(), dir, arguments, input).await
}

/// Like [`run`], with another binary.
pub async fn run_with(binary: &Path, dir: &Path, arguments: &str, input: &str) -> Ran {
    let mut child = Command::new(binary)
        .args(arguments.split_whitespace())
        .arg("--json")
        .current_dir(dir)
        .env_remove("PITLINK_CONFIG")
        .env_remove("PITLINK_NODES")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .kill_on_drop(true)
        .spawn()
        .unwrap();
    // A command that reads no card may already have exited.
    let _ = child.stdin.take().unwrap().write_all(format!("{input}\n").as_bytes()).await;
    let output =
        tokio::time::timeout(2 * PATIENCE, child.wait_with_output()).await.unwrap().unwrap();
    Ran {
        code: output.status.code(),
        json: serde_json::from_slice(&output.stdout).unwrap_or_default(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// Returns its standard output.
pub async fn succeed(command: &mut Command) -> Result<String> {
    let output = within(2 * PATIENCE, async { Ok(command.output().await?) }).await?;
    ensure!(output.status.success(), "{command:?} failed: {output:?}");
    Ok(String::from_utf8(output.stdout)?)
}
