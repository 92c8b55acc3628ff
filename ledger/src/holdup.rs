//! Where a dated hit stands in its queue, and which pits its award waits for.

use std::time::Duration;

use crate::{
    ClusterTime, Dating, Hit, HitId, HitState, Ledger, LinkName, Meter, PitName, Place, arbitration,
};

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
