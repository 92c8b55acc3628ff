//! The floor, as far as the checker needs it. It is written down apart from the cluster's copy.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Micros, Spot};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Terms {
    pub links: BTreeMap<String, LinkTerms>,
    /// By path, such as `blazing/main`.
    pub meters: BTreeMap<String, MeterTerms>,
    pub tables: BTreeMap<String, TableTerms>,
    /// The floor's, when the run begins.
    #[serde(default)]
    pub version: u64,
}

/// The part of the terms that is changed during a run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Tariff {
    /// By link.
    pub orders: BTreeMap<String, Order>,
    pub meters: BTreeMap<String, MeterTerms>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LinkTerms {
    pub paytable: String,
    pub wager: Micros,
    pub order: Order,
    /// Its meter is a prize of the house's, which stands in `seed`.
    #[serde(default)]
    pub house: bool,
    /// The `hold_limit` of a first-keyed link.
    pub hold_seconds: Option<u64>,
    /// By hand. Any other hand is paid from the tray.
    pub shares: BTreeMap<String, Share>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Order {
    RightToLeft,
    LeftToRight,
    Split,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Share {
    pub meter: String,
    pub percent: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct MeterTerms {
    pub link: String,
    pub opening: Micros,
    pub seed: Micros,
    pub cap: Option<Micros>,
    pub contribution_basis_points: i64,
    pub reserve_basis_points: i64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TableTerms {
    pub site: String,
    pub pit: String,
    pub seats: u32,
    /// The link of each sensor.
    pub links: Vec<String>,
}

impl Terms {
    pub fn link_at(&self, table: &str, spot: Spot) -> Option<(&String, &LinkTerms)> {
        let sensor = spot.sensor.checked_sub(1)? as usize;
        self.links.get_key_value(self.tables.get(table)?.links.get(sensor)?)
    }

    pub fn is_first_keyed(&self, meter: &str) -> bool {
        self.link_of(meter).is_some_and(|link| link.hold_seconds.is_some())
    }

    pub fn is_house(&self, meter: &str) -> bool {
        self.link_of(meter).is_some_and(|link| link.house)
    }

    pub fn tariff(&self) -> Tariff {
        let orders = self.links.iter().map(|(name, link)| (name.clone(), link.order));
        Tariff { orders: orders.collect(), meters: self.meters.clone() }
    }

    fn link_of(&self, meter: &str) -> Option<&LinkTerms> {
        self.links.get(&self.meters.get(meter)?.link)
    }

    /// Whether the checker's arithmetic is safe from overflow.
    pub(super) fn are_sane(&self) -> bool {
        let links = self.links.values().all(|link| {
            (0..=1_000_000_000).contains(&link.wager)
                && link.shares.values().all(|share| (1..=100).contains(&share.percent))
        });
        links && self.tariff().is_sane()
    }
}

impl Tariff {
    pub(super) fn is_sane(&self) -> bool {
        let money = |amount: &Micros| (0..=1_000_000_000_000).contains(amount);
        self.meters.values().all(|meter| {
            let rates = [meter.contribution_basis_points, meter.reserve_basis_points];
            [meter.opening, meter.seed].iter().chain(&meter.cap).all(money)
                && rates.iter().all(|rate| (0..=10_000).contains(rate))
        })
    }
}
