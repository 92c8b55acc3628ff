//! The floor: which links exist, on what terms, and which tables feed them.

mod annex;
mod check;
mod controls;
mod finding;
mod link_check;
mod table_check;
mod withholding;

use std::time::Duration;

use pitlink_rules::{
    BaseGame, Decks, Fingerprint, Game, MeterName, Money, Paytable, PaytableName, Rate, id_enum,
};

pub use annex::FloorAnnex;
pub use controls::{Controls, WinFlags};
pub use finding::{Finding, Subject};
pub(crate) use table_check::base_game_fault;
pub use withholding::Withholding;

use crate::{LinkName, PitName, Seat, Sensor, SiteName, TableName};

id_enum! {
    /// A jurisdiction's further rules.
    pub enum Profile as "profile" {
        Standard = "standard",
        /// A link stays within one site, and plain blackjack may not join it.
        WaCardRoom = "wa-card-room",
    }
}

id_enum! {
    pub enum LinkKind as "kind of link" {
        /// Meters that wagers raise, holding players' money.
        Progressive = "progressive",
        /// Prizes that the casino sets and owns.
        House = "house",
    }
}

id_enum! {
    /// The order in which one round's hits on a meter are paid.
    pub enum Order as "payout order" {
        /// From the dealer's right, counter-clockwise: the highest seat first.
        RightToLeft = "right-to-left",
        LeftToRight = "left-to-right",
        /// Smaller shares first; winners of the same share divide one award.
        Split = "split",
    }
}

id_enum! {
    /// Whose money a fixed pay is.
    pub enum FixedPays as "source of fixed pays" {
        Tray = "tray",
        Meter = "meter",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Floor {
    pub profile: Profile,
    pub max_wager: Option<Money>,
    pub controls: Controls,
    pub links: Vec<LinkSpec>,
    pub tables: Vec<TableSpec>,
}

impl Floor {
    pub fn link(&self, name: &LinkName) -> Option<&LinkSpec> {
        self.links.iter().find(|link| link.name == *name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkSpec {
    pub name: LinkName,
    pub kind: LinkKind,
    pub game: Game,
    pub paytable: Paytable,
    pub decks: Decks,
    pub wager: Money,
    pub order: Order,
    pub fixed_pays: FixedPays,
    /// How long a table that is cut off may go on starting rounds.
    pub offline_limit: Duration,
    /// The award from which a decision takes an executive's card.
    pub executive_from: Option<Money>,
    pub meters: Vec<MeterSpec>,
}

impl LinkSpec {
    pub const DEFAULT_OFFLINE_LIMIT: Duration = Duration::from_secs(60);

    pub fn terms(&self) -> LinkTerms {
        LinkTerms {
            kind: self.kind,
            game: self.game,
            paytable: self.paytable.fingerprint(),
            decks: self.decks,
            wager: self.wager,
        }
    }

    pub fn meter(&self, name: &MeterName) -> Option<&MeterSpec> {
        self.meters.iter().find(|meter| meter.name == *name)
    }
}

/// What every table on a link must agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LinkTerms {
    pub kind: LinkKind,
    pub game: Game,
    pub paytable: Fingerprint,
    pub decks: Decks,
    pub wager: Money,
}

impl LinkTerms {
    /// The floor file's key for each term that differs, with this value and the other.
    pub fn differences(&self, other: &LinkTerms) -> Vec<(&'static str, String, String)> {
        if self == other {
            return Vec::new();
        }
        let spell = |terms: &LinkTerms| {
            [
                ("kind", terms.kind.to_string()),
                ("game", terms.game.to_string()),
                ("paytable", terms.paytable.to_string()),
                ("decks", terms.decks.to_string()),
                ("wager", terms.wager.dollars().to_string()),
            ]
        };
        let pairs = spell(self).into_iter().zip(spell(other));
        pairs.filter(|(a, b)| a != b).map(|((key, this), (_, other))| (key, this, other)).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MeterSpec {
    pub name: MeterName,
    /// What a new meter starts with. A live meter ignores it.
    pub opening: Money,
    /// What the house adds after a 100% award. On a house link, the prize.
    pub seed: Money,
    pub contribution: Rate,
    pub reserve: Rate,
    pub cap: Option<Money>,
}

impl MeterSpec {
    pub fn house(name: MeterName, prize: Money) -> MeterSpec {
        let (contribution, reserve) = (Rate::ZERO, Rate::ZERO);
        MeterSpec { name, opening: prize, seed: prize, contribution, reserve, cap: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableSpec {
    pub name: TableName,
    pub site: SiteName,
    pub pit: PitName,
    pub base_game: BaseGame,
    pub decks: Decks,
    /// The last seat, and so their number.
    pub seats: Seat,
    /// The link of each sensor.
    pub sensors: Vec<LinkName>,
    /// The bets on its felt that are paid from the tray. They touch no meter.
    pub side_bets: Vec<SideBetSpec>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SideBetSpec {
    pub paytable: PaytableName,
    /// The table's own limit for it.
    pub max_wager: Option<Money>,
}

impl TableSpec {
    pub fn link(&self, sensor: Sensor) -> Option<&LinkName> {
        self.sensors.get(sensor.index())
    }
}
