//! What an agent and a node tell each other, so that each can see whether the other has gone back.

use std::time::Duration;

use pitlink_ledger::{Epoch, FloorVersion, Instance, Ledger, PitName, Position};

use crate::JournalHash;

/// How far a history goes. A cluster has that history if its journal has this hash at this position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bookmark {
    pub epoch: Epoch,
    pub position: Position,
    pub hash: JournalHash,
    pub floor: FloorVersion,
}

impl Bookmark {
    /// `hash` is that of the ledger's last entry.
    pub fn of(ledger: &Ledger, hash: JournalHash) -> Bookmark {
        let head = ledger.head();
        Bookmark { epoch: head.epoch, position: head.position, hash, floor: head.floor_version }
    }
}

/// Whether one run of an agent has its pit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tenure {
    /// No node has said, as none does at level 0.
    #[default]
    Untried,
    Holding,
    /// Another has it. This lasts until the agent is started again.
    Fenced,
}

/// A run of an agent that has a session with some node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attendant {
    pub pit: PitName,
    pub instance: Instance,
    pub fenced: bool,
    /// How long ago the last pulse that it echoed was sent, or else its session began.
    pub silence: Duration,
    pub has_echoed: bool,
}
