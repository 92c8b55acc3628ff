//! The checker's own figures, which the product's reports must match.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::hit::{Hit, State};
use super::model::Model;
use crate::history::{Act, Books, Fact, History, Micros, Outcome, Span};

/// Money is in millionths of a dollar.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Totals {
    pub meters: BTreeMap<String, Books>,
    /// By site, then by meter.
    pub sites: BTreeMap<String, BTreeMap<String, SiteTotals>>,
}

/// What one site's tables brought to one meter, and won from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct SiteTotals {
    pub wagers: i64,
    pub wagered: Micros,
    pub contributions: Micros,
    /// The seeds that its awards called for, less those that its back-outs returned.
    pub seeds: Micros,
    /// Less those backed out.
    pub awards: Micros,
}

impl Totals {
    pub(super) fn of(model: &Model<'_>) -> Totals {
        let mut totals = Totals::default();
        for (path, queue) in &model.queues {
            totals.meters.insert((*path).to_owned(), queue.shown);
            for (table, books) in &queue.by_table {
                let Some(terms) = model.terms.tables.get(table) else { continue };
                let meters = totals.sites.entry(terms.site.clone()).or_default();
                let site = meters.entry((*path).to_owned()).or_default();
                site.wagers += books.wagers;
                site.wagered += books.wagered;
                site.contributions += books.contributions;
                site.seeds += books.seeds;
                site.awards += books.awards;
            }
        }
        totals
    }
}

/// How much of what matters the run really did.
#[derive(Clone, Debug, Serialize)]
pub struct Traffic {
    pub wagers: usize,
    pub awards: usize,
    pub awards_keyed_during_a_fault: usize,
    pub awards_behind_another_round: usize,
    pub awards_sharing_a_round: usize,
    /// On first-keyed links, as are the next two.
    pub awards_ahead_of_an_earlier_arrival: usize,
    pub awards_of_unproved_time: usize,
    pub pits_given_up: usize,
    pub rejections: usize,
    pub withdrawals: usize,
    pub back_outs: usize,
    pub voids: usize,
    pub missed_hits: usize,
    pub amendments: usize,
    pub cancellations: usize,
    pub payments: usize,
    pub second_payments_refused: usize,
    pub take_backs: usize,
    pub house_prizes: usize,
    pub adjustments: usize,
    pub transfers: usize,
    pub floor_changes: usize,
    pub certificates_renewed: usize,
    pub unknown_outcomes: usize,
    pub reads: usize,
    pub snapshots_received: usize,
}

impl Traffic {
    pub(super) fn of(history: &History, model: &Model<'_>) -> Traffic {
        let during_a_fault =
            |at| history.faults.iter().any(|fault| fault.span.encloses(Span { from: at, to: at }));
        let mut keyed_during_a_fault = BTreeSet::new();
        for call in history.calls.iter().filter(|call| call.outcome.is_acknowledged()) {
            if matches!(call.act, Act::Key { .. }) && during_a_fault(call.span.to) {
                keyed_during_a_fault.insert(&call.act);
            }
        }
        let awards = |chosen: &dyn Fn(&Hit) -> bool| {
            model.hits.values().filter(|hit| hit.award.is_some() && chosen(hit)).count()
        };
        let ended = |state| model.hits.values().filter(|hit| hit.state == state).count();
        let unknown = history.calls.iter().filter(|call| call.outcome == Outcome::Unknown);
        let journalled = |refusal: Option<&str>, chosen: fn(&Act) -> bool| {
            let entries = history.journal.iter().filter(|it| it.refusal.as_deref() == refusal);
            entries.filter(|entry| matches!(&entry.fact, Fact::Act(act) if chosen(act))).count()
        };
        let done = |chosen| journalled(None, chosen);
        let is_payment = |act: &Act| matches!(act, Act::Pay { .. });
        Traffic {
            wagers: model.wagers,
            awards: awards(&|_| true),
            awards_keyed_during_a_fault: awards(&|hit| {
                hit.keying.as_ref().is_some_and(|it| keyed_during_a_fault.contains(&it.act))
            }),
            awards_behind_another_round: awards(&|hit| hit.queued_behind_another),
            awards_sharing_a_round: awards(&|hit| hit.shared_its_round),
            awards_ahead_of_an_earlier_arrival: awards(&|hit| hit.went_ahead),
            awards_of_unproved_time: awards(&|hit| hit.date.is_some_and(|date| !date.proved)),
            pits_given_up: model.hearings.give_ups,
            rejections: ended(State::Rejected),
            withdrawals: done(|act| matches!(act, Act::Withdraw { .. })),
            back_outs: ended(State::BackedOut),
            voids: done(|act| matches!(act, Act::Void { .. })),
            missed_hits: done(|act| matches!(act, Act::Missed { .. })),
            amendments: done(|act| matches!(act, Act::Amend { .. })),
            cancellations: ended(State::Cancelled),
            payments: done(is_payment),
            second_payments_refused: journalled(Some("already-paid"), is_payment),
            take_backs: done(|act| matches!(act, Act::TakeBack { .. })),
            house_prizes: awards(&|hit| hit.prize.is_some()),
            adjustments: done(|act| matches!(act, Act::Adjust { .. })),
            transfers: done(|act| matches!(act, Act::Transfer { .. })),
            floor_changes: model.tariffs.len() - 1,
            certificates_renewed: history.certificates_renewed,
            unknown_outcomes: unknown.count(),
            reads: history.reads.len(),
            snapshots_received: history.snapshots_received,
        }
    }
}
