//! The hold on the jackpots while the books may lack a part of their history, and what lifts it.
//!
//! A restore puts it on, and so does a pit that has seen more than the cluster has. It is lifted only
//! once every pit has told what it knows, and all of that is in the books.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_rules::{Money, id_enum};

use crate::{
    CardPrint, CasinoName, Epoch, FloorVersion, Hit, HitId, HitState, Level, LinkName, Miskeying,
    OutboxId, Payment, PitName, Position, Recall, Revocation, RoundNumber, TableName, Timestamp,
    Withholding, faults,
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hold {
    /// A restore, or an executive who booked a claim, has shown that history was lost. Until then
    /// it is only the word of the pits that are ahead.
    pub proven: bool,
    pub pits: BTreeMap<PitName, Attendance>,
    /// Whether a floor has been applied since it began.
    pub floor_applied: bool,
    pub claims: Vec<Claim>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attendance {
    pub presence: Presence,
    /// The outbox that had the pit when the hold began, if one is on record.
    pub outbox: Option<OutboxId>,
    /// How far the history went that it had seen, if the books lack that.
    pub ahead: Option<Position>,
    /// It had a later floor than the books.
    pub later_floor: bool,
    /// Its other outboxes that have seen more than the books, and have yet to tell it.
    pub witnesses: BTreeSet<OutboxId>,
}

id_enum! {
    pub enum Presence as "state of a pit" {
        Awaited = "awaited",
        /// A controller has come that cannot know what the pit was told to pay.
        Stranger = "stranger",
        Back = "back",
        WrittenOff = "written-off",
    }
}

/// What a table remembers of an award.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recollection {
    pub award: Recall,
    pub from_tray: bool,
    pub payments: Vec<Payment>,
    pub backed_out: bool,
    /// `None` where only the award is remembered.
    pub link: Option<LinkName>,
    pub shortfall: Money,
    pub topped_up: Money,
    pub miskeyed: Option<Miskeying>,
    /// By the table's clock. `None` where only the award is remembered.
    pub keyed_at: Option<Timestamp>,
}

/// A recollection that the books do not bear out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub pit: PitName,
    pub table: TableName,
    pub recollection: Recollection,
    /// The award in the books, where only its back-out or a top-up is missing. One for the same
    /// hand at another amount must be backed out first.
    pub booked: Option<HitId>,
    /// How much of a top-up that is.
    pub top_up: Money,
}

/// A claim that must not be opened again, though its round does not show what became of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClosedClaim {
    pub table: TableName,
    pub recollection: Recollection,
    /// `None` if it was overruled.
    pub hit: Option<HitId>,
}

/// The revoked cards and certificates, and every pit there has been. Each pit keeps a copy, for a cluster that forgets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Roll {
    pub cards: Vec<CardPrint>,
    pub certificates: Vec<Revocation>,
    pub pits: Vec<PitName>,
}

/// A revocation that the books have on a pit's word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecalledRevocation {
    pub pit: PitName,
    pub revocation: Revocation,
}

/// A pit has seen a history that the cluster does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Testimony {
    pub pit: PitName,
    pub epoch: Epoch,
    pub position: Position,
    pub floor: FloorVersion,
    pub roll: Roll,
    /// For the cluster to go on under, if the pits could not otherwise tell that it went back.
    pub next_epoch: Epoch,
    pub outbox: OutboxId,
}

/// A pit has delivered all that it has from before the hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Homecoming {
    pub pit: PitName,
    pub epoch: Epoch,
    /// `None` from an agent of level 0.
    pub outbox: Option<OutboxId>,
    /// Whether that outbox is older than this epoch.
    pub remembers: bool,
}

/// What a pit is told of the cluster, with its floor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Briefing {
    pub level: Level,
    pub on_hold: bool,
    /// The cluster waits for this pit to tell what it knows.
    pub awaited: bool,
    /// An award from before this entry may have a payment that the books lost.
    pub reopened: Position,
    pub roll: Roll,
    /// A pit has had a later floor than the cluster's, and none has been applied since.
    pub awaits_floor: bool,
    /// One of the pit's links is first-keyed.
    pub first_keyed: bool,
    pub casino: Option<CasinoName>,
    pub withholding: Option<Withholding>,
}

impl Recollection {
    /// Of a percentage award of which no more is known.
    pub fn of(award: Recall) -> Recollection {
        Recollection {
            award,
            from_tray: false,
            payments: Vec::new(),
            backed_out: false,
            link: None,
            shortfall: Money::ZERO,
            topped_up: Money::ZERO,
            miskeyed: None,
            keyed_at: None,
        }
    }

