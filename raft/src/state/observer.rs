//! What a replica tells the node around it, and asks of it.

use pitlink_ledger::{Build, Changes, Ledger, PitName};
use pitlink_proto::Attendant;

/// Hears of every change to the ledger, in log order, on the thread that applies it.
///
/// A call comes before any caller has its answer. It holds up the
/// next entry, so it must neither block nor wait for [`crate::Replica::ledger`].
pub trait Observer: Send + Sync + 'static {
    /// An entry added to the journal.
    fn applied(&self, ledger: &Ledger, changes: &Changes);
    /// Anything may have changed: the ledger was loaded at start, or came in a snapshot.
    fn replaced(&self, ledger: &Ledger);
    /// The pits that this node serves, for its status. This one may be called on any thread.
    fn pits(&self) -> Vec<PitName> {
        Vec::new()
    }
    /// What this node and its pits' agents run. This one too may be called on any thread.
    fn roster(&self) -> Roster {
        Roster { build: Build::this(), agents: Vec::new(), attendants: Vec::new() }
    }
}

/// What a node runs, and the agents that have a session with it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Roster {
    pub build: Build,
    pub agents: Vec<(PitName, Build)>,
    pub attendants: Vec<Attendant>,
}
