//! The faults, and when each comes.
//!
//! Four lanes run side by side, each inflicting one fault after another: on nodes, on agents, cuts
//! between them, and bad weather. So up to four faults overlap, yet a quorum is there often enough
//! for money to move. Each fault is drawn from the seed, its lane and its turn. The seed cannot fix
//! how the processes are scheduled, so a run is alike each time but not the same.

mod corruption;
mod crashes;
mod links;
mod losses;
mod machines;

use std::time::Duration;

use futures_util::future::join_all;
use pitlink::local::Party;
use rand::prelude::*;
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;

pub(crate) use self::machines::seize;
use crate::chance::chance;
use crate::history::{Incident, Injected};
use crate::rig::{Host, Rig};

const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// The faults end once both are reached.
#[derive(Clone, Copy, Debug)]
pub struct Length {
    pub time: Duration,
    pub faults: usize,
}

#[derive(Clone, Copy, Debug, Hash)]
enum Lane {
    Nodes,
    Agents,
    Cuts,
    Weather,
}

#[derive(Clone, Copy, Debug)]
enum Fault {
    Kill,
    Restart,
    Pause,
    PowerCut,
    SiteLoss,
    Blackout,
    Crash,
    FullDisk,
    HungDisk,
    CorruptDisk,
    ZeroTail,
    BitRot,
    RevertedDisk,
    WipedDisk,
    LostNode,
    ClockJump,
    Partition,
    OneWayPartition,
    PartialPartition,
    SitePartition,
    NoQuorum,
    StrandedPit,
    Delay,
    NarrowLink,
    Reset,
    BlackHole,
}

impl Lane {
    /// A lane shuffles its deck and goes through all of it, so a long run leaves nothing out.
    fn deck(self) -> &'static [Fault] {
        use Fault::*;
        match self {
            Lane::Nodes => &[
                Kill,
                Kill,
                Restart,
                Pause,
                Pause,
                PowerCut,
                PowerCut,
                SiteLoss,
                Blackout,
                Crash,
                Crash,
                Crash,
                Crash,
                FullDisk,
                HungDisk,
                CorruptDisk,
                ClockJump,
            ],
            Lane::Agents => {
                &[Kill, Restart, Pause, PowerCut, Crash, FullDisk, HungDisk, ClockJump, StrandedPit]
            }
            Lane::Cuts => &[
                Partition,
                Partition,
                OneWayPartition,
                OneWayPartition,
                PartialPartition,
                PartialPartition,
                SitePartition,
                NoQuorum,
            ],
            Lane::Weather => &[Delay, Delay, NarrowLink, Reset, Reset, BlackHole],
        }
    }

    /// Those that the last release cannot survive, or has no remedy for.
    fn later_deck(self) -> &'static [Fault] {
        use Fault::*;
        match self {
            Lane::Nodes => &[ZeroTail, BitRot, RevertedDisk, WipedDisk, LostNode],
            Lane::Agents => &[ZeroTail],
            Lane::Cuts | Lane::Weather => &[],
        }
    }

    fn rest_millis(self) -> std::ops::Range<u64> {
        match self {
            Lane::Nodes | Lane::Agents => 200..1_200,
            Lane::Cuts => 800..2_800,
            Lane::Weather => 300..1_500,
        }
    }
}

/// One fault in the making.
struct Turn<'a> {
    rig: &'a Rig,
    victim: &'a Host,
    hold: Duration,
    luck: StdRng,
}

/// Returns when the last fault is over. An incident ends the faults early.
pub async fn inflict(rig: &Rig, length: Length, stop: &CancellationToken) {
    let deadline = Instant::now() + length.time;
    let is_over = || {
        let (faults, incidents) =
            rig.recorder.with(|seen| (seen.faults.len(), seen.incidents.len()));
        (faults >= length.faults && Instant::now() >= deadline)
            || incidents > 0
            || stop.is_cancelled()
    };
    let run_lane = |lane: Lane| async move {
        let (mut luck, mut deck) = (chance(rig.setup.seed, lane), Vec::new());
        loop {
            sleep(Duration::from_millis(luck.random_range(lane.rest_millis()))).await;
            if deck.is_empty() {
                deck = lane.deck().to_vec();
                deck.extend(lane.later_deck().iter().filter(|_| !rig.upgrades));
                deck.shuffle(&mut luck);
            }
            let Some(fault) = deck.pop().filter(|_| !is_over()) else { return };
            let turn = Turn::draw(rig, lane, StdRng::from_rng(&mut luck));
            let victim = turn.victim;
            if let Err(error) = turn.inflict(fault).await {
                let detail = format!("{fault:?}, aimed at {}: {error:#}", victim.name);
                rig.recorder.incident(Incident::Process(detail));
            }
        }
    };
    join_all([Lane::Nodes, Lane::Agents, Lane::Cuts, Lane::Weather].map(run_lane)).await;
}

