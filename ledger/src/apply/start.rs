//! START GAME: booking a round's wagers.
//!
//! The chips are already in the tray, so no wager is turned away. Wagers go to their link, to its
//! successor if it is closed, and to the suspense account if they may not feed a meter at all.
//! Whenever they do not go just where the floor says, the answer is a refusal that tells why.

use pitlink_rules::Money;

use super::strays::Voice;
use super::{Applier, Outcome};
use crate::cause::{self, Denial, decline};
use crate::floor::base_game_fault;
use crate::limits::{ROUND_SKIP_MAX, TABLE_HITS_MAX, WAGER_MAX};
use crate::{
    Booking, Books, Contribution, Event, Flow, HitId, LinkName, MeterPath, Phase, Position, Round,
    Sensor, Stake, Start, Step, TableName,
};

/// Where a stake is booked (`None` is suspense), and what is wrong with it, if anything.
type Route = (Option<LinkName>, Option<Denial>);

impl Applier<'_> {
    pub(super) fn start(&mut self, event: &Event, start: &Start, voice: Voice) -> Outcome {
        let name = &event.id.table;
        check_stakes(start)?;
        let mut round = Round::open(event.round, start.stakes.clone());
        let mut complaint = None;
        for stake in &start.stakes {
            let (link, why) = self.route(name, start, stake)?;
            complaint = complaint.or(why);
            round.bookings.push(self.book(stake, link)?);
        }

        let complaint = complaint.map_or(Ok(()), |why| Err(why.into()));
        if voice == Voice::Stray {
            return self.file_stray(name, round, start.seen).and(complaint);
        }
        let (number, latest) = (event.round.number, self.table(name)?.round_number());
        if number <= latest || number.0 - latest.0 > ROUND_SKIP_MAX {
            decline!(start_out_of_step(name, number, latest));
        }
        // The agent ends a round before it starts the next, but the cluster may have refused that
        // END GAME. Undecided hits keep their places, and can still be decided.
        if let Some(mut previous) = self.table_mut(name)?.round.replace(round) {
            if previous.is_open() {
                previous.phase = Phase::Ended;
                self.charge_fixed_pays(&previous)?;
            }
            self.ledger.changes.rounds.insert((name.clone(), previous.id.number), previous);
        }
        self.forget_hits(name, start.seen);
        self.deal_on_terms_seen(name, (latest, number), start.seen);
        complaint
    }

    /// A START GAME from a table that the agent may not speak for.
    pub(super) fn foreign_start(&mut self, start: &Start, why: Denial) -> Outcome {
        check_stakes(start)?;
        for stake in &start.stakes {
            self.book(stake, None)?;
        }
        Err(in_suspense(why).into())
    }

    fn route(&self, name: &TableName, start: &Start, stake: &Stake) -> Outcome<Route> {
        let table = self.table(name)?;
        let held = |why| Ok((None, Some(in_suspense(why))));
        let link_name = &stake.link;
        let Some(link) = self.ledger.links.get(link_name).filter(|_| table.has_fed(link_name))
        else {
            return held(cause::foreign_link(name, link_name, &table.spec.sensors));
        };
        if let Some((term, played, linked)) = stake.terms.differences(&link.terms).first() {
            return held(cause::other_terms(name, term, played, link_name, linked));
        }
        let profile = self.ledger.head.profile;
        if let Some(fault) = base_game_fault(profile, name, start.base_game, &link.spec) {
            return held(cause::base_game_barred(name, start.base_game, link_name).told_as(fault));
        }
        let Some(open) = self.ledger.open_link(link_name) else {
            return held(cause::no_successor(link_name));
        };
        if !open.has_room() {
            return held(cause::books_full(&open.spec.name));
        }

        let taker = &open.spec.name;
        let (spec, sensor) = (&table.spec, stake.sensor);
        let complaint = match spec.link(sensor) {
            _ if link.closed => Some(cause::booked_to_successor(link_name, taker)),
            _ if table.retired => Some(cause::table_retired(name, link_name, taker)),
            None => Some(cause::sensor_removed(name, link_name, sensor, taker)),
            Some(now) if now != link_name => {
                Some(cause::sensor_moved(name, link_name, sensor, now, taker))
            }
            _ if start.base_game != spec.base_game => {
                Some(cause::base_game_changed(name, start.base_game, spec.base_game, taker))
            }
            _ => {
                let gone = stake.seats.iter().find(|seat| *seat > spec.seats);
                gone.map(|seat| cause::seat_removed(name, seat, spec.seats, taker))
            }
        };
        Ok((Some(taker.clone()), complaint))
    }

    fn book(&mut self, stake: &Stake, link: Option<LinkName>) -> Outcome<Booking> {
        let mut contributions = Vec::new();
        if let Some(name) = &link {
            for index in 0..self.link(name)?.meters.len() {
                let spec = &self.link(name)?.spec.meters[index];
                let contribution = Contribution {
                    meter: spec.name.clone(),
                    amount: stake.total().share(spec.contribution),
                    reserve: stake.total().share(spec.reserve),
                };
                let flow = Flow::capped(added(stake, Some(&contribution)), spec.cap);
                let path = MeterPath { link: name.clone(), meter: spec.name.clone() };
                self.step(&path, Step::Flow(flow))?;
                contributions.push(contribution);
            }
        } else if self.ledger.head.suspense.has_room() {
            self.post_suspense(added(stake, None));
        } else {
            decline!(suspense_full());
        }
        Ok(Booking { sensor: stake.sensor, link, contributions })
    }

    /// Drops from memory the settled hits that the table has seen, and the oldest of too many.
    pub(super) fn forget_hits(&mut self, name: &TableName, seen: Position) {
        let Some(table) = self.ledger.tables.get_mut(name) else { return };
        let (hits, annexes) = (&mut self.ledger.hits, &mut self.ledger.hit_annexes);
        let mut excess = (table.hits.len() + 1).saturating_sub(TABLE_HITS_MAX);
        table.hits.retain(|id: &HitId| {
            let done = hits
                .get(id)
                .is_none_or(|hit| hit.is_settled() && (hit.version <= seen || excess > 0));
            if done {
                excess = excess.saturating_sub(1);
            }
            if done && !annexes.get(id).is_some_and(|annex| annex.dues.are_open()) {
                hits.remove(id);
                annexes.remove(id);
            }
            !done
        });
    }
}

/// What a stake adds to one meter's books; without a contribution, to the suspense account.
pub(super) fn added(stake: &Stake, contribution: Option<&Contribution>) -> Books {
    let wagered = stake.total();
    let (amount, reserve) = contribution.map_or((wagered, Money::ZERO), |c| (c.amount, c.reserve));
    let (contributions, wagers) = (amount + reserve, stake.seats.count().into());
    Books { amount, reserve, contributions, wagers, wagered, ..Books::default() }
}

fn in_suspense(denial: Denial) -> Denial {
    denial.and(cause::held_in_suspense())
}

/// Refuses what cannot be real money.
fn check_stakes(start: &Start) -> Outcome {
    let sensors = start.stakes.iter().map(|stake| stake.sensor);
    if !sensors.is_sorted_by(|a: &Sensor, b| a < b) {
        decline!(stakes_out_of_order());
    }
    for wager in start.stakes.iter().map(|stake| stake.terms.wager) {
        if wager <= Money::ZERO || wager > WAGER_MAX || !wager.is_whole_cents() {
            decline!(wager_out_of_range(WAGER_MAX, wager));
        }
    }
    Ok(())
}
