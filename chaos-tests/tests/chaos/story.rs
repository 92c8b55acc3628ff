//! Two short, sound histories. Their amounts were worked out from the rules, not by any program.

use pitlink_chaos_tests::history::*;

pub const METER: &str = "link/main";
pub const CENT: Micros = 10_000;
const STEP: Moment = 10;

pub fn round(table: &str, number: u64) -> Round {
    Round { table: table.to_owned(), number }
}

pub fn seat(seat: u32) -> Spot {
    Spot { seat, sensor: 1 }
}

pub fn key(round: Round, at: u32, hand: &str) -> Act {
    Act::Key { round, spot: seat(at), hand: hand.to_owned() }
}

/// Seat 2 at table N is keyed first, then seat 3 at table S, then seat 6 at N. They are hits 1, 2
/// and 3, and are paid in the order 3, 1, 2.
pub fn story() -> History {
    let mut story = Story::open();
    for number in 1..=20 {
        story.start(round("N", number), &[1, 2, 3, 4, 5]);
        story.act(Act::End { round: round("N", number) });
    }
    let (north, south) = (round("N", 21), round("S", 1));
    let fault_began = story.now;
    story.start(north.clone(), &[2, 6]);
    story.start(south.clone(), &[3]);
    story.look();
    story.act(key(north.clone(), 2, "tenth"));
    story.act(key(south.clone(), 3, "tenth"));
    story.act(key(north.clone(), 6, "whole"));
    story.act(Act::Confirm { hit: 2 });
    story.act(Act::End { round: south });
    // These wagers come during the verification, and belong to the next winner.
    story.start(round("S", 2), &[1, 2]);
    story.act(Act::End { round: round("S", 2) });
    story.act(Act::Confirm { hit: 1 });
    story.act(Act::Confirm { hit: 3 });
    // 103 wagers have added $20.60 to the meter and $4.12 to its reserve.
    story.award(("N", 3), 5_002_060, 200_000, 412);
    story.award(("N", 1), 20_041, 0, 0);
    story.award(("S", 2), 18_037, 0, 0);
    story.look();
    story.act(Act::End { round: north });
    story.act(Act::BackOut { hit: 1 });
    story.post(Books { amount: 20_041 * CENT, awards: -20_041 * CENT, ..Books::default() });
    story.close(fault_began, [22, 3])
}

/// Hit 1 is amended into hit 2, which is paid as the meter stood at its place. Hit 3 was missed.
pub fn corrections() -> History {
    let mut story = Story::open();
    for number in 1..=20 {
        story.start(round("N", number), &[1, 2, 3, 4, 5]);
        story.act(Act::End { round: round("N", number) });
    }
    let (north, south, fault_began) = (round("N", 21), round("S", 1), story.now);
    story.start(north.clone(), &[1, 2, 3]);
    story.act(key(north.clone(), 1, "tenth"));
    story.start(south.clone(), &[1, 2]);
    story.act(Act::Void { round: south });
    let [amount, reserve, contributions, wagered] = [-40, -8, -48, -200].map(|it| it * CENT);
    story.post(Books { amount, reserve, contributions, wagers: -2, wagered, ..Books::default() });
    story.refuse(adjust(-10_000), "meter-busy");
    story.act(adjust(10_000));
    story.post(Books { amount: 10_000 * CENT, other: 10_000 * CENT, ..Books::default() });
    story.act(Act::Amend { hit: 1, spot: seat(3), hand: "whole".to_owned() });
    let mut tariff = story.history.terms.tariff();
    tariff.meters.get_mut(METER).unwrap().seed = 100_000 * CENT;
    story.act(Act::Revise { over: 1, tariff });
    story.act(Act::Confirm { hit: 2 });
    // The adjustment and the lower seed both came behind it.
    story.award(("N", 2), 5_002_060, 200_000, 412);
    story.act(Act::Pay { hit: 2 });
    story.refuse(Act::Pay { hit: 2 }, "already-paid");
    story.refuse(Act::Void { round: north.clone() }, "round-has-award");
    story.act(Act::End { round: north.clone() });
    story.act(Act::Missed { round: north, spot: seat(2), hand: "whole".to_owned() });
    story.award(("N", 3), 210_412, 100_000, 0);
    story.act(Act::BackOut { hit: 2 });
    let [amount, reserve, seeds, awards] =
        [4_801_648, 412, -200_000, -5_002_060].map(|it| it * CENT);
    story.post(Books { amount, reserve, seeds, awards, ..Books::default() });
    story.act(Act::TakeBack { hit: 2 });
    story.close(fault_began, [22, 2])
}

pub fn adjust(cents: i64) -> Act {
    Act::Adjust { meter: METER.to_owned(), sums: Sums { amount: cents * CENT, reserve: 0 } }
}

struct Story {
    history: History,
    books: Books,
    now: Moment,
}

