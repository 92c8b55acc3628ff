//! All that a run leaves for the checker, in plain types that owe nothing to the ledger's.
//!
//! There are two kinds of evidence. What dealers and operators saw is fact, and carries the times
//! between which they saw it. The final journal is only the cluster's claim about the order.

mod act;
mod place;
mod terms;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::path::Path;

use anyhow::Context;
use serde::{Deserialize, Serialize};

pub use act::{Act, Sums};
pub use place::{Round, Spot};
pub use terms::{LinkTerms, MeterTerms, Order, Share, TableTerms, Tariff, Terms};

/// Millionths of a dollar.
pub type Micros = i64;
/// Microseconds since the run began, on the runner's own clock, which no fault touches.
pub type Moment = u64;
/// A place in the journal, from 1.
pub type Position = u64;
pub type HitNumber = u64;
/// On the cluster's clock, which only the journal vouches for.
pub type Time = u64;

/// The kinds under which the steps of an upgrade stand among the faults.
pub const UPGRADE_STEPS: [&str; 3] = ["roll-forward", "roll-back", "raise-level"];
/// The kind of the one failover that those steps are measured against.
pub const FAILOVER: &str = "failover";
/// The kinds of fault in which a machine reboots.
pub const POWER_CUTS: [&str; 4] = ["power-cut", "zero-tail", "site-loss", "blackout"];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    pub seed: u64,
    pub terms: Terms,
    /// At the end.
    pub members: Vec<u64>,
    pub faults: Vec<Injected>,
    pub calls: Vec<Call>,
    pub reads: Vec<Read>,
    /// For each table, in the order in which they were seen.
    pub displays: Vec<Display>,
    pub namings: Vec<Naming>,
    pub replicas: Vec<Replica>,
    /// When the last fault was over.
    pub healed: Moment,
    pub snapshots_received: usize,
    #[serde(default)]
    pub certificates_renewed: usize,
    pub incidents: Vec<Incident>,
    pub journal: Vec<Entry>,
}

impl History {
    pub fn read(path: &Path) -> anyhow::Result<History> {
        let read = || {
            let history: History = serde_json::from_reader(BufReader::new(File::open(path)?))?;
            anyhow::ensure!(history.terms.are_sane(), "its floor has figures out of range");
            let sane = |entry: &Entry| !matches!(&entry.fact, Fact::Act(act) if !act.is_sane());
            anyhow::ensure!(history.journal.iter().all(sane), "it has amounts out of range");
            Ok(history)
        };
        read().with_context(|| format!("{} is not the history.json of a run", path.display()))
    }

    pub fn is_of_an_upgrade(&self) -> bool {
        self.faults.iter().any(|fault| UPGRADE_STEPS.contains(&&*fault.kind))
    }

    pub fn write(&self, path: &Path) -> anyhow::Result<()> {
        let write = || {
            let mut file = BufWriter::new(File::create(path)?);
            serde_json::to_writer(&mut file, self)?;
            anyhow::Ok(file.flush()?)
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub from: Moment,
    pub to: Moment,
}

impl Span {
    pub fn encloses(self, inner: Span) -> bool {
        self.from <= inner.from && inner.to <= self.to
    }
}

/// A fault that took effect, and for how long it certainly held.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Injected {
    pub span: Span,
    pub kind: String,
    pub target: String,
    /// The tables that had no way to a quorum meanwhile.
    pub strands: Vec<String>,
    /// No quorum existed at all.
    pub no_quorum: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Call {
    pub span: Span,
    /// The table whose console was used, or none for an operator's terminal.
    pub console: Option<String>,
    pub act: Act,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Outcome {
    /// The agent has promised to deliver it.
    Taken,
    /// A quorum has carried it out.
    Committed,
    Refused(String),
    /// It may have acted, may yet, or may never.
    Unknown,
}

impl Outcome {
    pub fn is_acknowledged(&self) -> bool {
        matches!(self, Outcome::Taken | Outcome::Committed)
    }
}

/// A meter's balance and totals, or a change to them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Books {
    pub amount: Micros,
    pub reserve: Micros,
    pub opening: Micros,
    pub contributions: Micros,
    pub seeds: Micros,
    /// House money, adjustments and transfers.
    pub other: Micros,
    pub awards: Micros,
    pub wagers: i64,
    pub wagered: Micros,
}

/// An operator's linearizable read of every meter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Read {
    pub span: Span,
    pub position: Position,
    pub meters: BTreeMap<String, Books>,
}

/// One link's meters on one table's display.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Display {
    pub seen: Moment,
    pub table: String,
    pub link: String,
    pub version: Position,
    pub amounts: BTreeMap<String, Micros>,
    pub open_round: Option<u64>,
    pub stale: bool,
    /// How often its agent's disk had dropped or refused writes by then.
    pub disk_losses: u64,
}

/// A console or terminal told someone to pay this much from a meter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Naming {
    pub seen: Moment,
    pub console: Option<String>,
    /// None if the cluster had not even numbered the hit.
    pub hit: Option<HitNumber>,
    pub amount: Micros,
}

/// How far a node said that its journal went.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Replica {
    pub node: u64,
    pub position: Position,
    pub hash: String,
}

/// Misbehaviour that the runner saw for itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Incident {
    /// A process ended unprompted, did not start, or started on corrupt data.
    Process(String),
    Stuck(String),
    /// The audit failed, or a report differs from the checker's totals.
    Books(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub position: Position,
    pub hash: String,
    pub fact: Fact,
    pub hit: Option<HitNumber>,
    pub refusal: Option<String>,
    pub postings: Vec<(String, Books)>,
    /// Of the hit that it puts in the queue of a first-keyed link.
    pub date: Option<Date>,
    /// For a START GAME, how far its table had heard.
    pub seen: Option<Position>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Date {
    pub at: Time,
    pub proved: bool,
}

/// What the journal hears of a pit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Word {
    Heard(BTreeMap<String, Time>),
    SignOn(String),
    SignOff(String),
    GivenUp { link: String, pits: Vec<String> },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Fact {
    Act(Act),
    Award {
        hit: HitNumber,
        amount: Micros,
    },
    Word(Word),
    /// The first floor, the cards, and the ledger's own readings.
    Housekeeping,
    /// Something that nobody in the run asks for.
    Foreign(String),
}
