//! A drill's report. Its file is written before the drill too, so one that was cut short shows.

use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::Context;
use jiff::Timestamp;
use pitlink_ledger::{NodeId, Position};
use serde::Serialize;

use super::Drill;
use crate::status;

#[derive(Default, Serialize)]
pub struct Report {
    pub cluster: String,
    pub drill: String,
    pub started: String,
    pub finished: Option<String>,
    pub passed: bool,
    pub nodes_out: Vec<NodeId>,
    pub seconds_out: u32,
    pub leader_before: Option<NodeId>,
    pub leader_after: Option<NodeId>,
    /// The longest time without an answer to a linearizable read.
    pub gap_millis: u64,
    pub reads: u64,
    /// How long the test commit took, with its retries.
    pub commit_millis: Option<u64>,
    /// Those that were not connected when it began, and so were not tried.
    pub pits_away: Vec<String>,
    pub checks: Vec<Check>,
    pub journal_position: Option<Position>,
    pub file: PathBuf,
}

#[derive(Serialize)]
pub struct Check {
    pub check: &'static str,
    pub passed: bool,
    pub failure: Option<String>,
}

impl Report {
    pub(super) fn begin(
        drill: &Drill,
        cluster: &status::Report,
        out: &[NodeId],
    ) -> anyhow::Result<Report> {
        let now = Timestamp::now();
        let by_time = || format!("drill-{}.json", now.strftime("%Y%m%dT%H%M%SZ")).into();
        let file: PathBuf = drill.report.clone().unwrap_or_else(by_time);
        File::create_new(&file).with_context(|| {
            format!("cannot make {}; name a new file with --report", file.display())
        })?;
        let report = Report {
            cluster: cluster.cluster.clone(),
            drill: drill.target.to_string(),
            started: format!("{now:.0}"),
            nodes_out: out.to_vec(),
            seconds_out: if out.is_empty() { 0 } else { drill.seconds },
            leader_before: cluster.leader,
            file,
            ..Report::default()
        };
        report.write().map(|()| report)
    }

    /// For a drill that never began. Returns `why`.
    pub(super) fn discard(self, why: anyhow::Error) -> anyhow::Error {
        match fs::remove_file(&self.file) {
            Ok(()) => why,
            Err(error) => why.context(format!("{} is left behind ({error})", self.file.display())),
        }
    }

    pub(super) fn check(&mut self, check: &'static str, result: anyhow::Result<()>) {
        let failure = result.err().map(|error| format!("{error:#}"));
        self.checks.push(Check { check, passed: failure.is_none(), failure });
        self.passed = self.checks.iter().all(|check| check.passed);
    }

    /// Short enough for a journal entry's reason.
    pub fn summary(&self) -> String {
        let failed: Vec<_> =
            self.checks.iter().filter(|it| !it.passed).map(|it| it.check).collect();
        let verdict = match self.passed {
            true => "passed".to_owned(),
            false => format!("FAILED (not so: {})", failed.join("; ")),
        };
        let Report { drill, gap_millis, .. } = self;
        format!("Drill of {drill} {verdict}. The longest gap in service was {gap_millis} ms.")
    }

    /// Writes the file for the last time.
    pub fn finish(&mut self) -> anyhow::Result<()> {
        self.finished = Some(format!("{:.0}", Timestamp::now()));
        self.write()
    }

    fn write(&self) -> anyhow::Result<()> {
        fs::write(&self.file, serde_json::to_string_pretty(self)? + "\n")
            .with_context(|| format!("cannot write {}", self.file.display()))
    }
}
