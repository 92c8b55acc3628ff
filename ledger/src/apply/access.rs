//! Shutting out: revoked certificates, and those who guess at cards.

use super::{Applier, Outcome};
use crate::cause::decline;
use crate::limits::{REVOCATIONS_MAX, SWIPE_WINDOW, WRONG_SWIPES_MAX};
use crate::{Origin, Refusal, Revocation, WrongSwipes, refusal};

/// A revocation outlives its certificate by a week, in case the leader's clock is ahead.
const EXPIRY_GRACE_MILLIS: u64 = 7 * 24 * 60 * 60 * 1_000;

impl Applier<'_> {
    pub(super) fn revoke_certificate(&mut self, revocation: &Revocation) -> Outcome {
        let now = self.at.0.saturating_sub(EXPIRY_GRACE_MILLIS);
        let revocations = &mut self.ledger.head.revocations;
        if revocations.iter().any(|known| known.serial == revocation.serial) {
            return Ok(());
        }
        revocations.retain(|known| known.expires_at.is_none_or(|expiry| expiry.0 >= now));
        if revocations.len() >= REVOCATIONS_MAX {
            decline!(too_many_revocations(REVOCATIONS_MAX));
        }
        revocations.push(revocation.clone());
        self.ledger.changes.revocations = true;
        Ok(())
    }

    /// A good card is refused too, or the refusal would tell a guesser which guesses were wrong.
    pub(super) fn swipe_lock(&self, origin: &Origin) -> Option<Refusal> {
        let mut records = self.ledger.head.wrong_swipes.iter();
        let record = records.find(|it| it.origin == *origin && it.count >= WRONG_SWIPES_MAX)?;
        let seconds = self.millis_left(record)?.div_ceil(1_000);
        Some(refusal!(
            TooManySwipes,
            "{WRONG_SWIPES_MAX} unknown cards were swiped here. Wait {seconds} s, and swipe again."
        ))
    }

    pub(super) fn count_wrong_swipe(&mut self, origin: &Origin) {
        let mut records = std::mem::take(&mut self.ledger.head.wrong_swipes);
        records.retain(|record| self.millis_left(record).is_some());
        match records.iter_mut().find(|record| record.origin == *origin) {
            Some(record) => record.count += 1,
            None => records.push(WrongSwipes { origin: origin.clone(), since: self.at, count: 1 }),
        }
        self.ledger.head.wrong_swipes = records;
    }

    /// `None` once the window is over. It reaches as far back as forward, so that a new leader
    /// whose clock is behind neither lifts a lock nor holds one for long.
    fn millis_left(&self, record: &WrongSwipes) -> Option<u128> {
        let apart = u128::from(self.at.0.abs_diff(record.since.0));
        SWIPE_WINDOW.as_millis().checked_sub(apart).filter(|left| *left > 0)
    }
}
