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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LinkTerms {
    pub paytable: String,
    pub wager: Micros,
    pub order: Order,
    /// The `hold_limit` of a first-keyed link.
    pub hold_seconds: Option<u64>,
    /// By hand. Any other hand is paid from the tray.
    pub shares: BTreeMap<String, Share>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

#[derive(Clone, Debug, Serialize, Deserialize)]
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
        let link = self.meters.get(meter).and_then(|meter| self.links.get(&meter.link));
        link.is_some_and(|link| link.hold_seconds.is_some())
    }

    /// Whether the checker's arithmetic is safe from overflow.
    pub(super) fn are_sane(&self) -> bool {
        let money = |amount: &Micros| (0..=1_000_000_000_000).contains(amount);
        let links = self.links.values().all(|link| {
            (0..=1_000_000_000).contains(&link.wager)
                && link.shares.values().all(|share| (1..=100).contains(&share.percent))
        });
        let meters = self.meters.values().all(|meter| {
            let rates = [meter.contribution_basis_points, meter.reserve_basis_points];
            [meter.opening, meter.seed].iter().chain(&meter.cap).all(money)
                && rates.iter().all(|rate| (0..=10_000).contains(rate))
        });
        links && meters
    }
}
