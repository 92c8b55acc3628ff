//! What the log carries, and what comes back.

use std::collections::{BTreeMap, BTreeSet};

use pitlink_rules::{Card, Hand, Money, id_enum};

use crate::{
    Action, Build, CardDigest, ClusterTime, Delivery, Epoch, EventId, Floor, FloorAnnex,
    FloorVersion, Handover, HitId, Homecoming, Instance, Level, LinkName, MeterPath, Origin,
    PitName, Position, Rank, Recollection, Refusal, RequestId, Revocation, RoundNumber, SiteName,
    Spot, TableName, Takeover, Testimony, UserName, Watermarks,
};

/// Sending a command again is always safe: each part carries an identity and acts once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// Table events from the agent of `pit`. Each gets an answer.
    Events {
        pit: PitName,
        deliveries: Vec<Delivery>,
    },
    /// It gets one answer.
    Request(Box<Request>),
    /// The level at which a new cluster begins. It gets no answer, and does nothing later on.
    Found(Level),
    /// Like `Events`, from a controller that has been fenced off.
    Strays {
        pit: PitName,
        deliveries: Vec<Delivery>,
    },
    Timed(Box<Timed>),
}

/// A command that may enter a hit, with the cluster's clock as its node read it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timed {
    pub now: ClusterTime,
    /// When an agent says that it took each of these events.
    pub keyed: BTreeMap<EventId, ClusterTime>,
    pub command: Command,
}

impl Command {
    #[must_use]
    pub fn timed(self, now: ClusterTime, keyed: BTreeMap<EventId, ClusterTime>) -> Command {
        Command::Timed(Box::new(Timed { now, keyed, command: self }))
    }

    /// What it asks, without any time.
    pub fn untimed(&self) -> &Command {
        match self {
            Command::Timed(timed) => timed.command.untimed(),
            other => other,
        }
    }

    /// Whether it needs to be [`Timed`], for a first-keyed link to place its hit.
    pub fn may_enter_hit(&self) -> bool {
        match self {
            Command::Events { deliveries, .. } | Command::Strays { deliveries, .. } => {
                deliveries.iter().any(|it| matches!(it.event.action, Action::Hit(_)))
            }
            Command::Request(request) => {
                matches!(request.operation, Operation::MissedHit { .. } | Operation::Amend { .. })
            }
            Command::Found(_) | Command::Timed(_) => false,
        }
    }

