//! That the stored record of each award is what the journal makes it.
//!
//! The hash does not cover those records, and reports take from them what became of an award later.
//! So whatever a record claims of that is noted at the award's entry, and struck off as the journal
//! bears it out. Few are open at a time, since most come true within their round.

use std::collections::BTreeMap;

use pitlink_ledger::{
    Action, Award, Dues, Entry, Fact, Hit, HitId, HitState, HitStatus, Operation, Position, TrayPay,
};
use pitlink_rules::{MeterName, Money, Pay};

use super::checker::FromTray;
use crate::accounts::total;
use crate::journal::{BadEntry, Hits};
use crate::source::Source;
use crate::tray;

/// What has become of an award since it was payable.
#[derive(Default, PartialEq)]
struct Sequel {
    undone: Option<HitStatus>,
    charged_to: Option<MeterName>,
    topped_up: Money,
}

#[derive(Default)]
struct Claim {
    /// The entry to name if it does not come true.
    at: Position,
    stored: Sequel,
    /// The entry that last changed the record, by its own account.
    version: Position,
    journalled: Sequel,
}

pub(super) struct StoredHits<'a, S> {
    hits: Hits<'a, S>,
    open: BTreeMap<HitId, Claim>,
    /// The stored dues and their version, and an entry of the hit.
    dues: BTreeMap<HitId, (Dues, Position, Position)>,
}

impl<'a, S: Source> StoredHits<'a, S> {
    pub fn new(hits: Hits<'a, S>) -> Self {
        StoredHits { hits, open: BTreeMap::new(), dues: BTreeMap::new() }
    }

    /// For an entry that has passed the checker.
    pub async fn check(&mut self, entry: &Entry, from_tray: FromTray) -> anyhow::Result<()> {
        let Some(id) = entry.hit else { return Ok(()) };
        let stored = self.hits.find(id).await?.ok_or_else(|| differs(id, entry.position))?.clone();
        if let Some(annex) = self.hits.annex(id) {
            let paid = total(annex.payments.iter().map(|payment| payment.amount))?;
            if paid != total([annex.dues.paid, annex.dues.owed_back])? {
                return Err(differs(id, entry.position).into());
            }
            self.dues.insert(id, (annex.dues, annex.version, entry.position));
        }
        let pay = match (from_tray, &stored.pay) {
            (FromTray::Pay(pay), _) => Some(pay),
            (FromTray::Unknown, &Pay::Fixed(times)) => {
                let (link, kind, wager) = (stored.link.clone(), stored.kind, stored.wager);
                wager.checked_times(times).map(|amount| TrayPay {
                    link,
                    kind,
                    wager,
                    times,
                    amount,
                })
            }
            _ => None,
        };
        let made = match &entry.fact {
            Fact::Award(hit) => hit.share().map(|_| (**hit).clone()),
            _ => pay.and_then(|pay| tray::hit(entry, &pay)),
        };
        let claims_this_entry = stored.award().is_some_and(|it| it.position == entry.position);
        match made {
            Some(made) => self.compare(&made, &stored, entry.position)?,
            None if claims_this_entry => return Err(differs(id, entry.position).into()),
            None => {}
        }

        match &entry.fact {
            _ if entry.refusal.is_some() => {}
            Fact::Award(hit) if hit.share().is_none() => {
                let meter = hit.award().and_then(|award| award.charged_to.clone());
                self.follow(id, entry, |sequel| sequel.charged_to = meter);
            }
            // A percentage hit is withdrawn before it has an award, so it has made no claim.
            Fact::Event(fact)
                if matches!(fact.event.action, Action::Withdraw(_)) && stored.share().is_none() =>
            {
                self.follow(id, entry, |sequel| sequel.undone = Some(HitStatus::Withdrawn));
            }
            Fact::Request(request) if matches!(request.operation, Operation::BackOut { .. }) => {
                self.follow(id, entry, |sequel| sequel.undone = Some(HitStatus::BackedOut));
            }
            Fact::Request(request) if matches!(request.operation, Operation::TopUp { .. }) => {
                let amount = total(entry.postings.iter().map(|posting| posting.change.awards))?;
                self.follow(id, entry, |sequel| sequel.topped_up += amount);
            }
            _ => {}
        }
        Ok(())
    }

    /// Play goes on during an audit, so a record may have changed in `since`, past the entries read.
    pub fn finish(
        self,
        dues: &BTreeMap<HitId, Dues>,
        end: Position,
        since: impl Fn(Position) -> bool,
    ) -> Result<(), BadEntry> {
        for &id in dues.keys().chain(self.dues.keys()) {
            let (stored, version, at) =
                self.dues.get(&id).copied().unwrap_or((Dues::default(), end, end));
            if stored != dues.get(&id).copied().unwrap_or_default() && !since(version) {
                return Err(differs(id, at));
            }
        }
        let untrue = self.open.into_iter().find(|(_, claim)| !since(claim.version));
        untrue.map_or(Ok(()), |(id, claim)| Err(differs(id, claim.at)))
    }

    fn compare(&mut self, made: &Hit, stored: &Hit, at: Position) -> Result<(), BadEntry> {
        let undone = Some(stored.status()).filter(|status| *status != HitStatus::Payable);
        let mut sequel = Sequel { undone, ..Sequel::default() };
        let state = match stored.award() {
            Some(award) => {
                (sequel.charged_to, sequel.topped_up) = (award.charged_to.clone(), award.topped_up);
                HitState::Payable(Award {
                    charged_to: None,
                    topped_up: Money::ZERO,
                    ..award.clone()
                })
            }
            None => made.state.clone(),
        };
        // A table's recall after a restore may add to a doubt, but neither makes nor lifts one.
        let doubt = stored.doubt.and(made.doubt.or(stored.doubt));
        // A fixed pay that is booked from a claim keeps the time of its lost keying.
        let claimed = made.missed && made.round.is_stray() && made.share().is_none();
        let keyed_at = if claimed { made.keyed_at } else { stored.keyed_at };
        if (Hit { state, doubt, keyed_at, version: made.version, ..stored.clone() }) != *made {
            return Err(differs(made.id, at));
        }
        if sequel != Sequel::default() {
            let claim = Claim { at, stored: sequel, version: stored.version, ..Claim::default() };
            self.open.insert(made.id, claim);
        }
        Ok(())
    }

    fn follow(&mut self, id: HitId, entry: &Entry, change: impl FnOnce(&mut Sequel)) {
        let claim =
            self.open.entry(id).or_insert_with(|| Claim { at: entry.position, ..Claim::default() });
        change(&mut claim.journalled);
        if claim.journalled == claim.stored {
            self.open.remove(&id);
        }
    }
}

fn differs(id: HitId, at: Position) -> BadEntry {
    BadEntry::new(
        at,
        format!("the stored record of its hit, {id}, is not what the journal makes it"),
    )
}
