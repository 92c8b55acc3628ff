//! The causes for which the journal records a refusal.
//!
//! From level 1 the hash covers a cause's name and values, and the sentence is made from them by
//! whoever reads it. So a sentence can be reworded, but a cause's name and its values, in their
//! order and spelling, are part of the format.

mod catalogue;

use pitlink_rules::{BaseGame, Hand, MeterName, Money};

pub(crate) use self::catalogue::*;
use crate::{
    AdjustmentKind, Code, Counter, FloorVersion, HitId, HitStatus, LinkKind, LinkName, MeterPath,
    PitName, Refusal, RoundNumber, Seat, Sensor, SiteName, Spot, TableName, Timestamp, UserName,
    faults,
};

/// One cause of a refusal, as the hash covers it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ground {
    pub cause: String,
    pub values: Vec<String>,
}

impl Ground {
    /// Every cause that this build can put in words, with its sentence.
    pub const CAUSES: &[(&str, &str)] = SENTENCES;

    /// `None` for a cause of a later level.
    pub fn sentence(&self) -> Option<String> {
        sentence(&self.cause, &self.values)
    }
}

/// A refusal, with the grounds that it was made from.
#[derive(Debug)]
pub(crate) struct Denial {
    pub refusal: Refusal,
    pub grounds: Vec<Ground>,
}

impl Denial {
    fn new(code: Code, cause: &str, values: Vec<String>) -> Denial {
        let mut message =
            sentence(cause, &values).expect("a cause has a sentence for its own values");
        if faults::planted("reworded-refusals") {
            message += " Sorry.";
        }
        let grounds = vec![Ground { cause: cause.to_owned(), values }];
        Denial { refusal: Refusal { code, message }, grounds }
    }

    /// Under this one's code.
    pub fn and(mut self, also: Denial) -> Denial {
        self.refusal.message = format!("{} {}", self.refusal.message, also.refusal.message);
        self.grounds.extend(also.grounds);
        self
    }

    /// For the caller, a sentence that says more than the values do. The journal's readers get the
    /// cause's own.
    pub fn told_as(mut self, message: String) -> Denial {
        self.refusal.message = message;
        self
    }
}

impl From<Denial> for Refusal {
    fn from(denial: Denial) -> Refusal {
        denial.refusal
    }
}

/// Returns the [`Denial`] of a cause from the enclosing function.
macro_rules! decline {
    ($cause:ident($($value:expr),* $(,)?)) => {
        return Err($crate::cause::$cause($($value),*).into())
    };
}

pub(crate) use decline;

/// How a value is spelt, in a sentence and under the hash.
trait Value {
    fn text(&self) -> String;
}

impl Value for Money {
    fn text(&self) -> String {
        self.dollars().to_string()
    }
}

/// In UTC, to the second.
impl Value for Timestamp {
    fn text(&self) -> String {
        let time = i64::try_from(self.0 / 1_000).ok().map(jiff::Timestamp::from_second);
        time.and_then(Result::ok).map_or_else(|| self.to_string(), |time| time.to_string())
    }
}

impl<T: Value> Value for [T] {
    fn text(&self) -> String {
        self.iter().map(T::text).collect::<Vec<_>>().join(", ")
    }
}

impl<T: Value + ?Sized> Value for &T {
    fn text(&self) -> String {
        T::text(self)
    }
}

macro_rules! as_displayed {
    ($($name:ty),+) => {$(
        impl Value for $name {
            fn text(&self) -> String {
                self.to_string()
            }
        }
    )+};
}

as_displayed! {
    str, u32, usize, AdjustmentKind, BaseGame, Counter, FloorVersion, Hand, HitId, HitStatus, LinkKind,
    LinkName, MeterName, MeterPath, PitName, RoundNumber, Seat, Sensor, SiteName, Spot,
    TableName, UserName
}
