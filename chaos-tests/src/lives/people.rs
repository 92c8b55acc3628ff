//! The dealers, the cage and the executive of a casino whose cluster has several lives.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Context, ensure};
use pitlink::local::{Cluster, Console, until};
use pitlink_ledger::{
    Code, Counter, Handover, HitId, HitStatus, Method, Operation, Phase, Refusal, Spot, TableName,
    Verdict,
};
use pitlink_office::admin::Admin;
use pitlink_office::awards::{Filter, Which, awards_with_dues};
use pitlink_office::client::{Client, ClientConfig};
use pitlink_proto::{CardToken, Submission};
use pitlink_rules::{Hand, Money};
use pitlink_table_agent::api::HitWithDues;
use rand::prelude::*;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::story::{Order, Story, Teller};
use crate::history::Round;

/// Short, so that the cage is not held up for long by nodes that are gone.
const CAGE_PATIENCE: Duration = Duration::from_secs(2);

/// Which tables may deal a winning hand.
pub enum Luck {
    Nobody,
    Only(TableName),
    Everyone,
}

pub struct People {
    pub luck: RefCell<Luck>,
    pub story: RefCell<Story>,
    pub whim: RefCell<StdRng>,
    /// The cage's own record of what it has paid, or may have. It knows nothing of the consoles'.
    cage_book: RefCell<BTreeSet<Round>>,
    client: Client,
    admin: Admin,
    supervisor: CardToken,
    executive: CardToken,
}

impl People {
    pub fn new(casino: &Cluster, whim: StdRng) -> anyhow::Result<People> {
        let config = ClientConfig::read(&casino.client_config)?;
        Ok(People {
            luck: RefCell::new(Luck::Everyone),
            story: RefCell::default(),
            whim: RefCell::new(whim),
            cage_book: RefCell::default(),
            client: Client::new(&config, CAGE_PATIENCE)?,
            admin: Admin::new(&config, CAGE_PATIENCE)?,
            supervisor: casino.supervisor.clone(),
            executive: casino.executive.clone(),
        })
    }

    pub fn one_in(&self, chances: u32) -> bool {
        self.whim.borrow_mut().random_ratio(1, chances)
    }

    /// No call is cut short, so each wager is known to be taken or not.
    pub async fn deal(&self, console: &Console, table: &TableName, stop: &CancellationToken) {
        while !stop.is_cancelled() {
            sleep(Duration::from_millis(40)).await;
            // A refusal leaves the table as it was, and the next look shows what to do.
            self.next_step(console, table).await.ok();
        }
    }

    async fn next_step(&self, console: &Console, table: &TableName) -> anyhow::Result<()> {
        let (owed, spot) =
            (self.look(console, table, Teller::Console).await?, "1".parse::<Spot>()?);
        if let Some((id, round)) = owed.into_iter().next_back().filter(|_| self.one_in(6)) {
            self.note_payment(round, console.pay(table, id, &self.supervisor).await.map(drop));
        }
        let state = console.dues(table).await?;
        match state.table.round.filter(|round| round.phase == Phase::Open) {
            None => {
                console.start(table, &[spot]).await?;
                self.story.borrow_mut().wagers += 1;
                let lucky = match &*self.luck.borrow() {
                    Luck::Nobody => false,
                    Luck::Only(lucky) => lucky == table,
                    Luck::Everyone => true,
                };
                if lucky && self.one_in(if state.jackpots_closed { 12 } else { 4 }) {
                    console.hit(table, spot, Hand::ThreeSevensSuited, &[]).await?;
                }
            }
            Some(round) if round.hits.iter().any(|it| it.hit.status == HitStatus::Unconfirmed) => {
                if !state.jackpots_closed {
                    console.decide(table, spot, Verdict::Confirm, &self.supervisor).await?;
                }
            }
            Some(_) => drop(console.end(table).await?),
        }
        Ok(())
    }

