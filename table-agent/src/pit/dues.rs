//! A table's state with what is owed and paid on each hit.

use pitlink_ledger::{
    Hit, HitAnnex, HitStatus, Level, LinkKind, Payment, Refusal, TableName, Timestamp, WinFlags,
};
use pitlink_rules::Money;

use super::Pit;
use super::memory::TableDues;
use crate::api::{HeldState, HitState, HitWithDues, TableWithDues};

impl Pit {
    /// While a table recovers it shows the lost history's hits, whose numbers mean others here.
    pub(super) fn dues(&self, table: &TableName) -> Option<&TableDues> {
        self.memory.dues.get(table).filter(|_| !self.is_recovering(table))
    }

    pub(crate) fn states_with_dues(&self, now: Timestamp) -> Vec<TableWithDues> {
        self.tables.keys().filter_map(|name| self.state_with_dues(name, now).ok()).collect()
    }

    pub(crate) fn state_with_dues(
        &self,
        name: &TableName,
        now: Timestamp,
    ) -> Result<TableWithDues, Refusal> {
        let (table, _) = self.table(name)?;
        let (state, dues) = (self.state(name, now)?, self.dues(name));
        let (owed, flagged) = dues.map(|it| (&it.owed[..], &it.flagged[..])).unwrap_or_default();
        let with_dues = |state: HitState| {
            let hit = self.listed_hits(name, dues).find(|it| Some(it.id) == state.id);
            self.hit_with_dues(state, hit)
        };
        let shown = |hit: &Hit| with_dues(self.settled_hit(table, hit));
        let in_round =
            |hit: &Hit| state.round.iter().flat_map(|it| &it.hits).any(|it| it.id == Some(hit.id));
        let from_tray = owed.iter().filter(|hit| hit.share().is_none() && !in_round(hit));
        Ok(TableWithDues {
            owed_from_tray: from_tray.map(shown).collect(),
            flagged_from_tray: flagged.iter().map(shown).collect(),
            casino: self.briefing().and_then(|briefing| briefing.casino.clone()),
            jackpots_closed: self.is_on_hold(),
            table: state.map(with_dues),
        })
    }

    fn hit_with_dues(&self, state: HitState, hit: Option<&Hit>) -> HitWithDues {
        let known = hit.and_then(|hit| self.dues(&hit.table));
        let annex: Option<&HitAnnex> = hit.and_then(|hit| known?.annexes.get(&hit.id));
        let dues = annex.map(|annex| annex.dues).unwrap_or_default();
        let recalled = hit.filter(|_| self.is_on_hold()).and_then(|hit| self.recollection(hit));
        let payments: [Option<&Vec<Payment>>; 2] =
            [annex.map(|it| &it.payments), recalled.map(|it| &it.payments)];
        let payments = payments.into_iter().flatten().find(|all| !all.is_empty());
        let reopened = self.briefing().map(|briefing| briefing.reopened).unwrap_or_default();
        let lost = self.is_on_hold() || hit.is_some_and(|hit| hit.may_have_been_paid(reopened));
        let some = |amount: Money| Some(amount).filter(|amount| *amount > Money::ZERO);
        // A flagged fixed pay will be owed once it is delivered, so it must not be paid meanwhile.
        let recorded = self.level() > Level::ZERO;
        let flagged = recorded && state.id.is_none() && state.flags != WinFlags::default();
        let owed =
            some(dues.owed).filter(|_| !state.undelivered).or(state.amount.filter(|_| flagged));
        let holdups = known.map_or(&[][..], |it| &it.holdups);
        let holdup = holdups
            .iter()
            .find(|it| Some(it.hit) == state.id && state.status == HitStatus::Waiting);
        let stray = annex.is_some_and(|annex| annex.stray);
        let beyond_supervisor = stray || state.doubt.is_some() || self.is_large(&state, hit);
        let tax = self.briefing().and_then(|it| it.withholding).filter(|_| owed.is_some());
        let withholding = tax.and_then(|tax| match hit.zip(annex) {
            Some((hit, annex)) => tax.of_owed(hit, annex),
            None => tax.of(state.amount?, state.wager?),
        });
        HitWithDues {
            withholding,
            needs_executive: state.status == HitStatus::Unconfirmed && beyond_supervisor,
            printed: known.zip(state.id).is_some_and(|(known, id)| known.printed.contains(&id)),
            held: holdup.map(|holdup| HeldState {
                pits: holdup.pits.clone(),
                seconds_left: self.cluster_time().map(|now| holdup.left(now).as_secs()),
            }),
            payment: payments.and_then(|all| all.last()).cloned(),
            payments: payments.cloned().unwrap_or_default(),
            owed,
            owed_back: some(dues.owed_back),
            payment_in_doubt: lost
                && (owed.is_some()
                    || (annex.is_none() && self.is_on_hold() && state.arithmetic.is_some())),
            amended: annex.is_some_and(|annex| annex.amended_from.is_some()),
            stray,
            hit: state,
        }
    }

    /// Whether its share of the meter, or of the prize that it was keyed for, reaches `executive_from`.
    fn is_large(&self, state: &HitState, hit: Option<&Hit>) -> bool {
        let compare = || {
            let (link, meter) = (state.link.as_ref()?, state.meter.as_ref()?);
            let view = self.links.get(link)?.meters.iter().find(|view| view.meter == *meter)?;
            let prize = hit.filter(|hit| hit.kind == LinkKind::House).and_then(|hit| hit.shown);
            let displayed = prize.map_or(view.amount, |prize| prize.amount);
            Some(displayed.share(state.share?) >= self.link(link)?.executive_from?)
        };
        compare() == Some(true)
    }
}
