//! A table as its console and display show it.

use pitlink_ledger::{
    FormerTerms, LinkName, LinkSpec, MeterView, Refusal, Sensor, Spot, TableName, Timestamp,
};
use pitlink_rules::{Money, Pay, Row};

use super::{Notice, Pit};
use crate::api::{
    MeterState, NoticeState, PayRow, RoundState, SensorState, SideBetState, TableState, Terms,
};

impl Pit {
    /// The tables on the floor, by name.
    pub fn states(&self, now: Timestamp) -> Vec<TableState> {
        self.tables.keys().filter_map(|name| self.state(name, now).ok()).collect()
    }

    pub fn state(&self, name: &TableName, now: Timestamp) -> Result<TableState, Refusal> {
        let (table, spec) = self.table(name)?;
        let folded = self.fold(table);
        let hits = self.hits(table, &folded, now);
        // An open round keeps the seats and links that it was dealt with, whatever the floor now says.
        let open = folded.round.as_ref().filter(|round| round.is_open());
        let stakes = || open.into_iter().flat_map(|round| &round.stakes);
        let seats = stakes().flat_map(|stake| stake.seats.iter()).fold(spec.seats, Ord::max);
        let sensors = Sensor::ALL.into_iter().filter_map(|sensor| {
            let staked = stakes().find(|it| it.sensor == sensor && self.link(&it.link).is_some());
            let link = staked.map(|stake| &stake.link).or(spec.link(sensor))?;
            let former = open.and_then(|round| self.former_terms(table, link, round.id.number));
            Some(self.sensor(sensor, link, former, now))
        });
        let sensors = sensors.collect();
        let round = folded.round.map(|round| RoundState {
            number: round.id.number,
            phase: round.phase,
            started_at: round.id.started_at,
            wagers: (round.stakes.iter())
                .flat_map(|stake| {
                    stake.seats.iter().map(|seat| Spot { seat, sensor: stake.sensor })
                })
                .collect(),
            withdrawals: round.withdrawals(),
            hits: hits.of_round,
        });
        Ok(TableState {
            table: name.clone(),
            site: spec.site.clone(),
            base_game: spec.base_game,
            seats,
            version: table.view.as_ref().map(|view| view.version).unwrap_or_default(),
            stale: self.is_cut_off(),
            offline_seconds: self.offline_seconds(now),
            sensors,
            side_bets: (spec.side_bets.iter())
                .map(|bet| SideBetState {
                    paytable: bet.paytable.clone(),
                    max_wager: bet.max_wager,
                })
                .collect(),
            lit: table.lit.iter().copied().collect(),
            round,
            next_round: table.next_round(),
            unsettled: hits.unsettled,
            awards: hits.awards,
            pending: self.pending(name),
            notices: table.memo.notices.iter().map(notice).collect(),
        })
    }

    pub(super) fn sensor(
        &self,
        sensor: Sensor,
        name: &LinkName,
        former: Option<&FormerTerms>,
        now: Timestamp,
    ) -> SensorState {
        let (link, view) = (self.link(name), self.links.get(name));
        let prize = |meter: &MeterView| {
            former?.prizes.iter().find(|prize| prize.meter == meter.meter).map(|prize| prize.amount)
        };
        let order = |link: &LinkSpec| former.map_or(link.order, |former| former.order);
        let meters = view.iter().flat_map(|view| &view.meters).map(|meter| MeterState {
            meter: meter.meter.clone(),
            amount: prize(meter).unwrap_or(meter.amount).floor_to_cent(),
            cap: link.and_then(|link| link.meter(&meter.meter)?.cap),
            would_remain: meter.would_remain.map(Money::floor_to_cent),
        });
        SensorState {
            sensor,
            link: name.clone(),
            unavailable: !link.is_some_and(|link| self.offers(link, now)),
            terms: link.map(|link| Terms { order: order(link), ..terms(link) }),
            version: view.map(|view| view.version).unwrap_or_default(),
            meters: meters.collect(),
        }
    }
}

fn terms(link: &LinkSpec) -> Terms {
    let pay_row = |Row { hand, pay }: &Row| {
        let (amount, meter, share) = match pay {
            Pay::Fixed(times) => (link.wager.checked_times(*times), None, None),
            Pay::Share { meter, share } => (None, Some(meter.clone()), Some(*share)),
        };
        PayRow { hand: *hand, label: hand.label().to_owned(), amount, meter, share }
    };
    Terms {
        kind: link.kind,
        game: link.game,
        decks: link.decks,
        wager: link.wager,
        order: link.order,
        offline_limit_seconds: link.offline_limit.as_secs(),
        executive_from: link.executive_from,
        paytable: link.paytable.name.clone(),
        pays: link.paytable.rows.iter().map(pay_row).collect(),
    }
}

fn notice(Notice { position, at, round, refusal }: &Notice) -> NoticeState {
    let (code, message) = (refusal.code, refusal.message.clone());
    NoticeState { position: *position, at: *at, round: *round, code, message }
}
