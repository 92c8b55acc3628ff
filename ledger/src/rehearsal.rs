//! What a request would do, found by carrying it out on a copy of the ledger.
//!
//! A rehearsal takes no card, so it cannot be used to try one. It acts as an executive of every site.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Account, Books, CardDigest, ClusterTime, Command, Entry, EventId, Fault, History, Hit,
    HitAnnex, HitId, Ledger, Operation, Origin, Position, Rank, Refusal, Request, RequestId, Round,
    RoundNumber, Staff, TableName, Timestamp, UserName,
};

/// No token hashes to it.
const CARD: CardDigest = CardDigest([0; 32]);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rehearsal {
    pub refusal: Option<Refusal>,
    /// Those that it would enter or change, as they would then stand.
    pub hits: Vec<Hit>,
    pub annexes: Vec<HitAnnex>,
    pub accounts: Vec<AccountChange>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AccountChange {
    pub account: Account,
    pub before: Books,
    pub after: Books,
}

impl Ledger {
    /// Uses up this copy. `history` may have moved on since the copy was made; it is a fault if the
    /// request then needs a hit that has changed, and a newer copy will do.
    pub fn rehearse(
        mut self,
        (at, now): (Timestamp, ClusterTime),
        operation: Operation,
        history: &dyn History,
    ) -> Result<Rehearsal, Fault> {
        let name = UserName::new("(rehearsal)").expect("it is a name");
        // The hit may be from a site that has no table any more.
        let named = operation.hit().map(|id| history.hit(id)).transpose()?.flatten();
        let sites = self.tables().map(|table| table.spec.site.clone());
        let sites = Vec::from_iter(sites.chain(named.map(|hit| hit.site)).collect::<BTreeSet<_>>());
        let (rank, former_cards) = (Rank::Executive, Vec::new());
        let holder =
            Staff { name: name.clone(), rank, sites, card: CARD, revoked: false, former_cards };
        self.staff.insert(name.clone(), holder);
        self.head.wrong_swipes.clear();
        self.take_annexed_changes();

        let (before, history) = (self.all_books(), Until(self.head.position, history));
        let (origin, reason) = (Origin::Operator(name), "a rehearsal".to_owned());
        let request = Request { id: RequestId(0), origin, card: Some(CARD), reason, operation };
        let command = Command::Request(Box::new(request)).timed(now, BTreeMap::new());
        let answer = self.apply(at, &command, &history)?.pop();
        let (changes, annexes) = self.take_annexed_changes();
        let accounts = self.all_books().into_iter().filter_map(|(account, after)| {
            let before = before.get(&account).copied().unwrap_or_default();
            (before != after).then_some(AccountChange { account, before, after })
        });
        Ok(Rehearsal {
            refusal: answer.and_then(|answer| answer.refusal),
            hits: changes.hits.into_values().collect(),
            annexes: annexes.hits.into_values().collect(),
            accounts: accounts.collect(),
        })
    }

    fn all_books(&self) -> BTreeMap<Account, Books> {
        let meters = self.meter_readings().map(|it| (Account::Meter(it.path), it.books));
        meters.chain([(Account::Suspense, self.head.suspense)]).collect()
    }
}

impl Operation {
    /// The hit that it names.
    fn hit(&self) -> Option<HitId> {
        match self {
            Operation::Decide { hit, .. }
            | Operation::DecideAffirmed { hit, .. }
            | Operation::BackOut { hit }
            | Operation::TopUp { hit, .. }
            | Operation::Pay { hit, .. }
            | Operation::TakeBack { hit }
            | Operation::Amend { hit, .. }
            | Operation::Cancel { hit } => Some(*hit),
            _ => None,
        }
    }
}

/// A history in which no request has been made, and which shows no hit as it is after an entry.
struct Until<'a>(Position, &'a dyn History);

impl Until<'_> {
    fn unchanged<T>(
        &self,
        row: Option<T>,
        version: fn(&T) -> Position,
    ) -> Result<Option<T>, Fault> {
        match row {
            Some(row) if version(&row) > self.0 => Err(Fault("a hit has just changed".into())),
            row => Ok(row),
        }
    }
}

impl History for Until<'_> {
    fn event(&self, id: &EventId) -> Result<Option<Entry>, Fault> {
        self.1.event(id)
    }

    fn request(&self, _: RequestId) -> Result<Option<Entry>, Fault> {
        Ok(None)
    }

    fn hit(&self, id: HitId) -> Result<Option<Hit>, Fault> {
        self.unchanged(self.1.hit(id)?, |hit| hit.version)
    }

    fn round(&self, table: &TableName, number: RoundNumber) -> Result<Option<Round>, Fault> {
        self.1.round(table, number)
    }

    fn hit_annex(&self, id: HitId) -> Result<Option<HitAnnex>, Fault> {
        self.unchanged(self.1.hit_annex(id)?, |annex| annex.version)
    }
}
