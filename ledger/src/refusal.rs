//! Refusals and their codes. Those that the journal keeps are worded in [`crate::cause`].

use pitlink_rules::id_enum;
use serde::Serialize;

id_enum! {
    /// Why something was refused. Programs may rely on these ids.
    pub enum Code as "refusal code" {
        Malformed = "malformed",
        SequenceGap = "sequence-gap",
        EventConflict = "event-conflict",
        RequestConflict = "request-conflict",
        Overflow = "overflow",
        LimitReached = "limit-reached",

        UnknownTable = "unknown-table",
        UnknownSeat = "unknown-seat",
        UnknownLink = "unknown-link",
        UnknownMeter = "unknown-meter",
        UnknownRound = "unknown-round",
        UnknownHit = "unknown-hit",
        UnknownStaff = "unknown-staff",
        WrongPit = "wrong-pit",

        RoundOpen = "round-open",
        NoOpenRound = "no-open-round",
        RoundOutOfStep = "round-out-of-step",
        RoundVoided = "round-voided",
        RoundHasAward = "round-has-award",
        StaleTerms = "stale-terms",
        TermsMismatch = "terms-mismatch",
        LinkClosed = "link-closed",

        NoWager = "no-wager",
        HandNotPaid = "hand-not-paid",
        CardsMismatch = "cards-mismatch",
        HitStanding = "hit-standing",
        NoHit = "no-hit",
        HitsClosed = "hits-closed",
        HitUndecided = "hit-undecided",
        HitDecided = "hit-decided",
        FixedPay = "fixed-pay",
        NotPayable = "not-payable",
        NoShortfall = "no-shortfall",

        CardUnknown = "card-unknown",
        TooManySwipes = "too-many-swipes",
        CardInUse = "card-in-use",
        StaffExists = "staff-exists",
        WrongSite = "wrong-site",
        ExecutiveNeeded = "executive-needed",
        ReasonNeeded = "reason-needed",
        NotPermitted = "not-permitted",

        FloorInvalid = "floor-invalid",
        FloorChanged = "floor-changed",
        BadAmount = "bad-amount",
        InsufficientFunds = "insufficient-funds",
        QueueBusy = "queue-busy",
        KindMismatch = "kind-mismatch",
        LinkInUse = "link-in-use",
        LinkHoldsMoney = "link-holds-money",

        InDoubt = "in-doubt",
        AwardLost = "award-lost",
        EventsLost = "events-lost",
        AlreadyOpen = "already-open",

        NoQuorum = "no-quorum",
        OutcomeUnknown = "outcome-unknown",
        OfflineLimit = "offline-limit",
        OutboxFull = "outbox-full",
        OutboxFailed = "outbox-failed",

        UpgradeNeeded = "upgrade-needed",
        UpgradeBlocked = "upgrade-blocked",
        AlreadyPaid = "already-paid",
        NotOwed = "not-owed",
        NotAwaited = "not-awaited",
        Fenced = "fenced",
        NotAffirmed = "not-affirmed",
        /// A code of a later version, which the sentence names.
        Unrecognized = "unrecognized",
    }
}

/// A stable code for programs, and a sentence for people that names the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[error("{message} [{code}]")]
pub struct Refusal {
    pub code: Code,
    pub message: String,
}

/// Builds a [`Refusal`] from a [`Code`] variant and a format string.
#[macro_export]
macro_rules! refusal {
    ($code:ident, $($message:tt)+) => {
        $crate::Refusal { code: $crate::Code::$code, message: format!($($message)+) }
    };
}

/// Returns a [`Refusal`] from the enclosing function.
#[macro_export]
macro_rules! refuse {
    ($($arguments:tt)+) => {
        return Err($crate::refusal!($($arguments)+).into())
    };
}
