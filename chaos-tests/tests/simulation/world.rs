//! One schedule: the steps that a seed draws, and the calm after them.

use std::collections::BTreeMap;
use std::fmt::Arguments;
use std::time::Duration;

use anyhow::{Result, ensure};
use pitlink_ledger::{
    ClusterTime, Command, EventId, HitStatus, NodeId, Operation, Origin, Position, TableName,
    Timestamp, Verdict,
};
use pitlink_proto::TimeSignal;
use pitlink_table_agent::pit::{Swipe, Update};
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;
use rand::{Rng, SeedableRng};

use crate::agent::{Agent, next_key};
use crate::cluster::{Cluster, operator, request};
use crate::keyings::Keyings;
use crate::tally::Tally;
use crate::{Bug, Coverage, model};

const STEPS: usize = 70;
const SETTLING_EXCHANGES_MAX: usize = 20;

/// Each must happen in at least one schedule of a hundred.
pub const WORTH_TESTING: [&str; 15] = [
    "a lost message",
    "a repeated message",
    "a reordered message",
    "a repeated event",
    "a crash with a backlog",
    "a wipe",
    "an event from before a wipe",
    "a restart with a hit waiting",
    "a swipe at the table",
    "several awards in a round",
    "an award that waited for another table",
    "a hit that went ahead of an earlier arrival",
    "a hit whose time was not proved",
    "a pit that was given up",
    "hits of two pits more than a second apart",
];

#[derive(Clone, Debug)]
enum Payload {
    Up(Command, BTreeMap<EventId, ClusterTime>),
    Watermark(ClusterTime),
    Down(Box<Update>, TimeSignal),
}

#[derive(Clone, Debug)]
struct Message {
    agent: usize,
    life: u32,
    /// The agent's, when it was posted.
    uptime: Duration,
    payload: Payload,
}

pub struct World {
    random: SmallRng,
    now: Timestamp,
    cluster: Cluster,
    agents: Vec<Agent>,
    /// Each table, and the index of its agent.
    tables: Vec<(TableName, usize)>,
    in_flight: Vec<Message>,
    /// Each agent's last word that arrived: its life, its uptime, and the cluster's time.
    last_words: BTreeMap<usize, (u32, Duration, ClusterTime)>,
    keyings: Keyings,
    requests: u128,
    tally: Tally,
    seen: Coverage,
    bug: Option<Bug>,
    verbose: bool,
}

impl World {
    pub fn new(cluster: Cluster, seed: u64, bug: Option<Bug>, verbose: bool) -> World {
        let mut random = SmallRng::seed_from_u64(seed);
        let (mut agents, mut tables) = (Vec::new(), Vec::new());
        for name in ["north-1", "south-1"].map(|name| name.parse().unwrap()) {
            let own = cluster.ledger.pit_tables(&name);
            tables.extend(own.map(|table| (table.spec.name.clone(), agents.len())));
            agents.push(Agent::new(name, &mut random));
        }
        let (in_flight, last_words, keyings, tally, seen) = Default::default();
        let now = Timestamp(0);
        World {
            random,
            now,
            cluster,
            agents,
            tables,
            in_flight,
            last_words,
            keyings,
            requests: 1 << 64,
            tally,
            seen,
            bug,
            verbose,
        }
    }

    pub fn run(mut self) -> Result<Coverage> {
        for agent in 0..self.agents.len() {
            let update = Update::of(&self.cluster.ledger, self.agents[agent].pit.name());
            let signal = self.signal(agent);
            self.hear(agent, update, signal)?;
        }
        for _ in 0..STEPS {
            self.now.0 += self.random.random_range(1..500);
            self.step()?;
        }
        self.settle()?;
        let Cluster { ledger, history, .. } = &self.cluster;
        self.keyings.check(&self.cluster, &mut self.seen)?;
        self.tally.check(ledger, history, &mut self.seen)?;
        model::check(&self.cluster, &mut self.seen)?;
        self.check_convergence()?;
        Ok(self.seen)
    }

