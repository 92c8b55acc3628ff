//! What happens at the tables.

use std::time::Duration;

use pitlink_ledger::{
    Action, Answer, Balance, Command, Delivery, Event, EventId, HitId, Incarnation, Keying,
    RoundId, Sensor, Sequence, Spot, Stake, Start, Timestamp,
};
use pitlink_rules::Hand;

use super::{Casino, Expect, floors, money, parse};

impl Casino {
    /// The table's next event, not yet sent. A START GAME begins the next round.
    pub fn event(&mut self, table: &str, action: Action) -> Event {
        let (sequence, round) = self.agents.entry(table.to_owned()).or_default();
        *sequence += 1;
        if matches!(action, Action::Start(_)) {
            *round = RoundId { number: round.number.next(), started_at: Timestamp(*sequence) };
        }
        let (incarnation, sequence) = (Incarnation(1), Sequence(*sequence));
        Event { id: EventId { table: parse(table), incarnation, sequence }, round: *round, action }
    }

    pub fn deliver(&mut self, event: &Event) -> Answer {
        self.deliver_from(floors::site_of(event.id.table.as_str()), event, None)
    }

    pub fn deliver_from(&mut self, pit: &str, event: &Event, offline: Option<Duration>) -> Answer {
        let deliveries = vec![Delivery { event: event.clone(), offline, resent: false }];
        self.send(Command::Events { pit: parse(pit), deliveries }).remove(0)
    }

    /// From a controller that is fenced off.
    pub fn deliver_stray(&mut self, pit: &str, event: &Event) -> Answer {
        let deliveries = vec![Delivery { event: event.clone(), offline: None, resent: false }];
        self.send(Command::Strays { pit: parse(pit), deliveries }).remove(0)
    }

    /// Delivers an event that the cluster had acknowledged before it was restored.
    pub fn resend(&mut self, event: &Event) -> Answer {
        let pit = parse(floors::site_of(event.id.table.as_str()));
        let deliveries = vec![Delivery { event: event.clone(), offline: None, resent: true }];
        self.send(Command::Events { pit, deliveries }).remove(0)
    }

    pub fn act(&mut self, table: &str, action: Action) -> Answer {
        let event = self.event(table, action);
        self.deliver(&event)
    }

    /// START GAME for spots such as `"1 3 3/2"`, on the terms that the agents know.
    pub fn wagers(&self, table: &str, spots: &str) -> Start {
        let spec = self.floor.tables.iter().find(|spec| spec.name.as_str() == table).unwrap();
        let spots: Vec<Spot> = spots.split_whitespace().map(parse).collect();
        let stakes = Sensor::ALL.into_iter().zip(&spec.sensors).map(|(sensor, link)| Stake {
            sensor,
            seats: spots.iter().filter(|s| s.sensor == sensor).map(|s| s.seat).collect(),
            link: link.clone(),
            terms: self.floor.link(link).unwrap().terms(),
        });
        let seen = self.replica.ledger.table(&spec.name).map(|t| t.version).unwrap_or_default();
        let stakes = stakes.filter(|stake| stake.seats.count() > 0).collect();
        Start { base_game: spec.base_game, stakes, seen }
    }

    #[track_caller]
    pub fn start(&mut self, table: &str, spots: &str) {
        self.act(table, Action::Start(self.wagers(table, spots))).taken();
    }

    pub fn end(&mut self, table: &str) -> Answer {
        self.act(table, Action::End)
    }

    /// A whole round without a hit.
    #[track_caller]
    pub fn play(&mut self, table: &str, spots: &str) {
        self.start(table, spots);
        self.end(table).taken();
    }

    pub fn keying(spot: &str, hand: Hand) -> Keying {
        Keying { spot: parse(spot), hand, cards: Vec::new(), keyed_at: Timestamp(0), shown: None }
    }

    pub fn try_key(&mut self, table: &str, spot: &str, hand: Hand) -> Answer {
        self.act(table, Action::Hit(Casino::keying(spot, hand)))
    }

    #[track_caller]
    pub fn key(&mut self, table: &str, spot: &str, hand: Hand) -> HitId {
        self.try_key(table, spot, hand).taken();
        self.last_hit()
    }

    /// Delivers a hit that was keyed while the table was cut off and showed `amount`.
    #[track_caller]
    pub fn key_offline(&mut self, table: &str, spot: &str, hand: Hand, amount: &str) -> HitId {
        let shown = Some(Balance { amount: money(amount), ..Balance::default() });
        let event = self.event(table, Action::Hit(Keying { shown, ..Casino::keying(spot, hand) }));
        self.deliver_from(floors::site_of(table), &event, Some(Duration::from_secs(30))).taken();
        self.last_hit()
    }

    pub fn withdraw(&mut self, table: &str, spot: &str) -> Answer {
        self.act(table, Action::Withdraw(parse(spot)))
    }

    /// A whole round in which seat 1 alone wagers, and is confirmed with `hand`.
    #[track_caller]
    pub fn win(&mut self, table: &str, hand: Hand) -> HitId {
        self.start(table, "1");
        let hit = self.key(table, "1", hand);
        self.confirm(hit).taken();
        self.end(table).taken();
        hit
    }
}
