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
mod command;
mod event;
pub mod faults;
mod floor;
mod history;
mod hit;
mod ids;
mod journal;
mod ledger;
mod level;
mod level_zero;
pub mod limits;
mod link;
mod meter;
mod refusal;
mod round;
mod seat;
mod staff;
mod table;
mod view;

pub use books::{Balance, Books};
pub use cause::Ground;
pub use changes::Changes;
pub use command::{
    Adjustment, AdjustmentKind, Answer, Command, MeterPath, Operation, Request, Topic, Verdict,
};
pub use event::{Action, Delivery, Event, EventId, Keying, Lost, Recall, RoundId, Stake, Start};
pub use floor::{
    Controls, Finding, FixedPays, Floor, LinkKind, LinkSpec, LinkTerms, MeterSpec, Order, Profile,
    SideBetSpec, Subject, TableSpec, WinFlags,
};
pub use history::{Fault, History, MemoryHistory};
pub use hit::{Award, Decision, Doubt, Hit, HitState, HitStatus, Working};
pub use ids::{
    CertificateSerial, ClusterName, Epoch, FloorVersion, HitId, Incarnation, LinkName, NodeId,
    PitName, Position, RequestId, RoundNumber, Sequence, SiteName, TableName, Timestamp, UserName,
    ZoneName,
};
pub use journal::{
    Account, Annex, Annexes, Entry, EventFact, Fact, Posting, Readings, RequestFact, TrayPay,
};
pub use ledger::{Head, Ledger, Stored};
pub use level::{BinaryDigest, Build, Level, Regime, Version};
pub use link::Link;
pub use meter::{Flow, Meter, Place, Queue, Reversal, Step, Voiding};
pub use refusal::{Code, Refusal};
pub use round::{Booking, Contribution, Mark, MarkState, Phase, Round};
pub use seat::{Seat, Seats, Sensor, Spot, SpotError};
pub use staff::{CardDigest, Origin, Rank, Revocation, Staff, WrongSwipes};
pub use table::{Cursor, Table};
pub use view::{LinkView, MeterReading, MeterView, PitFloor, TableView, Wait};