    fn step(&mut self) -> Result<()> {
        let agent = self.random.random_range(0..self.agents.len());
        match self.random.random_range(0..100) {
            0..34 => self.deal(),
            34..82 => return self.carry(),
            82 if self.cluster.is_first_keyed() && self.random.random_bool(0.2) => {
                self.note("a pit that was given up", true);
                self.ask(operator(), Operation::GiveUp(self.agents[agent].pit.name().clone()));
            }
            82..90 => self.pulse(agent),
            90..93 => {
                self.say(format_args!("agent {agent} gives up waiting"));
                self.agents[agent].pit.resend();
                self.send(agent);
            }
            93 => {
                self.say(format_args!("agent {agent} is cut off"));
                self.agents[agent].pit.cut_off();
            }
            94..96 => {
                self.say(format_args!("agent {agent} crashes"));
                self.note("a crash with a backlog", self.agents[agent].pit.depth() > 0);
                self.agents[agent].crash(&mut self.random, self.now);
                if self.random.random() {
                    self.agents[agent].reboot(self.now);
                    self.keyings.rebooted(self.agents[agent].pit.name());
                }
                self.pulse(agent);
            }
            96 => {
                self.say(format_args!("agent {agent} is wiped"));
                self.note("a wipe", true);
                self.tally.wiped(agent);
                self.keyings.rebooted(self.agents[agent].pit.name());
                self.agents[agent].wipe(&mut self.random);
                self.pulse(agent);
            }
            _ => {
                self.say(format_args!("the ledger restarts"));
                let waiting = self.cluster.ledger.unsettled_hits().next().is_some();
                self.note("a restart with a hit waiting", waiting);
                self.cluster.restart();
            }
        }
        Ok(())
    }

    fn deal(&mut self) {
        let (table, agent) = self.tables.iter().choose(&mut self.random).unwrap().clone();
        let round = self.agents[agent].pit.round(&table);
        let marks = round.iter().flat_map(|round| &round.marks);
        let undecided = marks.filter(|mark| mark.is_undecided()).choose(&mut self.random);
        if let Some(spot) = undecided.map(|mark| mark.spot).filter(|_| self.random.random_bool(0.6))
        {
            let swipe = Swipe::Decide { spot, hit: None, verdict: self.verdict() };
            let pit = &self.agents[agent].pit;
            if let Ok(Some(operation)) = pit.operation(&table, swipe, None) {
                let swiped = request(self.now.0.into(), Origin::Pit(pit.name().clone()), operation);
                self.say(format_args!("{table}: {swipe:?}"));
                self.note("a swipe at the table", true);
                return self.post(agent, Payload::Up(swiped, BTreeMap::new()));
            }
        }
        let key = next_key(round.as_ref(), &mut self.random);
        self.say(format_args!("{table}: {key:?}"));
        let uptime = self.agents[agent].uptime(self.now);
        self.agents[agent].pit.set_uptime(uptime);
        match self.agents[agent].pit.input(&table, key, None, self.now) {
            Ok(_) => {
                let events = self.store(agent);
                self.keyings.taken(&events, self.now);
                self.tally.taken(agent, events);
                self.send(agent);
            }
            Err(refusal) => self.say(format_args!("  {refusal}")),
        }
    }

    fn verdict(&mut self) -> Verdict {
        if self.random.random_bool(0.8) { Verdict::Confirm } else { Verdict::Reject }
    }

    /// Takes any message in flight, and loses it, delivers it, or delivers it and keeps a copy.
    fn carry(&mut self) -> Result<()> {
        if self.in_flight.is_empty() {
            return Ok(());
        }
        let index = self.random.random_range(0..self.in_flight.len());
        self.note("a reordered message", index > 0);
        let message = self.in_flight.remove(index);
        match self.random.random_range(0..100) {
            0..8 => {
                self.say(format_args!("message {index} is lost"));
                self.note("a lost message", true);
                return Ok(());
            }
            8..20 => {
                self.note("a repeated message", true);
                self.in_flight.push(message.clone());
            }
            _ => {}
        }
        self.deliver(message)
    }