impl Story {
    fn open() -> Story {
        let share = |percent| Share { meter: METER.to_owned(), percent };
        let link = LinkTerms {
            paytable: String::new(),
            wager: 100 * CENT,
            order: Order::RightToLeft,
            house: false,
            hold_seconds: None,
            shares: [("whole".to_owned(), share(100)), ("tenth".to_owned(), share(10))].into(),
        };
        let opening = 5_000_000 * CENT;
        let meter = MeterTerms {
            link: "link".to_owned(),
            opening,
            seed: 200_000 * CENT,
            cap: None,
            contribution_basis_points: 2_000,
            reserve_basis_points: 400,
        };
        let table = |name: &str| {
            let (site, pit, links) = (name.to_owned(), name.to_owned(), vec!["link".to_owned()]);
            (name.to_owned(), TableTerms { site, pit, seats: 7, links })
        };
        let terms = Terms {
            links: [("link".to_owned(), link)].into(),
            meters: [(METER.to_owned(), meter)].into(),
            tables: [table("N"), table("S")].into(),
            version: 1,
        };
        let history = History { terms, members: vec![1, 2, 3], ..History::default() };
        let mut story = Story { history, books: Books::default(), now: 0 };
        story.enter(Fact::Housekeeping);
        story.post(Books { amount: opening, opening, ..Books::default() });
        story
    }

    /// The fault ends, and the two tables deal the rounds of these numbers.
    fn close(mut self, fault_began: Moment, [north, south]: [u64; 2]) -> History {
        self.history.faults.push(Injected {
            span: Span { from: fault_began, to: self.now },
            kind: "pause".to_owned(),
            target: "node 2".to_owned(),
            strands: Vec::new(),
            no_quorum: false,
        });
        self.history.healed = self.now;
        self.start(round("N", north), &[1]);
        self.start(round("S", south), &[1]);
        self.look();
        let end = self.history.journal.last().unwrap().clone();
        let replica = |node| Replica { node, position: end.position, hash: end.hash.clone() };
        self.history.replicas = [1, 2, 3].map(replica).into();
        self.history
    }

    fn tick(&mut self) -> Span {
        self.now += STEP;
        Span { from: self.now - STEP + 1, to: self.now - 1 }
    }

    fn enter(&mut self, fact: Fact) {
        let journal = &mut self.history.journal;
        let is_keying = |fact: &Fact| {
            matches!(fact, Fact::Act(Act::Key { .. } | Act::Amend { .. } | Act::Missed { .. }))
        };
        let keyed = journal.iter().filter(|entry| is_keying(&entry.fact)).count() as u64;
        let (position, hit) = (journal.len() as u64 + 1, is_keying(&fact).then_some(keyed + 1));
        let hash = format!("{position:x}");
        journal.push(Entry {
            position,
            hash,
            fact,
            hit,
            refusal: None,
            postings: Vec::new(),
            date: None,
            seen: None,
        });
    }

    fn post(&mut self, change: Books) {
        self.history.journal.last_mut().unwrap().postings.push((METER.to_owned(), change));
        self.books.amount += change.amount;
        self.books.reserve += change.reserve;
        self.books.opening += change.opening;
        self.books.contributions += change.contributions;
        self.books.seeds += change.seeds;
        self.books.other += change.other;
        self.books.awards += change.awards;
        self.books.wagers += change.wagers;
        self.books.wagered += change.wagered;
    }

    fn act(&mut self, act: Act) {
        let (span, console) = (self.tick(), act.round().map(|round| round.table.clone()));
        let outcome = if console.is_some() { Outcome::Taken } else { Outcome::Committed };
        self.history.calls.push(Call { span, console, act: act.clone(), outcome });
        self.enter(Fact::Act(act));
    }

    fn refuse(&mut self, act: Act, code: &str) {
        self.act(act);
        self.history.calls.last_mut().unwrap().outcome = Outcome::Refused(code.to_owned());
        self.history.journal.last_mut().unwrap().refusal = Some(code.to_owned());
    }

    fn start(&mut self, round: Round, seats: &[u32]) {
        self.act(Act::Start { round, spots: seats.iter().copied().map(seat).collect() });
        let wagers = i64::try_from(seats.len()).unwrap();
        let [amount, reserve, contributions, wagered] = [20, 4, 24, 100].map(|c| c * CENT * wagers);
        self.post(Books { amount, reserve, contributions, wagers, wagered, ..Books::default() });
    }

    fn award(
        &mut self,
        (table, hit): (&str, HitNumber),
        cents: i64,
        seed_cents: i64,
        released_cents: i64,
    ) {
        let [awards, seeds, released] = [cents, seed_cents, released_cents].map(|c| c * CENT);
        self.enter(Fact::Award { hit, amount: awards });
        let amount = seeds + released - awards;
        self.post(Books { amount, reserve: -released, seeds, awards, ..Books::default() });
        let (seen, console) = (self.tick().to, Some(table.to_owned()));
        self.history.namings.push(Naming { seen, console, hit: Some(hit), amount: awards });
    }

    /// An operator reads the meter, and table N's display shows it.
    fn look(&mut self) {
        let (span, position) = (self.tick(), self.history.journal.len() as u64);
        let meters = [(METER.to_owned(), self.books)].into();
        self.history.reads.push(Read { span, position, meters });
        self.history.displays.push(Display {
            seen: span.to,
            table: "N".to_owned(),
            link: "link".to_owned(),
            version: position,
            amounts: [(METER.to_owned(), self.books.amount)].into(),
            open_round: None,
            stale: false,
            disk_losses: 0,
        });
    }
}
