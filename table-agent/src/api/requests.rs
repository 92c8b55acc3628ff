//! What sensors and keypads send.
//!
//! Each request may name the `round` that it is meant for, and is refused if it would act on
//! another. So a request that is sent again cannot spill into the next round.

use std::collections::BTreeSet;

use pitlink_ledger::{HitId, Method, RoundNumber, Seat, Sensor, Spot};
use pitlink_proto::CardToken;
use pitlink_rules::{Card, Hand, Money};
use serde::{Deserialize, Serialize};

/// `/sensors`. Its round is the next one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SensorRequest {
    pub seat: Seat,
    #[serde(default)]
    pub sensor: Sensor,
    pub lit: bool,
    pub round: Option<RoundNumber>,
}

/// `/lights`. Its round is the next one.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LightsRequest {
    /// These are lit, and all others put out.
    pub spots: BTreeSet<Spot>,
    pub round: Option<RoundNumber>,
}

/// `/start`. Its round is the one that it opens.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StartRequest {
    /// The lit sensors, if absent.
    pub spots: Option<Vec<Spot>>,
    pub round: Option<RoundNumber>,
}

/// `/hit`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HitRequest {
    pub seat: Seat,
    #[serde(default)]
    pub sensor: Sensor,
    pub hand: Hand,
    #[serde(default)]
    pub cards: Vec<Card>,
    pub round: Option<RoundNumber>,
}

/// `/withdraw`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WithdrawRequest {
    pub seat: Seat,
    #[serde(default)]
    pub sensor: Sensor,
    pub round: Option<RoundNumber>,
}

/// `/confirm` and `/reject`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DecideRequest {
    pub seat: Seat,
    #[serde(default)]
    pub sensor: Sensor,
    #[serde(with = "token")]
    pub card: CardToken,
    /// Pins the decision to one hit, which may be of an earlier round.
    pub hit: Option<HitId>,
    pub round: Option<RoundNumber>,
}

/// All that `/confirm` and `/reject` take: a [`DecideRequest`], and an affirmation.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AffirmedRequest {
    pub seat: Seat,
    #[serde(default)]
    pub sensor: Sensor,
    #[serde(with = "token")]
    pub card: CardToken,
    pub hit: Option<HitId>,
    pub round: Option<RoundNumber>,
    /// All that have won a share of a meter in the hit's round.
    pub winners: Option<BTreeSet<Spot>>,
}

/// `/printed`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PrintedRequest {
    pub hit: HitId,
}

/// `/amend`. It names the hit as a [`DecideRequest`] does, and then what that should have been.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AmendRequest {
    pub seat: Seat,
    #[serde(default)]
    pub sensor: Sensor,
    #[serde(with = "token")]
    pub card: CardToken,
    pub hit: Option<HitId>,
    pub round: Option<RoundNumber>,
    /// The same spot, if absent.
    pub to: Option<Spot>,
    pub hand: Hand,
    #[serde(default)]
    pub cards: Vec<Card>,
}

/// `/paid`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PaidRequest {
    pub hit: HitId,
    #[serde(with = "token")]
    pub card: CardToken,
    /// If given, it must be what is owed.
    pub amount: Option<Money>,
    /// Chips, if absent.
    pub method: Option<Method>,
    pub withheld: Option<Money>,
    pub reference: Option<String>,
}

/// `/void`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VoidRequest {
    #[serde(with = "token")]
    pub card: CardToken,
    #[serde(default)]
    pub reason: String,
    pub round: Option<RoundNumber>,
}

/// `/end`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EndRequest {
    pub round: Option<RoundNumber>,
}

/// A token has no serde form of its own, so that it cannot be written out by accident.
mod token {
    use pitlink_proto::CardToken;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(token: &CardToken, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(token.expose())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<CardToken, D::Error> {
        // Serde's own message would quote a token that was sent as a number.
        let typed = String::deserialize(deserializer)
            .map_err(|_| Error::custom("a card's token is a string"))?;
        CardToken::new(&typed).map_err(Error::custom)
    }
}
