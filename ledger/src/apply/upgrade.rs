//! Raising the rules level, and recording which build each node runs.

use super::{Applier, Outcome};
use crate::{
    Annex, Build, Fault, Ledger, Level, NodeId, Operation, Origin, Position, Refusal, Request,
    refusal,
};

impl Ledger {
    /// Why something of the level `needed` cannot be done yet, if it cannot.
    pub fn too_early_for(&self, needed: Level) -> Option<Refusal> {
        (needed > self.level()).then(|| Refusal::upgrade_needed(needed, self.level()))
    }
}

impl Refusal {
    pub fn upgrade_needed(needed: Level, level: Level) -> Refusal {
        refusal!(
            UpgradeNeeded,
            "This needs rules level {needed}, and the cluster is at level {level}. Install the new \
             version on every node, then run `pitlink upgrade`."
        )
    }
}

impl Applier<'_> {
    /// A request that the level in force does not have is kept out of the journal, which a node of
    /// that level must be able to read.
    pub(super) fn admit_level(&self, request: &Request) -> Result<Option<Refusal>, Fault> {
        require_known(request.operation.level())?;
        Ok(match (&request.operation, &request.origin, request.card) {
            // Nothing below can refuse this one, so it is the first entry of its level.
            (Operation::Upgrade(level), Origin::Operator(_), None) if *level > Level::ZERO => None,
            (operation, ..) => self.ledger.too_early_for(operation.level()),
        })
    }

    pub(super) fn found(&mut self, level: Level) -> Result<(), Fault> {
        require_known(level)?;
        if self.position() == Position(0) {
            self.ledger.regime.level = level.max(self.ledger.level());
        }
        Ok(())
    }

    pub(super) fn raise_level(&mut self, level: Level) -> Outcome {
        if level > self.ledger.level() {
            self.ledger.regime.level = level;
            self.mark_level();
        }
        self.hold_from_level_zero()
    }

    /// Tells the journal's readers by which rules it goes on.
    pub(super) fn mark_level(&mut self) {
        self.annex(self.position(), Annex { level: Some(self.ledger.level()), ..Annex::default() });
    }

    pub(super) fn record_build(&mut self, node: NodeId, build: &Build) -> Outcome {
        self.ledger.regime.builds.insert(node, build.clone());
        Ok(())
    }
}

/// Others have these rules, so a refusal here would split the books.
fn require_known(level: Level) -> Result<(), Fault> {
    if level > Level::NEWEST {
        return Err(Fault(format!(
            "the cluster goes on at rules level {level}, and this version ends at level {}; \
             upgrade this node",
            Level::NEWEST
        )));
    }
    Ok(())
}
