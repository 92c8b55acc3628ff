//! Arbitrary commands: most plausible enough to be taken, some wrong, some absurd.

use std::time::Duration;

use pitlink_ledger::limits::{AMOUNT_MAX, WAGER_MAX};
use pitlink_ledger::{
    Action, Adjustment, AdjustmentKind, Balance, ClusterTime, Controller, Epoch, FixedPays, Floor,
    FloorVersion, Handover, Hit, HitId, Incarnation, Instance, Keying, Level, Lost, MeterPath,
    Miskeying, Operation, Order, Origin, OutboxId, Payment, Position, Rank, Recall, Recollection,
    Request, Revocation, Roll, RoundNumber, Sequence, Takeover, Testimony, Timestamp, Topic,
    Verdict,
};
use pitlink_rules::{BaseGame, Hand, Money};
use proptest::prelude::*;

use crate::ledger::floors::{add_levels, house, levels, link, meter, table};
use crate::ledger::{
    Casino, EXECUTIVE, FIXED, FULL, SOUTH_SUPERVISOR, TENTH, Times, money, parse, path, second,
};

const TABLES: [&str; 4] = ["N1", "N2", "S1", "S2"];
const LINKS: [&str; 6] = ["blazing", "levels", "small", "empty", "prize", "other-prize"];

/// The choices that make one command, so that a failing log shrinks command by command.
#[derive(Clone, Debug)]
pub struct Choices(u128);

pub fn any_log() -> impl Strategy<Value = Vec<Choices>> {
    prop::collection::vec(any::<u128>().prop_map(Choices), 1..200)
}

/// Plays the log, and calls `check` after each command.
pub fn play(log: &[Choices], check: impl FnMut(&mut Casino)) -> Casino {
    play_from(Level::NEWEST, log, check)
}

pub fn play_from(level: Level, log: &[Choices], mut check: impl FnMut(&mut Casino)) -> Casino {
    let mut casino = Casino::at(level, |floor| {
        add_levels(floor);
        let (mut small, mut empty) = (link("small"), link("empty"));
        small.fixed_pays = FixedPays::Meter;
        small.meters[0] = meter("main", "20", "20", "70%", "10%");
        small.meters[0].cap = Some(money("30"));
        empty.meters[0] = meter("main", "0", "0", "0%", "0%");
        floor.links.extend([small, empty, house("prize", "1000"), house("other-prize", "5")]);
        floor.tables[1].sensors.insert(0, parse("small"));
        floor.tables.push(table("S2", &["prize"]));
    });
    let first_floor = casino.floor.clone();
    for mut choices in log.iter().cloned() {
        if casino.replica.ledger.level() > Level::ZERO && log.len() % 2 == 1 {
            choices.keep_time(&mut casino);
        }
        match choices.below(27) {
            0..=10 => choices.event(&mut casino, &first_floor),
            11..=18 => choices.request(&mut casino),
            19 => choices.guard(&mut casino),
            20 => choices.recover(&mut casino),
            21..=23 => choices.settle(&mut casino),
            24 | 25 => choices.testify(&mut casino),
            _ => drop(casino.change_floor(|floor| choices.edit(floor))),
        }
        check(&mut casino);
    }
    casino
}

impl Choices {
    fn below(&mut self, count: usize) -> usize {
        let choice = self.0 % count as u128;
        self.0 /= count as u128;
        usize::try_from(choice).unwrap()
    }

    fn of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn amount(&mut self) -> Money {
        match self.below(6) {
            0 => Money::from_micros(self.of(&[i64::MIN, i64::MAX, 1, -1, AMOUNT_MAX.micros()])),
            _ => money(self.of(&["0", "0", "0", "0.04", "0.04", "1", "25", "-0.04", "2000"])),
        }
    }

