//! All that only level 0 needs. No other file of the ledger asks whether the level is 0.
//!
//! Level 0 is version 0.1.0, byte for byte. Its journal has each refusal's sentence under the hash,
//! and no annex. Its agents and clients are still about, and can read only its own codes and
//! operations, so each later one has a stand-in here.

use crate::cause::Denial;
use crate::{Build, Code, Level, Operation, Refusal, Topic};

/// The refusal to enter in the journal. To reword a sentence of [`crate::cause`], first copy it here.
pub(crate) fn refusal(level: Level, denial: &Denial) -> Refusal {
    let mut refusal = denial.refusal.clone();
    if level == Level::ZERO
        && let [ground] = &denial.grounds[..]
        && let ("unreadable_event", [cause]) = (ground.cause.as_str(), &ground.values[..])
    {
        refusal.message = format!(
            "The event could not be read: {cause}. Check that the agent is no newer than the nodes."
        );
    }
    refusal
}

/// Something that level 0 goes without. The rules are written to fall back on their level 0 form
/// wherever this is `None`: with no annex and no supplement, nothing is owed, claimed or remembered.
pub(crate) fn later<T>(level: Level, thing: T) -> Option<T> {
    (level > Level::ZERO).then_some(thing)
}

impl Build {
    /// The build of a node or agent that does not say what it runs.
    pub fn unannounced() -> Build {
        Build::of("0.1.0", Level::ZERO)
    }
}

impl Code {
    /// What a reader of level 0 is given in its place, if that has no such code.
    pub fn stand_in(self) -> Option<Code> {
        match self {
            Code::UpgradeNeeded | Code::UpgradeBlocked | Code::Fenced | Code::NotAffirmed => {
                Some(Code::NotPermitted)
            }
            Code::AlreadyPaid | Code::NotOwed => Some(Code::NotPayable),
            Code::NotAwaited => Some(Code::AlreadyOpen),
            Code::Unrecognized => Some(Code::Malformed),
            _ => None,
        }
    }
}

impl Operation {
    /// What a reader of level 0 finds in the journal in its place, if that has no such operation.
    pub fn stand_in(&self) -> Option<Operation> {
        let topic = match self {
            Operation::Upgrade(_)
            | Operation::RecordBuild(_)
            | Operation::TakeOver(_)
            | Operation::Hear { .. }
            | Operation::SignOff { .. } => Topic::Membership,
            Operation::Pay { .. } | Operation::Recollect { .. } | Operation::ComeHome(_) => {
                Topic::Backup
            }
            // Its reports list these among the exceptions.
            _ => Topic::Security,
        };
        later(self.level(), Operation::Note(topic))
    }
}
