//! Dating the hits of a first-keyed link, and keeping track of which pits hold its awards.

use std::collections::BTreeSet;
use std::time::Duration;

use super::authority::Need;
use super::{Applier, Outcome};
use crate::cause::decline;
use crate::{
    Absence, Annex, ClusterTime, Dating, EventId, Hearing, Hit, Instance, LinkName, PitName,
    Request, Watermarks, faults,
};

/// A date that must be moved by less than this, to be no earlier than its pit's word, stays proved.
const SLIP_MAX: Duration = Duration::from_millis(250);

impl Applier<'_> {
    /// For a hit that `pit` delivers. If it speaks for all its tables, that is its word too, since it
    /// delivers in order.
    pub(super) fn date_keying(
        &mut self,
        hit: &Hit,
        (pit, event): (&PitName, &EventId),
        in_order: bool,
    ) -> Option<Dating> {
        let now = self.date_now(hit)?.at;
        let claimed = self.timed.and_then(|timed| timed.keyed.get(event)).map(|it| now.min(*it));
        let claimed = claimed.map(|it| if faults::planted("arrival-order") { now } else { it });
        let heard = self.ledger.supplement.hearings.get(pit).map(|it| it.heard).unwrap_or_default();
        let at = claimed.unwrap_or(now).max(heard);
        if in_order {
            self.hearing(pit)?.heard = at;
        }
        Some(Dating {
            at,
            proved: claimed.is_some_and(|claimed| at.since(claimed) < SLIP_MAX),
            in_order,
        })
    }

    /// `None` unless the hit stands in the queue of a first-keyed link.
    pub(super) fn date_now(&mut self, hit: &Hit) -> Option<Dating> {
        if !self.is_first_keyed(hit) {
            return None;
        }
        let now = self.timed.map(|timed| timed.now).unwrap_or_default();
        Some(Dating { at: self.advance_clock(now), proved: false, in_order: false })
    }

    pub(super) fn is_first_keyed(&self, hit: &Hit) -> bool {
        self.ledger.supplement.floor.first_keyed.contains_key(&hit.link) && hit.queue().is_some()
    }

    /// Tells the journal's readers where a new hit stands.
    pub(super) fn note_dating(&mut self, dating: Option<Dating>) {
        if dating.is_some() {
            self.annex(self.position(), Annex { dating, ..Annex::default() });
        }
    }

    pub(super) fn hear(&mut self, watermarks: &Watermarks) -> Outcome {
        for (pit, &heard) in watermarks {
            self.advance_clock(heard);
            let Some(hearing) = self.hearing(pit) else { continue };
            hearing.heard = hearing.heard.max(heard);
            hearing.lapsed.clear();
            // That may be its last word before it signed off.
            hearing.absence.take_if(|absence| *absence == Absence::GivenUp);
        }
        self.settle_first_keyed()
    }

    /// A controller has come for the pit, and may deal from now on.
    pub(super) fn sign_on(&mut self, pit: &PitName) -> Outcome {
        let Some(&Hearing { heard, .. }) = self.ledger.supplement.hearings.get(pit) else {
            return Ok(());
        };
        self.hearing(pit).into_iter().for_each(|it| *it = Hearing { heard, ..Hearing::default() });
        self.settle_first_keyed()
    }

    /// A pit that deals has not signed off, as when an agent of level 0 is put back on its outbox.
    pub(super) fn note_dealing(&mut self, pit: &PitName) -> Outcome {
        match self.ledger.supplement.hearings.get(pit).and_then(|it| it.absence) {
            Some(Absence::SignedOff) => self.sign_on(pit),
            _ => Ok(()),
        }
    }

    /// The instance keeps a sign-off that commits late from covering its successor.
    pub(super) fn sign_off(&mut self, pit: &PitName, instance: Instance) -> Outcome {
        if self.ledger.supplement.controllers.get(pit).map(|it| it.instance) != Some(instance) {
            decline!(pit_taken(pit));
        }
        self.excuse(pit, Absence::SignedOff)
    }

    pub(super) fn give_up(&mut self, request: &Request, pit: &PitName) -> Outcome {
        self.authorize(request, Need::Executive)?;
        if self.ledger.first_keyed_links(pit).next().is_none() {
            decline!(not_first_keyed(pit));
        }
        if let Some(absence) = self.ledger.supplement.hearings.get(pit).and_then(|it| it.absence) {
            decline!(holds_nothing(pit, absence.id()));
        }
        self.excuse(pit, Absence::GivenUp)
    }

    /// Gives pits up on one link, each of which has held an award there for the link's limit.
    pub(super) fn lapse(&mut self, link: &LinkName, pits: &[PitName], now: ClusterTime) -> Outcome {
        let overdue = self.ledger.holdups().filter(|it| it.link == *link && it.left(now).is_zero());
        let overdue: BTreeSet<_> = overdue.flat_map(|it| it.pits).collect();
        if let Some(pit) = pits.iter().find(|pit| !overdue.contains(*pit)) {
            decline!(not_overdue(pit, link));
        }
        self.advance_clock(now);
        for pit in pits {
            self.hearing(pit).into_iter().for_each(|it| it.lapsed.extend([link.clone()]));
        }
        self.settle_first_keyed()
    }

    fn excuse(&mut self, pit: &PitName, absence: Absence) -> Outcome {
        self.hearing(pit).into_iter().for_each(|hearing| hearing.absence = Some(absence));
        self.settle_first_keyed()
    }

    /// For when a pit may have stopped holding an award, or begun to.
    pub(super) fn settle_first_keyed(&mut self) -> Outcome {
        let first_keyed = &self.ledger.supplement.floor.first_keyed;
        let paths: Vec<_> =
            self.queued_meters().filter(|it| first_keyed.contains_key(&it.link)).collect();
        paths.iter().try_for_each(|path| self.settle(path))
    }

    fn hearing(&mut self, pit: &PitName) -> Option<&mut Hearing> {
        Some(self.supplement()?.hearings.entry(pit.clone()).or_default())
    }

    /// Returns the latest time that the ledger knows of.
    fn advance_clock(&mut self, now: ClusterTime) -> ClusterTime {
        self.supplement().into_iter().for_each(|it| it.clock = it.clock.max(now));
        self.ledger.supplement.clock
    }
}
