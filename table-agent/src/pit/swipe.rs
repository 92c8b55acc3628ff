//! What a supervisor's card asks for. Only the cluster can grant it, so it never waits in the outbox.

use pitlink_ledger::{
    Counter, Handover, HitId, Method, Operation, Refusal, RoundNumber, Spot, TableName, Verdict,
    refusal, refuse,
};

use pitlink_rules::Money;

use super::Pit;
use super::input::{latest_round, require_round};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Swipe {
    /// Decides the latest round's hit at a spot; or, with `hit`, that very hit of any round.
    Decide { spot: Spot, hit: Option<HitId>, verdict: Verdict },
    /// Voids the latest round.
    Void,
    /// Records that what is owed on a hit of any round is handed over here, in chips.
    Pay(HitId),
}

impl Pit {
    /// The request to make of the cluster, or `None` while the table's events have yet to be
    /// answered: the cluster must know all that the supervisor sees.
    pub fn operation(
        &self,
        name: &TableName,
        swipe: Swipe,
        round: Option<RoundNumber>,
    ) -> Result<Option<Operation>, Refusal> {
        let (table, _) = self.table(name)?;
        if self.is_cut_off() {
            refuse!(
                NoQuorum,
                "Table {name} is cut off from the cluster. Pay nothing from a meter, and swipe \
                 again when it is back."
            );
        }
        if self.is_recovering(name) {
            refuse!(
                NoQuorum,
                "The cluster was restored from a backup, and table {name} is bringing it up to \
                 date. Pay nothing from a meter, and swipe again when no events are waiting."
            );
        }
        let latest = || latest_round(name, self.fold(table).round, round);
        let operation = match swipe {
            Swipe::Pay(hit) => {
                let (counter, method) = (Counter::Table(name.clone()), Method::Chips);
                let handover = Handover { counter, method, withheld: Money::ZERO, reference: None };
                Some(Operation::Pay { hit, amount: None, handover })
            }
            Swipe::Void => {
                Some(Operation::Void { table: name.clone(), round: latest()?.id.number })
            }
            Swipe::Decide { spot, hit: None, verdict } => {
                latest()?.undecided(spot)?.hit.map(|hit| Operation::Decide { hit, verdict })
            }
            Swipe::Decide { spot, hit: Some(id), verdict } => {
                let mut hits = table.view.iter().flat_map(|view| &view.hits);
                let hit = hits.find(|hit| hit.id == id && hit.spot == spot).ok_or_else(|| {
                    refusal!(
                        UnknownHit,
                        "Table {name} has no hit {id} at seat {spot}. Look at the table again."
                    )
                })?;
                require_round(name, hit.round, round)?;
                Some(Operation::Decide { hit: id, verdict })
            }
        };
        Ok(operation.filter(|_| self.pending(name) == 0))
    }
}
