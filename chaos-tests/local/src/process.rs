//! One child `pitlink node` or `pitlink agent`, which can be stopped and started again.

use std::ffi::OsString;
use std::fs::File;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::{ExitStatus, Stdio};

use anyhow::{Context, bail};
use pitlink_layout::Ready;
use rustix::process::{Pid, Signal, kill_process};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::{Child, ChildStdin, Command};
use tokio::time::timeout;

use crate::PATIENCE;

pub struct Process {
    /// What the next start runs.
    pub binary: PathBuf,
    verb: &'static str,
    config: PathBuf,
    /// Added to the environment at the next start.
    pub environment: Vec<(OsString, OsString)>,
    running: Option<Running>,
}

struct Running {
    child: Child,
    ready: Ready,
    /// The child stops when this closes, however this process ends.
    _lifeline: Option<ChildStdin>,
}

impl Process {
    /// `verb` is `node` or `agent`.
    pub fn new(binary: &Path, verb: &'static str, config: PathBuf) -> Process {
        Process { binary: binary.to_owned(), verb, config, environment: Vec::new(), running: None }
    }

    pub fn config(&self) -> &Path {
        &self.config
    }

    /// The log of all its runs.
    pub fn log(&self) -> PathBuf {
        self.config.with_extension("log")
    }

    pub fn data_dir(&self) -> PathBuf {
        self.config.with_file_name("data")
    }

    /// `None` while it is stopped.
    pub fn address(&self) -> Option<SocketAddr> {
        self.ready().map(|ready| ready.listening)
    }

    /// All of its addresses.
    pub fn ready(&self) -> Option<Ready> {
        self.running.as_ref().map(|running| running.ready)
    }

    pub fn pid(&self) -> Option<u32> {
        self.running.as_ref()?.child.id()
    }

    /// Returns once it listens. If it exits first, the error has its last words.
    pub async fn start(&mut self) -> anyhow::Result<SocketAddr> {
        self.kill().await?;
        let mut child = Command::new(&self.binary)
            .args([self.verb, "--json", "--stop-with-stdin", "--config"])
            .arg(&self.config)
            .envs(self.environment.iter().cloned())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::options().create(true).append(true).open(self.log())?)
            // Ctrl-C is for the parent, which still needs its children to finish its work.
            .process_group(0)
            .kill_on_drop(true)
            .spawn()
            .with_context(|| format!("cannot run {}", self.binary.display()))?;

        let mut lines = BufReader::new(child.stdout.take().context("no stdout")?).lines();
        let mut said = String::new();
        let ready = timeout(PATIENCE, async {
            while let Ok(Some(line)) = lines.next_line().await {
                said += &line;
                if let Ok(ready) = serde_json::from_str::<Ready>(&said) {
                    return Some(ready);
                }
            }
            None
        });
        let Ok(Some(ready)) = ready.await else {
            child.kill().await?;
            bail!("the {} did not start: {said} (see {})", self.verb, self.log().display());
        };
        self.running = Some(Running { _lifeline: child.stdin.take(), child, ready });
        Ok(ready.listening)
    }

    pub fn signal(&self, signal: Signal) -> anyhow::Result<()> {
        let pid = self.pid().and_then(|pid| Pid::from_raw(pid.try_into().ok()?));
        Ok(kill_process(pid.context("the process is not running")?, signal)?)
    }

    /// SIGKILL. Does nothing if it is stopped.
    pub async fn kill(&mut self) -> anyhow::Result<()> {
        if let Some(mut running) = self.running.take() {
            running.child.kill().await?;
        }
        Ok(())
    }

    /// SIGTERM, and waits for its exit.
    pub async fn stop(&mut self) -> anyhow::Result<ExitStatus> {
        self.signal(Signal::TERM)?;
        self.exited().await
    }

    /// How it ended, if it has ended by itself since it was started. It then counts as stopped.
    pub fn ended(&mut self) -> Option<ExitStatus> {
        let status = self.running.as_mut()?.child.try_wait().ok()??;
        self.running = None;
        Some(status)
    }

    /// Waits for it to end by itself.
    pub async fn exited(&mut self) -> anyhow::Result<ExitStatus> {
        let mut running = self.running.take().context("the process is not running")?;
        Ok(timeout(PATIENCE, running.child.wait()).await.context("the process did not exit")??)
    }
}