    /// Whether it is surely of this hit of its table, whatever the amounts.
    pub fn is_of(&self, hit: &Hit) -> bool {
        (self.award.spot, self.award.hand) == (hit.spot, hit.hand)
            && self.was_keyed(hit.round, hit.keyed_at)
    }

    /// Whether it is, unless another hit surely is: an executive may have entered that hand again.
    pub fn may_be_of(&self, hit: &Hit) -> bool {
        let Recall { round, spot, hand, .. } = self.award;
        let in_round = match self.keyed_at {
            Some(_) => round == hit.round && !round.is_stray(),
            None => round == hit.round || hit.round.is_stray(),
        };
        self.is_of(hit) || (in_round && (spot, hand) == (hit.spot, hit.hand))
    }

    pub(crate) fn was_keyed(&self, round: RoundNumber, at: Timestamp) -> bool {
        let own = self.award.round;
        self.keyed_at == Some(at) && (own == round || own.is_stray() || round.is_stray())
    }

    pub(crate) fn is_same_award(&self, other: &Recollection) -> bool {
        let same_round = match self.keyed_at.and(other.keyed_at) {
            Some(at) => self.was_keyed(other.award.round, at),
            None => self.award.round == other.award.round,
        };
        same_round && Recall { round: other.award.round, ..self.award } == other.award
    }
}

impl Claim {
    /// For an award that the books lack altogether.
    pub(crate) fn new(pit: PitName, table: TableName, recollection: Recollection) -> Claim {
        Claim { pit, table, recollection, booked: None, top_up: Money::ZERO }
    }

    /// The same claim once its award is `hit`, if the books still lack a correction of that.
    pub(crate) fn rest(self, hit: &Hit) -> Option<Claim> {
        let HitState::Payable(award) = &hit.state else { return None };
        let Recollection { backed_out, topped_up, .. } = self.recollection;
        let top_up = topped_up.clamp(Money::ZERO, award.shortfall) - award.topped_up;
        let top_up = if backed_out { Money::ZERO } else { top_up.max(Money::ZERO) };
        (backed_out || top_up > Money::ZERO).then_some(Claim {
            booked: Some(hit.id),
            top_up,
            ..self
        })
    }

    /// The award that it asks to have backed out.
    pub fn back_out(&self) -> Option<HitId> {
        self.booked.filter(|_| self.top_up == Money::ZERO)
    }

    pub(crate) fn is_for(&self, table: &TableName, award: &Recollection) -> bool {
        self.table == *table && self.recollection.is_same_award(award)
    }

    /// Whether confirming this hit would book it.
    pub fn is_booked_by(&self, hit: &Hit) -> bool {
        let recalled =
            hit.doubt.and_then(|doubt| doubt.paid) == Some(self.recollection.award.amount);
        self.table == hit.table && recalled && self.recollection.may_be_of(hit)
    }

    /// Of two tellings of one award, under its own round and with every payment.
    pub(crate) fn absorb(&mut self, mut later: Claim) {
        let (old, new) = (&mut self.recollection, &mut later.recollection);
        new.award.round = new.award.round.min(old.award.round);
        new.miskeyed = new.miskeyed.or(old.miskeyed);
        new.topped_up = new.topped_up.max(old.topped_up);
        if new.payments.len() < old.payments.len() {
            new.payments = std::mem::take(&mut old.payments);
        }
        *self = later;
    }
}

impl Hit {
    /// As its table would recall it, had it been told to pay `amount`.
    pub fn recalled_at(&self, amount: Money) -> Recall {
        Recall { round: self.round, spot: self.spot, hand: self.hand, amount }
    }
}

impl Attendance {
    /// A pit is back only with each of its controllers that is known to have seen more.
    pub fn state(&self) -> Presence {
        match self.presence {
            Presence::Back if !self.witnesses.is_empty() => Presence::Awaited,
            presence => presence,
        }
    }
}

impl Hold {
    /// The pits that keep the jackpots closed.
    pub fn missing(&self) -> impl Iterator<Item = (&PitName, &Attendance)> {
        let missing = [Presence::Awaited, Presence::Stranger];
        let awaits = !faults::planted("blind-reopening");
        self.pits.iter().filter(move |(_, it)| awaits && missing.contains(&it.state()))
    }

    /// A pit whose floor was later than the books', while no floor has been applied since.
    pub fn floor_witness(&self) -> Option<&PitName> {
        let mut later = self.pits.iter().filter(|(_, it)| it.later_floor && !self.floor_applied);
        later.next().map(|(pit, _)| pit)
    }

    /// Whether a meter may still hold money that some table was told to pay.
    pub(crate) fn is_in_the_dark(&self) -> bool {
        self.missing().next().is_some() || self.floor_witness().is_some() || !self.claims.is_empty()
    }
}