    /// The level whose rules it takes to apply it. A node that lacks them would stop at it.
    pub fn level(&self) -> Level {
        match self {
            Command::Events { .. } => Level::ZERO,
            Command::Strays { .. } => Level::ONE,
            Command::Request(request) => request.operation.level(),
            Command::Found(level) => Level::ONE.max(*level),
            Command::Timed(timed) => Level::ONE.max(timed.command.level()),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// The journal entry. `None` means that nothing was recorded and the identity is not used up.
    pub position: Option<Position>,
    pub refusal: Option<Refusal>,
}

/// Something that a person asks of the cluster. Unlike an event, it cannot wait in an outbox.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub id: RequestId,
    pub origin: Origin,
    /// The card that was swiped; for [`Operation::AddStaff`], the new card.
    pub card: Option<CardDigest>,
    pub reason: String,
    pub operation: Operation,
}

id_enum! {
    pub enum Verdict as "decision" {
        Confirm = "confirm",
        Reject = "reject",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Replaces the floor, unless another has been applied since version `over`.
    ApplyFloor {
        floor: Floor,
        over: FloorVersion,
    },
    AddStaff {
        name: UserName,
        rank: Rank,
        sites: Vec<SiteName>,
    },
    RevokeStaff {
        name: UserName,
    },
    Decide {
        hit: HitId,
        verdict: Verdict,
    },
    Void {
        table: TableName,
        round: RoundNumber,
    },
    BackOut {
        hit: HitId,
    },
    MissedHit {
        table: TableName,
        round: RoundNumber,
        spot: Spot,
        hand: Hand,
        cards: Vec<Card>,
    },
    /// Pays `amount` of a hit's shortfall from house money, or all that is left of it.
    TopUp {
        hit: HitId,
        amount: Option<Money>,
    },
    Adjust(Adjustment),
    Transfer {
        from: MeterPath,
        to: MeterPath,
        amount: Money,
        reserve: Money,
    },
    CloseLink {
        link: LinkName,
        successor: Option<LinkName>,
    },
    /// Moves money out of suspense: onto a meter, or back to the casino to refund.
    ReleaseSuspense {
        to: Option<MeterPath>,
        amount: Money,
    },
    RevokeCertificate(Revocation),
    /// Puts the request's reason on record, and does nothing else.
    Note(Topic),
    /// The first thing that happens to a ledger restored from a backup. Only a node may ask it.
    Restore(Epoch),
    /// After a restore: the meters are right again, and consoles may decide new hits.
    Reopen,
    /// Raises the rules level, unless it is there already. No level is ever lowered.
    Upgrade(Level),
    /// A node tells the journal what it runs.
    RecordBuild(Build),
    /// Records that all that is owed on an award is handed over, if that is `amount`.
    Pay {
        hit: HitId,
        amount: Option<Money>,
        handover: Handover,
    },
    /// Records that a payment has come back.
    TakeBack {
        hit: HitId,
    },
    /// Puts another seat or hand in the place of an undecided hit.
    Amend {
        hit: HitId,
        spot: Spot,
        hand: Hand,
        cards: Vec<Card>,
    },
    /// Rejects a hit that was confirmed and still waits.
    Cancel {
        hit: HitId,
    },
    /// The jackpots may reopen without this pit.
    WriteOff(PitName),
    /// What this pit claims of a lost history is false.
    Overrule(PitName),
    /// A node passes on what a pit has told it, as in the next three.
    Witness(Testimony),
    Recollect {
        pit: PitName,
        table: TableName,
        awards: Vec<Recollection>,
    },
    ComeHome(Homecoming),
    TakeOver(Takeover),
    /// The journal has it as `ApplyFloor`, with the annex in its entry's. A plain `ApplyFloor` comes
    /// from a client that knows of no annex, and leaves the one in force.
    ApplyAnnexedFloor {
        floor: Floor,
        over: FloorVersion,
        annex: FloorAnnex,
    },
    /// A decision by somebody who has seen that just these spots have won a share of a meter in the
    /// hit's round. The journal has it as `Decide`, with the winners in its entry's annex.
    DecideAffirmed {
        hit: HitId,
        verdict: Verdict,
        winners: BTreeSet<Spot>,
    },
    /// No award is to wait for this pit, until it is heard again.
    GiveUp(PitName),
    /// Only a node may ask this and the next two.
    Hear {
        watermarks: Watermarks,
    },
    /// This controller stops with no round open, and starts none until it is back.
    SignOff {
        pit: PitName,
        instance: Instance,
    },
    /// By `now`, these pits have held an award for the link's `hold_limit`.
    Lapse {
        link: LinkName,
        pits: Vec<PitName>,
        now: ClusterTime,
    },
}

impl Operation {
    /// With `winners`, a decision that affirms them.
    pub fn decision(hit: HitId, verdict: Verdict, winners: Option<BTreeSet<Spot>>) -> Operation {
        match winners {
            Some(winners) => Operation::DecideAffirmed { hit, verdict, winners },
            None => Operation::Decide { hit, verdict },
        }
    }

    /// The first level that has it.
    pub fn level(&self) -> Level {
        match self {
            Operation::Upgrade(level) => Level::ONE.max(*level),
            Operation::RecordBuild(_)
            | Operation::Pay { .. }
            | Operation::TakeBack { .. }
            | Operation::Amend { .. }
            | Operation::Cancel { .. }
            | Operation::WriteOff(_)
            | Operation::Overrule(_)
            | Operation::Witness(_)
            | Operation::Recollect { .. }
            | Operation::ComeHome(_)
            | Operation::TakeOver(_)
            | Operation::ApplyAnnexedFloor { .. }
            | Operation::DecideAffirmed { .. }
            | Operation::GiveUp(_)
            | Operation::Hear { .. }
            | Operation::SignOff { .. }
            | Operation::Lapse { .. } => Level::ONE,
            _ => Level::ZERO,
        }
    }
}

id_enum! {
    pub enum Topic as "topic" {
        Security = "security",
        Membership = "membership",
        Backup = "backup",
        Drill = "drill",
    }
}

id_enum! {
    /// The grounds for an adjustment. Only the first four can lower a meter or its reserve.
    pub enum AdjustmentKind as "kind of adjustment" {
        Malfunction = "malfunction",
        AboveCap = "above-cap",
        SeedRecovery = "seed-recovery",
        ReserveAsReceipts = "reserve-as-receipts",
        /// The house adds money of its own.
        Increase = "increase",
    }
}

/// Signed changes to a meter and to its reserve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Adjustment {
    pub meter: MeterPath,
    pub kind: AdjustmentKind,
    pub amount: Money,
    pub reserve: Money,
}
