//! The types that travel as a number, a string or bytes.

use std::time::Duration;

use bytes::Bytes;
use pitlink_ledger::{
    BinaryDigest, CageName, CardDigest, CardPrint, CasinoName, CertificateSerial, ClusterName,
    ClusterTime, Code, Epoch, FloorVersion, HitId, Incarnation, Instance, Level, LinkName, NodeId,
    OutboxId, PitName, Position, RequestId, RoundNumber, Seat, Seats, Sensor, Sequence, SiteName,
    TableName, Timestamp, UserName, Version, ZoneName,
};
use pitlink_rules::{Card, Decks, Fingerprint, Hand, MeterName, Money, PaytableName, Rate};

use super::{Malformed, Wire};
use crate::JournalHash;

macro_rules! scalars {
    ($($name:ty),+ as $wire:ty: $to:expr, $from:expr) => {$(
        impl Wire<$wire> for $name {
            fn to_wire(&self) -> $wire {
                let to: fn(&Self) -> $wire = $to;
                to(self)
            }

            fn from_wire(wire: $wire) -> Result<Self, Malformed> {
                let from: fn($wire) -> Result<Self, Malformed> = $from;
                from(wire)
            }
        }
    )+};
}

scalars!(bool as bool: Clone::clone, Ok);
scalars!(u32 as u32: Clone::clone, Ok);
scalars!(i64 as i64: Clone::clone, Ok);
scalars!(String as String: Clone::clone, Ok);

scalars!(CardPrint, ClusterTime, Epoch, FloorVersion, HitId, Incarnation, Instance, NodeId, OutboxId, Position,
    RoundNumber, Sequence, Timestamp as u64: |number| number.0, |wire| Ok(wire.into()));
scalars!(CageName, CasinoName, CertificateSerial, ClusterName, LinkName, MeterName, PaytableName, PitName,
    SiteName, TableName, UserName, Version, ZoneName
    as String: |name| name.as_str().to_owned(), |wire| Self::new(&wire).map_err(Malformed::new));
scalars!(Card, Code, Hand as String: Self::to_string, |wire| wire.parse().map_err(Malformed::new));
scalars!(Seat, Sensor as u32: |it| (*it).into(), |wire| wire.try_into().map_err(Malformed::new));

scalars!(Level as u32: |level| level.0, |wire| Ok(Level(wire)));
scalars!(Money as i64: |money| money.micros(), |wire| Ok(Money::from_micros(wire)));
scalars!(Fingerprint as u64: |it| it.bits(), |wire| Ok(Fingerprint::from_bits(wire)));
scalars!(Rate as u32: |rate| rate.basis_points(),
    |wire| Rate::from_basis_points(wire).ok_or_else(|| Malformed::new("a rate over 100%")));
scalars!(Decks as u32: |decks| decks.count(),
    |wire| Decks::new(wire).ok_or_else(|| Malformed::new(format!("{wire} decks, not 1 to 8"))));
scalars!(Seats as u32: |seats| seats.bits(),
    |wire| Seats::from_bits(wire).ok_or_else(|| Malformed::new("a seat above 9")));
scalars!(Duration as u64: |duration| duration.as_millis().try_into().unwrap_or(u64::MAX),
    |wire| Ok(Duration::from_millis(wire)));
scalars!(RequestId as Bytes: |id| Bytes::copy_from_slice(&id.0.to_be_bytes()),
    |wire| array(&wire).map(|bytes| RequestId(u128::from_be_bytes(bytes))));
scalars!(CardDigest as Bytes: |digest| Bytes::copy_from_slice(&digest.0),
    |wire| array(&wire).map(CardDigest));
scalars!(BinaryDigest as Bytes: |digest| Bytes::copy_from_slice(&digest.0),
    |wire| array(&wire).map(BinaryDigest));

scalars!(JournalHash as Bytes: |hash| Bytes::copy_from_slice(&hash.0),
    |wire| array(&wire).map(JournalHash));

fn array<const N: usize>(bytes: &[u8]) -> Result<[u8; N], Malformed> {
    bytes.try_into().map_err(|_| Malformed::new(format!("{} bytes, not {N}", bytes.len())))
}
