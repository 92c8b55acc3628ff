//! Events from a controller that no longer has their table: one that was replaced or fenced off, or
//! a pit that the table was moved from while it was cut off.
//!
//! Real players made those wagers, so they are booked and their hits count. But another controller
//! now numbers the table's rounds and may have the same hits. So a stray round is filed under a
//! number of its own, and a stray hit takes an executive.

use std::collections::BTreeSet;

use super::{Applier, Outcome};
use crate::cause::decline;
use crate::limits::{FORMER_PITS_MAX, STRAYS_MAX};
use crate::past::remember;
use crate::{
    Action, Annex, Event, FormerPit, PitName, Position, Round, RoundId, RoundNumber, SiteName,
    Stray, TableName, TableSpec, Takeover,
};

/// With what right an event speaks for its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Voice {
    Own,
    Stray,
}

impl Applier<'_> {
    /// Call it before a floor gives a table its `new` place.
    pub(super) fn keep_pit(&mut self, new: &TableSpec) {
        let Some(table) = self.ledger.table(&new.name).filter(|it| it.spec.pit != new.pit) else {
            return;
        };
        let (pit, site) = (table.spec.pit.clone(), table.spec.site.clone());
        let (until, through) = (self.position(), table.round_number());
        let Some(supplement) = self.supplement() else { return };
        let pits = &mut supplement.pasts.entry(new.name.clone()).or_default().pits;
        pits.retain(|former| former.pit != new.pit);
        remember(pits, FormerPit { pit, site, until, through, superseded: false }, FORMER_PITS_MAX);
    }

    /// Whether `pit` may speak for the event's table, and the site where it does.
    pub(super) fn voice_of(&mut self, pit: &PitName, event: &Event) -> Outcome<(Voice, SiteName)> {
        let name = &event.id.table;
        let spec = &self.table(name)?.spec;
        let (own, site) = (spec.pit == *pit, spec.site.clone());
        let past = self.ledger.supplement.pasts.get(name);
        let formers = past.map_or(&[][..], |past| &past.pits);
        let dealt_by = |former: &&FormerPit| match &event.action {
            Action::Start(start) => start.seen < former.until,
            Action::Hit(_) | Action::Withdraw(_) | Action::End => {
                event.round.number <= former.through || self.stray_number(event).is_some()
            }
            _ => false,
        };
        let (voice, site) = match formers.iter().filter(dealt_by).find(|it| it.pit == *pit) {
            _ if own => (Voice::Own, site),
            Some(former) if former.superseded => return Ok((Voice::Stray, former.site.clone())),
            Some(former) => (Voice::Own, former.site.clone()),
            None => decline!(wrong_agent(name, &spec.pit, pit)),
        };
        if formers.iter().any(|former| !former.superseded) {
            let past = self.supplement().and_then(|supplement| supplement.pasts.get_mut(name));
            for former in past.into_iter().flat_map(|past| &mut past.pits) {
                former.superseded |= former.pit != *pit;
                if !former.superseded {
                    former.through = former.through.max(event.round.number);
                }
            }
        }
        Ok((voice, site))
    }

    /// Gives a round a number that no table uses, and stores it.
    pub(super) fn file_stray(
        &mut self,
        table: &TableName,
        mut round: Round,
        seen: Position,
    ) -> Outcome<Round> {
        let here = self.ledger.unsettled_hits().filter(|hit| hit.table == *table);
        let unsettled: BTreeSet<_> = here.map(|hit| hit.round).collect();
        let supplement = self.supplement().ok_or_else(|| super::missing("the past of", table))?;
        let past = supplement.pasts.entry(table.clone()).or_default();
        let previous = past.last_stray();
        let number = previous.next();
        past.strays.push(Stray { id: round.id, number });
        past.strays
            .retain(|it| number.0 - it.number.0 < STRAYS_MAX || unsettled.contains(&it.number));
        round.id = RoundId { number, ..round.id };
        self.deal_on_terms_seen(table, (previous, number), seen);
        self.note_round(number);
        self.put_round(table, round.clone())?;
        Ok(round)
    }

    /// The round that an event acts on.
    pub(super) fn round_of(&mut self, event: &Event, voice: Voice) -> Outcome<Round> {
        let (name, number) = (&event.id.table, event.round.number);
        let latest = self.table(name)?.round.as_ref();
        if let Some(round) = latest.filter(|round| round.id == event.round) {
            return Ok(round.clone());
        }
        if latest.is_none() && voice == Voice::Own {
            decline!(no_round(name));
        }
        if voice == Voice::Stray {
            let filed = self.stray_number(event);
            let round = self.round(name, filed.unwrap_or(number))?;
            if round.id.started_at == event.round.started_at {
                filed.into_iter().for_each(|number| self.note_round(number));
                return Ok(round);
            }
        }
        decline!(not_latest_round(number, name))
    }

    fn stray_number(&self, event: &Event) -> Option<RoundNumber> {
        let strays = &self.ledger.supplement.pasts.get(&event.id.table)?.strays;
        strays.iter().rfind(|stray| stray.id == event.round).map(|stray| stray.number)
    }

    /// Tells the journal's readers which round this entry is filed under.
    fn note_round(&mut self, number: RoundNumber) {
        self.annex(self.position(), Annex { round: Some(number), ..Annex::default() });
    }

    pub(super) fn take_over(&mut self, Takeover { pit, controller, over }: &Takeover) -> Outcome {
        let holder = self.ledger.supplement.controllers.get(pit).map(|holder| holder.instance);
        if holder != *over && holder != Some(controller.instance) {
            decline!(pit_taken(pit));
        }
        if let Some(supplement) = self.supplement() {
            supplement.controllers.insert(pit.clone(), *controller);
        }
        self.sign_on(pit)
    }
}
