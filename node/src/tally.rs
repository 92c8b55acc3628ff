//! What is counted, and logged, as the journal grows.
//!
//! This runs between one log entry and the next, so it allocates nothing and looks nothing up for
//! an ordinary round. Every replica counts the whole cluster's journal, from its own start.

use pitlink_ledger::{
    Account, Action, Changes, Code, Entry, Fact, Hit, Ledger, LinkKind, Operation,
};
use pitlink_rules::Money;
use prometheus::{IntCounter, IntCounterVec, Opts, Registry};
use tracing::Level;

pub(crate) struct Tally {
    pub registry: Registry,
    events: IntCounter,
    resent: IntCounter,
    rounds: IntCounter,
    wagers: IntCounter,
    awards: IntCounter,
    shortfalls: IntCounter,
    covers: IntCounter,
    given_up: IntCounter,
    refusals: IntCounterVec,
}

impl Default for Tally {
    fn default() -> Tally {
        Tally::register().expect("the names are valid and distinct")
    }
}

impl Tally {
    pub fn count(&self, ledger: &Ledger, changes: &Changes) {
        let (mut events, mut resent, mut rounds, mut wagers) = (0, 0, 0, 0);
        for entry in &changes.journal {
            match &entry.fact {
                Fact::Event(fact) => {
                    events += 1;
                    resent += u64::from(fact.resent);
                    if let Action::Start(start) = &fact.event.action {
                        rounds += 1;
                        wagers += start.stakes.iter().map(|it| it.seats.count()).sum::<u32>();
                    }
                }
                Fact::Award(hit) if hit.share().is_some() => {
                    self.awards.inc();
                    if hit.award().is_some_and(|award| award.shortfall > Money::ZERO) {
                        self.shortfalls.inc();
                    }
                }
                Fact::Request(request) if entry.refusal.is_none() => match &request.operation {
                    Operation::Upgrade(_) => {
                        tracing::info!(level = ledger.level().0, "a rules level is in force");
                    }
                    Operation::GiveUp(_) => self.given_up.inc(),
                    Operation::Lapse { pits, .. } => self.given_up.inc_by(pits.len() as u64),
                    _ => {}
                },
                _ => {}
            }
            if let Some(refusal) = &entry.refusal {
                self.refusals.with_label_values(&[refusal.code.id()]).inc();
                log_refusal(entry);
            }
            if is_covered_by_the_house(ledger, entry) {
                self.covers.inc();
            }
        }
        self.events.inc_by(events);
        self.resent.inc_by(resent);
        self.rounds.inc_by(rounds);
        self.wagers.inc_by(wagers.into());
        changes.hits.values().for_each(log_hit);
    }

    fn register() -> prometheus::Result<Tally> {
        let registry = Registry::new();
        let counter = |name: &str, help: &str| {
            let counter = IntCounter::new(name, help)?;
            registry.register(Box::new(counter.clone())).map(|()| counter)
        };
        let refusals = Opts::new("pitlink_refusals_total", "Refusals entered in the journal.");
        let refusals = IntCounterVec::new(refusals, &["code"])?;
        // A series that appears with its first increase would hide that increase.
        for code in Code::ALL {
            refusals.with_label_values(&[code.id()]);
        }
        registry.register(Box::new(refusals.clone()))?;
        Ok(Tally {
            events: counter("pitlink_events_total", "Table events entered in the journal.")?,
            resent: counter("pitlink_resent_events_total", "Events sent again after a restore.")?,
            rounds: counter("pitlink_rounds_total", "Rounds started.")?,
            wagers: counter("pitlink_wagers_total", "Wagers that tables took.")?,
            awards: counter("pitlink_awards_total", "Percentage hits made payable.")?,
            shortfalls: counter(
                "pitlink_shortfalls_total",
                "Awards that paid less than their cut-off table had shown.",
            )?,
            covers: counter(
                "pitlink_house_covers_total",
                "Times that the house made up what a progressive meter lacked.",
            )?,
            given_up: counter(
                "pitlink_pits_given_up_total",
                "Times that a silent pit was given up.",
            )?,
            refusals,
            registry,
        })
    }
}

/// A top-up and a house link's prize are house money too, but no meter ran dry for them.
fn is_covered_by_the_house(ledger: &Ledger, entry: &Entry) -> bool {
    let mut from_house = entry.postings.iter().filter(|it| it.change.house > Money::ZERO);
    from_house.any(|posting| {
        let Account::Meter(path) = &posting.account else { return false };
        ledger.link(&path.link).is_some_and(|link| link.spec.kind == LinkKind::Progressive)
            && !matches!(&entry.fact, Fact::Request(it) if matches!(it.operation, Operation::TopUp { .. }))
    })
}

/// Agents log a hit under the same fields. Fixed pays are many, so they are at debug level.
fn log_hit(hit: &Hit) {
    macro_rules! log_at {
        ($level:expr) => {
            tracing::event!(
                $level,
                table = %hit.table, round = hit.round.0, seat = hit.spot.seat.number(),
                sensor = %hit.spot.sensor, hit = hit.id.0, hand = %hit.hand, link = %hit.link,
                status = %hit.status(), amount = hit.award().map(|award| display(award.amount)),
                in_doubt = hit.doubt.is_some(),
                decided_by = hit.decision.as_ref().map(|decision| display(&decision.by)),
                position = hit.version.0, "hit recorded"
            )
        };
    }
    match hit.pay {
        pitlink_rules::Pay::Share { .. } => log_at!(Level::INFO),
        pitlink_rules::Pay::Fixed(_) => log_at!(Level::DEBUG),
    }
}

/// A resent event was played long ago, and its refusal is no news.
fn log_refusal(entry: &Entry) {
    if let (Fact::Event(fact), Some(refusal)) = (&entry.fact, &entry.refusal)
        && !fact.resent
    {
        let (table, round) = (&fact.event.id.table, fact.event.round.number.0);
        tracing::warn!(%table, round, position = entry.position.0, %refusal, "event refused");
    }
}
