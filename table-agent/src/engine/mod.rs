//! The one thread that owns the pit and its outbox.
//!
//! It works in turns. A turn takes every message that is waiting, writes what they changed with at
//! most one sync, and only then sends events and answers requests, reads included. So nothing
//! unsynced is ever seen, a busy pit shares its syncs, and an idle one waits for nobody.

mod clock;
mod handle;
mod storage;
mod swipes;
#[cfg(test)]
mod tests;
mod trail;
mod vitals;
mod words;

use std::collections::BTreeMap;
use std::time::Duration;

use pitlink_ledger::{ClusterTime, NodeId, Refusal, Spot, TableName, Timestamp};
use pitlink_proto::Tenure;
use pitlink_proto::pb::word::Kind as Word;

use crate::api::{Connection, ConnectionState, PitState, PitWithDues, Sign, TableWithDues};
use crate::pit::{Addenda, Answered, Input, Pit, Slot, Update};
use clock::Moment;
pub use handle::{Batch, Handle, Message, Target, Uplink, stopping};
use handle::{Inbox, Reply, answer};
use storage::{Disk, Storage};
use swipes::Swipes;
use vitals::Counters;
pub use vitals::Vitals;
use words::{Farewell, Journey};

/// How often the engine wants a [`Message::Tick`].
pub const TICK_INTERVAL: Duration = Duration::from_millis(100);
/// With no pulse or answer for this long, the pit is cut off.
const CUT_OFF_AFTER: Duration = Duration::from_secs(2);
/// A node that leaves a batch unanswered for this long is given up, though its pulses go on.
const BATCH_PATIENCE_MILLIS: u64 = 5_000;
const TURN_MESSAGES_MAX: usize = 1_024;
/// A session's first signal of the time counts the node's wait for a quorum as part of the round trip.
/// A hit waits for at most so many, a second's worth, to get a date that it can prove.
const SIGNALS_AWAITED: u8 = 6;

pub struct Engine<D> {
    pit: Pit,
    storage: Storage<D>,
    uplink: Option<Uplink>,
    /// The session has brought its floor. Until then the cluster may have been restored unnoticed.
    briefed: bool,
    /// Of the time, in this session.
    signals: u8,
    journey: Journey,
    /// The watermark that the node has asked for.
    wanted: Option<ClusterTime>,
    farewell: Farewell,
    node: Option<NodeId>,
    /// The last contact, or else the start.
    heard: Moment,
    /// When the latest message was sent.
    moment: Moment,
    swipes: Swipes,
    awaiting_commit: BTreeMap<Slot, Reply<()>>,
    turn: Turn,
    counters: Counters,
}

/// The answers that are held until the turn's write.
#[derive(Default)]
struct Turn {
    first_slot: Option<Slot>,
    /// With the refusal, if any: it too may rest on an event that is not synced yet.
    inputs: Vec<(Result<TableName, Refusal>, Reply<TableWithDues>)>,
    keyings: Vec<(TableName, Spot)>,
    tables: Vec<(TableName, Reply<TableWithDues>)>,
    pits: Vec<Reply<PitWithDues>>,
    signs: Vec<Reply<Sign>>,
}

impl<D: Disk> Engine<D> {
    pub fn new(mut pit: Pit, disk: D) -> Engine<D> {
        let moment = Moment::now();
        pit.check_clock(moment.wall);
        let counters = Counters::new();
        Engine {
            pit,
            storage: Storage::new(disk, counters.sync.clone()),
            counters,
            uplink: None,
            briefed: false,
            signals: 0,
            journey: Journey::default(),
            wanted: None,
            farewell: Farewell::default(),
            node: None,
            heard: moment,
            moment,
            swipes: Swipes::default(),
            awaiting_commit: BTreeMap::new(),
            turn: Turn::default(),
        }
    }

    /// Blocks until [`Message::Stop`], or until every handle is gone.
    pub fn run(mut self, mut inbox: Inbox) {
        let mut messages = Vec::new();
        while inbox.blocking_recv_many(&mut messages, TURN_MESSAGES_MAX) > 0 {
            for (moment, message) in messages.drain(..) {
                if matches!(message, Message::Stop) {
                    inbox.close();
                }
                self.take(moment, message);
            }
            self.finish_turn();
        }
    }

    fn now(&self) -> Timestamp {
        self.moment.counted_from(self.heard)
    }

