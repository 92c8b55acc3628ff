//! Whether the pit is cut off, and for how long.

use std::time::Duration;

use pitlink_ledger::{LinkSpec, Timestamp};

use super::{Outage, Pit};

#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    /// When a quorum was last heard from.
    pub last: Option<Timestamp>,
    cut_off: bool,
    clock_went_back: bool,
}

impl Contact {
    pub fn cut_off_since(last: Option<Timestamp>) -> Contact {
        Contact { last, cut_off: true, clock_went_back: false }
    }
}

impl Pit {
    /// A pit is also cut off from its start until it first hears from a quorum.
    pub fn is_cut_off(&self) -> bool {
        self.contact.cut_off
    }

    /// The outage counts from the last contact, not from this call.
    pub fn cut_off(&mut self) {
        self.contact.cut_off = true;
        self.resend();
    }

    /// For after a restart. A clock that is behind the last contact cannot tell how long the outage
    /// has been, even once it has caught up, so every offline limit is over until the next contact.
    pub fn check_clock(&mut self, now: Timestamp) {
        self.contact.clock_went_back |= self.contact.last.is_some_and(|last| now < last);
    }

    /// How long the pit has been cut off, if it is and that is known.
    pub fn offline_seconds(&self, now: Timestamp) -> Option<u64> {
        self.silence(now).filter(|_| self.is_cut_off()).map(|lasted| lasted.as_secs())
    }

    /// The time since the last contact. `None` if there was none, or the clock has gone back.
    fn silence(&self, now: Timestamp) -> Option<Duration> {
        let last = self.contact.last.filter(|_| !self.contact.clock_went_back)?;
        now.0.checked_sub(last.0).map(Duration::from_millis)
    }

    /// Whether the link may take new wagers.
    pub(super) fn offers(&self, link: &LinkSpec, now: Timestamp) -> bool {
        let in_time = self.silence(now).is_some_and(|lasted| lasted < link.offline_limit);
        !self.is_signed_off() && (!self.is_cut_off() || in_time)
    }

    /// Ends an outage. Whatever is unanswered now has waited for it, whenever it was keyed.
    pub(super) fn hear_from_quorum(&mut self, now: Timestamp) {
        if self.is_cut_off() {
            let lasted = self.silence(now).unwrap_or_default();
            for (name, table) in &mut self.tables {
                let Some(last) = table.pending.back() else { continue };
                let lasted = table.memo.outage.map_or(lasted, |earlier| earlier.lasted.max(lasted));
                table.memo.outage = Some(Outage { through: last.slot, lasted });
                self.changes.memos.insert(name.clone(), Some(table.memo.clone()));
            }
        }
        self.contact = Contact { last: Some(now), cut_off: false, clock_went_back: false };
        self.changes.last_contact = Some(now);
    }
}
