//! What each request that was carried out should have posted.

use anyhow::{Context, ensure};
use pitlink_ledger::{
    Account, Adjustment, Books, Entry, HitId, Level, LinkKind, Operation, RequestFact, Verdict,
};
use pitlink_rules::Money;

use super::Checker;
use super::draft::Draft;
use super::places::Keyed;
use crate::accounts::{Accounts, require_credible};

impl Checker {
    pub(super) fn check_request(
        &mut self,
        entry: &Entry,
        request: &RequestFact,
        posted: &Accounts,
    ) -> anyhow::Result<()> {
        let needs_no_card = matches!(
            request.operation,
            Operation::ApplyFloor { .. }
                | Operation::AddStaff { .. }
                | Operation::RevokeStaff { .. }
                | Operation::RevokeCertificate(_)
                | Operation::Note(_)
                | Operation::Restore(_)
                | Operation::Upgrade(_)
                | Operation::RecordBuild(_)
                | Operation::Witness(_)
                | Operation::Recollect { .. }
                | Operation::ComeHome(_)
                | Operation::TakeOver(_)
                | Operation::Hear { .. }
                | Operation::SignOff { .. }
                | Operation::Lapse { .. }
        );
        ensure!(needs_no_card || request.staff.is_some(), "it was carried out without a card");
        match &request.operation {
            Operation::Void { table, round } => {
                return self.check_void(&(table.clone(), *round), posted);
            }
            Operation::BackOut { hit } => return self.check_back_out(*hit, posted),
            Operation::TopUp { hit, amount } => return self.check_top_up(*hit, *amount, posted),
            Operation::Decide { hit, verdict } => {
                // An executive confirms a second time a hit that its table has since recalled paying.
                let recalled =
                    |it: &Keyed| self.recalls.amounts(&it.round.0, it.spot, it.hand).is_some();
                let keyed = self
                    .unsettled
                    .get_mut(hit)
                    .filter(|it| it.confirmed_by.is_none() || recalled(it));
                let keyed = keyed.with_context(|| format!("hit {hit} is not there to decide"))?;
                keyed.confirmed_by = request.staff.clone();
                if *verdict == Verdict::Reject {
                    self.unsettled.remove(hit);
                }
            }
            &Operation::Amend { hit, spot, hand, .. } => self.amend(entry, hit, spot, hand)?,
            Operation::Cancel { hit } => {
                let waiting =
                    self.unsettled.remove(hit).is_some_and(|it| it.confirmed_by.is_some());
                ensure!(waiting, "hit {hit} does not wait to be paid");
            }
            Operation::Recollect { table, awards, .. } => {
                awards.iter().for_each(|it| self.recalls.add(table, it.award));
            }
            Operation::ApplyFloor { floor, .. } if self.level > Level::ZERO => {
                self.former_terms.follow(&self.terms, floor, entry.position);
            }
            Operation::MissedHit { table, round, spot, hand, .. } => {
                self.key(entry, (table.clone(), *round), *spot, *hand)?;
                if let Some(keyed) = self.unsettled.get_mut(&self.last_hit) {
                    keyed.confirmed_by = request.staff.clone();
                }
            }
            _ => {}
        }

        let mut draft = self.draft();
        match &request.operation {
            Operation::ApplyFloor { floor, .. } => draft.apply_floor(floor)?,
            Operation::CloseLink { link, successor } => draft.close(link, successor.as_ref())?,
            &Operation::Adjust(Adjustment { ref meter, amount, reserve, .. }) => {
                require_credible([amount, reserve])?;
                let adjustments = amount + reserve;
                draft.add(meter, Books { amount, reserve, adjustments, ..Books::default() })?;
            }
            Operation::Transfer { from, to, amount, reserve } => {
                require_credible([*amount, *reserve])?;
                draft.transfer(Account::Meter(from.clone()), to, *amount, *reserve)?;
            }
            &Operation::ReleaseSuspense { ref to, amount } => {
                require_credible([amount])?;
                let refund = Books { amount, adjustments: amount, ..Books::default() };
                match to {
                    Some(to) => draft.transfer(Account::Suspense, to, amount, Money::ZERO)?,
                    None => *draft.books(Account::Suspense) += Books::default() - refund,
                }
            }
            _ => {}
        }
        draft.require(posted)
    }

    fn check_top_up(
        &mut self,
        id: HitId,
        amount: Option<Money>,
        posted: &Accounts,
    ) -> anyhow::Result<()> {
        let Some(paid) = self.paid.get_mut(&id) else {
            ensure!(self.paid.has_forgotten(), "hit {id} has no award to top up");
            return self.check_in_part(posted, |Books { awards, .. }| Books {
                awards,
                house: awards,
                ..Books::default()
            });
        };
        let left = paid.shortfall - paid.topped_up;
        let amount = amount.unwrap_or(left);
        ensure!(Money::ZERO < amount && amount <= left, "hit {id} is {} short", left.dollars());
        paid.topped_up += amount;
        let path = self.terms.heir(&paid.path.link, &paid.path)?;
        let mut draft = self.draft();
        draft.house_award(&path, amount);
        draft.require(posted)
    }

    fn check_back_out(&mut self, id: HitId, posted: &Accounts) -> anyhow::Result<()> {
        let Some(paid) = self.paid.remove(&id) else {
            // A pay from the tray touched no meter.
            if !self.paid.has_forgotten() || *posted == Accounts::default() {
                return self.draft().require(posted);
            }
            return self.check_in_part(posted, |Books { awards, seeds, house, .. }| Books {
                awards,
                seeds,
                house,
                ..Books::default()
            });
        };
        let path = self.terms.heir(&paid.path.link, &paid.path)?;
        let mut draft = Draft::new(&self.terms, &self.accounts);
        if self.terms.link(&path.link)?.spec.kind == LinkKind::House {
            draft.house_award(&path, -paid.amount);
        } else {
            // The reseed stands for as long as any of those who split the meter does.
            let stands = paid.sharers.iter().any(|id| self.paid.get_mut(id).is_some());
            let (seed, released) = if stands { Default::default() } else { paid.reseed };
            let means = draft.meter(&path).amount + paid.amount;
            let seed = seed.min(means);
            let reserve = released.min(means - seed);
            let (amount, awards, seeds) = (paid.amount - seed - reserve, -paid.amount, -seed);
            draft.add(&path, Books { amount, reserve, awards, seeds, ..Books::default() })?;
        }
        draft.house_award(&path, -paid.topped_up);
        draft.require(posted)
    }
}
