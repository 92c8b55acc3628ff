//! Who hears of what the replica applies: the tally, the gate and the sessions.

use std::collections::BTreeSet;
use std::sync::Arc;

use pitlink_ledger::{CertificateSerial, Changes, Ledger, PitName};
use pitlink_raft::{Observer, Roster};
use tokio::sync::watch;

use crate::binary;
use crate::fanout::Fanout;
use crate::tally::Tally;

pub(crate) type Revoked = BTreeSet<CertificateSerial>;

#[derive(Default)]
pub(crate) struct NodeObserver {
    pub tally: Arc<Tally>,
    pub revoked: watch::Sender<Revoked>,
    pub fanout: Arc<Fanout>,
}

impl Observer for NodeObserver {
    fn applied(&self, ledger: &Ledger, changes: &Changes) {
        self.tally.count(ledger, changes);
        if changes.floor || changes.revocations {
            return self.replaced(ledger);
        }
        self.fanout.tell_changes(ledger, changes);
    }

    fn pits(&self) -> Vec<PitName> {
        self.fanout.pits()
    }

    fn roster(&self) -> Roster {
        Roster { build: binary::running(), agents: self.fanout.agents() }
    }

    fn replaced(&self, ledger: &Ledger) {
        let revocations = ledger.head().revocations.iter();
        self.revoked.send_replace(revocations.map(|it| it.serial.clone()).collect());
        self.fanout.tell_everything();
    }
}
