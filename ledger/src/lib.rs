//! The deterministic state machine that keeps the books.
//!
//! A [`Ledger`] takes [`Command`]s in log order and gives an [`Answer`] for each event or request
//! in them. It has no disk, clock or randomness: the time comes in with the command, the past is
//! read through [`History`], and what must be stored comes out as [`Changes`].
//!
//! There are two ways to fail. A [`Refusal`] is a result: every replica reaches it, and the
//! journal keeps it. A [`Fault`] is this machine's own trouble, and stops the node.
//!
//! Start with [`arbitration`], which explains who is paid first. What the ledger does, says or
//! hashes changes only with its [`Level`].

mod apply;
pub mod arbitration;
mod books;
mod cause;
mod changes;
mod clock;
mod command;
mod dues;
mod event;
pub mod faults;
mod first_keyed;
mod floor;
mod history;
mod hit;
mod hold;
mod holdup;
mod ids;
mod journal;
mod ledger;
mod level;
mod level_zero;
pub mod limits;
mod link;
mod meter;
mod past;
mod refusal;
mod rehearsal;
mod round;
mod seat;
mod staff;
mod supplement;
mod table;
mod view;
mod winners;

pub use books::{Balance, Books};
pub use cause::Ground;
pub use changes::{Annexes, Changes};
pub use clock::ClusterTime;
pub use command::{
    Adjustment, AdjustmentKind, Answer, Command, Operation, Request, Timed, Topic, Verdict,
};
pub use dues::{
    Counter, DuePosting, Dues, Handover, HitAnnex, Method, Miskeying, Payment, PaymentStatus,
};
pub use event::{Action, Delivery, Event, EventId, Keying, Lost, Recall, RoundId, Stake, Start};
pub use first_keyed::{Absence, BetweenTables, Dating, Hearing, Watermarks};
pub use floor::{
    Controls, Finding, FixedPays, Floor, FloorAnnex, LinkKind, LinkSpec, LinkTerms, MeterSpec,
    Order, Profile, SideBetSpec, Subject, TableSpec, WinFlags, Withholding,
};
pub use history::{Fault, History, MemoryHistory};
pub use hit::{Award, Decision, Doubt, Hit, HitState, HitStatus, Working};
pub use hold::{
    Attendance, Briefing, Claim, ClosedClaim, Hold, Homecoming, Presence, RecalledRevocation,
    Recollection, Roll, Testimony,
};
pub use holdup::Holdup;
pub use ids::{
    CageName, CardPrint, CasinoName, CertificateSerial, ClusterName, Epoch, FloorVersion, HitId,
    Incarnation, Instance, LinkName, MeterPath, NodeId, OutboxId, PitName, Position, RequestId,
    RoundNumber, Sequence, SiteName, TableName, Timestamp, UserName, ZoneName,
};
pub use journal::{
    Account, Annex, Entry, EventFact, Fact, Posting, Readings, RequestFact, TrayPay,
};
pub use ledger::{Head, Ledger, Stored};
pub use level::{BinaryDigest, Build, Level, Regime, Version};
pub use link::Link;
pub use meter::{Flow, Meter, Place, Queue, Reversal, Step, Voiding};
pub use past::{FormerPit, FormerTerms, Past, Prize, Stray};
pub use refusal::{Code, Refusal};
pub use rehearsal::{AccountChange, Rehearsal};
pub use round::{Booking, Contribution, Mark, MarkState, Phase, Round};
pub use seat::{Seat, Seats, Sensor, Spot, SpotError};
pub use staff::{CardDigest, Origin, Rank, Revocation, Staff, WrongSwipes};
pub use supplement::{Controller, OpenDues, Supplement, Takeover};
pub use table::{Cursor, Table};
pub use view::{LinkView, MeterReading, MeterView, PitFloor, TableAnnex, TableView, Wait};
pub use winners::{Winner, Winners};
