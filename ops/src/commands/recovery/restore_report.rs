//! What `pitlink restore` tells: what the backup holds, what comes back, and what does not.

use std::fmt;
use std::path::PathBuf;

use pitlink_ledger::{FloorVersion, HitId, Level, MeterPath};
use pitlink_node::TimingPreset;
use pitlink_raft::Backup;
use pitlink_rules::Money;
use serde::Serialize;

use super::Summary;
use crate::output::columns;

const LOST: [&str; 5] = [
    "floors that were applied, and links that were closed",
    "cards that were issued, and any revocation that no pit has heard of",
    "adjustments, transfers, releases, top-ups, back-outs, voids and missed hits",
    "decisions on hits: each comes back in doubt, and an executive settles it with `pitlink decide`",
    "rounds that no agent still retains: the journal names them",
];

#[derive(Serialize)]
pub(super) struct Report {
    #[serde(flatten)]
    backup: Summary,
    rules_level: Level,
    floor_version: FloorVersion,
    tables: usize,
    cards: usize,
    meters: Vec<MeterLine>,
    /// The hits that were unsettled at the backup.
    in_doubt: Vec<HitId>,
    /// What is gone, if it happened after the backup.
    lost: [&'static str; LOST.len()],
    /// Text, since it may be too large for a reader of JSON numbers. Absent from a dry run.
    pub epoch: Option<String>,
    pub nodes: Vec<PathBuf>,
    /// Whether a node has an address that agents and operators do not know.
    pub moved: bool,
    pub timing: Option<TimingPreset>,
    /// Generations of a followed backup with a history that the cluster had left.
    pub kept: Vec<PathBuf>,
}

#[derive(Serialize)]
struct MeterLine {
    #[serde(flatten)]
    path: MeterPath,
    amount: Money,
    reserve: Money,
    wagers: i64,
}

impl Report {
    pub fn of(backup: &Backup) -> Report {
        let ledger = backup.ledger();
        let meters = ledger.meter_readings().filter(|meter| !meter.closed).map(|meter| MeterLine {
            path: meter.path,
            amount: meter.books.amount.floor_to_cent(),
            reserve: meter.books.reserve.floor_to_cent(),
            wagers: meter.books.wagers,
        });
        Report {
            backup: Summary::from(backup.info()),
            rules_level: ledger.level(),
            floor_version: ledger.head().floor_version,
            tables: ledger.tables().filter(|table| !table.retired).count(),
            cards: ledger.staff().filter(|staff| !staff.revoked).count(),
            meters: meters.collect(),
            in_doubt: ledger.unsettled_hits().map(|hit| hit.id).collect(),
            lost: LOST,
            epoch: None,
            nodes: Vec::new(),
            moved: false,
            timing: None,
            kept: Vec::new(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { backup, floor_version, tables, cards, .. } = self;
        writeln!(f, "{backup}\nIts checksums and its journal's hash chain hold.\n")?;
        let unsettled = self.in_doubt.len();
        writeln!(
            f,
            "Floor version: {floor_version}. Tables: {tables}. Cards: {cards}. Unsettled hits: {unsettled}."
        )?;
        let rows = self.meters.iter().map(|MeterLine { path, amount, reserve, wagers }| {
            let (amount, reserve) = (amount.dollars().to_string(), reserve.dollars().to_string());
            [path.to_string(), amount, reserve, wagers.to_string()]
        });
        writeln!(f, "{}\n", columns(["METER", ">AMOUNT", ">RESERVE", ">WAGERS"], rows))?;
        writeln!(
            f,
            "The agents send again the wagers and hits since then. Lost for good, since then:"
        )?;
        self.lost.iter().try_for_each(|lost| writeln!(f, "  - {lost}"))?;
        if self.rules_level < Level::NEWEST {
            let level = self.rules_level;
            writeln!(
                f,
                "\nThe cluster comes back at rules level {level}, where no revocation comes back and \
                 reopening is not checked.\nRun `pitlink upgrade` as soon as its nodes are up."
            )?;
        }
        for kept in &self.kept {
            writeln!(
                f,
                "\nThe cluster once left the history in {}, which can be restored by that name.",
                kept.display()
            )?;
        }
        if self.nodes.is_empty() {
            return writeln!(f, "\nThis was a dry run, and nothing was made.");
        }
        writeln!(
            f,
            "\nStop every old node for good. Move each folder to its machine, and run there:"
        )?;
        for config in &self.nodes {
            writeln!(f, "  pitlink node --config {}", config.display())?;
        }
        if self.moved {
            writeln!(f, "Put the new addresses under `nodes` in each agent.toml and client.toml.")?;
        }
        if let Some(timing) = self.timing {
            writeln!(
                f,
                "Their timing is {timing}. Any other change to the old node.toml must be made again."
            )?;
        }
        writeln!(
            f,
            "\nLeave the agents running. The jackpots stay closed until every pit is back and all that it"
        )?;
        writeln!(
            f,
            "recalls is booked. `pitlink status` lists what is left; then an executive runs `pitlink reopen`."
        )
    }
}
