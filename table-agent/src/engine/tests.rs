//! The engine turn by turn, on a real outbox whose writes can be made to fail.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use pitlink_ledger::{Briefing, Code, Epoch, Event, Incarnation, Level, OutboxId, Verdict};
use pitlink_miniature::pits::{Casino, parse};
use pitlink_proto::TimeSignal;
use tempfile::TempDir;
use tokio::sync::{mpsc, oneshot};
use tokio_util::sync::CancellationToken;

use super::*;
use crate::outbox::{Outbox, OutboxError, Trouble};
use crate::pit::{Changes, Memory, Retained, Swipe};

#[derive(Default)]
struct Gauges {
    failing: Cell<bool>,
    syncs: Cell<u32>,
}

/// Fails in the worst way: the bytes reach the disk, and the call reports an error.
struct Flaky(Outbox, Rc<Gauges>);

impl Flaky {
    fn check(&self) -> Result<(), OutboxError> {
        let error = OutboxError { dir: "outbox".into(), trouble: Trouble::Disk("full".into()) };
        if self.1.failing.get() { Err(error) } else { Ok(()) }
    }
}

impl Retained for Flaky {
    type Error = OutboxError;

    fn read(&self, table: &TableName, range: Range<u64>) -> Result<Vec<(u64, Event)>, OutboxError> {
        self.0.read(table, range)
    }
}

impl Disk for Flaky {
    fn write(&mut self, changes: &Changes, memories: &Memory) -> Result<(), OutboxError> {
        self.1.syncs.update(|syncs| syncs + u32::from(changes.needs_sync()));
        self.0.write_all(changes, memories).and(self.check())
    }

    fn rewrite(&mut self, snapshot: &Changes, memory: &Memory) -> Result<(), OutboxError> {
        self.check().and_then(|()| self.0.rewrite_all(snapshot, memory))
    }
}

struct Bench {
    engine: Engine<Flaky>,
    gauges: Rc<Gauges>,
    sent: mpsc::UnboundedReceiver<Batch>,
    casino: Casino,
    moment: Moment,
    dir: TempDir,
}

impl Bench {
    fn new() -> Bench {
        Bench::of(Pit::new(parse("north"), Incarnation(1)))
    }

    fn of(pit: Pit) -> Bench {
        let (dir, gauges) = (tempfile::tempdir().unwrap(), Rc::<Gauges>::default());
        let (outbox, _) = Outbox::open(dir.path(), &parse("casino"), &parse("north")).unwrap();
        let engine = Engine::new(pit, Flaky(outbox, gauges.clone()));
        let (batches, sent) = mpsc::unbounded_channel();
        let (casino, moment) = (Casino::open(), Moment::now());
        let mut bench = Bench { engine, gauges, sent, casino, moment, dir };
        let uplink = Uplink {
            batches,
            words: mpsc::unbounded_channel().0,
            _session: CancellationToken::new().drop_guard(),
        };
        bench.engine.take(moment, Message::Connected(uplink));
        bench.exchange();
        bench
    }

    /// Answers what has been sent, in a turn of its own.
    fn exchange(&mut self) {
        let pit = parse("north");
        let answers =
            self.casino.deliver(&pit, self.sent.try_recv().map_or(Vec::new(), |it| it.deliveries));
        let update = Box::new((
            Update { answers, ..Update::of(&self.casino.ledger, &pit) },
            Addenda::default(),
        ));
        self.engine.take(self.moment, Message::Received { update, node: None });
        self.engine.finish_turn();
    }

    /// Tells the time of a first-keyed floor, in answer to a word that took so long to be heard.
    fn signal(&mut self, delay: Duration) {
        let now = ClusterTime(0).next_era().after(Duration::from_secs(60));
        let uptime = self.moment.uptime.elapsed - delay;
        let addenda = Addenda {
            briefing: Some(Briefing { level: Level::ONE, first_keyed: true, ..Default::default() }),
            tenure: Some(Tenure::Holding),
            time: Some(TimeSignal { now, uptime, arrived: now, wanted: None }),
            ..Default::default()
        };
        let update = Box::new((Update::of(&self.casino.ledger, &parse("north")), addenda));
        self.engine.take(self.moment, Message::Received { update, node: None });
        self.engine.finish_turn();
    }

    fn ask<T>(&mut self, message: impl FnOnce(Reply<T>) -> Message) -> Asked<T> {
        let (reply, answer) = oneshot::channel();
        self.engine.take(self.moment, message(reply));
        answer
    }

    fn input(&mut self, table: &str, input: Input) -> Asked<TableWithDues> {
        let target = Target { table: parse(table), round: None };
        self.ask(|reply| Message::Input { target, input, reply, committed: None })
    }

    fn let_a_second_pass(&mut self) {
        self.moment.steady += Duration::from_secs(1);
        self.exchange();
    }
}

type Asked<T> = oneshot::Receiver<Result<T, Refusal>>;

fn code<T>(mut asked: Asked<T>) -> Option<Code> {
    asked.try_recv().expect("it is answered").err().map(|refusal| refusal.code)
}

fn start() -> Input {
    Input::Start(Some(vec![parse("1")]))
}

#[test]
fn after_a_slow_greeting_a_hit_waits_for_a_date_that_it_can_prove_but_not_for_ever() {
    let (slow, quick) = (Duration::from_secs(2), Duration::from_millis(5));
    for (delays, dated) in [(&[slow, quick][..], 1), (&[slow; 5], 0)] {
        let pit = Pit::new(parse("north"), Incarnation(1));
        let mut bench = Bench::of(pit.with_memory(Memory::default(), OutboxId(1)));
        bench.input("N1", start());
        bench.engine.finish_turn();
        bench.exchange();
        bench.signal(slow);
        let (spot, hand) = (parse("1"), parse("three-sevens-suited"));
        bench.input("N1", Input::Hit { spot, hand, cards: Vec::new() });
        bench.engine.finish_turn();
        for delay in delays {
            assert!(bench.sent.is_empty());
            bench.signal(*delay);
        }
        assert_eq!(bench.sent.try_recv().unwrap().keyed.len(), dated);
    }
}

