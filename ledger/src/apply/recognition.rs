//! Telling whether an award that a table recalls is one that the books have.
//!
//! A hit's number changes with a restore, and so does the number of a stray round. What stays is
//! the time at which its table keyed it, which an amendment keeps too. An agent of level 0 does not
//! recall that, and then the round's number must do.

use super::{Applier, Outcome, Stop};
use crate::cause::decline;
use crate::limits::CLAIMS_MAX;
use crate::past::remember;
use crate::{
    Claim, ClosedClaim, Doubt, Hit, HitId, HitStatus, Keying, Mark, Miskeying, Recall,
    Recollection, RoundNumber, Spot, Stray, TableName,
};

impl Applier<'_> {
    /// The hits that a recalled award may be. The likeliest comes last.
    pub(super) fn hits_of(&self, table: &TableName, it: &Recollection) -> Outcome<Vec<Hit>> {
        let Recall { round, spot, hand, .. } = it.award;
        let mut hits = self.hits_in(table, round, |mark| (mark.spot, mark.hand) == (spot, hand))?;
        if it.keyed_at.is_none() {
            return Ok(hits);
        }
        // One that has been sent again is unsettled or owed, and so in memory.
        let elsewhere = self.ledger.hits.values().filter(|hit| hit.round != round);
        hits.extend(elsewhere.filter(|hit| hit.table == *table && it.is_of(hit)).cloned());
        let exact = hits.iter().any(|hit| it.is_of(hit));
        hits.retain(|hit| if exact { it.is_of(hit) } else { it.may_be_of(hit) });
        Ok(hits)
    }

    /// In the round that the table knew by this number, wherever that is filed now.
    fn hits_in(
        &self,
        table: &TableName,
        round: RoundNumber,
        wanted: impl Fn(&Mark) -> bool,
    ) -> Outcome<Vec<Hit>> {
        let refiled = self.strays(table).filter(|it| it.id.number == round).map(|it| it.number);
        let mut hits = Vec::new();
        for number in refiled.chain([round]) {
            let marks = match self.round(table, number) {
                Ok(round) => round.marks,
                Err(Stop::Refused(_)) => continue,
                Err(fault) => return Err(fault),
            };
            for mark in marks.iter().filter(|mark| wanted(mark)) {
                hits.push(self.marked_hit(mark)?);
            }
        }
        Ok(hits)
    }

    /// For an award that the books lack: another that they have for the same keying, at another
    /// amount or amended otherwise. Nodes that went back unnoticed can have made it.
    pub(super) fn awarded_otherwise(
        &self,
        table: &TableName,
        it: &Recollection,
    ) -> Outcome<Option<HitId>> {
        let Recall { round, spot, hand, .. } = it.award;
        let mut hits = self.hits_in(table, round, |_| true)?;
        hits.extend(self.hits_of(table, it)?);
        let closed = self.closed_claims(table).filter(|it| it.recollection.keyed_at.is_some());
        for id in
            closed.filter(|old| old.recollection.keyed_at == it.keyed_at).filter_map(|it| it.hit)
        {
            hits.push(self.hit(id)?);
        }
        let as_keyed = it.miskeyed.unwrap_or(Miskeying { spot, hand });
        for hit in hits.iter().filter(|hit| hit.status() == HitStatus::Payable) {
            let own = Miskeying { spot: hit.spot, hand: hit.hand };
            let same_time = match it.keyed_at {
                Some(_) => it.was_keyed(hit.round, hit.keyed_at),
                None => hit.round == round,
            };
            let same_hand = own == Miskeying { spot, hand }
                || self.annex_of(hit.id)?.miskeyed.unwrap_or(own) == as_keyed;
            if same_time && same_hand && !is_award_of(hit, it.award) {
                return Ok(Some(hit.id));
            }
        }
        Ok(None)
    }

    /// The unsettled hit that a claimed award was amended from, in the history that was lost.
    pub(super) fn miskeyed(
        &self,
        table: &TableName,
        claimed: &Recollection,
    ) -> Outcome<Option<HitId>> {
        let Some(Miskeying { spot, hand }) = claimed.miskeyed else { return Ok(None) };
        let award = Recall { spot, hand, ..claimed.award };
        let mut hits = self.hits_of(table, &Recollection { award, ..claimed.clone() })?.into_iter();
        Ok(hits
            .find(|hit| !hit.is_settled() && hit.doubt == Some(Doubt::default()))
            .map(|it| it.id))
    }

    /// Confirming a hit that a claim was amended from would pay one hand twice.
    pub(super) fn require_unamended(&self, hit: &Hit) -> Outcome {
        let claims = self.ledger.supplement.hold.iter().flat_map(|hold| &hold.claims);
        for Claim { recollection, .. } in claims.filter(|it| it.table == hit.table) {
            if self.miskeyed(&hit.table, recollection)? == Some(hit.id) {
                decline!(amended_since(hit.id, recollection.award.spot, recollection.award.hand));
            }
        }
        Ok(())
    }

    /// A keying that arrives after its award was booked as a claim makes no second hit.
    pub(super) fn require_new_keying(
        &self,
        table: &TableName,
        round: RoundNumber,
        keying: &Keying,
    ) -> Outcome {
        let Keying { spot, hand, keyed_at, .. } = *keying;
        let is_it = |it: &Recollection| {
            let as_keyed =
                it.miskeyed.map_or((it.award.spot, it.award.hand), |it| (it.spot, it.hand));
            as_keyed == (spot, hand) && it.was_keyed(round, keyed_at)
        };
        match self.closed_claims(table).filter(|it| is_it(&it.recollection)).find_map(|it| it.hit) {
            Some(id) => decline!(booked_from_claim(spot, round, id)),
            None => Ok(()),
        }
    }

    /// A claim that had no hit is booked under another round, so its own does not show it.
    pub(super) fn require_unbooked(
        &self,
        table: &TableName,
        round: RoundNumber,
        spot: Spot,
    ) -> Outcome {
        let own = self.strays(table).find(|it| it.number == round).map_or(round, |it| it.id.number);
        let here = |award: Recall| award.spot == spot && award.round == own && !own.is_stray();
        for id in self
            .closed_claims(table)
            .filter(|it| here(it.recollection.award))
            .filter_map(|it| it.hit)
        {
            if self.hit(id)?.status() == HitStatus::Payable {
                decline!(booked_from_claim(spot, round, id));
            }
        }
        Ok(())
    }

    pub(super) fn close_claim(&mut self, table: &TableName, it: &Recollection, hit: Option<HitId>) {
        let Some(supplement) = self.supplement() else { return };
        let recollection = Recollection { payments: Vec::new(), link: None, ..it.clone() };
        let closed = ClosedClaim { table: table.clone(), recollection, hit };
        remember(&mut supplement.closed_claims, closed, CLAIMS_MAX);
    }

    pub(super) fn closed_claim(
        &self,
        table: &TableName,
        it: &Recollection,
    ) -> Option<&ClosedClaim> {
        self.closed_claims(table).rfind(|closed| closed.recollection.is_same_award(it))
    }

    fn closed_claims(
        &self,
        table: &TableName,
    ) -> impl DoubleEndedIterator<Item = &ClosedClaim> + use<'_> {
        let table = table.clone();
        self.ledger.supplement.closed_claims.iter().filter(move |it| it.table == table)
    }

    fn strays(&self, table: &TableName) -> impl Iterator<Item = &Stray> + use<'_> {
        self.ledger.supplement.pasts.get(table).into_iter().flat_map(|past| &past.strays)
    }
}

/// At level 0 an award was booked at the amount that its place gave, and the meter adjusted by hand.
pub(super) fn stands_for(hit: &Hit, recall: Recall) -> bool {
    let recalled = hit.doubt.and_then(|doubt| doubt.paid);
    hit.award().is_some_and(|it| it.amount == recall.amount || recalled == Some(recall.amount))
}

pub(super) fn is_award_of(hit: &Hit, recall: Recall) -> bool {
    (hit.spot, hit.hand) == (recall.spot, recall.hand) && stands_for(hit, recall)
}
