//! Who hears of what the replica applies: the tally, the gate and the sessions.

use std::collections::BTreeSet;
use std::sync::Arc;

use pitlink_ledger::{CertificateSerial, Changes, Ledger, PitName};
use pitlink_proto::tls::{Peer, Role};
use pitlink_raft::{Observer, Roster};
use tokio::sync::watch;

use crate::binary;
use crate::fanout::Fanout;
use crate::tally::Tally;

#[derive(Default)]
pub(crate) struct Revoked {
    by_operators: BTreeSet<CertificateSerial>,
    on_a_pits_word: BTreeSet<CertificateSerial>,
}

impl Revoked {
    /// No pit's word shuts a node out: nobody could overrule it without a cluster.
    pub fn covers(&self, peer: &Peer) -> bool {
        let has = |serials: &BTreeSet<CertificateSerial>| {
            !serials.is_empty() && serials.contains(peer.serial.to_string().as_str())
        };
        has(&self.by_operators)
            || (has(&self.on_a_pits_word) && !matches!(peer.identity.role, Role::Node(_)))
    }
}

#[derive(Default)]
pub(crate) struct NodeObserver {
    pub tally: Arc<Tally>,
    pub revoked: watch::Sender<Revoked>,
    pub fanout: Arc<Fanout>,
}

impl Observer for NodeObserver {
    fn applied(&self, ledger: &Ledger, changes: &Changes) {
        self.tally.count(ledger, changes);
        if changes.floor || changes.revocations || !changes.staff.is_empty() {
            return self.replaced(ledger);
        }
        self.fanout.tell_changes(ledger, changes);
    }

    fn pits(&self) -> Vec<PitName> {
        self.fanout.pits()
    }

    fn roster(&self) -> Roster {
        Roster {
            build: binary::running(),
            agents: self.fanout.agents(),
            attendants: self.fanout.attendants(),
        }
    }

    fn replaced(&self, ledger: &Ledger) {
        let recalled = ledger.supplement().recalled_revocations.iter();
        self.revoked.send_replace(Revoked {
            by_operators: ledger.head().revocations.iter().map(|it| it.serial.clone()).collect(),
            on_a_pits_word: recalled.map(|it| it.revocation.serial.clone()).collect(),
        });
        self.fanout.tell_everything();
    }
}
