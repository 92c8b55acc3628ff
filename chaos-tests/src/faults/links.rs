//! Faults of the network. The operator is spared the cuts, so as to ask cut-off nodes too.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::time::Duration;

use pitlink::local::{Condition, Party};
use rand::prelude::*;

use super::Turn;
use crate::history::Injected;
use crate::rig::Host;

const NARROW_BYTES_PER_SECOND: Option<NonZeroU32> = NonZeroU32::new(64 << 10);

fn is_node(party: &Party) -> bool {
    matches!(party, Party::Node(_))
}

fn names(hosts: &[&Host]) -> String {
    hosts.iter().map(|host| host.name.as_str()).collect::<Vec<_>>().join(" and ")
}

fn parties(hosts: &[&Host]) -> Vec<Party> {
    hosts.iter().map(|host| host.party.clone()).collect()
}

impl<'a> Turn<'a> {
    /// A minority is cut off from the other nodes. Agents still reach both sides.
    pub(super) async fn partition(&mut self) {
        let minority = self.rig.nodes().count() / 2;
        let mut side = self.other_nodes(0..minority);
        side.push(self.victim);
        let inside = parties(&side);
        let _cut = self.rig.wires.cut(move |from, to| {
            is_node(from) && is_node(to) && inside.contains(from) != inside.contains(to)
        });
        self.endure(self.begin("partition", &names(&side))).await;
    }

    pub(super) async fn partition_one_way(&mut self) {
        let (own, deaf) = (self.victim.party.clone(), self.luck.random());
        let _cut = self.rig.wires.cut(move |from, to| {
            ![from, to].contains(&&Party::Operator) && own == *if deaf { to } else { from }
        });
        let target = format!("{} is {}", self.victim.name, if deaf { "deaf" } else { "mute" });
        self.endure(self.begin("one-way-partition", &target)).await;
    }

    /// The victim loses some of its peers, which all the rest still reach.
    pub(super) async fn partition_partly(&mut self) {
        let lost = self.other_nodes(1..self.rig.nodes().count() - 1);
        let (own, far) = (self.victim.party.clone(), parties(&lost));
        let _cut = self.rig.wires.cut(move |from, to| {
            (*from == own && far.contains(to)) || (*to == own && far.contains(from))
        });
        let target = format!("{} from {}", self.victim.name, names(&lost));
        self.endure(self.begin("partial-partition", &target)).await;
    }

    pub(super) async fn partition_site(&self) {
        let (sites, own) = (self.sites(), self.victim.site.clone());
        let _cut = self.rig.wires.cut(move |from, to| match (sites.get(from), sites.get(to)) {
            (Some(from), Some(to)) => (*from == own) != (*to == own),
            _ => false,
        });
        let fault = self.begin("site-partition", &self.victim.site);
        self.endure(Injected { strands: self.tables_of_site(), ..fault }).await;
    }

    pub(super) async fn part_all_nodes(&self) {
        let _cut = self.rig.wires.cut(|from, to| is_node(from) && is_node(to));
        let fault = self.begin("no-quorum", "every node from every other");
        self.endure(Injected { no_quorum: true, ..fault }).await;
    }

    pub(super) async fn strand_pit(&self) {
        let own = self.victim.party.clone();
        let _cut = self.rig.wires.cut(move |from, to| [from, to].contains(&&own));
        let fault = self.begin("stranded-pit", &self.victim.name);
        self.endure(Injected { strands: self.tables_of_site(), ..fault }).await;
    }

    pub(super) async fn delay(&mut self) {
        let (sites, millis) = (self.sites(), if self.luck.random() { 40 } else { 80 });
        let (delay, jitter) = (Duration::from_millis(millis), Duration::from_millis(millis / 2));
        let _slow = self.rig.wires.impair(
            move |from, to| sites.get(from) != sites.get(to),
            Condition { delay, jitter, ..Condition::default() },
        );
        let target = format!("{delay:?} each way between sites, and up to {jitter:?} more");
        self.endure(self.begin("delay", &target)).await;
    }

    pub(super) async fn narrow(&self) {
        let own = self.victim.party.clone();
        let _narrow = self.rig.wires.impair(
            move |from, to| [from, to].contains(&&own),
            Condition { bytes_per_second: NARROW_BYTES_PER_SECOND, ..Condition::default() },
        );
        self.endure(self.begin("narrow-link", &self.victim.name)).await;
    }

    pub(super) fn reset(&self) {
        let own = &self.victim.party;
        self.struck(
            "reset",
            self.rig.wires.network(|network| network.reset(|from, _| from == own)),
        );
    }

    /// The connections between the victim and one node.
    pub(super) fn black_hole(&mut self) {
        let (own, far) = (&self.victim.party, parties(&self.other_nodes(1..2)));
        let chosen = |from: &Party, to: &Party| from == own && far.contains(to);
        self.struck("black-hole", self.rig.wires.network(|network| network.black_hole(chosen)));
    }

    fn struck(&self, kind: &str, connections: usize) {
        if connections > 0 {
            let target = format!("{connections} of the connections of {}", self.victim.name);
            self.record(self.begin(kind, &target));
        }
    }

    fn other_nodes(&mut self, count: std::ops::Range<usize>) -> Vec<&'a Host> {
        let count = self.luck.random_range(count);
        let others = self.rig.nodes().filter(|node| node.party != self.victim.party);
        others.choose_multiple(&mut self.luck, count)
    }

    fn sites(&self) -> BTreeMap<Party, String> {
        self.rig.hosts.iter().map(|host| (host.party.clone(), host.site.clone())).collect()
    }

    fn tables_of_site(&self) -> Vec<String> {
        let tables = self.rig.terms.tables.iter();
        tables.filter(|(_, t)| t.site == self.victim.site).map(|(name, _)| name.clone()).collect()
    }
}
