//! Keeping out of the log what some member could not apply, and raising the rules level.
//!
//! A node stops at an entry that it cannot apply. So a command of a later level is refused before it
//! is proposed, and the one that raises the level only once every member has said that it has that
//! level. A member that is swapped for an older binary in the moment between stops, and never
//! diverges.

use pitlink_ledger::{
    Command, Level, Operation, Origin, Refusal, Request, RequestId, UserName, refusal,
};
use tokio::time::{Duration, Instant};

use super::{Replica, Report, Role, Roster};
use crate::{Unavailable, batch};

const ROLL_CALL_TIMEOUT: Duration = Duration::from_secs(1);

impl Replica {
    /// The rules level, as far as this node has applied.
    pub fn level(&self) -> Level {
        self.0.core.store.progress().level
    }

    /// Levels only rise, so only a refusal needs this node to be up to date.
    pub(super) async fn too_early_for(
        &self,
        needed: Level,
        deadline: Instant,
    ) -> Result<Option<Refusal>, Unavailable> {
        if needed <= self.level() {
            return Ok(None);
        }
        // Boxed, so that this rare path adds nothing to the size of every proposal.
        Box::pin(self.barrier(deadline)).await?;
        self.0.core.within(deadline, async { self.ledger().await.too_early_for(needed) }).await
    }

    /// Does nothing if the cluster is at that level or above. It works on any node.
    pub async fn raise_level(
        &self,
        level: Level,
        operator: UserName,
        deadline: Instant,
    ) -> Result<Result<(), Refusal>, Unavailable> {
        self.barrier(deadline).await?;
        if level <= self.level() {
            return Ok(Ok(()));
        }
        let members = self.roll_call(Instant::now() + ROLL_CALL_TIMEOUT).await;
        let holdouts = members.iter().filter_map(|(report, roster)| holdout(report, roster, level));
        let holdouts: Vec<_> = holdouts.collect();
        if !holdouts.is_empty() {
            let holdouts = holdouts.join("; ");
            return Ok(Err(refusal!(UpgradeBlocked, "Rules level {level} must wait: {holdouts}.")));
        }
        let command = Command::Request(Box::new(Request {
            id: RequestId(batch::random_id()),
            origin: Origin::Operator(operator),
            card: None,
            reason: format!("Every member has rules level {level}."),
            operation: Operation::Upgrade(level),
        }));
        let answers = self.0.core.within(deadline, self.0.proposer.propose(&command)).await??;
        Ok(answers.into_iter().find_map(|answer| answer.refusal).map_or(Ok(()), Err))
    }
}

fn holdout(report: &Report, roster: &Option<Roster>, level: Level) -> Option<String> {
    let takes_part = report.status.as_ref().is_ok_and(|status| {
        status.role != Role::Stopped && status.dark_for.or(status.disk_stalled_for).is_none()
    });
    let id = report.member.id;
    match roster.as_ref().filter(|_| takes_part) {
        None => Some(format!("node {id} is silent")),
        Some(Roster { build, .. }) if build.newest_level < level => {
            Some(format!("node {id} runs version {}", build.version))
        }
        Some(_) => None,
    }
}
