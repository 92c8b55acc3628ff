//! After a restore from a backup: making sure that nothing is paid a second time.
//!
//! Agents send again the events that the backup lacks, but decisions never pass through an outbox.
//! So a hit that was paid after the backup comes back undecided. Every such hit is put in doubt,
//! which keeps it from any console's swipe, and tables tell what they recall paying.
//!
//! Until the last pit has told its part, a restored meter may still hold a jackpot that was paid.
//! So new hits are in doubt as well, until an executive reopens the jackpots.

use super::authority::Need;
use super::{Applier, Outcome, Stop};
use crate::cause::{self, Denial, decline};
use crate::{Doubt, Epoch, Hit, HitState, Recall, Request, TableName};

impl Applier<'_> {
    pub(super) fn restore(&mut self, epoch: Epoch) -> Outcome {
        if epoch == self.ledger.head.epoch {
            decline!(same_epoch());
        }
        self.ledger.head.epoch = epoch;
        self.ledger.head.reconciling = true;
        self.ledger.changes.floor = true;
        for mut hit in self.ledger.unsettled_hits().cloned().collect::<Vec<_>>() {
            hit.doubt.get_or_insert_default();
            self.put_hit(hit)?;
        }
        Ok(())
    }

    pub(super) fn reopen(&mut self, request: &Request) -> Outcome {
        self.authorize(request, Need::Executive)?;
        if !self.ledger.head.reconciling {
            decline!(already_open());
        }
        if let Some(Hit { id, .. }) = self.ledger.unsettled_hits().find(|hit| hit.doubt.is_some()) {
            decline!(still_in_doubt(*id));
        }
        self.ledger.head.reconciling = false;
        Ok(())
    }

    pub(super) fn recall(&mut self, table: &TableName, recall: Recall) -> Outcome {
        let Some(mut hits) = self.unbooked(table, recall)? else { return Ok(()) };
        hits.retain(|hit| hit.doubt.is_some() && hit.state != HitState::Rejected);
        let mut hit = hits.pop().ok_or_else(|| award_lost(table, recall))?;
        self.concerns(&hit);
        hit.doubt = Some(Doubt { paid: Some(recall.amount) });
        self.put_hit(hit)
    }

    /// From a table that the agent may not speak for, as when it was added or moved after the
    /// backup. It changes no hit.
    pub(super) fn stray_recall(&self, table: &TableName, recall: Recall, why: Denial) -> Outcome {
        Err(self.unbooked(table, recall)?.map_or(why, |_| award_lost(table, recall)).into())
    }

    /// The hits that a recalled award may be, or `None` if the books have that award.
    fn unbooked(&self, table: &TableName, recall: Recall) -> Outcome<Option<Vec<Hit>>> {
        let Recall { round, spot, hand, amount } = recall;
        let marks = match self.round(table, round) {
            Ok(round) => round.marks,
            Err(Stop::Refused(_)) => Vec::new(),
            Err(fault) => return Err(fault),
        };
        let marks = marks.iter().filter(|mark| (mark.spot, mark.hand) == (spot, hand));
        let hits = marks.map(|mark| self.marked_hit(mark)).collect::<Outcome<Vec<_>>>()?;
        let booked =
            |hit: &Hit| hit.doubt.is_none() && hit.award().is_some_and(|a| a.amount == amount);
        Ok((!hits.iter().any(booked)).then_some(hits))
    }
}

fn award_lost(table: &TableName, Recall { round, spot, amount, .. }: Recall) -> Denial {
    cause::award_lost(table, spot, amount, round)
}