#[test]
fn a_turn_shares_one_sync_and_lets_nothing_out_before_it() {
    let mut bench = Bench::new();
    let mut asked = [bench.input("N1", start()), bench.input("N2", start())];
    assert!(asked[0].try_recv().is_err() && bench.sent.is_empty());
    bench.engine.finish_turn();
    assert_eq!((asked.map(code), bench.sent.len()), ([None, None], 1));
    bench.exchange();
    assert_eq!((bench.gauges.syncs.get(), bench.casino.wagers()), (1, 2));
}

#[test]
fn a_failed_write_refuses_the_round_for_good_and_the_agent_recovers_with_its_disk() {
    let mut bench = Bench::new();
    let synced = bench.input("N1", start());
    bench.engine.finish_turn();
    assert_eq!(code(synced), None);

    bench.gauges.failing.set(true);
    let refused = [bench.input("N2", start()), bench.input("N2", start())];
    let mut read = bench.ask(|reply| Message::Pit { reply });
    bench.engine.finish_turn();
    assert_eq!(refused.map(code), [Some(Code::OutboxFailed); 2]);
    let state = read.try_recv().unwrap().unwrap().pit;
    assert_eq!(
        (&state.tables[1].table.round, &state.tables[1].table.lit),
        (&None, &vec![parse("1")])
    );
    assert!(state.outbox_failure.is_some());

    let still = bench.input("N1", Input::End);
    bench.let_a_second_pass();
    assert_eq!((code(still), bench.casino.wagers()), (Some(Code::OutboxFailed), 1));
    assert!(bench.sent.is_empty());

    bench.gauges.failing.set(false);
    bench.let_a_second_pass();
    let taken = bench.input("N1", Input::End);
    bench.engine.finish_turn();
    assert_eq!(code(taken), None);
    drop(bench.engine);
    let (_, stored) = Outbox::open(bench.dir.path(), &parse("casino"), &parse("north")).unwrap();
    let tables: Vec<_> = stored.events.values().map(|event| event.id.table.as_str()).collect();
    assert_eq!(tables, ["N1"]);
}

#[test]
fn a_new_identity_is_not_sent_until_it_is_on_the_disk() {
    let mut bench = Bench::new();
    let backup = bench.casino.clone();
    let _asked = bench.input("N2", start());
    bench.engine.finish_turn();
    bench.exchange();
    let _asked = bench.input("N2", Input::End);
    bench.engine.finish_turn();

    bench.casino = backup;
    bench.gauges.failing.set(true);
    bench.exchange();
    assert!(bench.sent.is_empty());
    bench.gauges.failing.set(false);
    bench.let_a_second_pass();
    assert_eq!(bench.sent.try_recv().unwrap().deliveries[0].event.id.sequence.0, 1);
}

#[test]
fn what_is_answered_while_the_disk_fails_is_still_resent_after_a_restore() {
    let mut bench = Bench::new();
    let backup = bench.casino.clone();
    for (table, failing) in [("N1", false), ("N2", true)] {
        let _asked = bench.input(table, start());
        bench.engine.finish_turn();
        bench.gauges.failing.set(failing);
        bench.engine.take(
            bench.moment,
            Message::Received {
                update: Box::new((
                    Update::of(&bench.casino.ledger, &parse("north")),
                    Addenda::default(),
                )),
                node: None,
            },
        );
        bench.engine.finish_turn();
        bench.exchange();
    }
    bench.gauges.failing.set(false);
    bench.let_a_second_pass();

    bench.casino = backup.restored(Epoch(7));
    bench.exchange();
    bench.exchange();
    assert_eq!((bench.casino.wagers(), bench.engine.pit.depth()), (2, 0));
}

#[test]
fn nothing_is_sent_to_a_node_before_its_floor_has_shown_the_epoch() {
    let mut bench = Bench::new();
    let (batches, sent) = mpsc::unbounded_channel();
    let uplink = Uplink {
        batches,
        words: mpsc::unbounded_channel().0,
        _session: CancellationToken::new().drop_guard(),
    };
    bench.sent = sent;
    bench.engine.take(bench.moment, Message::Connected(uplink));
    let _asked = bench.input("N1", start());
    bench.engine.finish_turn();
    assert!(bench.sent.is_empty());
    bench.exchange();
    assert_eq!(bench.sent.len(), 1);
}

#[test]
fn a_waiting_swipe_does_not_pass_to_a_hit_keyed_in_the_place_of_its_own() {
    let mut bench = Bench::new();
    let spot = parse("1");
    let hit = |hand| Input::Hit { spot, hand: parse(hand), cards: vec![] };
    let _asked = [bench.input("N2", start()), bench.input("N2", hit("three-sevens-same-color"))];
    let target = Target { table: parse("N2"), round: None };
    let swipe = Swipe::Decide { spot, hit: None, verdict: Verdict::Confirm };
    let waiting = bench.ask(|reply| Message::Swipe { target, swipe, reply });
    let _asked =
        [bench.input("N2", Input::Withdraw(spot)), bench.input("N2", hit("three-sevens-suited"))];
    bench.engine.finish_turn();
    bench.exchange();
    assert_eq!(code(waiting), Some(Code::NoHit));
}