impl<'a> Turn<'a> {
    fn draw(rig: &'a Rig, lane: Lane, mut luck: StdRng) -> Turn<'a> {
        let hosts: Vec<_> = match lane {
            Lane::Nodes | Lane::Cuts => rig.nodes().collect(),
            Lane::Agents => rig.agents().collect(),
            Lane::Weather => rig.hosts.iter().collect(),
        };
        let anyone = hosts[luck.random_range(0..hosts.len())];
        let leader = (*rig.leader.borrow()).filter(|_| anyone.is_node()).map(Party::Node);
        let leader = hosts.into_iter().find(|host| Some(&host.party) == leader.as_ref());
        let victim = if luck.random_ratio(1, 4) { leader.unwrap_or(anyone) } else { anyone };
        // The long ones outlast an election among distant sites, and an agent's wait for a pulse.
        let millis = if luck.random_ratio(1, 5) { 2_200..3_600 } else { 300..1_100 };
        Turn { rig, victim, hold: Duration::from_millis(luck.random_range(millis)), luck }
    }

    async fn inflict(mut self, fault: Fault) -> anyhow::Result<()> {
        let (rig, victim) = (self.rig, self.victim);
        match fault {
            Fault::Kill => self.kill().await?,
            Fault::Restart => self.restart().await?,
            Fault::Pause => self.pause().await?,
            Fault::PowerCut => self.cut_power("power-cut", &victim.name, vec![victim]).await?,
            Fault::SiteLoss => {
                let hosts = rig.hosts.iter().filter(|host| host.site == victim.site);
                self.cut_power("site-loss", &victim.site, hosts.collect()).await?;
            }
            Fault::Blackout => {
                self.cut_power("blackout", "every machine", rig.hosts.iter().collect()).await?;
            }
            Fault::Crash => self.crash().await?,
            Fault::FullDisk => self.fill_disk().await?,
            Fault::HungDisk => self.hang_disk().await?,
            Fault::CorruptDisk => self.corrupt_disk().await?,
            Fault::ZeroTail => self.leave_zeros().await?,
            Fault::BitRot => self.rot().await?,
            Fault::RevertedDisk => self.revert().await?,
            Fault::WipedDisk => self.wipe().await?,
            Fault::LostNode => self.lose_node().await?,
            Fault::ClockJump => self.shift_clock().await?,
            Fault::Partition => self.partition().await,
            Fault::OneWayPartition => self.partition_one_way().await,
            Fault::PartialPartition => self.partition_partly().await,
            Fault::SitePartition => self.partition_site().await,
            Fault::NoQuorum => self.part_all_nodes().await,
            Fault::StrandedPit => self.strand_pit().await,
            Fault::Delay => self.delay().await,
            Fault::NarrowLink => self.narrow().await,
            Fault::Reset => self.reset(),
            Fault::BlackHole => self.black_hole(),
        }
        Ok(())
    }

    /// To be called once a fault is in force, and only then.
    fn begin(&self, kind: &str, target: &str) -> Injected {
        self.rig.recorder.narrate(&format!("{kind}: {target}"));
        let from = self.rig.recorder.now();
        let (kind, target) = (kind.to_owned(), target.to_owned());
        Injected {
            span: self.rig.recorder.since(from),
            kind,
            target,
            strands: vec![],
            no_quorum: false,
        }
    }

    /// To be called while it is still in force.
    fn record(&self, mut fault: Injected) {
        fault.span.to = self.rig.recorder.now();
        self.rig.recorder.with(|history| history.faults.push(fault));
    }

    async fn endure(&self, fault: Injected) {
        sleep(self.hold).await;
        self.record(fault);
    }
}
