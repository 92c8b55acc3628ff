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
use std::time::Duration;

use pitlink_rules::id_enum;

use crate::{
    ClusterTime, Hit, HitId, HitState, Ledger, LinkName, Meter, PitName, Place, arbitration,
};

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

/// A confirmed hit that waits for pits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holdup {
    pub hit: HitId,
    pub link: LinkName,
    /// Never empty.
    pub pits: Vec<PitName>,
    /// The date of its round's place.
    pub keyed: ClusterTime,
    pub limit: Duration,
}

impl Holdup {
    /// Nobody knows how long ago an earlier era was, so a hold from one begins again with this.
    pub fn lasted(&self, now: ClusterTime) -> Duration {
        now.since(self.keyed.max(now.start_of_era()))
    }

    pub fn left(&self, now: ClusterTime) -> Duration {
        self.limit.saturating_sub(self.lasted(now))
    }
}

impl Hearing {
    fn holds(&self, link: &LinkName, keyed: ClusterTime) -> bool {
        self.heard < keyed && self.absence.is_none() && !self.lapsed.contains(link)
    }

    /// Whether its next word will make it hold awards again.
    pub fn is_given_up(&self) -> bool {
        self.absence == Some(Absence::GivenUp)
            || (self.absence.is_none() && !self.lapsed.is_empty())
    }
}

impl Ledger {
    /// The first-keyed links that a pit has tables on. A link may come several times.
    pub fn first_keyed_links(&self, pit: &PitName) -> impl Iterator<Item = &LinkName> {
        let first_keyed = &self.supplement.floor.first_keyed;
        let tables = self.pit_tables(pit).take_while(|_| !first_keyed.is_empty());
        tables.flat_map(|table| &table.spec.sensors).filter(|link| first_keyed.contains_key(*link))
    }

    /// The time up to which the ledger wants to hear from a pit, if it wants to.
    pub fn word_wanted(&self, pit: &PitName) -> Option<ClusterTime> {
        let hearing = self.supplement.hearings.get(pit);
        let meters = self.first_keyed_links(pit).filter_map(|name| self.links.get(name));
        let latest = |meter: &Meter| meter.places().iter().rev().find_map(|it| self.date_of(it));
        let latest = meters.flat_map(|link| &link.meters).filter_map(latest).max();
        let unheard = latest.filter(|latest| hearing.is_none_or(|it| it.heard < *latest));
        unheard.or(hearing.filter(|it| it.is_given_up()).map(|it| it.heard))
    }

    /// The awards that wait for nothing but pits: one for each meter at most.
    pub fn holdups(&self) -> impl Iterator<Item = Holdup> {
        let links =
            self.supplement.floor.first_keyed.keys().filter_map(|name| self.links.get(name));
        links.flat_map(|link| &link.meters).filter_map(|meter| self.front_holdup(meter))
    }

    pub(crate) fn front_holdup(&self, meter: &Meter) -> Option<Holdup> {
        let first = self.hits.get(&meter.places().first()?.hit)?;
        self.holdup(first).filter(|_| arbitration::obstacle(meter, first, &self.hits).is_none())
    }

    /// The pits that a confirmed hit waits for, whatever else it waits for.
    pub fn holdup(&self, hit: &Hit) -> Option<Holdup> {
        let limit = *self.supplement.floor.first_keyed.get(&hit.link)?;
        let path = hit.queue().filter(|_| hit.state == HitState::Waiting)?;
        let places = self.links.get(&path.link)?.meter(&path.meter)?.places();
        let own = |place: &&Place| self.hits.get(&place.hit).map(Hit::party) == Some(hit.party());
        let keyed = self.date_of(places.iter().find(own)?)?;
        let holds = |pit: &&PitName| {
            self.supplement.hearings.get(*pit).is_none_or(|it| it.holds(&hit.link, keyed))
        };
        let pits: Vec<_> = self.link_pits.get(&hit.link)?.iter().filter(holds).cloned().collect();
        (!pits.is_empty()).then_some(Holdup { hit: hit.id, link: path.link, pits, keyed, limit })
    }

    /// Where in a meter's queue a hit of this date goes: directly ahead of the first keyed after it.
    pub(crate) fn rank(&self, meter: &Meter, dating: Option<Dating>) -> usize {
        let later = |place: &Place| dating.is_some_and(|it| self.date_of(place) > Some(it.at));
        meter.places().iter().position(later).unwrap_or(meter.places().len())
    }

    /// `None` for a place from before its link became first-keyed.
    fn date_of(&self, place: &Place) -> Option<ClusterTime> {
        Some(self.hit_annexes.get(&place.hit)?.dating?.at)
    }
}
