//! Bounds on what the ledger takes, each far above real use.
//!
//! They also keep the arithmetic in range. Money holds 9.2 trillion dollars. A link takes nothing
//! new once a total of one of its meters reaches [`BOOKS_MAX`], and what can still arrive after
//! that is a full queue of reseeds or prizes, each at most [`AMOUNT_MAX`].

use std::time::Duration;

use pitlink_rules::Money;

pub const WAGER_MAX: Money = Money::from_dollars(10_000);
/// The most for a seed, cap, prize, opening amount, adjustment or transfer.
pub const AMOUNT_MAX: Money = Money::from_dollars(1_000_000_000);
pub const BOOKS_MAX: Money = Money::from_micros(1_000_000_000_000_000_000);
pub const OFFLINE_LIMIT_MAX: Duration = Duration::from_secs(24 * 60 * 60);
pub const HOLD_LIMIT_MAX: Duration = Duration::from_secs(24 * 60 * 60);
pub const LINKS_MAX: usize = 1_000;
pub const TABLES_MAX: usize = 100_000;
pub const STAFF_MAX: usize = 10_000;
/// Hits that may wait on one meter.
pub const QUEUE_MAX: usize = 1_000;
/// Voids and back-outs that may wait behind the hits on one meter.
pub const CORRECTIONS_MAX: usize = 1_000;
/// Hits that one round may key, withdrawn and rejected ones included.
pub const KEYINGS_MAX: u32 = 250;
/// Hits that a table keeps in view. Settled ones beyond it are found in the history only.
pub const TABLE_HITS_MAX: usize = 500;
pub const REASON_BYTES_MAX: usize = 1_000;
/// Events in one message from an agent.
pub const BATCH_EVENTS_MAX: usize = 1_024;
/// How far a table's round number may jump, as it does when a restored backup lacks some rounds.
pub const ROUND_SKIP_MAX: u64 = 1_000_000;
/// Unknown cards that one pit or operator may swipe in a [`SWIPE_WINDOW`]. After that, no card is
/// looked at until the window is over.
pub const WRONG_SWIPES_MAX: u32 = 5;
pub const SWIPE_WINDOW: Duration = Duration::from_secs(60);
/// Revoked certificates that have not yet expired.
pub const REVOCATIONS_MAX: usize = 1_000;
/// The journal repeats every account's books after this many entries, or a few more where one
/// decision makes many awards. So no reader has to add it up from the start.
pub const READINGS_INTERVAL: u64 = 10_000;
/// Of a payment's reference into the casino's own records.
pub const REFERENCE_BYTES_MAX: usize = 100;
/// The awards that are owed at one table and that its console lists, oldest first. The cage sees all.
pub const OWED_LISTED_MAX: usize = 100;
/// Changes of payout order or house prize that a table remembers for its earlier rounds.
pub const FORMER_TERMS_MAX: usize = 32;
pub(crate) const FORMER_PITS_MAX: usize = 8;
/// Stray rounds of one table that can still take events. A controller sends its rounds in turn.
/// One with an unsettled hit is remembered beyond that.
pub(crate) const STRAYS_MAX: u64 = 8;
/// Stray rounds are numbered from the next after this, which no table reaches.
pub const STRAY_ROUNDS_FROM: u64 = 1_000_000_000_000;
/// A refusal names no more pits than this. `pitlink status` has all.
pub(crate) const PITS_NAMED_MAX: usize = 20;
/// Pits unknown to the books that one witness can make them wait for.
pub(crate) const PITS_RECALLED_MAX: usize = 100;
/// Former controllers of one pit that a hold waits for.
pub(crate) const WITNESSES_MAX: usize = 8;
/// Recalled awards that may wait to be booked.
pub(crate) const CLAIMS_MAX: usize = 10_000;
pub(crate) const PAYMENTS_RECALLED_MAX: usize = 16;
/// Awards that a table remembers, for a cluster that forgets.
pub const RECOLLECTIONS_MAX: usize = 500;
/// A link's latest awards that its signs are told of.
pub(crate) const WINNERS_MAX: usize = 5;
