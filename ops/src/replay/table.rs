//! One table of a replay: the agent's logic, and the line that each unanswered event came from.

use std::collections::BTreeMap;

use pitlink_ledger::{
    Answer, Command, EventId, Fault, Floor, Incarnation, Origin, PitFloor, Refusal, Spot,
    TableName, TableSpec, TableView, Verdict,
};
use pitlink_table_agent::pit::{Input, Pit, Slot, Swipe, Update};

use super::log::{Log, NOW, time};
use super::{RefusedLine, Undelivered};
use crate::script::Play;

pub(super) struct Table {
    spec: TableSpec,
    pit: Pit,
    lines: BTreeMap<Slot, usize>,
}

impl Table {
    /// A table that has the floor, and is linked.
    pub fn new(name: &TableName, log: &Log) -> Result<Table, Fault> {
        let (ledger, head) = (log.ledger(), log.ledger().head());
        let unknown = || Fault(format!("the script is for another floor, with a table {name}"));
        let spec = ledger.table(name).ok_or_else(unknown)?.spec.clone();
        let links = spec.sensors.iter().filter_map(|link| ledger.link(link));
        let floor = Floor {
            controls: Default::default(),
            profile: head.profile,
            max_wager: head.max_wager,
            links: links.map(|link| link.spec.clone()).collect(),
            tables: vec![spec.clone()],
        };
        let floor = Some(PitFloor { epoch: head.epoch, version: head.floor_version, floor });
        let mut pit = Pit::new(spec.pit.clone(), Incarnation(0));
        pit.receive(Update { floor, pulse: true, ..Update::default() }, NOW);
        Ok(Table { spec, pit, lines: BTreeMap::new() })
    }

    /// Returns the lines that are refused now: this one, or earlier ones that it delivers.
    pub fn play(
        &mut self,
        line: usize,
        play: &Play,
        log: &mut Log,
    ) -> Result<Vec<RefusedLine>, Fault> {
        if !self.pit.is_cut_off() || *play == Play::Heal {
            self.hear(Vec::new(), log);
        }
        let refusal = match play.clone() {
            Play::Start(spots) => self.input(line, Input::Start(Some(spots))),
            Play::Hit { spot, hand, cards } => self.input(line, Input::Hit { spot, hand, cards }),
            Play::Withdraw(spot) => self.input(line, Input::Withdraw(spot)),
            Play::End => self.input(line, Input::End),
            Play::Decide(spot, verdict) => self.decide(spot, verdict, log)?,
            Play::Cut => {
                self.cut(log);
                None
            }
            Play::Heal => None,
            Play::GiveUp => log.give_up(&self.spec.pit)?,
        };
        let mut refused = self.deliver(line, log)?;
        refused.extend(refusal.map(|refusal| RefusedLine::new(line, refusal)));
        // Nothing crashes here, so what a real agent would store is dropped.
        self.pit.take_changes();
        Ok(refused)
    }

    pub fn is_cut_off(&self) -> bool {
        self.pit.is_cut_off()
    }

    pub fn undelivered(&self) -> Option<Undelivered> {
        let lines: Vec<_> = self.lines.values().copied().collect();
        (!lines.is_empty()).then(|| Undelivered { table: self.spec.name.clone(), lines })
    }

    fn input(&mut self, line: usize, input: Input) -> Option<Refusal> {
        let taken = self.pit.input(&self.spec.name, input, None, NOW);
        taken.map(|slot| self.lines.insert(slot, line)).err()
    }

    fn decide(
        &self,
        spot: Spot,
        verdict: Verdict,
        log: &mut Log,
    ) -> Result<Option<Refusal>, Fault> {
        let name = &self.spec.name;
        match self.pit.operation(name, Swipe::Decide { spot, hit: None, verdict }, None) {
            Ok(Some(operation)) => log.request(Origin::Pit(self.spec.pit.clone()), operation),
            Ok(None) => Err(Fault(format!("table {name} is linked, yet has unanswered events"))),
            Err(refusal) => Ok(Some(refusal)),
        }
    }

    /// Sends all that waits, which is nothing while the table is cut off.
    fn deliver(&mut self, line: usize, log: &mut Log) -> Result<Vec<RefusedLine>, Fault> {
        let mut refused = Vec::new();
        loop {
            let deliveries = self.pit.next_batch(NOW);
            if deliveries.is_empty() {
                return Ok(refused);
            }
            let ids: Vec<_> = deliveries.iter().map(|sent| sent.event.id.clone()).collect();
            let keyed = ids.iter().cloned().zip(self.lines.values().copied().map(time)).collect();
            let events = Command::Events { pit: self.spec.pit.clone(), deliveries };
            let answers = log.commit(&events.timed(time(line), keyed))?;
            refused.extend(self.hear(ids.into_iter().zip(answers).collect(), log));
        }
    }

    /// What a table shows matters only to a hit keyed while it is cut off. So it learns its meters
    /// here, as they stand at the cut, and not after every wager on the floor.
    fn cut(&mut self, log: &Log) {
        if !self.pit.is_cut_off() {
            let links = self.spec.sensors.iter().filter_map(|link| log.ledger().link_view(link));
            self.pit.receive(Update { links: links.collect(), ..Update::default() }, NOW);
            self.pit.cut_off();
        }
    }

    /// Gives the table the ledger's answers and its round, which also ends an outage.
    fn hear(&mut self, answers: Vec<(EventId, Answer)>, log: &Log) -> Vec<RefusedLine> {
        // Hits and waits only feed the console, and cost time with the square of a long queue.
        let view = log.ledger().table(&self.spec.name).map(|table| TableView {
            table: table.spec.name.clone(),
            version: table.version,
            cursor: table.cursor,
            round: table.round.clone(),
            hits: Vec::new(),
            waits: Vec::new(),
        });
        let update =
            Update { tables: Vec::from_iter(view), answers, pulse: true, ..Update::default() };
        let answered = self.pit.receive(update, NOW).into_iter();
        let refused =
            answered.filter_map(|event| self.lines.remove(&event.slot).zip(event.refusal));
        refused.map(|(line, refusal)| RefusedLine::new(line, refusal)).collect()
    }
}
