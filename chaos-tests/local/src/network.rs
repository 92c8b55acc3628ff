//! The relays between the parties of a local cluster, and the condition of each direction.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use pitlink_ledger::{NodeId, PitName};
use pitlink_proto::tls::Address;
use tokio::sync::watch;

use crate::relay::{Line, Relay, Route};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Party {
    Node(NodeId),
    Agent(PitName),
    Operator,
}

#[derive(Default)]
pub struct Network {
    targets: BTreeMap<NodeId, watch::Sender<Option<SocketAddr>>>,
    /// From one party to another.
    pub(crate) lines: BTreeMap<(Party, Party), watch::Sender<Line>>,
    pub(crate) relays: BTreeMap<(Party, NodeId), Relay>,
}

impl Network {
    /// The address at which `caller` reaches `node`.
    pub async fn address(&mut self, caller: &Party, node: NodeId) -> anyhow::Result<Address> {
        let key = (caller.clone(), node);
        if !self.relays.contains_key(&key) {
            let mut line = |from: &Party, to: &Party| {
                self.lines.entry((from.clone(), to.clone())).or_default().subscribe()
            };
            let (up, down) = (line(caller, &Party::Node(node)), line(&Party::Node(node), caller));
            let target = self.targets.entry(node).or_default().subscribe();
            self.relays.insert(key.clone(), Relay::open(Route { target, up, down }).await?);
        }
        Ok(self.relays[&key].address.to_string().parse()?)
    }

    /// Says where a node listens, or that it is down.
    pub fn point(&mut self, node: NodeId, at: Option<SocketAddr>) {
        self.targets.entry(node).or_default().send_replace(at);
    }

    /// Cuts a party off from all others, both ways.
    pub fn isolate(&self, party: &Party) {
        self.change_lines(
            |from, to| from == party || to == party,
            |line| line.condition.cut = true,
        );
    }

    /// Mends every cut. Delays stay.
    pub fn heal(&self) {
        self.change_lines(|_, _| true, |line| line.condition.cut = false);
    }

    pub(crate) fn change_lines(
        &self,
        chosen: impl Fn(&Party, &Party) -> bool,
        change: impl Fn(&mut Line),
    ) {
        for (_, line) in self.lines.iter().filter(|((from, to), _)| chosen(from, to)) {
            line.send_modify(&change);
        }
    }
}
