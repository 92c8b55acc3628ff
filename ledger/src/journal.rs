//! The journal: every event, request and award, with the money that it moved.
//!
//! Adding up one account's postings from the first entry gives its books.

use std::collections::BTreeSet;
use std::time::Duration;

use pitlink_rules::Money;

use crate::{
    Answer, Books, Controls, Dating, DuePosting, Dues, Event, FloorAnnex, Ground, Hit, HitId,
    Level, LinkKind, LinkName, LinkSpec, MeterPath, Operation, Origin, PitName, Position, Refusal,
    RequestId, RoundNumber, SiteName, Spot, Timestamp, UserName,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub position: Position,
    pub at: Timestamp,
    pub fact: Fact,
    /// The site of the table concerned, if one is.
    pub site: Option<SiteName>,
    /// The hit concerned, if one is.
    pub hit: Option<HitId>,
    /// A refused START GAME still has postings: the table took that money.
    pub refusal: Option<Refusal>,
    pub postings: Vec<Posting>,
}

impl Entry {
    pub fn answer(&self) -> Answer {
        Answer { position: Some(self.position), refusal: self.refusal.clone() }
    }
}

/// What the hash covers besides an entry, from level 1. Most entries have none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annex {
    /// On the first entry of a level, and on each [`Readings`] in it.
    pub level: Option<Level>,
    /// Of the entry's refusal. They are hashed in place of its sentence.
    pub grounds: Vec<Ground>,
    pub tray_pay: Option<TrayPay>,
    pub dues: Vec<DuePosting>,
    /// On each [`Readings`]: the sum of all earlier `dues`.
    pub all_dues: Option<Dues>,
    /// The stray round that the entry is filed under, in place of the one that it names.
    pub round: Option<RoundNumber>,
    /// Of the floor that the entry applies, or on [`Readings`] the one in force, unless it is empty.
    pub floor: Option<FloorAnnex>,
    /// Of the hit that it puts in the queue of a first-keyed link.
    pub dating: Option<Dating>,
    /// What its decision affirmed: that just these spots have won a share of a meter in the round.
    pub winners: BTreeSet<Spot>,
}

impl Annex {
    pub(crate) fn extend(&mut self, more: Annex) {
        let Annex { level, grounds, tray_pay, dues, all_dues, round, floor, dating, winners } =
            more;
        self.winners.extend(winners);
        (self.floor, self.dating) = (floor.or(self.floor.take()), dating.or(self.dating));
        self.dues.extend(dues);
        (self.all_dues, self.round) = (all_dues.or(self.all_dues), round.or(self.round));
        self.level = level.or(self.level);
        self.grounds.extend(grounds);
        self.tray_pay = tray_pay.or(self.tray_pay.take());
    }
}

/// The fixed pay that an entry made payable. The entry itself has the rest of the hit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TrayPay {
    pub link: LinkName,
    pub kind: LinkKind,
    pub wager: Money,
    pub times: u32,
    pub amount: Money,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Event(EventFact),
    Request(Box<RequestFact>),
    /// A percentage hit became payable, or a fixed pay came off its meter.
    Award(Box<Hit>),
    Readings(Readings),
}

/// Every account's books so far, each as one posting from nothing. No money moves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Readings {
    pub accounts: Vec<Posting>,
    /// The terms in force, closed links' too, so that no reader has to search for the last floor.
    pub links: Vec<LinkSpec>,
    pub controls: Controls,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EventFact {
    pub pit: PitName,
    pub event: Event,
    pub offline: Option<Duration>,
    pub resent: bool,
}

/// A request, with its card replaced by the name of the holder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestFact {
    pub id: RequestId,
    pub origin: Origin,
    pub staff: Option<UserName>,
    pub reason: String,
    pub operation: Operation,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Account {
    Meter(MeterPath),
    /// The whole stake of wagers that no link could take.
    Suspense,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Posting {
    pub account: Account,
    pub change: Books,
}