    fn take(&mut self, moment: Moment, message: Message) {
        self.moment = moment;
        self.pit.set_uptime(moment.uptime);
        let silence = moment.steady.saturating_duration_since(self.heard.steady);
        if silence >= CUT_OFF_AFTER && !self.pit.is_cut_off() {
            tracing::warn!(waiting = self.pit.depth(), "cut off from the cluster");
            self.pit.cut_off();
        }
        match message {
            Message::Input { target, input, reply, committed } => {
                self.input(target, input, reply, committed);
            }
            Message::Note { table, change, reply } => match change(&mut self.pit, &table) {
                Ok(()) => self.turn.tables.push((table, reply)),
                Err(refusal) => answer(reply, Err(refusal)),
            },
            Message::Swipe { target, swipe, reply } => {
                self.swipes.add(&self.pit, target, swipe, reply);
            }
            Message::Table { table, reply } => self.turn.tables.push((table, reply)),
            Message::Pit { reply } => self.turn.pits.push(reply),
            Message::Sign { reply } => self.turn.signs.push(reply),
            Message::Level { reply } => answer(reply, Ok(self.pit.level())),
            Message::Vitals { reply } => {
                let vitals = Vitals::of(&self.pit, self.now(), silence, &self.counters);
                answer(reply, Ok(Vitals { failure: self.storage.failure().cloned(), ..vitals }));
            }
            Message::Greeting { instance, reply } => {
                answer(reply, Ok(words::greeting(&self.pit, instance)))
            }
            Message::Connected(uplink) => self.connect(Some(uplink)),
            Message::Disconnected | Message::Stop => self.connect(None),
            Message::Received { update, node } => self.receive(*update, node),
            Message::SignOff { reply } => self.farewell = Farewell::Draining(reply),
            Message::Damaged(error) => self.storage.condemn(error, moment.steady),
            Message::Tick => self.tick(),
        }
    }

    fn input(
        &mut self,
        Target { table, round }: Target,
        input: Input,
        reply: Reply<TableWithDues>,
        committed: Option<Reply<()>>,
    ) {
        // Its sender has given up, as behind a hung disk, and the table has moved on without it.
        if reply.is_closed() {
            return;
        }
        let withdrawn = if let Input::Withdraw(spot) = input { Some(spot) } else { None };
        let keyed = if let Input::Hit { spot, .. } = input { Some(spot) } else { None };
        let now = self.now();
        let taken =
            self.storage.require_sound().and_then(|()| self.pit.input(&table, input, round, now));
        if let Ok(slot) = taken {
            self.turn.first_slot.get_or_insert(slot);
            self.awaiting_commit.extend(committed.map(|reply| (slot, reply)));
            self.turn.keyings.extend(keyed.map(|spot| (table.clone(), spot)));
            if let Some(spot) = withdrawn {
                self.swipes.cancel(&table, spot);
            }
        }
        self.turn.inputs.push((taken.map(|_| table), reply));
    }

    fn connect(&mut self, uplink: Option<Uplink>) {
        (self.uplink, self.node, self.briefed) = (uplink, None, false);
        (self.journey, self.wanted, self.signals) = (Journey::NotAwaited, None, 0);
        self.farewell.session_ended();
        self.pit.resend();
    }

    fn receive(&mut self, (update, addenda): (Update, Addenda), node: Option<NodeId>) {
        let now = self.now();
        if update.proves_quorum() {
            self.heard = self.moment;
            if self.pit.is_cut_off() {
                tracing::info!(waiting = self.pit.depth(), "in contact with the cluster");
            }
        }
        self.node = node.or(self.node);
        self.signals = self.signals.saturating_add(addenda.time.is_some().into());
        self.wanted = addenda.time.map_or(self.wanted, |signal| signal.wanted);
        if let Some(floor) = &update.floor {
            if !std::mem::replace(&mut self.briefed, true) {
                self.counters.sessions.inc();
            }
            if self.pit.epoch().is_some_and(|epoch| epoch != floor.epoch) {
                tracing::warn!(epoch = %floor.epoch, "the cluster was restored; sending what it lacks");
            }
        }
        if let Some(briefing) = &addenda.briefing {
            // A controller that is fenced off gets no floor, and still delivers its events.
            self.briefed = true;
            // Its pit may be back by the word of the holder, who knows less.
            let fenced = addenda.tenure.unwrap_or(self.pit.tenure()) == Tenure::Fenced;
            let awaited = briefing.awaited || (fenced && briefing.on_hold);
            self.journey = if awaited { Journey::Replaying } else { Journey::NotAwaited };
        }
        if addenda.tenure == Some(Tenure::Fenced) && self.pit.tenure() != Tenure::Fenced {
            tracing::error!(
                waiting = self.pit.depth(),
                "another controller has this pit; fenced off"
            );
        }
        update.tables.iter().for_each(|view| trail::heard(&self.pit, view));
        for Answered { slot, id, position, refusal } in self.pit.receive_all(update, addenda, now) {
            if let Some(refusal) = &refusal {
                tracing::warn!(table = %id.table, %position, %refusal, "the cluster refused an event");
            }
            if let Some(reply) = self.awaiting_commit.remove(&slot) {
                answer(reply, refusal.map_or(Ok(()), Err));
            }
        }
    }

