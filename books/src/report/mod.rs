//! The books by gaming day.
//!
//! Each report is a function that hands on its lines as it finds them, so that memory depends on
//! the floor and not on the length of the period.

pub mod exceptions;
mod hold;
mod liability;
mod meters;
mod payments;
mod rows;
mod settlement;
mod totals;
mod trend;
mod walk;
mod wins;

pub use exceptions::{Exception, exceptions};
pub use liability::{Liability, liability};
pub use meters::{Reading, meters};
pub use rows::{Report, Subject};
pub use settlement::{Party, Settlement, Share, settlement};
pub use totals::{Tally, Totals, totals};
pub use trend::{Point, trend};
pub use wins::{Win, wins};
