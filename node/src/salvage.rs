//! Wagers on terms that this version has no words for, as a later agent might send them.
//!
//! The chips are in the tray, whatever else the event says. So before it is proposed, each stake
//! that cannot be read is put on a link that no table feeds, and every rules level books such a
//! stake to the suspense account.

use pitlink_ledger::{
    Action, Delivery, LinkKind, LinkName, LinkTerms, Seat, Seats, Sensor, Stake, Start,
};
use pitlink_proto::{Malformed, Wire, pb};
use pitlink_rules::{BaseGame, Decks, Fingerprint, Game, Money};

const NO_LINK: &str = "(unreadable terms)";

/// Fails only if the event has no identity.
pub(crate) fn delivery(message: pb::Delivery) -> Result<Delivery, Malformed> {
    let sent =
        message.event.as_ref().and_then(|event| match event.action.as_ref()?.kind.as_ref()? {
            pb::action::Kind::Start(start) => Some((event.round, start.clone())),
            _ => None,
        });
    let mut delivery = Delivery::from_wire(message)?;
    let event = &mut delivery.event;
    if let (Action::Unreadable(cause), Some((round, sent))) = (&event.action, sent)
        && let Some(start) = start(sent)
    {
        tracing::warn!(table = %event.id.table, cause, "wagers on unreadable terms go to suspense");
        event.round = Wire::from_wire(round).unwrap_or_default();
        event.action = Action::Start(start);
    }
    Ok(delivery)
}

/// `None` if it names no money.
fn start(pb::Start { base_game, stakes, seen }: pb::Start) -> Option<Start> {
    let base_game = BaseGame::from_wire(base_game).ok();
    let read = |stake: &pb::Stake| match Stake::from_wire(stake.clone()) {
        Ok(stake) if base_game.is_some() => Some(stake),
        _ => stray(stake.sensor.try_into().ok()?, Seats::from_bits(stake.seats)?, wager(stake)),
    };
    let total = |stake: &pb::Stake| wager(stake).saturating_mul(stake.seats.count_ones().into());
    let total = stakes.iter().map(total).fold(0, i64::saturating_add);
    let stakes = match stakes.iter().map(read).collect() {
        Some(stakes) => stakes,
        // With a seat or a sensor that there is no place for, only the sum can be kept.
        None => vec![stray(Sensor::First, [Seat::FIRST].into_iter().collect(), total)?],
    };
    let base_game = base_game.unwrap_or(BaseGame::Blackjack);
    (total != 0).then_some(Start { base_game, stakes, seen: seen.into() })
}

fn wager(stake: &pb::Stake) -> i64 {
    stake.terms.as_ref().map_or(0, |terms| terms.wager)
}

fn stray(sensor: Sensor, seats: Seats, wager_micros: i64) -> Option<Stake> {
    let terms = LinkTerms {
        kind: LinkKind::Progressive,
        game: Game::Blazing7sDealerUp,
        paytable: Fingerprint::from_bits(0),
        decks: Decks::new(1)?,
        wager: Some(Money::from_micros(wager_micros)).filter(|wager| *wager != Money::ZERO)?,
    };
    Some(Stake { sensor, seats, link: LinkName::new(NO_LINK).ok()?, terms })
}