    fn deliver(&mut self, Message { agent, life, uptime, payload }: Message) -> Result<()> {
        let (pit, now) = (self.agents[agent].pit.name().clone(), self.cluster_time());
        let (command, keyed) = match payload {
            Payload::Down(update, signal) if life == self.agents[agent].life => {
                return self.hear(agent, *update, signal);
            }
            Payload::Down(..) => return Ok(()),
            Payload::Watermark(watermark) => {
                let watermarks = [(pit, watermark.min(now))].into();
                self.ask(Origin::Node(NodeId(1)), Operation::Hear { watermarks });
                return Ok(());
            }
            Payload::Up(command, keyed) => (command, keyed),
        };
        self.last_words.insert(agent, (life, uptime, now));
        let keyed = if self.bug == Some(Bug::NoDates) { BTreeMap::new() } else { keyed };
        let answers = match self.cluster.is_first_keyed() {
            true => self.cluster.apply(self.now, &command.clone().timed(now, keyed)),
            false => self.cluster.apply(self.now, &command),
        };
        let mut update = self.update(agent);
        if let Command::Events { deliveries, .. } = command {
            update.answers =
                deliveries.into_iter().map(|sent| sent.event.id).zip(answers).collect();
            self.say(format_args!("the ledger answers {:?}", update.answers));
            self.tally.answered(&update.answers, &mut self.seen)?;
        } else {
            self.say(format_args!("the ledger answers a swipe: {answers:?}"));
        }
        let payload = Payload::Down(Box::new(update), self.signal(agent));
        self.in_flight.push(Message { agent, life, uptime, payload });
        Ok(())
    }

    fn ask(&mut self, origin: Origin, operation: Operation) {
        self.say(format_args!("{operation:?}"));
        self.requests += 1;
        self.cluster.apply(self.now, &request(self.requests, origin, operation));
    }

    fn cluster_time(&self) -> ClusterTime {
        ClusterTime(0).next_era().after(Duration::from_millis(self.now.0))
    }

    /// An agent that has said nothing in this life is taken to greet at this moment.
    fn signal(&self, agent: usize) -> TimeSignal {
        let (Agent { pit, life, .. }, now) = (&self.agents[agent], self.cluster_time());
        let greeting = (*life, self.agents[agent].uptime(self.now).elapsed, now);
        let (_, uptime, arrived) =
            self.last_words.get(&agent).filter(|it| it.0 == *life).copied().unwrap_or(greeting);
        TimeSignal { now, uptime, arrived, wanted: self.cluster.ledger.word_wanted(pit.name()) }
    }

    fn hear(&mut self, agent: usize, update: Update, signal: TimeSignal) -> Result<()> {
        self.say(format_args!("agent {agent} hears {} answers", update.answers.len()));
        self.tally.told(&update.tables)?;
        let link = &self.cluster.ledger.links().next().unwrap().spec.name;
        let uptime = self.agents[agent].uptime(self.now);
        let pit = &mut self.agents[agent].pit;
        pit.set_uptime(uptime);
        pit.take_signal(signal);
        let before: Option<Position> = pit.link_view(link).map(|view| view.version);
        pit.receive(update, self.now);
        let after = pit.link_view(link).map(|view| view.version);
        ensure!(after >= before, "convergence: a display went from {before:?} back to {after:?}");
        let watermark = match self.bug {
            Some(Bug::HastyWatermarks) => pit.cluster_time(),
            _ => pit.watermark(),
        };
        self.store(agent);
        self.send(agent);
        if let Some(watermark) =
            watermark.filter(|it| signal.wanted.is_some_and(|wanted| wanted <= *it))
        {
            self.post(agent, Payload::Watermark(watermark));
        }
        Ok(())
    }

