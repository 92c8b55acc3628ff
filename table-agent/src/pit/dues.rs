//! A table's state with what is owed and paid on each hit.

use pitlink_ledger::{
    Hit, HitAnnex, HitStatus, Level, Payment, Refusal, TableName, Timestamp, WinFlags,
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
        let (state, owed) =
            (self.state(name, now)?, self.dues(name).map_or(&[][..], |it| &it.owed));
        let with_dues = |state: HitState| {
            let known = table.view.iter().flat_map(|view| &view.hits);
            let hit =
                known.chain(owed).chain(&table.memo.awards).find(|it| Some(it.id) == state.id);
            self.hit_with_dues(state, hit)
        };
        let in_round =
            |hit: &Hit| state.round.iter().flat_map(|it| &it.hits).any(|it| it.id == Some(hit.id));
        let from_tray = owed.iter().filter(|hit| hit.share().is_none() && !in_round(hit));
        Ok(TableWithDues {
            owed_from_tray: from_tray.map(|hit| with_dues(self.settled_hit(table, hit))).collect(),
            jackpots_closed: self.is_on_hold(),
            table: state.map(with_dues),
        })
    }

    fn hit_with_dues(&self, state: HitState, hit: Option<&Hit>) -> HitWithDues {
        let annex: Option<&HitAnnex> =
            hit.and_then(|hit| self.dues(&hit.table)?.annexes.get(&hit.id));
        let dues = annex.map(|annex| annex.dues).unwrap_or_default();
        let recalled = hit.filter(|_| self.is_on_hold()).and_then(|hit| self.recollection(hit));
        let payments: [Option<&Vec<Payment>>; 2] =
            [annex.map(|it| &it.payments), recalled.map(|it| &it.payments)];
        let reopened = self.briefing().map(|briefing| briefing.reopened).unwrap_or_default();
        let lost = self.is_on_hold() || hit.is_some_and(|hit| hit.may_have_been_paid(reopened));
        let some = |amount: Money| Some(amount).filter(|amount| *amount > Money::ZERO);
        // A flagged fixed pay will be owed once it is delivered, so it must not be paid meanwhile.
        let recorded = self.briefing().is_some_and(|briefing| briefing.level > Level::ZERO);
        let flagged = recorded && state.id.is_none() && state.flags != WinFlags::default();
        let owed =
            some(dues.owed).filter(|_| !state.undelivered).or(state.amount.filter(|_| flagged));
        let holdups = hit.and_then(|hit| self.dues(&hit.table)).map_or(&[][..], |it| &it.holdups);
        let holdup = holdups
            .iter()
            .find(|it| Some(it.hit) == state.id && state.status == HitStatus::Waiting);
        HitWithDues {
            held: holdup.map(|holdup| HeldState {
                pits: holdup.pits.clone(),
                seconds_left: self.cluster_time().map(|now| holdup.left(now).as_secs()),
            }),
            payment: payments.into_iter().flatten().find_map(|all| all.last()).cloned(),
            owed,
            owed_back: some(dues.owed_back),
            payment_in_doubt: lost
                && (owed.is_some()
                    || (annex.is_none() && self.is_on_hold() && state.arithmetic.is_some())),
            amended: annex.is_some_and(|annex| annex.amended_from.is_some()),
            stray: annex.is_some_and(|annex| annex.stray),
            hit: state,
        }
    }
}