    /// Notes every amount that a console names, and returns the awards that it says to pay.
    pub async fn look(
        &self,
        console: &Console,
        table: &TableName,
        teller: Teller,
    ) -> anyhow::Result<Vec<(HitId, Round)>> {
        let state = console.dues(table).await?.table;
        let hits = state.round.into_iter().flat_map(|round| round.hits).chain(state.awards);
        let mut owed = Vec::new();
        // A copy shows its original's last awards until it has reached the cluster, and marks them stale.
        for HitWithDues { hit, owed: due, .. } in
            hits.filter(|_| teller != Teller::Clone || !state.stale)
        {
            let (Some(id), Some(amount)) = (hit.id, hit.amount) else { continue };
            let round = Round { table: table.to_string(), number: hit.round.0 };
            self.story.borrow_mut().orders.insert(Order {
                round: round.clone(),
                amount: amount.micros(),
                teller,
            });
            owed.extend(due.map(|_| (id, round)));
        }
        Ok(owed)
    }

    fn note_payment(&self, round: Round, outcome: anyhow::Result<()>) -> Option<Code> {
        let mut story = self.story.borrow_mut();
        let code = outcome
            .err()
            .map(|error| error.downcast::<Refusal>().map_or(Code::OutcomeUnknown, |it| it.code));
        match code {
            None => story.payments.push(round),
            Some(Code::AlreadyPaid) => story.second_tries += 1,
            Some(_) => {}
        }
        code
    }

    /// Races the consoles for what is owed. An executive signs, so awards in doubt are paid too.
    pub async fn work_the_cage(&self, stop: &CancellationToken) {
        while !stop.is_cancelled() {
            sleep(Duration::from_millis(400)).await;
            self.pay_at_the_cage(|| self.one_in(4)).await.ok();
        }
    }

    pub async fn pay_at_the_cage(&self, comes: impl Fn() -> bool) -> anyhow::Result<()> {
        let owed =
            awards_with_dues(&self.client, &Filter::default(), Which::Owed, usize::MAX).await?;
        for award in owed.awards.into_iter().filter(|_| comes()) {
            let (hit, amount) = (award.hit.hit, award.owed);
            let round = Round { table: award.hit.table.to_string(), number: award.hit.round.0 };
            if self.cage_book.borrow().contains(&round) {
                continue;
            }
            let counter = Counter::Cage("main".parse()?);
            let handover =
                Handover { counter, method: Method::Cash, withheld: Money::ZERO, reference: None };
            let paid = self.sign(Operation::Pay { hit, amount, handover }).await;
            let code = self.note_payment(round.clone(), paid);
            if matches!(code, None | Some(Code::OutcomeUnknown)) {
                self.cage_book.borrow_mut().insert(round.clone());
            }
            if let (None, Some(amount)) = (code, amount) {
                self.story.borrow_mut().orders.insert(Order {
                    round,
                    amount: amount.micros(),
                    teller: Teller::Cage,
                });
            }
        }
        Ok(())
    }

    async fn sign(&self, operation: Operation) -> anyhow::Result<()> {
        let (card, reason) = (Some(self.executive.clone()), "by the cage's records".to_owned());
        self.client
            .submit(&Submission { card, reason, ..Submission::new(operation) })
            .await
            .map(drop)
    }

    /// One turn of an executive who confirms all that no supervisor may, and is in a hurry to reopen.
    pub async fn try_to_reopen(&self) -> anyhow::Result<()> {
        let unconfirmed = |hit: &pitlink_ledger::Hit| {
            (hit.status() == HitStatus::Unconfirmed
                && (hit.doubt.is_some()
                    || hit.round.is_stray()
                    || hit.missed
                    || hit.offline.is_some()))
                || hit.doubt.is_some_and(|doubt| doubt.paid.is_some())
        };
        for hit in self.client.hits(true, unconfirmed, usize::MAX).await? {
            self.sign(Operation::Decide { hit: hit.id, verdict: Verdict::Confirm }).await.ok();
        }
        if self.admin.survey().await?.jackpots.context("no node can tell")?.closed {
            self.sign(Operation::Reopen).await?;
        }
        Ok(())
    }

    /// Once every one of these consoles has the cluster, and its backlog is delivered.
    pub async fn reopen(&self, consoles: &[Console]) -> anyhow::Result<()> {
        until("the jackpots to reopen", || async {
            for console in consoles {
                console.until_linked().await?;
            }
            self.try_to_reopen().await?;
            for console in consoles {
                for table in console.pit().await?.tables {
                    let state = console.dues(&table.table).await?;
                    ensure!(
                        !state.jackpots_closed && !state.table.stale,
                        "{} is not open",
                        table.table
                    );
                }
            }
            Ok(())
        })
        .await
    }
}
