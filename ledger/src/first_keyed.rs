//! First keyed, first paid: an order between tables that a broken cable cannot change.
//!
//! On such a link a hit is *dated* by the [`ClusterTime`] of its keying, and takes its place in the
//! queue by that date, ahead of hits that reached the log before it. That alone would not do, since
//! the later hit may be paid by then. So an award also waits until every pit on the link has been
//! *heard* up to its date: the pit has said that it has delivered every hit keyed before that time.
//! It is held to its word, and can date no later delivery before it.
//!
//! ```text
//! keyed:   S1 hits (cut off) ─── N1 hits ─────────────────── S1 is back
//! log:                           N1's hit, confirmed, waits  S1's hit goes ahead; S1 is heard
//! paid:                                                      S1, then N1
//! ```
//!
//! A pit is asked for its word only while a hit waits, so an idle floor writes nothing. A pit that
//! stays silent is given up, and one that stops cleanly signs off: neither holds anything.
//!
//! This module leaves out how the clock is kept, which is the nodes' and agents' job.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_rules::id_enum;

use crate::{ClusterTime, LinkName, PitName};

id_enum! {
    /// Which of two tables that hit one meter is paid first.
    pub enum BetweenTables as "order between tables" {
        /// The one whose hit reaches the cluster first.
        FirstRecorded = "first-recorded",
        FirstKeyed = "first-keyed",
    }
}

/// When a hit counts as keyed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dating {
    pub at: ClusterTime,
    /// Otherwise it was keyed at some time before that.
    pub proved: bool,
    /// The pit's own controller delivered it, so the pit is heard up to this date.
    pub in_order: bool,
}

/// What the ledger has heard of a pit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hearing {
    /// Every hit that it keyed before this has been delivered.
    pub heard: ClusterTime,
    pub absence: Option<Absence>,
    /// The links whose `hold_limit` it has outlasted, since it was last heard.
    pub lapsed: BTreeSet<LinkName>,
}

id_enum! {
    /// Why a pit holds no award on any link.
    pub enum Absence as "absence" {
        SignedOff = "signed-off",
        GivenUp = "given-up",
    }
}

/// How far each of some pits has delivered its hits.
pub type Watermarks = BTreeMap<PitName, ClusterTime>;

impl Hearing {
    pub(crate) fn holds(&self, link: &LinkName, keyed: ClusterTime) -> bool {
        self.heard < keyed && self.absence.is_none() && !self.lapsed.contains(link)
    }

    /// Whether its next word will make it hold awards again.
    pub fn is_given_up(&self) -> bool {
        self.absence == Some(Absence::GivenUp)
            || (self.absence.is_none() && !self.lapsed.is_empty())
    }
}
