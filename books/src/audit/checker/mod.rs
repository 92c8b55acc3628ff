//! Whether each entry's postings are the ones that its fact calls for.
//!
//! The arithmetic is written out again here rather than borrowed from the ledger, so that a
//! mistake there does not vouch for itself.

mod awards;
mod dealt;
mod draft;
mod dues;
mod floors;
mod keying;
mod levels;
mod places;
mod recalls;
mod recent;
mod requests;
mod rounds;
mod shares;

use std::collections::BTreeMap;

use anyhow::{bail, ensure};
use pitlink_ledger::{
    Action, Annex, Books, Entry, EventFact, Fact, FloorAnnex, HitId, Level, MeterPath, Readings,
    RoundNumber, TableName,
};
use pitlink_rules::Money;

use self::awards::Paid;
use self::dealt::FormerTerms;
use self::draft::Draft;
use self::dues::DuesBook;
use self::keying::Hearings;
pub(super) use self::levels::FromTray;
use self::places::{Keyed, Queue};
use self::recalls::Recalls;
use self::recent::Recent;
use self::rounds::Booked;
use crate::accounts::{Accounts, name, total};
use crate::terms::{Terms, follow_annex};

#[derive(Default)]
pub(super) struct Checker {
    pub accounts: Accounts,
    pub dues: DuesBook,
    level: Level,
    terms: Terms,
    floor: FloorAnnex,
    former_terms: FormerTerms,
    recalls: Recalls,
    hearings: Hearings,
    rounds: Recent<(TableName, RoundNumber), Vec<Booked>>,
    last_hit: HitId,
    /// Percentage hits that are neither paid nor gone.
    unsettled: BTreeMap<HitId, Keyed>,
    queues: BTreeMap<MeterPath, Queue>,
    /// Awards that came off a meter, and stand.
    paid: Recent<HitId, Paid>,
    /// Of the entry being checked.
    from_tray: FromTray,
    /// The hit that has taken a place of its own in that entry.
    newly_placed: Option<HitId>,
    pub partly_checked: u64,
}

impl Checker {
    pub fn check(&mut self, entry: &Entry, annex: &Annex) -> anyhow::Result<FromTray> {
        self.check_level(entry, annex)?;
        let posted = Accounts::of_postings(&entry.postings)?;
        for posting in &entry.postings {
            let account = &posting.account;
            let conserved = posting.change.is_conserved();
            ensure!(conserved, "its posting to {} makes or loses money", name(account));
        }
        let transfers = total(posted.iter().map(|(_, change)| change.transfers))?;
        ensure!(transfers == Money::ZERO, "its transfers net to {}", transfers.dollars());

        match &entry.fact {
            Fact::Event(fact) => self.check_event(entry, fact, &posted)?,
            Fact::Request(_) if entry.refusal.is_some() => self.draft().require(&posted)?,
            Fact::Request(request) => self.check_request(entry, request, &posted)?,
            Fact::Award(hit) => self.check_award(entry, hit, &posted)?,
            Fact::Readings(readings) => self.check_readings(readings, annex, &posted)?,
        }

        self.accounts.post(&entry.postings)?;
        for (account, _) in posted.iter() {
            let Books { amount, reserve, .. } = self.accounts.get(account);
            ensure!(amount.min(reserve) >= Money::ZERO, "it overdraws {}", name(account));
        }
        if self.level > Level::ZERO {
            self.dues.check(entry, annex, &self.terms.controls)?;
        }
        self.follow_hearings(entry, annex)?;
        self.terms.follow(entry);
        follow_annex(&mut self.floor, entry, annex);
        self.follow_queues(entry, &posted);
        self.check_tray_pay(annex)
    }

    fn draft(&self) -> Draft<'_> {
        Draft::new(&self.terms, &self.accounts)
    }

    fn check_event(
        &mut self,
        entry: &Entry,
        EventFact { event, .. }: &EventFact,
        posted: &Accounts,
    ) -> anyhow::Result<()> {
        let round = (event.id.table.clone(), event.round.number);
        match (&event.action, &entry.refusal) {
            (Action::Start(start), _) => return self.check_start(entry, round, start, posted),
            (Action::Hit(keying), None) => self.key(entry, round, keying.spot, keying.hand)?,
            (Action::Withdraw(_), None) => drop(entry.hit.map(|id| self.unsettled.remove(&id))),
            (Action::Recall(recall), _) => self.recalls.add(&event.id.table, *recall),
            _ => {}
        }
        self.draft().require(posted)
    }

    fn check_readings(
        &self,
        readings: &Readings,
        annex: &Annex,
        posted: &Accounts,
    ) -> anyhow::Result<()> {
        if let Some(difference) =
            Accounts::of_postings(&readings.accounts)?.difference(&self.accounts)
        {
            bail!("it reads {difference} as the entries before it add up to");
        }
        let links = self.terms.links.values().map(|link| &link.spec);
        ensure!(
            links.eq(&readings.links)
                && readings.controls == self.terms.controls
                && annex.floor.clone().unwrap_or_default() == self.floor,
            "its terms are not those of the last floor"
        );
        self.draft().require(posted)
    }
}