    fn spot(&mut self) -> &'static str {
        self.of(&["1", "1", "2", "2", "3", "1/2", "2/2"])
    }

    fn hand(&mut self) -> Hand {
        self.of(&[FULL, FULL, TENTH, TENTH, FIXED, FIXED, Hand::ThreeSevensDiamonds])
    }

    fn meter(&mut self) -> MeterPath {
        path(self.of(&["blazing", "small", "empty", "levels/major", "levels/minor", "prize", "no"]))
    }

    fn event(&mut self, casino: &mut Casino, first_floor: &Floor) {
        let name = self.of(&TABLES);
        let round = casino.replica.ledger.table(&parse(name)).unwrap().round.clone();
        let open = round.filter(|round| round.is_open());
        let action = match self.below(if open.is_some() { 12 } else { 1 }) {
            0 if open.is_some() || self.below(8) > 0 => {
                let on_floor = casino.floor.tables.iter().any(|t| t.name.as_str() == name);
                let known = casino.floor.clone();
                if !on_floor || self.below(5) == 0 {
                    casino.floor = first_floor.clone();
                }
                let mut start = casino.wagers(name, self.of(&["1 2 3 1/2 2/2", "1 2 9", "1 1/2"]));
                casino.floor = known;
                match self.below(20) {
                    0 => start.stakes[0].terms.wager = self.amount(),
                    1 => start.base_game = self.of(BaseGame::ALL),
                    2 => start.seen = Position(self.of(&[0, u64::MAX])),
                    3 => start.stakes.reverse(),
                    _ => {}
                }
                Action::Start(start)
            }
            0..=7 => {
                let amount = [money("60000"), self.amount()][self.below(2)];
                let shown = Some(Balance { amount, reserve: self.amount() });
                Action::Hit(Keying { shown, ..Casino::keying(self.spot(), self.hand()) })
            }
            8 | 9 => {
                let keyed = open.and_then(|round| round.marks.last().map(|mark| mark.spot));
                Action::Withdraw(keyed.unwrap_or(parse(self.spot())))
            }
            _ => Action::End,
        };
        let mut event = casino.event(name, action);
        let offline = self.of(&[None, Some(Duration::MAX)]);
        let mut pit = crate::ledger::floors::site_of(name);
        match self.below(40) {
            0 => event.round.number = RoundNumber(self.of(&[0, 1, u64::MAX])),
            1 => event.action = Action::Unreadable("unknown action".into()),
            2 => pit = "east",
            3 | 4 => {
                let mut stray = event.clone();
                stray.id.table = parse(self.of(&[name, name, "N9"]));
                stray.id.incarnation = Incarnation(self.of(&[2, u64::MAX]));
                stray.id.sequence = Sequence(self.of(&[0, 1, 1, 2, u64::MAX]));
                casino.deliver_from(pit, &stray, offline);
            }
            5 | 6 => return drop(casino.resend(&event)),
            7 if casino.replica.ledger.level() > Level::ZERO => {
                return drop(casino.deliver_stray(pit, &event));
            }
            _ => {}
        }
        casino.deliver_from(pit, &event, offline);
    }

    fn request(&mut self, casino: &mut Casino) {
        let ledger = &casino.replica.ledger;
        let hit = HitId(casino.last_hit().0.wrapping_sub(self.below(8) as u64));
        let unsettled: Vec<_> = ledger.unsettled_hits().map(|hit| hit.id).chain([hit]).collect();
        let table = parse(self.of(&TABLES));
        let latest = ledger.table(&table).unwrap().round_number();
        let round = RoundNumber(latest.0.wrapping_sub(self.below(3) as u64));
        let (amount, reserve, meter) = (self.amount(), self.amount(), self.meter());
        let operation = match self.below(24) {
            0..=6 => Operation::Decide { hit: self.of(&unsettled), verdict: Verdict::Confirm },
            7 => Operation::Decide { hit: self.of(&unsettled), verdict: Verdict::Reject },
            8 | 9 => Operation::Void { table, round },
            10 | 11 => Operation::BackOut { hit },
            12 | 13 => {
                let (spot, hand) = (parse(self.spot()), self.hand());
                Operation::MissedHit { table, round, spot, hand, cards: Vec::new() }
            }
            14 | 22 => {
                let short = |hit: &&Hit| hit.award().is_some_and(|a| a.shortfall > a.topped_up);
                let hit = casino.replica.history.hits().rfind(short).map_or(hit, |hit| hit.id);
                Operation::TopUp { hit, amount: self.of(&[None, Some(amount)]) }
            }
            15 | 16 => {
                let kind = self.of(AdjustmentKind::ALL);
                Operation::Adjust(Adjustment { meter, kind, amount, reserve })
            }
            17 | 18 => Operation::Transfer { from: meter, to: self.meter(), amount, reserve },
            19 | 20 => {
                let successor = (self.below(4) > 0).then(|| parse(self.of(&LINKS)));
                Operation::CloseLink { link: parse(self.of(&LINKS)), successor }
            }
            21 => Operation::ReleaseSuspense { to: self.of(&[None, Some(meter)]), amount },
            _ if self.below(2) == 0 => Operation::RevokeStaff { name: parse(SOUTH_SUPERVISOR) },
            _ => return drop(casino.hire("relief", Rank::Supervisor, &["north"])),
        };
        let mut request = casino.request(EXECUTIVE, operation.clone());
        if self.below(20) == 0 {
            // At a terminal of its own, which the card locks once it is revoked.
            let origin = Origin::Operator(parse("south"));
            request = Request { origin, ..casino.request(SOUTH_SUPERVISOR, operation) };
        }
        casino.submit(request);
    }

    fn settle(&mut self, casino: &mut Casino) {
        let ledger = &casino.replica.ledger;
        let any = HitId(casino.last_hit().0.wrapping_sub(self.below(4) as u64));
        let unsettled: Vec<_> = ledger.unsettled_hits().map(|hit| hit.id).chain([any]).collect();
        let open: Vec<_> = ledger.open_dues().map(|(hit, _)| hit.id).chain([any]).collect();
        let operation = match self.below(8) {
            0..=3 => {
                let (amount, withheld) = (self.amount(), self.amount());
                let handover = Handover { withheld, ..Casino::at_cage() };
                let amount = self.of(&[None, None, Some(amount)]);
                Operation::Pay { hit: self.of(&open), amount, handover }
            }
            4 => Operation::TakeBack { hit: self.of(&open) },
            5 => Operation::Cancel { hit: self.of(&unsettled) },
            _ => {
                let (spot, hand) = (parse(self.spot()), self.hand());
                Operation::Amend { hit: self.of(&unsettled), spot, hand, cards: Vec::new() }
            }
        };
        casino.ask(operation);
    }

    /// What pits say of a lost history, and what executives make of it.
    fn testify(&mut self, casino: &mut Casino) {
        let name = self.of(&["north", "south", "east"]);
        let (pit, epoch) = (parse(name), casino.replica.ledger.head().epoch);
        let hit = casino.replica.history.hits().nth_back(self.below(3)).cloned();
        match (self.below(10), hit) {
            (0..=2, Some(hit)) => {
                let (other, by) = (self.amount(), parse(EXECUTIVE));
                let amount = self.of(&[hit.award().map_or(money("25"), |it| it.amount), other]);
                let (at, handover) = (Timestamp(self.below(2) as u64), Casino::at_cage());
                let payment = Payment { amount, by, at, handover, recalled: false };
                let awards = vec![Recollection {
                    payments: vec![payment; self.below(3)],
                    backed_out: self.below(4) == 0,
                    from_tray: hit.share().is_none(),
                    link: self.of(&[None, Some(hit.link.clone()), Some(parse("small"))]),
                    award: hit.recalled_at(amount),
                    keyed_at: self.of(&[None, Some(hit.keyed_at)]),
                    shortfall: self.of(&[money("0"), other]),
                    topped_up: self.of(&[money("0"), money("1"), other]),
                    miskeyed: self
                        .of(&[None, Some(Miskeying { spot: parse("1"), hand: hit.hand })]),
                }];
                casino.relay(Operation::Recollect { pit, table: hit.table, awards })
            }
            (3, _) => casino.relay(Operation::Witness(Testimony {
                pit,
                epoch: self.of(&[epoch, Epoch(1)]),
                position: Position(self.of(&[1, u64::MAX])),
                floor: FloorVersion(self.of(&[0, 0, u64::MAX])),
                roll: Roll::default(),
                next_epoch: Epoch(epoch.0.wrapping_add(1)),
                outbox: OutboxId(1),
            })),
            (4, _) => casino.ask(Operation::WriteOff(pit)),
            (5 | 6, _) => casino.ask(Operation::Overrule(pit)),
            (7, _) => casino.ask(Operation::Reopen),
            _ => casino.come_home(name),
        };
    }

    /// Before each command, in half of the logs: the clock moves, and now and then a pit's standing.
    fn keep_time(&mut self, casino: &mut Casino) {
        let Some(Times { now, .. }) = casino.times else {
            casino.times = Some(Times { now: second(1_000), keyed: None });
            return drop(casino.make_first_keyed(&["blazing", "small"], Duration::from_secs(20)));
        };
        let now =
            if self.below(100) == 0 { now.next_era() } else { now.after(Duration::from_secs(1)) };
        let earlier = ClusterTime(now.0 - self.of(&[0, 0, 2_000, 10_000, 500_000]));
        let keyed = self.of(&[Some(earlier), Some(earlier), None, Some(ClusterTime(u64::MAX))]);
        casino.times = Some(Times { now, keyed });
        let name = self.of(&["north", "south"]);
        let holder = casino.replica.ledger.supplement().controllers.get(name).map(|it| it.instance);
        let (pit, instance) = (parse(name), Instance(self.of(&[1, 2])));
        match self.below(64) {
            0..12 => casino.relay(Operation::Hear { watermarks: [(pit, earlier)].into() }),
            12..16 => {
                casino.relay(Operation::Lapse { link: parse("blazing"), pits: vec![pit], now })
            }
            16 => casino.ask(Operation::GiveUp(pit)),
            17 => casino.relay(Operation::SignOff { pit, instance }),
            18 | 19 => {
                let controller = Controller { instance, outbox: OutboxId(1) };
                casino.relay(Operation::TakeOver(Takeover { pit, controller, over: holder }))
            }
            20 => casino.make_first_keyed(
                &["blazing", "levels", "prize"][self.below(2)..2 + self.below(2)],
                Duration::ZERO,
            ),
            _ => return,
        };
    }

    fn guard(&mut self, casino: &mut Casino) {
        let serial = parse(self.of(&["1a", "2b", "3c"]));
        let expires_at = self.of(&[None, Some(0), Some(u64::MAX)]).map(Timestamp);
        let decide = Operation::Decide { hit: casino.last_hit(), verdict: Verdict::Confirm };
        match self.below(5) {
            0 => {
                drop(casino.order(Operation::RevokeCertificate(Revocation { serial, expires_at })))
            }
            1 => drop(casino.order(Operation::Note(self.of(Topic::ALL)))),
            2 => drop(casino.swipe("north", EXECUTIVE, decide)),
            _ => {
                for _ in 0..=self.below(3) {
                    casino.swipe("north", "stranger", decide.clone());
                }
            }
        }
    }

    fn recover(&mut self, casino: &mut Casino) {
        let hit = casino.replica.history.hits().nth_back(self.below(3)).cloned();
        let far = RoundNumber(self.of(&[0, 1, u64::MAX]));
        match (self.below(8), hit) {
            (0..=3, Some(hit)) => {
                let paid = hit.award().map(|award| award.amount).filter(|_| self.below(2) == 0);
                let (round, amount) = (self.of(&[hit.round, hit.round, far]), self.amount());
                let recall = Recall {
                    round,
                    spot: hit.spot,
                    hand: hit.hand,
                    amount: paid.unwrap_or(amount),
                };
                casino.act(hit.table.as_str(), Action::Recall(recall))
            }
            (4, _) => casino.act("N1", Action::Lost(Lost { first: far, last: RoundNumber(2) })),
            (5, _) => casino.order(Operation::Restore(Epoch(9))),
            (6, _) => casino.ask(Operation::Reopen),
            _ => casino.restore(self.of(&[0, 1, 2, u64::MAX])),
        };
    }

    fn edit(&mut self, floor: &mut Floor) {
        let index = self.below(floor.links.len());
        let (spec, name) = (&mut floor.links[index], self.of(&TABLES));
        match self.below(14) {
            12 => floor.controls.day_start_hour = self.of(&[6, 24, u32::MAX]),
            13 => floor.controls.camera_over = self.amount(),
            0 => spec.meters[0].cap = Some(self.amount()),
            1 => spec.meters[0].seed = self.amount(),
            2 => spec.order = self.of(Order::ALL),
            3 => spec.fixed_pays = self.of(FixedPays::ALL),
            4 => spec.wager = Some(self.amount()).filter(|_| index > 3).unwrap_or(WAGER_MAX),
            5 => (spec.paytable, spec.meters) = (levels().paytable, levels().meters),
            6 if index > 0 => drop(floor.links.remove(index)),
            7 => floor.tables.retain(|table| table.name.as_str() != name),
            8 => {
                let (from, to) = (spec.name.clone(), parse(self.of(&LINKS)));
                let sensors = floor.tables.iter_mut().flat_map(|table| &mut table.sensors);
                sensors.filter(|link| **link == from).for_each(|link| link.clone_from(&to));
            }
            _ => {
                floor.tables.retain(|table| table.name.as_str() != name);
                floor.tables.push(table(name, &[self.of(&LINKS)]));
            }
        }
    }
}
