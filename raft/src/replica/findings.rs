//! What a replica found when it last compared itself with each other member.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use pitlink_ledger::{NodeId, Timestamp};

#[derive(Clone, Copy, Default)]
pub(super) struct Comparison {
    pub at: Timestamp,
    pub journal_differs: bool,
    /// As of the last time that both were at one index.
    pub state_differs: bool,
}

impl Comparison {
    pub fn differs(&self) -> bool {
        self.journal_differs || self.state_differs
    }
}

/// The latest comparison with each member that has ever answered.
#[derive(Default)]
pub(crate) struct Comparisons(Mutex<BTreeMap<NodeId, Comparison>>);

impl Comparisons {
    pub(super) fn lock(&self) -> MutexGuard<'_, BTreeMap<NodeId, Comparison>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