    fn tick(&mut self) {
        self.storage.look(self.moment.steady);
        self.awaiting_commit.retain(|_, reply| !reply.is_closed());
        let overdue = |sent: Timestamp| self.now().0.abs_diff(sent.0) >= BATCH_PATIENCE_MILLIS;
        if self.pit.awaiting_since().is_some_and(overdue) {
            self.connect(None);
        }
    }

    fn finish_turn(&mut self) {
        let Turn { first_slot, inputs, keyings, tables, pits, signs } =
            std::mem::take(&mut self.turn);
        self.farewell.advance(&mut self.pit);
        self.storage.store(&mut self.pit, self.moment.steady, |pit| {
            first_slot.into_iter().for_each(|first| pit.retract(first));
        });
        let stored = self.storage.require_sound();
        // Before anyone is refused: if the disk allows it, a failed write is undone for good.
        self.storage.mend(&self.pit, self.moment.steady);
        self.storage.read_back(&mut self.pit, self.moment.steady);

        let now = self.now();
        self.send(now);
        self.swipes.release(&self.pit);
        for (table, spot) in keyings.iter().filter(|_| stored.is_ok()) {
            trail::keyed(&self.pit, table, *spot);
        }
        for (taken, reply) in inputs {
            let taken = stored.clone().and(taken);
            match &taken {
                Ok(_) => self.counters.taken.inc(),
                Err(refusal) => self.counters.refused(refusal.code),
            }
            answer(reply, taken.and_then(|table| self.pit.state_with_dues(&table, now)));
        }
        for (table, reply) in tables {
            answer(reply, self.pit.state_with_dues(&table, now));
        }
        for reply in pits {
            answer(reply, Ok(self.state(now)));
        }
        for reply in signs {
            answer(reply, self.pit.sign(now));
        }
    }

    fn send(&mut self, now: Timestamp) {
        let dating = self.signals < SIGNALS_AWAITED && self.pit.wants_better_time();
        let may_send = self.briefed && !dating && self.storage.may_send();
        let Some(uplink) = self.uplink.as_ref().filter(|_| may_send) else { return };
        let watermark = self.pit.watermark();
        let watermark =
            watermark.filter(|it| self.wanted.take_if(|wanted| *wanted <= *it).is_some());
        let farewell = self.storage.failure().is_none().then(|| self.farewell.word()).flatten();
        let words = self.journey.advance(&self.pit).into_iter();
        for word in words.chain(watermark.map(|it| Word::Watermark(it.0))).chain(farewell) {
            uplink.words.send(word).ok();
        }
        loop {
            let deliveries = self.pit.next_batch(now);
            let batch = Batch { keyed: self.pit.dates(&deliveries), deliveries };
            // A session that has ended says so next, and its batches then go again.
            if batch.deliveries.is_empty() || uplink.batches.send(batch).is_err() {
                return;
            }
        }
    }

    fn state(&self, now: Timestamp) -> PitWithDues {
        let (state, node) = match self.pit.is_cut_off() {
            true => (ConnectionState::CutOff, None),
            false => (ConnectionState::Connected, self.node),
        };
        let pit = PitState {
            pit: self.pit.name().clone(),
            connection: Connection { state, node, offline_seconds: self.pit.offline_seconds(now) },
            epoch: self.pit.epoch(),
            outbox_depth: self.pit.depth(),
            outbox_failure: self.storage.failure().map(ToString::to_string),
            tables: self.pit.states_with_dues(now),
        };
        PitWithDues { pit, fenced: self.pit.tenure() == Tenure::Fenced }
    }
}
