//! That each award is owed once, and recorded as paid no more than once.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{bail, ensure};
use pitlink_ledger::{
    Action, Annex, Controls, DuePosting, Dues, Entry, Fact, HitId, Operation, TableName, Timestamp,
    WinFlags,
};
use pitlink_rules::Money;

use crate::accounts::total;

/// It holds only the awards that take a record of payment, which are few.
#[derive(Default)]
pub(in crate::audit) struct DuesBook {
    pub of_hits: BTreeMap<HitId, Dues>,
    all: Dues,
    /// The hits with a payment on a pit's word, which may be for more than the books knew to owe.
    recalled: BTreeSet<HitId>,
    /// The keyings of the fixed pays that a pit has said were paid. A keying may come after that.
    paid_keyings: BTreeSet<(TableName, Timestamp)>,
}

impl DuesBook {
    /// For an entry of level 1 or later.
    pub fn check(
        &mut self,
        entry: &Entry,
        annex: &Annex,
        controls: &Controls,
    ) -> anyhow::Result<()> {
        let due = matches!(entry.fact, Fact::Readings(_)).then_some(self.all);
        ensure!(annex.all_dues == due, "its sum of what is owed and paid is wrong");
        if let Fact::Request(request) = &entry.fact
            && let Operation::Recollect { table, awards, .. } = &request.operation
        {
            let paid = awards.iter().filter(|it| it.from_tray && !it.payments.is_empty());
            self.paid_keyings.extend(paid.filter_map(|it| Some((table.clone(), it.keyed_at?))));
        }
        let mut posted = BTreeMap::from_iter(entry.hit.map(|hit| (hit, Dues::default())));
        for &DuePosting { hit, change } in &annex.dues {
            let sum = posted.entry(hit).or_default();
            *sum = *sum + change;
        }
        for (hit, change) in posted {
            let before = self.of_hits.get(&hit).copied().unwrap_or_default();
            let after = before + change;
            let own = entry.hit == Some(hit) && entry.refusal.is_none();
            let due = if own { due_after(entry, annex, controls, before)? } else { before };
            if after != due {
                self.require_recalled(entry, hit, due, after)?;
            }
            if change != Dues::default() {
                self.of_hits.insert(hit, after);
                self.all = self.all + change;
            }
        }
        Ok(())
    }

    /// A pit's word can turn what is owed into what is paid, and an executive can undo just that.
    fn require_recalled(
        &mut self,
        entry: &Entry,
        hit: HitId,
        due: Dues,
        after: Dues,
    ) -> anyhow::Result<()> {
        let Dues { owed, paid, owed_back } = after - due;
        let (zero, known) = (Money::ZERO, self.recalled.contains(&hit));
        let recalls = paid.min(owed_back) >= zero && paid.max(owed_back) > zero;
        let fits = match &entry.fact {
            Fact::Award(award) => recalls && award.doubt.is_some(),
            Fact::Request(request) => match request.operation {
                Operation::Recollect { .. } => recalls,
                Operation::MissedHit { round, .. } => recalls && round.is_stray(),
                Operation::TakeBack { .. } => known && paid < zero && owed <= -paid,
                Operation::TopUp { .. } => known && owed < zero && paid == zero,
                _ => false,
            },
            Fact::Event(fact) => {
                let told = |at| self.paid_keyings.contains(&(fact.event.id.table.clone(), at));
                recalls && matches!(&fact.event.action, Action::Hit(it) if told(it.keyed_at))
            }
            Fact::Readings(_) => false,
        };
        ensure!(
            fits && after.owed.min(after.paid).min(after.owed_back) >= zero,
            "it leaves {} owed and {} paid on hit {hit}, not {} and {}",
            after.owed.dollars(),
            after.paid.dollars(),
            due.owed.dollars(),
            due.paid.dollars()
        );
        self.recalled.insert(hit);
        Ok(())
    }
}

/// The dues of the hit that an entry concerns.
fn due_after(
    entry: &Entry,
    annex: &Annex,
    controls: &Controls,
    before: Dues,
) -> anyhow::Result<Dues> {
    let owing = |owed: Money| before + Dues { owed, ..Dues::default() };
    if let Some(pay) = &annex.tray_pay {
        let missed = matches!(entry.fact, Fact::Request(_));
        let flagged = controls.flags(pay.amount, pay.wager) != WinFlags::default();
        return Ok(if missed || flagged { owing(pay.amount) } else { before });
    }
    Ok(match &entry.fact {
        Fact::Award(hit) if hit.share().is_some() => {
            owing(hit.award().map(|it| it.amount).unwrap_or_default())
        }
        Fact::Event(fact) if matches!(fact.event.action, Action::Withdraw(_)) => {
            Dues { owed: Money::ZERO, ..before }
        }
        Fact::Request(request) => match request.operation {
            Operation::Pay { hit, .. } if before.owed == Money::ZERO => {
                bail!("it records a payment on hit {hit}, on which nothing is owed")
            }
            Operation::Pay { .. } => {
                owing(-before.owed) + Dues { paid: before.owed, ..Dues::default() }
            }
            Operation::BackOut { .. } => Dues { owed_back: before.paid, ..Dues::default() },
            Operation::TakeBack { .. } => Dues { owed_back: Money::ZERO, ..before },
            Operation::TopUp { .. } => {
                owing(total(entry.postings.iter().map(|it| it.change.awards))?)
            }
            _ => before,
        },
        _ => before,
    })
}