    fn update(&self, agent: usize) -> Update {
        let mut update = Update::of(&self.cluster.ledger, self.agents[agent].pit.name());
        if self.bug == Some(Bug::FrozenViews) {
            update.links.clear();
        }
        update
    }

    fn pulse(&mut self, agent: usize) {
        self.post(agent, Payload::Down(Box::new(self.update(agent)), self.signal(agent)));
    }

    fn store(&mut self, agent: usize) -> Vec<pitlink_ledger::Event> {
        self.agents[agent].store(self.bug != Some(Bug::NoSync))
    }

    fn send(&mut self, agent: usize) {
        let uptime = self.agents[agent].uptime(self.now);
        let pit = &mut self.agents[agent].pit;
        pit.set_uptime(uptime);
        let deliveries = pit.next_batch(self.now);
        let (keyed, pit) = (pit.dates(&deliveries), pit.name().clone());
        if !deliveries.is_empty() {
            self.post(agent, Payload::Up(Command::Events { pit, deliveries }, keyed));
        }
    }

    fn post(&mut self, agent: usize, payload: Payload) {
        let (life, uptime) = (self.agents[agent].life, self.agents[agent].uptime(self.now).elapsed);
        self.in_flight.push(Message { agent, life, uptime, payload });
    }

    /// Delivers what is in flight, and what that sets off.
    fn calm_down(&mut self) -> Result<()> {
        (0..self.agents.len()).for_each(|agent| self.pulse(agent));
        for _ in 0..SETTLING_EXCHANGES_MAX {
            for message in std::mem::take(&mut self.in_flight) {
                self.deliver(message)?;
            }
        }
        Ok(())
    }

    /// The faults end: the outboxes drain, and an executive decides what is left, in any order.
    fn settle(&mut self) -> Result<()> {
        self.say(format_args!("the faults end"));
        self.agents.iter_mut().for_each(|agent| agent.pit.resend());
        self.calm_down()?;
        let depths: Vec<_> = self.agents.iter().map(|agent| agent.pit.depth()).collect();
        ensure!(depths.iter().all(|depth| *depth == 0), "convergence: {depths:?} are undelivered");
        loop {
            let hits = self.cluster.ledger.unsettled_hits();
            let undecided = hits.filter(|hit| hit.status() == HitStatus::Unconfirmed);
            let Some(hit) = undecided.map(|hit| hit.id).choose(&mut self.random) else { break };
            self.now.0 += 1;
            let decide = Operation::Decide { hit, verdict: self.verdict() };
            self.say(format_args!("{decide:?}"));
            let answers =
                self.cluster.apply(self.now, &request(self.now.0.into(), operator(), decide));
            ensure!(answers[0].refusal.is_none(), "convergence: hit {hit} is stuck: {answers:?}");
        }
        // The first brings the last watermarks, and the second shows what they made payable.
        self.calm_down()?;
        self.calm_down()
    }

    fn check_convergence(&self) -> Result<()> {
        let ledger = &self.cluster.ledger;
        let link = &ledger.links().next().unwrap().spec.name;
        for (table, agent) in &self.tables {
            let (pit, view) = (&self.agents[*agent].pit, ledger.table_view(table).unwrap());
            let (shown, meters) = (pit.link_view(link), ledger.link_view(link));
            ensure!(
                shown == meters.as_ref(),
                "convergence: {table} shows {shown:?}, not {meters:?}"
            );
            ensure!(pit.round(table) == view.round, "convergence: {table} has another round");
            let known = pit.view(table);
            ensure!(known == Some(&view), "convergence: {table} has {known:?}, not {view:?}");
        }
        Ok(())
    }

    fn note(&mut self, what: &'static str, happened: bool) {
        if happened {
            *self.seen.entry(what).or_default() += 1;
        }
    }

    fn say(&self, step: Arguments) {
        if self.verbose {
            println!("{:>6} {step}", self.now);
        }
    }
}
